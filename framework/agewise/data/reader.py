"""The contract for file formats."""

import abc
import re

import attrs

from agewise.component import Component
from agewise.data.tables.delimited import delimited
from agewise.data.tables.encodings import decoded, opening
from agewise.data.tables.sheet import Sheet


@attrs.frozen(kw_only=True)
class Reader(Component):
    """Turns the bytes of a file, already decompressed, into a sheet. Its fields are the study's settings for it."""

    kind = "reader"
    hook = "agewise_readers"

    encoding: str | None = None
    decimal: str | None = None
    sheet: str | int | None = None

    @abc.abstractmethod
    def recognise(self, content: bytes) -> float:
        """How sure it is that the content is in its format, from 0 to 1. The surest reader is used."""

    @abc.abstractmethod
    def read(self, content: bytes) -> Sheet:
        """The cells. Raises `DataError` for a file that it cannot read."""

    def opening(self, content: bytes) -> list[str]:
        """The first lines that are not empty, for `recognise`. There is always one."""
        return [line for line in opening(content).split("\n") if line.strip()] or [""]

    def text(self, content: bytes) -> tuple[str, str]:
        """The content as text, and the name of its encoding."""
        return decoded(content, self.encoding)

    def line_with(self, content: bytes, *words: str) -> int | None:
        """The number of the first line, near the top, that has all the words in any order and letter case."""
        lines = enumerate(opening(content).upper().split("\n")[:20], 1)
        return next((number for number, line in lines if set(words) <= set(re.findall("[A-Z]+", line))), None)

    def delimited(self, content: bytes, header: int | None = None) -> Sheet:
        """The content as a delimited table. `header` is the number of that line, if it is known."""
        text, encoding = self.text(content)
        if header:
            text = "\n" * (header - 1) + text.split("\n", header - 1)[-1]
        return delimited(text, decimal=self.decimal, encoding=encoding)
