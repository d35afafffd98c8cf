"""The commands' flags. The manual's reference of the commands is made from these texts."""

import argparse
from collections.abc import Callable, Sequence
from typing import Any

from voroedge.core.provenance import version
from voroedge.inputs.options import FLAVORS, GEV_IN
from voroedge.inputs.presets import PRESET_NAMES
from voroedge.kinematics.signature import OBJECTS, USUAL_CHAIN
from voroedge.tagging.taggers import RSD_THRESHOLD, TAGGERS

# Each flag's help, under its names and the placeholder of its value, which sets the value's type.
_EVENT_FILES = {
    "--chain STEPS": f"the decay chain, as MadGraph writes it (default: '{USUAL_CHAIN}')",
    "--flavor --flavour": "the flavours of the two leptons (default: any)",
    **{
        f"--{kind}-{cut}": f"the {words} of a {kind}"
        for kind in OBJECTS
        for cut, words in (("pt GEV", "least pT"), ("eta ETA", "largest |eta|"))
    },
    "--b-jets": "take only b jets",
    "--b-tag BRANCH:CUT": "take only the jets whose BRANCH is above CUT; where --chain or "
    "--require asks about b jets, it only says what one is",
    "--preset": "the usual identification and isolation of that format's leptons, or none "
    "(default: that of each file, if it has the branches)",
    "--cut EXPRESSION": "cut on a ROOT tree's branches; may be repeated",
    "--require EXPRESSION": "keep the selected events that meet a condition in GeV, such as "
    "'m_ll > 20 && mt2 > 80', in any format; may be repeated",
    "--met GEV": "the least missing transverse momentum",
    "--z-veto GEV": "drop the same-flavour pairs whose mass is this near the Z's",
    "--luminosity INVERSE_FB": "turn the weights into expected numbers of events",
    "--cross-section FILE=PB": "the cross section of a file, in place of its own. The files that "
    "one quoted pattern matches are one process; may be repeated",
    "--weight EXPRESSION": "a scale factor on each event's weight, as a number or in a tree's "
    "branches. Beside a simulation the data do not get it",
    "--tree NAME": "the ROOT tree, such as dir/Events, if several would do",
    "--units": "the units of a ROOT tree",
    "--branches MAP": "a YAML or JSON file that says which branches hold the objects",
    "--max-events N": "stop after reading N events in all",
    "--allow-truncated": "keep the whole events of a text file that is cut short",
}
_TEXT_TABLES = {
    "--encoding NAME": "the encoding, if it is not UTF-8, UTF-16 or Windows-1252",
    "--decimal MARK": "the decimal mark, . or , where the file leaves it open",
}
_FOLDER = {"output DIR": "the folder; it is made if need be"}
_FILES = {"files FILE": "the input; several files are one sample"}
_OUTPUT = {"-o --output OUT": "the table to write: a .csv, .parquet or .root file"}
_JSON = {"--json": "print every field of the result, as JSON"}
_COLUMNS = {"--columns A,B,C": "the axes, by name or by place counted from 1 (default: recognised)"}
_AXES = _COLUMNS | {"--box LO:HI,...": "the range of each axis (default: the points' own)"}
_SEED = {"--seed N": "the seed of the random numbers (default: 0)"}
_SIZE = {
    "--background-events N[,ERROR]": "how many events a file's or a uniform background gives in "
    "the box, and the error of that (default: it is scaled to the data)",
    "--background-factor VALUE,ERROR": "or else what each of its events counts, with the error",
}
_RATIO = {
    "--flavor-ratio --flavour-ratio VALUE,ERROR": "the ratio of same to different flavour without "
    "signal, and its error (default: learnt from the events, with a systematic error of 3%%)",
}
_CONTROL = _RATIO | {
    "--simulated FILE": "backgrounds that the control does not show, such as dibosons. Their rate "
    "follows from --luminosity, or else their weights are expected numbers of events",
    "--simulated-error SHARE": "the uncertainty of that rate (default: 0.3)",
    "--luminosity-error SHARE": "the uncertainty of the luminosity (default: 0.02)",
    "--jet-scale-error SHARE": "the uncertainty of the jets' energy scale (default: 0.03 after a "
    "detector, and 0 for partons and tables)",
}
_SIGNAL = {
    "--signal FILE": "the simulated signal; several files are one sample",
    "--bins N|NAME=EDGES|FILE": "the most Voronoi regions, 1 for a plain count (default: up to "
    "ten); your own bins, as in m_ll=12,41,61, which may be repeated; or a file from --regions",
    **_SEED,
    "--plot FILE": "draw the result into a .png, .pdf or .svg file",
}
_COMPARED = "what the data are compared with (default: flavor if the events allow it, else smooth)"

_TAG = {
    "--tagger": "signal tags the boundary of an excess over the background, and is the one for "
    "events from a detector. The others tag any edge: rsd is the paper's and the default, "
    "multiscale the best on sharp edges, and blurred on blurred ones. With another --chain and a "
    "background, signal is the default",
    "--threshold SCORE": f"tag the cells above this score (default for rsd: {RSD_THRESHOLD[2]} in "
    f"2D and {RSD_THRESHOLD[3]} in 3D)",
    "--scale": "give every axis the same span, so that volumes are shares of the box",
    "--background flavor|simulation|uniform|smooth|FILE": f"for --tagger signal, {_COMPARED}",
    **_SIZE | _CONTROL,
    "--slices A,B,...": "the values of the third axis at which --plot slices the cells, nine at "
    "most",
    "--plot FILE": "draw the cells into a .png, .pdf, .svg or .html file",
    "--threads N": "for the tessellation (default: 1)",
}
_SIGNIFICANCE = {
    "--background flavor|simulation|uniform|smooth|FILE": _COMPARED,
    **_SIZE | _CONTROL | _SEED,
    "--plot FILE": "draw the test into a .png, .pdf or .svg file",
    "--experiments N": "the most pseudo-experiments to draw; more make z more precise "
    "(default: 999)",
    "--threads N": "they change no result (default: all cores)",
}
_FIT = {
    "--background uniform|smooth|flavor|FILE": "the background's shape (default: smooth, and tied "
    "to any different-flavour events)",
    **_SIZE | _SEED | _CONTROL,
    "--topology": "for the default chain, fit this decay alone (default: both for events, and "
    "two_body for points)",
    "--folded": "either lepton may be the near one",
    "--resolution JET,LEPTON": "the relative errors of their energies, up to 0.2,0.04. Idealised "
    "points need them; for recorded events they are only a first guess",
    "--calibration FILE": "simulated signal, which gives the detector and the production; files or "
    "their folder",
    "--calibration-masses M1,M2,M3,M4": "the masses of that signal in GeV, as many as its decay "
    "has, unless the workflow made it",
    "-o --output OUT": "write the rows with their probability of being signal: a .csv, .parquet "
    "or .root file",
    "--plot FILE": "draw the fit into a .png, .pdf, .svg or .html file",
}
_LIMIT = _SIGNAL | {
    "--background flavor|simulation|uniform|FILE": "what the data are compared with "
    "(default: flavor)",
    **_SIZE | _CONTROL,
    "--toys N": "how many toys, or 0 for the asymptotic formulae (default: 4000 if the signal lies "
    "among few events, and otherwise 0)",
    "--workspace FILE": "write the HistFactory model into a .json file, for pyhf",
    "--regions FILE": "write the definition of the bins into a .json file",
}
_REACH = _SIGNAL | {
    "--background FILE": "the simulated backgrounds, with their different-flavour events",
    "--luminosity INVERSE_FB,...": "one or several",
    **_CONTROL,
    "--no-masses": "leave out the errors of the masses, which take most of the time",
}

# Each one's summary, the arguments of an example, and its own flags.
_COMMANDS = {
    "example": ("copy two files of simulated events into a folder", ".", _FOLDER),
    "masses": (
        "turn events into squared invariant masses",
        "unweighted_events.lhe.gz -o masses.csv --flavor same --jet-pt 30",
        _FILES | _OUTPUT,
    ),
    "tag": (
        "tag the boundary in events or in a table of points",
        "events.root -o tagged.csv --tagger signal --plot boundary.png",
        _FILES | _OUTPUT | _AXES | _TAG,
    ),
    "significance": (
        "test whether the events hold more than their background",
        "events.root --plot excess.png --json",
        _FILES | _JSON | _AXES | _SIGNIFICANCE,
    ),
    "fit": (
        "fit the masses of a decay chain",
        "events.root --plot fit.png --json",
        _FILES | _JSON | _AXES | _FIT,
    ),
    "limit": (
        "set an upper limit on a simulated signal",
        "data.root --signal signal.root --luminosity 139 --plot limit.png",
        _FILES | _JSON | _AXES | _LIMIT,
    ),
    "reach": (
        "project what a luminosity would show of a signal",
        "--signal signal.root --background ttbar.root --luminosity 30,300,3000",
        _REACH | _COLUMNS | _JSON,
    ),
    "study": (
        "run the paper's study into a folder",
        "my_run --cores 2 --configfile config/quick.yaml",
        _FOLDER | {"rest ...": "targets and flags for Snakemake"},
    ),
}


def _like(example: str, parse: Callable[[str], Any]) -> Callable[[str], Any]:
    def parsed(text: str) -> Any:
        try:
            return parse(text)
        except ValueError:
            raise argparse.ArgumentTypeError(f"{text!r} is not {example}") from None

    return parsed


def _box(text: str) -> tuple[list[float], list[float]]:
    lower, upper = zip(*(map(float, side.split(":")) for side in text.split(",")), strict=True)
    return list(lower), list(upper)


def _share(text: str) -> float:
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def _resolution(text: str) -> tuple[float, float]:
    jet, lepton = map(_share, text.split(","))
    return jet, lepton


def _with_error(text: str) -> float | tuple[float, float]:
    value, comma, error = text.partition(",")
    if not comma:
        return float(value)
    return float(value), _share(error) * (float(value) if error.endswith("%") else 1)


def _numbers(text: str) -> list[float]:
    return [float(one) for one in text.split(",")]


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


class _Bins(argparse.Action):
    def __call__(self, parser: Any, namespace: Any, text: Any, option: Any = None) -> None:
        name, _, edges = text.rpartition("=")
        before = getattr(namespace, self.dest, {})
        if before and not (name and isinstance(before, dict) and name not in before):
            raise argparse.ArgumentError(self, "may be repeated only for further quantities")
        own = int(text) if text.lstrip("-").isdecimal() else text
        setattr(namespace, self.dest, before | {name: edges.split(",")} if name else own)


_TYPES: dict[str, Callable[[str], Any]] = {
    "N": int,
    **dict.fromkeys(["GEV", "ETA", "SCORE", "INVERSE_FB"], float),
    **dict.fromkeys(["N[,ERROR]", "VALUE,ERROR"], _like("like 1.1,0.04 or 1.1,4%", _with_error)),
    "SHARE": _like("like 0.03 or 3%", _share),
    "JET,LEPTON": _like("like 0.1,0.01 or 10%,1%", _resolution),
    "LO:HI,...": _like("LO:HI,LO:HI or LO:HI,LO:HI,LO:HI", _box),
    "A,B,...": _like("like 1000,3000,5000", _numbers),
    "M1,M2,M3,M4": _like("like 540,177,143,96", _numbers),
    "INVERSE_FB,...": _like("like 30,300,3000", _numbers),
}
_UNITS = {name.lower(): name for name in GEV_IN}
_SETTINGS: dict[str, dict[str, Any]] = {
    "files FILE": {"nargs": "+"},
    "rest ...": {"nargs": argparse.REMAINDER},
    "--flavor --flavour": {"choices": FLAVORS},
    "--preset": {"choices": PRESET_NAMES, "type": str.lower},
    "--units": {"choices": GEV_IN, "type": lambda text: _UNITS.get(text.lower(), text)},
    "--decimal MARK": {"choices": [".", ","]},
    "--tagger": {"choices": TAGGERS},
    "--topology": {"choices": ["two_body", "three_body"]},
    "--cut EXPRESSION": {"dest": "cuts", "action": "append"},
    "--require EXPRESSION": {"action": "append"},
    "--cross-section FILE=PB": {"action": _CrossSection},
    "--bins N|NAME=EDGES|FILE": {"action": _Bins},
    "--calibration FILE": {"nargs": "+"},
    "--simulated FILE": {"nargs": "+", "action": "extend"},
    "--signal FILE": {"nargs": "+", "action": "extend"},
    "--background FILE": {"nargs": "+", "action": "extend"},
    "--no-masses": {"dest": "masses", "action": "store_false"},
}
_REQUIRED = {
    "masses": ["--output"],
    "tag": ["--output"],
    "limit": ["--signal"],
    "reach": ["--signal", "--background", "--luminosity"],
}


def _add(group: Any, flags: dict[str, str], required: Sequence[str] = ()) -> None:
    for usage, text in flags.items():
        *names, value = usage.split()
        if value.startswith("--"):  # A switch, or one of several choices.
            names, own = [*names, value], _SETTINGS.get(usage, {"action": "store_true"})
        else:
            own = {"metavar": value, "type": _TYPES.get(value), **_SETTINGS.get(usage, {})}
        group.add_argument(*names, help=text, **own).required |= names[-1] in required


def build_parser(
    kind: type[argparse.ArgumentParser] = argparse.ArgumentParser,
) -> argparse.ArgumentParser:
    examples = {name: f"\n  voroedge {name} {words}" for name, (_, words, _) in _COMMANDS.items()}
    parser = kind(
        prog="voroedge",
        description="Find the boundary of a decay chain's phase space from Voronoi cells.",
        epilog="examples:" + "".join(examples.values()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=version())
    commands = parser.add_subparsers(dest="command", required=True)
    for name, (summary, _, flags) in _COMMANDS.items():
        command = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=f"example:{examples[name]}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            argument_default=argparse.SUPPRESS,
            allow_abbrev=False,
        )
        _add(command, flags, _REQUIRED.get(name, ()))
        if name not in ("example", "study"):
            shared = dict(_EVENT_FILES)
            if name == "reach":
                del shared["--luminosity INVERSE_FB"]
            _add(command.add_argument_group("event files"), shared)
            _add(command.add_argument_group("text tables"), _TEXT_TABLES)
    return parser
