"""The commands' flags. The manual's reference of the commands is made from these texts."""

import argparse
from collections.abc import Callable
from typing import Any

from voroedge.core.provenance import version
from voroedge.inputs.options import FLAVORS, GEV_IN
from voroedge.inputs.presets import PRESET_CUTS
from voroedge.tagging.taggers import RSD_THRESHOLD, TAGGERS

_EXAMPLES = {
    "example": "voroedge example .",
    "masses": "voroedge masses unweighted_events.lhe.gz -o masses.csv --flavor same --jet-pt 30",
    "tag": "voroedge tag events.root -o tagged.csv --tagger signal --plot boundary.png",
    "significance": "voroedge significance events.root --plot excess.png --json",
    "fit": "voroedge fit events.root --plot fit.png --json",
    "limit": "voroedge limit data.root --signal signal.root --luminosity 139 --plot limit.png",
    "reach": "voroedge reach --signal signal.root --background ttbar.root --luminosity 30,300,3000",
    "study": "voroedge study my_run --cores 2 --configfile config/quick.yaml",
}
_REPORTS = ("significance", "fit", "limit")
_HELP = {
    "--output": "the table to write: a .csv, .parquet or .root file",
    "--json": "print every field of the result, as JSON",
    "--columns": "the axes, by name or by place counted from 1 (default: recognised)",
    "--box": "the range of each axis (default: the points' own)",
    "--flavor": "the flavours of the two leptons (default: any)",
    "--lepton-pt": "the least pT of a lepton",
    "--lepton-eta": "the largest |eta| of a lepton",
    "--jet-pt": "the least pT of a jet",
    "--jet-eta": "the largest |eta| of a jet",
    "--b-jets": "take only b jets",
    "--b-tag": "take only the jets whose BRANCH is above CUT; where --require "
    "asks about b jets, it only says what one is",
    "--preset": "apply the usual identification and isolation to that format's leptons",
    "--cut": "cut on a ROOT tree's branches; may be repeated",
    "--require": "keep the selected events that meet a condition in GeV, such as "
    "'m_ll > 20 && mt2 > 80', in any format; may be repeated",
    "--cross-section": "the cross section of a file, in place of its own. The files that one "
    "quoted pattern matches are one process; may be repeated",
    "--met": "the least missing transverse momentum",
    "--z-veto": "drop the same-flavour pairs whose mass is this near the Z's",
    "--luminosity": "turn the weights into expected numbers of events",
    "--tree": "the ROOT tree, such as dir/Events, if several would do",
    "--units": "the units of a ROOT tree",
    "--branches": "a YAML or JSON file that says which branches hold the leptons and jets",
    "--max-events": "stop after reading N events in all",
    "--allow-truncated": "keep the whole events of a text file that is cut short",
    "--encoding": "the encoding, if it is not UTF-8, UTF-16 or Windows-1252",
    "--decimal": "the decimal mark, . or , where the file leaves it open",
    "--tagger": "signal tags the boundary of an excess over the background, and is the one for "
    "events from a detector. The others tag any edge: rsd is the paper's and the default, "
    "multiscale the best on sharp edges, and blurred on blurred ones",
    "--slices": "the values of the third axis at which --plot slices the cells, nine at most",
    "--threshold": f"tag the cells above this score (default for rsd: {RSD_THRESHOLD[2]} in 2D and "
    f"{RSD_THRESHOLD[3]} in 3D)",
    "--scale": "give every axis the same span, so that volumes are shares of the box",
    "--seed": "the seed of the random numbers (default: 0)",
    "--experiments": "the most pseudo-experiments to draw; more make z more precise (default: 999)",
    "--background-events": "how many events a file's or a uniform background gives in the box, and "
    "the error of that (default: it is scaled to the data)",
    "--flavor-ratio": "the ratio of same to different flavour without signal, and its error "
    "(default: learnt from the events, with a systematic error of 3%%)",
    "--simulated": "backgrounds that the control does not show, such as dibosons. Their rate "
    "follows from --luminosity, or else their weights are expected numbers of events",
    "--simulated-error": "the uncertainty of that rate (default: 0.3)",
    "--signal": "the simulated signal; several files are one sample",
    "--luminosity-error": "the uncertainty of the luminosity (default: 0.02)",
    "--bins": "the most bins; 1 for a plain count (default: up to ten)",
    "--toys": "how many toys for each hypothesis, or 0 for the asymptotic formulae (default: 4000 "
    "if the background has under 60 events, and otherwise 0)",
    "--workspace": "write the HistFactory model into a .json file, for pyhf",
    "--topology": "fit this decay alone (default: both for events, and two_body for points)",
    "--folded": "either lepton may be the near one",
    "--resolution": "the relative errors of their energies, up to 0.2,0.04. Idealised points need "
    "them; for recorded events they are only a first guess",
    "--jet-scale-error": "the uncertainty of the jets' energy scale (default: 0.03 after a "
    "detector, and 0 for partons and tables)",
    "--calibration": "simulated signal from the same detector, as files or their folder",
    "--calibration-masses": "the masses of that signal in GeV, three for a three-body decay, "
    "unless the workflow made it",
}


def _box(text: str) -> tuple[list[float], list[float]]:
    try:
        lower, upper = zip(*(map(float, side.split(":")) for side in text.split(",")), strict=True)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not LO:HI,LO:HI or LO:HI,LO:HI,LO:HI"
        ) from None
    return list(lower), list(upper)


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


def _with_error(text: str) -> float | tuple[float, float]:
    value, comma, error = text.partition(",")
    try:
        if not comma:
            return float(value)
        return float(value), _share(error) * (float(value) if error.endswith("%") else 1)
    except (ValueError, argparse.ArgumentTypeError):
        raise argparse.ArgumentTypeError(f"{text!r} is not like 1.1,0.04 or 1.1,4%") from None


def _numbers(example: str) -> Callable[[str], list[float]]:
    def parsed(text: str) -> list[float]:
        try:
            return [float(one) for one in text.split(",")]
        except ValueError:
            raise argparse.ArgumentTypeError(f"{text!r} is not like {example}") from None

    return parsed


class _CrossSection(argparse.Action):
    def __call__(self, parser: Any, namespace: Any, text: Any, option: Any = None) -> None:
        pattern, _, number = text.rpartition("=")
        stated = vars(namespace).setdefault(self.dest, {})
        try:
            value = float(number)
        except ValueError:
            raise argparse.ArgumentError(self, f"{text!r} is not like ttbar.root=87.3") from None
        if stated.setdefault(pattern or "*", value) is not value:
            raise argparse.ArgumentError(self, f"{pattern or 'the input'} is given two values")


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


def _adder(group: Any) -> Any:
    def add(*names: str, **settings: Any) -> None:
        text = next((_HELP[name] for name in names if name in _HELP), None)
        group.add_argument(*names, **{"help": text} | settings)

    return add


def _add_file_command(commands: Any, name: str, summary: str) -> Any:
    command = _add_command(commands, name, summary)
    add = _adder(command)
    add("files", nargs="+", metavar="FILE", help="the input; several files are one sample")
    if name in _REPORTS:
        add("--json", action="store_true")
    else:
        add("-o", "--output", required=True, metavar="OUT")
    return command


def _add_event_flags(command: Any, has_luminosity: bool = True) -> None:
    add = _adder(command.add_argument_group("event files"))
    add("--flavor", "--flavour", choices=FLAVORS)
    for kind in "lepton", "jet":
        add(f"--{kind}-pt", type=float, metavar="GEV")
        add(f"--{kind}-eta", type=float, metavar="ETA")
    add("--b-jets", action="store_true")
    add("--b-tag", metavar="BRANCH:CUT")
    add("--preset", choices=PRESET_CUTS, type=str.lower)
    add("--cut", dest="cuts", action="append", metavar="EXPRESSION")
    add("--require", action="append", metavar="EXPRESSION")
    add("--met", type=float, metavar="GEV")
    add("--z-veto", type=float, metavar="GEV")
    if has_luminosity:
        add("--luminosity", type=float, metavar="INVERSE_FB")
    add("--cross-section", action=_CrossSection, metavar="FILE=PB")
    add("--tree", metavar="NAME")
    units = {name.lower(): name for name in GEV_IN}
    add("--units", choices=GEV_IN, type=lambda text: units.get(text.lower(), text))
    add("--branches", metavar="MAP")
    add("--max-events", type=int, metavar="N")
    add("--allow-truncated", action="store_true")


def _add_tag_flags(add: Any) -> None:
    add("--tagger", choices=TAGGERS)
    add("--threshold", type=float, metavar="SCORE")
    add("--scale", action="store_true")
    _add_background_flags(add, "for --tagger signal, ")
    add("--slices", type=_numbers("1000,3000,5000"), metavar="A,B,...")
    add("--plot", metavar="FILE", help="draw the cells into a .png, .pdf, .svg or .html file")
    add("--threads", type=int, metavar="N", help="for the tessellation (default: 1)")


def _add_background_flags(add: Any, scope: str = "") -> None:
    default = "flavor if the events allow it, else smooth"
    text = f"{scope}what the data are compared with (default: {default})"
    add("--background", metavar="flavor|uniform|smooth|FILE", help=text)
    add("--background-events", type=_with_error, metavar="N[,ERROR]")
    _add_control_flags(add)


def _add_control_flags(add: Any) -> None:
    add("--flavor-ratio", "--flavour-ratio", type=_with_error, metavar="VALUE,ERROR")
    add("--simulated", nargs="+", action="extend", metavar="FILE")
    add("--simulated-error", type=_share, metavar="SHARE")


def _add_significance_flags(add: Any) -> None:
    _add_background_flags(add)
    add("--seed", type=int, metavar="N")
    add("--plot", metavar="FILE", help="draw the test into a .png, .pdf or .svg file")
    add("--experiments", type=int, metavar="N")
    add("--threads", type=int, metavar="N", help="they change no result (default: all cores)")


def _add_fit_flags(add: Any) -> None:
    text = "the background's shape (default: smooth, and tied to any different-flavour events)"
    add("--background", metavar="uniform|smooth|flavor|FILE", help=text)
    add("--seed", type=int, metavar="N")
    add("--flavor-ratio", "--flavour-ratio", type=_with_error, metavar="VALUE,ERROR")
    add("--topology", choices=["two_body", "three_body"])
    add("--folded", action="store_true")
    add("--resolution", type=_resolution, metavar="JET,LEPTON")
    add("--jet-scale-error", type=_share, metavar="SHARE")
    add("--calibration", nargs="+", metavar="FILE")
    add("--calibration-masses", type=_numbers("540,177,143,96"), metavar="M1,M2,M3,M4")
    text = "write the rows with their probability of being signal: a .csv, .parquet or .root file"
    add("-o", "--output", metavar="OUT", help=text)
    add("--plot", metavar="FILE", help="draw the fit into a .png, .pdf, .svg or .html file")


def _add_signal_flags(add: Any) -> None:
    add("--signal", nargs="+", action="extend", required=True, metavar="FILE")
    add("--jet-scale-error", type=_share, metavar="SHARE")
    add("--luminosity-error", type=_share, metavar="SHARE")
    add("--bins", type=int, metavar="N")
    add("--seed", type=int, metavar="N")
    add("--plot", metavar="FILE", help="draw the result into a .png, .pdf or .svg file")


def _add_limit_flags(add: Any) -> None:
    _add_signal_flags(add)
    text = "what the data are compared with (default: flavor)"
    add("--background", metavar="flavor|uniform|FILE", help=text)
    add("--background-events", type=_with_error, metavar="N[,ERROR]")
    _add_control_flags(add)
    add("--toys", type=int, metavar="N")
    add("--workspace", metavar="FILE")


def _add_reach_command(commands: Any) -> None:
    command = _add_command(commands, "reach", "project what a luminosity would show of a signal")
    add = _adder(command)
    _add_signal_flags(add)
    text = "the simulated backgrounds, with their different-flavour events"
    add("--background", nargs="+", action="extend", required=True, metavar="FILE", help=text)
    several = {"type": _numbers("30,300,3000"), "metavar": "INVERSE_FB,..."}
    add("--luminosity", required=True, help="one or several", **several)
    _add_control_flags(add)
    text = "leave out the errors of the masses, which take most of the time"
    add("--no-masses", dest="masses", action="store_false", help=text)
    add("--columns", metavar="A,B,C")
    add("--json", action="store_true")
    _add_event_flags(command, has_luminosity=False)


def _add_point_command(commands: Any, name: str, summary: str, add_own_flags: Any) -> None:
    command = _add_file_command(commands, name, summary)
    add = _adder(command)
    add("--columns", metavar="A,B,C")
    add("--box", type=_box, metavar="LO:HI,...")
    add_own_flags(add)
    _add_event_flags(command)
    add = _adder(command.add_argument_group("text tables"))
    add("--encoding", metavar="NAME")
    add("--decimal", choices=[".", ","], metavar="MARK")


def build_parser(
    kind: type[argparse.ArgumentParser] = argparse.ArgumentParser,
) -> argparse.ArgumentParser:
    parser = kind(
        prog="voroedge",
        description="Find the boundary of a decay chain's phase space from Voronoi cells.",
        epilog="examples:\n  " + "\n  ".join(_EXAMPLES.values()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=version())
    commands = parser.add_subparsers(dest="command", required=True)
    command = _add_command(commands, "example", "copy two files of simulated events into a folder")
    command.add_argument("output", metavar="DIR", help="the folder; it is made if need be")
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
        ("fit", "fit the masses of a decay chain", _add_fit_flags),
        ("limit", "set an upper limit on a simulated signal", _add_limit_flags),
    ):
        _add_point_command(commands, name, summary, add_own_flags)
    _add_reach_command(commands)
    command = _add_command(commands, "study", "run the paper's study into a folder")
    command.add_argument("output", metavar="DIR", help="the folder; it is made if need be")
    text = "targets and flags for Snakemake"
    command.add_argument("rest", nargs=argparse.REMAINDER, metavar="...", help=text)
    return parser
