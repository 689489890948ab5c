"""The clock of effective age: an acceleration model at the stresses of one data set."""

import functools
from typing import Any, Self

import attrs
import numpy as np

from agewise.data.arrays import Array
from agewise.data.history import History, pick
from agewise.data.life import LifeData
from agewise.data.units import Conditions, describe_conditions
from agewise.errors import Caution, DataError, NotEstimableError, StudyError, at
from agewise.fitting.inference.space import Key, Models
from agewise.models import AccelerationModel

ROLE = "acceleration"
_LADDER = 10.0 ** np.arange(-18, 7)


@attrs.frozen(eq=False)
class Clock:
    """With no model, effective age is time."""

    model: AccelerationModel | None
    use: Conditions
    points: Conditions
    arguments: tuple[Array, ...]
    """Those of the model's formula: at use, then at each point."""

    @classmethod
    def at(cls, model: AccelerationModel | None, use: Conditions, points: Conditions) -> Self:
        """Check that the model has a meaning at every stress."""
        if model is None:
            return cls(None, use, points, ())
        model, at_use = model.bound(use)
        with at(f"The tested stresses, for {model.name}", DataError):
            tested = model.arguments(points)
        arguments = tuple(np.concatenate(pair, axis=None) for pair in zip(at_use, tested, strict=True))
        clock = cls(model, use, points, arguments)
        if not model.free() and not np.abs(clock.fitted_rates).max() < 700:
            model.factor(use, points)  # which says what is wrong
        return clock

    @functools.cached_property
    def fitted_rates(self) -> Array:
        """The logarithm of the factor at each point, for a model that has every value."""
        return np.asarray(self.log_rates(self.models)[0])

    @property
    def count(self) -> int:
        """How many points there are."""
        return max((len(quantity.value) for quantity in self.points.values()), default=1)

    @property
    def models(self) -> dict[str, Any]:
        """The model under its role, if there is one."""
        return {} if self.model is None else {ROLE: self.model}

    def log_rates(self, models: Models) -> Array:
        """The (trials, points) logarithms of the acceleration factor."""
        if self.model is None:
            return np.zeros((1, self.count))
        found = np.atleast_2d(models[ROLE].evaluate("log_rate", *self.arguments, trial=True))
        if found.shape[1] == 1:
            found = found.repeat(self.count + 1, axis=1)
        with np.errstate(invalid="ignore"):
            return np.asarray(found[:, 1:] - found[:, :1])

    def survey(self, *, anchored: bool = False) -> "Identifiability":
        """Find out which parameters these stresses can determine, and where a search should start.

        The rate in use is unknown too, unless the fit is `anchored` by a life or a rate that is given.
        """
        if self.model is None or not self.model.free():
            return Identifiability(self, {}, {}, np.zeros((self.count, 0)))
        model, declared = self.model, self.model.parameters()
        start = self._start(model)
        known = np.zeros((self.count, 0)) if anchored else np.ones((self.count, 1))
        offset, scales, cautions = known.shape[1], {}, []
        with_use = np.zeros((self.count, 0))
        for name in sorted(start, key=lambda name: declared[name].customary is not None):
            column = self._sensitivity(model.with_values(start), name)
            if _adds_rank(known, column):
                known = np.column_stack([known, column])
                scales[ROLE, name] = 1 / float(np.abs(column).max() if anchored else np.ptp(column))
            elif (customary := declared[name].customary) is None:
                raise NotEstimableError(self._undetermined(model, name))
            else:
                model = model.with_values({name: customary})
                if _adds_rank(with_use, column):
                    message = f"The tested stresses cannot determine {model.name}'s {name}, so it is taken as "
                    cautions.append(Caution("assumed-parameter", f"{message}{customary:.3g}. Give it if you know it."))
            with_use = np.column_stack([with_use, column])
        starts = {(ROLE, name): value for name, value in self._start(model).items()}
        design = known[:, offset:] * np.array(list(scales.values()))
        return Identifiability(attrs.evolve(self, model=model), starts, scales, design, tuple(cautions))

    def _start(self, model: AccelerationModel) -> dict[str, float]:
        """Typical values, made smaller if the stresses' units are such that those give wild rates."""
        free = {name: model.parameters()[name] for name in model.free()}
        shrunk = np.logspace(0, -18, 37)[:, None]
        trials = {
            name: p.customary + 0 * shrunk
            if p.customary is not None
            else p.domain.from_real(p.domain.to_real(p.spread(0.5)) * shrunk)
            for name, p in free.items()
        }
        rates = self.log_rates({ROLE: model.with_values(trials)})
        with np.errstate(invalid="ignore"):
            wildness = np.nan_to_num(np.maximum(np.ptp(rates, axis=1) / 6, np.abs(rates).max(axis=1) / 30), nan=np.inf)
        if not np.isfinite(rates).all(axis=1).any():
            typical = model.with_values({name: values[0, 0] for name, values in trials.items()})
            typical.evaluate("log_rate", *self.arguments)
            raise StudyError(f"{model.name} gives no finite life at these stresses. Check the values given to it.")
        best = np.argmin(np.maximum(wildness, 1))
        return {name: float(values[best, 0]) for name, values in trials.items()}

    def _sensitivity(self, model: AccelerationModel, name: str) -> Array:
        """How each point's log rate moves with a parameter, from the largest step that moves it little."""
        domain = model.parameters()[name].domain
        real = domain.to_real(model.values()[name])
        with np.errstate(all="ignore"):
            up, down = (
                self.log_rates({ROLE: model.with_values({name: domain.from_real(real + sign * _LADDER[:, None])})})
                for sign in (1, -1)
            )
            change = np.broadcast_to(up - down, (len(_LADDER), self.count))
            small = np.logical_and.accumulate(np.abs(change).max(axis=1) < 1e-3)
        step = max(int(small.sum()) - 1, 0)
        return np.asarray(np.nan_to_num(change[step] * (np.abs(change[step]).max() > 1e-7) / (2 * _LADDER[step])))

    def _undetermined(self, model: AccelerationModel, name: str) -> str:
        stresses = [str(stress.name) for stress in model.inputs()]
        constant = {s: self.points[s] for s in stresses if np.ptp(self.points[s].value) == 0}
        cause = (
            f"the {' and '.join(constant)} never varies: all units were at {describe_conditions(pick(constant, 0))}"
            if constant
            else f"the {' and '.join(stresses)} were tested at too few levels, or always varied together"
        )
        return (
            f"The data cannot determine {model.name}'s {name}, because {cause}. Test at another level, "
            f'or give its value, as in {{ model = "{model.name}", {name} = ... }}.'
        )


@attrs.frozen(eq=False)
class Identifiability:
    """What a fit needs to know about the free parameters of its clock."""

    clock: Clock
    """With customary values for the parameters that the stresses cannot determine."""
    start: dict[Key, float]
    scales: dict[Key, float]
    """The change in each that moves the rates by a factor of e across the test."""
    design: Array
    """(points, parameters): how each log rate moves with such a change, in the order of `scales`."""
    cautions: tuple[Caution, ...] = ()


def _adds_rank(columns: Array, column: Array) -> bool:
    norms = np.linalg.norm(columns, axis=0)
    columns = columns[:, norms > 0] / norms[norms > 0]
    left = column - columns @ np.linalg.lstsq(columns, column, rcond=1e-6)[0]
    return bool(np.linalg.norm(left) > 1e-6 * np.linalg.norm(column))


def aged(data: LifeData, model: AccelerationModel, use: Conditions) -> LifeData:
    """Life data in effective age, as if they had been seen in use."""

    def ages(times: Array) -> Array:
        exposure = data.history.exposure(np.where(np.isinf(times), 0, times))
        return np.where(
            np.isinf(times), np.inf, exposure.ages(np.exp(Clock.at(model, use, exposure.points).fitted_rates))
        )

    history = History.of({}, len(data.start))
    return attrs.evolve(data, start=ages(data.start), end=ages(data.end), entry=ages(data.entry), history=history)
