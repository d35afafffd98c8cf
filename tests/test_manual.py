"""The manual's site, and every command and example on it."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote

import pytest
import yaml
from hatchling.builders.wheel import WheelBuilder

import voroedge
from support.study import ROOT, checked, copy_checkout
from voroedge.inputs.events.branch_map import read_map

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
NUMBER = r"\d[\d,]*(?:\.\d+)?"
# Long jobs and installations are only planned here; other tests run them for real.
PLANNING = {
    r"(envs/run snakemake|envs/snakemake-conda)(.*)": r"snakemake --dry-run \2",
    r"voroedge study .*": r"\g<0> --dry-run",
    r"(envs/run )?pip install (.*)": r"pip install --dry-run --no-deps \2",
    r"envs/run pytest": "pytest --collect-only -n 0 -m '' tests/core",
    r"envs/run python benchmarks/(\w+).py": r"cd benchmarks && python -c 'import \1'",
    r"\.ci/run.*": "bash -n .ci/run",
    r"envs/run sphinx-build .*": "sphinx-build --version",
}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


def shell(command, folder):
    done = subprocess.run(
        ["sh", "-c", f"{command} 2>&1"],
        cwd=folder,
        env=os.environ | {"PATH": PATH},
        stdout=subprocess.PIPE,
        text=True,
    )
    assert done.returncode == 0, f"{command}\n{done.stdout[-3000:]}"
    return done.stdout


def agrees(shown, printed, share=0.005):
    """The same words, and the same numbers up to what another processor's rounding can do."""
    skipped, _, shown = shown.rpartition("...\n")
    assert not skipped
    lines = printed.splitlines()[-len(shown.splitlines()) :]
    texts = [
        re.sub(r"\+- (\S+)", r"+\1 -\1", " ".join(one.split())) for one in (shown, " ".join(lines))
    ]
    if re.sub(NUMBER, "", texts[0]) != re.sub(NUMBER, "", texts[1]):
        return False
    pairs = zip(*(re.findall(NUMBER, one.replace(",", "")) for one in texts), strict=True)
    # Two in the last digit, or that share.
    return all(
        float(new) == pytest.approx(float(old), share, 2.01 * 0.1 ** len(old.partition(".")[2]))
        for old, new in pairs
    )


def test_a_page_that_shows_another_output_is_noticed():
    assert agrees("...\nz = 5.1 +- 0.2\n", "Cut flow\nz = 5.12 +- 0.2\n")
    assert not agrees("...\nz = 5.1\n", "z = 5.4\n")
    assert not agrees("...\nmasses 527 +20 -19\n", "masses 531 +20 -19\n")
    assert not agrees("...\nz = 5.1\n", "p = 5.1\n")


def test_every_block_is_of_a_kind_that_is_tested():
    kinds = {kind for page in PAGES for kind in re.findall(r"^```(\S+)", page.read_text(), re.M)}
    assert kinds == {"console", "sh", "python", "yaml", "text", "{toctree}", "{eval-rst}"}


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


@pages_with("python")
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(page, "python")), {})


@pages_with("yaml")
def test_configs_and_branch_maps_are_accepted(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for block in blocks(page, "yaml"):
        for name in re.findall(r"(?<![\w:/.*])[\w/*]+\.(?:lhe\.gz|root)", block):
            Path(name).parent.mkdir(exist_ok=True)
            Path(name).write_text(name)
        document = yaml.safe_load(block)
        assert (read_map if "leptons" in document else checked)(document)


@pytest.mark.docs
@pages_with("console")
def test_commands_print_what_the_page_shows(page, tmp_path):
    voroedge.example(tmp_path)
    script = "".join(blocks(page, "console")).replace("\\\n", "")
    for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", script, re.MULTILINE):
        printed = shell(command, tmp_path)
        # Rounding sends the fit's search another way, as another seed would: by half m4's error.
        is_fit = command.startswith(("voroedge fit", "voroedge reach"))
        assert agrees(shown, printed, 0.08 if is_fit else 0.005), printed
        for name in re.findall(r"(?:-o|--plot) (\S+)", command):
            assert (tmp_path / name).stat().st_size > 1000


@pytest.mark.docs
@pages_with("sh")
def test_long_commands_can_be_planned(page, tmp_path):
    copy_checkout(tmp_path)
    for name in "tests", "benchmarks", ".ci":
        (tmp_path / name).symlink_to(ROOT / name)
    for line in "".join(blocks(page, "sh")).splitlines():
        # A report needs a finished run, and has its own test.
        command = line.partition("  #")[0].partition(" --report ")[0].strip()
        (pattern,) = (one for one in PLANNING if re.fullmatch(one, command))
        shell(re.sub(pattern, PLANNING[pattern], command), tmp_path)


@pytest.mark.docs
def test_the_site_builds_with_no_warning_and_no_broken_link(tmp_path):
    (command,) = re.findall(
        r"envs/run (sphinx-build.*) build/site", (ROOT / "docs/contributing.md").read_text()
    )
    shell(f"{command} {shlex.quote(str(tmp_path))}", ROOT)
    texts = {path: path.read_text() for path in tmp_path.rglob("*.html")}
    for path, text in texts.items():
        assert not re.search(r'<(script|link|img)[^>]*(src|href)="http', text), path
        for target, anchor in re.findall(r'(?:href|src)="(?!http)([^"#?]*)#?([^"?]*)', text):
            place = (path.parent / unquote(target)).resolve() if target else path
            assert place.exists(), f"{path}: {target}"
            assert not anchor or f'id="{anchor}"' in texts[place], f"{path}: {target}#{anchor}"
    for name in voroedge.__all__:
        assert f'id="voroedge.{name}"' in texts[tmp_path / "reference/python.html"]
    assert "--jet-scale-error" in texts[tmp_path / "reference/commands.html"]
    assert "fits.no_signal.samples" in texts[tmp_path / "reference/config.html"]


@pytest.mark.wheel
def test_the_wheel_and_the_tutorial_give_all_three_results(tmp_path):
    """In an environment that has only what the wheel asks for."""
    wheel = next(WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"]))
    (folder := tmp_path / "empty").mkdir()
    pins = ROOT / "envs" / "requirements.txt"
    shell(
        f"python -m venv ../env && ../env/bin/pip install --no-compile -c '{pins}' '{wheel}'",
        folder,
    )
    cells = json.loads((ROOT / "docs" / "tutorial.ipynb").read_text())["cells"]
    code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    report = "import json; print(json.dumps([voroedge.__file__, excess.z, result.intervals]))"
    (tmp_path / "tutorial.py").write_text("\n".join([*code, report]))
    printed = shell("../env/bin/python -I ../tutorial.py", folder)
    package, z, intervals = json.loads(printed.splitlines()[-1])
    assert Path(package).is_relative_to(tmp_path) and z > 5
    assert (folder / "boundary.png").stat().st_size > 100_000
    for name, mass in zip(["m1", "m2", "m3", "m4"], [540, 177, 143, 96], strict=True):
        assert intervals[name]["low_95"] < mass < intervals[name]["high_95"]
