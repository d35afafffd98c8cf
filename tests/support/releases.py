"""The pinned releases, and how today's results are held against those that they stored."""

import json
from fnmatch import fnmatchcase

from scipy.special import ndtri

from support.study import ROOT

# The oldest first.
RELEASES = [ROOT / "tests" / "releases" / name for name in ("3d9c55d", "aaa2584", "aed6a01")]

# Where we break the promise. CHANGELOG.md must name each, with its upgrade step.
REMOVED_FIELDS = {"Significance": ["z_extrapolated", "largest_cluster"]}
CHANGED_DEFAULTS = {"significance": {"background": ("'smooth'", "None")}}
CHANGED_DEFAULTS["tag"] = {"tagger": ("'rsd'", "None")}  # That is still rsd, but for other chains.
MADE_BY_KEYWORD = ["Significance"]
# Their methods have been corrected since, so only the fields and the types must hold.
OTHER_NUMBERS = "3d9c55d", "aaa2584"
# The last release masked more of its flavour control. Of its results with one, these must hold to
# a tenth, and the rest by their types.
_HEADLINES = {
    "Significance": ["z", "total/observed", "total/expected"],
    "Limit": ["observed", "observed_pb", "signal_events", "is_excluded", "tested_share"],
    "Reach": ["z/*", "signal_events/*", "limit_events/*"],
    "Fit": ["masses/*", "signal_events", "z"],
}
# Its fit of events had another model of the jets. That one's nuisance parameters are gone, and its
# masses must hold to two of their errors.
_OF_THE_JETS = "nuisances/*"
# Their lengths and their order follow the bins.
_OF_THE_BINS = "workspace/*/*/*/*", "limited_by/*/*", "curve/*/*", "histograms/*/*"

_WORDS = "message", "test", "masked/*/where", "version", "made_by/version"
# The names of the rules, and the hash of their code.
_INTERNAL = "made_by/settings"
_PROBABILITIES = "p_value", "goodness_of_fit", "cls*", "scan/observed/*", "scan/expected/*"

# A limit is a root that is found to 0.1%, once by the release and once today. The fits of the
# bins and of the background are more precise than that.
_RELATIVE, _ABSOLUTE, _SIGMAS = 2e-3, 1e-4, 0.02
# The fits of the masses stop once a step promises less than 0.01 in ln L, which is 0.14 errors
# from the minimum. Along the mass scale they stop at 0.15.
_OF_AN_ERROR, _ERRORS_CHANGE, _LOG_L = 0.2, 0.05, 0.15


def read(path):
    return json.loads(path.read_text())


def differences(stored, today, result, numbers=True, has_control=False):
    """A line for each field, at any depth, that is gone or has another type or value.

    result: the name of its class, if it has one. numbers: False leaves the values out.
    """
    removed = REMOVED_FIELDS.get(result, [])
    new = dict(_fields(today))
    headlines = _HEADLINES.get(result) if has_control else None
    for path, old in _fields(stored):
        if path.split("/")[0] in removed or path.startswith(f"{_INTERNAL}/"):
            continue
        if result != "Fit" and _matches(path, *_OF_THE_BINS):
            continue
        if (
            headlines
            and result == "Fit"
            and _matches(path, _OF_THE_JETS)
            and "jet_scale" not in path
        ):
            continue
        if path.startswith("warnings") or (not numbers and old is None):
            continue
        if path not in new:
            yield f"{path} is gone"
        elif type(old) is not type(new[path]):
            yield f"{path} was {old!r:.60}, and is {new[path]!r:.60}"
        elif numbers and headlines:
            if _matches(path, *headlines) and not _is_near(path, old, new[path], stored):
                yield f"{path} was {old!r}, and is {new[path]!r}"
        elif numbers and not _agree(path, old, new[path], stored, result):
            yield f"{path} was {old!r:.200}, and is {new[path]!r:.200}"


def _fields(value, path=""):
    """Every part by its path. Nuisance parameters go by name, since their order is by a number."""
    if isinstance(value, list):
        value = {(one["name"] if path == "nuisances/" else n): one for n, one in enumerate(value)}
    for key, part in value.items() if isinstance(value, dict) else ():
        yield f"{path}{key}", part
        yield from _fields(part, f"{path}{key}/")


def _matches(path, *patterns):
    return any(fnmatchcase(path, one) for one in patterns)


def _is_near(path, old, new, stored):
    if path.startswith("masses/"):
        return abs(new - old) <= 2 * stored["errors"][int(path.removeprefix("masses/"))]
    return isinstance(old, list | dict) or old == new or abs(new - old) <= 0.1 * abs(old)


def _agree(path, old, new, stored, result):
    if isinstance(old, dict) or _matches(path, *_WORDS):
        return True
    if isinstance(old, list):
        return len(old) == len(new)
    if not isinstance(old, float) or old == new:
        return old == new
    if _matches(path, *_PROBABILITIES):
        return abs(ndtri(old) - ndtri(new)) <= _precision_in_sigmas(stored, result)
    own = _PRECISIONS[result](path, abs(old), stored) if result in _PRECISIONS else None
    return abs(old - new) <= (own or _RELATIVE * abs(old) + _ABSOLUTE)


def _precision_in_sigmas(stored, result):
    if result == "Fit":
        return _OF_AN_ERROR
    # Other pseudo-experiments would do as well. A bound and a boundary quote no error for them.
    return 3 * (stored.get("z_error") or _SIGMAS) if result == "Significance" else _SIGMAS


def _of_a_significance(path, size, stored):
    return {"z": _precision_in_sigmas(stored, "Significance"), "z_error": size / 2}.get(path)


def _of_a_fit(path, size, stored):
    def error(quantity):
        interval = stored["intervals"][quantity]
        return (interval["high_68"] - interval["low_68"]) / 2

    match path.split("/"):
        case ["masses", place]:
            return _OF_AN_ERROR * stored["errors"][int(place)]
        case ["intervals", quantity, _]:
            return _OF_AN_ERROR * error(quantity)
        case ["profile", quantity, "values", _]:
            # They reach beyond 3 sigma, where the likelihood may be much flatter.
            return _OF_AN_ERROR * max(error(quantity), abs(size - _value(stored, quantity)) / 3)
        case ["signal_events" | "signal_fraction" as name]:
            return _OF_AN_ERROR * stored[f"{name}_error"]
        case ["errors", _] | ["signal_events_error" | "signal_fraction_error"]:
            return _ERRORS_CHANGE * size
        case ["covariance", row, column]:
            return 2 * _ERRORS_CHANGE * stored["errors"][int(row)] * stored["errors"][int(column)]
        case ["log_likelihood_gain" | "topology_gain"]:
            return _LOG_L
        case ["profile", _, "minus_2_log_l", _]:
            return 2 * _LOG_L
        case ["z"] | ["nuisances", _, "pull"]:
            return _OF_AN_ERROR
        case ["nuisances", _, "error"]:
            return _ERRORS_CHANGE
        case ["nuisances", _, "impacts", quantity]:
            return _OF_AN_ERROR * (size + _ERRORS_CHANGE * error(quantity))
        case ["histograms", _, "expected" | "error", *_] | ["drell_yan_events"]:
            return _OF_AN_ERROR * max(size, 1) ** 0.5
    return None


def _value(stored, quantity):
    return stored["intervals"][quantity]["value"]


_PRECISIONS = {"Significance": _of_a_significance, "Fit": _of_a_fit}
