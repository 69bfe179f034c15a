"""The continuous rating, and the time that an overload may last."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from gapheat.diagnostics.cautions import at_other_speeds
from gapheat.diagnostics.idle import name_idle_keys
from gapheat.diagnostics.review import solve
from gapheat.pipeline.cases import CaseLike, load_case, prepare
from gapheat.pipeline.job import working
from gapheat.report.result import Result, as_result
from gapheat.results.findings import columns
from gapheat.results.folder import check_writable
from gapheat.results.study_summaries import (
    RateSummary,
    RatingAtSpeed,
)
from gapheat.results.summaries import RunSummary, heading, remarks_of
from gapheat.studies.rate import torque
from gapheat.studies.rate.loss_table import as_loss_map, efficiency_map
from gapheat.studies.rate.search import Rated, overload_times, rated_at
from gapheat_base.errors import CaseError
from gapheat_base.progress import Progress
from gapheat_base.ranks import Comm, on_root
from gapheat_base.remarks import merged, note, warning
from gapheat_base.text import Place
from machine.case.reading import Overrides, changed
from machine.case.schema import Case
from machine.duty import duty_table
from machine.insulation import CLASSES
from machine.losses import RPM


def rate(
    case: CaseLike,
    output: Place | None = None,
    *,
    limit_c: float | None = None,
    insulation_class: str | None = None,
    speeds_rpm: Sequence[float] = (),
    overloads: Sequence[float] = (1.5, 2.0, 3.0),
    preload: float = 0.8,
    short_times_s: Sequence[float] | None = None,
    overrides: Overrides | None = None,
    cache: bool = True,
    progress: Progress | None = None,
    report: bool = True,
    comm: Comm | None = None,
) -> Result[RateSummary]:
    """Find the copper loss at which the winding's steady hot spot reaches a limit.

    The limit is `limit_c`, or that of `insulation_class` (default: the case's). The rating is
    found at the case's speed and at `speeds_rpm`; near 0 rpm it is that of a stalled machine.
    Beside it stands the rating `by_resistance`, at the class's limit of the winding's mean rise.
    `overloads` are currents over the rated one. Each is timed from ambient, from the coolant's
    temperature, and from the steady state at `preload` times the rated current.

    With `[losses.map]` or `[drive]` the rating is a torque, and `speeds_rpm` defaults to five
    across the map, or up to twice the case's speed.
    Each speed also gets the torque that may last for each of `short_times_s`: by default the
    `duty.on_s` of an S2 case, or else 60 and 600 s.
    """
    with working(comm, progress, cache) as job:
        continuous: dict[str, object] = {"duty": None, "solve.duration_s": None}
        continuous["solve.initial_c"] = None
        if insulation_class:
            continuous["winding.insulation_class"] = insulation_class
        if on_root(job.comm, partial(load_case, case, overrides)).follows_torque:
            continuous["operation.torque_nm"] = 0.0
        prepared = prepare(job.comm, case, overrides, continuous)
        given, own = prepared.given, abs(prepared.case.operation.speed_rpm)
        allowed = CLASSES[prepared.case.winding.insulation_class]
        limit = allowed.hot_spot_c if limit_c is None else limit_c
        coldest = min(prepared.case.primary_coolant_c, prepared.case.operation.ambient_c)
        _check([limit], coldest, 2000, "the limit in C")
        _check(speeds_rpm, -1e6, 1e6, "a speed in rpm")
        _check(overloads, 1, 100, "an overload")
        _check([preload or 1], 0, 1, "the preload")
        if not prepared.losses.phase_shares().any():
            raise CaseError("losses.phase_current_pu: no phase is fed, so there is nothing to rate")
        chart, asked = prepared.losses.map, given.operation.torque_nm or 0.0
        if short_times_s and not chart:
            raise CaseError("short_times_s: a short-time torque needs a [losses.map] or a [drive]")
        timed_by_duty = chart and short_times_s is None and given.duty.kind == "S2"
        if short_times_s is None:
            short_times_s = [given.duty.on_s or 0] if timed_by_duty else torque.SHORT_TIMES_S
        _check(short_times_s, 0, 1e9, "a short time in s")
        if chart:
            speeds_rpm = speeds_rpm if len(speeds_rpm) else torque.spread_speeds(chart, asked)
            for speed in (own, *speeds_rpm):
                torque.torque_range(chart, abs(speed), asked)
        check_writable(job.comm, output)

        others = sorted({abs(float(speed)) for speed in speeds_rpm} - {own})
        lasting, runs = sorted(set(map(float, short_times_s))), {}
        rows: dict[float, RatingAtSpeed] = {}
        for speed in (*others, own):
            solved = np.array([*others, own] if speed and speed != own else [speed]) * RPM
            near = rows.get(min(rows, key=lambda other: abs(other - speed), default=-1.0))
            main = rated_at(job, prepared, speed, limit, solved, lasting, near)
            runs[speed] = solve(job, prepare(job.comm, prepared.case, view=main.overrides), solved)
            rows[speed] = _row(main, runs[speed].summary)
        times = overload_times(job, main, sorted(map(float, overloads)), preload, limit)
        table, rated = [rows[speed] for speed in sorted(rows)], as_result(runs[own])
        by_speed = {f"{row['speed_rpm']:g}": [*row["warnings"], *row["notes"]] for row in table}
        remarks: list[str] = [*merged(by_speed, lambda names: f"at {', '.join(names)} rpm")]
        if others or "operation.speed_rpm" in prepared.overridden:
            remarks += at_other_speeds(prepared)
        beyond = sorted(set(overloads) - {each["current_pu"] for each in times})
        if beyond and main.rating.get("torque_nm"):
            source = "the drive's torque" if given.drive else "the loss map"
            text = f"{source} ends before {beyond[0]:g} times the rated current"
            remarks.append(note(f"{text}, so from there no overload is timed"))
        remarks += on_root(job.comm, partial(_coolant_of_the_duty, given))
        if not allowed.rise_is_confirmed:
            text = f"the rise by resistance of {allowed.rise_k:g} K is not taken from IEC 60034-1"
            remarks.append(note(f"{text}: it leaves 15 K for the hot spot, as class H does"))
        summary: RateSummary = {
            **heading("rate", given.title, remarks),
            "limit_c": limit,
            **main.rating,
            "copper_at_c": prepared.losses.copper_at,
            "preload_pu": preload,
            "overrides": dict(main.overrides),
            "hot_spot": rated.summary["hot_spot"],
            "insulation": rated.summary["insulation"],
            "dimension": rated.summary["dimension"],
            "time_s": None,
            "assumptions": rated.summary["assumptions"],
            "speeds": table,
            "overloads": times,
        }
        view = {**continuous, **(main.overrides if main.rating["stall_degree"] else {})}
        for key in ("losses.copper_w", "losses.copper.peak_ampere_turns"):  # `current_pu` uses them
            view.pop(key, None)
        if insulation_class:  # the flag is there to take the place of the key
            given = changed(given, {"winding.insulation_class": None})
        if chart:  # the torque's sign acts, and so may an S2 duty's time
            view |= main.overrides
            acting = ["operation.torque_nm", *["duty"] * bool(timed_by_duty)]
            given = changed(given, dict.fromkeys(acting))
        timed = bool(times or main.rating.get("short_time"))
        views = [view] + [{**view, "solve.duration_s": 1.0}] * timed
        views += [continuous | {"operation.speed_rpm": speed} for speed in others[-1:] if speed]
        name_idle_keys(job, summary, given, views, [speed * RPM for speed in others])
        files: dict[str, str | bytes] = {}
        if chart and chart.solves_points:
            summary["efficiency_map"] = efficiency_map(prepared.losses, table)
            files["loss-map.csv"] = as_loss_map(summary["efficiency_map"])
        history, parts = columns(map(_flat, table)), {"rated": rated}
        result = Result(summary, prepared.case, history, files=files, parts=parts)
        return result.saved(output, job.comm, report)


def _row(rated: Rated, run: RunSummary) -> RatingAtSpeed:
    """A rating, with all that a run at it says."""
    said = heading("rate", "", [*rated.remarks, *remarks_of(run)])
    keys = dict(rated.overrides)
    return {**rated.rating, "overrides": keys, "warnings": said["warnings"], "notes": said["notes"]}


def _flat(rating: RatingAtSpeed) -> dict[str, object]:
    """A row of the table, with a column for each short time and each figure by resistance."""
    row = {name: value for name, value in rating.items() if not isinstance(value, list | dict)}
    row |= {f"by_resistance_{name}": value for name, value in rating["by_resistance"].items()}
    short = rating.get("short_time", [])
    return row | {f"torque_{each['duration_s']:g}s_nm": each["torque_nm"] for each in short}


def _coolant_of_the_duty(case: Case) -> list[str]:
    """A rating sets the duty aside, and with it a coolant that may be hotter than the case's."""
    column = None
    if case.duty.kind == "file" and case.has_main_coolant:
        with suppress(CaseError):  # a rating does not need the file
            column = duty_table(case).values.get("coolant_c")
    if column is None:
        return []
    hottest = float(np.fmax.reduce(column))
    text = (
        f"the rating has the coolant at {case.coolant_c:g} C, and not at duty.file's coolant_c, "
        f"which reaches {hottest:g} C"
    )
    if hottest > case.coolant_c:
        return [warning(f"{text}; set {case.coolant_key}", hottest - case.coolant_c)]
    return [note(text)]


def _check(values: Sequence[Any], low: float, high: float, what: str) -> None:
    for value in values:
        if isinstance(value, str | bool | list) or not low < value <= high:
            raise CaseError(
                f"{what} must be a number above {low:g} and up to {high:g}, not {value!r}"
            )
