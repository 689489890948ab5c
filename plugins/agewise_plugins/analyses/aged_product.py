from typing import Literal

import attrs
import numpy as np

from agewise import Caution, NotEstimableError, StudyError
from agewise.data import Array, Profile, Quantity, Readings, Step, Table, Threshold
from agewise.figures import Axis, Figure, paths_figure
from agewise.fitting import (
    Estimate,
    Level,
    Method,
    Models,
    Paths,
    Target,
    Timeline,
    crossing,
    estimate,
    fit_paths,
    pace,
    settled,
    shape_parameters,
)
from agewise.models import POSITIVE, AccelerationModel, Stress, Trajectory, parameter
from agewise.study import Analysis, Candidate, Contender, Findings, ModelEstimate, choose, setting

_STORED, _TESTED = {"tested": Quantity(0.0)}, {"tested": Quantity(1.0)}


@attrs.frozen
class _Factor(AccelerationModel):
    """The clock runs `speed` times faster in the test."""

    name = "the test"
    stresses = (Stress("tested", ""),)
    speed: float = parameter(domain=POSITIVE, typical=(2, 100))

    def log_rate(self, tested: Array) -> Array:
        return np.asarray(tested * np.log(self.speed))


@attrs.frozen(kw_only=True)
class AgedUnit:
    """Its life is in natural time, from new."""

    unit: str
    life: Estimate
    trajectory: ModelEstimate


@attrs.frozen(kw_only=True)
class Alternative:
    """One trajectory's answers, and how far each is from the best trajectory's, as a fraction of that."""

    trajectory: str
    acceleration_factor: float
    factor_difference: float
    equivalent_life: Quantity
    equivalent_life_difference: float
    mean_life: Quantity | None
    mean_life_difference: float | None


@attrs.frozen(kw_only=True)
class AgedFindings(Findings):
    """`trajectory` holds what the units share."""

    time_unit: str
    estimator: str
    interval: str
    acceleration_factor: Estimate
    equivalent_life: Estimate
    trajectory: ModelEstimate
    log_likelihood: float
    units: tuple[AgedUnit, ...]
    comparison: tuple[Alternative, ...]
    candidates: tuple[Candidate, ...]

    def answer(self, level: Level) -> list[str]:
        found = [
            f"The acceleration factor is {self.acceleration_factor.in_words(level)}.",
            f"Storage and the test together stand for {self.equivalent_life.in_words(level)}.",
        ]
        if lives := [unit.life for unit in self.units if unit.life.value]:
            first = min(lives, key=lambda life: life.value or 0)
            found.append(f"On its fitted path, the first unit reaches the threshold at {first.in_words(level)}.")
        return found


@attrs.frozen(eq=False)
class _Estimate:
    factor: float
    paths: Paths
    """Of natural ageing."""
    lives: dict[str, float]

    @property
    def mean_life(self) -> float:
        return float(np.mean(list(self.lives.values()))) if self.lives else np.inf


@attrs.frozen(kw_only=True)
class AgedProduct(Analysis[AgedFindings]):
    """The acceleration factor of a test at one stress, from units that were first stored for years. After Xu et al.

    It needs no acceleration model: the factor is how much faster the same units drift once the test starts.

      joint      one continuous path through storage and test, with each unit's own initial value and rate
      two-stage  as published: separate curves for the two, and the ratio of their mean rates

    The published ratio is a factor on time only if the path is a line, so prefer the joint estimator. Give several
    trajectories to see how much the answer depends on the choice.
    """

    name = "aged-product"
    data: Table = setting(holds="readings", help="The readings: unit, time from new, and value.")
    test_start: Quantity = setting(domain=POSITIVE, help="The age at which the test began. A reading then is natural.")
    estimator: Literal["joint", "two-stage"] = setting("joint", help="How the factor is estimated.")
    trajectory: tuple[Trajectory, ...] = setting("power", help="A trajectory, or a list to set side by side.")
    threshold: Threshold | None = setting(None, help="For each unit's life: a level, { lower, upper } or { change }.")
    duration: Quantity | None = setting(
        None, domain=POSITIVE, help="The test's length. By default, to its last reading."
    )
    time_unit: str | None = setting(None, help="The unit of times in the result. By default, the data's.")
    interval: Literal["auto", "wald", "likelihood"] = setting("auto", help="How the joint factor's bounds are found.")
    criterion: Literal["aicc", "aic", "bic"] = setting("aicc", help="How trajectories are ranked.")

    def compute(self) -> AgedFindings:
        readings = Readings.from_table(self.data, time_unit=self.time_unit).changing()
        unit, start = readings.time_unit, float(self.test_start.to(readings.time_unit))
        tested = readings.time > start * (1 + 1e-12)
        if not tested.any() or not readings.time[~tested].any():
            raise NotEstimableError(
                f"There are no readings {'from storage, before' if tested.any() else 'after'} test_start, "
                f"{self.test_start}. Check it, and that the times run from new through both storage and test."
            )
        duration, fitted = self.duration.to(unit) if self.duration else readings.time.max() - start, []

        def contend(models: Models) -> Contender[_Estimate]:
            if self.estimator == "joint":
                found = self._joint(readings, models["trajectory"], start)
            else:
                found = self._two_stage(readings, models["trajectory"], start, tested)
            fitted.append(found.outcome)
            return found

        choice = choose({"trajectory": self.trajectory}, contend, self.criterion)
        best = choice.best
        factor, shared, interval, cautions = self._bounds(best)
        life = (each and start + each * duration for each in (factor.value, factor.lower, factor.upper))
        if never := [name for name, life in best.lives.items() if np.isinf(life)]:
            cautions.append(
                Caution("no-crossing", f"These units' paths never cross the threshold: {', '.join(never)}.")
            )
        reached = start + best.factor * duration
        if far := [life for life in best.lives.values() if 2 * reached < life < np.inf]:
            message = (
                f"Lives lie up to {max(far) / reached:.3g} times beyond the age reached, and rest on the trajectory."
            )
            cautions.append(Caution("extrapolation", message))
        paths, names = best.paths, best.paths.timeline.readings.names
        return AgedFindings(
            time_unit=unit,
            estimator=self.estimator,
            interval=interval,
            acceleration_factor=factor,
            equivalent_life=Estimate(*life, unit=unit, domain=POSITIVE),
            trajectory=ModelEstimate.of(paths.models["trajectory"], shared, readings.value_unit),
            log_likelihood=choice.candidates[0].log_likelihood or 0.0,
            units=tuple(
                AgedUnit(unit=name, life=Estimate(best.lives.get(name), unit=unit), trajectory=own)
                for name, own in zip(
                    names, ModelEstimate.of_rows(paths.each, len(names), readings.value_unit), strict=True
                )
            ),
            comparison=tuple(_beside(each, best, start, duration, unit) for each in fitted if fitted[1:]),
            candidates=choice.candidates,
            figures=[lambda _: self._figure(readings, tested, start, best)],
            warnings=[*cautions, *choice.cautions, *readings.cautions],
        )

    def _figure(self, readings: Readings, tested: Array, start: float, best: _Estimate) -> Figure:
        stored = readings.units.repeated(np.isin(readings.names, best.paths.timeline.readings.names))
        ages = np.where(tested, start + best.factor * (readings.time - start), readings.time)[stored]
        threshold = self.threshold and self.threshold.for_readings(readings.value_unit)
        figure = paths_figure(
            readings.take(stored), ages, best.paths.each, threshold, (1 * tested[stored], ["In storage", "In the test"])
        )
        return attrs.evolve(
            figure, title="Storage and test on one clock", x=Axis("Equivalent time in storage", readings.time_unit)
        )

    def _joint(self, readings: Readings, trajectory: Trajectory, start: float) -> Contender[_Estimate]:
        steps = [(start, _STORED), (readings.time.max(), _TESTED)]
        profile = Profile([Step(Quantity(time, readings.time_unit), stress) for time, stress in steps])
        readings = Readings.from_table(self.data, use=_STORED, profile=profile, time_unit=self.time_unit)
        paths = fit_paths(Timeline.of(readings, trajectory, _Factor(), _STORED), shape_parameters(trajectory))
        paths.fit()
        found = _Estimate(float(paths.models["acceleration"].speed), paths, self._lives(paths, paths))
        return Contender(found, paths.log_likelihood, paths.parameters + 1, len(readings.time))

    def _two_stage(
        self, readings: Readings, trajectory: Trajectory, start: float, tested: Array
    ) -> Contender[_Estimate]:
        name, natural = pace(trajectory)[0], readings.take(~tested)
        own = fit_paths(Timeline.of(natural, trajectory)).each.values()
        shape = {each: float(own[each].mean()) for each in shape_parameters(trajectory)}
        blank = trajectory.with_values(dict.fromkeys(trajectory.parameters()))
        intercept = dict.fromkeys(blank.parameters().keys() - {*shape_parameters(blank), *blank.per_time()})
        before = fit_paths(Timeline.of(natural, trajectory.with_values(shape)))
        after = fit_paths(Timeline.of(readings.take(tested), trajectory.with_values(shape | intercept)))
        factor = float(np.mean(after.each.values()[name]) / np.mean(before.each.values()[name]))
        if not 0 < factor < np.inf or name not in trajectory.free():
            raise (NotEstimableError if name in trajectory.free() else StudyError)(
                f"The mean {name} must be fitted, and have one sign in storage and in the test. Check the trajectory."
            )
        stored = self._lives(before, before)
        lives = {
            unit: start + factor * (life - start) if life > start else min(start, stored.get(unit, start))
            for unit, life in self._lives(after, before).items()
        }
        count = before.parameters + after.parameters + len(shape) + 2
        return Contender(
            _Estimate(factor, before, lives), before.log_likelihood + after.log_likelihood, count, len(tested)
        )

    def _lives(self, paths: Paths, natural: Paths) -> dict[str, float]:
        """Where each path meets the threshold, whose side and initial value are those of the `natural` paths."""
        if self.threshold is None:
            return {}
        readings, ages = natural.timeline.readings, natural.timeline.ages(natural.models)
        threshold = settled(self.threshold.for_readings(readings.value_unit), natural.each, ages.min(), ages.max())
        starts = dict(zip(readings.names, np.broadcast_to(natural.each.start(), (len(readings.names), 1)), strict=True))
        names = paths.timeline.readings.names
        initial = np.array([starts.get(name, np.mean(list(starts.values()), axis=0)) for name in names])
        lower, upper = threshold.limits(initial)
        at_first = paths.each.evaluate(
            "reading", paths.timeline.readings.time[paths.timeline.readings.units.first, None]
        )
        # The accelerated curve has its own intercept, so it may meet the other limit at a time before the test.
        rising = paths.each.evaluate("reading", ages.max() * 2) > paths.each.evaluate("reading", ages.max())
        ahead = np.where(rising, upper, lower)
        lives = np.where(np.isfinite(ahead), paths.each.evaluate("age_at", np.nan_to_num(ahead)), np.inf)
        lives = lives if paths.each.form.monotone else crossing(paths.each, threshold)
        lives = np.where(((at_first <= lower) | (at_first >= upper)) & np.isinf(lives), 0, lives)
        return dict(zip(names, lives.ravel().tolist(), strict=True))

    def _bounds(self, best: _Estimate) -> tuple[Estimate, dict[str, Estimate], str, list[Caution]]:
        if self.estimator == "two-stage":
            message = (
                "The published two-stage ratio is a factor on time only if the path is a line, and it has no interval. "
                'Prefer estimator = "joint".'
            )
            return Estimate(best.factor), {}, "none", [Caution("published-estimator", message)]
        fit = best.paths.fit()
        targets = {
            name: Target.of(lambda models, role=role, name=name: models[role].values()[name], declared.domain)  # type: ignore[misc]
            for (role, name), declared in fit.space.free.items()
        }
        found = estimate(fit, targets, Method(self.level, self.interval))
        factor = found.estimates.pop("speed")
        message = "The interval admits a factor of 1 or less: the data do not show that the test sped ageing up."
        return (
            factor,
            found.estimates,
            found.interval,
            [Caution("no-acceleration", message)] * ((factor.lower or 0) <= 1),
        )


def _beside(found: _Estimate, best: _Estimate, start: float, duration: float, unit: str) -> Alternative:
    equivalent, has_life = start + found.factor * duration, np.isfinite(found.mean_life + best.mean_life)
    return Alternative(
        trajectory=found.paths.each.name,
        acceleration_factor=found.factor,
        factor_difference=found.factor / best.factor - 1,
        equivalent_life=Quantity(equivalent, unit),
        equivalent_life_difference=equivalent / (start + best.factor * duration) - 1,
        mean_life=Quantity(found.mean_life, unit) if np.isfinite(found.mean_life) else None,
        mean_life_difference=found.mean_life / best.mean_life - 1 if has_life and best.mean_life else None,
    )
