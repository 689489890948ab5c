"""Paths whose parameters vary from unit to unit, and the life at which they cross a threshold."""

import functools
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from scipy import special

from agewise.data import Array, Threshold
from agewise.fitting.degradation.implied import ImpliedLife, either, mixed
from agewise.models import Trajectory, root_near


@attrs.frozen(eq=False)
class Population:
    """A unit's parameters are the centre's, moved by `loadings` times independent standard normals."""

    centre: Trajectory
    loadings: Mapping[str, Sequence[Any]]
    """For each parameter that varies, its row of a square root of the covariance."""
    logarithmic: Collection[str] = ()
    """Those of them whose logarithm is moved, so that they keep their sign."""

    def values(self, normals: Array) -> dict[str, Array]:
        """The varying parameters, for normals along the first axis."""
        centre, found = self.centre.values(), {}
        for name, row in self.loadings.items():
            shift = sum(loading * normal for loading, normal in zip(row, normals, strict=False))
            found[name] = centre[name] * np.exp(shift) if name in self.logarithmic else centre[name] + shift
        return found


@attrs.frozen(eq=False, kw_only=True)
class PopulationLife(ImpliedLife):
    """The share of noise-free paths that have crossed.

    Along parallel lines through the space of normals, the crossing is found as a root and its chance is a
    normal tail. Gauss-Hermite quadrature sums over the lines. Where the margin is linear, one tail is exact.
    """

    population: Population
    threshold: Threshold

    def log_tails(self, age: Array) -> tuple[Array, Array]:
        limits = self.threshold.limits(self.population.centre.start())
        return either([self._past(age, side) for side in (0, 1) if np.isfinite(limits[side]).any()])

    @property
    def _is_linear(self) -> bool:
        form, threshold = self.population.centre.form, self.threshold
        bent = self.population.logarithmic or (threshold.change and threshold.logarithmic) or not form.monotone
        return not bent and set(self.population.loadings) <= set(form.linear)

    def _past(self, age: Array, side: int) -> tuple[Array, Array]:
        def margin(normals: Array) -> Array:
            path = self.population.centre.with_values(self.population.values(normals))
            limit = self.threshold.limits(path.start() if self.threshold.change else 0.0)[side]
            return np.asarray((path.extremes(age)[side] - limit) * (1 if side else -1))

        size = len(self.population.loadings)
        ones = [1] * (centre := margin(np.zeros(size))).ndim
        steps = 1e-3 * np.eye(size).reshape(size, size, *ones)
        slope = margin(steps) - margin(-steps)
        if self._is_linear:
            # With no spread, the moment of crossing would be 0 / 0.
            distance = np.where(centre == 0, 0, -2e-3 * centre / np.linalg.norm(slope, axis=0))
            return special.log_ndtr(-distance), special.log_ndtr(distance)
        heading = np.nan_to_num(slope / np.linalg.norm(slope, axis=0), nan=size**-0.5)[:, None]
        nodes, weights = normal_nodes(size - 1, {1: 1, 2: 16, 3: 8}.get(size, 4))
        across = np.vstack([np.zeros(len(weights)), nodes]).reshape(size, -1, *ones)
        # The reflection that turns the first axis into the heading puts the other axes across it.
        mirror = np.concatenate([heading[:1] + np.where(heading[:1] < 0, -1, 1), heading[1:]])
        across = across - 2 * mirror * (mirror * across).sum(axis=0) / (mirror * mirror).sum(axis=0)
        distance = root_near(lambda along: margin(across + along * heading), np.zeros(across.shape[1:]), 38.0)
        return mixed((special.log_ndtr(-distance), special.log_ndtr(distance)), weights)


@functools.cache
def normal_nodes(size: int, each: int) -> tuple[Array, Array]:
    """The (size, nodes) points and the weights that average a function of independent standard normals."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(each)
    index = np.indices([each] * size).reshape(size, each**size)
    return nodes[index], (weights / weights.sum())[index].prod(axis=0)
