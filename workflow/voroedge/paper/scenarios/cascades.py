"""The cascade decay: alone, over a uniform background, and folded over ttbar."""

import logging
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.core.errors import InputError
from voroedge.kinematics.cascade import AXES, FOLDED_AXES, Cascade, fold, sheets
from voroedge.kinematics.phase_space import sample_slice
from voroedge.paper.scenarios.base import Scenario
from voroedge.voronoi.box import Box

if TYPE_CHECKING:
    from voroedge.inputs.points.points import Points


class CascadeScenario(Scenario):
    @property
    def cascade(self) -> Cascade:
        return Cascade(*self.settings["masses"])

    @property
    def box(self) -> Box:
        return Box(np.zeros(3), np.full(3, self.settings["box_size"], float))

    @property
    def masses_from(self) -> str:
        """Where the boundary's masses came from, for the figures that draw it."""
        if "signal" in self.sources:
            return str(self.sources["signal"].attrs.get("masses_from", "the config"))
        return "the config, with which the signal was sampled"

    def points_of(self, rows: pd.DataFrame) -> "Points":
        # At the top, the readers would slow the start of most jobs.
        from voroedge.inputs.points.load import load_points

        return load_points(rows, columns=self.axes, box=self.box.corners)


class Samosa(CascadeScenario):
    """Signal alone, in the unit-normalised variables xi."""

    axes = ("xi_12", "xi_23", "xi_13")

    @property
    def box(self) -> Box:
        return Box.cube(0, 1, 3)

    def sample(self, rng: np.random.Generator, index: int) -> pd.DataFrame:
        return self._components(self.cascade.sample(self.settings["events"], rng), rng)

    def sample_slices(self, rng: np.random.Generator) -> pd.DataFrame:
        """Events drawn directly on each plane of fixed xi_13."""
        count = self.settings["slice_events"]
        points = [sample_slice(self.cascade, level, count, rng) for level in self.slice_levels]
        table = self._components(np.vstack(points), rng)
        return table.assign(level=np.repeat(self.slice_levels, count))

    def _components(self, points: Floats, rng: np.random.Generator) -> pd.DataFrame:
        # Of a density 1/sqrt(q), the constant term 1 is the share sqrt(q).
        q = self.cascade.q(points)
        is_flat = rng.random(len(q)) ** 2 < q
        return self.table(points / self.cascade.endpoints, q=q, is_flat=is_flat)

    def side(self, points: Floats) -> Bools:
        return self.cascade.contains(points * self.cascade.endpoints)


class Susy(CascadeScenario):
    """Signal over a uniform background, with the near and far leptons known."""

    axes = AXES

    @property
    def signal_events(self) -> int:
        return self.signal_events_in(self.cascade.volume)

    def sample(self, rng: np.random.Generator, index: int) -> pd.DataFrame:
        background = self.box.sample(self.settings["background_events"], rng)
        if "signal" in self.sources:
            rows, count = self.sources["signal"], self.signal_events
            signal = self.take(rows, index * count, count)[list(AXES)].to_numpy()
        else:
            signal = self.cascade.sample(self.signal_events, rng)
        points = np.vstack([signal, background])
        table = self.table(points, is_signal=np.arange(len(points)) < len(signal))
        table.attrs = {"masses_from": self.masses_from}
        return table

    def usable(self, rows: pd.DataFrame) -> tuple[Bools, Bools]:
        """Which rows show a cascade within the box, and which of those the boundary encloses."""
        in_box, inside = np.zeros((2, len(rows)), bool)
        if (shown := rows["m2_jl_near"].notna().to_numpy()).any():
            points = self.points_of(rows[shown])
            in_box[shown], inside[shown] = points.inside, self.side(points.values)
        return in_box, inside

    def take(self, rows: pd.DataFrame, start: int, count: int) -> pd.DataFrame:
        in_box, inside = self.usable(rows)
        if inside.sum() < start + count:
            raise InputError(
                f"{rows.attrs['files']}: {inside.sum():,} signal events lie inside the boundary, "
                f"but rho {self.rho:g} needs {start + count:,}"
            )
        return rows[in_box & _stretch(inside, start, count)]

    def side(self, points: Floats) -> Bools:
        return self.cascade.contains(points)


def _stretch(inside: Bools, start: int, count: int) -> Bools:
    """The consecutive rows that hold `count` inside rows after the first `start` such rows."""
    before: Ints = np.cumsum(inside) - inside
    return np.asarray((before >= start) & (before < start + count))


def _warned(note: str) -> str:
    logging.getLogger(__name__).warning("scenario ttbar: %s", note)
    return note


class Ttbar(CascadeScenario):
    """Signal over dileptonic ttbar, folded. One experiment, as large as the sources allow."""

    axes = FOLDED_AXES

    def side(self, points: Floats) -> Ints:
        return sheets(self.cascade, points)

    def sample(self, rng: np.random.Generator, index: int) -> pd.DataFrame:
        asked = self.settings["background_events"]
        background = self._read("ttbar")[:asked]
        notes = [f"{name}: {n}" for name, one in self.sources.items() for n in one.attrs["notes"]]
        # For each start of the background, from no row to all: its rows inside the region.
        inside = np.append(0, np.cumsum(background.pop("inside").to_numpy()))
        is_read = "signal" in self.sources
        if not inside.any():
            fault = "no ttbar row lies in the signal's allowed region, so rho is undefined"
            if is_read or self.rho < 2:
                raise InputError(f"{self.sources['ttbar'].attrs['files']}: {fault}")
            # A compressed spectrum's region is tiny, and must not stop the rest of the study.
            notes.append(_warned(f"{fault}; the signal is sized for one such row"))
            inside += 1
        needed = np.rint((self.rho - 1) * inside).astype(np.int64)
        signal = self._read("signal") if is_read else self._sampled(int(needed[-1]), rng)
        signal_inside = signal.pop("inside").to_numpy()
        size = int(np.searchsorted(needed, signal_inside.sum(), side="right")) - 1
        if not inside[size]:
            raise InputError(
                f"{self.sources['signal'].attrs['files']}: {signal_inside.sum()} signal rows lie "
                f"in the allowed region, too few for rho {self.rho:g}"
            )
        signal = signal[_stretch(signal_inside, 0, int(needed[size]))]
        if size < asked:
            short = "signal" if size < len(background) else "ttbar"
            note = f"scaled down from {asked:,} to {size:,} background rows"
            notes.append(_warned(f"{note}: the {short} source has too few events"))
        parts = [signal.assign(is_signal=True), background[:size].assign(is_signal=False)]
        table = pd.concat(parts, ignore_index=True)
        taken = int(signal.index[-1]) + 1 if len(signal) else 0
        table.attrs = {"notes": notes, "signal_rows_taken": taken, "masses_from": self.masses_from}
        return table

    def _sampled(self, count: int, rng: np.random.Generator) -> pd.DataFrame:
        squares = self.cascade.sample(count, rng)
        points = fold(squares)
        return self._labelled(points, squares[:, 0], squares[:, 2])[self.box.contains(points)]

    def _read(self, name: str) -> pd.DataFrame:
        """The source's rows within the box, still indexed by their place in it."""
        rows = self.sources[name]
        points, (near, far) = self.points_of(rows), rows[["m2_jl_near", "m2_jl_far"]].to_numpy().T
        return self._labelled(points.values, near, far)[points.inside]

    def _labelled(self, points: Floats, near: Floats, far: Floats) -> pd.DataFrame:
        return self.table(points, inside=self.side(points) > 0, m2_jl_near=near, m2_jl_far=far)
