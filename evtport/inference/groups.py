"""Fitting by group, for any model."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from evtport._checks import Integers
from evtport._errors import FitError, InputError, announce, collected_warnings, warn

Part = TypeVar("Part")
Result = TypeVar("Result")
_MOST_GROUPS = 10_000


def rows_by_group(labels: Any) -> dict[str, Integers]:
    """In the order of the labels, as numbers if all are. A row without a label is in none."""
    positions, names = pd.factorize(labels, sort=True)
    names = np.asarray(names, dtype=object)
    if names.size > _MOST_GROUPS:
        raise InputError(
            f"there are {names.size:,} groups, and at most {_MOST_GROUPS:,} can be compared"
        )
    rows = np.split(positions.argsort(kind="stable"), np.bincount(positions + 1).cumsum()[:-1])[1:]
    order = pd.to_numeric(names, errors="coerce").argsort(kind="stable")
    return {names[place]: rows[place] for place in order}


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
