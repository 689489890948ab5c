"""Sliders that question the kept fit. The estimate follows at once, and the bounds follow it."""

import functools
import time
from collections.abc import Callable

import attrs
from nicegui import ui

from agewise.data import Quantity, describe_conditions
from agewise.fitting import Estimate, Level, percent
from agewise_window.asking import Asking, Question, Reply
from agewise_window.typed import number_in
from agewise_window.views.parts import Page, box, heading, message, text
from agewise_window.work import Job, Latest

_REST = 0.3  # seconds for which the sliders must stand before the bounds are worked out


def show_sliders(page: Page, asking: Asking, level: Level) -> None:
    estimates, bounds = Latest[tuple[Question, Reply]](), Latest[tuple[Question, Reply]]()
    moved_at = 0.0

    def move(**changes: object) -> None:
        nonlocal moved_at
        asking.question, moved_at = attrs.evolve(asking.question, **changes), time.monotonic()  # type: ignore[arg-type]

    def move_stress(name: str, unit: str, value: float) -> None:
        move(stresses={**asking.question.stresses, name: Quantity(value, unit)})

    def latest() -> tuple[Job[tuple[Question, Reply]] | None, bool]:
        """The best reply so far, and whether it has its bounds."""
        question = asking.question
        estimated = estimates.get(question, lambda: (question, asking.estimates(question)))
        is_at_rest = estimated and not estimated.error and time.monotonic() - moved_at > _REST
        bounded = bounds.get(question, lambda: (question, asking.with_bounds(question))) if is_at_rest else None
        return bounded or estimated or estimates.last, bounded is not None

    def draw() -> None:
        job, has_bounds = latest()
        if job and job.error:
            message(str(job.error), "error")
        elif job and job.result:
            _show_reply(asking, *job.result, level, has_bounds=has_bounds)

    question = asking.question
    with box("asking"):
        with box("dials"):
            heading("Ask the fit", 3)
            for name, stress in question.stresses.items():
                label, moving = name.replace("_", " ").capitalize(), functools.partial(move_stress, name, stress.unit)
                _show_dial(label, stress.unit, float(stress.value), asking.stresses(name), moving)
            _show_dial("Reliability", "", question.reliability, asking.reliabilities(), lambda r: move(reliability=r))
            _show_dial("Time", asking.fit.time_unit, question.time, asking.times(), lambda t: move(time=t))
        page.region(latest, draw, "replies")


def _show_dial(label: str, unit: str, value: float, stops: list[float], move: Callable[[float], None]) -> None:
    """A slider over some round values, beside a box for any other, in any unit."""

    def nearest(number: float) -> int:
        return min(range(len(stops)), key=lambda index: abs(stops[index] - number))

    def slide() -> None:
        typed = number_in(field.value, unit)
        if slider.value is not None and (typed is None or nearest(typed) != slider.value):
            field.set_value(written(stops[int(slider.value)]))

    def enter() -> None:
        typed = number_in(field.value, unit)
        field.props["error"] = typed is None
        if typed is not None:
            slider.set_value(nearest(typed))
            move(typed)

    def written(number: float) -> str:
        return f"{number:.10g}{str(Quantity(0, unit)).removeprefix('0')}"

    with box("dial"):
        text(label, "label")
        slider = ui.slider(min=0, max=len(stops) - 1, value=nearest(value), on_change=slide).props("dense")
        slider.props["aria-label"] = f"{label} slider"
        field = ui.input(value=written(value), on_change=enter).props("outlined dense hide-bottom-space no-error-icon")
        field.props["aria-label"] = f"{label} to ask about"


def _show_reply(asking: Asking, question: Question, reply: Reply, level: Level, *, has_bounds: bool) -> None:
    where = f" at {describe_conditions(question.stresses)}" if question.stresses else ""
    figures = {
        f"Life that {percent(question.reliability)} survive{where}": reply.life,
        f"Reliability for {Quantity(question.time, asking.fit.time_unit)}{where}": reply.reliability,
    }
    for words, estimate in figures.items():
        value, _, bounds = _in_words(estimate, level).partition(" (")
        with box("reply bounded" if has_bounds else "reply"):
            text(words, "quiet small")
            text(value, "figure")
            text(bounds.removesuffix(")") if has_bounds else "working out the bounds…", "small bounds")
    stated = [each["message"] for each in asking.findings["warnings"]]
    for warning in reply.warnings:
        if warning.message not in stated:
            message(warning.message, "warning small")


def _in_words(estimate: Estimate, level: Level) -> str:
    if estimate.value is None and estimate.lower is None and estimate.upper is None:
        return "no estimate"
    return estimate.in_words(level)
