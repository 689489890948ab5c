"""One declaration of a parameter serves fitting, validation, help and the property tests."""

import functools
import re
from typing import Any

import attrs
import numpy as np

from agewise.models.domain import REAL, Domain

TIME = "{time}"
PER_TIME = "1/{time}"
READING = "{reading}"
READING_PER_TIME = "{reading}/{time}"
_TIME_POWERS = {TIME: 1, PER_TIME: -1, READING_PER_TIME: -1}


@attrs.frozen(kw_only=True)
class Parameter:
    """See `parameter`."""

    unit: str
    domain: Domain
    typical: tuple[float, float]
    customary: float | None
    help: str
    relative: bool
    """Whether its size depends on the units of the data, so that `typical` is only a start."""
    optional: bool

    @property
    def time_power(self) -> int:
        """1 for a time, -1 for a rate, and otherwise 0."""
        return _TIME_POWERS.get(self.unit, 0)

    @functools.cached_property
    def per_time(self) -> float | str:
        """The power of time that its unit is divided by: a number, or the name of another parameter."""
        if found := re.search(r"/\{time\}\^(?:([\d.]+)|(\w+))$", self.unit):
            return found[2] or float(found[1])
        return -self.time_power

    def spread(self, fractions: Any) -> Any:
        """Values at fractions of the way through its typical range."""
        ends = np.array(self.typical, dtype=float)
        if self.domain.closed != "neither":
            # A closed end is infinitely far off on the whole line, so start from just inside it.
            inset = 0.02 * (ends[1] - ends[0])
            ends += np.where(ends == (self.domain.lower, self.domain.upper), (inset, -inset), 0)
        low, high = (self.domain.to_real(end) for end in ends)
        return self.domain.from_real(low + (high - low) * np.asarray(fractions))


def parameter(
    *,
    typical: tuple[float, float],
    unit: str = "",
    domain: Domain = REAL,
    customary: float | None = None,
    relative: bool = False,
    optional: bool = False,
    help: str = "",
) -> Any:
    """Declare a model's parameter. Left out of the constructor it is None, which means "fit it".

    typical: the range usually met. Searches start there, and the conformance suite draws from it.
        For a time or a rate, give it for a life of about 1.
    unit: a unit's symbol, `TIME`, `PER_TIME`, `READING` or `READING_PER_TIME`; or one of the form
        "{reading}/{time}^2" or "{reading}/{time}^exponent". `{stress}` stands for the general stress's unit.
    domain: the values for which the formula has a meaning. A fit never leaves it.
    customary: the value to take when it is not given and the data cannot determine it.
    relative: set it if the value depends on the units of the data, although `unit` does not show that.
    optional: a spread that is 0 unless it is given, or set to "fit". Formulas must use only its square.
    """
    if not (typical[0] < typical[1] and domain.contains(typical[0]) and domain.contains(typical[1])):
        raise ValueError(f"typical={typical} must be a rising pair of values, each {domain}")
    relative = relative or "{" in unit
    declared = Parameter(
        unit=unit, domain=domain, typical=typical, customary=customary, help=help, relative=relative, optional=optional
    )
    return attrs.field(default=0.0 if optional else None, metadata={Parameter: declared})


@functools.cache
def declared_parameters(model: type) -> dict[str, Parameter]:
    """The parameters of a model class, in their order."""
    return {field.name: field.metadata[Parameter] for field in attrs.fields(model) if Parameter in field.metadata}
