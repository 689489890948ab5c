"""Solving for a stress: that at which a fraction just survives a required life, or that which gives a factor."""

from collections.abc import Callable
from typing import Self

import attrs
import numpy as np
from scipy import special

from agewise.data import Array, Conditions, Quantity, shown
from agewise.data.tables.headers import canonical
from agewise.errors import NotEstimableError, StudyError, suggest
from agewise.fitting import Models, Target
from agewise.models import POSITIVE, REAL, AccelerationModel, LifeDistribution, Stress, root_near
from agewise.study.kept import KeptFit, Moving

_LOG_REACH = 10.0  # how far a stress is sought from its given value: on a scale of logarithms,
_PLAIN_REACH = 1e4  # and otherwise in multiples of that value


@attrs.frozen(eq=False)
class VariedStress:
    """One of an acceleration model's stresses, to be solved for while the others stay as they are.

    Its coordinate is its value mapped onto the whole line, and signed so that a higher one is harsher.
    """

    stress: Stress
    place: int
    """Among the arguments of the model's formula."""
    arguments: tuple[Array, ...]
    unit: str
    """The one that results give it in."""

    @classmethod
    def of(cls, model: AccelerationModel, conditions: Conditions, name: str | None) -> Self:
        """The stress of a name, for a bound model. By default it is the temperature, or else the first stress."""
        names = [str(stress.name) for stress in model.inputs()]
        if name is None:
            name = "temperature" if "temperature" in names else next(each for each in conditions if each in names)
        if (name := canonical(name)) not in names:
            raise StudyError(
                f"{model.name} does not read '{name}', so that cannot be solved for. {suggest(name, names)}"
            )
        place = names.index(name)
        return cls(model.inputs()[place], place, model.arguments(conditions), shown(conditions)[name].unit)

    @property
    def sign(self) -> int:
        """1 if more of the stress is harsher, and −1 if less is."""
        return 1 if self.stress.accelerates else -1

    def log_rate(self, model: AccelerationModel, coordinate: Array) -> Array:
        """The logarithm of the rate of ageing at a coordinate."""
        arguments = [*self.arguments]
        arguments[self.place] = self._in_formula(coordinate)
        return model.evaluate("log_rate", *arguments, trial=True)

    def coordinate_of(self, other: "VariedStress", coordinate: Array) -> Array:
        """Its own coordinate, where another model's view of the same stress has a coordinate."""
        if other.stress == self.stress and other._scale == self._scale:
            return coordinate
        quantity = Quantity(other._in_formula(coordinate), other.stress.unit or "")
        in_formula = quantity.as_stress(str(self.stress.name), self.stress.unit or "")
        return np.asarray(self.sign * self.stress.domain.to_real(in_formula) / self._scale)

    def solve(self, rising: Callable[[Array], Array]) -> Array:
        """The coordinate at which a function of it is 0. It is infinite if no stress within reach does that."""
        given = self.sign * self.stress.domain.to_real(self.arguments[self.place]) / self._scale
        return root_near(rising, given, _PLAIN_REACH if self.stress.domain == REAL else _LOG_REACH)

    def value(self, coordinate: Array) -> Array:
        """The stress in `unit`. An infinite coordinate gives an infinite stress, which stands for none."""
        quantity = Quantity(self._in_formula(coordinate), self.stress.unit or "")
        return np.where(
            np.isinf(coordinate), self.sign * coordinate, quantity.as_stress(str(self.stress.name), self.unit)
        )

    def _in_formula(self, coordinate: Array) -> Array:
        return np.asarray(self.stress.domain.from_real(self.sign * coordinate * self._scale))

    @property
    def _scale(self) -> float:
        if self.stress.domain != REAL:
            return 1.0
        return abs(float(self.arguments[self.place])) or 1.0


def varied_stress(kept: KeptFit, conditions: Conditions, name: str | None) -> VariedStress:
    """The stress to solve a fit for."""
    if not kept.accelerations:
        raise StudyError("The highest stress for a life needs an acceleration model. Add `acceleration` and `use`.")
    models = [model.bind(kept.use) for model in kept.accelerations]
    read = [each for each in conditions if reads(kept, each)]
    name = canonical(name) if name else "temperature" if "temperature" in read else read[0]
    reading = (model for model in models if any(stress.name == name for stress in model.inputs()))
    return VariedStress.of(next(reading, models[0]), conditions, name)


def reads(kept: KeptFit, name: str | None) -> bool:
    """Whether a fit's life depends on a stress."""
    return any(stress.name == name for model in kept.accelerations for stress in model.bind(kept.use).inputs())


def _moving(kept: KeptFit, conditions: Conditions, varied: VariedStress) -> Moving:
    """The life of a fit with one acceleration model, at a coordinate of a stress. The others are at `conditions`."""
    if not reads(kept, varied.stress.name):
        unmoved = kept.law(conditions)
        return lambda models: lambda _: unmoved(models)
    own = varied_stress(kept, conditions, varied.stress.name)
    law, in_use = kept.law(kept.use), kept.arguments_in_use

    def under(models: Models) -> Callable[[Array], LifeDistribution]:
        clock = {**kept.held, **models}["acceleration"]
        log_rate_in_use = clock.evaluate("log_rate", *in_use, trial=True)
        life_in_use = law(models)

        def at(coordinate: Array) -> LifeDistribution:
            log_rate = own.log_rate(clock, own.coordinate_of(varied, coordinate))
            return life_in_use.stretched(np.exp(log_rate_in_use - log_rate))

        return at

    return under


def highest_target(kept: KeptFit, conditions: Conditions, name: str | None, life: float, reliability: float) -> Target:
    """The harshest value of a stress at which a fraction survives a life."""
    varied = varied_stress(kept, conditions, name)
    moving = kept.moving(lambda one: _moving(one, conditions, varied))

    def coordinate(models: Models) -> Array:
        life_at = moving(models)

        def excess(trial: Array) -> Array:
            """The log odds of failing by then, less those that are allowed. arcsinh tames a steep tail."""
            there = life_at(trial)
            log_failed = there.evaluate("log_unreliability", np.float64(life), trial=True)
            log_surviving = there.evaluate("log_reliability", np.float64(life), trial=True)
            return np.asarray(np.arcsinh(log_failed - log_surviving + special.logit(reliability)))

        return varied.solve(excess)

    if varied.sign > 0:
        return Target(coordinate, back=varied.value)
    return Target(lambda models: -coordinate(models), back=lambda real: varied.value(-real), cautious="upper")


def halving_target(kept: KeptFit, conditions: Conditions, life: float) -> Target:
    """How much hotter than the thermal index for a life it must be for the median life to be half of that."""
    varied = varied_stress(kept, conditions, "temperature")
    index, hotter = (highest_target(kept, conditions, "temperature", each, 0.5) for each in (life, life / 2))
    return Target.of(lambda models: varied.value(hotter.real(models)) - varied.value(index.real(models)), POSITIVE)


def stress_for_factor(model: AccelerationModel, use: Conditions, others: Conditions, factor: float) -> Conditions:
    """The one stress of `use` that `others` leaves out, at the value that gives a bound model a factor."""
    missing = [name for name in use if name not in others]
    if len(missing) != 1:
        raise StudyError(
            f"To solve for a stress, `test` must give all of {', '.join(use)} but that one. "
            + (f"It leaves out {' and '.join(missing)}." if missing else "Leave one out, or ask for no factor.")
        )
    varied = VariedStress.of(model, {**use, **others}, missing[0])
    wanted = model.evaluate("log_rate", *model.arguments(use)) + np.log(factor)
    value = float(varied.value(varied.solve(lambda coordinate: varied.log_rate(model, coordinate) - wanted)))
    if not np.isfinite(value):
        raise NotEstimableError(f"No {missing[0]} gives a factor of {factor:g} under {model.name}. Ask for another.")
    return {missing[0]: Quantity(value, varied.unit)}
