"""What every loss model is: a rule from an operating point to watts, and where they arise."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from gapheat_base.arrays import Array
from gapheat_base.errors import CaseError
from machine.case.schema import Case
from machine.geometry.section import Section

RPM = np.pi / 30


@dataclass(frozen=True)
class Load:
    """The operating point at one moment."""

    speed: float  # rad/s, never negative
    copper: float  # watts with every phase at its nominal current, at `Losses.copper_at`
    iron: dict[str, float]  # watts by region, or by "stator" and "rotor"
    bearings: float
    coolant: float
    copper_ac: float = 0.0  # as `copper`, but of eddy currents, which a warmer winding damps
    can_stall: bool = False  # whether one phase takes the copper loss when the rotor is slow
    copper_at: float | None = None  # the C at which `copper` holds, in place of the case's
    copper_is_hot: bool = False  # `copper` holds at the winding's own mean temperature

    def iron_in(self, body: str) -> dict[str, float]:
        """The iron loss of "stator" or "rotor", by the regions that have any."""
        return {name: w for name, w in self.iron.items() if name.startswith(body) and w}

    def with_iron(self, body: str, watts: float) -> Self:
        """The load with a body's iron loss set, and shared among its regions as before."""
        mine = self.iron_in(body)
        scaled = {name: watts * w / sum(mine.values()) for name, w in mine.items()}
        others = {name: w for name, w in self.iron.items() if name not in mine}
        return replace(self, iron=others | (scaled or {body: watts}))


@dataclass(frozen=True)
class LossShape:
    """How a loss is spread over the section of one part, and so along the whole stack."""

    part: str  # "stator", "rotor" or "winding"
    poles: int  # how often the shape repeats round the machine
    points: Array  # (point, 2) in metres, over one pole's pitch, with the pole on the x axis
    density: Array  # at each point; only its ratios count
    half_length: float  # of the stack, beyond which there is none of it


class TorqueMap(Protocol):
    """Losses over speed and torque. Speeds are in rpm; a negative torque is a generator's."""

    @property
    def speeds(self) -> tuple[float, float]:
        """The range over which it is rated by default."""

    @property
    def strongest(self) -> float:
        """The size of its torques."""

    @property
    def has_ac(self) -> bool:
        """Whether it gives the AC copper loss apart."""

    @property
    def form(self) -> frozenset[str]:
        """What its file leaves for the case to say."""

    @property
    def name(self) -> str:
        """Equal for equal losses."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is doubtful about it."""

    @property
    def solves_points(self) -> bool:
        """Whether it computes each point when asked. That is slow, and leaves a small scatter."""

    def has_speed(self, rpm: float) -> bool:
        """Whether it holds any point at that speed."""

    def solve_ahead(self, rpm: Array, torque: Array) -> None:
        """Get ready for some points all at once, so that the ranks share the work. Collective."""

    def currents(self, rpm: float, torque: float) -> tuple[float, float] | None:
        """A phase's peak and RMS current in amperes, if it knows them."""

    def span(self, rpm: float) -> tuple[float, float]:
        """The lowest and the highest torque at a speed."""

    def outside(self, rpm: Array, torque: Array, slack: float = ...) -> Array:
        """Which points it does not hold."""

    def refused(self, rpm: Array, torque: Array, slack: float = ...) -> Array:
        """Those of them that have a torque."""

    def watts(self, rpm: ArrayLike, torque: ArrayLike) -> Array:
        """For each point: DC copper, AC copper, stator iron and rotor iron."""

    def refusal(self, where: str, rpm: float, torque: float | None = None) -> CaseError:
        """The error for a point outside it."""


def efficiency(power: float, lost: float) -> float:
    """Output over input, for the watts in the air gap, which are negative when generating."""
    if not power:
        return 0.0
    return power / (power + lost) if power > 0 else max(1 + lost / power, 0.0)


class LossModel:
    """Some of a machine's losses. A case has each model for which `applies` holds."""

    copper_at: float | None = None  # the C at which its copper loss holds, if that follows them
    copper_per_k: float | None = None  # its rise with them, where that is not the resistance's
    map: TorqueMap | None = None  # if its losses follow a torque
    computes_iron = False  # from the supply: the iron loss follows the speed, and needs a current

    def __init__(self, case: Case, section: Section) -> None:
        self.case, self.section = case, section

    @staticmethod
    def applies(case: Case) -> bool:
        """Whether a case has this model."""
        raise NotImplementedError

    def watts(self, speed: float, torque: float) -> dict[str, float]:
        """Its losses at an angular speed and a torque.

        The names are "copper", "ac" and "bearings", and for iron the body or its region.
        """
        raise NotImplementedError

    def shapes(self, speed: float, torque: float) -> Mapping[str, LossShape]:
        """The shapes of "ac", "stator" and "rotor" there. A loss without one is spread evenly."""
        return {}

    def remarks(self, load: Load) -> Iterator[str]:
        """Its warnings and notes under a load."""
        yield from ()
