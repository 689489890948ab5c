"""The user's folder. The window reads and writes nowhere else, not even through a link."""

import contextlib
import itertools
import os
import re
import secrets
from collections.abc import Iterator
from pathlib import Path

import attrs

from agewise import StudyError

_DEPTH, _MOST_ENTRIES = 3, 5000  # of a search for files, so that starting in a home folder is quick
_LONGEST_NAME = 60  # characters. With three bytes for each, that leaves room for an ending.


def file_name(text: str) -> str:
    """A name that stays in its folder, and that every system accepts."""
    name = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", text).strip(" .")
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 10] + name[-10:]


@attrs.frozen
class Folder:
    root: Path
    """With no link in it."""

    def holds(self, path: Path) -> bool:
        """Whether a path stays inside, wherever any links on its way lead."""
        return "\0" not in str(path) and Path(os.path.realpath(path)).is_relative_to(self.root)

    def inside(self, path: Path) -> Path:
        """The path, if it stays inside."""
        if not self.holds(path):
            raise StudyError(f"{path.name} leads outside the window's folder, {self.root}. Use a file in there.")
        return path

    def shown(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def stamp(self, path: Path) -> tuple[int, int] | None:
        """What changes when a file does."""
        with contextlib.suppress(OSError):
            if self.holds(path):
                status = path.stat()
                return status.st_mtime_ns, status.st_size
        return None

    def files(self) -> list[Path]:
        """Those near the top, but for hidden ones."""
        return list(itertools.islice(self._walk(), _MOST_ENTRIES))

    def _walk(self) -> Iterator[Path]:
        folders = [self.root]
        for folder in itertools.islice(folders, _MOST_ENTRIES):
            with contextlib.suppress(OSError):
                for path in sorted(folder.iterdir()):
                    if path.name.startswith(".") or not self.holds(path):
                        continue
                    if path.is_file():
                        yield path
                    elif path.is_dir() and not path.is_symlink() and len(path.relative_to(self.root).parts) < _DEPTH:
                        folders.append(path)

    def has_content(self, path: Path, content: bytes) -> bool:
        """Whether a file is there, and holds just that."""
        stamp = self.stamp(path)
        return stamp is not None and stamp[1] == len(content) and path.is_file() and path.read_bytes() == content

    def free_name(self, path: Path) -> Path:
        """The path, or else the first with a number at which nothing stands."""
        stem, dot, ending = path.name.partition(".")
        numbered = (path.with_name(f"{stem}-{number}{dot}{ending}") for number in itertools.count(2))
        return next(each for each in itertools.chain([path], numbered) if not os.path.lexists(each))

    def add(self, path: Path, content: bytes) -> Path:
        """Write a file without replacing any. Gives its path, which has a number if another had its name."""
        if self.has_content(path, content):
            return path
        path = self.free_name(path)
        self.replace(path, content)
        return path

    def replace(self, path: Path, content: bytes) -> None:
        """Write a file in one step, so that a failure leaves the old one whole."""
        self.inside(path)
        draft = self.inside(path.parent) / f".{secrets.token_hex(8)}.part"
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                draft.write_bytes(content)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
        except OSError as error:
            raise StudyError(f"{path.name} cannot be written: {error.strerror}. Choose another name.") from None
