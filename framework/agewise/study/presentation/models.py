"""Models as a reviewer reads them: their parameters, and their formulas with the values put in."""

import re
from collections.abc import Iterator, Mapping

from agewise.component import help_of
from agewise.data import Quantity
from agewise.data.units import format_unit
from agewise.figures import ResultTable
from agewise.figures.table import Cell
from agewise.fitting import Estimate
from agewise.fitting.inference.rounding import with_digits
from agewise.models import BOLTZMANN, AccelerationModel, Model
from agewise.models.model import priors_of
from agewise.study.findings import ModelEstimate

WORKING_DIGITS = 6
"""Of a number that a reviewer is to work on from."""

_SYMBOLS = {
    r"\bkT\b": f"k is Boltzmann's constant, {BOLTZMANN:.7g} eV/K, and T is the temperature in kelvin.",
    "Φ": "Φ is the standard normal distribution function.",
    "τ": "τ is the effective age: the time in use that ages a unit as much.",
    "ΔΛ": "ΔΛ is the trajectory's change over a step, divided by its coefficient. For a line, it is the step in τ.",
}


def in_words(name: str) -> str:
    """The name of a setting or a parameter as a label: activation_energy is "Activation energy"."""
    words = name.replace("_", " ")
    return words[:1].upper() + words[1:]


def unit_in_words(model: Model, unit: str) -> str:
    """A parameter's unit, with the value of any other parameter that is its power."""
    power = model.values().get(unit.partition("^")[2])
    return unit if power is None else f"{unit.partition('^')[0]}^{power:.4g}"


def described(model: Model) -> str:
    """A model's name, with whatever values, priors and options it was given."""
    nested = {name for part in _parts(model) for name in part.parameters()}
    given = [
        f"{name.replace('_', ' ')} {_value_in_words(model, name)}"
        for name, value in model.values().items()
        if value is not None and not (value == 0 and model.parameters()[name].optional) and name not in nested
    ]
    given += [f"{name.replace('_', ' ')} {value}" for name, value in model.options().items() if isinstance(value, str)]
    name = " of ".join(filter(None, [model.name, " and ".join(map(described, _parts(model)))]))
    return f"{name} ({', '.join(given)})" if given else name


def _value_in_words(model: Model, name: str) -> str:
    unit = Quantity(0.0, unit_in_words(model, model.unit_of(name)))
    symbol = str(unit).removeprefix("0")
    if prior := priors_of(model).get(name):
        return f"with a prior of {with_digits(prior.low, 8)} to {with_digits(prior.high, 8)}{symbol}"
    return f"= {with_digits(float(model.values()[name]), 8)}{symbol}"


def _parts(model: Model) -> list[Model]:
    """The models that one is made of."""
    options = (each for value in model.options().values() for each in (value if isinstance(value, tuple) else (value,)))
    return [each for each in options if isinstance(each, Model)]


def formulas(model: Model) -> Iterator[tuple[str, str]]:
    """Each formula in a model's description, and the same with its values put in; and then those of its parts."""
    for block in re.findall(r"(?m)(?:^    .*\n?)+", help_of(type(model))):
        formula = " ".join(block.split())
        if "model =" not in formula:  # that is how a study would write it
            yield formula, _with_values(formula, model)
    for part in _parts(model):
        yield from formulas(part)


def _with_values(formula: str, model: Model) -> str:
    values = {name: float(value) for name, value in model.values().items() if value is not None}
    words = {name: _as_term(value) for name, value in values.items()}
    if isinstance(model, AccelerationModel) and model.stress:
        words.setdefault("stress", model.stress)
    return re.sub(r"[A-Za-z_][A-Za-z_0-9]*(?! ∝)(?![A-Za-z_0-9])", lambda name: words.get(name[0], name[0]), formula)


def _as_term(value: float) -> str:
    text = with_digits(value, WORKING_DIGITS)
    return f"({text.replace('-', '−', 1)})" if value < 0 else text


def model_tables(models: Mapping[str, ModelEstimate | Model | None], *, brief: bool = True) -> list[ResultTable]:
    """The formulas and the parameters of some models, each under the words for its role, such as "Life in use"."""
    estimates = {
        role: each if isinstance(each, ModelEstimate) else ModelEstimate.of(each)
        for role, each in models.items()
        if each is not None
    }
    lines = [[role, each.template.name, *pair] for role, each in estimates.items() for pair in formulas(each.model)]
    text = " ".join(line[2] for line in lines)
    notes = [meaning for symbol, meaning in _SYMBOLS.items() if re.search(symbol, text)]
    notes += [sentence for each in estimates.values() for sentence in _units_in_formula(each)]
    parameters = [row for role, each in estimates.items() for row in _parameter_rows(role, each)]
    return [
        ResultTable("Parameters", ["Of", "Model", "Parameter", "Value"], parameters, section="models", brief=brief),
        ResultTable(
            "Formulas",
            ["Of", "Model", "Formula", "With the values put in"],
            lines,
            [" ".join(dict.fromkeys(notes))] if notes else [],
            section="models",
        ),
    ]


def _parameter_rows(role: str, estimate: ModelEstimate) -> Iterator[list[Cell]]:
    model = estimate.model
    for name, each in estimate.parameters.items():
        is_absent = each == Estimate(0.0, unit=each.unit) and model.parameters()[name].optional
        if each.value is not None and not is_absent:
            yield [role, model.name, in_words(name), each.in_unit(unit_in_words(model, each.unit))]


def _units_in_formula(estimate: ModelEstimate) -> Iterator[str]:
    model = estimate.model
    if model.time_unit and model.per_time():
        yield f"Times are in {format_unit(model.time_unit)}."
    for stress in model.inputs() if isinstance(model, AccelerationModel) else ():
        if stress.unit and stress.name and (stress.name, stress.unit) != ("temperature", "K"):
            yield f"The {stress.name.replace('_', ' ')} is in {stress.unit}."
        elif stress.unit == "K" and "kT" not in help_of(type(model)) and not _parts(model):
            yield "The temperature is in kelvin."
