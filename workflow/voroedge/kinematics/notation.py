"""A decay chain as one line of text, in MadGraph's notation."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from voroedge.core.errors import InputError
from voroedge.kinematics.constants import HIGGS_MASS, W_MASS, Z_MASS

VISIBLE = "j", "b", "l", "e", "mu", "ta", "a"
RESONANCES = {"z": Z_MASS, "w": W_MASS, "h": HIGGS_MASS}
_MOST_CHARACTERS = 400
_NAME = re.compile(r"([A-Za-z]\w*)[-+~]?", re.ASCII)
_ALLOWED = (
    "A chain is steps such as `X1 > j X2, X2 > z X3, z > l l`, each with two or three bodies. It "
    f"has three or four of the visible {', '.join(VISIBLE)}; any of {', '.join(RESONANCES)}; and "
    "new particles of any other name, of which the last is invisible"
)


@dataclass(frozen=True)
class Particle:
    """name: without its charge. place: in the text, from 0. products: none if it does not decay."""

    name: str
    place: int
    products: tuple["Particle", ...] = ()

    @property
    def is_new(self) -> bool:
        return self.name not in (*VISIBLE, *RESONANCES)

    def family(self) -> Iterator["Particle"]:
        """Itself and all that it decays to, with each step's new particle last."""
        yield self
        for product in sorted(self.products, key=lambda one: one.is_new):
            yield from product.family()

    @property
    def visible(self) -> list["Particle"]:
        return [one for one in self.family() if one.name in VISIBLE]

    @property
    def new(self) -> list["Particle"]:
        """The heaviest first."""
        return [one for one in self.family() if one.is_new]


def parsed_chain(text: str) -> Particle:
    """Its first particle. Brackets only repeat what the names say, so they are passed over."""
    if not isinstance(text, str) or len(text) > _MOST_CHARACTERS:
        raise InputError(f"a chain must be a text of at most {_MOST_CHARACTERS} characters")
    steps = [_step(text, found) for found in re.finditer(r"(?:^|(?<=,))[^,]*", text)]
    first, waiting = steps[0], steps[1:]
    if not first.is_new:
        raise _fault(text, first.place, f"it must start with a new particle, not {first.name}")
    first = _with_decays(text, first, waiting)
    for step in waiting:
        raise _fault(text, step.place, f"no other step leaves a {step.name} to decay")
    names = [one.name for one in first.new]
    for one in (one for number, one in enumerate(first.new) if one.name in names[:number]):
        raise _fault(text, one.place, f"{one.name} is in the chain already")
    if not 3 <= len(first.visible) <= 4:
        raise _fault(text, first.place, f"it has {len(first.visible)} visible particles")
    return first


def _step(text: str, found: re.Match[str]) -> Particle:
    words = list(re.compile(r">|[^\s()>]+").finditer(text, found.start(), found.end()))
    if [word[0] == ">" for word in words] not in ([0, 1, 0, 0], [0, 1, 0, 0, 0]):
        place = words[0].start() if words else found.start()
        raise _fault(text, place, "this is no step with one `>` and two or three bodies")
    particles = []
    for word in words[:1] + words[2:]:
        if not (name := _NAME.fullmatch(word[0])):
            raise _fault(text, word.start(), f"{word[0]} is no particle's name")
        # New particles are often called A, B, C, D and E.
        is_known = name[1].lower() in (*VISIBLE, *RESONANCES) and name[1] not in ("A", "B", "E")
        particles.append(Particle(name[1].lower() if is_known else name[1], word.start()))
    parent, *products = particles
    if parent.name in VISIBLE:
        raise _fault(text, parent.place, f"{parent.name} is visible, and does not decay")
    new = [one for one in products if one.is_new]
    if len(new) > parent.is_new:
        listed = " and ".join(one.name for one in new)
        raise _fault(text, new[0].place, f"with {listed} unknown, two particles would be invisible")
    if len(new) < parent.is_new:
        raise _fault(text, parent.place, f"{parent.name} must leave a new particle")
    return Particle(parent.name, parent.place, tuple(products))


def _with_decays(text: str, step: Particle, waiting: list[Particle]) -> Particle:
    """Each product takes the first of the waiting steps that has its name."""
    products = []
    for product in step.products:
        if own := next((one for one in waiting if one.name == product.name), None):
            waiting.remove(own)
        elif product.name in RESONANCES:
            raise _fault(text, product.place, f"this {product.name} needs a step of its own")
        products.append(_with_decays(text, own, waiting) if own else product)
    return Particle(step.name, step.place, tuple(products))


def _fault(text: str, place: int, cause: str) -> InputError:
    return InputError(f"the chain {text!r}, at character {place + 1}: {cause}. {_ALLOWED}")
