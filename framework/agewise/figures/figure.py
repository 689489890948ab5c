"""What a figure is made of."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Literal, TypeAlias, TypeVar, get_args

import attrs
import numpy as np

from agewise.data import Array, Conditions, Quantity, format_number, shown
from agewise.data.units import format_unit
from agewise.models import AccelerationModel

Style: TypeAlias = Literal["line", "thin", "dashed", "points", "hollow", "crosses", "band"]
MOST_COLOURS = 8  # that a reader can tell apart
T = TypeVar("T")


def _numbers(values: Any) -> tuple[float | None, ...]:
    array = np.asarray(values, dtype=float).ravel()
    finite = array[np.isfinite(array)]
    digits = 12 if finite.size and np.ptp(finite) < 0.01 * np.abs(finite).max() else 6
    return tuple(float(f"{value:.{digits}g}") if np.isfinite(value) else None for value in array)


@attrs.frozen
class Series:
    """A line or some points. NaN breaks a line. A band is filled between `x` and `x2`, or `y` and `y2`."""

    label: str
    x: Sequence[float | None] = attrs.field(converter=_numbers)
    y: Sequence[float | None] = attrs.field(converter=_numbers)
    style: Style = "line"
    colour: int | None = None
    """Series of one number share a colour. None is black."""
    x2: Sequence[float | None] = attrs.field(default=(), converter=_numbers)
    y2: Sequence[float | None] = attrs.field(default=(), converter=_numbers)

    def __attrs_post_init__(self) -> None:
        if self.style not in get_args(Style):
            raise ValueError(f"a series has no style '{self.style}', only {', '.join(get_args(Style))}")
        if len(self.x) != len(self.y):
            raise ValueError(f"a series has {len(self.x)} values of x, but {len(self.y)} of y")


@attrs.frozen
class Axis:
    """`ticks` gives positions their own labels, for a scale such as that of probability."""

    label: str
    unit: str = attrs.field(default="", converter=format_unit)
    log: bool = False
    ticks: Sequence[tuple[float, str]] = ()


@attrs.frozen
class Figure:
    """Keep it to a few thousand points: it is saved in the result."""

    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    caption: str = ""


Drawing: TypeAlias = Figure | Callable[[Any], Figure | None]
"""A figure, or a function of the findings that works one out. That is called only if the figure is wanted."""


class Drawings:
    """A result's figures. One that fails leaves its reason in its place."""

    def __init__(self, items: "Iterable[Drawing | str] | Drawings" = ()) -> None:
        self._items: list[Drawing | str] = list(items._items if isinstance(items, Drawings) else items)
        self._lock = threading.Lock()

    def followed_by(self, item: Drawing) -> "Drawings":
        """These and one more."""
        return Drawings([*self._items, item])

    def made(self, findings: object) -> list[Figure | str]:
        """Each figure, or why there is none."""
        with self._lock:
            found = [each for each in (self._made(item, findings) for item in self._items) if each is not None]
            self._items = [*found]
        return found

    def one_by_one(self, findings: object) -> Iterator[Figure | str]:
        """The same, for a caller that may not want them all. None is kept."""
        made = (self._made(item, findings) for item in self._items)
        return (each for each in made if each is not None)

    def of_kind(self, kind: type[T]) -> T | None:
        """The first that is still to be made by an object of some class."""
        return next((item for item in self._items if isinstance(item, kind)), None)

    def _made(self, item: Drawing | str, findings: object) -> Figure | str | None:
        try:
            with np.errstate(all="ignore"):
                found = item(findings) if callable(item) else item
        except Exception as error:
            return f"{type(error).__name__}: {error}"
        return found if isinstance(found, Figure | str | None) else f"{type(found).__name__} is not a Figure"

    def __reduce__(self) -> tuple[type, tuple[list[Drawing | str]]]:
        return Drawings, (self._items,)


def sentences(*parts: str) -> str:
    """A caption from its sentences, of which any may be empty."""
    return " ".join(part for part in parts if part)


def thinned(count: int, most: int = 1500) -> Array:
    """The places of at most that many of some rows, spread through them."""
    return np.arange(count) if count <= most else np.sort(np.random.default_rng(0).choice(count, most, replace=False))


def stress_axis(model: AccelerationModel, use: Conditions, tested: Conditions) -> Axis:
    """The axis on which the model is a straight line. A stress's place on it is the logarithm of its factor."""
    (name, at_use), *others = shown(use).items()
    if others:
        reach = np.log10(np.append(model.factor(use, tested), 1))
        steps = [m * 10.0**n for n in range(int(reach.min()) - 1, int(reach.max()) + 1) for m in (1, 3)]
        return Axis("Acceleration factor", ticks=[(float(np.log(each)), format_number(each)) for each in steps])
    values = np.unique(shown(tested)[name].value)
    values = np.append(at_use.value, values if len(values) < 8 else np.linspace(values[0], values[-1], 4))
    places = np.log(model.factor(use, {name: Quantity(values, at_use.unit)}))
    label = f"{name.replace('_', ' ').capitalize()}, spaced by the {model.name} model"
    return Axis(label, at_use.unit, ticks=[(float(x), format_number(v)) for x, v in zip(places, values, strict=True)])
