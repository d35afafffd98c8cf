"""The tables of an analysis as text, which the report and the LaTeX file both show."""

from collections.abc import Iterator, Mapping
from typing import Any

from voroedge.analysis.results import Answer, Results
from voroedge.analysis.settings import DATA
from voroedge.core.summaries import Summary, rounded, two_digits, with_error
from voroedge.questions.masses.result import with_errors

_FLAVORS = {"same_flavor": "same flavour", "different_flavor": "different flavour"}
_PROJECTED = "m1", "m2_minus_m4", "m_ll_max"


def summary_tables(results: Results) -> dict[str, Summary]:
    """By a label. Those without rows are left out."""
    found = {
        "regions": _regions(results),
        "significance": _significance(results),
        "masses": _masses(results),
    }
    found |= {"limits": _limits(results), "reach": _reach(results), "plane": _plane(results)}
    return {label: one for label, one in found.items() if one.rows}


def kinds_of_yield(samples: list[Answer]) -> dict[str, str]:
    """Each key, in words. Only a pair `l l` has flavours."""
    return {"selected": "all kinds"} if any("selected" in one for one in samples) else _FLAVORS


def region_tables(results: Results, region: str) -> dict[str, Summary]:
    samples = (answer := results.of("yields")[region])["samples"]
    kinds = kinds_of_yield(samples)
    rows = [[one["name"], *(_yield(one, kind) for kind in kinds)] for one in samples]
    steps = dict.fromkeys(
        step
        for one in sorted(samples, key=lambda k: -len(k["cut_flow"]))
        for step in one["cut_flow"]
    )
    weighted = [
        [
            step,
            *(
                rounded(k["weighted_cut_flow"][step]) if step in k["cut_flow"] else "-"
                for k in samples
            ),
        ]
        for step in steps
        if "total" in answer
    ]
    heading = ["step", *(one["name"] for one in samples)]
    flow = [[step, *(f"{one['cut_flow'].get(step, '-')}" for one in samples)] for step in steps]
    note = "A simulated sample is scaled to the luminosity, and has the error of its statistics."
    cuts = dict.fromkeys(cut for one in samples for cut in one.get("object_cuts", []))
    of_objects = f" The leptons and jets first pass: {'; '.join(cuts)}." * bool(cuts)
    found = {
        f"background-{region}": _background(region, answer),
        f"yields-{region}": Summary(
            f"Events of each sample in the region {region}",
            rows,
            ["sample", *kinds.values()],
            note,
        ),
        f"weighted-cut-flow-{region}": Summary(
            f"Weighted cut flow of the region {region}",
            weighted,
            heading,
            "These are events at the luminosity, before any control region has normalised them.",
        ),
        f"cut-flow-{region}": Summary(
            f"Cut flow of the region {region}",
            flow,
            heading,
            f"These are numbers of entries, without their weights.{of_objects}",
        ),
    }
    return {label: one for label, one in found.items() if one.rows}


def _background(region: str, answer: Answer) -> Summary:
    """With a row for each of the user's bins."""
    if not (total := answer.get("total")):
        return Summary("", [])
    has_data, rows = total["observed"] is not None, []
    if bins := answer["bins"]:
        parts, seen = bins["expected"].values(), bins["observed"] or bins["labels"]
        for place, (label, count) in enumerate(zip(bins["labels"], seen, strict=True)):
            own = [one[place] for one in parts]
            rows.append((label, count, own, sum(own), bins["error"][place]))
    rows.append(
        ("all", total["observed"], [*total["parts"].values()], total["expected"], total["error"])
    )
    cells = [
        [
            label,
            *map(rounded, own),
            with_error(expected, error),
            *[rounded(count) if has_data else ""] * has_data,
        ]
        for label, count, own, expected, error in rows
    ]
    heading = [
        ", ".join(bins["names"]) if bins else "",
        *total["parts"],
        "background",
        *["data"] * has_data,
    ]
    note = "; ".join(answer["notes"])
    return Summary(
        f"The background in the region {region}",
        cells,
        heading,
        note[:1].upper() + note[1:] + "." * bool(note),
    )


def _regions(results: Results) -> Summary:
    rows = [
        [
            name,
            one["role"],
            "-" if one["observed"] is None else rounded(one["observed"]),
            with_error(one["expected"], one["error"]) if one["is_whole"] else "-",
            "-" if one["z"] is None else f"{one['z']:z.1f}",
        ]
        for name, one in results.totals.items()
    ]
    note = (
        "Each region is one count, with the background as the control regions have normalised it."
    )
    return Summary(
        "All regions", rows, ["region", "role", "observed", "background", "local z"], note
    )


def normalisation_table(samples: list[Answer]) -> Summary:
    """A row for each process of each sample."""
    rows = [
        [
            sample["name"],
            f"{one['cross_section_pb']:.4g}, from {one['origin']}",
            f"{one['sum_of_weights']:.6g}, from {one['sum_origin']}",
            one["scale_factors"] or "-",
        ]
        for sample in samples
        for one in {one["process"]: one for one in sample.get("cross_sections", [])}.values()
    ]
    heading = ["sample", "cross section in pb", "summed weights", "scale factors"]
    note = "A k-factor is included in both the cross section and the weights."
    return Summary("Normalisation of the simulation", rows, heading, note)


def _yield(sample: Answer, flavor: str) -> str:
    own = sample[flavor]
    return with_error(own["events"], own["error"] * (sample["role"] != DATA))


def _significance(results: Results) -> Summary:
    rows = []
    for region, one in results.of("significance").items():
        z = "-" if one["z"] is None else f"{'>= ' * one['is_bound']}{one['z']:z.1f}"
        total = one["total"]
        counts = (
            [rounded(total["observed"]), with_error(total["expected"], total["error"])]
            if total
            else []
        )
        rows.append([region, *(counts or ["-", "-"]), z])
    note = (
        "The events are all that no mask hides, in any bin or none. z is global within each region."
    )
    return Summary(
        "The search for an excess", rows, ["region", "observed", "background", "z"], note
    )


def _masses(results: Results) -> Summary:
    fits = {region: one for region, one in results.of("masses").items() if one["intervals"]}

    def shown(interval: Any) -> str:
        return with_errors(interval) if interval and interval["value"] is not None else "-"

    names: Answer = next((one["intervals"] for one in fits.values()), {})
    rows = [[name, *(shown(one["intervals"][name]) for one in fits.values())] for name in names]
    decays = ["decay", *(one["topology"].replace("_", "-") for one in fits.values())]
    note = "The intervals are at 68%, with the systematic errors."
    return Summary("Masses in GeV", rows + [decays] * bool(rows), ["region", *fits], note)


def _limit_cells(row: Mapping[Any, Any], has_data: bool) -> list[str]:
    if not isinstance(row["region"], str):
        return ["-"] * (4 + has_data)
    interval = {"value": row["expected"], "low_68": row["expected_minus_1"]}
    expected = with_errors(interval | {"high_68": row["expected_plus_1"]})
    if row["expected_plus_1"] < 1.001 * row["expected_minus_1"]:  # No event is expected.
        expected = f"{row['expected']:.3g}"
    own = [row["region"], rounded(row["signal_events"]), f"{row['cross_section']:.3g}"]
    return [*own, *[f"{row['observed']:.3g}"] * has_data, expected]


def _limit_heading(has_data: bool) -> list[str]:
    return ["region", "signal events", "cross section", *["observed"] * has_data, "expected"]


def _limits(results: Results) -> Summary:
    has_data = results.analysis.has_data
    limits = (row for name in results.signals for row in results.limits(name))
    rows = [[row["signal"], *_limit_cells(row, has_data)] for row in limits]
    title = "Upper limits on the cross section at 95% CL, in pb"
    return Summary(title, rows, ["signal", *_limit_heading(has_data)])


def _plane(results: Results) -> Summary:
    has_data, points = results.analysis.has_data, results.analysis.points
    rows = [
        [
            ", ".join(f"{mass:g}" for mass in point.request.get("masses", (point.x, point.y))),
            *_limit_cells(row, has_data),
        ]
        for point, row in zip(points.values(), results.plane.to_dict("records"), strict=True)
    ]
    title = "Upper limits in pb over the plane, each from its best expected region"
    note = f"The signal is {results.analysis.plane.title}." if points else ""
    return Summary(title, rows, ["masses in GeV", *_limit_heading(has_data)], note)


def _reach(results: Results) -> Summary:
    rows = [
        [name, region, *cells]
        for name in results.signals
        for region, answer in results.of("reach", name).items()
        for cells in _reach_cells(answer)
    ]
    heading = ["signal", "region", "1/fb", "z", "limit in pb", *_PROJECTED]
    note = "z is that of the known signal. The last three columns are the fit's errors in GeV."
    return Summary("Expected reach", rows, heading, note)


def _reach_cells(answer: Answer) -> Iterator[list[str]]:
    keys = "luminosities", "z", "z_error", "limit_pb", "mass_errors"
    for luminosity, z, error, limit, errors in zip(*map(answer.__getitem__, keys), strict=True):
        own = [(errors or {}).get(name) for name in _PROJECTED]
        widths = [f"{two_digits(one):g}" if one else "-" for one in own]
        yield [f"{luminosity:g}", f"{z:z.1f} +- {error:.1f}", f"{limit:.2g}", *widths]
