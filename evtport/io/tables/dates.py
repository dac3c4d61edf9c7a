"""Read dates: from one column, or from several that hold their parts."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from evtport._checks import Floats
from evtport._errors import InputError, warn
from evtport.io.tables import names
from evtport.io.tables.numbers import is_missing, read_column
from evtport.io.tables.table import Table, as_text

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_NAMED = f"(?P<m>{'|'.join(_MONTHS)})[a-z]*\\.?"
_CLOCK = r"(?P<h>\d\d?)(?::(?P<i>\d\d)(?::(?P<s>\d\d(?:\.\d+)?))?)? ?(?P<half>[ap]m)?"
# A date belongs to its local day, whatever its offset from UTC.
_TIME = rf"(?:(?:t|,? +|:){_CLOCK} ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?)?"
_YEAR_LAST = re.compile(rf"(?P<d>\d\d?)[/.-](?P<m>\d\d?)[/.-](?P<y>\d{{4}}){_TIME}")
_WRITTEN = [
    re.compile(rf"(?P<y>\d{{4}})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?){_TIME}"),
    re.compile(r"(?P<y>\d{4})[-/](?P<m>\d\d?)"),
    _YEAR_LAST,
    re.compile(rf"(?:(?P<d>\d\d?)\.?[ /-]?)?{_NAMED}[ /-]?(?P<y>\d{{4}}){_TIME}"),
    re.compile(rf"{_NAMED} (?P<d>\d\d?),? (?P<y>\d{{4}}){_TIME}"),
]
_DIGITS = re.compile(
    r"(?P<y>\d{4})(?:(?P<m>\d\d)(?:(?P<d>\d\d)"
    r"(?:[t ]?(?P<h>\d\d)(?::?(?P<i>\d\d)(?P<s>\d\d)?)?)?)?)?"
    r"(?:\.0+)?"  # as a column of floats is written
)
_STAMP = re.compile(r"(18|19|20)\d\d(0[1-9]|1[0-2])[0-3]\d(\d\d){0,3}")
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")
_NO_DATE = (np.nan,) * 6
_LAST_YEAR = 2500
_LAST_SERIAL = 110_000  # a spreadsheet's day in the year 2201


def is_date(cell: Any) -> bool:
    """Written as one, so that it cannot be a number."""
    text = str(cell).strip().lower()
    return any(form.fullmatch(text) for form in _WRITTEN)


def date_columns(table: Table, taken: Collection[int]) -> list[int]:
    """The one column of dates; failing that, those of a year, month and day, or of years."""
    free = [column for column in table.free_columns if column not in taken]
    written = [column for column in free if all(map(is_date, table.head(column)[:5]))]
    named = [
        column
        for column in free
        if table.key(column) in names.DATE
        and all(re.fullmatch(r"\d{5,14}(\.\d+)?", as_text(x)) for x in table.head(column)[:5])
    ]
    if not (written or table.has_header) and 0 in free and len(free) > 1:
        named = [0] if all(_STAMP.fullmatch(as_text(x)) for x in table.head(0)) else []
    if found := written or named:
        clock = [
            c for c in free if c == found[0] + 1 and re.match(r"\d\d?:\d\d", str(table.head(c)[0]))
        ]
        has_clock = bool(clock) and all(":" in str(cell) for cell in table.head(clock[0]))
        return found + clock * has_clock if len(found) == 1 else []
    parts: list[int] = []
    for spellings in names.DATE_PARTS:
        matches = [c for c in free if c not in parts and table.key(c).lstrip("#") in spellings]
        if not matches or (len(matches) > 1 and not parts):
            break
        parts.append(matches[0])
    return parts


def read_dates(table: Table, columns: Sequence[int]) -> Any:
    """Several columns are a date and its time, or else the year, month, day, hour and so on."""
    if len(columns) == 1:
        return _of_one_column(table, columns[0])
    if len(columns) == 2 and not re.fullmatch(r"\d{1,4}", as_text(table.head(columns[0])[0])):
        return _of_one_column(table, columns[0]) + _times_of_day(table, columns[1])
    if len(columns) > 6:
        raise InputError("a date has at most six parts, from the year to the second")
    parts = [_part(table, column, place) for place, column in enumerate(columns)]
    dates = _composed(*parts, *(1, 1, 1, 0, 0, 0)[len(parts) :])
    if (is_bad := np.isnat(dates) | (parts[0] < 100)).any():
        row = int(is_bad.argmax())
        shown = ", ".join(as_text(table.columns[column][row]) for column in columns)
        raise InputError(
            f"{table.where(row)}: {table.listing(columns)} hold {shown}, which is no date; name "
            "the columns in the order year, month, day, hour, with the year in four digits"
        )
    return pd.DatetimeIndex(dates)


def _part(table: Table, column: int, place: int) -> Floats:
    if place == 1 and str(table.head(column)[0])[:3].lower() in _MONTHS:
        months = {name: number for number, name in enumerate(_MONTHS, 1)}
        return pd.Series(table.use(column)).str[:3].str.lower().map(months).to_numpy(float)
    return read_column(table, column, None)[0]


def _times_of_day(table: Table, column: int) -> Any:
    positions, cells = pd.factorize(table.use(column), use_na_sentinel=False)
    found = [re.fullmatch(_CLOCK, as_text(cell).lower()) for cell in cells.tolist()]
    seconds = np.array([_clock(x.groupdict()) if x else _NO_DATE[:3] for x in found]) @ [
        3600,
        60,
        1,
    ]
    _check_read(table, column, positions, cells, ~(seconds <= 86_400), "a time such as 14:30")
    return (1000 * seconds).astype("m8[ms]")[positions]


def _of_one_column(table: Table, column: int) -> Any:
    if (cells := table.use(column)).dtype.kind == "M" and not pd.isna(cells).any():
        return pd.DatetimeIndex(cells)
    positions, cells = pd.factorize(cells, use_na_sentinel=False)
    texts = ["" if is_missing(cell) else as_text(cell) for cell in cells.tolist()]
    dates = _iso(texts)
    if dates is None:
        dates = _serial(table, column, texts)
    if dates is None:
        dates = _composed(*_parsed(table, column, [text.lower() for text in texts]).T)
    _check_read(
        table, column, positions, texts, np.isnat(dates), "a date such as 2024-01-31 or a year"
    )
    return pd.DatetimeIndex(dates[positions])


def _check_read(
    table: Table, column: int, positions: Any, cells: Any, is_bad: Any, wanted: str
) -> None:
    if is_bad.any():
        row = int(is_bad[positions].argmax())
        raise InputError(
            f'{table.where(row)}: {table.label(column)} holds "{cells[positions[row]]}", which is '
            f"not {wanted}"
        )


def _iso(texts: list[str]) -> Any:
    """The usual case, which needs no look at each cell."""
    if all(map(_ISO.fullmatch, texts[:5])) and len(set(map(len, texts))) == 1:
        with suppress(ValueError):
            return np.array(texts, dtype="M8[ms]")
    return None


def _serial(table: Table, column: int, texts: list[str]) -> Any:
    """A spreadsheet counts days from the end of 1899."""
    try:
        days = np.array(texts, dtype=np.float64)
    except ValueError:
        return None
    if not (days.min() > 0 and _LAST_YEAR < days.max() < _LAST_SERIAL):
        return None
    dates = np.datetime64("1899-12-30", "ms") + (86_400 * days).round().astype("m8[s]")
    first = dates.min().astype("M8[D]")
    warn(
        "reading",
        f"read {table.label(column)} as a spreadsheet's serial dates, which start on {first}",
    )
    return dates


def _parsed(table: Table, column: int, texts: list[str]) -> Floats:
    """Six parts for each date. With the year last, some day above 12 must show the order."""
    parts = np.full((len(texts), 6), np.nan)
    is_year_last = np.zeros(len(texts), dtype=bool)
    for row, text in enumerate(texts):
        if found := next(filter(None, (x.fullmatch(text) for x in (*_WRITTEN, _DIGITS))), None):
            given = found.groupdict()
            is_year_last[row] = found.re is _YEAR_LAST
            month = _MONTHS.index(given["m"]) + 1 if given["m"] in _MONTHS else given["m"]
            parts[row] = int(given["y"]), int(month or 1), int(given.get("d") or 1), *_clock(given)
    if is_year_last.any():
        month_first, day_first = parts[is_year_last, 1:3].max(axis=0) > 12
        if day_first == month_first:
            raise InputError(
                f'{table.label(column)}: dates such as "{texts[is_year_last.argmax()]}" do not '
                "show whether the day or the month leads; write them as 2024-01-31"
            )
        if month_first:
            parts[is_year_last, 1:3] = parts[is_year_last, 2:0:-1]
    return parts


def _clock(given: dict[str, Any]) -> tuple[float, float, float]:
    hour, minute, second = (float(given.get(part) or 0) for part in "his")
    return hour % 12 + 12 * (given["half"] == "pm") if given.get("half") else hour, minute, second


def _composed(year: Any, month: Any, day: Any, hour: Any, minute: Any, second: Any) -> Any:
    """NaT where these make no date. NumPy's dates, unlike older pandas', go back before 1677."""
    is_valid = (
        (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    )
    is_valid &= (year % 1 + month % 1 + day % 1 == 0) & (hour >= 0) & (hour <= 24)
    is_valid &= (minute >= 0) & (minute < 60) & (second >= 0) & (second < 61)
    months = np.where(is_valid, 12 * (year - 1970) + month - 1, 0).astype(np.int64).astype("M8[M]")
    days = months + np.where(is_valid, day - 1, 0).astype("m8[D]")
    clock = np.where(is_valid, 1000 * (3600 * hour + 60 * minute + second), 0).astype("m8[ms]")
    return np.where(is_valid & (days < months + 1), days + clock, np.datetime64("NaT", "ms"))
