"""Simulated repeats of a log-linear life test, refitted by the concave solver."""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from agewise.data import Array, Groups
from agewise.data.arrays import Mask
from agewise.fitting.inference.estimands import Target
from agewise.fitting.inference.fit import Fit, Resampler
from agewise.fitting.life.concave import Sample, climb
from agewise.fitting.life.design import Design
from agewise.fitting.life.log_linear import LogLinear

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
        # Lives, reliabilities and parameters are all constant on planes in θ, so holding one keeps it concave.
        steps = 1e-6 * np.abs(theta).max() * np.eye(len(theta))
        up, down = (target.at(fit, model.points(theta[:, None] + sign * steps)) for sign in (1, -1))
        across = np.linalg.svd((up - down)[None])[2][1:].T
        sample = self._drawn(theta, random, count)
        held = climb(
            sample, model.slopes @ across, model.offsets + model.slopes @ theta[:, None], 0 * across[:1].T, _CLOSE
        )
        free = climb(sample, model.slopes, model.offsets, theta[:, None] + across @ (held.theta * held.found), _CLOSE)
        return np.asarray(
            np.sign((up - down) @ (free.theta - theta[:, None])) * np.sqrt(2 * np.maximum(free.height - held.height, 0))
        )

    def refits(self, fit: Fit, random: np.random.Generator, count: int) -> tuple[Array, Array, Mask]:
        model, theta = self.model, self.model.theta(fit.point)
        peaks = climb(self._drawn(theta, random, count), model.slopes, model.offsets, theta[:, None], _CLOSE)
        return model.points(peaks.theta), model.bases(peaks), peaks.found

    def pivots(self, point: Array, random: np.random.Generator, count: int) -> Array:
        """Each replicate's error, undone: the truth that would have turned its estimate into the observed one."""
        model, theta = self.model, self.model.theta(point)
        found = climb(self._drawn(theta, random, count), model.slopes, model.offsets, theta[:, None], _CLOSE).theta
        if not model.has_spread:
            return model.points(2 * theta[:, None] - found)
        ratio = theta[-1] / found[-1]
        errors = np.vstack([found[:-1] * ratio - theta[:-1, None], 0 * ratio])
        return model.points(theta[:, None] * ratio - errors)

    def _slots(self, theta: Array) -> Any:
        eta, gamma, stop = self._groups(theta)
        return self.design().slots(np.exp(self.model.sample.family.log_below(np.minimum(gamma * stop - eta, 50))))

    def _groups(self, theta: Array) -> tuple[Array, Array, Array]:
        level = self.design().history.level_of_row
        eta, gamma = (self.model.slopes @ theta + self.model.offsets[..., 0])[:, level]
        return eta, gamma, np.log(self.design().stop) + self.model.shift[level]

    def _drawn(self, theta: Array, random: np.random.Generator, count: int) -> Sample:
        slots, family = self._slots(theta), self.model.sample.family
        eta, gamma, stop = (slots.groups.repeated(each)[:, None].astype(np.float32) for each in self._groups(theta))
        y = (family.at_hazard(slots.hazards(random, count, np.float32)) + eta) / gamma
        failed = ((y < stop) & ~slots.rest[:, None]).astype(np.float32)
        levels = Groups.of(slots.groups.repeated(self.design().history.level_of_row))
        weight = slots.weight[:, None].astype(np.float32) if slots.rest.any() else None
        return Sample(family, levels, np.minimum(y, stop), failed, weight)
