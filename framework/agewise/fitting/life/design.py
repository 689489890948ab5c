"""How a life test was run, so that a simulation can repeat it."""

from collections.abc import Callable
from typing import Literal, Self, TypeAlias

import attrs
import numpy as np

from agewise.data import Array, Groups, History, LifeData, describe_conditions
from agewise.data.arrays import Indices, Mask
from agewise.errors import StudyError

Censoring: TypeAlias = Literal["time", "failure"]


@attrs.frozen(eq=False)
class Design:
    """Groups of like units, level by level. Each is watched from `entry` until `stop`, or its `most`-th failure."""

    history: History
    count: Array
    stop: Array
    most: Array
    entry: Array
    inspections: tuple[Array | None, ...] = ()
    """For each level, the times of its inspections, if failures are found only then."""

    @classmethod
    def of(cls, data: LifeData, censoring: Censoring, survival: Callable[[Indices], Array]) -> Self:
        """From the data. `survival` gives the fitted chance that some rows' units last as long as they did."""
        level, levels = data.history.level_of_row, range(data.history.level_count)
        inspections = tuple(_inspections(data, level == each) for each in levels if data.inspected)
        if censoring == "failure":
            check_stopped_at_failures(data)
            count, most = (np.bincount(level, data.count * rows) for rows in (1, data.failed))
            history = attrs.evolve(data.history, level_of_row=np.array(levels))
            return cls(history, count, np.full(len(count), np.inf), most, 0 * count)
        # When a failed unit would have been stopped is not on record. It is drawn from the stops of the survivors
        # that outlasted it, each weighted by how many units must have been bound for it.
        stop, alive, random = data.start.copy(), np.flatnonzero(~data.failed), np.random.default_rng(0)
        planned = data.count[alive] / np.maximum(survival(alive), 1e-9) if len(alive) else np.zeros(0)
        latest, longest = np.zeros(len(levels)), data.start[alive].max(initial=0)
        np.maximum.at(latest, level[data.failed], data.end[data.failed])
        for row in np.flatnonzero(data.failed):
            later = (level[alive] == level[row]) & (data.start[alive] >= data.end[row])
            stop[row] = longest if longest >= latest[level[row]] else np.inf
            if later.any():
                stop[row] = random.choice(data.start[alive[later]], p=planned[later] / planned[later].sum())
        groups, group = np.unique(np.array([level, stop, data.entry]), axis=1, return_inverse=True)
        count = np.bincount(group.ravel(), data.count)
        history = attrs.evolve(data.history, level_of_row=groups[0].astype(np.intp))
        return cls(history, count, groups[1], count, groups[2], inspections)

    @classmethod
    def planned(cls, history: History, count: Array, stop: Array) -> Self:
        """Each row of the history is a group of new units, watched until a set time."""
        return cls(history, count, stop, count, 0 * count)

    def slots(self, chance: Array) -> "Slots":
        """Room for the failures of each group, whose units each have some `chance` of failing before its stop.

        However many units a group has, it needs only as many slots as can plausibly fail, and one for the rest.
        """
        expected = self.count * chance
        room = np.minimum(np.ceil(expected + 3.5 * np.sqrt(expected * (1 - chance)) + 1), self.most).astype(np.intp)
        sizes = room + (room < self.count)
        groups = Groups(np.cumsum(sizes) - sizes, sizes)
        place = np.arange(sizes.sum()) - groups.repeated(groups.first)
        rest, at_risk = place == groups.repeated(room), groups.repeated(self.count) - place
        return Slots(groups, np.where(rest, at_risk, 1.0), rest, np.where(rest, 0, 1 / at_risk))


@attrs.frozen(eq=False)
class Slots:
    """Each group's first failures in order, and then the rest of its units, which survive the last of those."""

    groups: Groups
    weight: Array
    rest: Mask
    _spacing: Array

    def hazards(self, random: np.random.Generator, count: int, dtype: type = np.float64) -> Array:
        """(slots, replicates): the cumulative hazard at which each falls, by Rényi's spacings."""
        found: Array = random.standard_exponential((len(self.rest), count), dtype=dtype)
        found += 1e-30
        found *= self._spacing[:, None].astype(dtype)
        for slot in np.setdiff1d(np.arange(len(found)), self.groups.first, assume_unique=True):
            found[slot] += found[slot - 1]
        return found


def check_stopped_at_failures(data: LifeData) -> None:
    """Raise an error unless every level ended at its last failure, and every failure was seen as it came."""
    level, last = data.history.level_of_row, np.zeros(data.history.level_count)
    np.maximum.at(last, level[data.exact], data.end[data.exact])
    wrong = (data.entry > 0) | np.where(data.failed, ~data.exact, np.abs(data.start - last[level]) > 1e-3 * data.start)
    if wrong.any():
        where = describe_conditions(data.history.at(int(level[wrong.argmax()])))
        where = f" at {where}" * bool(where)
        raise StudyError(
            f'censoring = "failure" says that each level stopped at its last failure, but{where} '
            "a survivor has another time, or a unit was not watched throughout. Correct the data, or remove it."
        )


def _inspections(data: LifeData, rows: Mask) -> Array | None:
    found = data.count[rows & data.failed & ~data.exact].sum()
    if found < data.count[rows & data.exact].sum() or not (
        found or data.count[data.failed & ~data.exact].sum() > data.count[data.exact].sum()
    ):
        return None
    seen = ~data.exact & (rows if found else True)
    times = np.unique([0.0, *data.start[seen], *data.end[seen]])
    return np.append(times[np.isfinite(times)], np.inf)
