"""From the bins to the limit, in numbers and in words."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import chdtrc

from voroedge.core.errors import warn
from voroedge.core.summaries import rounded, two_digits
from voroedge.model.grid import Grid
from voroedge.model.histograms import DRELL_YAN, SYMMETRIC
from voroedge.questions.limit.nuisances import nuisance_table
from voroedge.questions.limit.question import Binned, Question
from voroedge.questions.limit.result import Limit
from voroedge.stats.cls import (
    Scan,
    asymptotic_log_cls,
    asymptotic_scan,
    discovery_z,
    foreseen_bands,
    foreseen_toy_data,
    free_fit,
    toy_scan,
)
from voroedge.stats.goodness import POOR_FIT
from voroedge.stats.histfactory import HistFactory

TOYS = 4000
_CLEAR_EXCESS = 3
_CURVE_POINTS = 24


def expected_scan(binned: Binned, toys: int, seed: int, advance: Callable[[], object]) -> Scan:
    """Its curves are the five bands."""
    model, share = binned.likelihood, binned.counted_share
    events = binned.foreseen.events
    if not toys:
        return Scan(events, foreseen_bands(model, binned.is_tested, binned.foreseen), share)
    scan = Scan(events, binned.foreseen.log_cls[:, 1:], share)
    data = foreseen_toy_data(model, binned.is_tested, binned.priors, seed)
    return toy_scan(model, data, scan, toys, seed, advance)


def limit_of(
    question: Question, binned: Binned, toys: int | None, advance: Callable[[], object]
) -> Limit:
    """toys: how many; 0 for the asymptotic formulae, and None for whichever holds."""
    toys = TOYS * binned.needs_toys if toys is None else toys
    model, seed = binned.likelihood, question.model.seed
    selected, rate = question.selected, question.loaded.cross_section
    asymptotic, bands = (
        asymptotic_scan(model, model.data),
        expected_scan(binned, toys, seed, advance),
    )
    seen = Scan(asymptotic.events, asymptotic.log_cls[:, :1], binned.counted_share)
    seen = toy_scan(model, model.data[None], seen, toys, seed, advance) if toys else seen
    observed, expected = float(seen.limits[0]), sorted(bands.limits.tolist())
    # With no rate of its own, a signal near the limit makes the most useful workspace.
    events = selected if rate else two_digits(expected[2])
    of_pyhf = np.exp(asymptotic_log_cls(model, model.data, np.array([events]))[0]).tolist()
    sizes = np.geomspace(
        min(observed, expected[0]) / 5, 1.3 * max(observed, expected[-1]), _CURVE_POINTS
    )
    sizes = np.union1d(sizes, [observed, *expected])
    cls = seen.at(np.array([events]))[0, 0] if events < seen.events[-1] else of_pyhf[0]
    fields: dict[str, Any] = {"observed": observed, "expected": expected, "signal_events": events}
    fields |= {"cls": float(cls), "cls_asymptotic": of_pyhf[0], "cls_expected": of_pyhf[1:]}
    fields["asymptotic"] = {
        "observed": float(asymptotic.limits[0]),
        "expected": asymptotic.limits[1:].tolist(),
    }
    fields["scan"] = {
        "events": sizes.tolist(),
        "observed": seen.at(sizes)[:, 0].tolist(),
        "expected": bands.at(sizes).T.tolist(),
    }
    fields |= {"z": discovery_z(model, model.data), "goodness_of_fit": _goodness(model)}
    fields |= {"bins": _bins(binned), "nuisances": nuisance_table(model, observed)}
    fields |= {"method": "toys" if toys else "asymptotic", "toys": toys}
    fields["axes"] = list(dict.fromkeys(name for one in binned.bins for name in one.names))
    fields["tested_share"] = float(binned.signal_shares.sum())
    if rate:
        fields |= {"cross_section_pb": rate, "excluded": selected > observed}
        fields["observed_pb"], *fields["expected_pb"] = (
            rate * one / selected for one in (observed, *expected)
        )
    chosen, doubts = question.backgrounds[0], _doubts(fields, question, binned)
    if void := next((one.cause for one in chosen.doubts if one.voids == "any excess"), ""):
        doubts = [void, *(one for one in doubts if "an excess" not in one)]
    for doubt in doubts:
        warn(f"{chosen.events.data.source}: {doubt}")
    background = chosen.background
    notes = (
        background.notes
        if len(binned.tested) == 1
        else [f"it combines {', '.join(question.regions)}"]
    )
    message = "; but ".join(["; ".join([*_sentences(fields), *notes]), *doubts])
    result = Limit(**fields, **background.facts, background=background.name, message=message)
    object.__setattr__(result, "_workspace", binned.workspace(events, 5 * sizes[-1]))
    object.__setattr__(result, "_bins", dict(zip(question.regions, binned.bins, strict=True)))
    return result


def _goodness(model: HistFactory) -> float | None:
    """Against a perfect fit, with the signal free."""
    if (freedom := len(model.data) - len(model.start)) < 1:
        return None
    return float(chdtrc(freedom + 0.5, free_fit(model, model.data[None], model.start[None])[1][0]))


def _bins(binned: Binned) -> dict[str, Any]:
    """The background as the other events predict it, before any fit to these."""

    def joined(parts: list[Any]) -> list[float]:
        own = (np.zeros(len(k.observed)) + one for k, one in zip(regions, parts, strict=True))
        return np.concatenate(list(own)).tolist()  # type: ignore[no-any-return]

    regions, predicted = binned.tested, [one.predicted() for one in binned.tested]
    parts = {
        k: joined([one.from_control.get(k, 0) for one in predicted]) for k in (SYMMETRIC, DRELL_YAN)
    }
    parts = {k: one for k, one in parts.items() if any(k in own.from_control for own in predicted)}
    names = dict.fromkeys(name for one in predicted for name in one.samples)
    parts |= (
        {"simulated": joined([sum(one.samples.values()) for one in predicted])} if names else {}
    )
    has_control = all(one.control is not None for one in regions)
    return {
        "region": [one.name for one in regions for _ in one.observed],
        "edges": [
            one.as_numbers()["edges"] if isinstance(one, Grid) else None for one in binned.bins
        ],
        "observed": joined([one.observed for one in regions]),
        "control": joined([one.control for one in regions]) if has_control else None,
        "background": parts,
        "samples": {k: joined([one.samples.get(k, 0) for one in predicted]) for k in names},
        "background_error": joined([one.error for one in predicted]),
        "signal_share": binned.signal_shares.tolist(),
    }


def _sentences(fields: dict[str, Any]) -> list[str]:
    def limits(observed: float, expected: list[float], unit: str) -> str:
        low, middle, high = map(rounded, expected[1:4])
        return f"{rounded(observed)} {unit} (expected {middle}, within 1 sigma {low} to {high})"

    in_events = limits(fields["observed"], fields["expected"], "selected events")
    found = [f"at 95% CL the signal has under {in_events}"]
    if rate := fields.get("cross_section_pb"):
        verdict = "excluded" if fields["excluded"] else "not excluded"
        found.append(f"that is {limits(fields['observed_pb'], fields['expected_pb'], 'pb')}")
        found.append(
            f"its own {rate:.3g} pb, or {rounded(fields['signal_events'])} events, are {verdict}"
        )
    count = len(fields["bins"]["observed"])
    method = f"{fields['toys']:,} toys" if fields["toys"] else "the asymptotic formulae"
    bins = f"{count} bins in ({', '.join(fields['axes'])})" if count > 1 else "one bin"
    return [*found, f"from {bins} and {method}"]


def _doubts(fields: dict[str, Any], question: Question, binned: Binned) -> list[str]:
    doubts, goodness = [], fields["goodness_of_fit"]
    if fields["z"] > _CLEAR_EXCESS:
        doubts.append(f"the data have an excess like this signal, of local z = {fields['z']:.1f}")
    if goodness is not None and goodness < POOR_FIT:
        doubts.append(
            f"the background and this signal describe the bins badly (p = {goodness:.1g}), so the "
            "limit may be wrong"
        )
    if fields["observed"] < 0.9 * fields["expected"][0]:
        doubts.append("the data fall short of the background by more than 2 sigma")
    doubts += question.doubts(binned)
    if not fields["toys"] and binned.needs_toys:
        doubts.append("with so few events the asymptotic limit may be up to a fifth too strong")
    if not np.isclose(unit := binned.tested[0].unit, 1, rtol=0.05):
        doubts.append(
            f"the data's events have weights of about {unit:.3g}, so this is the limit of those "
            "events and no projection. `reach` gives one"
        )
    return doubts
