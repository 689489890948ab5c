"""The tables that every analysis of a life in use shares: its answers, its candidates, its tests and its last steps."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from agewise.data import Conditions, Quantity, describe_conditions, shown
from agewise.data.history import MOST_LEVELS, pick
from agewise.figures import ResultTable
from agewise.figures.table import Cell
from agewise.fitting import Estimate, percent
from agewise.fitting.inference.selection import RatioTest
from agewise.models import AccelerationModel, LifeDistribution
from agewise.study.bases.answers import UseFindings, is_ours
from agewise.study.bases.choice import Candidate, is_close, named
from agewise.study.findings import UnitLeft
from agewise.study.kept import Prediction
from agewise.study.presentation.models import WORKING_DIGITS, in_words

_CRITERIA = {"aicc": "AICc", "aic": "AIC", "bic": "BIC"}


def at_stress(stress: Conditions) -> str:
    """The end of a title: " at 130 °C", or nothing."""
    return f" at {describe_conditions(stress)}" if stress else ""


def answers_table(findings: UseFindings) -> ResultTable:
    """Every figure that was asked for."""
    in_use = Prediction(use=findings.use, life=findings.life, reliability=findings.reliability)
    rows = [*_lives(in_use, findings.time_unit), *_further(findings)]
    rows += [row for each in findings.predictions for row in _lives(each, findings.time_unit)]
    return ResultTable("Answers", ["Figure", "Estimate"], rows, section="answer")


def _lives(prediction: Prediction, unit: str) -> Iterator[list[Cell]]:
    where = at_stress(prediction.use)
    for life in prediction.life:
        yield [f"Life that {percent(life.reliability)} survive{where}", life]
    for share in prediction.reliability:
        yield [f"Reliability for {Quantity(share.time, unit)}{where}", share]


def _answers(findings: UseFindings, name: str) -> Sequence[Any]:
    """Those to one of the further questions, which has none if it was not asked."""
    field = getattr(findings, name) if is_ours(findings, name) else None
    return field if isinstance(field, tuple) else [] if field is None else [field]


def _further(findings: UseFindings) -> Iterator[list[Cell]]:
    answers = functools.partial(_answers, findings)
    where, unit = at_stress(findings.use), findings.time_unit
    yield from ([f"Mean life{where}", each] for each in answers("mean_life"))
    yield from ([f"Failure rate at an age of {Quantity(each.time, unit)}", each] for each in answers("failure_rate"))
    for each in answers("remaining_life"):
        yield [f"Further life that {percent(each.reliability)} survive, after {findings.survived}", each]
    for each in answers("remaining_reliability"):
        yield [f"Reliability for a further {Quantity(each.time, unit)}, after {findings.survived}", each]
    for each in answers("highest_stress"):
        survive = f"{percent(each.reliability)} survive {findings.required_life}"
        yield [f"Harshest {each.stress.replace('_', ' ')} at which {survive}", each]
    yield from ([f"Thermal index for {findings.required_life}", each] for each in answers("thermal_index"))
    yield from (["Halving interval", each] for each in answers("halving_interval"))


def candidates_table(candidates: Sequence[Candidate], criterion: str | None, title: str = "Candidates") -> ResultTable:
    """The models that were compared, best first. With only one, it has no rows."""
    roles = list(dict.fromkeys(role for each in candidates for role in each.models))
    varied = [role for role in roles if len({each.models.get(role) for each in candidates}) > 1] or roles
    name = _CRITERIA.get(str(criterion), "Score")
    rows: list[list[Cell]] = [
        [
            *(each.models.get(role) for role in varied),
            each.given,
            each.log_likelihood,
            each.score,
            None if each.weight is None else round(each.weight, 3),
            "yes" if is_close(each, candidates[0]) else "no",
            _own_life(each),
        ]
        for each in (candidates if candidates[1:] else ())
    ]
    header = [*map(in_words, varied), "Given", "Log-likelihood", name, "Weight", "Close", "First life, if it is true"]
    digits = [3 if column == "Weight" else 5 for column in header]
    notes = [f"The lowest {name} is the best, and those within 4 of it are close."]
    notes += [f"For {named(each)}: {each.reason}" for each in candidates if each.reason]
    return ResultTable(title, header, rows, notes, section="checks", brief=True, digits=digits)


def _own_life(candidate: Candidate) -> Estimate | None:
    life = candidate.life_in_use or candidate.life
    if life is None:
        return None
    lower, upper = (each and each.value for each in (candidate.life_lower, candidate.life_upper))
    return Estimate(life.value, lower, upper, unit=life.unit)  # type: ignore[arg-type]


def hypotheses_table(tests: Mapping[str, RatioTest | None], title: str = "Tests") -> ResultTable:
    """Likelihood-ratio tests, each under the words for what it puts to the test."""
    rows: list[list[Cell]] = [
        [claim, test.statistic, test.degrees_of_freedom, test.p_value, "yes" if test.p_value < 0.05 else "no"]
        for claim, test in tests.items()
        if test
    ]
    header = ["That", "Likelihood ratio", "Degrees of freedom", "p", "Rejected at 5 %"]
    return ResultTable(title, header, rows, section="checks", digits=3)


def factors_table(model: AccelerationModel, use: Conditions, tested: Conditions, title: str = "") -> ResultTable:
    """The acceleration factor at a stress, or at each of some that are arrays, over the stress in use."""
    model, in_use = model.bound(use)
    tested = {name: Quantity(np.atleast_1d(each.value), each.unit) for name, each in tested.items()}
    count = max((np.size(each.value) for each in tested.values()), default=0)
    stresses = [shown(use), *(pick(shown(tested), index) for index in range(count if count <= MOST_LEVELS else 0))]
    log_rate_in_use = float(model.evaluate("log_rate", *in_use))
    rows: list[list[Cell]] = []
    for index, stress in enumerate(stresses):
        log_factor = float(model.evaluate("log_rate", *model.arguments(stress))) - log_rate_in_use
        kelvin = Quantity(stress["temperature"].to("K"), "K") if "temperature" in stress else None
        rows.append(["Test" if index else "Use", describe_conditions(stress), kelvin, log_factor, np.exp(log_factor)])
    note = "The factor is the rate of ageing at a stress over that in use, by the acceleration model's formula."
    header = ["", "Stress", "T", "ln factor", "Factor"]
    return ResultTable(title or "Acceleration factors", header, rows, [note], digits=WORKING_DIGITS)


def last_steps_table(law: LifeDistribution, findings: UseFindings) -> ResultTable:
    """The reliability in use at each time that the answer names, so that a reviewer can put it into the formula."""
    unit = findings.time_unit
    times = [(f"The life that {percent(each.reliability)} survive", each.value) for each in findings.life if each.value]
    times += [("A time that was asked for", each.time) for each in findings.reliability]
    notes = ["A life is the time t at which R(t) has fallen to the fraction that is to survive."]
    if findings.interval == "posterior":
        notes.append("Each parameter and each answer is a posterior median of its own, so they agree only nearly.")
    if _answers(findings, "mean_life"):
        notes.append("The mean life is the area under R(t).")
    if rates := _answers(findings, "failure_rate"):
        times += [("An age at which the failure rate is wanted", each.time) for each in rates]
        notes.append("The failure rate is the slope of −ln R(t).")
    if remaining := _answers(findings, "remaining_life"):
        age = findings.survived.to(unit)  # type: ignore[union-attr]
        further = [each.value for each in remaining] + [
            each.time for each in _answers(findings, "remaining_reliability")
        ]
        times += [("The age survived", age), *(("That age and a further time", age + each) for each in further if each)]
        notes.append("Of the survivors, the fraction that lasts a further time is R then over R at the age survived.")
    rows: list[list[Cell]] = []
    for words, time in times:
        log_surviving = float(law.evaluate("log_reliability", np.float64(time)))
        rows.append([words, Quantity(time, unit), -log_surviving, np.exp(log_surviving)])
    title = f"From the model to the answer{at_stress(findings.use)}"
    return ResultTable(title, ["", "t", "−ln R(t)", "R(t)"], rows, " ".join(notes), digits=WORKING_DIGITS)


def units_left_table(units: Sequence[UnitLeft]) -> ResultTable:
    """Each unit's remaining life."""
    units = [unit for unit in units if unit.remaining_life]
    chances = [
        f"Survived with a chance of {percent(each.reliability)}" for unit in units[:1] for each in unit.remaining_life
    ]
    rows: list[list[Cell]] = [[unit.unit, *unit.remaining_life] for unit in units]
    return ResultTable("Each unit's further life in use", ["Unit", *chances], rows, section="answer", brief=True)
