"""Heat-transfer correlations as pure functions, each with its source and a checked range."""

from coupling.correlations.forced import (
    cylinder_in_crossflow,
    duct,
    flat_plate,
    hollow_rotor,
    prism_in_crossflow,
    rotating_shaft,
    tube_laminar,
    tube_turbulent,
)
from coupling.correlations.gap import (
    axial_gap,
    slotted_gap,
    slotted_gap_printed,
    smooth_gap,
    taylor_number,
)
from coupling.correlations.natural import (
    fin_channel,
    horizontal_cylinder,
    inclined_cavity,
    power_law,
    vertical_plate,
)
from coupling.correlations.nusselt import Nusselt

__all__ = [
    "Nusselt",
    "axial_gap",
    "cylinder_in_crossflow",
    "duct",
    "fin_channel",
    "flat_plate",
    "hollow_rotor",
    "horizontal_cylinder",
    "inclined_cavity",
    "power_law",
    "prism_in_crossflow",
    "rotating_shaft",
    "slotted_gap",
    "slotted_gap_printed",
    "smooth_gap",
    "taylor_number",
    "tube_laminar",
    "tube_turbulent",
    "vertical_plate",
]
