"""What an analysis has found, in plain words."""

import math
from collections.abc import Iterator

from voroedge.analysis.results import Answer, Results
from voroedge.analysis.settings import DATA
from voroedge.core.summaries import two_digits, with_error
from voroedge.questions.masses.result import with_errors

_DISCOVERY, _EVIDENCE = 5, 3


def verdict_of(results: Results, has_warnings: bool = True) -> list[str]:
    """In paragraphs, the most important first. has_warnings: whether those are shown below it."""
    if results.analysis.has_data:
        found = [*_of_the_excess(results), *_of_the_masses(results)]
    elif results.analysis.settings.get("blind"):
        closed = (
            "Its signal regions stay closed"
            if results.analysis.with_role(DATA)
            else "No data were read"
        )
        found = [f"This analysis is blind. {closed}, so every result is an expected one."]
    else:
        found = ["This analysis has no data, so every result is an expected one."]
    found += [_of_a_signal(results, name) for name in results.signals]
    found += [_of_the_plane(results)] if results.analysis.points else []
    found += _of_the_other_regions(results)
    if has_warnings and (count := len(set(results.doubts()))):
        found.append(f"Read the {count} warning{'s' * (count > 1)} below before you quote this.")
    return found


def _of_the_excess(results: Results) -> Iterator[str]:
    undecided = {
        k: one["undecided"] for k, one in results.of("significance").items() if one.get("undecided")
    }
    for region, cause in undecided.items():
        yield f"The region {region} gives no verdict, since {cause}."
    if (largest := results.largest_excess()) is None:
        yield from ["No region could be tested for an excess."] * (not undecided)
        return
    (region, answer, z), start = largest, "Elsewhere the data" if undecided else "The data"
    if answer["z"] < 0:
        yield f"{start} show no excess: in every signal region z is below 0."
        return
    words = "no significant excess" if z < _EVIDENCE else "evidence of an excess"
    words = words if z < _DISCOVERY else f"an excess of over {_DISCOVERY} sigma"
    own = f"z {'is at least' if answer['is_bound'] else '='} {answer['z']:.1f}"
    yield f"{start} show {words}. The largest is in the region {region}, where {own}." + (
        " It looks like Drell-Yan, and so may be no new physics." * answer["like_drell_yan"]
    )
    if (count := sum(one["z"] is not None for one in results.of("significance").values())) > 1:
        yield (
            f"That z allows for every place in its region, but {count} regions were searched, and "
            f"each is a further chance of a fluctuation. With the p-value multiplied by {count}, z "
            f"is {'below 0' if z < 0 else f'{z:.1f}'}. If the regions share events, that errs on "
            "the safe side."
        )


def _of_the_other_regions(results: Results) -> Iterator[str]:
    analysis = results.analysis
    for one in (one for one in results.control_fit if one["samples"] and analysis.with_role(DATA)):
        factor = with_error(one["value"], one["error"])
        yield f"The control regions multiply {' and '.join(one['samples'])} by {factor}."
    for name, total in results.totals.items():
        stated = analysis.settings["regions"][name] or {}
        if total["role"] == "validation" and "role" not in stated:
            yield (
                f"The region {name} cannot be a signal region, since its leptons differ in "
                "flavour. It is shown as a validation region, and is not searched."
            )
        if total["role"] == "control" and name not in analysis.controls:
            yield f"No background names the control region {name}, so it normalises nothing."
        if not total["is_whole"]:
            yield f"The model has only a part of the background in {name}, so it is not compared."
        elif total["role"] != "signal" and abs(total["z"] or 0) > _EVIDENCE:
            yield (
                f"The background misses the data of the {total['role']} region {name} by "
                f"{abs(total['z']):.1f} sigma, so do not trust the results above."
            )


def _of_the_masses(results: Results) -> Iterator[str]:
    def width(answer: Answer) -> tuple[float, ...]:
        own = filter(None, map(answer["intervals"].get, ("m1", "m_ll_max")))
        return tuple((one["high_68"] or math.inf) - one["low_68"] for one in own)

    if not (fits := {k: one for k, one in results.of("masses").items() if one["intervals"]}):
        largest = results.largest_excess()
        yield from ["The fit measures no masses."] * bool(largest and largest[2] > _EVIDENCE)
        return
    answer = fits[region := min(fits, key=lambda name: width(fits[name]))]
    known = {k: one for k, one in answer["intervals"].items() if one and one["value"] is not None}
    masses = ", ".join(f"{k} = {with_errors(one)}" for k, one in known.items() if "minus" not in k)
    decay = {"undecided": " It cannot tell a two-body from a three-body decay.", "stated": ""}.get(
        answer["topology"], f" The decay is a {answer['topology'].replace('_', '-')} one."
    )
    yield f"The fit is most precise in the region {region}: {masses} GeV.{decay}"


def _of_a_signal(results: Results, name: str) -> str:
    if (best := results.best_limit(name)) is None:
        return f"No region gives a limit on the signal {name}."
    own, expected = f"{best['cross_section']:.3g} pb", f"{best['expected']:.3g} pb"
    if results.analysis.has_data:
        verdict = "excluded" if best["observed"] < best["cross_section"] else "not excluded"
        return (
            f"The signal {name}, of {own}, is {verdict} at 95% CL. Its cross section is below "
            f"{best['observed']:.3g} pb, where {expected} were expected. That is from the region "
            f"{best['region']}, whose expected limit is the best."
        )
    region, reach = max(results.of("reach", name).items(), key=lambda item: item[1]["z"][0])
    needed = reach["discovery_luminosity"]
    discovery = f", and 5 sigma takes {two_digits(needed):g}/fb" if needed else ""
    limits = {"systematics": "The systematic errors", "simulation": "The size of the simulation"}
    causes = "".join(
        f" {limits[one]} may set this." for one in reach["limited_by"][0] if one in limits
    )
    return (
        f"With {reach['luminosities'][0]:g}/fb the signal {name}, of {own}, would give z = "
        f"{reach['z'][0]:.1f} in the region {region}{discovery}. Without it, the limit would be "
        f"{expected}, from the region {best['region']}.{causes}"
    )


def _of_the_plane(results: Results) -> str:
    plane = results.plane
    observed, expected = (
        (plane[k] < plane["cross_section"]).sum() for k in ("observed", "expected")
    )
    start = f"Of the plane's {len(plane)} points,"
    if not results.analysis.has_data:
        return f"{start} {expected} are expected to be excluded at 95% CL."
    return f"{start} {observed} are excluded at 95% CL, where {expected} were expected to be."
