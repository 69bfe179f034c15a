"""The input and the result of a flow solve, as plain data for `cfd`, `coupling` and the cache."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np

from gapheat_base.arrays import Array


@dataclass(frozen=True)
class GapProblem:
    """Everything but the mesh that determines a flow."""

    angular_speed: float  # counter-clockwise, zero or positive
    viscosity: float
    prandtl: float
    turbulent: bool
    tolerance: float
    max_revolutions: float

    @property
    def moves(self) -> bool:
        """Whether the air does."""
        return bool(self.angular_speed)

    def resultant_speed(self, mid_gap: float) -> float:
        """As that of `GapFlow`, from the radius of the mid-gap circle."""
        return self.angular_speed


@dataclass(frozen=True)
class VentedProblem(GapProblem):
    """The same with air that flows through, from a mesh's inlet to its outlet."""

    flow_rate: float  # in m3/s; above zero
    passage_speed: float  # that rate over the area that is open along the stack

    @property
    def moves(self) -> bool:
        return True

    def resultant_speed(self, mid_gap: float) -> float:
        return math.hypot(self.angular_speed, self.passage_speed / mid_gap)


def _absent() -> Any:
    return field(default_factory=lambda: np.zeros(0))


@dataclass(frozen=True)
class GapFlow:
    """Time means by patch, per unit density, for the whole machine: in 2D, per metre of stack."""

    angular_speed: float
    viscosity: float
    shear: Array
    speed: Array  # of the air near the wall, relative to it
    first_layer: Array  # distance of the first node from the wall
    torque: float  # against the rotor
    stator_torque: float  # along with it; the two agree if angular momentum is conserved
    # [p, q]: heat from patch p, per conductivity, with a mean of one kelvin on patch q alone.
    conductance: Array
    still_conductance: Array  # the same by conduction alone
    ring: Array  # [q]: the air's temperature with it: at mid-gap, or in 3D its mean
    windage_shares: Array
    heat_error: float
    revolutions: float
    change: float
    substeps: int
    # The sector's fields at shift 0, and the velocity through one period; in 3D, at mid-stack.
    points: Array
    triangles: Array
    on_rotor: Array
    sectors: int
    relabel: Array
    period_angle: float
    frames: Array
    frame_angles: Array
    pressure: Array
    eddy_viscosity: Array
    revision: int = 1  # of the solver that gave it
    # In 3D alone: the patches' names and areas; a section has those of `Section.patches`.
    patches: Array = _absent()
    areas: Array = _absent()
    # With vents alone. The entering air is at zero in `conductance` and `ring`: what their sums
    # lack of zero and of one is its part. What `windage_shares` lack of one leaves by the outlet,
    # and `stator_torque` includes the swirl that does.
    flow_rate: float = 0.0  # negative if the air enters by the case's outlet
    through_speed: float = 0.0  # `VentedProblem.passage_speed` over the mid-gap radius, in rad/s
    capacity_rate: float = 0.0  # of the air, per conductivity
    pressure_drop: float = 0.0  # static, from just inside one vent to the other, along the flow
    rotor_share: float = 0.0  # of the flow, that passes mid-stack inside the mid-gap circle
    backflow: float = 0.0  # into the vent by which the air leaves, over the flow rate
    mass_error: float = 0.0  # what leaves over what enters, less one
    vent_cells: float = 0.0  # across the vent that has the fewest
    # In 3D and on rank 0 alone: the sector's air at shift 0, from mid-stack to one cap, or with
    # vents from cap to cap.
    volume_points: Array = _absent()
    volume_prisms: Array = _absent()  # a triangle, then the one above it
    volume_on_rotor: Array = _absent()
    volume_velocity: Array = _absent()  # absolute
    volume_pressure: Array = _absent()
    volume_turbulence: Array = _absent()  # k and omega, for another flow to start from

    @property
    def dimension(self) -> int:
        """2 for a section's flow, and 3 for that of the whole air space."""
        return 3 if len(self.patches) else 2

    @property
    def resultant_speed(self) -> float:
        """Of the rotor's turning and the flow along the stack, in rad/s at the mid-gap circle."""
        return math.hypot(self.angular_speed, self.through_speed)

    def arrays(self) -> dict[str, Array | float]:
        """Every field, by name."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @classmethod
    def from_arrays(cls, arrays: dict[str, Array]) -> Self:
        """The reverse of `arrays`."""
        return cls(**{name: _unwrapped(value) for name, value in arrays.items()})


VOLUME_FIELDS = [each.name for each in fields(GapFlow) if each.name.startswith("volume")]


def _unwrapped(value: Array) -> Any:
    return value.item() if value.ndim == 0 else value
