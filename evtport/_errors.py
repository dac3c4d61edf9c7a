"""The package's errors, and its warnings with their kinds."""

import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Literal

WarningKind = Literal[
    "blocks",
    "censoring",
    "clusters",
    "code",
    "column",
    "coverage",
    "dispersion",
    "entries",
    "extrapolation",
    "few_data",
    "figure",
    "flags",
    "historic",
    "infinite",
    "irregular",
    "labels",
    "limit",
    "lost_extreme",
    "misfit",
    "missing",
    "no_fit",
    "no_test",
    "open_interval",
    "outlier",
    "plateau",
    "r_behaviour",
    "reading",
    "repeated_dates",
    "resampling",
    "seasons",
    "spread",
    "ties",
    "time",
    "trend",
    "zeros",
]


class InputError(ValueError):
    """The data or an argument cannot be used. The message names the cause."""


class FitError(ValueError):
    """The input is valid, but the estimate does not exist for it. The message says why."""


class Notice(str):
    """The text of one warning: its `problem`, then the next `step`. Code goes by its `kind`."""

    kind: WarningKind
    problem: str
    step: str

    def __new__(cls, kind: WarningKind, problem: str, step: str = "") -> "Notice":
        notice = super().__new__(cls, f"{problem}; {step}" if step else problem)
        notice.kind = kind
        notice.problem = problem
        notice.step = step
        return notice

    def __getnewargs__(self) -> tuple[WarningKind, str, str]:  # type: ignore[override]
        return self.kind, self.problem, self.step

    def of_group(self, name: object) -> "Notice":
        return Notice(self.kind, f'group "{name}": {self.problem}', self.step)


class EvtportWarning(UserWarning):
    """A result is doubtful, or something was done to the data that the user should know.

    Attributes
    ----------
    kind : str
        One word that code can test, such as "trend". The manual's page of warnings lists them.
    """

    @property
    def kind(self) -> str:
        return getattr(self.args[0], "kind", "") if self.args else ""


_PACKAGE_FOLDER = os.path.dirname(__file__) + os.sep
_collected: ContextVar[list[Notice] | None] = ContextVar("collected", default=None)


@contextmanager
def collected_warnings() -> Iterator[list[Notice]]:
    """Gather the package's warnings in a list instead of issuing them. Safe across threads."""
    notices: list[Notice] = []
    token = _collected.set(notices)
    try:
        yield notices
    finally:
        _collected.reset(token)


def warn(kind: WarningKind, problem: str, step: str = "") -> None:
    """Issue one warning."""
    _issue(Notice(kind, problem, step))


def announce(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """Issue these warnings, each once, and return them for a fit to keep."""
    distinct = tuple(dict.fromkeys(notices))
    for notice in distinct:
        _issue(notice)
    return distinct


def by_urgency(notices: Iterable[Notice]) -> list[Notice]:
    """In their own order, except that the loss of an extreme value leads."""
    return sorted(notices, key=lambda notice: notice.kind != "lost_extreme")


def _issue(notice: Notice) -> None:
    """Raise an `EvtportWarning` that points at the caller's line, outside this package."""
    collected = _collected.get()
    if collected is not None:
        if notice not in collected:
            collected.append(notice)
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
        frame = frame.f_back
        level += 1
    warnings.warn(EvtportWarning(notice), stacklevel=level)
