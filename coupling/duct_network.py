"""How much air flows through a ventilated machine, and by which ducts.

The air passes a vent, an end space, the stack's ducts side by side, the other end space and the
other vent. Flows are in m3/s of the air as it enters, and speeds in rad/s.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from coupling.correlations import passages
from coupling.fan import HOUR_S, fan_pressure, fan_speed_ratio
from gapheat_base.arrays import Array
from machine import fluids
from machine.case.cooling import EndCavity
from machine.case.schema import Case
from machine.geometry.ducts import Duct, end_space, stack_ducts
from machine.geometry.section import Section
from machine.geometry.vents import Vent, build_vents

# The curves are tabulated at these air speeds in m/s: so closely that the pressure is good to 1e-4.
_AIR_SPEEDS = np.append(0, np.geomspace(1e-3, 1e3, 800))


class AirFlow(NamedTuple):
    """An operating point. What is negative goes from the outlet to the inlet."""

    flow: float
    pressure: float  # in Pa, that a fan supplies between still air on the two sides
    pumping: float  # in Pa, that the rotor supplies
    ducts: dict[str, float]  # the size of the flow in each
    is_unique: bool  # false if a fan's curve meets the machine's more than once


class _Curve(NamedTuple):
    """The machine's resistance."""

    flows: Array  # from zero
    losses: Array  # in Pa, between the vents
    ducts: dict[str, Array]


class DuctNetwork:
    """The ducts of a case, and what drives air through them."""

    def __init__(self, case: Case, section: Section) -> None:
        vents, given = build_vents(case, section), case.ventilation
        assert vents
        assert given
        self.given, self.vents, self.length = given, vents, section.length
        self.inlet_c = case.inlet_c
        self.entering = fluids.air(case.air)(self.inlet_c)
        self.capacity = fluids.stream_capacity(case.air, self.inlet_c)  # in J/m3K
        self.absolute_pressure = case.air.pressure_pa
        self.ducts = stack_ducts(case, section)
        self.stack_area = sum(duct.entry_area for duct in self.ducts.values())
        self.rotor_radius = section.rotor_radius
        self.spaces = [end_space(case, section, vent) for vent in vents]
        self.along_stack = vents.inlet.end != vents.outlet.end
        swirl = (case.end_cavity or EndCavity()).air_speed_ratio * section.rotor_radius
        inner, outer = (passages.vortex_pressure(v.radii, section.rotor_radius) for v in vents)
        self._pumping = self.entering.density * swirl**2 * (outer - inner)  # at 1 rad/s
        self._curve = lru_cache(maxsize=32)(self._resistance)

    @property
    def narrowest_area(self) -> float:
        """Of the places that all the air must pass."""
        stack = [self.stack_area] * self.along_stack
        return min(*stack, *(vent.open_area for vent in self.vents))

    def fastest_place(self, point: AirFlow) -> tuple[float, str]:
        """The highest speed of the air on its way, at its entering volume, and where that is."""
        flow, (first, second) = abs(point.flow), self.spaces
        if not flow:
            return 0.0, ""
        names = ("in the inlet", "in the outlet")
        found = [(flow / vent.open_area, at) for vent, at in zip(self.vents, names, strict=True)]
        crossing = [flow * abs(first.outside_share - second.outside_share)] * 2
        if self.along_stack:
            shares = {name: q / sum(point.ducts.values()) for name, q in point.ducts.items() if q}
            found += [
                (flow * share / self.ducts[name].entry_area, "along the stack")
                for name, share in shares.items()
            ]
            crossing = [flow * (1 - shares.get("slots", 0)) * s.outside_share for s in self.spaces]
        over = "between the end windings or their potting and the cap (see housing.clearance_mm)"
        found += [(q / s.clearance_area, over) for q, s in zip(crossing, self.spaces, strict=True)]
        return max(found)

    def swirl_reynolds(self, speed: float) -> float:
        """The Reynolds number of the swirl between the rotor's poles."""
        duct = self.ducts["interpolar"]
        return float(speed * duct.swirl_radius * duct.diameter / self.entering.viscosity)

    def loss(self, speed: float, flow: float) -> float:
        """The pressure that a flow loses on its way, in Pa and with the flow's sign."""
        curve = self._curve(speed)
        return float(np.sign(flow) * np.interp(abs(flow), curve.flows, self._losses(curve)[0]))

    def at(
        self,
        speed: float,
        expansion: float = 1.0,
        pumping: float | None = None,
        *,
        leaving: float | None = None,
        scale: float = 1.0,
    ) -> AirFlow:
        """The operating point, where the air inside has `expansion` times its entering volume.

        As it leaves it has `leaving` times that volume; by default, as inside. `pumping` takes the
        place of the network's own estimate of the rotor's pressure, and `scale` is on all losses.
        """
        pumping = float(self._pumping * speed**2) if pumping is None else pumping
        if not self.narrowest_area:
            return AirFlow(0.0, 0.0, 0.0, dict.fromkeys(self.ducts, 0.0), True)
        given, curve, unique = self.given, self._curve(speed), True
        scale *= given.pressure_loss_scale
        ahead, back = scale * self._losses(curve, expansion, leaving or expansion)
        if given.flow_m3_h is not None:
            flow = given.flow_m3_h / HOUR_S * fan_speed_ratio(given, speed)
            losses = back if flow < 0 else ahead
            pressure = np.sign(flow) * np.interp(abs(flow), curve.flows, losses) - pumping
        else:
            flows = np.append(-curve.flows[:0:-1], curve.flows)
            fan = fan_pressure(given, flows, speed, self.entering.density)
            flow, unique = _first_zero(flows, fan + pumping - np.append(-back[:0:-1], ahead))
            pressure = np.interp(flow, flows, fan)
        return AirFlow(float(flow), float(pressure), pumping, self.split(speed, flow), unique)

    def split(self, speed: float, flow: float) -> dict[str, float]:
        """The size of a flow's part in each duct."""
        curve = self._curve(speed)
        return {n: float(np.interp(abs(flow), curve.flows, q)) for n, q in curve.ducts.items()}

    def _losses(self, curve: _Curve, inside: float = 1.0, leaving: float = 1.0) -> Array:
        """With the vents', from inlet to outlet and the other way. The air enters unexpanded."""
        inlet, outlet = map(vent_resistance, self.vents)
        vents = [inlet + leaving * outlet, outlet + leaving * inlet]
        return inside * curve.losses + np.outer(vents, self.entering.density / 2 * curve.flows**2)

    def _resistance(self, speed: float) -> _Curve:
        """Ducts side by side have one pressure loss; those in a row have one flow."""
        half, (first, second) = self.entering.density / 2, self.spaces
        crossing = [passages.ENTRY_AND_EXIT / space.clearance_area**2 for space in self.spaces]
        if not self.along_stack:
            flows = _AIR_SPEEDS * self.narrowest_area
            crossed = crossing[0] * (first.outside_share - second.outside_share) ** 2
            return _Curve(flows, half * crossed * flows**2, dict.fromkeys(self.ducts, 0 * flows))
        own = {name: self._duct(duct, speed) for name, duct in self.ducts.items()}
        ducts, loss = {}, own["interpolar"][0]
        for name in ("interpolar", "gap"):
            ducts[name] = np.interp(loss, *own[name])
        # Air for the bore passes between the end windings and the cap, from a vent beyond them.
        crossed = sum(k * s.outside_share**2 for k, s in zip(crossing, self.spaces, strict=True))
        loss = loss + half * crossed * sum(ducts.values()) ** 2
        if "slots" in own:
            ducts["slots"] = np.interp(loss, *own["slots"])
        flows = np.sum(list(ducts.values()), axis=0)
        return _Curve(flows, loss, ducts)

    def _duct(self, duct: Duct, speed: float) -> tuple[Array, Array]:
        """Pressure losses, and the duct's flow at each."""
        air, flows = self.entering, _AIR_SPEEDS * duct.entry_area
        friction = passages.wall_friction(
            flows / duct.area, speed * duct.swirl_radius, duct.diameter, duct.aspect, air.viscosity
        )
        ends = passages.covered_ends_loss(duct.entry_area / duct.area) * _AIR_SPEEDS**2 / 2
        return air.density * (friction * self.length + ends), flows


def vent_resistance(vent: Vent) -> float:
    """Its pressure loss over half the density times the flow's square."""
    return (passages.opening_loss(vent.open_share) + vent.loss_coefficient) / vent.open_area**2


def _first_zero(x: Array, y: Array) -> tuple[float, bool]:
    """Where a falling polyline first reaches zero, and whether it stays below from there on."""
    below = y <= 0
    i = int(below.argmax()) if below.any() else len(x) - 1
    return float(np.interp(0, y[[i, max(i - 1, 0)]], x[[i, max(i - 1, 0)]])), bool(below[i:].all())
