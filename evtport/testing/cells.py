"""The differences between a vector or matrix of R and what Python has for it."""

import datetime
import math
from collections.abc import Iterator
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from evtport._checks import Flags, Floats
from evtport._text import plural
from evtport.rcompat.conversion import is_factor, is_masked
from evtport.testing.arguments import is_missing, seconds_of
from evtport.testing.labels import is_written_as
from evtport.testing.tolerances import Allowance
from evtport.testing.values import SECONDS_IN_A_DAY, RArray

Difference = list[str]  # a row of the table
_MOST_SHOWN = 8  # values of one entry
_MOST_UNITS = 10**6  # in the last place, that are worth telling
_WHOLE_DOUBLES = 2**53
_TIMES = ("Date", "POSIXct")


def as_cells(given: Any, size: int) -> Any:
    """An array, or None for a ragged list. None itself is NA beside one value, and else NULL."""
    if given is None:
        return np.array([None] if size == 1 else [], dtype=object)
    if is_masked(given):
        return np.where(np.ma.getmaskarray(given), None, given.data.astype(object))
    if isinstance(given, np.ndarray) and given.dtype != object:
        return given
    if isinstance(given, pd.DataFrame) and (given.dtypes == np.float64).all():
        return given.to_numpy()
    try:
        cells = np.array(given, dtype=object)
    except ValueError:
        return None
    is_nested = any(isinstance(x, list | tuple | dict) or np.ndim(x) for x in cells.flat)
    return None if is_nested else cells


def cell_differences(
    name: str, given: Any, theirs: RArray, allowances: list[Allowance]
) -> Iterator[Difference]:
    """`allowances` has one for all values, or one for each."""
    shape = theirs.cells.shape
    ours = as_cells(given, theirs.cells.size)
    if ours is None:
        yield [f"{name}:", f"R has a vector of shape {shape}, and Python a ragged list"]
        return
    if ours.squeeze().shape != theirs.cells.squeeze().shape and (ours.size or theirs.cells.size):
        yield [f"{name}:", f"the shape is {ours.shape} in Python and {shape} in R"]
        return
    ours = ours.reshape(shape).ravel(order="F")
    cells = theirs.cells.ravel(order="F")
    if theirs.is_text:
        yield from _level_differences(name, given, theirs)
        differs = ~_are_same_texts(ours, cells, theirs.type == "factor")
        for at in np.flatnonzero(differs)[:_MOST_SHOWN]:
            both = f"{ours.item(at)!r} in Python and {cells[at]!r} in R"
            yield [_position(name, at, shape), f"{both};", _count(differs)]
        return
    numbers = _numbers(ours, theirs)
    if not isinstance(numbers, np.ndarray):
        kind = "times" if theirs.type in _TIMES else "numbers"
        yield [f"{name}:", f"R has {kind}, and Python has {numbers[0]!r}"]
        return
    if theirs.type in _TIMES:
        allowances = [allowance.for_times() for allowance in allowances]
    parts = zip(allowances, *(np.split(x, len(allowances)) for x in (numbers, cells)), strict=True)
    differs = ~np.concatenate([allowance.allows(*pair) for allowance, *pair in parts])
    if ours.dtype.kind in "iuO":  # an integer beyond 2^53 has lost its last digits in `numbers`
        for at in np.flatnonzero(np.abs(numbers) >= _WHOLE_DOUBLES):
            if allowances[at % len(allowances)].is_exact and isinstance(ours.item(at), Integral):
                differs[at] = int(ours.item(at)) != float(cells[at])
    yield from _number_rows(name, ours, numbers, theirs, differs)


def _level_differences(name: str, given: Any, theirs: RArray) -> Iterator[Difference]:
    if is_factor(given) and theirs.levels is not None:
        levels = pd.Categorical(given).categories.tolist()
        if len(levels) != len(theirs.levels) or not all(map(is_written_as, levels, theirs.levels)):
            yield [f"{name}:", f"the levels are {levels} in Python and {theirs.levels} in R"]


def _are_same_texts(ours: Any, theirs: Any, is_label: bool) -> Flags:
    """A factor's label also stands for the number, flag or date of which it was made."""

    def is_same(own: Any, text: str | None) -> bool:
        if text is None or pd.isna(own):
            return text is None and bool(pd.isna(own))
        return is_written_as(own, text) if is_label else isinstance(own, str) and own == text

    return np.array(list(map(is_same, ours, theirs)), dtype=bool)


def _numbers(ours: Any, theirs: RArray) -> Floats | list[Any]:
    """The values as R stores them, or else a list with one that is of another kind."""
    if ours.dtype.kind in "biuf":
        return ours.astype(np.float64)
    numbers = np.full(ours.size, np.nan)
    for at, cell in enumerate(ours):
        is_time = isinstance(cell, datetime.date | np.datetime64)
        if is_missing(cell) or (is_time and pd.isna(cell)):
            continue
        if is_time and theirs.type in _TIMES:
            numbers[at] = _stored_time(pd.Timestamp(cell), theirs)
        elif isinstance(cell, Real | np.bool_) and not isinstance(cell, np.timedelta64):
            numbers[at] = cell
        else:
            return [cell.item() if isinstance(cell, np.str_ | np.complexfloating) else cell]
    return numbers


def _stored_time(time: pd.Timestamp, theirs: RArray) -> float:
    """A time without a zone is read on the clock of R's zone, or in UTC if that has none."""
    if theirs.type == "Date":
        return seconds_of(pd.DatetimeIndex([time.tz_localize(None)])).item() / SECONDS_IN_A_DAY
    if time.tz is None and theirs.zone:
        time = time.tz_localize(theirs.zone, ambiguous=True, nonexistent="shift_forward")
    return seconds_of(pd.DatetimeIndex([time])).item()


def _number_rows(
    name: str, ours: Any, numbers: Floats, theirs: RArray, differs: Flags
) -> Iterator[Difference]:
    """The worst values lead, so that a last bit hides no real difference."""
    cells = theirs.cells.ravel(order="F")
    with np.errstate(all="ignore"):
        errors = np.where(numbers == cells, 0, np.abs(numbers - cells) / np.abs(cells))
    errors[np.isnan(errors)] = np.inf
    places = np.flatnonzero(differs)
    for at in places[np.argsort(-errors[places], kind="stable")][:_MOST_SHOWN]:
        position = _position(name, at, theirs.cells.shape)
        own = ours.item(at) if isinstance(ours.item(at), Integral) else numbers.item(at)
        if theirs.type in _TIMES:
            unit = "D" if theirs.type == "Date" else "s"
            shown = [pd.to_datetime(x[at], unit=unit, errors="coerce") for x in (numbers, cells)]
            yield [position, "{} in Python and {} in R;".format(*shown), _count(differs)]
            continue
        both = f"{own!r} in Python and {cells.item(at)!r} in R"
        yield [
            position,
            f"{both}{_distance(numbers[at], cells[at])};",
            f"relative error {errors[at]:.2g};",
            f"{_count(differs)};",
            _passing(errors[places].max()),
        ]


def _position(name: str, at: int, shape: tuple[int, ...]) -> str:
    position = np.unravel_index(at, shape, order="F")
    in_python, in_r = (", ".join(str(i + start) for i in position) for start in (0, 1))
    return f"{name}[{in_python}] (in R, [{in_r}]):"


def _count(differs: Flags) -> str:
    return f"{differs.sum():,} of {differs.size:,} values differ"


def _distance(a: float, b: float) -> str:
    if a == b or not np.isfinite([a, b]).all():
        return ""
    steps = [int(np.sign(x)) * int(np.float64(abs(x)).view(np.int64)) for x in (a, b)]
    units = abs(steps[0] - steps[1])
    return (
        f", {units:,} {plural('unit', units)} in the last place apart"
        if units < _MOST_UNITS
        else ""
    )


def _passing(error: float) -> str:
    """The smallest rtol of one digit under which the whole entry passes."""
    if math.isinf(error):
        return "no rtol passes"
    error = max(error, 1e-16) * (1 + 1e-9)
    unit = 10.0 ** math.floor(math.log10(error))
    return f"rtol={math.ceil(error / unit) * unit:.0e} passes"
