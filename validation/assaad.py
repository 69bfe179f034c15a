"""`gapheat balance` against tables 2 to 4 of Assaad et al.

The surface temperatures were in the paper's lost figures, so this checks the accounting
(resistances from h and area, closure from the watts) and not the correlations.
"""

import gapheat

# Tables 2 and 3: h (for a cover, of its radial and its axial face), area, printed resistance.
SURFACES = {
    "test 3, fixed cover": ((5.0, 5.4), 0.140, 1.37),
    "test 3, clutch cover": ((4.5, 5.1), 0.113, 1.80),
    "test 3, fins": ((6.1,), 0.145, 1.12),
    "test 3, shaft": ((3.3,), 0.022, 13.68),
    "test 7, fixed cover": ((5.8, 6.2), 0.140, 1.20),
    "test 7, clutch cover": ((5.3, 6.0), 0.113, 1.52),
    "test 7, fins": ((7.0,), 0.145, 1.00),
    "test 7, shaft": ((149.0,), 0.022, 0.30),
}
# Table 4: losses, convected and radiated watts, and the printed closure error.
TESTS = [
    (215, 158, 15, 0.195),
    (422, 280, 24, 0.280),
    (177, 104, 17, 0.316),
    (232, 134, 22, 0.328),
    (392, 300, 32, 0.153),
    (447, 312, 36, 0.221),
    (599, 446, 44, 0.182),
]


def resistances() -> dict[str, tuple[list[float], float]]:
    """(ours, printed) in K/W. How a cover's area divides is not given, so ours is for each h."""
    found = {}
    for name, (coefficients, area, printed) in SURFACES.items():
        surfaces = [
            {"name": str(h), "h_w_m2k": h, "area_m2": area, "temperature_c": 70}
            for h in coefficients
        ]
        summary = gapheat.balance({"ambient_c": 20, "losses_w": 177, "surfaces": surfaces}).summary
        found[name] = ([each["resistance_k_w"] for each in summary["surfaces"].values()], printed)
    return found


def closure_errors() -> dict[str, tuple[float, float]]:
    """(ours, printed), from one surface at an assumed 70 C that carries each test's watts."""
    found, black = {}, 5.670374e-8 * (343.15**4 - 293.15**4)
    for number, (losses, convected, radiated, printed) in enumerate(TESTS, 1):
        surface = {
            "name": "all",
            "area_m2": 1,
            "temperature_c": 70,
            "h_w_m2k": convected / 50,
            "emissivity": radiated / black,
        }
        summary = gapheat.balance(
            {"ambient_c": 20, "losses_w": losses, "surfaces": [surface]}
        ).summary
        found[f"test {number}"] = (summary["closure_error"], printed)
    return found
