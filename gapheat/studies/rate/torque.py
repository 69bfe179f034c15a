"""Searching a loss map for the torque at which the winding reaches a limit."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from gapheat.pipeline.model import Model
from gapheat.results.study_summaries import ShortTime
from gapheat_base.errors import RunawayError, SolveError
from machine.duty import constant
from machine.losses import RPM, Losses
from machine.losses.model import TorqueMap
from thermal.equilibrium import State

STEADY_K, DRIVE_K, TIMED_K = 0.005, 0.05, 0.1  # how near to the limit a search ends
MAP_STEP, DRIVE_STEP = 1e-6, 1e-3  # or, where the losses jump, within this share of the torque
HOPELESS_K = 500.0  # this far above it, a transient is not followed further
SPEEDS = 5  # that are rated unless some are asked for
SHORT_TIMES_S = (60.0, 600.0)

type Limit = Literal["heat", "map"]
type Reading = Callable[[dict[str, float]], float]  # picks the temperature that is limited


@dataclass(frozen=True)
class TorqueRange:
    """The torques of one sign that a map has at one speed, by their size."""

    rpm: float
    sign: float
    low: float
    high: float
    start: float  # where a search begins
    accuracy: float = STEADY_K  # how near to the limit it ends, in a steady state
    step: float = MAP_STEP

    def starting_at(self, torque: float) -> "TorqueRange":
        """The same, for a search that begins at about that size."""
        size = abs(torque) or self.start
        return replace(self, start=self.high if size > 0.9 * self.high else size)


def torque_range(chart: TorqueMap, rpm: float, torque: float) -> TorqueRange:
    """For motoring, or for generating if `torque` is negative. Refuses a speed that has none."""
    sign = -1.0 if torque < 0 else 1.0
    low, high = sorted(sign * end for end in chart.span(rpm))
    if not chart.has_speed(rpm):
        raise chart.refusal("rate", rpm)
    if high <= 0:
        raise chart.refusal("rate", rpm, torque or chart.strongest)
    if chart.solves_points:
        return TorqueRange(
            rpm, sign, 0.0, high, min(chart.strongest, high / 2), DRIVE_K, DRIVE_STEP
        )
    return TorqueRange(rpm, sign, max(low, 0.0), high, high)


def spread_speeds(chart: TorqueMap, torque: float) -> list[float]:
    """Round speeds across a map, standstill aside."""
    slowest, fastest = chart.speeds
    even = np.linspace(max(slowest, fastest / (2 * SPEEDS)), fastest, SPEEDS)
    speeds = np.clip([float(f"{each:.2g}") for each in even[:-1]] + [fastest], slowest, fastest)
    sign = -1 if torque < 0 else 1
    return [rpm for rpm in speeds.tolist() if rpm and max(sign * t for t in chart.span(rpm)) > 0]


def continuous(
    model: Model, within: TorqueRange, reading: Reading, limit: float
) -> tuple[float, Limit, State]:
    """The greatest torque whose steady state is within the limit; zero if there is none."""
    losses, states = model.prepared.losses, dict[float, State]()

    def excess(size: float) -> float:
        guess = next((state.temperature for state in reversed(states.values())), None)
        try:
            states[size] = model.steady(losses.nominal(within.rpm * RPM, within.sign * size), guess)
        except RunawayError:
            if not size:
                raise
            return np.inf
        found = reading(model.read(states[size])) - limit
        task = f"rating at {within.rpm:g} rpm"
        model.job.progress(task, 1 / (1 + abs(found)), f"{within.sign * size:.4g} N m")
        return found

    size, by = _greatest(excess, within, model.case.primary_coolant_c - limit, within.accuracy)
    if size not in states:
        excess(size)
    return within.sign * size + 0.0, by, states[size]


def short_time(model: Model, within: TorqueRange, limit: float, duration: float) -> ShortTime:
    """The greatest torque that may last for a time, from the coolant's temperature."""
    losses, speed, coolant = model.prepared.losses, within.rpm * RPM, model.case.primary_coolant_c

    def excess(size: float) -> float:
        watts = {name: float(v[0]) for name, v in losses.mapped(speed, within.sign * size).items()}
        stepper, hottest = model.stepper(constant(losses, speed=speed, **watts)), -np.inf
        stepper.next_length, task = duration / 16, f"{duration:g} s at {within.rpm:g} rpm"
        for step in stepper.march(model.uniform(coolant), 0.0, np.array([duration])):
            model.job.progress(task, 0.5, f"{within.sign * size:.4g} N m")
            hottest = max(hottest, model.read(step.states[2])["winding_max_c"])
            if hottest > limit + HOPELESS_K:
                return np.inf
        return hottest - limit

    size, by = _greatest(excess, within, coolant - limit, TIMED_K)
    return {"duration_s": duration, "torque_nm": within.sign * size + 0.0, "limited_by": by}


def torque_for(losses: Losses, within: TorqueRange, copper: float) -> float | None:
    """The least torque with a DC copper loss, or the map's least. None beyond the map."""
    if losses.map and losses.map.solves_points:

        def excess(size: float) -> float:
            return losses.nominal(within.rpm * RPM, within.sign * size).copper / copper - 1

        size, by = _greatest(excess, within, -1.0, 1e-3)
        return within.sign * size if by == "heat" else None
    sizes = np.linspace(within.low, within.high, 2001)
    watts = np.maximum.accumulate(losses.mapped(within.rpm * RPM, within.sign * sizes)["copper"])
    if copper > watts[-1]:
        return None
    return within.sign * float(np.interp(copper, watts, sizes))


def _greatest(
    excess: Callable[[float], float], within: TorqueRange, unloaded: float, accuracy: float
) -> tuple[float, Limit]:
    """By secants in the torque's square, which bisection keeps clear of runaway.

    `unloaded` is a guess of the excess without torque.
    """
    tried, size, cool, hot = [(0.0, unloaded)], within.start, None, within.high
    edge_is_tried = False
    for _ in range(80):
        found = excess(size)
        if abs(found) < accuracy:
            return size, "heat"
        if found < 0 and size == within.high:
            return size, "map"
        if found > 0 and size == within.low:
            return 0.0, "heat"
        cool, hot = (size, hot) if found < 0 else (cool, size)
        edge_is_tried |= found > 0  # or something nearer is too hot already
        if edge_is_tried and cool is not None and hot - cool < within.step * hot:
            return cool, "heat"
        least = within.low if cool is None else cool
        square, size = size**2, (least + hot) / 2
        if np.isfinite(found) and found != tried[-1][1]:
            square_before, before = tried[-1]
            tried.append((square, found))
            aim = np.sqrt(max(square - found * (square - square_before) / (found - before), 0))
            size = float(aim) if least < aim < hot else size
            size = least if cool is None and aim <= least else size
            size = size if edge_is_tried or least < aim < hot else hot
        elif cool is None and hot - least < 1e-3 * within.high:
            size = least
    raise SolveError(f"no torque was found that gives the limit at {within.rpm:g} rpm")
