"""Taking a model through its schedule: to a steady state, through time, or to a periodic state."""

import json
from dataclasses import dataclass, field
from functools import partial
from typing import Self

import numpy as np

from coupling.circuit import stream_name
from coupling.heat_balance import HeatBalance
from gapheat.pipeline.model import Model
from gapheat.pipeline.thinning import joined, stretches
from gapheat.results.summaries import Heat, HotSpot
from gapheat_base.arrays import Array
from gapheat_base.progress import Checkpoints
from gapheat_base.remarks import Remark, as_remark, ranked, warning
from machine.duty import Cycle
from machine.geometry.walls import FILLINGS
from machine.losses import RPM
from thermal.equilibrium import State
from thermal.transient import WEIGHTS, Step

FRAMES = 8  # fields kept from a transient, besides its start
LEAST_STEPS = 16  # in a transient, so that its history has a shape
MAX_CYCLES = 40  # in the search for the periodic state


def _nowhere() -> HotSpot:
    return HotSpot(temperature_c=-np.inf, region="", time_s=0.0, x_mm=0.0, y_mm=0.0, z_mm=0.0)


@dataclass
class Record:
    """What has happened so far. Fields are whole, in the order that is the same on any ranks."""

    columns: list[str] = field(default_factory=list)
    rows: list[list[float]] = field(default_factory=list)
    warnings: dict[str, str] = field(default_factory=dict)
    energy: Heat = field(default_factory=lambda: Heat(generated=0.0, removed=0.0, stored=0.0))
    hot_spot: HotSpot = field(default_factory=_nowhere)
    frame_times: list[float] = field(default_factory=list)
    frames: list[Array] = field(default_factory=list)
    cycles: int = 0
    hottest: Array = field(default_factory=lambda: np.zeros(0))  # the field at the hot spot's time

    @property
    def history(self) -> dict[str, Array]:
        """The rows by column."""
        return dict(zip(self.columns, np.array(self.rows).T, strict=True))

    def kept_fields(self) -> tuple[Array, Array]:
        """The times of the frames and of the hot spot, and the field at each."""
        fields = dict(zip(self.frame_times, self.frames, strict=True))
        fields.setdefault(self.hot_spot["time_s"], self.hottest)
        return np.array(sorted(fields)), np.array([fields[time] for time in sorted(fields)])

    def arrays(self) -> dict[str, Array]:
        """The record for a checkpoint."""
        plain = {
            name: value
            for name, value in vars(self).items()
            if name not in ("rows", "frames", "hottest")
        }
        plain["weights"] = {topic: vars(as_remark(each)) for topic, each in self.warnings.items()}
        return {
            "plain": np.array(json.dumps(plain)),
            "rows": np.array(self.rows),
            "frames": np.array(self.frames),
            "hottest": self.hottest,
        }

    @classmethod
    def restored(cls, saved: dict[str, Array]) -> Self:
        """The reverse of `arrays`."""
        plain = json.loads(str(saved["plain"]))
        for topic, weight in plain.pop("weights", {}).items():
            plain["warnings"][topic] = Remark(plain["warnings"][topic], **weight)
        return cls(
            rows=saved["rows"].tolist(),
            frames=list(saved["frames"]),
            hottest=saved["hottest"],
            **plain,
        )


@dataclass(frozen=True)
class Outcome:
    """The end of a run, and the way there."""

    state: State
    balance: HeatBalance
    storing: float  # watts
    record: Record


def simulate(model: Model) -> Outcome:
    """Solve what the model's case asks for."""
    schedule, case = model.prepared.schedule, model.case
    if schedule.duration is None:
        load, record = schedule.cycle.at(0.0), Record()
        state = model.steady(load)
        balance = model.balance(load, state)
        _note(model, record, 0.0, state, balance, keep_field=True)
        _place_hot_spot(model, record)
        return Outcome(state, balance, 0.0, record)
    name = model.prepared.name
    with model.job.checkpoints(f"transient-{name}", case.solve.checkpoint_s) as store:
        transient = Transient(model, schedule.cycle, schedule.duration, store)
        return transient.periodic() if schedule.periodic else transient.once()


class Transient:
    """Steps a model through a cycle, recording as it goes."""

    def __init__(self, model: Model, cycle: Cycle, duration: float, store: Checkpoints) -> None:
        cycle = joined(cycle, stretches(model, cycle))
        self.model, self.cycle, self.duration, self.store = model, cycle, duration, store
        self.stepper = model.stepper(cycle)
        self.stops = cycle.stops(duration)
        self.longest = duration / LEAST_STEPS
        self.span = np.inf if model.prepared.schedule.needs_steady_state() else duration
        self.record, self.resumed = Record(), None
        saved = store.load()
        if saved and saved["field"].shape == model.space.keys.shape:
            self.record, self.resumed = Record.restored(saved), model.space.scatter(saved["field"])
            self.stepper.next_length = float(saved["next_length"])

    def once(self, start: Array | None = None) -> Outcome:
        """From a field (default: the case's start), or from the checkpoint, to the end."""
        model, record = self.model, self.record
        temperature, self.resumed = self.resumed, None
        if temperature is None:
            temperature = model.start() if start is None else start
            state = model.solver.state(temperature, partial(self.stepper.loads, 0.0))
            balance = model.balance(self.cycle.at(0.0), state, self.span)
            _note(model, record, 0.0, state, balance, keep_field=True)
        for step in self.stepper.march(temperature, record.rows[-1][0], self.stops, self.longest):
            balance = self._account(step)
            done, cycle = (
                step.end / self.duration,
                f", cycle {record.cycles}" if record.cycles else "",
            )
            wanted = done > len(record.frames) / FRAMES - 1e-9 or done > 1 - 1e-9
            _note(model, record, step.end, step.states[2], balance, keep_field=wanted)
            model.job.progress(
                "temperatures", done, f"{step.end:.6g} of {self.duration:.6g} s{cycle}"
            )
            if done < 1 - 1e-9:
                self.store.offer(partial(self._checkpoint, step))
        _place_hot_spot(model, record)
        return Outcome(step.states[2], balance, step.storing, record)

    def periodic(self) -> Outcome:
        """The cycle that ends as it starts.

        It starts from the steady state under the mean load. After each cycle, the heat that
        was left over is added to that load, which shows where the slow drift is heading.
        """
        model, solver = self.model, self.model.solver
        edges = (
            np.append(0, self.stops) if len(self.stops) <= 16 else np.linspace(0, self.duration, 17)
        )
        loads = [self.cycle.at(time) for time in (edges[1:] + edges[:-1]) / 2]

        def mean_loads(means: Array) -> tuple[Array, Array]:
            each = [model.network.loads(load, means) for load in loads]
            coefficient, drive = np.average(each, axis=0, weights=np.diff(edges))
            return coefficient, drive

        start = mean = solver.steady(
            mean_loads, model.uniform(model.case.coolant_c + 30)
        ).temperature
        self.record.cycles = max(self.record.cycles, 1)
        while True:
            outcome = self.once(start)
            drift = outcome.state.temperature - model.space.scatter(self.record.frames[0])
            source = model.conduction.content(drift) / self.duration
            ahead = solver.solve(mean_loads, mean, 0, source, 1e-7).temperature - mean
            left = model.job.comm.allreduce(float(np.abs(drift + ahead).max(initial=0)), max)
            if left < 2 * model.case.solve.tolerance_k:
                return outcome
            if self.record.cycles >= MAX_CYCLES:
                self.record.warnings["periodic"] = warning(
                    f"the duty cycle has not converged: after {MAX_CYCLES} cycles it is "
                    f"{left:.2g} K from its periodic state; give solve.duration_s to follow it "
                    "further",
                    left,
                    "periodic",
                )
                return outcome
            start, self.record = (
                outcome.state.temperature + ahead,
                Record(cycles=self.record.cycles + 1),
            )

    def _account(self, step: Step) -> HeatBalance:
        model, energy = self.model, self.record.energy
        for stage, (weight, time, state) in enumerate(
            zip(WEIGHTS, step.times, step.states, strict=True)
        ):
            load = self.cycle.at(time)
            if stage == 2:
                balance = model.balance(load, state, self.span)
            else:
                balance = model.network.balance(load, state.means)
            energy["generated"] += weight * step.length * sum(balance.losses.values())
            energy["removed"] += weight * step.length * sum(balance.removed.values())
        warming = step.states[2].means - step.states[0].means
        energy["stored"] += float(model.conduction.capacities * model.conduction.sizes @ warming)
        return balance

    def _checkpoint(self, step: Step) -> dict[str, Array]:
        whole = self.model.space.gather(step.states[2].temperature)
        return self.record.arrays() | {
            "field": whole,
            "next_length": np.array(self.stepper.next_length),
        }


def _place_hot_spot(model: Model, record: Record) -> None:
    local = model.space.local(model.space.scatter(record.hottest))
    place = model.readings.place(local, model.groups[record.hot_spot["region"]]) * 1e3
    x, y, z = [*place.tolist(), 0.0][:3]
    record.hot_spot |= {"x_mm": x, "y_mm": y, "z_mm": z}


def _note(
    model: Model, record: Record, time: float, state: State, balance: HeatBalance, keep_field: bool
) -> None:
    row = {"time_s": time} | model.read(state)
    # What only fills a slot is no hotter than the coils beside it.
    hottest = max(
        (name for name in model.groups if name not in FILLINGS),
        key=lambda name: row[f"{name}_max_c"],
    )
    if row[f"{hottest}_max_c"] > record.hot_spot["temperature_c"]:
        record.hottest = model.space.gather(state.temperature)
        record.hot_spot = _nowhere() | {
            "temperature_c": row[f"{hottest}_max_c"],
            "region": hottest,
            "time_s": time,
        }
    row |= {
        "air_c": balance.gap_air,
        "speed_rpm": balance.load.speed / RPM,
        "generated_w": sum(balance.losses.values()),
        "removed_w": sum(balance.removed.values()),
    }
    if vents := balance.report.get("ventilation"):
        row["ventilation_flow_m3_h"] = vents["flow_m3_h"]
        row["ventilation_outlet_c"] = vents["outlet_c"]
    row |= {f"{name}_outlet_c": balance.outlets[stream_name(name)] for name in model.case.circuits}
    record.columns = list(row)
    record.rows.append([float(value) for value in row.values()])
    gravest = ranked([*balance.warnings.values(), *record.warnings.values()])
    record.warnings = {each.topic: each for each in gravest}
    if keep_field:
        record.frames.append(model.space.gather(state.temperature))
        record.frame_times.append(time)
