"""Time stepping by TR-BDF2: second order, L-stable, with Hosea and Shampine's error estimate.

For M dT/dt = F, with d = `DIAGONAL` and w = `OUTER`:

    M (T1 - T0) = dt d (F0 + F1)            the trapezoidal rule, to t + 2 d dt
    M (T2 - T0) = dt (w F0 + w F1 + d F2)   a backward difference, to t + dt

(Hosea and Shampine, Applied Numerical Mathematics 20, 1996; second-hand.)
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from gapheat_base import limits
from gapheat_base.arrays import Array
from gapheat_base.errors import SolveError
from thermal.equilibrium import Equilibrium, NotConverged, State

type TimedLoads = Callable[[float, Array], tuple[Array, Array]]

# The method's Runge-Kutta tableau: its diagonal d = 1 - sqrt(2) / 2, and its last row (w, w, d).
DIAGONAL = 1 - np.sqrt(0.5)
OUTER = np.sqrt(2) / 4
WEIGHTS = np.array([OUTER, OUTER, DIAGONAL])
# Less the weights of the embedded third-order formula.
_ERROR = WEIGHTS - np.array([1 - OUTER, 3 * OUTER + 1, DIAGONAL]) / 3
# A stage is solved until its imbalance is this part of the heat flow, per kelvin of tolerance.
STAGE_TOLERANCE = 2e-3


@dataclass(frozen=True)
class Step:
    """One time step. `WEIGHTS` integrates anything known at its three stages."""

    end: float
    length: float
    times: Array  # of the stages, just inside the step so that a change of load is on one side
    states: tuple[State, State, State]
    error: float
    storing: float  # watts at the end, from the change of heat content

    def interpolate(self, values: Array, times: Array | float) -> Array:
        """The parabola through a value (or a row of them) at each stage, at times in the step."""
        coefficients = np.linalg.solve(np.vander([0, 2 * DIAGONAL, 1]), values)
        return np.asarray(
            np.vander(1 + (np.atleast_1d(times) - self.end) / self.length, 3) @ coefficients
        )


class Stepper:
    """Advances a temperature field."""

    def __init__(
        self,
        solver: Equilibrium,
        loads: TimedLoads,
        tolerance: float,
        source: Callable[[float], Array | float] = lambda time: 0.0,
        longest: float = np.inf,
    ) -> None:
        """`tolerance` is the error allowed in a step, in kelvin; `source` adds nodal heat."""
        self.solver, self.loads, self.tolerance, self.source = solver, loads, tolerance, source
        self.next_length, self.longest = 0.0, longest

    def step(self, temperature: Array | State, start: float, length: float) -> Step:
        """One step of a given length, whatever its error."""
        solver, model, rate = self.solver, self.solver.model, 1 / (DIAGONAL * length)
        times = start + length * np.array([1e-7, 2 * DIAGONAL, 1 - 1e-7])
        loads = [partial(self.loads, time) for time in times]
        extra = [self.source(time) for time in times]
        accuracy = STAGE_TOLERANCE * min(self.tolerance, 0.05)
        first = solver.state(temperature, loads[0])
        heat = first.heat + extra[0]
        known = rate * first.content + heat + extra[1]
        second = solver.solve(loads[1], first, rate, known, accuracy)
        change = second.content - first.content
        known = rate * (first.content + OUTER / DIAGONAL * change) + extra[2]
        guess = first.plus(1 / (2 * DIAGONAL), second.plus(-1, first))
        third = solver.solve(loads[2], guess, rate, known, accuracy)

        states = (first, second, third)
        slopes = [heat, rate * change - heat, rate * third.content - known + extra[2]]
        linear = solver.linear
        error = linear.rough_solve(_ERROR @ slopes / DIAGONAL) if linear.kept else 0 * heat
        heat_content = [model.capacities * model.sizes @ state.means for state in states]
        return Step(
            end=start + length,
            length=length,
            times=times,
            states=states,
            error=model.comm.allreduce(float(np.abs(error).max(initial=0)), max),
            storing=rate
            * (
                heat_content[2]
                - heat_content[0]
                - OUTER / DIAGONAL * (heat_content[1] - heat_content[0])
            ),
        )

    def march(
        self, temperature: Array | State, start: float, stops: Array, longest: float = np.inf
    ) -> Iterator[Step]:
        """Steps within the tolerance that land on each of `stops`.

        Lengths are an interval divided by a power of two, so that factorisations recur.
        """
        longest = min(longest, self.longest)
        limits.check(
            len(stops) + (stops[-1] - start) / longest,
            limits.TIME_STEPS,
            "time steps",
            "shorten solve.duration_s or raise solve.max_step_s",
        )
        time, wanted_length = start, self.next_length or min(stops[0] - start, 1e3) / 128
        for begin, stop in zip([0.0, *stops], stops, strict=False):
            span = stop - begin
            slack = 64 * np.spacing(stop)  # the round-off of a time late in a long run
            while time < stop - max(1e-10 * span, slack):
                length = span / 2 ** max(
                    0, np.ceil(np.log2(span / min(wanted_length, longest)) - 1e-9)
                )
                while abs(math.remainder(time - begin, length)) > max(1e-4 * length, slack):
                    length /= 2
                if length < 1e-10 * span:
                    raise SolveError(f"the time step collapsed at {time:g} s")
                try:
                    step = self.step(temperature, time, length)
                except NotConverged:
                    wanted_length = length / 4
                    continue
                factor = 0.9 * (self.tolerance / max(step.error, 1e-30)) ** (1 / 3)
                if step.error > self.tolerance:
                    wanted_length = length * max(min(factor, 0.5), 0.1)
                    continue
                self.next_length = wanted_length = max(
                    length * min(max(factor, 1), 4), min(wanted_length, length * factor)
                )
                time, temperature = step.end, step.states[2]
                yield step
            time = stop
