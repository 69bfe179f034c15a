"""The gap between two cylinders, the inner one turning (Badache 2016, I.3.2.3).

The Taylor-number forms give Nu = h 2e / k with h from *wall to wall*, so that pure conduction
is Nu = 2. From one wall to the air in the middle, the coefficient is twice that h.
"""

import numpy as np

from coupling.correlations.nusselt import Nusselt, by_band, checked

SLOTTED_ONSET = 6000.0  # the Taylor number at which vortices set in


def taylor_number(angular_speed: float, radius: float, gap: float, viscosity: float) -> float:
    """I.13 to I.16 for a rotor's `radius`, with the misprint in I.15 corrected."""
    mean = gap / np.log1p(gap / radius)
    narrow = max(1 - 0.652 * gap / radius, 0.1)
    p = 0.0571 * narrow + 0.00056 / narrow
    shape = np.pi**4 / (1697 * p * (1 - gap / (2 * mean)) ** 2)
    return float(angular_speed**2 * mean * gap**3 / (viscosity**2 * shape))


def smooth_gap(taylor: float) -> Nusselt:
    """I.17 to I.19: 2, then 0.128 Ta^0.367, then 0.409 Ta^0.241, changing where they cross."""
    value = max(2.0, min(0.128 * taylor**0.367, 0.409 * taylor**0.241))
    return checked(value, "smooth gap (thesis I.17-19)", Ta=(taylor, 0, 4e6))


def slotted_gap_printed(taylor: float) -> Nusselt:
    """I.23 to I.25 as printed. It jumps from 2 to 4.9 at Ta 6000, and from 25 to 17 at 1.4e6."""
    bands = ((SLOTTED_ONSET, 2.0, 0.0), (1.4e6, 0.364, 0.3), (2e7, 0.058, 0.4))
    name = "slotted gap as printed (thesis I.23-25)"
    return checked(by_band(taylor, bands), name, Ta=(taylor, 0, 2e7))


def slotted_gap(taylor: float) -> Nusselt:
    """I.23 to I.25 without jumps.

    0.364 is read as 0.264, the upper two forms change where they cross, and the rise from 2
    is spread between Ta 6000 and twice that.
    """
    upper = max(0.264 * taylor**0.3, 0.058 * taylor**0.4)
    onset = float(np.clip(np.log2(max(taylor, 1) / SLOTTED_ONSET), 0, 1))
    name = "slotted gap (thesis I.23-25, joined)"
    return checked(2 + onset * (upper - 2), name, Ta=(taylor, 0, 2e7))


def axial_gap(reynolds: float, prandtl: float, diameter_over_length: float) -> Nusselt:
    """I.20, from wall to air, on the diameter sqrt(8/3) e and the speed of I.21."""
    value = 0.0214 * (reynolds**0.8 - 100) * prandtl**0.4 * (1 + diameter_over_length**0.66)
    name = "axial flow in the gap (thesis I.20)"
    return checked(max(value, 0.0), name, Re=(reynolds, 2300, 1e6), Pr=(prandtl, 0.5, 1.5))


def smooth_windage(reynolds: float, gap_over_radius: float) -> float:
    """Torque over (pi/2 rho omega^2 r^4 L), on Re = omega r e / nu.

    The largest of laminar Couette flow and Bilgen and Boulos's two turbulent forms.
    """
    turbulent = gap_over_radius**0.3 * max(1.03 * reynolds**-0.5, 0.065 * reynolds**-0.2)
    return float(max(4 / reynolds, turbulent))
