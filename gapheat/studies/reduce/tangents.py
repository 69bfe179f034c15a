"""The heat paths, linearised about the states that a machine is likely to be in."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gapheat.pipeline.model import Model
from gapheat.results.realtime import products
from gapheat_base.arrays import Array
from machine.losses import RPM, Load
from thermal.equilibrium import DIFFERENCE_STEP_K, linearise
from thermal.linear import Linearised
from thermal.reduction import STEADY_RATE

WARMING_RATE = 1e-3  # the rate of a machine that has been warming for a quarter of an hour
COOLANT_TOLERANCE = 2e-3  # of a coefficient that is interpolated between two temperatures
WETTING_RPM = 100.0  # any speed at which a shaft flings some oil
MOST_COOLANTS = 24  # temperatures in the grid, which bounds the time to build it
# How far the stator and the rotor are moved from a tangent's state, to find the curvature.
_MOVES_K = np.array([(s, r) for s in (-40, 0, 40) for r in (-60, 0, 60) if s or r])

# The terms' means when a rate times the capacity is added, for each row of drives.
type Response = Callable[[Linearised, float, Array], Array]


@dataclass(frozen=True)
class Tangent:
    """The heat paths about one load and state."""

    load: Load
    means: Array
    terms: Linearised
    drives: Array  # of one unit of each input but the speed, and then of none


@dataclass(frozen=True)
class Curvature:
    """What a tangent misses, as a quadratic in the two `Tangents.differences`."""

    coupling: Array
    constant: Array
    squares: Array  # the drives of one unit of each of the differences' `products`


class Tangents:
    """Linearises a model's paths. Only `at` costs an evaluation of them for every term."""

    def __init__(self, model: Model, typical: Array) -> None:
        self.model, self.network, self.typical = model, model.network, typical
        sources, sizes = model.network.sources, model.terms.sizes
        watts, slope = np.zeros((2, len(sizes)))
        one_watt = Load(0.0, 1.0, {}, 0.0, typical[4])
        watts[sources.winding], slope[sources.winding] = sources.copper(
            one_watt, np.zeros(len(sizes))
        )
        self.copper, self.feedback = watts / sizes, -slope / sizes  # drive, coefficient of a watt
        # Uneven, since natural convection has no slope at no temperature difference.
        self.first_guess = typical[4] + 50 + 30 * np.linspace(0, 1, len(sizes))
        # Oil from the shaft wets the windings only while that turns.
        spray = model.case.oil_spray
        self.wet_speed = WETTING_RPM * RPM if spray and spray.source == "shaft" else 0.0
        idle = self._idle(self.wet_speed)
        loads = [replace(idle, coolant=idle.coolant + more) for more in (0, -10)]
        first, second = (np.array(self.network.loads(load, self.first_guess)) for load in loads)
        self.cooled = np.flatnonzero((first != second).any(0))  # the terms that feel the coolant
        parts = [model.terms.of_part(part) for part in ("winding", "stator", "rotor")]
        weights = np.array([sizes * np.isin(np.arange(len(sizes)), index) for index in parts])
        self.parts = weights / weights.sum(1, keepdims=True)  # from the terms' means to theirs
        # The stator's and the rotor's mean temperatures, less the winding's.
        self.differences = self.parts[1:] - self.parts[0]

    def at(self, speed: float, coolant: float, means: Array) -> Tangent:
        """The tangent at a speed, a coolant temperature and a state."""
        idle = replace(self._idle(speed), coolant=coolant)
        nominal = self.model.prepared.losses.nominal(speed, torque=0.0)
        terms = linearise(partial(self.network.loads, idle), means)
        heat, rows = self._heat(idle, means), [self.copper]
        for body in ("stator", "rotor"):
            unit = nominal.with_iron(body, 1.0).iron_in(body)
            rows.append(self._heat(replace(idle, iron=unit), means) - heat)
        return self._completed(idle, means, terms, heat, np.array(rows))

    def with_coolant(self, near: Tangent, coolant: float, means: Array) -> Tangent:
        """A tangent whose cooled terms are linearised anew, at their `means` in another coolant."""
        load, cooled, moved = replace(near.load, coolant=coolant), self.cooled, near.means.copy()
        moved[cooled] = means[cooled]
        coefficient, drive = self.network.loads(load, moved)
        heat, coupling = drive - coefficient * moved, near.terms.coupling.copy()
        for index in cooled:
            shifted = moved + DIFFERENCE_STEP_K * (np.arange(len(moved)) == index)
            coupling[:, index] = (self._heat(load, shifted) - heat) / DIFFERENCE_STEP_K
            coupling[index, index] += coefficient[index]
        terms = Linearised(coefficient, coupling)
        return self._completed(load, moved, terms, heat, near.drives[:3])

    def curvature(self, near: Tangent, response: Response, coldest: float) -> Curvature:
        """The paths' curvature as the stator and the rotor stray from the tangent's state.

        They stay above `coldest`: a change of regime that no machine meets would spoil the fit.
        """
        kelvin = np.maximum(_MOVES_K, np.minimum(coldest - self.parts[1:] @ near.means, 0))
        shapes = response(near.terms, WARMING_RATE, near.drives[:3])
        moves = kelvin @ np.linalg.solve(shapes @ self.parts.T, shapes)[1:]
        slope = near.terms.coupling - np.diag(near.terms.coefficient)
        missed = np.array([self._heat(near.load, near.means + move) for move in moves])
        missed -= self._heat(near.load, near.means) + moves @ slope.T
        missed[:, self.cooled] = 0  # they have a tangent for each coolant temperature
        squares = np.linalg.lstsq(np.array(products(*kelvin.T)).T, missed)[0]
        # The same quadratic in the differences themselves, rather than in their change.
        stator, rotor = self.differences @ near.means
        linear = -np.array([[2 * stator, rotor, 0], [0, stator, 2 * rotor]]) @ squares
        constant = np.array(products(stator, rotor)) @ squares
        return Curvature(linear.T @ self.differences, constant, squares)

    def warm_state(self, near: Tangent, response: Response) -> Callable[[float, float], Array]:
        """The means, settled under typical losses, by the winding's mean and the coolant.

        A winding below its unloaded temperature is that of a machine which is cold throughout.
        Negative losses would instead leave the rotor far colder than any machine's.
        """
        held = near.drives[3] + STEADY_RATE * self.model.conduction.capacities
        drives = np.array([self.typical[1:4] @ near.drives[:3], held, near.drives[4]])
        rise, following, rest = response(near.terms, STEADY_RATE, drives)
        rise = rise / (self.parts[0] @ rise)

        def means(level: float, coolant: float) -> Array:
            unloaded = rest + coolant * following
            excess = level - self.parts[0] @ unloaded
            return np.asarray(unloaded + excess * (rise if excess > 0 else 1.0))

        return means

    def coolants(self, low: float, high: float) -> Array:
        """Coolant temperatures to interpolate between: close where a coefficient bends or jumps."""
        idle, own = self._idle(self.wet_speed), self.typical[4]
        fine = np.union1d(np.linspace(low - (low == high), high, 401), own)
        # The walls keep their distance from the coolant, so that the fluid's properties show alone.
        loads = (
            self.network.loads(replace(idle, coolant=c), self.first_guess + c - own) for c in fine
        )
        h = np.maximum([coefficient[self.cooled] for coefficient, _ in loads], 1e-9)
        curves = np.hstack([h, 1 / h]).T  # a short step follows the first, a long one the second
        even = np.linspace(0, len(fine) - 1, 6 if np.ptp(h, axis=0).any() else 2).astype(int)
        chosen = np.union1d(even, np.searchsorted(fine, own))
        while len(curves) and len(chosen) < MOST_COOLANTS:
            errors = np.abs([np.interp(fine, fine[chosen], c[chosen]) / c - 1 for c in curves])
            if errors.max() < COOLANT_TOLERANCE:
                break
            chosen = np.union1d(chosen, errors.max(0).argmax())
        return np.asarray(fine[chosen])

    def _idle(self, speed: float) -> Load:
        return replace(self.model.prepared.losses.nominal(speed, torque=0.0), copper=0.0, iron={})

    def _heat(self, load: Load, means: Array) -> Array:
        coefficient, drive = self.network.loads(load, means)
        return np.asarray(drive - coefficient * means)

    def _completed(
        self, load: Load, means: Array, terms: Linearised, heat: Array, losses: Array
    ) -> Tangent:
        # The coolant acts through a fixed conductance: its changes come from interpolation.
        coolant = np.zeros(len(means))
        coolant[self.cooled] = (terms.coefficient - terms.coupling.sum(1))[self.cooled]
        rest = heat + terms.coefficient * means - terms.coupling @ means - coolant * load.coolant
        return Tangent(load, means, terms, np.vstack([losses, coolant, rest]))
