"""Files on servers: that they are read, that a change is seen, and that their secrets are kept."""

import gzip
import os
import shutil
import socket
import threading
import traceback
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest

from support import formats, lhe, servers
from voroedge import InputError, example
from voroedge.analysis import remote
from voroedge.analysis.remote import RemoteFiles, without_secrets
from voroedge.analysis.skimming import skim
from voroedge.inputs.addresses import Version, fetched, version_of
from voroedge.inputs.root_files import opened_trees

SIGNAL, TTBAR = example()
SECRET = "s3cr3t"


def skimmed(file, folder):
    address = file if isinstance(file, str) else None
    skim(without_secrets(str(file)), {}, str(folder / "skim.npz"), address)
    with np.load(folder / "skim.npz") as arrays:
        return {name: arrays[name].tobytes() for name in arrays if name != "skim.json"}


@pytest.fixture
def served(tmp_path, rng):
    shutil.copy(SIGNAL, tmp_path / "été 1.root")
    lhe.write_dileptons(tmp_path / "e.lhe", 100, rng)
    (tmp_path / "é.lhe.gz").write_bytes(gzip.compress((tmp_path / "e.lhe").read_bytes()))
    return tmp_path


@pytest.mark.parametrize("has_ranges", [True, False])
@pytest.mark.parametrize("name", ["été 1.root", "é.lhe.gz"])
def test_a_file_is_read_by_token_password_and_relative_redirect(name, has_ranges, served):
    expected = skimmed(served / name, served)
    with servers.http(served, has_ranges, secret=SECRET) as web:
        with_password = web.replace("//", f"//jo:{SECRET}@")
        for address in f"{web}/moved/{name}?token={SECRET}", f"{with_password}/{name}":
            assert skimmed(address, served) == expected


def test_every_request_goes_through_the_proxy_with_its_signature_as_given(served, monkeypatch):
    with socket.socket() as closed, servers.http(served, sent=(sent := [])) as proxy:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("http_proxy", proxy)
        monkeypatch.setenv("no_proxy", "")
        address = f"http://127.0.0.1:{closed.getsockname()[1]}/%C3%A9t%C3%A9%201.root?s=a%2Fb%7E"
        assert skimmed(address, served) == skimmed(SIGNAL, served)
    assert {asked for asked, _ in sent} == {address}


def test_only_the_needed_branches_cross_the_network(tmp_path, rng):
    columns = formats.branches(formats.random_events(2000, rng))
    formats.write_root(tmp_path / "a.root", columns | {"unused": rng.random((2000, 200))})
    with servers.http(tmp_path, sent=(sent := [])) as web:
        skimmed(f"{web}/a.root", tmp_path)
    assert sum(size for _, size in sent) < (tmp_path / "a.root").stat().st_size / 3


@pytest.mark.parametrize("has_ranges", [True, False])
@pytest.mark.parametrize("labels", [["ETag"], ["Last-Modified"], []])
def test_a_late_change_that_keeps_the_size_is_seen(labels, has_ranges, tmp_path):
    (file := tmp_path / "e.lhe").write_bytes(b"1" * 50_000)
    os.utime(file, (1e9, 1e9))
    with servers.http(tmp_path, has_ranges, labels=labels, sent=(sent := [])) as web:
        before = version_of(f"{web}/e.lhe?token=old")
        assert len(sent) == (1 if labels else 2)
        assert version_of(f"{web}/moved/e.lhe?token=new") == before
        file.write_bytes(b"1" * 49_999 + b"2")
        assert version_of(f"{web}/e.lhe") != before


def test_a_root_file_that_is_written_anew_is_seen_by_its_start_alone(tmp_path, rng):
    columns, found = formats.branches(formats.random_events(500, rng)), []
    with servers.http(tmp_path, sent=(sent := [])) as web:
        for _ in range(2):
            formats.write_root(tmp_path / "a.root", columns)
            found.append(version_of(f"{web}/a.root"))
    assert found[0].size == found[1].size and found[0] != found[1] and len(sent) == 2


def test_a_file_that_changes_while_it_is_read_is_refused(served):
    with (
        servers.http(served) as web,
        pytest.raises(InputError, match="has changed while it was read"),
        fetched(f"{web}/été 1.root"),
    ):
        shutil.copy(TTBAR, served / "été 1.root")


@pytest.mark.skipif(not servers.XROOTD, reason="needs the program xrootd; .ci/run installs it")
def test_xrootd_shows_a_change_and_names_a_lost_file(served):
    with servers.xrootd([served / "été 1.root"]) as root:
        address = f"{root}/été 1.root?authz={SECRET}"
        assert skimmed(address, served) == skimmed(SIGNAL, served)
        before = version_of(address)
        assert version_of(f"{address}2") == before
        os.utime(Path(urlsplit(address).path), (1e9, 1e9))
        assert version_of(address) != before
        with pytest.raises(InputError, match=r"(?i)no such file") as caught:
            version_of(f"{root}/none.root?authz={SECRET}")
    assert SECRET not in str(caught.value)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("none.root", "status 404"), ("e.lhe", "ended early"), ("été 1.root", "ended early")],
)
def test_a_fault_is_named_without_the_secret_and_leaves_no_skim(name, cause, served):
    with servers.http(served, failures=99, secret=SECRET) as web:
        address = f"{web.replace('//', f'//jo:{SECRET}@')}/moved/{name}?token={SECRET}"
        with pytest.raises(InputError, match=f"^{web}/moved/{name}: .*{cause}") as caught:
            skimmed(address, served)
    assert SECRET not in "".join(traceback.format_exception(caught.value))
    assert not (served / "skim.npz").exists()


def test_a_password_with_a_slash_gets_its_remedy(served):
    with servers.http(served, secret="a/b") as web:
        with pytest.raises(InputError, match=r"^is no valid address; .*%2F"):
            version_of(web.replace("//", "//jo:a/b@") + "/e.lhe")
        assert version_of(web.replace("//", "//jo:a%2Fb@") + "/e.lhe")


def test_uproots_words_on_a_damaged_file_are_not_passed_on(tmp_path):
    (tmp_path / "a.root").write_bytes(SIGNAL.read_bytes()[:1000])
    with (
        servers.http(tmp_path) as web,
        pytest.raises(InputError, match=r"^cannot be read as ROOT: [\w ]+$"),
        opened_trees(Path("a.root"), None, f"{web}/a.root?token={SECRET}"),
    ):
        pass


@pytest.mark.parametrize(
    ("address", "name"),
    [
        ("https://jo:p@ss@host:8443/a.root?X-Amz-Signature=1", "https://host:8443/a.root"),
        ("https://jo:p/s?s@host/a.root", "https://host/a.root"),
        ("https://host:1/a@b.root?mail=jo@host&token=a/b", "https://host:1/a@b.root"),
        ("root://jo@[::1]:1094//a.root?authz=Bearer x", "root://[::1]:1094//a.root"),
        ("davs://host/a.root?token=1", "davs://host/a.root"),
        ("data/?@.root", "data/?@.root"),
    ],
)
def test_a_name_has_no_secret(address, name):
    assert RemoteFiles().named({"files": [address]}) == {"files": [name]}


def test_a_query_may_choose_the_file_but_two_tokens_do_not_make_two_files(served):
    files = RemoteFiles()
    with servers.http(served) as web:
        queries = "file=e.lhe&token=1", "file=é.lhe.gz&token=1", "file=e.lhe&token=2"
        names = files.named({"files": [f"{web}/get?{one}" for one in queries]})["files"]
        assert names == [f"{web}/get", f"{web}/get#2", f"{web}/get#3"]
        files.ask(names[:2])
        with pytest.raises(InputError, match="get: is given twice"):
            files.ask(names)


def test_servers_are_asked_side_by_side_again_after_a_fault_and_then_no_more(monkeypatch):
    together, asked = threading.Barrier(8, timeout=20), []

    def version(address):
        asked.append(address)
        together.wait()
        if asked.count(address) == 1:
            raise InputError("busy")
        return Version("", "", "")

    monkeypatch.setattr(remote, "version_of", version)
    files = RemoteFiles()
    names = files.named({"files": [f"http://127.0.0.1/{n}" for n in range(8)]})["files"]
    files.ask(names)
    files.ask(names)
    assert len(asked) == 16
