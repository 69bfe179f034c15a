"""Bringing the flow in a volume to its settled state, and knowing when it is there."""

import numpy as np

from cfd.kernels.tensors import axis_cross
from cfd.operators.state import velocity_of
from cfd.periodic import SHEAR, SPEED, STORED, TORQUE, PeriodicMarch
from cfd.solver import FlowSolver, unpack
from gapheat_base.arrays import Array
from machine.geometry import polyline as pl

# Each revolution the outer air's speed is moved on by GAIN times its drift in half of one. That
# is stable for whatever takes a revolution or more to settle.
GAIN, LARGEST_JUMP = 4.0, 0.3


class VolumeMarch(PeriodicMarch):
    """In 3D no period repeats the last exactly, so means over half revolutions are compared.

    The swirl round the end windings takes twenty revolutions to settle, and is extrapolated.
    """

    # From rest or from larger cells, the first half revolution overshoots and is not compared.
    overshoots = True

    def __init__(self, solver: FlowSolver, task: str) -> None:
        super().__init__(solver, task)
        graph, mid_gap = self.graph, self.graph.piece.sliding_radius
        outward = (pl.radius(graph.points) - mid_gap) / (graph.piece.extent - mid_gap)
        self.outer = np.clip(4 * outward - 0.5, 0, 1)  # nearer the rotor the air follows it at once
        self.lever = axis_cross(graph.points) * (self.outer * graph.volume)[:, None]
        self.swirls: list[float] = []  # its angular momentum after each period since the last jump

    def extrapolate_swirl(self) -> None:
        if not self.history:
            return
        now = unpack(self.state)
        swirl = np.vdot(velocity_of(now.state), self.lever)
        self.swirls.append(float(self.graph.sum(np.array([swirl]))[0]))
        if len(self.swirls) == 2 * self.window():
            first_half, second_half = np.reshape(self.swirls, (2, -1)).mean(1)
            drift = 1 - first_half / second_half if second_half > 0 else 0
            jump = np.clip(GAIN * drift, -LARGEST_JUMP, LARGEST_JUMP)
            for state in (now.state, now.older):
                self.scale_outer_air(velocity_of(state), jump)
            self.swirls.clear()

    def scale_outer_air(self, velocity: Array, jump: float) -> None:
        """Speed the air up by that part, in place."""
        velocity *= 1 + jump * self.outer[:, None]

    def window(self) -> int:
        return max(1, self.per_turn // 2)

    def change(self) -> float:
        """The largest of: the torque that still spins the air up, and the changes of the means."""
        window = self.window()
        if len(self.history) < (2 + self.overshoots) * window:
            return np.inf
        before, now = np.reshape(self.history[-2 * window :], (2, window, -1, 4)).mean(1)
        turning = self.graph.sum(
            self.graph.nodes.wall_shares.T @ (self.graph.nodes.turning / self.graph.copies)
        )
        rotor = turning > self.graph.areas / 2
        torque, step = abs(now[rotor, TORQUE].sum()), now - before
        moments = [step[rotor, TORQUE].sum(), now[:, STORED].sum()] if self.pitches else []
        changes = [abs(moment) / torque for moment in moments]
        # What moves from patch to patch counts once, not on both.
        changes += [np.abs(step[:, each]).sum() / now[:, each].sum() / 2 for each in (SHEAR, SPEED)]
        return self.graph.shared.largest(max(changes))
