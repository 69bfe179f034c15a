"""Searching for the load at which the winding reaches a limit, and for the time that it takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import Any, cast

import numpy as np

from gapheat.pipeline.cases import PreparedCase, prepare
from gapheat.pipeline.job import Job
from gapheat.pipeline.model import Model
from gapheat.pipeline.summary import hottest_phase_mean
from gapheat.pipeline.workflow import build_model
from gapheat.results.study_summaries import ByResistance, Overload, Rating
from gapheat.studies.rate import torque
from gapheat_base.arrays import Array
from gapheat_base.errors import RunawayError, SolveError
from gapheat_base.remarks import FIRST_K, note, warning
from machine.case.reading import Overrides
from machine.case.schema import Case
from machine.duty import constant
from machine.insulation import CLASSES
from machine.losses import RPM, Load
from thermal.equilibrium import State

ACCURACY_K = 0.005  # to which the rating's hot spot meets the limit
BELOW_K = 2 * ACCURACY_K  # so that a run at the rating is never above the limit
LONGEST_OVERLOAD_S = 2.0**20
# A search is repeated with the losses' shapes at its result, until that moves by less than this.
SAME_SHAPE, SHAPE_PASSES = 0.01, 4


@dataclass(frozen=True)
class Rated:
    """The continuous rating at one speed."""

    rating: Rating
    prepared: PreparedCase
    load: Load
    overrides: Overrides  # that put the rated speed and load into the case
    remarks: list[str]  # of the search; a run at the rating makes the others
    within: torque.TorqueRange | None = None  # with a loss map


def rated_at(
    job: Job,
    base: PreparedCase,
    speed_rpm: float,
    limit: float,
    speeds: Array,
    short_times: Sequence[float] = (),
    near: Rating | None = None,
) -> Rated:
    """The rating at one of some angular `speeds`, for all of which the flows are solved together.

    With a loss map it is a torque, of the sign of the one that the user gave. A drive's searches
    start from the rating at a `near` speed, since each of their trials takes a field solution.
    """
    at_speed = _speed_keys(base.case, speed_rpm)
    chart, within = base.losses.map, None
    if chart:
        within = torque.torque_range(chart, speed_rpm, base.given.operation.torque_nm or 0.0)

    if not (
        chart and chart.solves_points and near and near["torque_nm"] and not near["stall_degree"]
    ):
        near = None
    if within and near:
        within = within.starting_at(near["torque_nm"])

    def like(other: Mapping[str, Any] | None) -> torque.TorqueRange | None:
        """A search that starts as far above the continuous torque as `other` lay at `near`."""
        if not (within and near and other):
            return within
        return within.starting_at(within.start * other["torque_nm"] / near["torque_nm"])

    def model_at(start: torque.TorqueRange | None) -> Model:
        """The losses of a drive have the shapes that they have at the search's start."""
        keys = (
            {"operation.torque_nm": start.sign * start.start} if start and base.case.drive else {}
        )
        return build_model(
            job, prepare(job.comm, base.case, view={**at_speed, **keys}, rating=True), speeds
        )

    def search(reading: torque.Reading, celsius: float, span: torque.TorqueRange | None) -> Rated:
        if span:
            return _on_map(model, span, reading, celsius - 2 * span.accuracy)
        return _on_copper(model, reading, celsius - BELOW_K)

    for _ in range(SHAPE_PASSES):
        model = model_at(within)
        rated = search(itemgetter("winding_max_c"), limit, within)
        found = abs(rated.rating.get("torque_nm", 0.0))
        if not (within and base.case.drive and found):
            break
        within, settled = replace(within, start=found), abs(found / within.start - 1) < SAME_SHAPE
        if settled:
            break
    prepared = model.prepared
    coolant = prepared.case.primary_coolant_c
    mean = CLASSES[prepared.case.winding.insulation_class].mean_c(coolant)
    other = search(hottest_phase_mean, mean, like(near["by_resistance"] if near else None)).rating
    rating = rated.rating.copy()
    rating["by_resistance"] = cast(
        ByResistance,
        {"rise_k": mean - coolant}
        | {name: value for name, value in other.items() if name in ByResistance.__annotations__},
    )
    if within:
        earlier = {each["duration_s"]: each for each in near["short_time"]} if near else {}
        rating["short_time"] = [
            torque.short_time(model, like(earlier.get(t)) or within, limit, t) for t in short_times
        ]
    return replace(rated, rating=rating, overrides={**at_speed, **rated.overrides})


def _speed_keys(case: Case, speed_rpm: float) -> Overrides:
    """The keys that take a case to another speed. Its bearings' watts follow in proportion."""
    own, bearings = case.operation.speed_rpm, case.losses.bearings_w
    if speed_rpm and speed_rpm == abs(own):
        return {}
    keys = {"operation.speed_rpm": -speed_rpm if own < 0 < speed_rpm else speed_rpm}
    if bearings and (own or not speed_rpm):
        keys["losses.bearings_w"] = bearings * speed_rpm / abs(own or 1)
    return keys


def _stall_keys(model: Model, load: Load) -> dict[str, object]:
    """The keys that give the phases of any case the losses that they have under a load."""
    losses, given = model.prepared.losses, model.case.losses
    degree = losses.stall_degree(load)
    by_itself = (given.copper or losses.map) and given.phase_current_pu is None
    if not degree or (by_itself and degree < 1):
        return {}
    shares = losses.phase_shares(degree, model.network.sources.stalled_phase)
    currents = np.sqrt(shares * len(shares)) / (given.copper.peak_to_rms if given.copper else 1)
    keys: dict[str, object] = {"losses.phase_current_pu": currents.round(12).tolist()}
    return keys | ({"losses.copper.peak_to_rms": 1.0} if given.copper else {})


def _on_copper(model: Model, reading: torque.Reading, limit: float) -> Rated:
    losses = model.prepared.losses
    rated = _described(model, *_search(model, losses.nominal(), reading, limit))
    if not rated.load.copper:
        text = (
            f"the other losses alone bring the winding to {rated.rating['winding_max_c']:.0f} C, "
            "so the rating is zero; lower them or improve the cooling"
        )
        rated.remarks.append(warning(text, FIRST_K, "zero rating"))
    at_limit = {"losses.copper_w": rated.load.copper}
    if (ampere_turns := rated.rating["peak_ampere_turns"]) is not None:
        at_limit = {"losses.copper.peak_ampere_turns": float(ampere_turns)}
    return replace(rated, overrides={**rated.overrides, **at_limit})


def _on_map(
    model: Model, within: torque.TorqueRange, reading: torque.Reading, limit: float
) -> Rated:
    found, by, state = torque.continuous(model, within, reading, limit)
    rated = _described(model, model.prepared.losses.nominal(torque=found), state)
    rating = rated.rating
    rating["torque_nm"], rating["power_w"] = found, found * within.rpm * RPM
    rating["limited_by"], rating["map_torque_nm"] = by, within.sign * within.high
    chart = model.prepared.losses.map
    if chart and found and (amperes := chart.currents(within.rpm, found)):
        rating["peak_current_a"], rating["rms_current_a"] = amperes
    if by == "map" and model.case.drive:
        text = (
            f"the drive's greatest torque, {found:.4g} N m, is the limit and not the heat: the "
            f"winding reaches only {rating['winding_max_c']:.0f} C"
        )
        rated.remarks.append(note(text, "map's edge"))
    elif by == "map":
        text = (
            f"the loss map's edge, {found:.4g} N m, is the limit and not the heat: the winding "
            f"reaches only {rating['winding_max_c']:.0f} C; extend the map if the drive gives more"
        )
        rated.remarks.append(warning(text, 0, "map's edge"))
    elif not found:
        text = (
            f"even the loss map's least torque, {within.sign * within.low:.4g} N m, takes the "
            "winding above the limit, so the rating is zero; improve the cooling"
        )
        rated.remarks.append(warning(text, FIRST_K, "zero rating"))
    at_limit = {**rated.overrides, "operation.torque_nm": found}
    return replace(rated, overrides=at_limit, within=within)


def _described(model: Model, load: Load, state: State) -> Rated:
    losses, given, watts = model.prepared.losses, model.case.losses, load.copper
    found, degree = model.read(state), losses.stall_degree(load)
    ampere_turns = np.sqrt(watts / losses.joule(1)) if given.copper else None
    turns, strongest = losses.series_turns(), max(given.phase_current_pu or [1.0])
    # A turning machine's figures are the case's nominal ones, and a stalled one's are its phase's.
    shares, turning = losses.phase_shares(degree), losses.phase_shares()
    loss_scale = shares.sum() / np.interp(degree, (0, 1), (turning.sum(), 1))
    current = strongest if given.copper else np.sqrt(shares.max() * len(shares))
    current_scale = current / np.interp(degree, (0, 1), (strongest, 1))
    rating: Rating = {
        "speed_rpm": abs(model.case.operation.speed_rpm),
        "copper_loss_w": watts * loss_scale,
        "copper_loss_hot_w": model.balance(load, state).losses["copper"],
        "current_pu": current_scale * np.sqrt(watts / losses.copper)
        if losses.copper and not losses.map
        else None,
        "peak_ampere_turns": ampere_turns,
        "peak_current_a": strongest * ampere_turns / turns
        if ampere_turns is not None and turns
        else None,
        "winding_max_c": found["winding_max_c"],
        "rotor_max_c": found["rotor_max_c"],
        "stalled": degree == 1,
        "stall_degree": degree,
    }
    return Rated(rating, model.prepared, load, _stall_keys(model, load), [])


def _search(model: Model, load: Load, reading: torque.Reading, limit: float) -> tuple[Load, State]:
    """The copper loss at the limit, by secants that bisection keeps clear of runaway."""
    watts, guess, low, high = 0.0, None, 0.0, np.inf
    tried: list[tuple[float, float]] = []
    task = f"rating at {load.speed / RPM:g} rpm"
    for _ in range(80):
        try:
            state = model.steady(replace(load, copper=watts), guess)
        except RunawayError:
            high, watts = watts, (low + watts) / 2
            continue
        excess = reading(model.read(state)) - limit
        model.job.progress(task, 1 / (1 + abs(excess)), f"{watts:.4g} W")
        if abs(excess) < ACCURACY_K or (watts == 0 and excess > 0):
            return replace(load, copper=float(watts)), state
        low, high = (watts, high) if excess < 0 else (low, watts)
        tried.append((watts, excess))
        guess, watts = state.temperature, load.copper / 4 or 10.0
        if len(tried) > 1:
            (a, at_a), (b, at_b) = tried[-2:]
            watts = b - at_b * (b - a) / (at_b - at_a)
        if not low < watts < high:
            watts = (low + high) / 2 if np.isfinite(high) else 2 * low
    raise SolveError(f"no copper loss was found that gives {limit:g} C at {load.speed / RPM:g} rpm")


def overload_times(
    job: Job, rated: Rated, currents: Sequence[float], preload: float, limit: float
) -> list[Overload]:
    """How long each current, over the rated one, may last from each start.

    With a loss map, a current is the torque that has its DC loss; one beyond the map is left out.
    """
    if not (currents and rated.load.copper):
        return []
    model, watts = build_model(job, rated.prepared), rated.load.copper
    ambient, coolant = model.case.operation.ambient_c, model.case.primary_coolant_c
    losses, within = model.prepared.losses, rated.within
    loads = {pu: replace(rated.load, copper=watts * pu**2) for pu in (preload, *currents)}
    torques: dict[float, float | None] = {}
    if within:
        torques = {pu: torque.torque_for(losses, within, loads[pu].copper) for pu in loads}
        currents = [pu for pu in currents if torques[pu] is not None]
        loads = {pu: losses.nominal(rated.load.speed, torques[pu] or 0.0) for pu in loads}
    if not currents:
        return []
    warm = model.steady(loads[preload]).temperature
    rows: list[Overload] = []
    for pu in currents:
        cold = {
            celsius: _time_to(model, model.uniform(celsius), loads[pu], limit)
            for celsius in dict.fromkeys((ambient, coolant))
        }
        rows.append(
            {
                "current_pu": pu,
                "copper_loss_w": rated.rating["copper_loss_w"] * pu**2,
                "time_to_limit_s": cold[ambient],
                "time_from_coolant_s": cold[coolant],
                "time_from_warm_s": _time_to(model, warm, loads[pu], limit),
            }
        )
        if (found := torques.get(pu)) is not None:
            rows[-1]["torque_nm"] = found
    return rows


def _time_to(model: Model, start: Array, load: Load, limit: float) -> float | None:
    """Seconds until the winding's hot spot reaches the limit."""
    losses, watts = model.prepared.losses, load.copper
    mapped = {"ac": load.copper_ac, "stator": 0.0, "rotor": 0.0, **load.iron} if losses.map else {}
    stepper, span = model.stepper(constant(losses, copper=watts, **mapped)), LONGEST_OVERLOAD_S
    stepper.next_length, span = 4.0, min(span, stepper.longest * 2**20)
    for step in stepper.march(start, 0.0, np.array([span])):
        model.job.progress("overloads", 0.5, f"{watts:.4g} W, {step.end:.4g} s")
        if model.read(step.states[2])["winding_max_c"] >= limit:
            times = np.linspace(step.end - step.length, step.end, 200)
            stages = np.array([model.read(state)["winding_max_c"] for state in step.states])
            return float(
                np.interp(limit, np.maximum.accumulate(step.interpolate(stages, times)), times)
            )
    return None
