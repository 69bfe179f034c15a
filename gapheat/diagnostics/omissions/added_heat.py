"""How far the temperatures of a run would move with heat that it leaves out.

The change follows the run's own equations, linearised, with that heat as its source.
That takes two linear solves for a steady state, and one for each kept field of a transient.
"""

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gapheat.pipeline.model import Model
from gapheat.pipeline.simulation import Outcome, Record
from gapheat_base.arrays import Array
from gapheat_base.errors import SolveError
from machine.duty import Cycle
from machine.losses import Load
from thermal.equilibrium import linearise
from thermal.linear import Linearised

type Readings = dict[str, float]

SOLVE_TOLERANCE = 1e-2  # the relative residual; a warning gives whole kelvins
_GOLDEN = (np.sqrt(5) - 1) / 2


def in_words(moves: Mapping[str, float], *, rising: bool = False) -> tuple[float, str]:
    """The size of the largest move, or rise, and a phrase for it and the winding's."""
    name = max(moves, key=lambda name: round(moves[name] if rising else abs(moves[name]), 1))
    told = [
        f"{_named(each)} by about {moves[each]:+z.0f} K"
        for each in dict.fromkeys([name, "winding_max_c"])
    ]
    return abs(moves[name]), " and ".join(told)


def _named(column: str) -> str:
    """A column of the history in words."""
    if column.startswith("probe_"):
        return f"probe {column.removeprefix('probe_').removesuffix('_c')!r}"
    part, _, kind = column.removesuffix("_c").rpartition("_")
    part = part.replace("winding_", "phase ")
    return f"{'the ' * (part[:5] != 'phase')}{part}'s {'peak' if kind == 'max' else kind}"


@dataclass(frozen=True)
class AddedHeat:
    """The field with some more loads, less that without."""

    model: Model
    loads: Callable[[Load, Array], tuple[Array, Array]]
    # Behind the terms on whose temperatures those loads depend.
    parts: Mapping[int, str] = dataclasses.field(default_factory=dict)
    capacities: Array | None = None  # that are added, per volume or area of each term
    exact: bool = False  # a steady state is solved anew, for a change that may be large

    def moves(self, outcome: Outcome, cycle: Cycle) -> dict[str, float]:
        """The largest change, with its sign, of each temperature in the history."""
        moves: dict[str, float] = {}
        for before, after in self._readings(outcome, cycle):
            for name, value in before.items():
                moves[name] = max(moves.get(name, 0.0), after[name] - value, key=abs)
        return moves

    def peak_move(self, outcome: Outcome, cycle: Cycle, part: str) -> float:
        """The change of a part's highest temperature over the run."""
        name = f"{part}_max_c"
        peaks = [(before[name], after[name]) for before, after in self._readings(outcome, cycle)]
        return float(np.diff(np.max(peaks, axis=0))[0])

    def _readings(self, outcome: Outcome, cycle: Cycle) -> Iterator[tuple[Readings, Readings]]:
        def read(field: Array) -> Readings:
            means = self.model.conduction.sample(field)[1]
            return self.model.read(replace(outcome.state, temperature=field, means=means))

        for start, change in self._through(outcome.record, cycle):
            yield read(start), read(start + change)

    def _steady(self, load: Load, start: Array) -> Array:
        """The change of a steady state."""

        def both(means: Array) -> tuple[Array, Array]:
            coefficient, drive = np.add(
                self.model.network.loads(load, means), self.loads(load, means)
            )
            return coefficient, drive

        if self.exact:
            with suppress(SolveError):
                return self.model.solver.steady(both, start).temperature - start
        return self._advanced(load, start, 0.0, 0 * start, 0.0)

    def _through(self, record: Record, cycle: Cycle) -> Iterator[tuple[Array, Array]]:
        """Kept fields, each with its change."""
        model, times = self.model, record.frame_times
        fields = [model.space.scatter(frame) for frame in record.frames]
        change, schedule = 0 * fields[0], model.prepared.schedule
        if len(fields) == 1 or schedule.initial == "steady" and not schedule.periodic:
            load = cycle.at(0.0) if len(fields) == 1 else model.prepared.losses.nominal()
            change = self._steady(load, fields[0])
            yield fields[0], change
        elif schedule.periodic and cycle is schedule.cycle:
            shift = self._shift(record, fields[0], times[0], times[-1])
            change = self._advanced(cycle.at(0.0), fields[0], shift, change, 0.0)
        for n in range(1, len(fields)):
            start, length = times[n - 1], times[n] - times[n - 1]
            middle = (fields[n - 1] + fields[n]) / 2
            # Loads are sampled unevenly, so as not to fall in step with a duty's period.
            load = cycle.at(start + length * (n * _GOLDEN % 1))
            shift = self._shift(record, middle, start, times[n])
            warming = fields[n] - fields[n - 1]
            change = self._advanced(load, middle, shift, change, 1 / length, warming)
            yield fields[n], change

    def _shift(self, record: Record, field: Array, start: float, end: float) -> Array:
        """How much warmer each wall's part is over a time, on average, than in a field."""
        model, history = self.model, record.history
        means, during = model.conduction.sample(field)[1], np.linspace(start, end, 499)
        shift = np.zeros(len(means))
        for index, part in self.parts.items():
            if part in model.groups:
                mean = np.interp(during, history["time_s"], history[f"{part}_mean_c"]).mean()
                shift[index] = mean - model.terms.mean(means, model.groups[part])
        return shift

    def _advanced(
        self,
        load: Load,
        field: Array,
        shift: Array | float,
        change: Array,
        rate: float,
        warming: Array | float = 0.0,
    ) -> Array:
        """One implicit step about a field; at a rate of zero, two of Newton's to a steady state."""
        model, conduction = self.model, self.model.conduction
        rows, means = conduction.sample(field)
        paths = linearise(partial(model.network.loads, load), means + shift)
        (change_rows, moved), added = conduction.sample(change), partial(self.loads, load)
        more_capacity = 0 * means if self.capacities is None else rate * self.capacities
        stored = conduction.terms(change_rows, -rate * conduction.capacities, 0 * means)
        if self.capacities is not None:
            lagging = conduction.sample(warming - change)[0]
            stored += conduction.terms(lagging, more_capacity, 0 * means)
        for _ in range(1 if rate else 2):
            at = means + shift + moved
            more = linearise(added, at)
            drive = added(at)[1] - more.coefficient * shift - more.coupling @ moved
            heat = stored + conduction.terms(rows, more.coefficient, drive)
            both = Linearised(
                paths.coefficient + more.coefficient + more_capacity, paths.coupling + more.coupling
            )
            found = model.solver.linear.sampled_solve(both, rate, heat, SOLVE_TOLERANCE)
            change, moved = found.temperature, found.means
        return change
