"""Behind `envs/run`: build `.venv` when it is missing or stale, then run the arguments in it."""

import fcntl
import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
STAMP = VENV / "built-from"
REQUIREMENTS = ROOT / "envs" / "requirements.txt"


def fingerprint() -> str:
    # The path counts too: a virtual environment does not survive a move.
    parts = [REQUIREMENTS.read_bytes(), (ROOT / "pyproject.toml").read_bytes(), os.fsencode(ROOT)]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


def build() -> None:
    print(f"envs/run: building {VENV}", file=sys.stderr)
    install = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    steps = [
        [sys.executable, "-m", "venv", "--clear", str(VENV)],
        [*install, "--requirement", str(REQUIREMENTS)],
        [*install, "--no-deps", "--editable", str(ROOT)],
    ]
    for step in steps:
        if subprocess.run(step, stdout=sys.stderr, check=False).returncode:
            sys.exit(f"envs/run: this step failed, see above: {' '.join(step)}")
    STAMP.write_text(fingerprint())


def main(command: list[str]) -> None:
    if not command:
        sys.exit("usage: envs/run COMMAND [ARGUMENT...], such as: envs/run snakemake --cores 2")
    with (ROOT / ".venv.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (PYTHON.exists() and STAMP.exists() and STAMP.read_text() == fingerprint()):
            build()
    os.environ["VIRTUAL_ENV"] = str(VENV)
    os.environ["PATH"] = os.pathsep.join([str(PYTHON.parent), *os.get_exec_path()])
    try:
        os.execvp(command[0], command)
    except OSError as error:
        sys.exit(f"envs/run: cannot run {command[0]}: {error.strerror}")


if __name__ == "__main__":
    main(sys.argv[1:])
