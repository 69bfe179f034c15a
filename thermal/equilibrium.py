"""Newton's method for the temperatures at which all heat balances."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from gapheat_base.arrays import Array
from gapheat_base.deferred import PETSc
from gapheat_base.errors import RunawayError, SolveError
from gapheat_base.ranks import total
from thermal.conduction import Conduction, Sampled
from thermal.linear import Linearised, LinearSolver

# From each term's mean temperature to its (coefficient, drive); see `thermal.conduction`.
type Loads = Callable[[Array], tuple[Array, Array]]

MAX_ITERATIONS = 60
MAX_CHANGE = 400.0  # kelvin in one iteration, or as much again as the temperature itself
STEADY_TOLERANCE = 1e-7  # of the heat that flows
LINEAR_SHARE = 0.5  # of the imbalance allowed; the rest is for what the linearisation misses
DIFFERENCE_STEP_K = 1e-3  # small against any temperature difference, large against round-off
# The search for a stable state ends after so many solves, or where no material would survive.
MOST_FROZEN_SOLVES, RUNAWAY_C = 8, 2000.0


class NotConverged(SolveError):
    """Newton's method did not bring the heat into balance."""


@dataclass(frozen=True)
class State(Sampled):
    """A temperature field with what follows from it."""

    heat: Array  # net, into each unknown
    content: Array  # the capacity matrix times the temperature


def linearise(loads: Loads, means: Array) -> Linearised:
    """The terms' response to their mean temperatures, by finite differences."""
    coefficient, drive = loads(means)
    coupling = np.empty((len(means), len(means)))
    for index, step in enumerate(DIFFERENCE_STEP_K * np.eye(len(means))):
        c, d = loads(means + step)
        coupling[:, index] = (d - drive - (c - coefficient) * means) / DIFFERENCE_STEP_K
    return Linearised(coefficient, coupling)


class Equilibrium:
    """Solves  rate * capacity * T - net heat(T) = known."""

    def __init__(self, model: Conduction) -> None:
        self.model, self.linear = model, LinearSolver(model)
        self.coupling: Array | None = None  # kept for as long as it converges quickly
        diagonal = model.stiffness.getDiagonal()
        self._total_stiffness = diagonal.sum()
        diagonal.destroy()

    def close(self) -> None:
        """Free the matrices now. Collective; the garbage collector is not."""
        self.linear.close()
        self.model.stiffness.destroy()
        self.model.stack.destroy()
        PETSc.garbage_cleanup(self.model.comm)

    def state(self, temperature: Array | Sampled, loads: Loads) -> State:
        """The state of a field under given loads. A sampled one needs no new products."""
        return self._evaluate(temperature, loads)[0]

    def solve(
        self,
        loads: Loads,
        guess: Array | Sampled,
        rate: float,
        known: Array | float,
        tolerance: float,
    ) -> State:
        """The state whose imbalance, summed over the unknowns, is `tolerance` of the heat flow."""
        model, temperature, last = self.model, guess, np.inf
        for _ in range(MAX_ITERATIONS):
            state, coefficient, flow = self._evaluate(temperature, loads)
            residual = known + state.heat - rate * state.content
            error, stored = total(model.comm, np.abs([residual, state.heat]).sum(1))
            size = np.abs(coefficient + rate * model.capacities) @ model.sizes
            size += self._total_stiffness
            target = tolerance * max(flow, stored * (rate > 0))
            # No imbalance can be smaller than the round-off of its terms.
            target += 2e-14 * size * max(np.abs(state.means).max(), 1)
            if error <= target:
                return state
            if not np.isfinite(error):
                break
            if self.coupling is None or error > 0.1 * last or (not rate and last == np.inf):
                self.coupling = linearise(loads, state.means).coupling
            terms, last = Linearised(coefficient, self.coupling), error
            wanted = float(np.clip(LINEAR_SHARE * target / error, 1e-5, 0.1))
            change = self.linear.sampled_solve(terms, rate, residual, wanted)
            largest = model.comm.allreduce(float(np.abs(change.temperature).max(initial=0)), max)
            limit = max(MAX_CHANGE, float(np.abs(state.means).max()))
            temperature = state.plus(limit / max(largest, limit), change)
        raise NotConverged("the temperatures did not converge: the heat could not be balanced")

    def steady(self, loads: Loads, guess: Array, source: Array | float = 0.0) -> State:
        """The stable steady state. Raises RunawayError if there is none."""
        means = self.model.sample(guess)[1]
        if (loads(means)[0] >= 0).all():
            return self.solve(loads, guess, 0, source, STEADY_TOLERANCE)
        # A loss that grows with temperature. Holding it at its last value converges from below
        # if there is a stable state; Newton's method alone could also find an unstable one.
        for _ in range(MOST_FROZEN_SOLVES):
            frozen = self.solve(_with_frozen_losses(loads, means), guess, 0, source, 1e-4)
            guess, means = frozen.temperature, frozen.means
            if self._stable(loads, means):
                with suppress(NotConverged):
                    state = self.solve(loads, guess, 0, source, STEADY_TOLERANCE)
                    if self._stable(loads, state.means):
                        return state
            if means.max() > RUNAWAY_C:
                break
        raise RunawayError(
            "thermal runaway: the copper loss rises with temperature faster than the cooling can "
            "remove it, so there is no steady state; lower the current or improve the cooling"
        )

    def _stable(self, loads: Loads, means: Array) -> bool:
        """Whether extra heat in the terms that feed on temperature makes nothing colder."""
        terms = linearise(loads, means)
        feeding = terms.coefficient < 0
        rhs = self.model.terms(0.0, 0 * means, -terms.coefficient * feeding)
        rise = self.linear.solve(terms, 0, rhs, 1e-6)
        # Beyond the stability limit the response swings both ways, though its mean may be positive.
        low, high = (self.model.comm.allreduce(f(rise.tolist() or [0]), f) for f in (min, max))
        return bool(low > -0.02 * high)

    def _evaluate(self, field: Array | Sampled, loads: Loads) -> tuple[State, Array, float]:
        model = self.model
        if not isinstance(field, Sampled):
            field = model.sampled(field)
        rows, means = field.rows, field.means
        if isinstance(field, State):
            content = field.content
        else:
            content = model.terms(rows, -model.capacities, 0 * means)
        coefficient, drive = loads(means)
        heat = model.terms(rows, coefficient, drive) - field.conducted
        state = State(field.temperature, rows, means, field.conducted, heat, content)
        return state, coefficient, float(np.abs(drive - coefficient * means) @ model.sizes)


def _with_frozen_losses(loads: Loads, at: Array) -> Loads:
    """The loads, with each loss that grows with temperature kept at its value `at` some means."""

    def frozen(means: Array) -> tuple[Array, Array]:
        coefficient, drive = loads(means)
        return np.maximum(coefficient, 0), drive - np.minimum(coefficient, 0) * at

    return frozen
