"""What a long call says while it goes on."""

import sys
import time
from collections.abc import Callable
from datetime import timedelta

from ._errors import Warner

Progress = bool | Callable[[str, int, int], object]

# In seconds. A short call shows nothing, and a log file gets few lines.
_QUIET_START = 1.0
_ON_SCREEN = 0.2
_IN_A_LOG = 10.0


class Listener(Warner):
    """Shows progress on one line of standard error, or hands it to a function."""

    def __init__(self, progress: Progress) -> None:
        super().__init__()
        if not isinstance(progress, bool) and not callable(progress):
            raise TypeError(
                "progress: give True, False or a function of (label, done, total)"
            )
        self._progress = progress
        self._due = time.monotonic() + _QUIET_START
        self._first: tuple[str, int, float] | None = None
        self._width = 0

    def close(self) -> None:
        if self._width:
            self._overwrite("")

    def advance(self, label: str, done: int, total: int) -> None:
        if callable(self._progress):
            self._progress(label, done, total)
        elif self._progress and sys.stderr:
            self._show(label, done, total)

    def _show(self, label: str, done: int, total: int) -> None:
        now = time.monotonic()
        if self._first is None or self._first[0] != label or self._first[1] > done:
            self._first = (label, done, now)
        if now < self._due:
            return
        line = f"{label} {done}/{total}"
        _, done_before, since = self._first
        if done > done_before:
            left = (total - done) * (now - since) / (done - done_before)
            line += f", {timedelta(seconds=round(min(left, 1e12)))} left"
        if sys.stderr.isatty() or "ipykernel" in sys.modules:
            self._overwrite(line)
            self._due = now + _ON_SCREEN
        else:
            print(line, file=sys.stderr, flush=True)
            self._due = now + max(_IN_A_LOG, (now - since) / 4)

    def _overwrite(self, line: str) -> None:
        print(f"\r{line:<{self._width}}\r", end="", file=sys.stderr, flush=True)
        self._width = len(line)
