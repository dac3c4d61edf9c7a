"""Read numbers as people write them, exactly, and refuse those that could be read two ways."""

import math
import re
import shlex
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtport._checks import Flags, Floats, Integers
from evtport._errors import InputError, warn
from evtport.io.tables.codes import NO_CODES, Codes
from evtport.io.tables.table import Table
from evtport.samples.flags import MISSING_WORDS

_CURRENCY_CODES = (
    "AED ARS AUD BDT BGN BRL CAD CDF CHF CLP CNY COP CZK DKK DZD EGP ETB EUR FRF GBP GHS GNF HKD "
    "HUF IDR ILS INR ISK JPY KES KRW KWD LBP LKR LYD MAD MGA MRU MUR MXN MYR NGN NOK NZD PEN PHP "
    "PKR PLN QAR RMB RON RSD RUB RWF SAR SEK SGD THB TND TRY TWD TZS UAH UGX USD VND XAF XOF XPF "
    "ZAR FCFA CFA"
)
_CURRENCY = (
    rf"(?:US|CA|AU?|NZ|HK|[CRS])?\$|[£¥\u20a0-\u20c0]|{_CURRENCY_CODES.replace(' ', '|')}"
    r"|DA|F CFA|kr\.?|zł|Kč|Fr\.|Rs\.?|euros?"
)
_UNIT = rf"{_CURRENCY}|F|DHs?|Dhs?|DT|Ft|lei|dinars?|dirhams?|dollars?|francs?"  # after a number
_ACCOUNTING_ZERO = re.compile(rf"({_CURRENCY}) *[-–]|[-–] *({_UNIT})")
_FRAME = re.compile(
    r"(?:(?P<above>>=?|≥)|(?P<below><=?|≤))? *"
    rf"(?P<open>\()?(?P<sign>[-+−])? *(?P<before>{_CURRENCY})?"
    r" *(?P<inner_sign>[-−(])?"
    rf"(?P<digits>[0-9.,][0-9.,' ]*?(?:[eE][-+]?[0-9]+)?) *(?P<after>{_UNIT}|(?<= )[A-Z]{{3,4}})?"
    r"(?P<close>\))? *(?P<plus>\+)?"
)
_SPACES_AND_QUOTES = str.maketrans(dict.fromkeys("\xa0\u202f\u2009\u2007", " ") | {"’": "'"})
_PLAIN = re.compile(r"-?(?:[0-9]+|0\.[0-9]+|[0-9]+\.(?:[0-9]{1,2}|[0-9]{4,}))")


def _digits_pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}([{group}' ])[0-9]{{3}}(?:\1[0-9]{{3}})*"
    return re.compile(rf"(?:(?:{whole})(?:[{mark}][0-9]+)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?")


_READINGS = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}


class Reading(NamedTuple):
    """A cell's value under each decimal mark; None where that mark cannot explain it."""

    point: float | None
    comma: float | None
    side: int = 0  # 1 if the true value lies above the number, and -1 if below
    currency: str = ""


def is_missing(cell: Any) -> bool:
    return cell.strip().casefold() in MISSING_WORDS if isinstance(cell, str) else pd.isna(cell)


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        return read_cell(cell) is not None
    return isinstance(cell, Real) and not math.isnan(cell)


def is_text(cell: Any) -> bool:
    return not (is_missing(cell) or is_number(cell))


def read_cell(text: str) -> Reading | None:
    if _PLAIN.fullmatch(text):
        return Reading(float(text), None if "." in text else float(text))
    text = text.translate(_SPACES_AND_QUOTES).strip().removeprefix("'")
    frame = _FRAME.fullmatch(text)
    if frame is None:
        zero = _ACCOUNTING_ZERO.fullmatch(text)
        return Reading(0.0, 0.0, 0, zero[1] or zero[2]) if zero else None
    signs = "".join(frame[part] or "" for part in ("open", "sign", "inner_sign"))
    if len(signs) > 1 or (signs == "(") != bool(frame["close"]):
        return None
    factor = 1 if signs in ("", "+") else -1
    digits = frame["digits"]
    point, comma = (
        factor * float(re.sub(f"[^-+0-9eE{mark}]", "", digits).replace(",", "."))
        if pattern.fullmatch(digits)
        else None
        for mark, pattern in _READINGS.items()
    )
    if point is None and comma is None:
        return None
    if frame["before"] in ("$", "£") and point is not None:  # a leading $ or £ goes with a point
        comma = comma if comma == point else None
    if frame["below"] and frame["plus"]:
        return None
    side = bool(frame["plus"] or frame["above"]) - bool(frame["below"])
    return Reading(point, comma, side, frame["before"] or frame["after"] or "")


def marks_shown(cells: Any) -> set[str]:
    """The decimal marks without which some cell could not be read."""
    readings = (read_cell(cell) for cell in cells if isinstance(cell, str))
    return {"," if r.point is None else "." for r in readings if r and None in (r.point, r.comma)}


def read_column(
    table: Table, column: int, decimal: str | None, codes: Codes = NO_CODES
) -> tuple[Floats, Flags]:
    """The numbers, NaN where missing, and which of them a + or > marks as censored."""
    values, sides = read_with_sides(table, column, decimal, codes)
    if (sides < 0).any():
        raise InputError(
            f"{table.where(int(sides.argmin()))}: {table.label(column)} holds a bound with <, and "
            "exact numbers are needed here; pass the cell's text to --zero or --missing"
        )
    return values, sides > 0


def read_with_sides(
    table: Table, column: int, decimal: str | None, codes: Codes, may_be_infinite: bool = False
) -> tuple[Floats, Integers]:
    """With the `side` of each number."""
    cells = table.use(column)
    if cells.dtype.kind == "M":
        raise InputError(f"{table.label(column)} holds dates, not numbers")
    marked = np.zeros(cells.size, dtype=np.int8)
    if cells.dtype.kind in "iuf":
        values = np.asarray(cells, dtype=np.float64)
    else:
        written = np.fromiter((not isinstance(cell, float) for cell in cells), bool, cells.size)
        values = np.where(written, np.nan, cells).astype(np.float64)
        rows = np.flatnonzero(written)
        values[rows], marked[rows] = _read_written(table, column, rows, decimal, codes)
    for code in (*codes.zero, *codes.missing, *table.declared):
        if (is_code := _equal_to(values, code)).any():
            values = np.where(is_code, 0 if code in codes.zero else np.nan, values)
            _mention_declared(table, column, code, codes)
    if not may_be_infinite and np.isinf(values).any():
        row = int(np.isinf(values).argmax())
        raise InputError(f"{table.where(row)}: {table.label(column)} holds an infinite value")
    return values, marked


def _equal_to(values: Floats, code: str) -> Flags:
    """Also where the file holds the code in single precision."""
    reading = read_cell(code)
    if reading is None or reading.side:
        return np.zeros(0, dtype=bool)
    value = reading.comma if reading.point is None else reading.point
    with np.errstate(over="ignore"):
        return (values == value) | (values == float(np.float32(value or 0)))


def _mention_declared(table: Table, column: int, code: str, codes: Codes) -> None:
    if code not in (*codes.zero, *codes.missing):
        warn(
            "missing",
            f"read {code} in {table.label(column)} as a missing value, as the file declares",
        )


def _read_written(
    table: Table, column: int, rows: Any, decimal: str | None, codes: Codes
) -> tuple[Floats, Integers]:
    positions, distinct = pd.factorize(table.columns[column][rows])

    def cite(entry: int) -> str:
        where = table.where(rows[(positions == entry).argmax()])
        return f'{where}: {table.label(column)} holds "{str(distinct[entry])[:60]}"'

    readings: list[Reading] = []
    for entry, cell in enumerate(distinct.tolist()):
        reading = read_cell(cell) if isinstance(cell, str) else None
        text = str(cell).strip()
        if (reading is None or reading.side) and text in (
            *codes.zero,
            *codes.missing,
            *table.declared,
        ):
            _mention_declared(table, column, text, codes)
            stands_for = 0.0 if text in codes.zero else math.nan
            reading = Reading(stands_for, stands_for)
            distinct[entry] = ""
        elif reading is None and text.casefold().lstrip("+-") in ("inf", "infinity"):
            reading = Reading(float(text), float(text))
        elif reading is None and is_text(cell):
            code = shlex.quote(text[:60])
            raise InputError(
                f"{cite(entry)}, which is not a number; pass --missing {code} if it means no "
                f"value, or --zero {code} if it is a trace"
            )
        if reading is None:
            value = math.nan if is_missing(cell) else float(cell)
            reading = Reading(value, value)
        readings.append(reading)
    currencies = {each.currency for each in readings} - {""}
    if len(currencies) > 1:
        raise InputError(f"{table.label(column)} mixes currencies: {', '.join(sorted(currencies))}")
    unknown = [code for code in currencies if not re.fullmatch(_UNIT, code)]
    bare = [
        entry
        for entry, each in enumerate(readings)
        if not (each.currency or is_missing(distinct[entry]))
    ]
    if unknown and bare:  # it could be a multiplier, such as MIO
        raise InputError(f"{cite(bare[0])}, while other cells end in {unknown[0]}")
    mark = decimal or _decimal_mark(table, readings, cite)
    values = [each.point if mark == "." else each.comma for each in readings]
    if None in values:
        raise InputError(
            f'{cite(values.index(None))}, which does not fit the decimal mark "{mark}"'
        )
    # An empty cell has position -1, and so takes the last entry.
    sides = np.array([*(each.side for each in readings), 0])
    return np.array([*values, math.nan])[positions], sides[positions]


def _decimal_mark(table: Table, readings: list[Reading], cite: Any) -> str:
    """From the column's own cells. Another column may follow another habit, or hold months."""
    only_point = sum(each.comma is None for each in readings)
    only_comma = sum(each.point is None for each in readings)
    if only_point or only_comma:
        return "." if only_point >= only_comma else ","
    known = [each for each in readings if not math.isnan(each.point or 0)]
    two_ways = [each for each in known if each.point != each.comma]
    if not two_ways:
        return "."
    example = two_ways[0]
    citation = cite(readings.index(example))
    all_like_1_point_234 = all(abs(each.point or 0) < abs(each.comma or 0) for each in two_ways)
    is_uniform = len(two_ways) == len(known) and not any(each.currency for each in known)
    if all_like_1_point_234 and is_uniform and table.separator != ";":
        warn(
            "reading",
            f"{citation}, read with a decimal point",
            'if points group thousands, pass --decimal ","',
        )
        return "."
    raise InputError(
        f"{citation}, which could be {example.point:g} or {example.comma:g}; "
        f'pass --decimal "." for {example.point:g} or --decimal "," for {example.comma:g}'
    )
