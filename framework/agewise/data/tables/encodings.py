"""From bytes to text."""

import codecs
import re

from agewise.data.tables.finding import HEAD
from agewise.data.tables.headers import is_familiar
from agewise.data.tables.status import WORDS
from agewise.errors import DataError
from agewise.limits import MOST_ROWS

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_REMEDY = 'Save it as CSV UTF-8, or name its encoding, as in data = { file = "...", encoding = "shift_jis" }.'


def decoded(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, with plain line ends, and its encoding: the one given or marked, UTF-8, GB18030 or Windows-1252."""
    name = encoding or _marked(content) or "utf-8"
    try:
        text = content.decode(name)
    except LookupError:
        raise DataError(f"'{encoding}' is not the name of an encoding. {_REMEDY}") from None
    except UnicodeError as error:
        row = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if encoding or _marked(content) or not (legacy := _legacy(content)):
            raise DataError(f"row {row} is not {name} text. {_REMEDY}") from None
        text, name = legacy
    text = text.removeprefix("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise DataError(f"it is not {name} text. {_REMEDY}")
    text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    if len(text) > 2 * MOST_ROWS and text.count("\n") > MOST_ROWS + HEAD:
        raise DataError(f"it has more than {MOST_ROWS:,} rows, which is the limit. Thin it, or group like rows.")
    return text, name


def opening(content: bytes) -> str:
    """The first few thousand characters, near enough to tell a format by."""
    text = content[:20_000].decode(_marked(content) or "utf-8", "replace").removeprefix("\ufeff")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _marked(content: bytes) -> str | None:
    if marked := next((name for mark, name in _MARKS.items() if content.startswith(mark)), None):
        return marked
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    return None if max(even, odd) <= min(len(content), 400) / 8 else "utf-16-be" if even > odd else "utf-16-le"


def _legacy(content: bytes) -> tuple[str, str] | None:
    """Whichever code page gives more familiar words. `°C` in Windows-1252 is valid GB18030 too."""
    found = []
    for name in ("cp1252", "gb18030"):
        try:
            text = content.decode(name)
        except UnicodeError:
            continue
        cells = {cell.strip(' "') for cell in re.split(r"[,;\t|\r\n]", text[:5000]) if not cell.isascii()}
        familiar = sum(is_familiar(cell) + ("°" in cell or "℃" in cell) + (cell in WORDS) for cell in cells)
        # In Chinese, high bytes come in pairs; in western text, they mostly stand alone.
        paired = not re.search(rb"(?<![\x80-\xff])[\x80-\xff](?![\x80-\xff])", content[:100_000])
        found.append((familiar, paired == (name == "gb18030"), text, name))
    return max(found)[2:] if found else None
