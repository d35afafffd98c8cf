"""The `voroedge` command: flags in, one call to the library, and messages on stderr."""

import argparse
import importlib
import logging
import re
import sys
import warnings
from collections.abc import Sequence
from dataclasses import asdict
from json import dumps
from typing import Any, NoReturn

from tqdm import tqdm

from voroedge.commands.masses import stream_masses
from voroedge.commands.study import launch
from voroedge.commands.tag import tag
from voroedge.core.errors import InputError
from voroedge.core.provenance import plain, version
from voroedge.core.storage import FORMAT_VERSION
from voroedge.inputs.options import FLAVORS, GEV_IN, InputOptions
from voroedge.inputs.presets import PRESET_CUTS
from voroedge.tagging.taggers import RSD_THRESHOLD, TAGGERS

_EXAMPLES = {
    "masses": "voroedge masses unweighted_events.lhe.gz -o masses.csv --flavor same --jet-pt 30",
    "tag": "voroedge tag points.csv -o tagged.csv --columns x,y,z --plot boundary.png",
    "significance": "voroedge significance events.root --plot excess.png --json",
    "fit": "voroedge fit events.root --plot fit.png --json",
    "study": "voroedge study my_run --cores 2 --configfile config/quick.yaml",
}
_REPORTS = ("significance", "fit")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        _say(f"{self.prog}: error: {message}; see {self.prog} --help")
        sys.exit(2)


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        for line in record.getMessage().split("\n"):
            _say(line)


def _say(line: str) -> None:
    # Names and values from a file must not steer the terminal.
    printable = re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda found: ascii(found[0])[1:-1], line)
    tqdm.write(printable, file=sys.stderr)


def _box(text: str) -> tuple[list[float], list[float]]:
    try:
        lower, upper = zip(*(map(float, side.split(":")) for side in text.split(",")), strict=True)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not LO:HI,LO:HI or LO:HI,LO:HI,LO:HI"
        ) from None
    return list(lower), list(upper)


def _add_command(commands: Any, name: str, summary: str) -> Any:
    return commands.add_parser(
        name,
        help=summary,
        description=f"{summary[0].upper()}{summary[1:]}.",
        epilog=f"example:\n  {_EXAMPLES[name]}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
    )


def _share(text: str) -> float:
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not like 0.03 or 3%") from None


def _resolution(text: str) -> tuple[float, float]:
    try:
        jet, lepton = map(_share, text.split(","))
    except (ValueError, argparse.ArgumentTypeError):
        raise argparse.ArgumentTypeError(f"{text!r} is not like 0.1,0.01 or 10%,1%") from None
    return jet, lepton


def _masses(text: str) -> list[float]:
    try:
        return [float(mass) for mass in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not like 540,177,143,96") from None


def _add_file_command(commands: Any, name: str, summary: str) -> Any:
    command = _add_command(commands, name, summary)
    command.add_argument("files", nargs="+", metavar="FILE")
    if name in _REPORTS:
        command.add_argument("--json", action="store_true", help="print every field, as JSON")
    else:
        command.add_argument(
            "-o", "--output", required=True, metavar="OUT", help="a .csv, .parquet or .root file"
        )
    return command


def _add_event_flags(command: Any) -> None:
    add = command.add_argument_group("event files").add_argument
    add("--flavor", "--flavour", choices=FLAVORS, help="of the two leptons (default: any)")
    for kind in "lepton", "jet":
        add(f"--{kind}-pt", type=float, metavar="GEV", help=f"least pT of a {kind}")
        add(f"--{kind}-eta", type=float, metavar="ETA", help=f"largest |eta| of a {kind}")
    add("--b-jets", action="store_true", help="take only b jets")
    add("--b-tag", metavar="BRANCH:CUT", help="take only jets with BRANCH above CUT")
    add("--preset", choices=PRESET_CUTS, type=str.lower, help="usual cuts on that format's leptons")
    add("--cut", dest="cuts", action="append", metavar="EXPRESSION", help="on a tree's branches")
    add("--met", type=float, metavar="GEV", help="least missing pT")
    add("--z-veto", type=float, metavar="GEV", help="drop same-flavour pairs this near the Z mass")
    add("--luminosity", type=float, metavar="INVERSE_FB", help="weigh by cross section times this")
    add("--tree", metavar="NAME", help="the ROOT tree, if several would do")
    units = {name.lower(): name for name in GEV_IN}
    add("--units", choices=GEV_IN, type=lambda s: units.get(s.lower(), s), help="of a ROOT tree")
    add("--branches", metavar="MAP", help="a YAML or JSON file that names the branches")
    add("--max-events", type=int, metavar="N", help="stop after N events")
    add("--allow-truncated", action="store_true", help="keep the whole events of a cut text file")


def _add_tag_flags(add: Any) -> None:
    add("--tagger", choices=TAGGERS, help="default: rsd")
    defaults = f"for rsd {RSD_THRESHOLD[2]} in 2D and {RSD_THRESHOLD[3]} in 3D"
    add("--threshold", type=float, metavar="SCORE", help=f"tag above this ({defaults})")
    add("--scale", action="store_true", help="give every axis the same span")
    add("--plot", metavar="FILE", help="draw the cells into a .png, .pdf or .svg file")
    add("--threads", type=int, metavar="N", help="default: 1")


def _add_background_flags(add: Any, names: str, default: str) -> None:
    add("--background", metavar=f"{names}|FILE", help=f"default: {default}")
    add("--seed", type=int, metavar="N", help="default: 0")


def _add_significance_flags(add: Any) -> None:
    _add_background_flags(add, "flavor|uniform|smooth", "flavor if the events allow, else smooth")
    add("--plot", metavar="FILE", help="draw the test into a .png, .pdf or .svg file")
    add("--experiments", type=int, metavar="N", help="the most to draw (default: 999)")
    add("--threads", type=int, metavar="N", help="default: all cores")


def _add_fit_flags(add: Any) -> None:
    _add_background_flags(add, "uniform|smooth", "smooth, tied to any different-flavour events")
    add("--folded", action="store_true", help="either lepton may be the near one")
    add("--resolution", type=_resolution, metavar="JET,LEPTON", help="of their energies: 0.1,0.01")
    add("--jet-scale-error", type=_share, metavar="SHARE", help="default: 0.03 after a detector")
    add("--calibration", nargs="+", metavar="FILE", help="simulated signal: files, or their folder")
    add("--calibration-masses", type=_masses, metavar="M1,M2,M3,M4", help="of that, in GeV")
    add("--plot", metavar="FILE", help="draw the fit into a .png, .pdf or .svg file")


def _add_point_command(commands: Any, name: str, summary: str, add_own_flags: Any) -> None:
    command = _add_file_command(commands, name, summary)
    add = command.add_argument
    add("--columns", metavar="A,B,C", help="the axes, by name or by place counted from 1")
    add("--box", type=_box, metavar="LO:HI,...", help="for each axis (default: the points' range)")
    add_own_flags(add)
    _add_event_flags(command)
    add = command.add_argument_group("text tables").add_argument
    add("--encoding", metavar="NAME", help="if not UTF-8, UTF-16 or Windows-1252")
    add(
        "--decimal", choices=[".", ","], metavar="MARK", help=". or , where the file leaves it open"
    )


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="voroedge",
        description="Find the boundary of a decay chain's phase space from Voronoi cells.",
        epilog="examples:\n  " + "\n  ".join(_EXAMPLES.values()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=version())
    commands = parser.add_subparsers(dest="command", required=True)
    _add_event_flags(
        _add_file_command(commands, "masses", "turn events into squared invariant masses")
    )
    for name, summary, add_own_flags in (
        ("tag", "tag the boundary in events or in a table of points", _add_tag_flags),
        (
            "significance",
            "test whether the events hold more than their background",
            _add_significance_flags,
        ),
        ("fit", "fit the four masses of a cascade", _add_fit_flags),
    ):
        _add_point_command(commands, name, summary, add_own_flags)
    command = _add_command(commands, "study", "run the paper's study into a folder")
    command.add_argument("output", metavar="DIR")
    command.add_argument("rest", nargs=argparse.REMAINDER, metavar="...", help="for Snakemake")
    return parser


def _report(command: str, files: list[str], json: bool = False, **options: Any) -> None:
    """On stdout. The JSON has the warnings too, since a script may not read stderr."""
    show, doubts = warnings.showwarning, []

    def keep(message: Any, *place: Any) -> None:
        doubts.append(str(message))
        show(message, *place)

    warnings.showwarning = keep  # type: ignore[assignment]
    # Only now, since these two need scipy.
    module = importlib.import_module(f"voroedge.commands.{command}")
    result = getattr(module, command)(files, progress=True, **options)
    settings = plain({"files": files, **options})
    provenance = {"format": FORMAT_VERSION, "version": version(), "settings": settings}
    print(
        dumps(asdict(result) | {"warnings": doubts} | provenance, indent=1)
        if json
        else result.message
    )


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    if "--box" in words[:-1]:
        # argparse would take -1:1,-1:1 for a flag.
        at = words.index("--box")
        words[at : at + 2] = [f"--box={words[at + 1]}"]
    options = vars(_parser().parse_args(words))
    command, files = options.pop("command"), options.pop("files", [])
    log, handler = logging.getLogger("voroedge"), _Messages()
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings(action="always", category=UserWarning):
            warnings.showwarning = lambda message, *_, **__: _say(f"voroedge: warning: {message}")
            if command == "study":
                launch(options["output"], options.get("rest", []))
            elif command == "masses":
                stream_masses(files, options["output"], InputOptions.among(options))
            elif command == "tag":
                tag(files, progress=True, **options)
            else:
                _report(command, files, **options)
    except InputError as error:
        _say(f"voroedge: error: {error}")
    except OSError as error:
        place = error.filename or options.get("output") or options.get("plot") or "stdout"
        _say(f"voroedge: error: {place}: {error.strerror or error}")
    except MemoryError:
        _say(f"voroedge: error: {', '.join(files)}: out of memory")
    except KeyboardInterrupt:
        return 130
    else:
        return 0
    finally:
        log.removeHandler(handler)
    return 1
