"""Any chain as a spectrum, so that Pythia makes pairs of its first particle and decays them.

That particle is a sparticle of the charge and colour that the chain needs. The others that decay
are new scalars, so every decay follows phase space.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations, product
from typing import Any

import numpy as np

from voroedge.core.errors import InputError
from voroedge.inputs.events.records import GeneratorRecord
from voroedge.kinematics.chain import Chain
from voroedge.kinematics.notation import RESONANCES, Particle, parsed_chain

Codes = Mapping[Particle, int]
"""Of the visible particles."""

_INVISIBLE, _GLUINO, _FIRST_NEW = 1000022, 1000021, 7000000
LIGHT_SQUARKS = tuple(base + quark for base in (1000000, 2000000) for quark in (1, 2, 3, 4))
_SPARTICLES = (
    *(base + one for base in (1000000, 2000000) for one in (*range(1, 7), 11, 13, 15)),
    *(1000000 + one for one in (12, 14, 16, 21, 23, 24, 25, 35, 37)),
)
_CODES = {"j": (1, 2), "b": (5,), "l": (11, 13), "e": (11,), "mu": (13,), "ta": (15,), "a": (22,)}
_CHARGES = {1: -1, 2: 2, 3: -1, 4: 2, 5: -1, 6: 2, 11: -3, 13: -3, 15: -3}  # In thirds.
_WIDTHS, _WIDTH = {"z": 2.4952, "w": 2.085, "h": 0.004}, 0.1
_OUT_OF_REACH = 1e5
_UNMIXED = {"NMIX": 4, "UMIX": 2, "VMIX": 2, "STOPMIX": 2, "SBOTMIX": 2, "STAUMIX": 2}


def pair_card(request: Mapping[str, Any]) -> list[str]:
    codes = ",".join(map(str, _ways(parsed_chain(request["chain"]))))
    return ["SUSY:all = on", f"SUSY:idVecA = {codes}", f"SUSY:idVecB = {codes}"]


def pair_spectrum(request: Mapping[str, Any]) -> str:
    """In the SUSY Les Houches Accord."""
    chain, share = Chain(request["chain"], request["masses"]), request["branching_ratio"]
    first = parsed_chain(chain.notation)
    ways = _ways(first)
    known = RESONANCES | dict(zip((one.name for one in first.new), chain.masses, strict=True))
    masses = dict.fromkeys(_SPARTICLES, _OUT_OF_REACH) | dict.fromkeys(ways, chain.masses[0])
    masses[_INVISIBLE], numbers, decays = chain.masses[-1], list[str](), list[str]()
    for sparticle, own in ways.items():
        channels = [(1 - share, _direct(sparticle))] * (share < 1)
        for visible in own:
            codes = {**visible, first.new[-1]: _INVISIBLE}
            inner = [one for one in first.family() if one.products and one != first]
            codes |= {one: _FIRST_NEW + len(masses) + k for k, one in enumerate(inner)}
            for one in inner:
                masses[codes[one]] = known[one.name]
                numbers += _quantum_numbers(codes[one], *_charges(one, visible))
                channel = decay_line(1, [codes[k] for k in one.products])
                decays += [f"DECAY {codes[one]} {_WIDTHS.get(one.name, _WIDTH)}", channel]
            channels.append((share / len(own), [codes[one] for one in first.products]))
        decays += [f"DECAY {sparticle} {_WIDTH}", *(decay_line(*one) for one in channels)]
    return spectrum_text(masses, decays, numbers)


def spectrum_text(
    masses: Mapping[int, float], decays: Sequence[str], numbers: Sequence[str] = ()
) -> str:
    """Nothing mixes, and the other sparticles are out of reach. numbers: of new particles."""
    masses = dict.fromkeys(_SPARTICLES, _OUT_OF_REACH) | dict(masses)
    lines = ["BLOCK MODSEL", " 1 0", "BLOCK MINPAR", " 3 10", "BLOCK ALPHA", " -0.1"]
    lines += ["BLOCK HMIX", f" 1 {_OUT_OF_REACH}", " 2 10", " 3 246", f" 4 {_OUT_OF_REACH**2}"]
    for name, size in _UNMIXED.items():
        lines += [f"BLOCK {name}", *(f" {one} {one} 1" for one in range(1, size + 1))]
    lines += [*numbers, "BLOCK MASS", *(f" {code} {mass}" for code, mass in masses.items())]
    return "\n".join([*lines, *decays, f"DECAY {_INVISIBLE} 0", ""])


def decay_line(share: float, codes: Sequence[int]) -> str:
    return f" {share:.8g} {len(codes)} {' '.join(map(str, codes))}"


def _quantum_numbers(code: int, charge: int, colour: int) -> list[str]:
    entries = charge, 1, 3 * colour or 1, 1
    heading = f"BLOCK QNUMBERS {code} # new{code} new{code}bar"
    return [heading, *(f" {place} {one}" for place, one in enumerate(entries, 1))]


def _direct(sparticle: int) -> list[int]:
    """What it decays to if not to the chain. A stop is too light for a top."""
    partner = sparticle % 100
    return [*([1, -1] if sparticle == _GLUINO else [4 if partner == 6 else partner]), _INVISIBLE]


def _charges(particle: Particle, codes: Codes) -> tuple[int, int]:
    """The electric one in thirds, and the quarks less the antiquarks."""
    own = [(abs(codes[one]), int(np.sign(codes[one]))) for one in particle.visible]
    return sum(s * _CHARGES.get(k, 0) for k, s in own), sum(s for k, s in own if k < 7)


def _ways(first: Particle) -> dict[int, list[Codes]]:
    """For each sparticle that stands for the first particle, the ways in which it decays."""
    names = [one.name for one in first.visible]
    heavy = (1000005, 1000006) if "b" in names and "j" not in names else LIGHT_SQUARKS
    gluino = [_GLUINO] * any(one.name in ("j", "b") for one in first.products)
    for sparticles in heavy, gluino, [1000015], [1000016], [1000005, 1000006]:
        if found := {k: own for k in sparticles if (own := list(_decays(first, k)))}:
            return found if len(sparticles) > 2 else dict([next(iter(found.items()))])
    raise InputError("no choice of its particles' charges and colours lets this chain decay")


def _decays(first: Particle, sparticle: int) -> Iterator[Codes]:
    """With the least charge on the way; for electrons and for muons, and a gluino's conjugates."""
    partner = sparticle % 100
    wanted = _CHARGES.get(partner, 0), int(partner < 7)

    def is_possible(codes: Codes) -> bool:
        inner = [(one.name, *_charges(one, codes)) for one in first.family() if one.products]
        return inner[0][1:] == wanted and all(
            (abs(charge), colour) == (3 * (name == "w"), 0)
            if name in RESONANCES
            else abs(colour) < 2
            for name, charge, colour in inner
        )

    for flavor in _CODES["l"] if any(one.name == "l" for one in first.visible) else (0,):
        plain = [(flavor,) if one.name == "l" else _CODES[one.name] for one in first.visible]
        signed = ({k * sign for k in own for sign in (1, -1)} - {-22} for own in plain)
        every = (
            dict(zip(first.visible, one, strict=True)) for one in product(*map(sorted, signed))
        )
        if fitting := list(filter(is_possible, every)):
            best = min(fitting, key=lambda own: sum(abs(_charges(k, own)[0]) for k in first.new))
            yield best
            if sparticle == _GLUINO:
                yield {one: code if code == 22 else -code for one, code in best.items()}


def places_in_chain(record: GeneratorRecord, chain: str) -> dict[int, str]:
    """Each visible particle of a whole chain, by its index: its name and its place, as in `l_2`."""
    first, codes = parsed_chain(chain), np.abs(record.pid)
    order = np.argsort(record.mother, kind="stable")
    starts = np.searchsorted(record.mother[order], np.arange(len(order) + 1))

    def matched(index: int, particle: Particle) -> dict[int, str] | None:
        if particle.name in _CODES:
            name = f"{particle.name}_{first.visible.index(particle) + 1}"
            return {index: name} if codes[index] in _CODES[particle.name] else None
        daughters = order[starts[index] : starts[index + 1]].tolist()
        if codes[index] < min(_SPARTICLES) or len(daughters) != len(particle.products):
            return None
        for own in permutations(daughters):
            parts = list(map(matched, own, particle.products))
            if None not in parts:
                return {key: name for part in parts if part for key, name in part.items()}
        return None

    produced = np.flatnonzero(np.isin(codes, _SPARTICLES)).tolist()
    return {key: name for one in produced for key, name in (matched(one, first) or {}).items()}
