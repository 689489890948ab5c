"""Simulated repeats of a log-linear life test, refitted by the concave solver."""

from collections.abc import Callable

import attrs
import numpy as np

from agewise.data import Array, Groups
from agewise.data.arrays import Mask
from agewise.fitting.inference.estimands import Target
from agewise.fitting.inference.fit import Fit, Resampler
from agewise.fitting.life.concave import LinearMap, Solution, solve
from agewise.fitting.life.design import Design, Slots
from agewise.fitting.life.log_linear import LogLinear
from agewise.fitting.life.sample import Sample

_CLOSE = 1e-3  # in log-likelihood: near enough for a replicate, since one more step is taken


@attrs.frozen(eq=False)
class Repeats(Resampler):
    """Repeats of such a test. Single precision halves their time, and is far finer than their scatter."""

    model: LogLinear
    design: Callable[[], Design]

    def batch(self, fit: Fit) -> int:
        return int(np.clip(60_000 // len(self._slots(self.model.theta(fit.point)).rest), 50, 2000))

    def signed_roots(self, fit: Fit, point: Array, target: Target, random: np.random.Generator, count: int) -> Array:
        model, theta = self.model, self.model.theta(point)
        # Lives, reliabilities and parameters are each constant on planes in θ, so holding one keeps it concave.
        steps = 1e-6 * np.abs(theta).max() * np.eye(len(theta))
        up, down = (target.at(fit, model.points(theta[:, None] + sign * steps)) for sign in (1, -1))
        normal = up - down
        plane = np.linalg.svd(normal[None])[2][1:].T  # (parameters, parameters − 1): directions within it
        on_the_plane = LinearMap(model.linear.slopes @ plane, model.linear.at(theta[:, None]))
        sample = self.drawn(theta, random, count)
        constrained = solve(sample, on_the_plane, np.zeros((plane.shape[1], 1)), _CLOSE)
        start = theta[:, None] + plane @ (constrained.theta * constrained.converged)
        free = solve(sample, model.linear, start, _CLOSE)
        drop = np.maximum(free.log_likelihood - constrained.log_likelihood, 0)
        return np.asarray(np.sign(normal @ (free.theta - theta[:, None])) * np.sqrt(2 * drop))

    def refits(self, fit: Fit, random: np.random.Generator, count: int) -> tuple[Array, Array, Mask]:
        solution = self._refitted(self.model.theta(fit.point), random, count)
        return self.model.points(solution.theta), self.model.bases(solution), solution.converged

    def pivots(self, point: Array, random: np.random.Generator, count: int) -> Array:
        """Each replicate's error, undone: the truth that would have turned its estimate into the observed one.

        The ratio of the spreads, and the coefficients' errors over the estimated spread, are pivots: their
        distribution is the same whatever the truth is.
        """
        theta = self.model.theta(point)
        refitted = self._refitted(theta, random, count).theta
        if not self.model.has_spread:
            return self.model.points(2 * theta[:, None] - refitted)
        ratio = theta[-1] / refitted[-1]
        errors = np.vstack([refitted[:-1] * ratio - theta[:-1, None], 0 * ratio])
        return self.model.points(theta[:, None] * ratio - errors)

    def _refitted(self, theta: Array, random: np.random.Generator, count: int) -> Solution:
        return solve(self.drawn(theta, random, count), self.model.linear, theta[:, None], _CLOSE)

    def _slots(self, theta: Array) -> Slots:
        eta, gamma, stop = self._groups(theta)
        z_at_stop = np.minimum(gamma * stop - eta, 50)
        return self.design().slots(np.exp(self.model.sample.family.log_below(z_at_stop)))

    def _groups(self, theta: Array) -> tuple[Array, Array, Array]:
        """For each group of the design: η, γ, and the y at which it is stopped."""
        level = self.design().history.level_of_row
        eta, gamma = self.model.linear.at(theta[:, None])[:, level, 0]
        return eta, gamma, np.log(self.design().stop) + self.model.shift[level]

    def drawn(self, theta: Array, random: np.random.Generator, count: int) -> Sample:
        """Some replicates of the test, with θ as the truth."""
        slots, family = self._slots(theta), self.model.sample.family
        eta, gamma, stop = (slots.groups.repeated(each)[:, None].astype(np.float32) for each in self._groups(theta))
        z = family.at_hazard(slots.hazards(random, count, np.float32))
        y = (z + eta) / gamma
        failed = ((y < stop) & ~slots.rest[:, None]).astype(np.float32)
        levels = Groups.of(slots.groups.repeated(self.design().history.level_of_row))
        weight = slots.weight[:, None].astype(np.float32) if slots.rest.any() else None
        return Sample(family, levels, np.minimum(y, stop), failed, weight)
