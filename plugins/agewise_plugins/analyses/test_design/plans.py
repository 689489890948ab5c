"""A plan, and what the planning values lead us to expect of it."""

from collections.abc import Collection, Sequence

import attrs
import numpy as np

from agewise import StudyError, at
from agewise.data import Array, Conditions, History, Profile, Quantity, Step
from agewise.fitting import Design, Fit, Prospect, Target, life_target
from agewise.models import AccelerationModel, LifeDistribution

_NEAR = 0.75  # of the way from use to the highest level, in log rate. Liu and Li's own lowest level is at 0.73.
_ROUNDING = 1e-9  # of a stress: two values that differ by less are the same


@attrs.frozen(eq=False)
class Plan:
    """Levels in the order given. Under step stress, each has all the units."""

    stresses: Conditions
    samples: Array
    durations: Array
    stepped: bool

    def at(self, index: int) -> Conditions:
        """One level's stresses."""
        return {name: Quantity(float(each.value[index]), each.unit) for name, each in self.stresses.items()}

    def design(self, time_unit: str) -> Design:
        """The plan as a test that can be simulated."""
        if self.stepped:
            steps = [Step(Quantity(length, time_unit), self.at(index)) for index, length in enumerate(self.durations)]
            history = History({}, np.zeros(1, dtype=np.intp), Profile(steps), time_unit)
            return Design.planned(history, self.samples[:1], self.durations.sum(keepdims=True))
        history = attrs.evolve(History.of(self.stresses, len(self.samples)), time_unit=time_unit)
        order = np.argsort(history.level_of_row)
        return Design.planned(history.take(order), self.samples[order], self.durations[order])


@attrs.frozen(kw_only=True)
class PlanningValues:
    """The models that are taken as the truth, and what the test is to find."""

    life: LifeDistribution
    """In use."""
    model: AccelerationModel
    use: Conditions
    time_unit: str
    known: Collection[str]
    """The parameters that the analysis of the test will be given."""
    life_at: float

    def factors(self, plan: Plan) -> Array:
        """Each level's acceleration factor."""
        return np.asarray(self.model.factor(self.use, plan.stresses))

    def expected_failures(self, plan: Plan) -> Array:
        """At each level, or in each step."""
        ages = self.factors(plan) * plan.durations
        if plan.stepped:
            ages = ages.cumsum()
        failed = 1 - self.life.reliability(ages) / self.life.reliability(0)
        if plan.stepped:
            failed = np.diff(failed, prepend=0)
        return np.asarray(plan.samples * failed)

    def expected_fit(self, plan: Plan) -> tuple[Fit, Target]:
        """The fit to the data that are expected of a plan, and the estimand of the life that is to be found."""
        names = [*self.life.parameters(), *self.model.parameters()]
        if wrong := set(self.known) - set(names):
            raise StudyError(f"known: there is no parameter '{min(wrong)}'. Choose from: {', '.join(names)}.")
        truth = {"distribution": self.life, "acceleration": self.model}
        blank = dict.fromkeys(set(names) - set(self.known))
        unknown = {role: model.with_values(blank) for role, model in truth.items()}
        fit = Prospect.of(plan.design(self.time_unit), truth, self.use).fit(unknown)
        return fit, life_target(lambda models: models["distribution"], fit.models, self.life_at)

    def standard_error(self, plan: Plan) -> float:
        """Of ln life, in a large sample."""
        with at("This test, even with the expected data (list under `known` what it need not find)"):
            fit, life = self.expected_fit(plan)
        return float(np.linalg.norm(life.gradient(fit)))

    def rules_kept(self, plan: Plan, limit: Conditions) -> dict[str, bool]:
        """Which of Liu and Li's rules a plan keeps."""
        factors = self.factors(plan)
        shares = plan.durations if plan.stepped else plan.durations * plan.samples
        shares = shares[np.argsort(factors)]
        kept = {
            "three_to_five_levels": 3 <= len(np.unique(factors)) <= 5,
            "lowest_near_use": bool(np.log(factors.min()) <= _NEAR * np.log(factors.max())),
            "steps_shrink_as_stress_rises": bool((np.diff(shares) <= 0).all() and shares[0] > shares[-1]),
            "increments_do_not_grow": _increments_do_not_grow(plan.stresses, factors),
        }
        if limit:
            kept["none_above_the_limit"] = not self._exceeds(plan, self.stacked([limit]))
        return kept

    def stacked(self, levels: Sequence[Conditions]) -> Conditions:
        """Some levels' stresses as arrays, in the units of `use`."""
        if any(level.keys() != self.use.keys() for level in levels):
            raise StudyError(f"Give every level the stresses that `use` has, and no others: {', '.join(self.use)}.")
        stresses = {}
        for name, in_use in self.use.items():
            values = [level[name].as_stress(name, in_use.unit) for level in levels]
            stresses[name] = Quantity(np.array(values), in_use.unit)
        return stresses

    def _exceeds(self, plan: Plan, limit: Conditions) -> bool:
        for stress in self.model.inputs():
            values = plan.stresses[str(stress.name)].value
            above = values - limit[str(stress.name)].value
            harsher = above if stress.accelerates else -above
            if (harsher > _ROUNDING * np.abs(values)).any():
                return True
        return False


def _increments_do_not_grow(stresses: Conditions, factors: Array) -> bool:
    """Whether no stress moves further from one level to the next than it did before, as the levels get harsher."""
    _, rising = np.unique(factors, return_index=True)
    for stress in stresses.values():
        increments = np.abs(np.diff(stress.value[rising]))
        if (np.diff(increments) > _ROUNDING * np.abs(stress.value).max()).any():
            return False
    return True
