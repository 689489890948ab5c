"""The marginal likelihood of paths whose parameters vary between units.

Each unit's integral is taken by adaptive Gauss-Hermite quadrature about its mode. Where the path is linear in
its normal parameters, one step finds the mode and one node is exact.
"""

import math
from collections.abc import Collection, Sequence
from typing import Any

import attrs
import numpy as np

from agewise.data import Array, Threshold
from agewise.errors import NotEstimableError
from agewise.fitting.degradation.paths import fit_one_path
from agewise.fitting.degradation.population import Population, PopulationLife, normal_nodes
from agewise.fitting.degradation.timeline import ROLE, Timeline, life_guess, settled
from agewise.fitting.inference.fit import Fit
from agewise.fitting.inference.likelihood import Likelihood
from agewise.fitting.inference.space import Models
from agewise.fitting.numerics.algebra import backward, forward
from agewise.fitting.numerics.least_squares import gauss_newton, linearised
from agewise.models import POSITIVE, READING, Numbers, parameter

SCATTER = "scatter"


@attrs.frozen(eq=False)
class MixedModel:
    """The covariance is fitted as its symmetric square root, whose entries are free, so a variance of 0 is no edge."""

    timeline: Timeline
    varying: Sequence[str]
    logarithmic: Collection[str] = ()

    def population(self, models: Models) -> Population:
        """The units that some models describe."""
        centre, age = models[ROLE], self.timeline.typical_age(models)
        age = age if np.ndim(models[SCATTER]["noise"]) else age[0, 0]
        loadings = {}
        for i, name in enumerate(self.varying):
            size = self.timeline.readings.size if READING in centre.parameters()[name].unit else 1.0
            size = 1.0 if name in self.logarithmic else size * age ** -centre.per_time().get(name, 0)
            loadings[name] = [
                size * models[SCATTER][self._entry(max(i, j), min(i, j))] for j in range(len(self.varying))
            ]
        return Population(centre, loadings, self.logarithmic)

    def noise(self, models: Models) -> Any:
        """The standard deviation of a reading about its unit's path."""
        return models[SCATTER]["noise"]

    def fit(self, threshold: Threshold) -> Fit:
        """Maximum likelihood."""
        timeline, readings, size = self.timeline, self.timeline.readings, len(self.varying)
        if len(readings.units) <= size or readings.units.counts.max() <= size:
            raise NotEstimableError(
                f"To tell how {' and '.join(self.varying)} vary between units takes more than {size} "
                f"unit{'s' * (size > 1)}, with more than {size} reading{'s' * (size > 1)} each. Add data, list less "
                "under `random`, or analyse single readings as a destructive test."
            )
        entries = {self._entry(i, j): i == j for i in range(size) for j in range(i + 1)}
        scatter = Numbers.of(
            noise=parameter(unit=READING, domain=POSITIVE, typical=(0.01, 1)),
            **{name: parameter(typical=(-1, 1)) for name in entries},
        )
        space, rough = timeline.space(timeline.trajectory, **{SCATTER: scatter}), fit_one_path(timeline)
        rows = len(readings.time)
        cost = rows * (size + 2 if self._is_linear else 8 * (size + 1) + len(self._nodes[1]))
        held = None if self._is_linear else rows * (3 * size + 4)
        likelihood = Likelihood(space, self._log_likelihood, cost, rows, readings.value, self._simulate, held=held)
        spread = math.sqrt(rough.sum_of_squares / len(rough.residuals)) / readings.size
        starts = []
        for variation in (0.5, 2.5):  # the scatter may be mostly noise, or mostly between units, with a peak for each
            start = {(SCATTER, name): spread * variation * on_diagonal for name, on_diagonal in entries.items()}
            start |= {(SCATTER, "noise"): spread * np.array([0.03, 0.1, 0.3, 1])} | space.standard(rough.models)
            starts.append(likelihood.best_of(space.points(start)))
        fit = Fit.find(likelihood, starts, timeline.survey.cautions)
        ages = timeline.ages(fit.models)
        threshold = settled(threshold, fit.models[ROLE], ages.min(), ages.max())
        guess = life_guess(fit.models[ROLE], threshold, ages.max())
        return attrs.evolve(
            fit,
            units=len(readings.units),
            law=lambda models: PopulationLife(population=self.population(models), threshold=threshold, guess=guess),
        )

    def paths(self, models: Models) -> Any:
        """The trajectory with a row for each unit: its likeliest path."""
        with np.errstate(all="ignore"):
            values = self.population(models).values(self._modes(models, self.timeline.readings.value)[1])
        return models[ROLE].with_values({name: value.T for name, value in values.items()})

    def _entry(self, i: int, j: int) -> str:
        return f"spread of {self.varying[i]}" if i == j else f"correlation of {self.varying[i]} with {self.varying[j]}"

    @property
    def _is_linear(self) -> bool:
        return not self.logarithmic and set(self.varying) <= set(self.timeline.trajectory.form.linear)

    @property
    def _nodes(self) -> tuple[Array, Array]:
        return normal_nodes(len(self.varying), 1 if self._is_linear else {1: 15, 2: 5}.get(len(self.varying), 3))

    def _path(self, population: Population, normals: Array, ages: Array, level: float) -> Array:
        centre = population.centre
        if (offset := centre.form.offset) and offset not in self.logarithmic:
            # The level comes off first, or a unit's small shift would be lost in a large initial value's digits.
            centre, level = centre.with_values({offset: centre.values()[offset] - level}), 0.0
            population = attrs.evolve(population, centre=centre)
        values = {name: self.timeline.readings.units.repeated(v) for name, v in population.values(normals).items()}
        return population.centre.with_values(values).above(level, ages)

    def _modes(self, models: Models, values: Array) -> tuple[Any, Array, Array]:
        population, ages, units = self.population(models), self.timeline.ages(models), self.timeline.readings.units
        level = self.timeline.readings.value[0]
        values, precision = values - level, 1 / self.noise(models)

        def residuals(normals: Array) -> Array:
            return np.asarray((values - self._path(population, normals, ages, level)) * precision)

        start = np.zeros((len(self.varying), np.size(precision), len(units)))
        if not self._is_linear:
            return residuals, *gauss_newton(residuals, start, units, prior=1.0, tolerance=1e-11)
        _, gradient, factor = linearised(residuals, start, units, 1.0, 1.0)
        return residuals, -backward(factor, forward(factor, gradient)), factor

    def _log_likelihood(self, models: Models, values: Array) -> Array:
        readings, (residuals, modes, factor) = self.timeline.readings, self._modes(models, values)
        terms = []
        for node, weight in zip(self._nodes[0].T, self._nodes[1], strict=True):
            normals = modes + backward(factor, node)
            cost = readings.units.sums(residuals(normals) ** 2) + (normals * normals).sum(axis=0)
            terms.append(math.log(weight) + (node @ node - cost) / 2)
        each = np.logaddexp.reduce(terms, axis=0) - np.log(np.diagonal(factor)).sum(axis=-1)
        scale = len(readings.time) * np.log(math.sqrt(2 * math.pi) * np.ravel(self.noise(models)))
        return np.asarray(each.sum(axis=-1) - scale + readings.log_jacobian.sum())

    def _simulate(self, models: Models, random: np.random.Generator, count: int) -> Array:
        normals = random.standard_normal((len(self.varying), count, len(self.timeline.readings.units)))
        paths = self._path(self.population(models), normals, self.timeline.ages(models), 0.0)
        return np.asarray(paths + self.noise(models) * random.standard_normal(paths.shape))
