"""The free parameters of several models, as one vector that an optimiser can move."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import attrs
import numpy as np

from agewise.data.arrays import Array
from agewise.models import READING, Model, Parameter

Models: TypeAlias = Mapping[str, Any]
"""Models by their role in an analysis, such as "distribution" and "acceleration"."""
Key: TypeAlias = tuple[str, str]
"""A role, and the name of one of its model's parameters."""


@attrs.frozen(eq=False)
class Space:
    """A coordinate is a free parameter, mapped onto the whole line and divided by its scale."""

    models: Models
    scales: Mapping[Key, float] = attrs.field(factory=dict)
    """A large change in each parameter, where that is not 1."""
    clocks: Mapping[str, Callable[[Models], Any]] = attrs.field(factory=dict)
    """For a role, an effective age typical of the data. Its free times and rates are measured against that, so
    that they hardly move when the acceleration does, however far the use stress is from the test."""
    size: float = 1.0
    """A large change in the readings, which parameters in their unit are measured against."""
    free: Mapping[Key, Parameter] = attrs.field(init=False)

    @free.default
    def _free(self) -> dict[Key, Parameter]:
        models = self.models.items()
        return {(role, name): model.parameters()[name] for role, model in models for name in model.free()}

    def models_at(self, points: Array) -> dict[str, Any]:
        """The models at one point, or with a column of values for each of (trials, parameters) points."""
        values: dict[str, dict[str, Any]] = {role: {} for role in self.models}
        with np.errstate(all="ignore"):
            for index, (key, declared) in enumerate(self.free.items()):
                real = points[index] if points.ndim == 1 else points[:, index, None]
                value = declared.domain.from_real(real * self.scales.get(key, 1.0))
                values[key[0]][key[1]] = value * self.size if READING in declared.unit else value
            models: dict[str, Model] = {role: self.models[role].with_values(values[role]) for role in values}
            for role, clock in self.clocks.items():
                age = clock(models)
                stretched = models[role].stretched(np.squeeze(age)[()] if points.ndim == 1 else age).values()
                models[role] = models[role].with_values({name: stretched[name] for name in values[role]})
        return models

    def standard(self, models: Models) -> dict[Key, Any]:
        """The free values of some models as `points` takes them. Those that they lack are left out."""
        found = {}
        for (role, name), declared in self.free.items():
            if role in models and (model := models[role]).values()[name] is not None:
                model = model.stretched(1 / self.clocks[role](models)) if role in self.clocks else model
                found[role, name] = np.ravel(model.values()[name]) / (self.size if READING in declared.unit else 1)
        return found

    def points(self, values: Mapping[Key, Any]) -> Array:
        """The (trials, parameters) points that hold these values, measured against the clocks and the size."""
        reals = [
            declared.domain.to_real(np.atleast_1d(values[key])) / self.scales.get(key, 1.0)
            for key, declared in self.free.items()
        ]
        return np.stack(np.broadcast_arrays(*reals), axis=-1) if reals else np.zeros((1, 0))


def typical_grid(declared: Mapping[Key, Parameter], most: int = 64) -> dict[Key, Array]:
    """Combinations of typical values, as many to a parameter as keep their number near `most`."""
    each = int(np.clip(most ** (1 / max(len(declared), 1)), 1, 5))
    fractions = np.linspace(0, 1, each) if each > 1 else [0.5]
    axes = np.meshgrid(*(parameter.spread(fractions) for parameter in declared.values()))
    return {key: axis.ravel() for key, axis in zip(declared, axes, strict=True)}
