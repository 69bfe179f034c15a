"""The losses that follow from `[drive]`, as a loss map whose points are solved when first needed.

A few points are solved as they are asked for. Many, as in a drive cycle, are interpolated on a
fixed lattice: linearly between its speeds, and by a power law between its torques.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from gapheat.pipeline.driven import Driven, Request
from gapheat.pipeline.job import NeedsAllRanks, current_job
from gapheat.pipeline.operating_points import COLD_C, Point, operating_points, recalled
from gapheat.results.summaries import DrivePoint
from gapheat_base.arrays import Array
from gapheat_base.errors import CaseError
from gapheat_base.ranks import working_alone
from gapheat_base.remarks import Remark, note, ranked, warning
from machine.case.schema import Case
from machine.geometry.section import Section
from machine.losses.mapped import MAPPED
from machine.losses.model import RPM, Load, LossModel, LossShape, efficiency
from machine.losses.stall import Stall
from machine.winding import series_turns
from magnetics.field.circuit import KNEE_T

FEW_POINTS = 24  # with more, the lattice takes fewer solves
# The lattice's steps: in asinh(speed / half the base speed), and in the root of torque / rated.
SPEED_STEP, TORQUE_STEP = 0.25, 0.125
USUAL_DENSITY_A_M2 = 2.5e6  # RMS, over a whole coil side; it only scales the lattice
ENERGY_RATIO = 0.6  # the share of flux linkage x current that a saturated stroke turns into work
ENVELOPE_SLACK = 0.02  # of the greatest torque, which is interpolated between the lattice's speeds
_PART = {"ac": "winding", "stator": "stator", "rotor": "rotor"}


class DriveMap:
    """A `TorqueMap`. A torque of NaN stands for the one that the case's angles give."""

    has_ac, solves_points, form = True, True, frozenset[str]()

    def __init__(self, case: Case, section: Section) -> None:
        assert case.drive
        self.driven, self.stall = Driven.of(case), Stall(case, section)
        self.name, self.known, self.interpolates = self.driven.name, dict[Request, Point](), False
        linkage = KNEE_T * section.pole_width("stator") * section.length * (series_turns(case) or 1)
        strokes = case.phases * section.rotor_poles / (2 * np.pi)  # in a radian
        current = USUAL_DENSITY_A_M2 * section.coil_area * case.phases**0.5
        self.strongest = ENERGY_RATIO * strokes * linkage * current / self.driven.circuit.turns
        self.base_rpm = case.drive.dc_link_v / linkage / strokes / RPM  # full flux in one stroke
        self.speeds = 0.0, 2 * (abs(case.operation.speed_rpm) or self.base_rpm)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of the steel, and of the points that have been asked for."""
        said = list(self.driven.steel.remarks)
        loads = {each: p for each, p in self.known.items() if np.isfinite(each.torque or 0)}
        for (rpm, _), point in loads.items():
            where = f"at {rpm:.5g} rpm and {point.figures['torque_nm']:.3g} N m"
            found = [
                *point.remarks,
                *([] if self.interpolates else self._stall_remarks(rpm, point)),
            ]
            said += [each.led_by(where) for each in found] if len(loads) > 1 else found
        if self.interpolates:
            said.append(
                note(f"the drive's losses are interpolated between {len(self.known)} points")
            )
        return tuple(ranked(said))

    def _stall_degree(self, rpm: float, point: Point) -> float:
        return float(self.stall.degree(rpm * RPM, point.figures["stalled_copper"]))

    def _stall_remarks(self, rpm: float, point: Point) -> list[Remark]:
        held, amperes = (point.figures[k] for k in ("held_torque_nm", "stalled_current_a"))
        if self._stall_degree(rpm, point) < 1 or held > 0.999 * abs(point.figures["torque_nm"]):
            return []
        text = f"the stalled machine's heat is that of {amperes:.4g} A in one phase"
        if self.driven.case.phases < 3:
            return [note(f"{text}; with so few phases, some positions give no torque", "held")]
        text += ", the most that the drive gives. At the rotor's worst position that holds only "
        return [warning(f"{text}{held:.4g} N m; ask for less, or allow more current", topic="held")]

    def described(self, rpm: float, torque: float, lost: float = 0.0) -> DrivePoint:
        """For a summary, with the watts that the machine loses. A stall has one phase's current."""
        point = self.points(rpm, torque)[0]
        found, degree = point.figures, self._stall_degree(rpm, point)
        power, held = found["torque_nm"] * rpm * RPM, found["stalled_current_a"]
        rms, peak = (
            found[k] + degree * (held - found[k]) for k in ("rms_current_a", "peak_current_a")
        )
        return {
            "torque_nm": found["torque_nm"],
            "power_w": power,
            "efficiency": efficiency(power, lost),
            "rms_current_a": rms,
            "peak_current_a": peak,
            "turn_on_deg": found["turn_on_deg"],
            "dwell_deg": found["dwell_deg"],
            "mode": "direct current in one phase" if degree == 1 else point.mode,
        }

    def currents(self, rpm: float, torque: float) -> tuple[float, float]:
        """A phase's peak and RMS current."""
        found = self.described(rpm, torque)
        return found["peak_current_a"], found["rms_current_a"]

    def has_speed(self, rpm: float) -> bool:
        """A drive can be solved at any."""
        return True

    def solve_ahead(self, rpm: Array, torque: Array) -> None:
        """Solve those of the points that are fed."""
        self.points(rpm[torque != 0], torque[torque != 0])

    def too_hot(self, rpm: float, torque: float, winding_c: float) -> list[str]:
        """A warning, if a winding at that temperature leaves too little voltage for a torque."""
        hottest = self.points(rpm, torque)[0].figures["hottest_c"]
        text = (
            f"the drive gives {torque:.4g} N m only up to a mean winding temperature of about "
            f"{hottest:.0f} C. At {winding_c:.0f} C the resistance leaves too little voltage; ask "
            "for less, or raise drive.dc_link_v"
        )
        return [warning(text, topic="too hot for the voltage")] * (winding_c > hottest)

    def points(self, rpm: ArrayLike, torque: ArrayLike) -> list[Point]:
        """Each, solved as it is."""
        asked = [
            Request(float(f"{n:.10g}"), None if np.isnan(t) else float(f"{t:.10g}"))
            for n, t in np.broadcast(np.atleast_1d(rpm), torque)
        ]
        missing, job = (
            [each for each in dict.fromkeys(asked) if each not in self.known],
            current_job(),
        )
        if missing and working_alone():
            found = {each: recalled(self.driven, each, job.use_cache) for each in missing}
            if not all(found.values()):
                raise NeedsAllRanks(partial(operating_points, driven=self.driven, requests=missing))
            self.known |= {each: point for each, point in found.items() if point}
        elif missing:
            self.known |= operating_points(job, self.driven, missing)
        return [self.known[each] for each in asked]

    def greatest(self, rpm: float, sign: float) -> float:
        """The size of the greatest torque of that sign. A stalled rotor must hold it anywhere."""
        point = self.points(rpm, sign * np.inf)[0]
        most, held = max(sign * point.figures["torque_nm"], 0.0), point.figures["held_torque_nm"]
        return most + self._stall_degree(rpm, point) * (min(held or most, most) - most)

    def span(self, rpm: float) -> tuple[float, float]:
        """The lowest and the highest torque at a speed."""
        self.points(rpm, [-np.inf, np.inf])
        return -self.greatest(rpm, -1), self.greatest(rpm, 1)

    def outside(self, rpm: Array, torque: Array, slack: float = 0.0) -> Array:
        """Which points the drive cannot reach."""
        fed = torque != 0
        found = np.zeros(len(rpm), bool)
        if _few(rpm[fed], torque[fed]):
            found[fed] = [bool(each.refusal) for each in self.points(rpm[fed], torque[fed])]
            return found
        fed &= ~np.isnan(torque)
        speeds, weights = self._speed_nodes(rpm[fed])
        signs = np.sign(torque[fed]) * np.ones_like(speeds)
        most = np.abs(self._at_nodes(speeds, signs * np.inf)[..., 0])
        found[fed] = np.abs(torque[fed]) > (1 + ENVELOPE_SLACK + slack) * (weights * most).sum(0)
        return found

    refused = outside

    def watts(self, rpm: ArrayLike, torque: ArrayLike) -> Array:
        """A row of `MAPPED` for each point. One that is `refused` gets about those of the edge."""
        rpm, torque = np.broadcast_arrays(np.atleast_1d(rpm), np.asarray(torque, float))
        fed, found = torque != 0, np.zeros((len(rpm), len(MAPPED) + 1))
        if _few(rpm[fed], torque[fed]):
            found[fed] = _rows(self.points(rpm[fed], torque[fed]))[:, 1:]
        else:
            found[fed], self.interpolates = self._interpolated(rpm[fed], torque[fed]), True
        # A rotor that stalls may stop where it takes more current than it does on average.
        stalled = np.maximum(found[:, -1], found[:, 0])
        found[:, 0] += self.stall.degree(rpm * RPM, stalled) * (stalled - found[:, 0])
        return found[:, :-1]

    def refusal(self, where: str, rpm: float, torque: float | None = None) -> CaseError:
        """The error for a point that is `refused`."""
        why = self.points(rpm, np.nan if torque is None else torque)[0].refusal
        beyond = f"{torque:.6g} N m at {rpm:.6g} rpm lies beyond the drive's torque against speed"
        return CaseError(f"{where}: {why or f'{beyond}; check drive.current_limit_a'}")

    def _speed_nodes(self, rpm: Array) -> tuple[Array, Array]:
        """(2, point): the lattice's speeds on either side, and their weights."""
        place = np.floor(np.arcsinh(2 * rpm / self.base_rpm) / SPEED_STEP)
        speeds = self.base_rpm / 2 * np.sinh(SPEED_STEP * np.array([place, place + 1]))
        share = (rpm - speeds[0]) / (speeds[1] - speeds[0])
        return speeds, np.array([1 - share, share])

    def _at_nodes(self, rpm: Array, torque: Array) -> Array:
        """`_rows` for arrays of points, of which many are the same."""
        pairs = np.nan_to_num(
            np.column_stack([rpm.ravel(), torque.ravel()]), nan=0.0, posinf=np.inf, neginf=-np.inf
        )
        nodes, same = np.unique(pairs, axis=0, return_inverse=True)
        rows = _rows(self.points(nodes[:, 0], np.where(nodes[:, 1] == 0, np.nan, nodes[:, 1])))
        return np.asarray(rows[same.ravel()].reshape(*rpm.shape, rows.shape[1]))

    def _interpolated(self, rpm: Array, torque: Array) -> Array:
        speeds, weights = self._speed_nodes(rpm)
        place = np.maximum(np.floor(np.sqrt(np.abs(torque) / self.strongest) / TORQUE_STEP), 1)
        sizes = self.strongest * (TORQUE_STEP * np.array([place, place + 1])) ** 2
        low, high = self._at_nodes(*np.broadcast_arrays(speeds, (np.sign(torque) * sizes)[:, None]))
        asked = np.where(np.isnan(torque), low[..., 0], torque)
        # A node beyond the drive's reach holds the greatest torque, so two may be the same.
        tiny = 1e-12 * self.strongest
        steps = [
            np.log((abs(each) + tiny) / (abs(low[..., 0]) + tiny)) for each in (asked, high[..., 0])
        ]
        ratios = np.log((high[..., 1:] + 1e-12) / (low[..., 1:] + 1e-12))
        apart = (steps[1] > 0.01)[..., None]
        power = np.where(apart, ratios / np.maximum(steps[1], 0.01)[..., None], _USUAL_POWERS)
        found = low[..., 1:] * np.exp(np.clip(power, 0, 4) * np.minimum(steps[0], 1)[..., None])
        return np.asarray((weights[..., None] * found).sum(0))


_FIGURES = ("torque_nm", *MAPPED, "stalled_copper")
_USUAL_POWERS = np.array([2.0, 2.0, 1.0, 1.0, 2.0])  # of the torque, for each loss at its edge


def _rows(points: Iterable[Point]) -> Array:
    return np.reshape([[p.figures[name] for name in _FIGURES] for p in points], (-1, len(_FIGURES)))


def _few(rpm: Array, torque: Array) -> bool:
    return len(np.unique(rpm + 1j * np.nan_to_num(torque))) <= FEW_POINTS


class LossesFromDrive(LossModel):
    """`[drive]`: DC copper, AC copper and iron, each from the machine's own field."""

    copper_at = COLD_C

    def __init__(self, case: Case, section: Section) -> None:
        super().__init__(case, section)
        self.map = self.chart = DriveMap(case, section)
        if case.has_fixed_control:
            own = self.chart.points(abs(case.operation.speed_rpm), np.nan)[0]
            self.copper_per_k = own.figures["copper_per_k"]

    @staticmethod
    def applies(case: Case) -> bool:
        return bool(case.drive)

    def watts(self, speed: float, torque: float) -> dict[str, float]:
        found = zip(MAPPED, self.chart.watts(speed / RPM, torque)[0].tolist(), strict=True)
        return {name: watts for name, watts in found if watts}

    def remarks(self, load: Load) -> Iterator[str]:
        unequal = set(self.case.losses.phase_current_pu or [1.0]) != {1.0}
        if unequal and load.speed >= self.chart.stall.sharing_speed:
            yield warning(
                "losses.phase_current_pu scales only the copper loss. The drive's torque, "
                "efficiency and iron loss are those of equal phases; for a failed phase, ask for "
                "the torque that all phases would give at the current of the others"
            )

    def shapes(self, speed: float, torque: float) -> Mapping[str, LossShape]:
        densities = self.chart.points(speed / RPM, torque)[0].densities if torque else {}
        turning = np.array([1, -1 if self.case.operation.speed_rpm < 0 else 1])
        return {
            loss: LossShape(
                part,
                self.section.poles("rotor" if part == "rotor" else "stator"),
                densities[part][:, :2] * turning,
                densities[part][:, 2].astype(float),
                self.section.length / 2,
            )
            for loss, part in _PART.items()
            if part in densities
        }
