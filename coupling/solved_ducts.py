"""The operating point of a ventilated machine, from solved flows.

The network of ducts gives the first guess, and the shape of the machine's curve. Each solved flow
corrects that curve. Flows are in m3/s of the air as it enters, and speeds in rad/s.
"""

from collections.abc import Callable, Sequence

import numpy as np

from coupling.duct_network import AirFlow, DuctNetwork, vent_resistance
from coupling.flow_table import OperatingPoint
from machine.case.schema import Case
from machine.gapflow import GapFlow
from machine.geometry.section import Section

MOST_SOLVES = 4  # at one speed
FLOW_TOLERANCE = 0.05  # between the last flow solved and the operating point
# No smaller flow is solved than this part of the tips' speed, through the narrowest place.
LEAST_SPEED = 0.01
LOSS_SCALES = (0.5, 5.0)  # the bounds of the solved pressure losses, over the network's


class SolvedDucts:
    """What drives the air of a case whose flow is solved."""

    def __init__(self, case: Case, section: Section) -> None:
        assert case.ventilation
        self.given = case.ventilation.derived(pressure_loss_scale=1.0)
        self.network = DuctNetwork(case.derived(ventilation=self.given), section)
        self.section = section

    def passage_speed(self, flow: float) -> float:
        """The mean speed of a flow along the stack."""
        return abs(flow) / self.network.stack_area

    def through_speed(self, flow: float) -> float:
        """The same as an angular speed at the mid-gap circle."""
        return self.passage_speed(flow) / (self.section.rotor_radius + self.section.gap / 2)

    def vent_losses(self, flow: float, expansion: float = 1.0) -> float:
        """In Pa: what a solved flow's static pressure drop lacks of that between still air.

        The vents lose as in the network. A solved flow has already paid for the speed at which it
        leaves, with `expansion` times its volume, but was given that at which it enters.
        """
        if not flow:  # the vents may be shut
            return 0.0
        first, last = self.network.vents[:: -1 if flow < 0 else 1]
        losses = vent_resistance(first) + expansion * (vent_resistance(last) - 1 / last.area**2)
        return float(self.network.entering.density / 2 * losses * flow**2)

    def find(
        self, speed: float, solve: Callable[[float], GapFlow]
    ) -> tuple[OperatingPoint, GapFlow]:
        """The operating point, and the last flow solved. `solve` takes a flow rate."""
        network, guess = self.network, self.network.at(speed)
        is_given = self.given.flow_m3_h is not None
        if not (guess.flow or (network.narrowest_area and speed and not is_given)):
            return OperatingPoint(speed, 0.0, 0.0), solve(0.0)
        least = LEAST_SPEED * speed * self.section.rotor_radius * network.narrowest_area
        flow, tried, halved = guess.flow, list[tuple[float, float]](), False
        for _ in range(MOST_SOLVES):
            # Three digits let neighbouring cases share their flows in the cache.
            rate = flow if is_given else float(f"{np.copysign(max(abs(flow), least), flow):.3g}")
            solved = solve(rate)
            inside = network.entering.density * solved.pressure_drop
            needed = float(np.sign(rate)) * (inside + self.vent_losses(rate))
            tried.append((network.loss(speed, rate), needed))
            scale = _loss_scale(tried, guess.pumping)
            pumping = scale * tried[-1][0] - needed
            flow = network.at(speed, scale=scale, pumping=pumping).flow
            error = abs(flow / rate - 1) * (max(abs(flow), abs(rate)) > 1.01 * least)
            point = OperatingPoint(speed, flow, error, scale, pumping)
            if error < FLOW_TOLERANCE:
                break
            # A rotor pumps harder as the flow falls, so try less air once before the other way.
            if flow * rate < 0 and not halved:
                flow, halved = rate / 2, True
        return point, solved

    def at(self, points: Sequence[OperatingPoint], speed: float, expansion: float) -> AirFlow:
        """The flow at any speed, where the air inside has `expansion` times its entering volume.

        The network is corrected as at the nearest `points`. A given flow and a fan thus have one
        curve of the machine.
        """
        speeds, _, _, scales, pumpings = np.transpose(points)
        nearest = float(np.clip(speed, speeds[0], speeds[-1]))
        pumping = np.interp(nearest**2, speeds**2, pumpings)
        pumping *= (speed / nearest) ** 2 if nearest else 1.0
        scale = float(np.interp(speed, speeds, scales))
        return self.network.at(speed, expansion, float(pumping), scale=scale)


def _loss_scale(tried: Sequence[tuple[float, float]], pumping: float) -> float:
    """The solved losses over the network's, from pairs of the latter and the pressure needed."""
    (before, needed_before), (loss, needed) = [(0.0, -pumping), *tried][-2:]
    slope = (needed - needed_before) / (loss - before) if loss != before else 1.0
    return float(np.clip(slope, *LOSS_SCALES))
