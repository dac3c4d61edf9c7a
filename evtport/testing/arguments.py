"""Python's values as R's. They become data, and never code."""

import datetime
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from evtport._errors import InputError
from evtport.rcompat.conversion import is_factor, is_masked
from evtport.rcompat.draws.stream import INT_MAX
from evtport.rcompat.formatting import formatted
from evtport.testing.values import NULL, SECONDS_IN_A_DAY, RArray, RList, Value

_TIMES = datetime.date | np.datetime64
_SCALARS = str | Real | np.bool_ | _TIMES


def as_r_value(given: Any) -> Value:
    """Integers and floats are R's integers and doubles, and a list of scalars is a vector."""
    if given is None:
        return NULL
    if isinstance(given, pd.DataFrame):
        columns = [(str(name), _array(column.array)) for name, column in given.items()]
        return RList([*columns], _names_of(given.index) or list(range(1, len(given) + 1)))
    if isinstance(given, pd.Series):
        return replace(_array(given.array), labels=[_names_of(given.index)])
    if isinstance(given, Mapping):
        if not all(isinstance(name, str) for name in given):
            raise InputError(f"R's names are text, and these keys are not: {list(given)!r:.60}")
        return RList([(name, as_r_value(each)) for name, each in given.items()])
    if isinstance(given, list | tuple | range):
        if given and _kind_of(given) is not None:
            return _array(np.fromiter(given, object))
        return RList([("", as_r_value(each)) for each in given])
    if isinstance(given, np.ndarray | pd.Index | pd.api.extensions.ExtensionArray):
        return _array(given)
    if _kind_of([given]) is None:
        raise InputError(
            f"a {type(given).__name__} cannot go to R; pass numbers, text, dates, arrays, frames, "
            "and lists or dicts of these"
        )
    return _array(np.fromiter([given], object))


def is_missing(cell: Any) -> bool:
    """NaN is left out, since it is a number."""
    return cell is None or cell is pd.NA or cell is pd.NaT or cell is np.ma.masked


def _names_of(index: pd.Index) -> list[Any] | None:
    return index.tolist() if len(index) and index.inferred_type == "string" else None


def _kind_of(cells: Any) -> str | None:
    """The type of the vector that holds all of these scalars, if there is one."""
    known = [cell for cell in cells if not is_missing(cell)]
    if not all(isinstance(cell, _SCALARS) for cell in known):
        return None
    if all(isinstance(cell, bool | np.bool_) for cell in known):
        return "logical"
    if all(isinstance(cell, Real) and not isinstance(cell, bool) for cell in known):
        return "integer" if all(isinstance(cell, Integral) for cell in known) else "double"
    known = [cell for cell in known if cell == cell]  # beside text or dates, NaN is a gap
    if all(isinstance(cell, str) for cell in known):
        return "character"
    return "time" if all(isinstance(cell, _TIMES) for cell in known) else None


def _array(given: Any) -> RArray:
    if is_factor(given):
        return _factor(pd.Categorical(given))
    shape = np.shape(given) or (1,)
    if given.dtype.kind == "M":
        array = _times(pd.DatetimeIndex(given.ravel()))
    elif isinstance(given, np.ndarray) and given.dtype.kind in "bf" and not is_masked(given):
        array = RArray("logical" if given.dtype.kind == "b" else "double", given.astype(float))
    else:
        array = _of_scalars(given)
    is_na = None if array.is_na is None else array.is_na.reshape(shape)
    return replace(array, cells=array.cells.reshape(shape), labels=[None] * len(shape), is_na=is_na)


def _of_scalars(given: Any) -> RArray:
    cells = given.ravel().tolist()
    kind = {"i": "integer", "u": "integer", "f": "double", "b": "logical", "U": "character"}.get(
        given.dtype.kind
    )
    kind = kind or (_kind_of(cells) if given.dtype.kind in "OT" else None)
    if kind is None:
        raise InputError(f"R has no vector for these values of the type {given.dtype}")
    if kind == "time":
        return _times(pd.DatetimeIndex([pd.NaT if is_missing(x) else x for x in cells]))
    if kind == "character":
        texts = [cell if isinstance(cell, str) else None for cell in cells]
        if any("\0" in text for text in filter(None, texts)):
            raise InputError("R's text cannot hold the character 0")
        return RArray(kind, np.array(texts, dtype=object))
    is_na = np.array([is_missing(cell) for cell in cells], dtype=bool)
    known = [cell for cell in cells if not is_missing(cell)]
    if inexact := [x for x in known if isinstance(x, Integral) and not _fits_a_double(int(x))]:
        raise InputError(f"R has no number that equals {inexact[0]}")
    numbers = np.full(len(cells), np.nan)
    numbers[~is_na] = known
    if kind == "integer" and (np.abs(numbers) > INT_MAX).any():
        kind = "double"
    return RArray(kind, numbers, is_na=is_na)


def _fits_a_double(number: int) -> bool:
    return number.bit_length() < 1024 and float(number) == number


def _factor(given: pd.Categorical) -> RArray:
    levels = [label_of(level) for level in given.categories]
    if len(set(levels)) < len(levels):
        raise InputError("some categories would have the same label in R")
    cells = np.array([*levels, None], dtype=object)[given.codes]
    return RArray("factor", cells, levels=levels, is_ordered=bool(given.ordered))


def label_of(level: Any) -> str:
    """As R writes a factor's level."""
    if isinstance(level, bool | np.bool_):
        return str(level).upper()
    if isinstance(level, Real):
        return formatted(level, 15)[0]
    return str(level).removesuffix(" 00:00:00") if isinstance(level, _TIMES) else str(level)


def _times(times: pd.DatetimeIndex) -> RArray:
    """Times without a zone are dates if all are at midnight, and else they are in UTC."""
    seconds = seconds_of(times)
    is_na = np.isnan(seconds)
    if times.tz is None and not (seconds[~is_na] % SECONDS_IN_A_DAY).any():
        return RArray("Date", seconds / SECONDS_IN_A_DAY, is_na=is_na)
    zone = getattr(times.tz, "key", None) or getattr(times.tz, "zone", None) or "UTC"
    return RArray("POSIXct", seconds, zone=zone, is_na=is_na)


def seconds_of(times: pd.DatetimeIndex) -> Any:
    """Since 1970 in UTC, and NaN for a missing time."""
    stamps = (times if times.tz is None else times.tz_convert(None)).to_numpy()
    whole = stamps.astype("M8[s]")
    seconds = whole.astype(np.int64) + (stamps - whole) / np.timedelta64(1, "s")
    return np.where(times.isna(), np.nan, seconds)
