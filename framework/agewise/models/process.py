"""The contract for degradation processes: how a path wanders about its trajectory."""

import abc
from typing import Any, ClassVar, Self

import attrs
import numpy as np

from agewise.data.arrays import Array
from agewise.data.groups import Groups
from agewise.models.model import Model


@attrs.frozen(eq=False)
class Increments:
    """The steps of some paths, along the last axis. Falling paths are mirrored, so that they rise."""

    mean: Array
    """The trajectory's change over each step."""
    span: Array
    """The change in Λ, which is the trajectory with its amplitude taken out."""
    units: Groups
    measured_start: bool
    """Whether each path starts at a reading, rather than at a value that is known exactly."""


@attrs.frozen
class DegradationProcess(Model):
    """A subclass writes `log_density`, `draw` and `log_passage`. In its parameters' units, {time} stands for Λ.

    One whose increments are not independent also overrides `log_likelihood`, `draw_paths` and `outlook`.
    """

    kind = "degradation process"
    hook = "agewise_degradation_processes"

    only_rises: ClassVar[bool] = False
    """Whether every increment is positive."""

    @abc.abstractmethod
    def log_density(self, change: Array, mean: Array, span: Array) -> Array:
        """ln of the density of one increment."""

    @abc.abstractmethod
    def draw(self, random: np.random.Generator, mean: Array, span: Array) -> Array:
        """Independent increments."""

    @abc.abstractmethod
    def log_passage(self, ahead: Array, behind: Array, mean: Array, span: Array) -> tuple[Array, Array]:
        """ln of the chance that a path has by now risen by `ahead` or fallen by `behind`, and that it has not.

        `mean` and `span` run from its start. Either distance may be infinite.
        """

    def log_likelihood(self, change: Array, steps: Increments) -> Array:
        """ln of the joint density of all the increments."""
        return np.asarray(self.log_density(change, steps.mean, steps.span).sum(axis=-1))

    def draw_paths(self, random: np.random.Generator, steps: Increments) -> Array:
        """Increments as they would be measured."""
        return self.draw(random, steps.mean, steps.span)

    def outlook(self, change: Array, steps: Increments, normals: Array) -> tuple[Self, Any, Any]:
        """What one unit's increments tell of its future, at some standard normal quantiles of its last reading's error.

        It gives the process by which the unit goes on, its rate as a multiple of the trajectory's, and that error.
        """
        return self, 1.0, 0.0

    def condensed(self, change: Array, alike: Groups) -> Array | None:
        """For each group of increments with one law, a pair that has the same mean log density under any such law.

        The pair lies along a new first axis. It makes a fit faster, and None is always right.
        """
        return None

    def spans_clock_time(self) -> bool:
        """Whether its Λ is that of the time on the clock, whatever the stress, rather than of effective age."""
        return False

    def reading_variance(self) -> Array | float:
        """The variance of the error in one reading."""
        return 0.0
