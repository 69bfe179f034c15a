"""The edge graph of triangles that are stacked along the axis.

The Voronoi cells of prisms are products of the plan's cells and the layers, so every face stays
normal to its edge. Where a wall ends, prisms change from solid to air.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from gapheat_base.arrays import Array
from machine.geometry import polyline as pl
from machine.geometry.vents import Vents
from meshes.air.graph import NO_FACE, SAMPLE_DISTANCE, AirGraph, Nodes
from meshes.air.openings import with_vents
from meshes.air.sector import AirMesh, wall_distance
from meshes.planar import areas

AIR = -1  # in place of a patch


@dataclass(frozen=True)
class Prisms:
    """A plan, drawn out along the axis in slabs. Walls are named by their patch."""

    plan: AirMesh
    levels: Array
    solid: Array  # (slab, triangle): the patch that its faces belong to, or AIR
    lines: Array  # (slab, wall edge of the plan): a patch that goes before the solid's, or AIR
    lid: int  # the standing wall at the last level; AIR makes that a plane of symmetry
    floor: int = AIR  # the same at the first level
    vents: Vents | None = None  # open, with the air entering by the inlet

    def cells(self) -> tuple[Array, Array]:
        """The air's nodes as (level, node of the plan), and the six nodes of each prism."""
        slab, triangle = np.nonzero(self.solid == AIR)
        count = len(self.plan.points)
        lower = self.plan.triangles[triangle] + count * slab[:, None]
        corners, used = np.hstack([lower, lower + count]), np.zeros(len(self.levels) * count, bool)
        used[corners] = True
        return np.argwhere(used.reshape(-1, count)), (np.cumsum(used) - 1)[corners]

    def points(self, nodes: Array) -> Array:
        """The places of nodes that are given as (level, node of the plan)."""
        return np.column_stack([self.plan.points[nodes[:, 1]], self.levels[nodes[:, 0]]])

    def patches_in_use(self) -> Array:
        """Those that have a face."""
        number = np.arange(len(self.levels) * len(self.plan.points)).reshape(len(self.levels), -1)
        return np.flatnonzero(_wall_shares(self, _Plan(self.plan), number).sum(axis=0))

    def middle(self) -> tuple[AirMesh, int]:
        """The air at z = 0, without its walls, and the first of its nodes among the volume's."""
        plan, level = self.plan, np.abs(self.levels).argmin()
        assert plan.sliding
        used, triangles = np.unique(plan.triangles[self.solid[level] == AIR], return_inverse=True)
        twin, relabel = (np.searchsorted(used, a[used]) for a in (plan.twin, plan.sliding.relabel))
        mesh = replace(
            plan,
            points=plan.points[used],
            triangles=triangles.reshape(-1, 3),
            on_rotor=plan.on_rotor[used],
            twin=twin,
            wall_edges=plan.wall_edges[:0],
            wall_patch=plan.wall_patch[:0],
            sliding=replace(plan.sliding, index=plan.sliding.index[used], relabel=relabel),
        )
        return mesh, int((self.cells()[0][:, 0] < level).sum())


class _Plan:
    """The plan's edges, and the triangles on either side of each."""

    def __init__(self, mesh: AirMesh) -> None:
        self.mesh, count = mesh, len(mesh.points)
        sides = np.stack([np.roll(mesh.triangles, k, axis=1) for k in range(3)])
        keys, self.edge = np.unique(np.sort(sides[..., 1:]) @ (count, 1), return_inverse=True)
        self.pairs = np.column_stack(np.divmod(keys, count))
        self.length = pl.radius(np.diff(mesh.points[self.pairs], axis=1)[:, 0])
        self.area = areas(mesh.points[mesh.triangles])
        legs = mesh.points[sides[..., 1:]] - mesh.points[sides[..., :1]]
        self.weight = np.vecdot(legs[..., 0, :], legs[..., 1, :]) / (4 * self.area)  # cot / 2
        self.named = np.searchsorted(keys, np.sort(mesh.wall_edges) @ (count, 1))

    def faces(self, air: Array) -> tuple[Array, Array]:
        """Of a slab's air: each edge's weight, and the area of each node's cell."""
        weight = np.bincount(self.edge.ravel(), (self.weight * air).ravel(), len(self.pairs))
        weight[weight < NO_FACE] = 0
        quarter = np.repeat(weight * self.length**2 / 4, 2)
        return weight, np.bincount(self.pairs.ravel(), quarter, len(self.mesh.points))

    def walls(self, solid: Array, lines: Array) -> tuple[Array, Array]:
        """The edges along which a slab's air meets a wall, and their patches."""
        patch = np.full(len(self.pairs), AIR)
        patch[self.edge[:, solid != AIR]] = solid[solid != AIR]
        patch[self.named[lines != AIR]] = lines[lines != AIR]
        found = np.intersect1d(self.edge[:, solid == AIR], np.flatnonzero(patch != AIR))
        return found, patch[found]


def prism_graph(prisms: Prisms) -> AirGraph:
    """The graph of the air's nodes, level after level."""
    mesh, z, plan = prisms.plan, prisms.levels, _Plan(prisms.plan)
    assert mesh.sliding
    places = prisms.cells()[0]
    (layer, flat), points = places.T, prisms.points(places)
    number = np.full((len(z), len(mesh.points)), -1)
    number[layer, flat] = np.arange(len(flat))
    faces = [plan.faces(air) for air in prisms.solid == AIR]
    weight, area = (np.array(each) for each in zip(*faces, strict=True))
    height = np.diff(z)[:, None]
    across, volume = (_to_levels(each * height) for each in (weight, area))
    (level, edge), (slab, node) = np.nonzero(across), np.nonzero(area)
    upright = np.column_stack([number[slab, node], number[slab + 1, node]])
    pairs = np.vstack([number[level[:, None], plan.pairs[edge]], upright])
    weights = np.concatenate([across[level, edge], (area / height)[slab, node]])

    shares, distance = _wall_shares(prisms, plan, number), _distance(prisms, plan)[layer, flat]
    ends = {0: prisms.floor, len(z) - 1: prisms.lid}
    caps = z[[level for level, patch in ends.items() if patch != AIR]]
    to_cap = np.abs(z[layer, None] - caps).min(1, initial=np.inf)
    nodes = Nodes(
        points=points,
        on_rotor=mesh.on_rotor[flat],
        turning=mesh.on_rotor[flat] & (distance <= to_cap),
        layer=layer,
        mirror=np.isin(layer, [level for level, patch in ends.items() if patch == AIR]),
        distance=np.minimum(distance, to_cap),
        in_mean=volume[layer, flat] / volume.sum(),
        wall_shares=shares,
        shear_shares=shares,
        wall_shapes=csr_array(shares / np.maximum(shares.sum(axis=1), 1e-300)[:, None]),
        sampling=shares,
        inlet=np.zeros_like(points),
        outlet=np.zeros(len(points)),
    )
    relabel, twin = (number[layer, each[flat]] for each in (mesh.sliding.relabel, mesh.twin))
    sliding = replace(mesh.sliding, index=mesh.sliding.index[flat], relabel=relabel)
    graph = AirGraph(nodes, pairs, weights, twin, sliding, mesh.sectors)
    if prisms.vents:
        graph = with_vents(graph, prisms.vents)
    return replace(graph, nodes=replace(graph.nodes, sampling=_sampling(graph)))


def _to_levels(by_slab: Array) -> Array:
    return np.asarray(np.pad(by_slab, ((1, 0), (0, 0))) + np.pad(by_slab, ((0, 1), (0, 0)))) / 2


def _wall_shares(prisms: Prisms, plan: _Plan, number: Array) -> csr_array:
    found: list[tuple[Array, Array, Array]] = []  # each face's nodes, patch and area
    for slab, (solid, lines) in enumerate(zip(prisms.solid, prisms.lines, strict=True)):
        edge, patch = plan.walls(solid, lines)
        corners = np.hstack(list(number[slab : slab + 2, plan.pairs[edge]]))
        found.append((corners, patch, plan.length[edge] * np.diff(prisms.levels)[slab]))
        above = prisms.solid[slab + 1] if slab + 1 < len(prisms.solid) else 0 * solid + prisms.lid
        ends = (solid == AIR) != (above == AIR)
        corners = number[slab + 1, prisms.plan.triangles[ends]]
        found.append((corners, np.maximum(solid, above)[ends], plan.area[ends]))
    if prisms.floor != AIR:
        air = prisms.solid[0] == AIR
        corners = number[0, prisms.plan.triangles[air]]
        found.append((corners, np.full(len(corners), prisms.floor), plan.area[air]))
    node = np.concatenate([corners.ravel() for corners, *_ in found])
    patch = np.concatenate([np.repeat(patch, c.shape[1]) for c, patch, _ in found])
    share = np.concatenate([np.repeat(area / c.shape[1], c.shape[1]) for c, _, area in found])
    return csr_array((share, (node, patch)), shape=(number.max() + 1, patch.max() + 1))


def _distance(prisms: Prisms, plan: _Plan) -> Array:
    """(level, node of the plan): to the nearest solid of any slab."""
    z, mesh = prisms.levels[:, None], prisms.plan
    result, in_plane = np.full((len(z), len(mesh.points)), np.inf), {}
    for slab, (solid, lines) in enumerate(zip(prisms.solid, prisms.lines, strict=True)):
        if (key := (solid == AIR).tobytes()) not in in_plane:
            in_plane[key] = wall_distance(mesh, plan.pairs[plan.walls(solid, lines)[0]])
            in_plane[key][mesh.triangles[solid != AIR]] = 0
        along = np.maximum(np.maximum(z[slab] - z, z - z[slab + 1]), 0)
        result = np.minimum(result, np.hypot(in_plane[key], along))
    return result


def _sampling(graph: AirGraph) -> csr_array:
    """Step off each wall node along its normal, and weigh the two nodes nearest to that place."""
    assert graph.sliding
    nodes, points, inward = graph.nodes, graph.nodes.points, graph.boundary()
    on_wall = nodes.wall_shares.sum(axis=1) > 0
    mid_gap = pl.radius(points[graph.sliding.index.argmax()])
    result = csr_array(nodes.wall_shares.shape)
    for side in (nodes.on_rotor, ~nodes.on_rotor):
        walls, air = np.flatnonzero(on_wall & side), np.flatnonzero(~on_wall & side)
        normal = inward[walls] / (np.linalg.norm(inward[walls], axis=1, keepdims=True) + 1e-300)
        to_circle = mid_gap - pl.radius(points[walls])
        approach = np.vecdot(normal[:, :2], points[walls, :2]) / mid_gap * np.sign(to_circle)
        offset = np.where(approach > 0.5, np.abs(to_circle), np.inf).clip(max=SAMPLE_DISTANCE)
        apart, near = KDTree(points[air]).query(points[walls] + offset[:, None] * normal, k=2)
        weights = (apart[:, ::-1] / apart.sum(1, keepdims=True)).ravel()
        place = (air[near].ravel(), np.repeat(walls, 2))
        result += csr_array((weights, place), shape=(len(points),) * 2) @ nodes.wall_shares
    return result
