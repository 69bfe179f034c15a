"""The mesh of all the air in a machine: gap, slots and end cavities."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.spatial import KDTree

from gapheat_base.arrays import Array
from machine.geometry import polyline as pl
from machine.geometry.cavity import BANDS, Cavity, band_name
from machine.geometry.section import Section
from machine.geometry.segments import patch_name
from machine.geometry.vents import Vent, WholeLength
from machine.geometry.walls import BOTH_ENDS, END_WALLS, FILLINGS, SHROUD, at_end, wall_of
from meshes.air.disc import BRIDGE, COIL, GAP, IRON, SLOT, mesh_half_disc
from meshes.air.graph import AirGraph
from meshes.air.prisms import AIR, Prisms, prism_graph
from meshes.air.sector import AirMesh, join_parts
from meshes.air.spacing import BODIES, Spacing
from meshes.planar import halves, locate, weld

# The parts that conduct too little for their walls to have one temperature.
_POOR_CONDUCTORS = ("winding", *FILLINGS)
WINDOW_CELLS = 4  # along the axis, in a band of windows


@dataclass(frozen=True)
class AirVolume:
    """Prisms, and the names of their patches."""

    prisms: Prisms
    patches: tuple[str, ...]
    blend_width: float = 0.0  # within which a coil's wall takes on the iron's temperature

    def graph(self) -> AirGraph:
        """The solver's graph, with wall temperatures that are continuous where coils meet iron.

        A step there would short-circuit heat through the corner's air.
        """
        graph = prism_graph(self.prisms)
        nodes = graph.nodes
        poor = np.array([wall_of(name).part in _POOR_CONDUCTORS for name in self.patches])
        if not (self.blend_width and poor.any()):
            return graph
        points, shapes = nodes.points, nodes.wall_shapes
        metal = csr_array(shapes @ diags_array(1.0 * ~poor))
        iron = np.flatnonzero((metal.sum(axis=1) > 0) & ~nodes.on_rotor)
        coil = np.flatnonzero(shapes @ poor > 0)
        apart, near = KDTree(points[iron]).query(points[coil])
        own = np.ones(len(points))
        own[coil] = np.minimum(apart / self.blend_width, 1)
        weights = (1 - own[coil]) / metal.sum(axis=1)[iron[near]]
        taken = csr_array((weights, (coil, iron[near])), shape=(len(points),) * 2) @ metal
        shapes = csr_array(diags_array(own) @ shapes + taken)
        alike = csr_array((0 * own + 1, (np.arange(len(own)), graph.twin)), shape=(len(own),) * 2)
        mean = alike @ diags_array(1 / np.maximum(alike.sum(axis=0), 1)) @ (alike.T @ shapes)
        return replace(graph, nodes=replace(nodes, wall_shapes=csr_array(mean)))


def build_air_volume(section: Section, cavity: Cavity, spacing: Spacing) -> AirVolume:
    """The periodic sector of half the length, for a rotor that turns counter-clockwise."""
    half, names = _half(
        section, cavity, *_plan(section, cavity, spacing), _levels(cavity, spacing, [])
    )
    return _with_patches(section, half, names)


def build_whole_length(section: Section, space: WholeLength, spacing: Spacing) -> AirVolume:
    """The same from cap to cap, with patches for each end."""
    cavities, vents = {"drive": space.drive, "non_drive": space.non_drive}, space.vents
    plan, kinds = _plan(section, cavities["drive"], spacing)
    parts, names = [], list[str]()
    for end in BOTH_ENDS:
        windows = [vent for vent in vents or () if vent.end == end and not vent.in_cap]
        half, own = _half(
            section, cavities[end], plan, kinds, _levels(cavities[end], spacing, windows)
        )
        parts.append(_renumbered(half, np.arange(len(own)) + len(names)))
        names += [at_end(name, end) for name in own]
    upper, lower = parts
    prisms = Prisms(
        plan,
        levels=np.concatenate([-lower.levels[:0:-1], upper.levels]),
        solid=np.vstack([lower.solid[::-1], upper.solid]),
        lines=np.vstack([lower.lines[::-1], upper.lines]),
        lid=upper.lid,
        floor=lower.lid,
        vents=vents,
    )
    return _with_patches(section, prisms, names)


def _half(
    section: Section, cavity: Cavity, plan: AirMesh, kinds: Array, levels: Array
) -> tuple[Prisms, list[str]]:
    """From mid-stack to a cap, and the names of all the patches that it might have."""
    walls = section.patches.names
    z = (levels[1:] + levels[:-1])[:, None] / 2
    names = [band_name(wall, band) for wall in walls for band in range(len(BANDS) - 1)]
    names += [*END_WALLS, SHROUD]
    patch, rotor = names.index, plan.on_rotor[plan.triangles[:, 0]]
    in_stack = z < cavity.stack

    solid = np.full((len(z), len(kinds)), AIR)
    solid[in_stack & np.isin(kinds, (IRON, BRIDGE)) & ~rotor] = patch("stator_end")
    solid[in_stack & (kinds == IRON) & rotor] = patch("rotor_end")
    solid[(z < cavity.coil) & (kinds == COIL)] = patch("end_winding")
    solid[(z > cavity.bridge) & (z < cavity.coil) & (kinds == BRIDGE)] = patch("end_winding")
    solid[~in_stack & (z < cavity.potting) & (kinds != GAP) & ~rotor] = patch("end_winding")
    if cavity.shroud:
        solid[in_stack.sum() - 1, (kinds == SLOT) & rotor] = patch(SHROUD)

    band = np.searchsorted(BANDS, z / cavity.stack) - 1
    edge, turning = plan.wall_patch == len(walls), plan.on_rotor[plan.wall_edges[:, 0]]
    lines = np.where(in_stack & ~edge, plan.wall_patch * (len(BANDS) - 1) + band, AIR)
    lines[:, edge] = np.where(turning[edge], patch("shaft_inner"), patch("housing_inner"))

    return Prisms(plan, levels, solid, lines, patch("cap_inner")), names


def _with_patches(section: Section, prisms: Prisms, names: Sequence[str]) -> AirVolume:
    """With only those patches that have a face."""
    used = prisms.patches_in_use()
    number = np.full(len(names), AIR)
    number[used] = np.arange(len(used))
    patches = tuple(names[each] for each in used.tolist())
    return AirVolume(_renumbered(prisms, number), patches, section.coil_width / 4)


def _renumbered(prisms: Prisms, number: Array) -> Prisms:
    """With a new number for each patch. One that gets AIR still marks its prisms as solid."""
    number = np.append(number, AIR)  # the last entry keeps AIR as it is
    return replace(
        prisms,
        solid=np.where(prisms.solid == AIR, AIR, np.maximum(number[prisms.solid], 0)),
        lines=number[prisms.lines],
        lid=int(number[prisms.lid]),
        floor=int(number[prisms.floor]),
    )


def _plan(section: Section, cavity: Cavity, spacing: Spacing) -> tuple[AirMesh, Array]:
    """The sector's triangles and their kinds. The shaft and the housing are the last patch."""
    parts, edges, patches, kinds = [], [], [], []
    offset, names = 0, [*section.patches.names, "edge"]
    for body in BODIES:
        poles, half = section.poles(body), mesh_half_disc(section, cavity, body, spacing)
        copies = poles // section.sectors
        points, cells = weld(np.vstack([c for *_, c in halves(half.corners, poles, copies)]))
        for name, wall in half.walls.items():
            for _, upper, line in halves(wall, poles, copies):
                index = locate(points, line) + offset
                edges.append(np.column_stack([index[:-1], index[1:]]))
                patches.append(np.full(len(line) - 1, names.index(patch_name(name, upper))))
        parts.append((points, cells))
        kinds.append(np.tile(half.kinds, 2 * copies))
        offset += len(points)
    plan = join_parts(
        (parts[0], parts[1]),
        poles=(section.rotor_poles, section.stator_poles),
        circle=(spacing.sliding_radius, spacing.sliding_nodes),
        walls=(np.vstack(edges), np.concatenate(patches)),
    )
    return plan, np.concatenate(kinds)


def _levels(cavity: Cavity, spacing: Spacing, windows: Sequence[Vent]) -> Array:
    """Close at the stack's end, where air is thrown out, on the walls beyond it, and in windows."""
    pitch, slope = spacing.pitch, np.log(spacing.growth) * 1.1
    tops = [cavity.potting] if cavity.potting > cavity.stack else [cavity.bridge, cavity.coil]

    def size(points: Array) -> Array:
        z = points[:, 0]
        from_walls = np.abs(z[:, None] - [tops[-1], cavity.cap]).min(1)
        graded = np.minimum(
            0.4 * pitch + slope * np.abs(z - cavity.stack), 0.8 * pitch + slope * from_walls
        )
        for vent in windows:
            away = np.maximum(np.abs(z - np.mean(vent.heights)) - vent.width / 2, 0)
            graded = np.minimum(graded, max(vent.width / WINDOW_CELLS, 0.4 * pitch) + slope * away)
        return np.asarray(np.minimum(graded, np.where(z < cavity.stack, 12, 4.5) * pitch))

    levels = [0.0]
    for top in (*np.multiply(BANDS[1:], cavity.stack), *tops, cavity.cap):
        # A thinner space than this has no node in it, and is taken as filled.
        if top > levels[-1] + 0.3 * pitch * (top not in (cavity.stack, cavity.cap)) + 1e-9:
            found = pl.resample(np.array([[levels[-1], 0], [top, 0]]), size)[1:, 0]
            halved = len(found) < 2 and top > cavity.stack
            levels += [(levels[-1] + top) / 2, top] if halved else list(found)
    return np.array(levels)
