"""The losses over speed and torque, from a magnetic tool, a dynamometer or a data sheet."""

from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from gapheat_base.arrays import Array
from gapheat_base.cache import digest
from gapheat_base.errors import CaseError
from gapheat_base.remarks import note
from gapheat_base.tables import Columns, Naming
from gapheat_base.tables.qualifiers import stated_celsius
from gapheat_base.tables.reader import best_table, read_sheets
from gapheat_base.text import stamp
from machine.case.tabulated import Map
from machine.loss_headings import of_all_phases
from machine.maps.columns import point_columns, read_rows, winding_temperature
from machine.maps.dips import without_dips
from machine.maps.division import divided, four_losses, shaft_power, told_division
from machine.maps.matrices import read_matrices
from machine.maps.shapes import Cloud, Lines
from machine.maps.words import NAMES, POINT, WATTS, words

ROUNDING = 1e-4  # of the largest speed or torque: a point this near to the map is in it
SAME = 0.01  # of a column's largest: by how much two rows for one point may differ


@dataclass(frozen=True)
class LossMap:
    """Speeds are in rpm and never negative. A negative torque is a generator's."""

    path: Path
    shape: Lines | Cloud
    speeds: tuple[float, float]  # the lowest and the highest
    strongest: float  # of the torques
    has_ac: bool
    name: str  # of its content
    warnings: tuple[str, ...]
    form: frozenset[str]  # any of "matrix", "undivided total", "undivided iron", "AC in a total"
    stated: tuple[str, float] | None  # the heading that gives the copper loss a temperature, and it
    solves_points = False

    def has_speed(self, rpm: float) -> bool:
        """Whether it holds any point at that speed."""
        return not self.outside(np.array([rpm]), np.array([self.span(rpm)[1]]))[0]

    def solve_ahead(self, rpm: Array, torque: Array) -> None:
        """A file has all its points already."""

    def currents(self, rpm: float, torque: float) -> None:
        """A file does not give them."""

    def span(self, rpm: float) -> tuple[float, float]:
        """The lowest and the highest torque at a speed."""
        low, high = self.shape.span(np.array([rpm]))
        return float(low[0]), float(high[0])

    def nearest(self, rpm: Array, torque: Array) -> tuple[Array, Array]:
        """Points, moved into the map."""
        rpm = np.clip(rpm, *self.speeds)
        return rpm, np.clip(torque, *self.shape.span(rpm))

    def outside(self, rpm: Array, torque: Array, slack: float = ROUNDING) -> Array:
        """Which points the map does not hold."""
        near_rpm, near_torque = self.nearest(rpm, torque)
        astray = np.abs(near_rpm - rpm) > ROUNDING * self.speeds[1]
        return np.asarray(astray | (np.abs(near_torque - torque) > slack * self.strongest))

    def refused(self, rpm: Array, torque: Array, slack: float = ROUNDING) -> Array:
        """Those of them that are not without torque either. Without it the machine is not fed."""
        return np.asarray(self.outside(rpm, torque, slack) & (torque != 0))

    def watts(self, rpm: ArrayLike, torque: ArrayLike) -> Array:
        """A row of `WATTS` for each point. One that is `refused` gets those of the edge."""
        rpm, torque = np.broadcast_arrays(np.atleast_1d(rpm), torque)
        found = np.maximum(self.shape(*self.nearest(rpm, torque)), 0)
        if not torque.all():
            found[(torque == 0) & self.outside(rpm, torque)] = 0
        return np.asarray(found)

    def refusal(self, where: str, rpm: float, torque: float | None = None) -> CaseError:
        """The error for a point or a speed outside the map."""
        (slowest, fastest), (low, high) = self.speeds, self.span(rpm)
        point = f"{rpm:.6g} rpm" if torque is None else f"{torque:.6g} N m at {rpm:.6g} rpm"
        has, hint = f"{low:.6g} to {high:.6g} N m at that speed", ""
        if abs(np.clip(rpm, slowest, fastest) - rpm) > ROUNDING * fastest:
            has = f"speeds from {slowest:.6g} to {fastest:.6g} rpm"
            hint = "; add rows for 0 rpm to it" * bool(rpm < slowest)
        elif torque and torque < 0 <= low:
            hint = "; losses.map.mirror = true gives generating the losses of motoring"
        elif torque and abs(torque) < min(abs(low), abs(high)):
            hint = "; add rows for 0 N m to it"
        return CaseError(
            f"{where}: {point} is outside the loss map {self.path}, which has {has}{hint}"
        )


def read_map(given: Map, phases: int = 1) -> LossMap:
    """The map of `[losses.map]`. A loss per phase is multiplied by `phases`."""
    return _read(given.model_dump_json(), stamp(Path(given.file)), phases)


@lru_cache(maxsize=4)
def _read(settings: str, _stamp: object, phases: int) -> LossMap:
    """A study prepares many cases with one file."""
    given = Map.model_validate_json(settings)
    path = Path(given.file)
    table, is_matrix, stated = _table(path, given)
    table = of_all_phases(table, phases)
    coppers = [table.title(name) for name in ("copper_w", "copper_total_w") if name in table.values]
    named = [(text, at) for text in coppers if (at := stated_celsius(text)) is not None]
    stated = next(iter(named), stated if coppers else None)
    watts, undivided = four_losses(table, given)
    one_iron = undivided or not table.values.keys() & {"stator_iron_w", "rotor_iron_w"}
    forms = {"matrix": is_matrix, "undivided total": undivided, "undivided iron": one_iron}
    forms["AC in a total"] = _holds_ac(table)
    if undivided:
        table, watts = _under_power(table, watts)
    rows, gaps = _points(table, watts)
    rows, dips = without_dips(rows, str(path), undivided)
    table.warnings.extend(dips)
    shape = _shape(rows, gaps)
    low, high = shape.span(gaps[:, 0])
    within = (rows[0, 0] <= gaps[:, 0]) & (gaps[:, 0] <= rows[-1, 0])
    if len(holes := gaps[within & (low < gaps[:, 1]) & (gaps[:, 1] < high)]):
        table.warnings.append(
            f"{path}: {len(holes)} of its points inside the envelope lack losses, such as "
            f"{holes[0, 1]:g} N m at {holes[0, 0]:g} rpm; those round them are joined. Fill them in"
        )
    if undivided:
        rows = divided(rows, shape, given)
        table.warnings.append(told_division(table, rows, given))
    generates = rows[:, 1].min() < -SAME * rows[:, 1].max()
    if given.mirror:
        if generates:
            raise CaseError(f"losses.map.mirror: {path} has generating torques of its own")
        rows = np.vstack([rows, rows[rows[:, 1] > 0] * [1, -1, 1, 1, 1, 1]])
    if undivided or given.mirror or (generates and rows[:, 1].max() > 0):
        # A dynamometer's rows without load have a small torque of either sign.
        idle = _unfed(rows, ROUNDING if given.mirror else SAME, isinstance(shape, Lines))
        rows = np.unique(np.vstack([rows, idle]), axis=0)
        shape = type(shape)(rows[:, 0], rows[:, 1], rows[:, 2:])
    ends, strongest = (float(rows[0, 0]), float(rows[-1, 0])), float(np.abs(rows[:, 1]).max())
    name, has_ac = digest(rows, gaps, *(stated or ())[1:]), bool(rows[:, 3].any())
    form = frozenset(each for each, holds in forms.items() if holds)
    return LossMap(path, shape, ends, strongest, has_ac, name, tuple(table.warnings), form, stated)


def _holds_ac(table: Columns) -> bool:
    """Whether the copper loss comes of a total. "Total copper loss" may only sum the phases."""
    name, values = "copper_total_w", table.values
    if name not in values or "copper_w" in values:
        return name in values or "copper_w" not in values
    title = table.title(name)
    return name in table.naming.headings or title == name or "ac" in words(title)


def _shape(rows: Array, gaps: Array) -> Lines | Cloud:
    lines = Lines(rows[:, 0], rows[:, 1], rows[:, 2:])
    on_grid = len(gaps) and 2 * len(lines.speeds) <= len(rows)
    if not (on_grid or lines.regular()):
        scaled = rows[:, :2] / np.maximum(np.abs(rows[:, :2]).max(0), 1e-300)
        if np.linalg.matrix_rank(scaled - scaled.mean(0), tol=1e-6) > 1:
            return Cloud(rows[:, 0], rows[:, 1], rows[:, 2:])
    return lines


def _unfed(rows: Array, slack: float, on_lines: bool) -> Array:
    """Rows without torque or loss, for the speeds that have none within `slack` of zero torque.

    Without magnets, a machine that gives no torque has no current and no flux.
    """
    speeds = np.unique(rows[:, 0])
    idle = rows[np.abs(rows[:, 1]) <= slack * np.abs(rows[:, 1]).max(), 0]
    held = (idle.min(initial=np.inf) <= speeds) & (speeds <= idle.max(initial=-np.inf))
    speeds = speeds[~(np.isin(speeds, idle) if on_lines else held)]
    return np.column_stack([speeds, np.zeros((len(speeds), rows.shape[1] - 1))])


def _table(path: Path, given: Map) -> tuple[Columns, bool, tuple[str, float] | None]:
    """The points under `NAMES`, whether they were a matrix, and their `winding_temperature`."""
    headings = {name.strip().lower(): text for name, text in (given.columns or {}).items()}
    naming = Naming(headings, "losses.map.columns", flag=False)
    if unknown := headings.keys() - {*NAMES}:
        raise CaseError(f"{naming.table}: {min(unknown)!r} is none of {', '.join(NAMES)}")
    sheets = read_sheets(path, NAMES, naming)
    matcher = best_table(path, sheets, NAMES, naming)
    found = point_columns(matcher)
    lacking = [name for name in POINT if name not in found]
    # The words "torque" and "speed" alone may label the two axes of a matrix.
    labels = sum(map(bool, matcher.headings)) <= len(POINT) and found.keys() <= {*POINT}
    if (lacking or labels) and (table := read_matrices(path, sheets, given)):
        return table, True, None
    if not lacking:
        return read_rows(path, matcher, found), False, winding_temperature(path, matcher, found)
    raise matcher.missing(lacking[:1], f"no column {lacking[0]}", {c.index for c in found.values()})


def _under_power(table: Columns, watts: Array) -> tuple[Columns, Array]:
    """Without the points at zero speed or torque that have no total, as of an efficiency."""
    kept = (shaft_power(table) != 0) | (watts[:, 0] > 0)
    if not kept.all():
        table.warnings.append(
            note(
                f"{table.path}: its {(~kept).sum()} points at zero speed or torque are left out, "
                "since it gives no loss there"
            )
        )
    values = {name: each[kept] for name, each in table.values.items()}
    return replace(table, values=values, lines=table.lines[kept]), watts[kept]


def _points(table: Columns, watts: Array) -> tuple[Array, Array]:
    """Sorted rows of speed, torque and `WATTS`, and the points that have no losses."""
    speed, torque = (table.values[name] for name in POINT)
    rows = np.column_stack([speed, torque, watts])
    # Beyond the envelope a tool leaves the losses empty, or writes zeros.
    blank = np.isnan(watts).any(1) | ((torque != 0) & ~watts.any(1))
    some = np.nan_to_num(watts).any(1)
    table.refuse(some & np.isnan(speed), "speed_rpm is empty")
    table.refuse(some & np.isnan(torque), "torque_nm is empty")
    table.refuse(np.abs(speed) > 1e6, "speed_rpm is beyond a million")
    for name, column in zip(WATTS, watts.T, strict=True):
        table.refuse(column < -ROUNDING * np.nanmax(column, initial=0), f"{name} is negative")
    for left_out, why in (
        (blank & some, "a loss is empty; fill it in, with 0 if there is none"),
        (speed < 0, "the speed is negative, and the other rows hold both ways round; delete it"),
        (np.isnan(speed + torque), "its speed or torque cannot be read; fill it in, or delete it"),
    ):
        if left_out.any():
            lines = table.some_lines(left_out)
            table.warnings.append(f"{table.path}, {lines}: left out, since {why}")
    placed = (speed >= 0) & ~np.isnan(torque)
    kept, lines = rows[placed & ~blank], table.lines[placed & ~blank]
    order = np.lexsort((kept[:, 1], kept[:, 0]))
    kept, lines = kept[order], lines[order]
    again = ~np.diff(kept[:, :2], axis=0).any(1)
    differ = (np.abs(np.diff(kept, axis=0)) > SAME * np.abs(kept).max(0, initial=0)).any(1)
    for row in np.flatnonzero(again & differ)[:1]:
        raise CaseError(
            f"{table.path}, lines {lines[row]} and {lines[row + 1]}: two different losses for "
            f"{kept[row, 1]:g} N m at {kept[row, 0]:g} rpm; keep the rows of one voltage, "
            "temperature and control"
        )
    if len(kept) - again.sum() < 2:
        raise CaseError(f"{table.path}: needs at least two points with all their losses")
    return kept[np.append(True, ~again)], rows[placed & blank, :2]
