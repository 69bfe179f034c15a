"""A drive's losses over speed and torque: its efficiency map, and a file for `[losses.map]`."""

from collections.abc import Sequence

import numpy as np

from gapheat.pipeline.driven import WARM_C
from gapheat.pipeline.operating_points import COLD_C
from gapheat.results.study_summaries import MapPoint, Rating
from machine.losses import Losses
from machine.losses.model import RPM, efficiency

# Of the map's top at each speed, which is the greatest torque that the rating found there.
SHARES = (0.0, 0.05, 0.12, 0.22, 0.35, 0.5, 0.66, 0.83, 1.0)
LEAST_TOP = 1.5  # times the continuous torque, as far as the drive reaches


def efficiency_map(losses: Losses, ratings: Sequence[Rating]) -> list[MapPoint]:
    """At each rated speed, from no torque to beyond the rating. Collective."""
    chart, rpm, torque = losses.map, [], []
    assert chart
    for each in ratings:
        sizes = [LEAST_TOP * abs(each["torque_nm"])] + [
            abs(s["torque_nm"]) for s in each["short_time"]
        ]
        top = np.copysign(
            min(max(sizes) or np.inf, abs(each["map_torque_nm"])), each["map_torque_nm"]
        )
        rpm += [each["speed_rpm"]] * len(SHARES)
        nodes = np.array(SHARES) * top + 0.0
        if 0 < abs(each["torque_nm"]) < 0.99 * abs(top):  # the map is exact where it matters most
            nodes[1 + np.abs(nodes[1:-1] - each["torque_nm"]).argmin()] = each["torque_nm"]
        torque += nodes.tolist()
    chart.solve_ahead(np.array(rpm), np.array(torque))
    warmer = losses.conductor.ratio(WARM_C)
    found: list[MapPoint] = []
    for speed, asked in zip(rpm, torque, strict=True):
        copper, ac, stator, rotor = chart.watts(speed, asked)[0].tolist()
        lost = copper * warmer + ac / warmer + stator + rotor
        found.append(
            {
                "speed_rpm": speed,
                "torque_nm": asked,
                "copper_w": copper,
                "copper_ac_w": ac,
                "stator_iron_w": stator,
                "rotor_iron_w": rotor,
                "efficiency": efficiency(asked * speed * RPM, lost),
            }
        )
    return found


def as_loss_map(points: Sequence[MapPoint]) -> str:
    """The text of a file that `[losses.map]` reads."""
    rows = [
        {name: v for name, v in point.items() if name != "efficiency"} | {"winding_c": COLD_C}
        for point in points
    ]
    lines = [",".join(rows[0]), *(",".join(f"{v:.6g}" for v in row.values()) for row in rows)]
    return "\n".join(lines) + "\n"
