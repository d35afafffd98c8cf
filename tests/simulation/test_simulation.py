"""What surrounds the generators. A program that must fail is a shell script here."""

import gzip
import json
import os
import re
import tarfile

import numpy as np
import pandas as pd
import pytest

from support import lhe
from support.study import planned, snakemake
from voroedge import Cascade, InputError, masses
from voroedge.inputs.events.records import Objects
from voroedge.kinematics.fourvectors import from_collider
from voroedge.simulation import madgraph, plan, programs
from voroedge.simulation.truth import LOST, MOMENTUM, places

KNOWN = {"process": "ttbar", "energy": 14000, "madgraph": {}}
KNOWN |= {"cross_section_pb": 2.5, "cross_section_error_pb": 0.1}


def generate(folder, script, events, **known):
    """From a gridpack whose run.sh is `script`."""
    (folder / "run.sh").write_text(f"#!/bin/sh\n{script}\n")
    (folder / "run.sh").chmod(0o755)
    with tarfile.open(folder / "pack.tar.gz", "w:gz") as pack:
        pack.add(folder / "run.sh", "run.sh")
    programs.write_provenance(KNOWN | known, folder / "pack.json")
    names = "pack.tar.gz", "pack.json", "out/0.lhe.gz", "out/0.json"
    madgraph.generate_partons(*(str(folder / name) for name in names), events=events, seed=7)


@pytest.fixture
def twenty_events(tmp_path, rng):
    lhe.write_cascades(tmp_path / "made.lhe", Cascade(350, 300, 250, 200), 20, rng)
    return f"gzip -c '{tmp_path}/made.lhe' > events.lhe.gz"


def test_a_batch_gets_the_physical_cross_section_and_keeps_its_particles(tmp_path, twenty_events):
    generate(tmp_path, twenty_events, 20)
    before, after = masses(tmp_path / "made.lhe"), masses(tmp_path / "out/0.lhe.gz")
    pd.testing.assert_frame_equal(before.assign(weight=2.5), after)
    with gzip.open(tmp_path / "out/0.lhe.gz", "rt") as file:
        process = file.read().partition("<init>\n")[2].splitlines()[1]
    assert list(map(float, process.split()[:3])) == [2.5, 0.1, 2.5]
    provenance = json.loads((tmp_path / "out/0.json").read_text())
    assert (provenance["format"], provenance["events"], provenance["madgraph"]["seed"]) == (
        1,
        20,
        7,
    )


def noted(bias, *codes):
    """An event as MadGraph writes it under a bias."""
    text = lhe.event([lhe.massless(pid, 20 + pid, 30, 10 * pid) for pid in (*codes, 2)])
    return text.replace("</event>", f"<rwgt>\n<wgt id='bias'>  {bias:E}</wgt>\n</rwgt>\n</event>")


@pytest.mark.filterwarnings("ignore:.*the rows have weights")
def test_a_batch_undoes_its_bias_and_allows_for_its_taus(tmp_path):
    events = [noted(1, 11, -13), noted(0.05, 11, -13), noted(0.5, 11, -13, 15)]
    script = f"gzip -c '{lhe.write(tmp_path / 'made.lhe', events)}' > events.lhe.gz"
    generate(tmp_path, script, 3, process="ttbar_taus", bias={"pt": 170, "factor": 20})
    weights = 2.5 * np.array([1, 20, 2 * 0.3521])
    rows = masses(tmp_path / "out/0.lhe.gz", luminosity=1e-3)
    assert rows["weight"].tolist() == pytest.approx(weights / 3)
    assert programs.read_provenance(tmp_path / "out/0.json")["cross_section_pb"] == pytest.approx(
        weights.mean()
    )


def test_a_biased_event_without_its_bias_is_refused(tmp_path, twenty_events):
    with pytest.raises(InputError, match="has not noted an event's bias"):
        generate(tmp_path, twenty_events, 20, bias={"pt": 170, "factor": 20})


@pytest.mark.filterwarnings("ignore:.*the rows have weights")
def test_batches_are_one_process_by_their_name_and_not_by_their_cross_section(tmp_path):
    def batch(name, bias, process):
        (folder := tmp_path / name).mkdir()
        # Two processes share no event.
        leptons = (11, -13) if process == "ttbar" else (13, -11)
        made = lhe.write(folder / "made.lhe", [noted(bias, *leptons)] * 2)
        script = f"gzip -c '{made}' > events.lhe.gz"
        generate(folder, script, 2, process=process, bias={"pt": 170, "factor": 20})
        return folder / "out/0.lhe.gz"

    files = batch("a", 1, "ttbar"), batch("b", 0.25, "ttbar"), batch("c", 1, "tw")
    expected = [2.5 / 4] * 2 + [10 / 4] * 2 + [2.5 / 2] * 2
    assert masses(files)["weight"].tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("{made}; echo Error: no more points; echo bye", "wrote 20 of 30 events.*no more points"),
        ("echo out of luck", "wrote 0 of 30 events.*out of luck"),
        ("{made}; echo out of luck >&2; exit 3", "failed with status 3.*out of luck"),
    ],
)
def test_a_generator_that_falls_short_says_why_and_leaves_nothing(
    tmp_path, twenty_events, script, message
):
    with pytest.raises(InputError, match=f"(?s)MadGraph {message}"):
        generate(tmp_path, script.format(made=twenty_events), 30)
    assert not list(tmp_path.glob("out/*"))


def test_a_process_that_does_not_compile_fails_though_madgraph_reports_success(
    tmp_path, monkeypatch
):
    (tmp_path / "mg5_aMC").write_text("#!/bin/sh\necho 'Command interrupted: no diagram'\n")
    (tmp_path / "mg5_aMC").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    with pytest.raises(InputError, match=r"(?s)no cross section.*no diagram"):
        madgraph.compile_process(tmp_path / "a", tmp_path / "b", {}, {"gridpack": []})


def test_a_provenance_of_another_format_is_refused(tmp_path):
    (tmp_path / "0.json").write_text('{"format": 2}')
    with pytest.raises(InputError, match=r"0\.json: format 2"):
        programs.read_provenance(tmp_path / "0.json")


def test_a_particle_matches_the_nearest_object_of_its_own_event_and_charge():
    def at(*phi):
        return from_collider(*np.array([[50.0, 0, angle, 0] for angle in phi]).T)

    objects = Objects(np.array([0, 0, 1, 3, 3]), at(0.3, 0.1, 2, 3.1, 0), np.array([1] * 5), None)
    particles = pd.DataFrame(at(0, 0, 0, -3.1), columns=MOMENTUM).assign(event=range(4))
    for pid, expected in (2, [1, LOST, LOST, 0]), (-11, [1, LOST, LOST, 0]), (11, [LOST] * 4):
        assert places(particles.assign(pid=pid), MOMENTUM, objects, 0.5).tolist() == expected


def test_the_example_shares_no_batch_with_a_sample(paper):
    for sample in paper["simulation"]["example"]:
        assert min(plan.example_batches(paper, sample)) > max(plan.sample_batches(paper, sample))


def test_each_process_is_compiled_once_and_each_job_has_its_own_seed(tmp_path):
    sources = {"sources": {"signal": "madgraph", "ttbar": "madgraph"}}
    printed = snakemake(tmp_path, "simulate", "fig21", "-np", overlay=sources)
    assert len(re.findall(r"run_generator.py. compile_process", printed)) == 32
    batches, further_detectors = 53, 2 * 3
    seeds = re.findall(r'"seed": (\d+)', printed)
    assert len(set(seeds)) == len(seeds) == 3 * batches + further_detectors + 3 + 1 + 11


def test_the_default_study_needs_no_generator(tmp_path):
    assert not [path for path in planned(tmp_path) if re.match("generators|simulation", path)]


def test_events_of_other_masses_are_refused_where_snakemake_has_no_record(tmp_path):
    (folder := tmp_path / "results/simulation/sps1a/partons").mkdir(parents=True)
    (folder / "0.lhe.gz").touch()
    made = {"process": "cascade", "widths": [1, 0.02, 0.2], "energy": 14000}
    targets = "results/simulation/sps1a/partons/0.lhe.gz", "fig01", "--forcerun", "fig01"
    for m1 in 540, 600:
        programs.write_provenance(made | {"masses": [m1, 177, 143, 96]}, folder / "0.json")
        printed = snakemake(tmp_path, *targets, fails=m1 != 540)
    assert "results/simulation/sps1a holds events of other settings" in printed


@pytest.mark.parametrize("flags", [[], ["--sdm", "conda"]])
def test_without_conda_the_message_says_what_to_install(tmp_path, flags):
    bare = {key: value for key, value in os.environ.items() if "CONDA" not in key}
    folders = [path for path in os.get_exec_path() if not os.access(f"{path}/conda", os.X_OK)]
    bare["PATH"] = os.pathsep.join(folders)
    printed = snakemake(tmp_path, "collider", *flags, env=bare, fails=True)
    assert "Install conda 24.7 or later" in printed
    assert not list(tmp_path.glob("results/**/*.*"))
