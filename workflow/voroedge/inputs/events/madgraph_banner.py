"""What MadGraph's banner, which heads its LHE and LHCO files, says of the cross section."""

import re

from voroedge.inputs.events.records import Run
from voroedge.inputs.events.text_formats import FORTRAN_EXPONENTS

_NUMBER = rb"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?)"
# MLM and FxFx set the first of these, and CKKW-L one of the others.
_MERGING = re.compile(rb"[ \t]*" + _NUMBER + rb"[ \t]*=[ \t]*(ickkw|ktdurham|ptlund)\b", re.I)
_RATE = re.compile(rb"(Matched )?Integrated weight \(pb\)[ \t]*:[ \t]*" + _NUMBER)
_LONGEST_SETTING = 200


def merging_doubt(banner: bytes) -> str:
    """Why the stated cross section is too large, if it is."""
    for name in re.finditer(rb"=[ \t]*(?:ickkw|ktdurham|ptlund)\b", banner, re.I):
        line = banner.rfind(b"\n", max(name.start() - _LONGEST_SETTING, 0), name.start()) + 1
        if (found := _MERGING.match(banner, line)) and _value(found[1]) > 0:
            return (
                f"it is a merged sample ({found[2].decode()} = {_value(found[1]):g}), and states "
                "the cross section from before the shower rejects what is counted twice"
            )
    return ""


def banner_run(banner: bytes) -> Run | None:
    rates = {bool(matched): _value(value) for matched, value in _RATE.findall(banner)}
    if True in rates:
        return Run(rates[True], 0, origin="the matched cross section in MadGraph's banner")
    if rates:
        return Run(rates[False], 0, origin="MadGraph's banner", doubt=merging_doubt(banner))
    return None


def _value(word: bytes) -> float:
    return float(word.translate(FORTRAN_EXPONENTS))
