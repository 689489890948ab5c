"""The four ways in which a study can fail, and the warning that does not stop one."""

import contextlib
import difflib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, ClassVar

import attrs

_MOST_FAULTS = 30  # in one message: a longer list would not be read


class AgewiseError(Exception):
    """Its message says what is wrong, where, and what to do."""

    code: ClassVar[str]
    _faults: Sequence["AgewiseError"] = ()
    """The separate errors, if this one reports several."""
    place: tuple[str, ...] = ()
    """The way to the setting at fault, as far as it is known, such as ("analysis.motors", "use")."""

    @property
    def faults(self) -> Sequence["AgewiseError"]:
        """Each of the errors that it reports, with its own `place`. Most report only themselves."""
        return self._faults or (self,)


class StudyError(AgewiseError):
    """A setting is wrong."""

    code = "bad-study"


@attrs.frozen
class Remedy:
    """One way to settle a question about a table."""

    sentence: str
    """What the user would be saying by choosing it."""
    options: Mapping[str, Any]
    """The keys of `data` that say so. Each replaces the study's key of that name: `data | options`."""
    line: str = ""
    """The whole setting with those options, as TOML."""


class DataError(AgewiseError):
    """A data file is missing, unreadable or ambiguous, or holds an impossible value.

    If the file is ambiguous, the error is a `question` with `choices`, and its message lists those too.
    """

    code = "bad-data"
    choices: tuple[Remedy, ...] = ()
    cells: tuple[tuple[str, int, str], ...] = ()
    """The first few hundred cells at fault, each as its file, its row's number and its column's header."""

    def __init__(self, *args: object, choices: Iterable[Remedy] = ()) -> None:
        super().__init__(*args)
        self.choices = tuple(choices)

    @property
    def question(self) -> str:
        """The message without the choices."""
        return super().__str__()

    def __str__(self) -> str:
        lines = [self.question]
        for choice in self.choices:
            lines.append(f"  - {choice.sentence}")
            if choice.line:
                lines.append(f"    {choice.line}")
        return "\n".join(lines)


class NotEstimableError(AgewiseError):
    """The data are sound but cannot determine the answer."""

    code = "not-estimable"


class NoSpreadError(NotEstimableError):
    """The data agree with lives that do not vary at all, so the likelihood of a shape has no limit."""

    shape: str = ""


class PluginError(AgewiseError):
    """A plugin broke its contract."""

    code = "plugin-error"


@attrs.frozen
class Caution:
    """A warning that travels with a result."""

    code: str
    message: str


class at:
    """Puts `place` before the message of any error raised inside, and optionally changes its type."""

    def __init__(self, place: str, error: type[AgewiseError] | None = None) -> None:
        self._place, self._error = place, error

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, raised: BaseException | None, traceback: object) -> None:
        if isinstance(raised, AgewiseError):
            raise self._placed(raised) from raised.__cause__

    def _placed(self, error: AgewiseError) -> AgewiseError:
        if error._faults:
            return _combined([self._placed(fault) for fault in error._faults])
        kind = self._error or type(error)
        if isinstance(error, DataError) and issubclass(kind, DataError):
            placed: AgewiseError = kind(f"{self._place}: {error.question}")
            placed.choices, placed.cells = error.choices, error.cells  # type: ignore[attr-defined]
        else:
            placed = kind(f"{self._place}: {error}")
        placed.place = (self._place, *error.place)
        return placed


class Faults:
    """Gathers the errors of independent checks, so that one run reports them all."""

    def __init__(self) -> None:
        self.errors: list[AgewiseError] = []

    def add(self, error: AgewiseError) -> None:
        """Note an error, or each of those that it reports. One that is already known is not noted again."""
        if len(self.errors) >= _MOST_FAULTS:
            return
        known = set(map(str, self.errors))
        self.errors += [fault for fault in error.faults if str(fault) not in known]

    @contextlib.contextmanager
    def noted(self) -> Iterator[None]:
        """Note any error raised inside, and carry on after the block."""
        try:
            yield
        except AgewiseError as error:
            self.add(error)

    def as_one(self) -> AgewiseError:
        """One error for all that were noted. It has the type of the first."""
        return self.errors[0] if len(self.errors) == 1 else _combined(self.errors)

    def raise_any(self) -> None:
        """Raise that error, if any was noted."""
        if self.errors:
            raise self.as_one()


def _combined(errors: Sequence[AgewiseError]) -> AgewiseError:
    """One error that lists several. If the first is a question, it comes last, next to its choices."""
    first, *rest = errors
    asked = first if isinstance(first, DataError) and first.choices else None
    messages = [str(error) for error in (rest if asked else errors)]
    if asked:
        messages.append(asked.question)
    lines = [f"There are {len(errors)} faults{' or more' if len(errors) >= _MOST_FAULTS else ''}."]
    lines += [f"{number}. {message}" for number, message in enumerate(messages, 1)]
    text = "\n".join(lines)
    combined = DataError(text, choices=asked.choices) if asked else type(first)(text)
    combined._faults = errors
    return combined


def suggest(name: object, known: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest known one, or else all of them."""
    names = sorted(known)
    if nearest := difflib.get_close_matches(str(name).lower(), names, n=1):
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(names)}." if names else "There are none to choose from."
