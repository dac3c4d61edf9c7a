"""Decide which column holds the values where the user has not said, and point out the others."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from evtport._checks import Floats
from evtport._errors import InputError, collected_warnings, warn
from evtport.io.roles import flag_columns
from evtport.io.tables import names
from evtport.io.tables.layout import counts_rows, is_year
from evtport.io.tables.numbers import is_number, is_text, read_column
from evtport.io.tables.table import HEAD, Table, as_text


def _is_numeric(table: Table, column: int) -> bool:
    head = table.head(column)
    return column not in table.faults and sum(map(is_number, head)) > sum(map(is_text, head)) / 2


def _head_numbers(table: Table, column: int) -> Floats:
    """NaN throughout, if they cannot be read."""
    head = Table(
        [""], [table.columns[column][:HEAD]], table.lines[:HEAD], separator=table.separator
    )
    try:
        with collected_warnings():
            return read_column(head, 0, None)[0]
    except InputError:
        return np.full(head.lines.size, np.nan)


def _is_label(table: Table, column: int) -> bool:
    name = table.key(column)
    head = table.head(column)
    if name in names.VALUE or (not name and column):
        return False
    cells = table.columns[column]
    is_constant = (
        len(table.names) > 2 and len(set(head)) == 1 < len(head) and (cells == head[0]).all()
    )
    return name in names.LABEL or bool(is_constant) or (len(head) > 2 and counts_rows(head))


def _is_calendar(cell: object) -> bool:
    """Such as 2020, 202001 or 20200131."""
    text = as_text(cell)
    return is_year(text[:4]) and bool(re.fullmatch(r"((0\d|1[0-2])([0-3]\d)?)?", text[4:]))


def _is_axis(table: Table, column: int) -> bool:
    """Whether its cells look like the times at which something else was measured."""
    steps = np.diff(_head_numbers(table, column))
    if steps.size < 2:
        return False
    is_even = steps[0] != 0 and np.allclose(steps, steps[0], rtol=0.05, atol=0)
    is_ordered = table.key(column) in names.TIME and ((steps >= 0).all() or (steps <= 0).all())
    return bool(is_even or is_ordered or all(map(_is_calendar, table.head(column))))


def measured_columns(table: Table, taken: Collection[int]) -> list[int]:
    """Those that could hold the values."""
    return [
        column
        for column in table.free_columns
        if column not in taken
        and (column in table.survs or _is_numeric(table, column))
        and not _is_label(table, column)
        and not flag_columns.is_flag(table, column)
    ]


def value_column(table: Table, taken: Collection[int]) -> int:
    free = [column for column in table.free_columns if column not in taken]
    measured = measured_columns(table, taken)
    plain = [column for column in free if table.key(column) in names.VALUE]
    # A plain name over text is a fault to report, unless the text is dates beside the numbers.
    if measured:
        plain = [column for column in plain if any(map(is_number, table.head(column)))]
    if len(plain) == 1 and set(measured) - {*plain} and not flag_columns.named_flags(table, plain):
        plain += [column for column in table.survs if column not in plain]
        if _is_axis(table, plain[0]):
            others = [column for column in measured if column != plain[0]]
            raise InputError(
                f"{table.label(plain[0])} looks like the time of each row, not its value; "
                f"pass --value with one of {table.listing([*others, plain[0]])}"
            )
    stops = [column for column in free if start_column(table, column) is not None]
    lone = [column for column in free if column in table.faults and not measured]
    numeric = [column for column in free if _is_numeric(table, column)]
    for candidates in (
        plain or stops or list(table.survs),
        measured,
        lone,
        numeric if len(free) == 1 else [],
    ):
        if len(candidates) == 1:
            return candidates[0]
    listing = table.listing(sorted({*measured, *plain}) or numeric or free)
    if not table.has_header and len(measured) == len(table.names):
        raise InputError(
            "the file has no header and several columns of numbers; pass --value all if every "
            f"number is a value. To read one column and leave the rest out, name one of {listing}"
        )
    raise InputError(f"which column holds the values? Pass --value with one of {listing}")


def start_column(table: Table, value: int) -> int | None:
    """The start that goes with a stop, as R's counting form has them."""
    starts = [column for column in table.free_columns if table.key(column) in names.START]
    is_pair = table.key(value) in names.STOP and len(starts) == 1
    return starts[0] if is_pair and all(_is_numeric(table, c) for c in (value, *starts)) else None


def limit_column(table: Table) -> int:
    plain = [column for column in table.free_columns if table.key(column) in names.LIMIT]
    if len(plain) != 1:
        raise InputError(
            f"which column holds the limits? Pass --limit with one of {table.listing()}"
        )
    return plain[0]


def telling_column(table: Table, unused: list[int], dates: Any, values: Floats) -> str | None:
    """The column with the fewest labels that leaves one value for each date, preferring words."""
    if dates is None:
        return None
    found = []
    for column in unused:
        positions, labels = pd.factorize(table.columns[column])
        if 1 < len(labels) <= values.size / 3:
            rows = pd.DataFrame({"label": positions, "date": dates.asi8, "value": values})
            if rows.drop_duplicates().duplicated(["label", "date"]).mean() < 0.002:
                found.append((len(labels), is_number(labels[0]), column))
    return table.spelling(min(found)[-1]) if found else None


def mention_unused(
    table: Table, chosen: dict[str, int], taken: Collection[int], was_named: bool, is_record: bool
) -> None:
    """Columns that would change the result, had they been asked for."""
    values = _head_numbers(table, chosen["value"])
    rivals = []
    measured = measured_columns(table, taken)
    for column in table.free_columns:
        if column in taken or not (column in measured or _is_numeric(table, column)):
            continue
        numbers = _head_numbers(table, column)
        name = table.spelling(column)
        is_measured = column in measured and column not in table.survs and not is_record
        if "entry" not in chosen and _looks_like_entry(
            table.key(column), numbers, values, is_measured
        ):
            warn(
                "column",
                f"{table.label(column)} looks like a deductible or an entry time, but is not used",
                f"pass --entry {name} if rows are in the data because their value exceeds it",
            )
        elif "counts" not in chosen and _looks_like_counts(
            table.key(column), numbers, values, is_measured
        ):
            warn(
                "column",
                f"{table.label(column)} looks like a count, but is not used",
                f"pass --counts {name} if each row stands for that many values",
            )
        elif not is_record and _looks_like_rates(table.key(column), numbers):
            warn(
                "column",
                f"{table.label(column)} looks like each row's own rate or weight, but every row "
                "counts the same here",
                f"if it is one, these results do not hold; the sum of {name} over the rows above "
                "a level is that level's rate",
            )
        elif column in measured:
            rivals.append(column)
    if rivals and not was_named:
        warn(
            "reading",
            f"read {table.label(chosen['value'])} as the values, and left out "
            f"{table.listing(rivals)}",
            "pass --value to choose",
        )


def _looks_like_entry(name: str, numbers: Floats, values: Floats, is_measured: bool) -> bool:
    """By its name; or by lying below every value, though not below all of them at once."""
    known = ~np.isnan(numbers + values)
    below = numbers[known]
    values = values[known]
    if not below.any():
        return False
    if names.ENTRY_HINT.search(name):
        return bool(np.mean(below < values) >= 0.95)
    is_below = is_measured and below.size >= 20 and (below < values).all()
    return bool(is_below and np.mean(values < below.max()) > 0.2)


def _looks_like_counts(name: str, numbers: Floats, values: Floats, is_measured: bool) -> bool:
    """Whole numbers; by their name, or by standing beside values that are listed once, in order."""
    counts = numbers[~np.isnan(numbers)]
    if not counts.size or counts.max() < 2 or counts.min() < 0 or (counts % 1).any():
        return False
    is_table = values.size > 5 and (np.diff(values) > 0).all() and counts[0] > 3 * counts[-1]
    return bool(names.COUNT_HINT.search(name) or (is_measured and is_table))


def _looks_like_rates(name: str, numbers: Floats) -> bool:
    """Small positive numbers that differ, under a name such as those of an event set."""
    rates = numbers[~np.isnan(numbers)]
    if not (rates.size and names.RATE_HINT.search(name)) or names.NO_RATE.search(name):
        return False
    return bool(rates.min() >= 0 and 0 < np.median(rates) < 1 and np.ptp(rates) > 0)
