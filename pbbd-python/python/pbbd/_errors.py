"""Exceptions and warnings."""

import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import FrameType


class Error(Exception):
    """Any error of pbbd."""


class InputError(Error, ValueError):
    """The settings are wrong. The command's exit status would be 2."""


class RunError(Error, RuntimeError):
    """Something failed while running, such as a solve that did not converge."""


class PbbdWarning(UserWarning):
    """A doubt about a result that was nevertheless given."""


class Warner:
    """Issues each warning once, as from the line that called the package."""

    def __init__(self) -> None:
        self.told: list[str] = []

    def warn(self, messages: Iterable[str]) -> None:
        for message in messages:
            if message not in self.told:
                self.told.append(message)
                warnings.warn(message, PbbdWarning, stacklevel=_depth_of_caller())


def _depth_of_caller() -> int:
    frame: FrameType | None = sys._getframe(1)
    depth = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, depth = frame.f_back, depth + 1
    return depth


@contextmanager
def by_keyword() -> Iterator[None]:
    """Take the place in a pipeline, which the caller never saw, out of an error."""
    try:
        yield
    except Error as error:
        place = r"^(settings|pipeline): (stages\.\d+(\.|: ))?"
        raise type(error)(re.sub(place, "", str(error))) from None
