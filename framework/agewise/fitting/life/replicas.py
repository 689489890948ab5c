"""Simulated repeats of a life test, and their likelihood, for any distribution and any stress history."""

from typing import Self

import attrs
import numpy as np

from agewise.data import Array, Conditions, Exposure
from agewise.fitting.clock import Clock
from agewise.fitting.inference.space import Models
from agewise.fitting.life.design import Design, Slots
from agewise.models import AccelerationModel, log_complement


@attrs.frozen(eq=False)
class Replicas:
    """Each sample is a (2, slots) array of the start and the end of the span in which a slot failed.

    Effective age is taken as linear between knots, which is exact but along a ramp.
    """

    design: Design
    slots: Slots
    knots: Array
    exposure: Exposure
    clock: Clock

    @classmethod
    def of(cls, design: Design, model: AccelerationModel | None, use: Conditions, fitted: Models) -> Self:
        """With room for the failures that are plausible near the `fitted` models."""
        history, knots = design.history, np.array([0.0, 1.0])
        if history.profile:
            ends = np.append(0, history.profile.ends(history.time_unit))
            pieces = zip(ends, ends[1:], history.profile.steps, strict=False)
            knots = np.unique(np.concatenate([np.linspace(a, b, 33 if step.ramp_to else 2) for a, b, step in pieces]))
        rows = np.unique(history.level_of_row, return_index=True)[1]
        exposure = history.exposure(np.tile(knots, len(rows)), rows.repeat(len(knots)))
        draft = cls(
            design, design.slots(np.ones(len(design.count))), knots, exposure, Clock.at(model, use, exposure.points)
        )
        ages = draft.aged(fitted, design.stop[None], history.level_of_row)[0]
        chance = 1 - fitted["distribution"].reliability(np.minimum(ages[0], 1e300)) ** 3
        return attrs.evolve(draft, slots=design.slots(chance))

    def simulate(self, models: Models, random: np.random.Generator, count: int) -> Array:
        """Samples, along the first axis."""
        design, life, spread = self.design, models["distribution"], self.slots.groups.repeated
        level, stop, entry = spread(design.history.level_of_row), spread(design.stop), spread(design.entry)
        survival = life.reliability(self.aged(models, entry[None], level)[0]) * np.exp(
            -self.slots.hazards(random, count).T
        )
        ages = np.maximum(life.evaluate("time_at", np.clip(survival, 1e-300, 1 - 1e-16)), 1e-300)
        start = self.times(models, ages, level)
        failed, start = (start < stop) & ~self.slots.rest, np.minimum(start, stop)
        end = np.where(failed, start, np.inf)
        for each, times in enumerate(design.inspections):
            if times is not None:
                after, seen = times.searchsorted(start), failed & (level == each)
                start, end = (
                    np.where(seen, np.maximum(times[after - 1], entry), start),
                    np.where(seen, times[after], end),
                )
        return np.stack([start, end], axis=1)

    def log_likelihood(self, models: Models, samples: Array) -> Array:
        """One value for each trial, of its own sample."""
        life, spread = models["distribution"], self.slots.groups.repeated
        level, (start, end) = spread(self.design.history.level_of_row), np.moveaxis(samples, 1, 0)

        def surviving(times: Array, slots: Array | slice = slice(None)) -> Array:
            found = life.evaluate("log_reliability", self.aged(models, times[:, slots], level[slots])[0], trial=True)
            return np.where(times[:, slots] == 0, 0, np.where(np.isinf(times[:, slots]), -np.inf, found))

        terms, exact = 0.0 * start, start == end
        if self.design.inspections:
            terms = surviving(start)
            terms = terms + log_complement(surviving(end) - terms)
        elif not exact.all():
            terms = spread(surviving(start, self.slots.groups.last))  # a group's survivors all stop with its last
        if exact.any():
            ages, rates = self.aged(models, start, level)
            terms = np.where(exact, life.evaluate("log_density", ages, trial=True) + np.log(rates), terms)
        if self.design.entry.any():
            terms = terms - surviving(spread(self.design.entry)[None])
        return np.asarray(terms @ self.slots.weight)

    def times(self, models: Models, ages: Array, level: Array) -> Array:
        """When (trials, slots) ages are reached, under one set of models."""
        found = np.empty(ages.shape)
        for each, at_knots in enumerate(self._at_knots(models)[0]):
            own, beyond = ages[:, level == each], np.diff(self.knots)[-1] / np.diff(at_knots)[-1]
            found[:, level == each] = np.interp(own, at_knots, self.knots) + np.maximum(own - at_knots[-1], 0) * beyond
        return found

    def _at_knots(self, models: Models) -> Array:
        """(trials, levels, knots) ages."""
        ages = self.exposure.ages(np.exp(self.clock.log_rates(models)))
        return ages.reshape(len(ages), -1, len(self.knots))

    def aged(self, models: Models, times: Array, level: Array) -> tuple[Array, Array]:
        """The age and the rate of ageing at (trials, slots) times."""
        ages = self._at_knots(models)
        rates = np.diff(ages) / np.diff(self.knots)
        if len(self.knots) == 2:
            return rates[:, level, 0] * times, rates[:, level, 0]
        piece = np.clip(self.knots.searchsorted(times) - 1, 0, len(self.knots) - 2)
        where = np.arange(len(ages))[:, None], level, piece
        return ages[where] + rates[where] * (times - self.knots[piece]), rates[where]
