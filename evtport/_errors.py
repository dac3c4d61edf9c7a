"""The package's errors and its warning."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

_PACKAGE_FOLDER = os.path.dirname(__file__) + os.sep
_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class InputError(ValueError):
    """The data or an argument cannot be used. The message names the cause."""


class FitError(ValueError):
    """The input is valid, but the estimate does not exist for it. The message says why."""


class EvtportWarning(UserWarning):
    """A result is doubtful, or something was done to the data that the user should know."""


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather the package's warnings in a list instead of issuing them. Safe across threads."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


def warn(message: str) -> None:
    """Issue an `EvtportWarning` that points at the caller's line, outside this package."""
    messages = _collected.get()
    if messages is not None:
        if message not in messages:
            messages.append(message)
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
        frame = frame.f_back
        level += 1
    warnings.warn(message, EvtportWarning, stacklevel=level)
