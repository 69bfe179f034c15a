"""Bringing a flow with vents to its settled state, and measuring the air that passes through."""

from typing import NamedTuple

import numpy as np

from cfd.kernels.tensors import axis_cross
from cfd.solver import FlowSolver
from cfd.volume.march import VolumeMarch
from gapheat_base.arrays import Array

# Air that is replaced within so many revolutions has no slow swirl to extrapolate.
FLUSHING_REVOLUTIONS = 4.0
# A pressure drop's change counts against at least this part of the fastest air's dynamic pressure.
LEAST_PRESSURE = 0.1


class Throughflow(NamedTuple):
    """Of the graph's sector, per unit density."""

    pressure_drop: float  # the inlet's mean static pressure over the outlet's
    outflow: float  # by the outlet, less the backflow
    backflow: float
    through_rotor: float  # toward +z at mid-stack, inside the sliding circle
    torque: float  # the angular momentum that leaves by the outlet in unit time


class VentedMarch(VolumeMarch):
    """The pressure drop must settle too."""

    def __init__(self, solver: FlowSolver, task: str, passage_speed: float) -> None:
        """`passage_speed` is the air's mean speed along the stack, which the steps must follow."""
        super().__init__(solver, task)
        assert solver.vents
        graph, self.vents, speed = self.graph, solver.vents, solver.problem.angular_speed
        in_middle = np.isclose(graph.points[:, 2], 0) & graph.nodes.on_rotor
        self.middle = np.flatnonzero(in_middle[graph.origin])  # edges, to the levels on both sides
        self.toward_drive = np.sign(graph.points[graph.to[self.middle], 2].round(9)) / 2
        self.outlet_lever = axis_cross(graph.points[self.vents.outlet])
        volume = float(graph.sum(graph.volume.sum(keepdims=True))[0])
        revolution = self.dt * self.sliding.period * self.per_turn
        self.swirls_slowly = speed and volume > FLUSHING_REVOLUTIONS * revolution * self.vents.rate
        if speed:
            self.substeps = max(1, round(passage_speed / (speed * graph.piece.sliding_radius)))

    def measure(self) -> Array:
        solver, vents = self.solver, self.vents
        leaving, returning = vents.at_outlet(solver.flux)
        found = Throughflow(
            pressure_drop=float(vents.inlet_weights @ solver.pressure),
            outflow=leaving.sum() - returning.sum(),
            backflow=returning.sum(),
            through_rotor=solver.flux[self.middle] @ self.toward_drive,
            torque=leaving @ np.vecdot(self.outlet_lever, solver.velocity[vents.outlet]),
        )
        return np.array(found)

    def extrapolate_swirl(self) -> None:
        if self.swirls_slowly:
            super().extrapolate_swirl()

    def scale_outer_air(self, velocity: Array, jump: float) -> None:
        """Only round the axis, so that the flow rate stays as it is."""
        around = axis_cross(self.graph.points)
        swirl = np.vecdot(velocity, around) / np.vecdot(around, around)
        velocity += (jump * self.outer * swirl)[:, None] * around

    def change(self) -> float:
        change, window = super().change(), self.window()
        if not np.isfinite(change):
            return change
        halves = np.reshape(self.measured[-2 * window :], (2, window, -1)).mean(1)
        before, now = (Throughflow(*each).pressure_drop for each in halves)
        least = LEAST_PRESSURE * self.solver.problem.speed_scale**2 / 2
        return self.graph.shared.largest(max(change, abs(now - before) / max(abs(now), least)))
