"""The hot spot's rise, divided into the temperature drops along the heat's way to the coolant."""

from collections.abc import Collection, Mapping

import numpy as np
from scipy.spatial import KDTree

from gapheat.results.findings import Field
from gapheat.results.summaries import HotSpot
from gapheat_base.arrays import Array
from machine.geometry.walls import SLOT_DUCT, body_of
from meshes.solids.mesh import SolidMesh, part_of

# The two corners between which each node of a quadratic cell lies, in the order of Basix.
_EDGES = {2: [(1, 2), (0, 2), (0, 1)], 3: [(2, 3), (1, 3), (1, 2), (0, 3), (0, 2), (0, 1)]}


class _Faces:
    """Every facet of some regions' cells, with its mean temperature."""

    def __init__(self, field: Field, values: Array, regions: Collection[str]) -> None:
        cells = field.cells[np.isin(np.array(field.regions)[field.region], list(regions))]
        dimension = field.points.shape[1]
        corners, means = [], []
        for opposite in range(dimension + 1):
            ends = cells[:, [i for i in range(dimension + 1) if i != opposite]]
            middles = [i for i, edge in enumerate(_EDGES[dimension]) if opposite not in edge]
            middle = values[cells[:, dimension + 1 + np.array(middles)]].mean(1)
            means.append(middle if dimension == 3 else (2 * middle + values[ends].mean(1)) / 3)
            corners.append(field.points[ends])
        self.corners, self.means = np.vstack(corners), np.concatenate(means)
        self.centres = self.corners.mean(1)

    def mean_at(self, centres: Array) -> float | None:
        """The mean over the facets that have one of these centres, if there are any."""
        if not (len(centres) and len(self.centres)):
            return None
        met = np.isfinite(KDTree(centres).query(self.centres, distance_upper_bound=1e-8)[0])
        sides = self.corners[met, 1:] - self.corners[met, :1]
        areas = np.sqrt(np.linalg.det(sides @ sides.transpose(0, 2, 1)))
        return float(np.average(self.means[met], weights=areas)) if met.any() else None


def temperature_drops(
    field: Field, solid: SolidMesh, hot: HotSpot, coolant: float, *, to_ducts: bool
) -> dict[str, float]:
    """The kelvin across each step, at the hot spot's time. They add up to its rise.

    The way leads to the outer surface, or `to_ducts` in the slots.
    """
    values = field.temperatures[np.abs(field.times - hot["time_s"]).argmin()]

    def faces(*parts: str) -> _Faces:
        return _Faces(field, values, [name for name in field.regions if part_of(name) in parts])

    def surface(wall: str) -> Array:
        return solid.points[solid.surfaces[wall]].mean(1) if wall in solid.surfaces else np.zeros(0)

    part, stator, housing = part_of(hot["region"]), faces("stator"), faces("housing")
    steps: dict[str, float | None] = {}  # the temperature at which each ends
    if body_of(part) == "rotor":
        steps["rotor"] = faces("rotor").mean_at(surface("rotor_tip"))
        steps["gap"] = stator.mean_at(surface("stator_tip"))
    coils = [name for name in field.regions if part_of(name) == "winding"]
    if part == "winding":
        tops = [values[field.cells[field.region == field.regions.index(n)]].max() for n in coils]
        coils = [coils[int(np.argmax(tops))]]
    coil = _Faces(field, values, coils)
    if to_ducts:
        steps["contact"] = steps["iron"] = steps["liner"] = None
        if part != "winding":
            steps["iron"] = stator.mean_at(coil.centres)
            steps["liner"] = coil.mean_at(stator.centres)
        layers = {"coil": coil, "potting": faces("potting"), "duct": faces("duct")}
        layers = {name: each for name, each in layers.items() if len(each.centres)}
        beyond = [each.centres for each in layers.values()][1:] + [surface(SLOT_DUCT)]
        for (name, layer), centres in zip(layers.items(), beyond, strict=True):
            steps[name] = layer.mean_at(centres)
        return _drops(hot["temperature_c"], steps | {"coolant": coolant})
    steps["coil"] = steps["liner"] = steps["iron"] = steps["contact"] = None
    if part == "winding":
        steps["coil"], steps["liner"] = coil.mean_at(stator.centres), stator.mean_at(coil.centres)
    if not len(housing.centres):
        steps["iron"] = stator.mean_at(surface("outer"))
    else:
        if part != "housing":
            steps["iron"] = stator.mean_at(housing.centres)
            steps["contact"] = housing.mean_at(stator.centres)
        steps["housing"] = housing.mean_at(surface("outer"))
    return _drops(hot["temperature_c"], steps | {"coolant": coolant})


def _drops(above: float, steps: Mapping[str, float | None]) -> dict[str, float]:
    """From the temperature at which each step ends. One that the machine lacks has None."""
    found = {}
    for name, below in steps.items():
        found[name], above = (0.0, above) if below is None else (above - below, below)
    return {name: round(kelvin, 4) + 0.0 for name, kelvin in found.items()}
