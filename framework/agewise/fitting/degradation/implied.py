"""The distribution of life that a model of degradation implies."""

import abc
from typing import Any

import attrs
import numpy as np
from scipy import special

from agewise.data import Array
from agewise.models import LifeDistribution, log_complement, root_near


@attrs.frozen(eq=False, kw_only=True)
class ImpliedLife(LifeDistribution):
    """A subclass holds fitted models, and writes `log_tails`."""

    name = "implied by the degradation"

    guess: float
    """About how long a life is."""

    @abc.abstractmethod
    def log_tails(self, age: Array) -> tuple[Array, Array]:
        """ln F and ln R."""

    def log_unreliability(self, time: Array) -> Array:
        return self.log_tails(time)[0]

    def log_reliability(self, time: Array) -> Array:
        return self.log_tails(time)[1]

    def log_density(self, time: Array) -> Array:
        before, after = (np.exp(self.log_unreliability(time * by)) for by in (1 - 1e-5, 1 + 1e-5))
        return np.asarray(np.log(np.maximum(after - before, 0) / (2e-5 * time)))

    def stretched(self, factor: Any) -> Any:
        """The life on a clock whose every time is `factor` times as large. That may be a column of trial values."""
        return _Hastened(life_in_use=self, factor=1 / factor, guess=self.guess * float(np.ravel(factor)[0]))

    def time_at(self, reliability: Array) -> Array:
        def excess(log_age: Array) -> Array:
            below, above = self.log_tails(np.exp(log_age))
            return np.asarray(np.arcsinh(below - above + special.logit(reliability)))

        return np.exp(root_near(excess, np.log(self.guess), 60.0))


@attrs.frozen(eq=False, kw_only=True)
class _Hastened(ImpliedLife):
    """A life on a clock that runs `factor` times as fast."""

    life_in_use: ImpliedLife
    factor: Any

    def log_tails(self, age: Array) -> tuple[Array, Array]:
        return self.life_in_use.log_tails(age * self.factor)


def either(tails: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    """ln F and ln R for failing in any of one or two ways that exclude each other."""
    if len(tails) == 1:
        return tails[0]
    (first, not_first), (second, not_second) = tails
    above = np.minimum(not_first, not_second)
    above = above + log_complement(np.fmin(np.minimum(first, second) - above, 0))
    return np.minimum(np.logaddexp(first, second), 0), above


def mixed(tails: tuple[Array, Array], weights: Array) -> tuple[Array, Array]:
    """ln F and ln R for a mixture, whose parts lie along the first axis."""
    shift = np.log(weights).reshape(-1, *[1] * (tails[0].ndim - 1))
    below, above = (np.logaddexp.reduce(tail + shift, axis=0) for tail in tails)
    return np.where(above < -1, log_complement(above), below), np.where(below < -1, log_complement(below), above)
