"""The package's errors and its warning."""

import os
import sys
import warnings
from types import FrameType

_PACKAGE_FOLDER = os.path.dirname(__file__) + os.sep


class InputError(ValueError):
    """The data or an argument cannot be used. The message names the cause."""


class FitError(ValueError):
    """The input is valid, but the estimate does not exist for it. The message says why."""


class EvtportWarning(UserWarning):
    """A result is doubtful, or something was done to the data that the user should know."""


def warn(message: str) -> None:
    """Issue an `EvtportWarning` that points at the caller's line, outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
        frame = frame.f_back
        level += 1
    warnings.warn(message, EvtportWarning, stacklevel=level)
