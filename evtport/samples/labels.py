"""Pair columns by their labels, and notice labels that look alike."""

import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from evtport._checks import Integers
from evtport._errors import InputError, Notice, warn

_BY_POSITION = "give both the same labels, or pass plain arrays to pair them by position"


def is_default(index: pd.Index) -> bool:
    """Whether it just counts the rows from 0."""
    return index.dtype.kind in "iu" and index.equals(pd.RangeIndex(len(index)))


def paired_rows(labels: pd.Index, others: pd.Index, name: str) -> Integers | None:
    """For each of the values' labels, its row in the column `name`; None to go by position."""
    if labels.equals(others):
        return None
    if is_default(labels) or is_default(others):
        if len(labels) == len(others) and labels.isin(others).all():
            raise InputError(
                f"the values and {name} list their rows in different orders; align them, or pass "
                "plain arrays to pair them by position"
            )
        return None
    labels, others = _comparable(labels, others)
    if labels.equals(others):
        return None
    is_found = labels.isin(others)
    if is_found.all() and others.is_unique:
        return others.get_indexer(labels)
    cause = "its labels repeat" if is_found.all() else f"it lacks the label {labels[~is_found][0]}"
    if len(labels) != len(others):
        raise InputError(f"{name} cannot be paired with the values: {cause}; {_BY_POSITION}")
    warn("labels", f"{name} is paired with the values by position, since {cause}", _BY_POSITION)
    return None


def _comparable(labels: pd.Index, others: pd.Index) -> tuple[pd.Index, pd.Index]:
    """Years, periods and dates, each as the coarser of the two."""
    pair = (labels, others)
    is_timed = [isinstance(each, pd.PeriodIndex | pd.DatetimeIndex) for each in pair]
    if not any(is_timed):
        return pair
    if not all(is_timed):
        is_yearly = all(
            x.dtype.kind in "iuf" for x, timed in zip(pair, is_timed, strict=True) if not timed
        )
        return (_years(labels), _years(others)) if is_yearly else pair
    if all(_years(each).is_unique for each in pair):
        return _years(labels), _years(others)
    periods = [each for each in pair if isinstance(each, pd.PeriodIndex)]
    if not periods:
        return pair
    return _as_periods(labels, periods[0].freq), _as_periods(others, periods[0].freq)


def _years(index: Any) -> pd.Index:
    return pd.Index(getattr(index, "year", index))


def _as_periods(index: Any, freq: Any) -> pd.Index:
    return index if isinstance(index, pd.PeriodIndex) else index.tz_localize(None).to_period(freq)


def years_as_labels(labels: pd.Index, column: Any) -> pd.Index | None:
    """A column of years that stands beside yearly values, in place of an index; else None."""
    years = _years(labels)
    cells = np.asarray(column)
    if years.dtype.kind not in "iuf" or cells.dtype.kind not in "iuf" or cells.ndim != 1:
        return None
    found = pd.Index(cells)
    is_yearly = years.is_unique and found.is_unique and years.min() > 1000 and found.min() > 1000
    return found if is_yearly and not (cells % 1).any() else None


def lookalike_warnings(name: str, labels: Iterable[Any]) -> Iterator[Notice]:
    """Labels are text, so those that differ in any way are kept apart."""
    seen: dict[Any, str] = {}
    for label in labels:
        if not isinstance(label, str):
            continue
        key = "".join(unicodedata.normalize("NFKC", label).casefold().split())
        if key in seen:
            yield Notice(
                "labels",
                f"{name} has the labels {seen[key]!a} and {label!a}, which differ just by case, "
                "spaces or Unicode form, and are kept apart",
                "write them alike if they are one",
            )
            return
        seen[key] = label
