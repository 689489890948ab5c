"""Work on threads of its own, so that the page never waits for it."""

import contextlib
import logging
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from agewise import AgewiseError, Cancelled, PluginError, Progress

T = TypeVar("T")


class Job(Generic[T]):
    """It starts at once. The work gets a callback for its progress, which is also where it is cancelled."""

    def __init__(self, work: Callable[[Callable[[Progress], None]], T]) -> None:
        self.progress: Progress | None = None
        self.result: T | None = None
        self.error: AgewiseError | None = None
        self.is_done = False
        self._is_cancelled = False
        threading.Thread(target=self._do, args=[work], daemon=True).start()

    def cancel(self) -> None:
        """It stops when it next reports its progress."""
        self._is_cancelled = True

    def _watch(self, progress: Progress) -> None:
        self.progress = progress
        if self._is_cancelled:
            raise Cancelled

    def _do(self, work: Callable[[Callable[[Progress], None]], T]) -> None:
        try:
            with contextlib.suppress(Cancelled):
                self.result = work(self._watch)
        except AgewiseError as error:
            self.error = error
        except Exception as error:
            logging.getLogger(__name__).exception("The work failed")
            self.error = PluginError(f"Agewise failed with {type(error).__name__}: {error}. Please report this.")
        finally:
            self.is_done = True


class Latest(Generic[T]):
    """One job at a time, for whatever was last asked. Questions that were passed in between are never worked on."""

    def __init__(self) -> None:
        self._key: object = None
        self._job: Job[T] | None = None
        self.last: Job[T] | None = None
        """The job that last finished, whatever it was for."""

    def get(self, key: object, work: Callable[[], T]) -> Job[T] | None:
        """The finished job for a key. Until there is one, ask again."""
        if self._job and not self._job.is_done:
            return None
        self.last = self._job
        if self._job and self._key == key:
            return self._job
        self._key, self._job = key, Job(lambda _: work())
        return None
