import functools
from collections.abc import Sequence
from typing import Any, Literal

import attrs
import numpy as np

from agewise import StudyError, at
from agewise.data import Array, Conditions, Quantity, Record, Table, describe_conditions, shown
from agewise.figures import Axis, Figure, Series
from agewise.fitting import Clock, Estimate, Level
from agewise.models import POSITIVE, PROBABILITY, REAL, AccelerationModel, root_near
from agewise.study import Analysis, Findings, ModelEstimate, bound_to, model_cautions, setting

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


@attrs.frozen(kw_only=True)
class Phase:
    """Part of the year, at constant stresses or under a record."""

    name: str | None = setting(None, help="What it is called.")
    share: Quantity = setting(domain=POSITIVE, help='Of the year: 0.25, "25 %" or "3 month".')
    stress: Conditions = setting({}, help="Its constant stresses.")
    data: Table | None = setting(None, holds="record", help="Its record, for the stresses that vary.")


@attrs.frozen(kw_only=True)
class PhaseShare:
    """How much of the time, and of the ageing, falls in one phase."""

    name: str
    share: float
    equivalent_temperature: Estimate | None
    ageing_share: Estimate


@attrs.frozen(kw_only=True)
class Cycle:
    """A cycle between two temperatures that stands for the record."""

    median: Estimate
    low: Estimate
    high: Estimate
    low_dwell: Quantity
    high_dwell: Quantity
    ramp: Quantity | None
    cycle_against_median: Estimate
    """Wang and Yao's AF₀."""
    test_against_median: Estimate | None
    """Their AF₁."""


@attrs.frozen(kw_only=True)
class ClimateFindings(Findings):
    """The equivalent temperature goes with the `mean` of any other stress."""

    time_unit: str
    readings: int
    mean_temperature: Estimate | None
    equivalent_temperature: Estimate | None
    mean: Conditions
    test: Conditions
    acceleration_factor: Estimate | None
    service_life: Estimate | None
    acceleration: ModelEstimate
    cycle: Cycle | None
    phases: tuple[PhaseShare, ...]

    def answer(self, level: Level) -> list[str]:
        found = [f"The service life here is {self.service_life.in_words(level)}."] if self.service_life else []
        if self.equivalent_temperature and self.mean_temperature:
            found.append(
                f"This climate ages the product as fast as a constant {self.equivalent_temperature.in_words(level)}"
                f"{f' at {describe_conditions(self.mean)}' * bool(self.mean)}; "
                f"its mean is {self.mean_temperature.in_words(level)}."
            )
        if factor := self.acceleration_factor:
            found.append(f"The factor of a test at {describe_conditions(self.test)} is {factor.in_words(level)}.")
        return found


@attrs.frozen(eq=False)
class _Site:
    """Stresses with the share of the time that each lasts, and a model that has been bound to them."""

    model: AccelerationModel
    stresses: Conditions
    shares: Array
    centre: Conditions
    """The mean stresses, which rates are relative to."""

    def rates(self, stresses: Conditions) -> Array:
        clock = Clock.at(self.model, self.centre, stresses)
        return np.exp(clock.fitted_rates)

    def rate(self, among: Any = slice(None)) -> float:
        """The mean rate of ageing."""
        return float(np.average(self.rates(self.stresses)[among], weights=self.shares[among]))

    def at(self, celsius: Any) -> Any:
        """The rate at a temperature, with the other stresses at their means."""
        return self.model.factor(self.centre, {**self.centre, "temperature": Quantity(celsius, "degC")})

    def equivalent(self, among: Any = slice(None)) -> Estimate | None:
        """The temperature that ages the product as fast."""
        if "temperature" not in self.centre:
            return None
        mean = float(np.average(self.stresses["temperature"].value[among], weights=self.shares[among]))
        wanted, sign = np.log(self.rate(among)), np.sign(np.log(self.at(mean + 1) / self.at(mean)))
        if not sign or np.isclose(wanted, np.log(self.at(mean)), rtol=0, atol=1e-13):
            return _celsius(mean)
        shift = root_near(lambda x: sign * (np.log(self.at(mean + 10 * x)) - wanted), 0.0, min(15, 26 + mean / 10))
        return _celsius(mean + 10 * float(shift))


@attrs.frozen(kw_only=True)
class Climate(Analysis[ClimateFindings]):
    """How fast a real climate ages a product, and its service life there. After Wang and Yao.

    Ageing is not linear in temperature, so the hot hours count for more than the mean shows. The equivalent
    temperature is the constant one that ages the product as fast as the record does.

    The record has a column for each stress of the model, and its times: dates, months or durations. Each reading
    weighs its own time step, and gaps weigh nothing. With no times, the readings weigh alike. For a life spent in
    several places, give a `mission` instead.

    Air temperature is not the product's: one in a closed container in the sun runs far hotter.
    """

    name = "climate"
    acceleration: AccelerationModel = setting(help="The model, with its parameters.")
    data: Table | None = setting(None, holds="record", help="The record.")
    gaps: Literal["skip", "hold"] = setting("skip", help='With "hold", each reading lasts until the next.')
    use: Conditions = setting({}, help="Any stresses that are constant at the site, and so not in the record.")
    mission: tuple[Phase, ...] = setting((), help="In place of `data`: phases, each with a share, and stress or data.")
    envelope: float | None = setting(None, domain=PROBABILITY, help="Use a year that each hour stays under so often.")
    test: Conditions = setting({}, help="The stresses of a test, to give its factor against the site.")
    reference: Conditions = setting({}, help="The stresses at which `life` is known.")
    life: Quantity | None = setting(None, domain=POSITIVE, help="The life there, to give the service life here.")
    period: Quantity = setting("1 a", domain=POSITIVE, help="The length of the equivalent cycle.")
    ramp: Quantity | None = setting(None, domain=POSITIVE, help='Each ramp of that cycle: "30 d", or "0.5 degC/d".')
    time_unit: str | None = setting(None, help="The unit of times in the result. By default, that of `life`, or d.")

    def compute(self) -> ClimateFindings:
        if bool(self.mission) == (self.data is not None):
            raise StudyError("Give either `data`, the record of one site, or a `mission` of several phases.")
        fitted_at = self.life.fitted_at if self.life else None
        if fitted_at and not self.reference:
            return attrs.evolve(self, reference=fitted_at).compute()
        if bool(self.reference) != bool(self.life):
            raise StudyError("`life` and `reference`, the stresses at which it is known, go together. Give both.")
        phases = self.mission or (Phase(share=Quantity(1.0), stress={}, data=self.data),)
        site, phase_of, records = self._site(phases)
        rate, unit = site.rate(), Quantity(1, self.time_unit or (self.life.unit if self.life else "d")).unit
        life = self._life(site, unit) / rate if self.life else None
        test = site.model.factor(site.centre, {**self.use, **self.test}) if self.test else None
        ageing = np.bincount(phase_of, site.rates(site.stresses) * site.shares) / rate
        cautions = model_cautions(site.model, site.stresses, time_unit=unit if self.life else "")
        return ClimateFindings(
            time_unit=unit,
            readings=sum(len(record.hours) for record in records),
            mean_temperature=_celsius(site.centre["temperature"].value) if "temperature" in site.centre else None,
            equivalent_temperature=site.equivalent(),
            mean=shown({name: value for name, value in site.centre.items() if name != "temperature"}),
            test=shown(self.test),
            acceleration_factor=Estimate(test / rate) if test else None,
            service_life=Estimate(life, unit=unit) if life else None,
            acceleration=ModelEstimate.of(site.model),
            cycle=self._cycle(site, test, unit),
            phases=tuple(
                PhaseShare(
                    name=phase.name or str(index + 1),
                    share=float(site.shares[phase_of == index].sum()),
                    equivalent_temperature=site.equivalent(phase_of == index),
                    ageing_share=Estimate(ageing[index], domain=PROBABILITY),
                )
                for index, phase in enumerate(self.mission)
            ),
            figures=[*(functools.partial(self._figure, record) for record in records[:4]), _cycle_figure],
            warnings=[*(each for record in records for each in record.cautions), *cautions],
        )

    def _life(self, site: _Site, unit: str) -> float:
        """At the site's mean stresses."""
        assert self.life
        reference = {**self.use, **self.reference}
        with at("reference"):
            if self.life.fitted_at and not np.isclose(
                site.model.factor(reference, {**reference, **self.life.fitted_at}), 1
            ):
                raise StudyError(f"`life` was found at {describe_conditions(self.life.fitted_at)}. Remove `reference`.")
            factor = site.model.factor(site.centre, reference)
        with at("life"):
            return float(self.life.to(unit) * factor)

    def _model(self, phases: Sequence[Phase]) -> AccelerationModel:
        """Bound to the first conditions that name its stresses, or else to the record's columns."""
        named = {"reference": self.reference, "test": self.test}
        if given := {name: {**self.use, **stresses} for name, stresses in named.items() if stresses}:
            return bound_to(self.acceleration, given).known()
        if all(stress.name and stress.unit is not None for stress in self.acceleration.inputs()):
            return self.acceleration.known()
        stresses, table = {**self.use, **phases[0].stress}, phases[0].data
        wanted = {stress.name for stress in self.acceleration.inputs()}
        if table is not None:
            units = {name: Quantity(0, column.unit) for name, column in table.columns.items() if column.unit}
            general = [name for name, zero in units.items() if zero.kind != "time" and None in wanted]
            for name in {*filter(None, wanted), *general} - stresses.keys():
                (recorded,) = Record.from_table(table, [name]).stresses.values()
                stresses[name] = Quantity(float(recorded.value.mean()), recorded.unit)
        return self.acceleration.bind(stresses).known()

    def _site(self, phases: Sequence[Phase]) -> tuple[_Site, Array, list[Record]]:
        """All the phases as one, the phase of each of its points, and the records as they were read."""
        model, shares = self._model(phases), _shares(phases)
        inputs = {str(stress.name): stress for stress in model.inputs()}
        units = {name: "degC" if name == "temperature" else stress.unit or "" for name, stress in inputs.items()}
        columns: dict[str, list[Array]] = {name: [] for name in inputs}
        weights, records = [], []
        for phase, share in zip(phases, shares, strict=True):
            with at(f"mission, {phase.name or 'a phase'}" if self.mission else "data"):
                constant, hours = {**self.use, **phase.stress}, np.ones(1)
                if spare := constant.keys() - inputs.keys():
                    raise StudyError(f"{model.name} would ignore {' and '.join(sorted(spare))}. Remove it.")
                if phase.data is not None and (both := constant.keys() & phase.data.columns.keys()):
                    raise StudyError(
                        f"{min(both)} is given as a constant, but the record has it too. Remove the constant, or list "
                        "the column under data.ignore."
                    )
                varying = [name for name in inputs if name not in constant]
                if bool(varying) != (phase.data is not None):
                    raise StudyError(
                        f"It lacks {' and '.join(varying)}. Add that to `stress`, or give `data`."
                        if varying
                        else "Every stress is given as constant, so the record would be ignored. Remove one of them."
                    )
                if phase.data is not None:
                    records.append(record := Record.from_table(phase.data, varying, gaps=self.gaps))
                    if self.envelope:
                        record = record.envelope(
                            self.envelope, {n: 1 if s.accelerates else -1 for n, s in inputs.items()}
                        )
                    constant, hours = constant | dict(record.stresses), record.hours
                for name, symbol in units.items():
                    with at(name):
                        columns[name].append(np.broadcast_to(constant[name].as_stress(name, symbol), hours.shape))
                weights.append(share * hours / hours.sum())
        stresses = {name: Quantity(np.concatenate(columns[name]), units[name]) for name in inputs}
        shares = np.concatenate(weights)
        centre = {name: Quantity(float(q.value @ shares), q.unit) for name, q in stresses.items()}
        return _Site(model, stresses, shares, centre), np.repeat(range(len(weights)), [*map(len, weights)]), records

    def _figure(self, record: Record, findings: ClimateFindings) -> Figure | None:
        if "temperature" not in record.stresses:
            return None
        if not record.dated:
            return _duration_figure(record)
        series = record.by_day("temperature")
        lines = [
            Series("Range", series[0], series[1], "band", 0, y2=series[3]),
            Series("Mean", series[0], series[2], "thin", 0),
        ]
        if self.envelope:
            days, _, mean, _ = record.envelope(self.envelope, dict.fromkeys(record.stresses, 1)).by_day("temperature")
            lines.append(Series("Envelope, mean", days, mean, "thin", 1))
        cycle, span = findings.cycle, series[0][[0, -1]]
        levels = {
            "Equivalent": findings.equivalent_temperature,
            "Cycle, high": cycle and cycle.high,
            "Cycle, low": cycle and cycle.low,
        }
        for (label, level), colour in zip(levels.items(), (None, 3, 2), strict=True):
            lines += [Series(label, span, [level.value] * 2, "dashed", colour)] if isinstance(level, Estimate) else []
        return Figure(
            "The record",
            Axis("Day of the year", "d"),
            Axis("Temperature", "degC"),
            lines[bool((series[1] == series[3]).all()) :],
        )

    def _cycle(self, site: _Site, test: float | None, unit: str) -> Cycle | None:
        if self.mission or "temperature" not in site.centre:
            if self.ramp:
                raise StudyError(
                    "`ramp` is for the equivalent cycle, which needs one record of temperature. Remove it."
                )
            return None
        celsius = site.stresses["temperature"].value
        median = _median(celsius, site.shares)
        cool = celsius <= median
        low, high = site.equivalent(cool), site.equivalent(cool if cool.all() else ~cool)
        if low is None or high is None or low.value is None or high.value is None:
            return None
        unit = unit if Quantity(1, unit).kind == "time" else "d"
        with at("period"):
            period = self.period.to(unit)
        ramp = self._ramp(abs(high.value - low.value), unit)
        dwells = period * np.array([site.shares[cool].sum(), site.shares[~cool].sum()]) - ramp
        if dwells.min() < 0:
            raise StudyError(f"ramp: two ramps of {Quantity(ramp, unit)} leave no time to dwell. Make them faster.")
        along = site.at(np.interp(_NODES, (-1, 1), (low.value, high.value))) @ _WEIGHTS / 2
        rate = (dwells @ site.at(np.array([low.value, high.value])) + 2 * ramp * along) / period
        return Cycle(
            median=_celsius(median),
            low=low,
            high=high,
            low_dwell=Quantity(dwells[0], unit),
            high_dwell=Quantity(dwells[1], unit),
            ramp=Quantity(ramp, unit) if self.ramp else None,
            cycle_against_median=Estimate(rate / site.at(median)),
            test_against_median=Estimate(test / site.at(median)) if test else None,
        )

    def _ramp(self, swing: float, unit: str) -> float:
        """How long each takes. It is taken half from each dwell, so the period stays the same."""
        if self.ramp is None:
            return 0.0
        degrees, _, per = self.ramp.unit.partition("/")
        with at("ramp"):
            if not per:
                return float(self.ramp.to(unit))
            return float(Quantity(swing / Quantity(self.ramp.value, degrees).to("K", difference=True), per).to(unit))


def _median(values: Array, shares: Array) -> float:
    """The value that is exceeded for half of the time. Steps that differ only as months do count as equal."""
    if np.ptp(shares) < 0.15 * shares.mean():
        return float(np.median(values))
    order = np.argsort(values)
    halves = np.searchsorted(np.cumsum(shares[order]), 0.5 * shares.sum() * np.array([1 - 1e-9, 1 + 1e-9]))
    return float(values[order][halves].mean())


def _duration_figure(record: Record) -> Figure:
    """A record with no dates is shown by how much of the time it spends at or below each temperature."""
    celsius = record.stresses["temperature"].value
    shares = np.linspace(0, 1, 401)
    order = np.argsort(celsius)
    reached = np.cumsum(record.hours[order]) / record.hours.sum()
    line = Series("", 100 * shares, celsius[order][np.searchsorted(reached[:-1], shares)], colour=0)
    return Figure("The record", Axis("Share of the time at or below", "%"), Axis("Temperature", "degC"), [line])


def _cycle_figure(findings: ClimateFindings) -> Figure | None:
    if (cycle := findings.cycle) is None:
        return None
    ramp, unit = cycle.ramp.value if cycle.ramp else 0.0, cycle.low_dwell.unit
    times = np.cumsum([0, ramp / 2, cycle.high_dwell.value, ramp, cycle.low_dwell.value, ramp / 2])
    high, low = cycle.high.value or 0.0, cycle.low.value or 0.0
    line = Series("", times, [(high + low) / 2, high, high, low, low, (high + low) / 2], colour=0)
    median = Series("Median", times[[0, -1]], [cycle.median.value] * 2, "dashed")
    return Figure("The equivalent cycle", Axis("Time", unit), Axis("Temperature", "degC"), [line, median])


def _celsius(value: float) -> Estimate:
    return Estimate(value, unit="degC", domain=REAL)


def _shares(phases: Sequence[Phase]) -> Array:
    with at("mission"):
        shares = np.array(
            [
                p.share.to("a") if p.share.kind == "time" else p.share.to("%") / 100 if p.share.unit else p.share.value
                for p in phases
            ]
        )
    if abs(shares.sum() - 1) > 0.005:
        raise StudyError(f"mission: the shares add up to {100 * shares.sum():.4g} % of the year. Make them 100 %.")
    return np.asarray(shares / shares.sum())
