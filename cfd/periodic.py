"""Turning the rotor until the flow repeats, and averaging what the walls see."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cfd.heat import Recording, Step
from cfd.kernels.tensors import axis_cross
from cfd.operators import momentum
from cfd.operators.state import viscosity_of
from cfd.solver import Diverged, FlowSolver
from cfd.walls import WallLoads
from gapheat_base.arrays import Array
from gapheat_base.errors import SolveError
from gapheat_base.progress import Checkpoints, Progress

MAX_SUBSTEPS = 16
SAMPLE_EVERY = 3  # shifts between two samples of speed and dissipation, to save time
FRAMES = 6  # snapshots of one period
USUAL_REVOLUTIONS = 3.5  # for the progress bar
SHEAR, TORQUE, SPEED, STORED = range(4)  # the columns of a period's figures, by patch


@dataclass(frozen=True)
class Settled:
    """Time means by patch, and the last periods of the flow."""

    shear: Array  # integral over the patch
    torque: Array
    speed: Array  # from the sampling matrix
    revolutions: float
    change: float
    substeps: int
    recording: Recording
    frames: Array  # (frame, node, direction): this rank's absolute velocity, in each part's axes
    frame_shifts: Array
    snapshot: Array  # at the end
    measured: Array  # the mean of `PeriodicMarch.measure`


class _Period(NamedTuple):
    steps: list[Step]
    frames: dict[int, Array]  # by shift
    dissipation: Array


class PeriodicMarch:
    """Advances a solver period by period. Each period starts again from shift 0.

    If the rotor stands still, a revolution is the time in which air at the speed scale would go
    round the sliding circle.
    """

    def __init__(self, solver: FlowSolver, task: str = "air flow") -> None:
        graph, sliding = solver.graph, solver.graph.piece.sliding
        assert sliding
        self.solver, self.graph, self.sliding, self.task = solver, graph, sliding, task
        self.loads = WallLoads(solver)
        self.sampling = (graph.nodes.sampling.T / graph.copies).tocsr()
        speed, self.pitches = solver.problem.angular_speed, int(solver.problem.angular_speed > 0)
        self.dt = sliding.pitch / (speed or solver.problem.speed_scale / graph.piece.sliding_radius)
        self.per_turn = sliding.count * graph.piece.sectors // sliding.period
        self.history: list[Array] = []  # for each period: (patch, column)
        self.measured: list[Array] = []  # for each period: the mean of `measure`
        self.substeps = 1
        self.state, self.last_dt = solver.snapshot(), 0.0  # from which the next period starts

    def resume(self, store: Checkpoints) -> bool:
        """Go on from a checkpoint, if there is one. It may come from another number of ranks."""
        saved = store.load(large=("nodal",))
        if saved:
            self.history, self.substeps = list(saved["history"]), int(saved["substeps"])
            self.measured = list(saved.get("measured", np.zeros((len(self.history), 0))))
            self.state = self.graph.scatter(saved.get("nodal"))
            self.last_dt = float(saved["last_step"])
        return bool(saved)

    def advance(
        self, tolerance: float, max_revolutions: float, progress: Progress, store: Checkpoints
    ) -> float:
        """Run until the wall figures change by less than `tolerance`, and return their change."""
        limit = max(2, round(max_revolutions * self.per_turn))
        while (change := self.change()) > tolerance and len(self.history) < limit - 1:
            self.extrapolate_swirl()
            self._period()
            store.offer(self._checkpoint)
            turns = len(self.history) / self.per_turn
            note = f"revolution {turns:.1f}" + (f", change {change:.1%}" if change < 9 else "")
            progress(self.task, turns / max(USUAL_REVOLUTIONS, turns + 0.5), note)
        return change

    def settle(
        self, tolerance: float, max_revolutions: float, progress: Progress, store: Checkpoints
    ) -> Settled:
        """Advance, and then record."""
        change = self.advance(tolerance, max_revolutions, progress, store)
        # A flow that does not repeat is averaged over a longer time.
        periodic, self.solver.pressure_solver.strict = change <= tolerance, True
        count = 1 if periodic else min(3, len(self.history))
        periods = [self._period(recorded=True) for _ in range(count)]
        steps, frames = [step for each in periods for step in each.steps], periods[-1].frames
        dissipation = np.mean([each.dissipation for each in periods], axis=0)
        viscosity, wall_law = self.solver.problem.viscosity, self.solver.wall_law
        window = self.window() if periodic else len(self.history) // 2
        shear, torque, speed, _ = np.mean(self.history[-window:], axis=0).T
        return Settled(
            shear=shear,
            torque=torque,
            speed=speed,
            revolutions=len(self.history) / self.per_turn,
            change=change,
            substeps=self.substeps,
            recording=Recording(
                self.dt, viscosity, wall_law, steps, dissipation, self.pitches, self.solver.vents
            ),
            frames=np.array(list(frames.values())),
            frame_shifts=np.array(list(frames)),
            snapshot=self.state,
            measured=np.mean(self.measured[-window:], axis=0),
        )

    def _checkpoint(self) -> dict[str, Array]:
        rest = {"history": self.history, "substeps": self.substeps, "last_step": self.last_dt}
        rest["measured"] = self.measured
        return {"nodal": self.graph.gather(self.state)} | {k: np.array(v) for k, v in rest.items()}

    def extrapolate_swirl(self) -> None:
        """Between two periods, move the state toward where it will settle, if that is known."""

    def measure(self) -> Array:
        """This rank's part of any further figures of the flow as it is now."""
        return np.zeros(0)

    def window(self) -> int:
        """The number of periods over which the figures are averaged."""
        return max(1, self.per_turn // 4)

    def change(self) -> float:
        """The largest change of the torque, or of a patch's shear or speed, in half a turn."""
        window, half_turn = self.window(), max(1, self.per_turn // 2)
        if len(self.history) < 2 * half_turn + window:
            return np.inf
        now = np.mean(self.history[-window:], axis=0)
        step = np.abs(now - np.mean(self.history[-window - half_turn : -half_turn], axis=0))
        changes = [step[:, TORQUE].sum() / np.abs(now[:, TORQUE]).sum()]
        for column in (SHEAR, SPEED):
            # A sheltered wall's change counts against half the strongest wall's value.
            level, moved = (each[:, column] / self.graph.areas for each in (now, step))
            changes.append((moved / np.maximum(level, level.max() / 2 + 1e-300)).max())
        return self.graph.shared.largest(max(changes))

    def _period(self, *, recorded: bool = False) -> _Period:
        """Advance by a period, in ever smaller steps for as long as they diverge."""
        while True:
            self.solver.restore(self.state, self.last_dt)
            try:
                with np.errstate(all="ignore"):
                    return self._march(recorded)
            except Diverged:
                self.substeps *= 2
            if self.substeps > MAX_SUBSTEPS:
                raise SolveError(
                    f"the air flow diverged in revolution {len(self.history) / self.per_turn:.1f}, "
                    f"even with steps {MAX_SUBSTEPS} times shorter; try a finer mesh.resolution"
                )

    def _march(self, recorded: bool) -> _Period:
        solver, period, edges = self.solver, self.sliding.period, self.graph.edges
        found = _Period([], {}, np.zeros(len(solver.state)))
        wanted = {period * k // FRAMES for k in range(FRAMES)}
        speed = np.zeros_like(solver.volume)
        self.loads.clear()
        before, measured = self._angular_momentum(), []
        for step in range(period):
            if recorded and step in wanted:
                found.frames[step] = solver.velocity.astype(np.float32)
            fluxes = []
            for part in range(self.substeps):
                solver.step(self.dt / self.substeps, self.pitches * (part == 0))
                self.loads.sample()
                measured.append(self.measure())
                if recorded:
                    fluxes.append(solver.flux.astype(np.float32))
            if recorded:
                eddy = viscosity_of(solver.diffusivity) - solver.problem.viscosity
                flux = np.mean(fluxes, axis=0)
                found.steps.append(Step(flux, eddy.astype(np.float32), solver.wall_law.ratio))
            if step % SAMPLE_EVERY == 0:
                momentum.add_relative_speed(edges, solver.state, solver.wall_velocity, speed)
                if recorded:
                    fields = (solver.gradients, solver.diffusivity)
                    momentum.add_dissipation(edges, *fields, found.dissipation)
        speed = self.sampling @ speed / len(range(0, period, SAMPLE_EVERY))
        # The torque that went into the air's own spin, spread evenly over the patches.
        stored = 0 * speed + (self._angular_momentum() - before) / (period * self.dt * len(speed))
        shear, torque, _ = self.loads.by_patch()
        self.history.append(self.graph.sum(np.column_stack([shear, torque, speed, stored])))
        self.measured.append(self.graph.sum(np.mean(measured, axis=0)))
        self.state, self.last_dt = solver.snapshot(), solver.last_dt
        return found

    def _angular_momentum(self) -> float:
        lever = axis_cross(self.graph.points)
        return float(self.graph.volume @ np.einsum("ia,ia->i", lever, self.solver.velocity))
