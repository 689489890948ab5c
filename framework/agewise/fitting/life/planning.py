"""What a life test that has not been run can be expected to tell."""

from typing import Self

import attrs
import numpy as np

from agewise.data import Array, Conditions, LifeData
from agewise.fitting.inference.estimands import Target
from agewise.fitting.inference.fit import Fit
from agewise.fitting.inference.resampling import in_batches
from agewise.fitting.inference.space import Models
from agewise.fitting.life.design import Design
from agewise.fitting.life.fitting import fit_life
from agewise.fitting.life.replicas import Replicas

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


@attrs.frozen(eq=False)
class Prospect:
    """A design, and the planning values that are taken as the truth."""

    truth: Models
    use: Conditions
    replicas: Replicas

    @classmethod
    def of(cls, design: Design, truth: Models, use: Conditions) -> Self:
        """`truth` holds the distribution at `use`, and the acceleration model."""
        return cls(truth, use, Replicas.of(design, truth["acceleration"], use, truth))

    def failed_by(self, times: Array) -> Array:
        """The share of each group that fails by (..., groups) times."""
        ages = self.replicas.aged(self.truth, np.atleast_2d(times), self.replicas.design.history.level_of_row)[0]
        return np.asarray(1 - self.truth["distribution"].reliability(ages) / self.truth["distribution"].reliability(0))

    def fit(self, unknown: Models) -> Fit:
        """The fit of the `unknown` models to the expected data: the truth, with the information to be expected."""
        design, life = self.replicas.design, self.truth["distribution"]
        level, failed = design.history.level_of_row, self.failed_by(design.stop)[0]
        # Quadrature over the share failed, with the nodes drawn toward both ends, where the scores are steep.
        angles = np.pi * (_NODES[:, None] + 1) / 2
        shares, weights = failed * (1 - np.cos(angles)) / 2, failed * np.sin(angles) * _WEIGHTS[:, None] * np.pi / 4
        ages = life.life(np.clip((1 - shares) * life.reliability(0), 1e-300, 1 - 1e-16))
        times = np.vstack([self.replicas.times(self.truth, np.maximum(ages, 1e-300), level), design.stop])
        ends = np.vstack([times[:-1], np.full(len(level), np.inf)]).ravel()
        counts = (design.count * np.vstack([weights, 1 - failed])).ravel()
        history = attrs.evolve(design.history, level_of_row=np.tile(level, len(times)))
        data = LifeData(times.ravel(), ends, counts, 0 * counts, history, history.time_unit, history.time_unit)
        return fit_life(data.take(counts > 0), unknown["distribution"], unknown["acceleration"], self.use, design)


def simulated_errors(fit: Fit, target: Target, replicates: int | None, seed: int) -> Array:
    """The target's error in each of many repeats of a test. NaN is a repeat with no estimate."""
    resampler, truth = fit.resampler, target.at(fit, fit.point)
    assert resampler

    def work(random: np.random.Generator, count: int) -> Array:
        points, _, found = resampler.refits(fit, random, count)
        return np.where(found, target.at(fit, points) - truth, np.nan)

    return np.concatenate(in_batches(work, replicates or 2 * resampler.usual, resampler.batch(fit), seed))
