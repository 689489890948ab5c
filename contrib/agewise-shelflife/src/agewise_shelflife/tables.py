"""The working of a shelf life: the tests of pooling, each batch's line, and the limits on its mean."""

import math
from collections.abc import Iterator

from agewise.data import Quantity
from agewise.figures import Cell, ResultTable
from agewise_shelflife.findings import ShelfLifeFindings

_DIGITS = 6


def shelf_life_tables(findings: ShelfLifeFindings, significance: float) -> Iterator[ResultTable]:
    """In the reader's order."""
    lives = [(batch.unit, batch.shelf_life) for batch in findings.batches]
    note = "The shelf life is the shortest of these."
    yield ResultTable("Each batch's shelf life", ["Batch", "Shelf life"], lives, note, section="answer", brief=True)
    yield _lines_table(findings)
    yield _limits_table(findings)
    yield _tests_table(findings, significance)


def _lines_table(findings: ShelfLifeFindings) -> ResultTable:
    unit = findings.reading_unit
    per_time = f"{unit}/{findings.time_unit}" if findings.time_unit else ""
    rows: list[list[Cell]] = [
        [
            batch.unit,
            Quantity(batch.intercept, unit),
            Quantity(batch.slope, per_time),
            Quantity(batch.intercept_error, unit),
            Quantity(batch.slope_error, per_time),
            batch.covariance,
        ]
        for batch in findings.batches
    ]
    header = ["Batch", "Intercept a", "Slope b", "Standard error of a", "Standard error of b", "Their covariance"]
    note = (
        f"The mean reading at a time t is a + b t. The lines are fitted by least squares, as: "
        f"{findings.pooling.replace('-', ' ')}. The residuals have a standard deviation of "
        f"{Quantity(findings.residual_deviation, unit)}, with {findings.degrees_of_freedom} degrees of freedom."
    )
    return ResultTable("Each batch's line", header, rows, note, section="models", digits=_DIGITS)


def _limits_table(findings: ShelfLifeFindings) -> ResultTable:
    rows: list[list[Cell]] = []
    for batch in findings.batches:
        if (time := batch.shelf_life.value) is None:
            continue
        mean = batch.intercept + batch.slope * time
        variance = batch.intercept_error**2 + 2 * time * batch.covariance + (time * batch.slope_error) ** 2
        error = math.sqrt(max(variance, 0))
        readings = [mean, error, mean - findings.t_quantile * error, mean + findings.t_quantile * error]
        rows.append([batch.unit, batch.shelf_life, *(Quantity(each, findings.reading_unit) for each in readings)])
    header = ["Batch", "t", "Mean a + b t", "Its standard error s", "Mean − q s", "Mean + q s"]
    note = (
        "s² = (error of a)² + 2 t × covariance + t² × (error of b)². "
        f"q = {findings.t_quantile:.6g} is Student's quantile for the confidence: one-sided for one limit of the "
        "criterion, and two-sided for two. A batch's shelf life is the first time t at which mean − q s or mean + q s "
        "meets the criterion."
    )
    return ResultTable("From each line to its shelf life", header, rows, note, digits=_DIGITS)


def _tests_table(findings: ShelfLifeFindings, significance: float) -> ResultTable:
    rows: list[list[Cell]] = [
        [
            each.of.capitalize(),
            each.extra_squares,
            each.extra_freedom,
            each.residual_squares,
            each.residual_freedom,
            each.f,
            each.p_value,
            "yes" if each.p_value > significance else "no",
        ]
        for each in findings.tests
    ]
    header = ["Shared", "Extra squares", "Extra freedom", "Residual squares", "Residual freedom", "F", "p", "Pooled"]
    note = (
        "F is the extra sum of squares from sharing, over the residual one without it, each divided by its degrees of "
        f"freedom. The batches are pooled where p is above {significance:g}."
    )
    digits = [5, 5, 5, 5, 5, 4, 3, 3]
    return ResultTable("Can the batches be pooled?", header, rows, note, section="checks", brief=True, digits=digits)
