"""The cross section that the theory gives a point of a plane."""

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.simulation.processes.spectra import stated_cross_section

# From the LHC SUSY Cross Section Working Group, for decoupled gluinos or squarks. Its ten squarks
# are scaled to eight.
REFERENCE_ENERGY = 13000
_REFERENCE = Path(__file__).parents[1] / "data"
_COLUMNS = "mass", "cross_section", "error"


@dataclass(frozen=True)
class Theory:
    """source: the plane's `cross_section`. parents: of a simplified model. energy: in GeV."""

    source: str
    parents: str
    energy: float

    @property
    def origin(self) -> str:
        words = {
            "generator": "at leading order",
            "reference": "at NNLO+NNLL",
            "spectrum": "from the spectra's XSECTION blocks",
        }
        return words.get(self.source, f"from {Path(self.source).name}")

    def at(self, mass: float, spectrum: str) -> tuple[float | None, float]:
        """In pb, or None for the generator's own; and its relative error."""
        if self.source == "generator":
            return None, 0
        if self.source == "spectrum":
            return stated_cross_section(spectrum, self.energy), 0
        masses, values, errors = self._table
        if not masses[0] <= mass <= masses[-1]:
            reach = f"{masses[0]:g} to {masses[-1]:g} GeV"
            raise InputError(f"the cross sections {self.origin} cover {reach}, and not {mass:g}")
        # A cross section falls nearly as a power of the mass.
        value = math.exp(np.interp(math.log(mass), np.log(masses), np.log(values)))
        return value, float(np.interp(mass, masses, errors / values))

    @cached_property
    def _table(self) -> Floats:
        """(3, n): the masses, rising, with their cross sections and errors."""
        from voroedge.inputs.tables.reading import read_any_table

        path = Path(self.source).expanduser()
        if self.source == "reference":
            if not self.parents or self.energy != REFERENCE_ENERGY:
                own = f"the simplified models at a simulation.energy of {REFERENCE_ENERGY}"
                raise InputError(f"the reference cross sections are for {own}")
            path = _REFERENCE / f"{self.parents}_{REFERENCE_ENERGY}.csv"
        if not path.is_file():
            raise InputError(f"{path} is neither a file nor generator, reference or spectrum")
        table = read_any_table(path)
        names = [table.find(k) or table.find(k.replace("_", " ")) for k in _COLUMNS]
        # A third column of another name may be meant for the error.
        if not (names[0] and names[1] and (names[2] or len(table.frame.columns) == 2)):
            own = "mass in GeV, cross_section in pb and any error in pb"
            raise InputError(f"{path}: its columns must be {own}; not {', '.join(table.frame)}")
        none = np.zeros(len(table.frame))
        found = np.array([table.coordinates(name) if name else none for name in names])
        is_new = ~table.frame[names[0]].duplicated().to_numpy()
        is_fit = (found[0] > 0) & (found[1] > found[2]) & (found[2] >= 0) & is_new
        if not (len(is_fit) and is_fit.all()):
            place = table.place(int(is_fit.argmin())) if len(is_fit) else "every line"
            cause = "needs a mass of its own above 0, and a cross section above its error"
            raise InputError(f"{path}, {place}: {cause}")
        return np.asarray(found[:, found[0].argsort()])
