"""Reporting progress to a callback, or as a bar on standard error."""

import sys
import time
from collections.abc import Callable

Callback = Callable[[float], object]
Progress = bool | Callback | None

_QUIET_SECONDS = 0.3
_WIDTH = 30


class _Bar:
    """Appears only once the work has lasted long enough to wait for."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._shown = ""

    def __call__(self, done: float) -> None:
        if time.monotonic() - self._start >= _QUIET_SECONDS:
            self._draw(f"[{'#' * int(done * _WIDTH):<{_WIDTH}}] {done:4.0%}")

    def _draw(self, line: str) -> None:
        if line != self._shown:
            self._shown = line
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    def erase(self) -> None:
        if self._shown:
            self._draw(" " * len(self._shown) + "\r")


class Reporting:
    """A context that gives the callback for `progress=`, if any, and ends it at 1 on success."""

    def __init__(self, progress: Progress) -> None:
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise TypeError(f"progress must be True or a function, not {progress!r:.60}")
        self._report: Callback | None = _Bar() if progress is True else progress or None

    def __enter__(self) -> Callback | None:
        return self._report

    def __exit__(self, failure: object, *_: object) -> None:
        if isinstance(self._report, _Bar):
            self._report.erase()
        elif self._report is not None and failure is None:
            self._report(1.0)
