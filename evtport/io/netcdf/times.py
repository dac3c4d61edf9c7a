"""The dates of a CF time coordinate. A step that has bounds is dated by their middle."""

import re
from typing import Any

import numpy as np

from evtport._checks import Floats
from evtport._errors import InputError

_UNITS = re.compile(r"(?i)\s*(\w+)\s+since\s+(\S.*)")
_MONTHS_IN = {"month": 1, "year": 12, "common_year": 12, "yr": 12}
_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_GREGORIAN_FROM = 1583


def has_time_units(variable: Any) -> bool:
    return variable.dtype.kind in "iuf" and bool(_UNITS.match(str(variable.attrs.get("units"))))


def decoded_times(clock: Any, bounds: Any) -> Any:
    """NumPy's dates in a real calendar, and cftime's in a model's."""
    numbers = clock.values.astype(np.float64)
    if bounds is not None and bounds.shape == (numbers.size, 2):
        middles = bounds.values.astype(np.float64).mean(axis=1)
        # Bounds that lie far from their step are unwritten, or in another unit.
        if (abs(middles - numbers) <= np.ptp(bounds.values, axis=1)).all():
            numbers = middles
    if not np.isfinite(numbers).all():
        raise InputError("the time axis has missing or repeated dates; mend it, or split the file")
    units = str(clock.attrs["units"])
    try:
        return _dates(numbers, units, str(clock.attrs.get("calendar", "standard")).lower())
    except (ValueError, OverflowError, TypeError) as error:
        raise InputError(f'the times, in "{units}", cannot be read: {error}') from None


def _dates(numbers: Floats, units: str, calendar: str) -> Any:
    import cftime

    parts: Any = _UNITS.match(units)
    origin = parts[2].strip()
    if re.fullmatch(r"\d+(-\d+)?", origin):
        origin += "-01" * (2 - origin.count("-"))
    if months := _MONTHS_IN.get(parts[1].lower().removesuffix("s")):
        start: Any = cftime.num2date(0, f"days since {origin}", "proleptic_gregorian")
        return _by_months(months * numbers, start)
    units = f"{parts[1].lower()} since {origin}"
    first, following = cftime.num2date(numbers.min() + np.array([0, 1]), units, calendar)
    if calendar not in _REAL_CALENDARS or first.year < _GREGORIAN_FROM:
        return cftime.num2date(numbers, units, calendar)
    seconds = (numbers - numbers.min()) * (following - first).total_seconds()
    seconds += first.microsecond / 1e6
    return np.datetime64(first.isoformat(timespec="seconds")) + seconds.round().astype("m8[s]")


def _by_months(months: Floats, start: Any) -> Any:
    """Such files mean the calendar's months, whatever their length."""
    whole = np.floor(months + 1e-3)
    firsts = (12 * (start.year - 1970) + start.month - 1 + whole).astype(np.int64).astype("M8[M]")
    days = min(start.day - 1, 27) + np.floor(30 * (months - whole).clip(0)).astype(np.int64)
    return (firsts.astype("M8[D]") + days).astype("M8[s]")
