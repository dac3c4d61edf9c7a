"""Fitting by group, for any model. Each group's errors and warnings are its own."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from evtport._checks import Integers
from evtport._errors import FitError, InputError, Notice, announce, collected_warnings, warn
from evtport.samples.labels import lookalike_warnings

Part = TypeVar("Part")
Result = TypeVar("Result")
_MOST_GROUPS = 10_000


@dataclass(frozen=True, eq=False)
class Attempt(Generic[Part]):
    """Work in stages on one group: its value or its error so far, and the warnings on the way.

    Between two stages, the groups' values can be worked on together.
    """

    value: Part | FitError | InputError
    notices: tuple[Notice, ...] = ()

    def then(self, stage: Callable[[Part], Result]) -> "Attempt[Result]":
        if isinstance(self.value, FitError | InputError):
            return Attempt(self.value, self.notices)
        outcome: Result | FitError | InputError
        with collected_warnings() as notices:
            try:
                outcome = stage(self.value)
            except (FitError, InputError) as error:
                outcome = error
        return Attempt(outcome, (*self.notices, *notices))

    def result(self) -> Part:
        """Issue the warnings, and return the value or raise the error."""
        announce(self.notices)
        if isinstance(self.value, FitError | InputError):
            raise self.value
        return self.value


def successes(attempts: Iterable[Attempt[Part]]) -> list[Part]:
    return [x.value for x in attempts if not isinstance(x.value, FitError | InputError)]


def rows_by_group(labels: Any) -> dict[str, Integers]:
    """Each label's rows. Labels are in order, as numbers if all are. A row can be in no group."""
    positions, names = pd.factorize(labels, sort=True)
    names = np.asarray(names, dtype=object)
    if names.size > _MOST_GROUPS:
        raise InputError(
            f"there are {names.size:,} groups, and at most {_MOST_GROUPS:,} can be compared"
        )
    announce(lookalike_warnings("the column of groups", names))
    ends = np.bincount(positions + 1).cumsum()[:-1]
    _, *rows = np.split(positions.argsort(kind="stable"), ends)
    order = pd.to_numeric(names, errors="coerce").argsort(kind="stable")
    return {names[position]: rows[position] for position in order}


def fit_each(
    groups: Iterable[tuple[Any, Part]], fit: Callable[[Part], Result]
) -> tuple[dict[Any, Result], dict[Any, str]]:
    """The results, and why the other groups have none. Each warning names its group."""
    results = {}
    reasons = {}
    warnings = []
    for name, part in groups:
        with collected_warnings() as notices:
            try:
                results[name] = fit(part)
            except (FitError, InputError) as error:
                reasons[name] = str(error)
                warn("no_fit", f"no fit: {error}")
        warnings += [notice.of_group(name) for notice in notices]
    if not results:
        raise FitError(f"no group can be fitted; {warnings[-1]}")
    announce(warnings)
    return results, reasons
