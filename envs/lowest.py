"""Prints each dependency at the lowest version that pyproject.toml allows, for pip."""

import tomllib
from pathlib import Path

if __name__ == "__main__":
    text = (Path(__file__).resolve().parents[1] / "pyproject.toml").read_text(encoding="utf-8")
    project = tomllib.loads(text)["project"]
    extras = (project["optional-dependencies"][name] for name in ("study", "hepmc"))
    for requirement in sum(extras, project["dependencies"]):
        print(requirement.replace(">=", "=="))
