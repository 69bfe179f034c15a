"""Distance to the nearest wall, which changes as the poles pass each other."""

import numpy as np

from cfd.pieces import Piece
from gapheat_base.arrays import Array
from machine.geometry import polyline as pl


class WallDistance:
    """Exact for a node's own side; for the other side, by way of the sliding surface."""

    def __init__(self, piece: Piece, real: type) -> None:
        nodes, sliding = piece.nodes, piece.sliding
        self.own: Array = np.maximum(nodes.distance, 1e-12).astype(real)
        self.count = sliding.count if sliding else 0
        if sliding:
            # Each side's distance along each circle, twice over, so that a shift needs no wrap.
            self.table = np.tile(np.maximum(piece.sliding_distance, 1e-12), 2).ravel()
            layer = nodes.layer - nodes.layer.min()
            _, layers, count = piece.sliding_distance.shape
            to_circle = np.abs(pl.radius(nodes.points) - piece.sliding_radius)
            nearest = piece.sliding_distance.min((0, 2))[layer]
            self.near = np.flatnonzero(to_circle + nearest < self.own)
            self.to_circle, turning = to_circle[self.near], nodes.on_rotor[self.near]
            facing = np.rint(pl.angle(nodes.points[self.near]) / sliding.pitch + 1e-6).astype(int)
            row = layer[self.near] + layers * ~turning
            self.facing = facing % count + count * (2 * row + ~turning)
            self.way = np.where(turning, 1, -1)

    def at(self, shift: int) -> Array:
        """The distance at each node with the rotor `shift` pitches on."""
        if not self.count:
            return self.own
        other = self.table[self.facing + self.way * (shift % self.count)] + self.to_circle
        result = self.own.copy()
        result[self.near] = np.minimum(result[self.near], other)
        return result
