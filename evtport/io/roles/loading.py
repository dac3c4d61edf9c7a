"""From a file to its rows: the one reader behind `read_sample`, `read_series` and the commands."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from evtport._checks import Flags, Floats, real_number
from evtport._errors import InputError, announce, collected_warnings, warn
from evtport._text import listed
from evtport.io.formats.source import read_table
from evtport.io.formats.unpacking import Source
from evtport.io.roles import columns, flag_columns
from evtport.io.roles.bounds import read_values
from evtport.io.roles.request import Request, choose_columns, means_all, unasked_flags
from evtport.io.tables import dates, names, totals
from evtport.io.tables.numbers import is_missing, is_number, read_column
from evtport.io.tables.table import HEAD, Table, as_text
from evtport.samples.arrays import checked_counts
from evtport.samples.codes import code_warnings
from evtport.samples.flags import Role, decode_events
from evtport.samples.loaded import TERM, Loaded

_MOST_BELOW_ENTRY = 0.05


def load(source: Source, request: Request) -> Loaded:
    table = read_table(source, request.form)
    if not request.keep_totals:
        table = totals.without_foot(table)
    if means_all(table, request):
        return _pooled(table, request)
    chosen = choose_columns(table, request)
    table, values, marked, low = _values(table, chosen, request)
    chosen |= unasked_flags(table, chosen, request)
    _mention_unused(table, chosen, request)
    parts = _parts(table, chosen, request, values, marked)
    if low is not None:
        if (clash := (low < values) & (parts["event"] == 0)).any():
            raise InputError(
                f"{table.where(int(clash.argmax()))}: the value lies below its bound, but its flag "
                "says that it lies above; leave the flags out with --complete"
            )
        parts["low"] = low
    dropped = _leave_out_rows(table, chosen, request, parts)
    used = {name: table.names[column] or str(column + 1) for name, column in chosen.items()}
    dated = [column for role, column in chosen.items() if role.startswith("date")]
    if dated:
        used["date"] = ",".join(used.pop(role) for role in chosen if role.startswith("date"))
    if "low" in used:
        used["high"] = used["value"]
    elif marked.any() and "censored" not in used:
        used.setdefault("event", "no + after a value")
    unused = [column for column in table.free_columns if column not in chosen.values()]
    data = Loaded(parts, used, list(map(table.spelling, unused)), dropped, request.start)
    if "counts" in parts:
        if dated:
            raise InputError(
                "a dated series has one value for each date; leave out --counts or --date"
            )
        return replace(data, parts=_repeated(parts, table.label(chosen["counts"])))
    if request.keep_gaps and len(table.names) == 1:
        return replace(data, parts={x: _with_empty_lines(table, part) for x, part in parts.items()})
    index = dates.read_dates(table, dated) if dated else None
    own = cache(partial(_own_dates, table, chosen["value"]))
    telling = cache(partial(columns.telling_column, table, unused, index, parts["value"]))
    return replace(
        data,
        dates=index,
        unasked_dates=own,
        unasked_date_names=partial(_own_date_names, table, chosen["value"]),
        telling_column=telling,
        is_told=not request.keep_gaps,
    )


def _own_date_names(table: Table, value: int) -> list[str]:
    return [table.names[x] or str(x + 1) for x in dates.date_columns(table, [value])]


def _own_dates(table: Table, value: int) -> Any:
    with suppress(InputError), collected_warnings():
        found = dates.date_columns(table, [value])
        return dates.read_dates(table, found) if found else None
    return None


def _mention_unused(table: Table, chosen: dict[str, int], request: Request) -> None:
    """In a regular record, other columns are other measurements, or their codes."""
    head = table.keeping(np.arange(table.lines.size) < HEAD) if table.lines.size > HEAD else table
    index = _own_dates(head, chosen["value"]) if len(table.names) > 2 else None
    waits = np.diff(np.unique([] if index is None else index.asi8))
    is_record = waits.size > 3 and np.mean(abs(waits / np.median(waits) - 1) < 0.11) > 0.7
    taken = [*chosen.values(), *dates.date_columns(head, chosen.values()) * (index is not None)]
    if not request.complete:
        has_flags = bool({"event", "censored"} & chosen.keys())
        flag_columns.mention_unused_flags(table, taken, has_flags, is_record)
    columns.mention_unused(table, chosen, taken, request.value is not None, is_record)


def _parts(
    table: Table, chosen: dict[str, int], request: Request, values: Floats, marked: Flags
) -> dict[str, Any]:
    flags: Role = "censored" if "censored" in chosen else "event"
    parts: dict[str, Any] = {"value": values}
    parts["event"] = _events(table, chosen.get(flags), flags, marked, request)
    for role, column in chosen.items():
        if role == "by":
            parts["by"] = _categories(table, column)
        elif role.startswith(TERM):
            parts[role] = _term(
                table, column, request, role.removeprefix(TERM) in request.categories
            )
        elif role.startswith(("entry", "counts", "exposure", "limit", "covariate")):
            parts[role] = read_column(table, column, request.decimal, request.codes)[0]
    return parts


def _categories(table: Table, column: int, missing: Collection[str] = ()) -> pd.Categorical:
    positions, cells = pd.factorize(table.use(column))
    labels = [
        None if is_missing(x) or as_text(x) in missing else as_text(x) for x in cells.tolist()
    ]
    return pd.Categorical([*labels, None])[positions]


def _term(table: Table, column: int, request: Request, is_label: bool) -> Any:
    """Categories if most cells are text; else numbers, among which a stray word is an error.

    Labels such as 1.1 and 1.10 stay text too, where as numbers they would merge.
    """
    cells = table.use(column)
    if cells.dtype.kind in "Ob":
        known = [cell for cell in cells[:HEAD].tolist() if not is_missing(cell)]
        if cells.dtype.kind == "b" or 2 * sum(map(is_number, known)) < len(known):
            return _categories(table, column, request.codes.missing)
    numbers = read_column(table, column, request.decimal, request.codes)[0]
    if is_label and cells.dtype.kind == "O":
        labels = _categories(table, column, request.codes.missing)
        is_known = ~np.isnan(numbers)
        if labels[is_known].unique().size > np.unique(numbers[is_known]).size:
            return labels
    return numbers


def _leave_out_rows(
    table: Table, chosen: dict[str, int], request: Request, parts: dict[str, Any]
) -> int:
    """Their values become NaN. Returns their number."""
    values = parts["value"]
    # One row of a year is enough to give its exposure.
    missing = np.logical_or.reduce([pd.isna(x) for role, x in parts.items() if role != "exposure"])
    is_empty_year = np.isnan(values) & request.lists_years
    _report_missing(table, missing & ~is_empty_year, request.keep_gaps)
    if "entry" in parts:
        missing |= _at_or_below_entry(table, chosen["entry"], ~missing & (values <= parts["entry"]))
    if missing.any():
        parts["value"] = np.where(missing, np.nan, values)
        values = values[~missing]
    is_event = parts["event"][~missing] == 1
    if "low" in parts:
        is_event &= parts["low"][~missing] == values
    announce(code_warnings(values if is_event.all() else values[is_event]))
    if request.start is not None:
        _check_start(values, real_number("--start", request.start))
        if "entry" in parts:
            parts["entry"] = np.maximum(parts["entry"], request.start)
    return int(np.count_nonzero(missing & ~is_empty_year))


def _repeated(parts: dict[str, Any], label: str) -> dict[str, Any]:
    known = ~np.isnan(parts["value"])
    repeats = np.zeros(parts["value"].size, dtype=np.intp)
    repeats[known] = checked_counts(label, parts["counts"][known])
    return {role: part.repeat(repeats) for role, part in parts.items() if role != "counts"}


def _values(
    table: Table, chosen: dict[str, int], request: Request
) -> tuple[Table, Floats, Flags, Floats | None]:
    """The table without its totals, and its `read_values`."""
    values, marked, low = read_values(table, chosen, request)
    if request.keep_totals or "low" in chosen:
        return table, values, marked, low
    if not (found := totals.summary_rows(table, chosen["value"], values)).any():
        return table, values, marked, low
    return (
        table.keeping(~found),
        values[~found],
        marked[~found],
        None if low is None else low[~found],
    )


def _pooled(table: Table, request: Request) -> Loaded:
    """Every column of measurements, row by row. An empty cell is no value."""
    if (
        request.named.keys() - {"value"}
        or request.limit == ""
        or request.covariate
        or request.terms
        or request.start is not None
    ):
        raise InputError("--value all takes no other column; leave their options out")
    chosen = columns.measured_columns(table, ()) if table.has_header else table.free_columns
    if not chosen:
        raise InputError("the file has no column of measurements")
    if table.has_header:
        table = _values(table, {"value": chosen[0]}, request)[0]
        chosen = [
            c for c in chosen if request.keep_totals or not names.SUMMARY.fullmatch(table.key(c))
        ]
    parts = zip(
        *(read_column(table, column, request.decimal, request.codes) for column in chosen),
        strict=True,
    )
    values, marked = (np.column_stack(part).ravel() for part in parts)
    known = ~np.isnan(values)
    if not known.any():
        raise InputError("the file has no values")
    if gaps := np.count_nonzero(~known[: np.flatnonzero(known)[-1]]):
        warn("missing", f"left out {gaps} cells for a missing value")
    announce(code_warnings(values[known]))
    unused = [table.spelling(column) for column in table.free_columns if column not in chosen]
    return Loaded(
        {"value": values, "event": request.complete | ~marked},
        {"value": table.listing(chosen)},
        unused,
        int(gaps),
    )


def _with_empty_lines(table: Table, values: Floats) -> Floats:
    places = table.lines - table.lines[0]
    series = np.full(places[-1] + 1, np.nan)
    series[places] = values
    return series


def _at_or_below_entry(table: Table, column: int, rows: Flags) -> Flags:
    """R's Surv drops such rows. Many of them mean that this is no column of entries."""
    if rows.any():
        count = f"{rows.sum()} of {rows.size} rows"
        cause = f"the value does not exceed {table.label(column)} ({_places(table, rows)})"
        if rows.mean() > _MOST_BELOW_ENTRY:
            raise InputError(f"in {count} {cause}; if the values are net of it, add it to them")
        warn("missing", f"left out {count}, in which {cause}")
    return rows


def _check_start(values: Floats, start: float) -> None:
    below = np.count_nonzero(values <= start)
    if below == values.size:
        raise InputError(f"no value exceeds the start, {start:g}")
    if below:
        warn("missing", f"left out {below} rows that do not exceed the start, {start:.10g}")


def _places(table: Table, rows: Flags) -> str:
    lines = [str(line) for line in table.lines[rows][:6]]
    return f"{table.unit} {listed(lines, 5)}"


def _events(
    table: Table, column: int | None, role: Role, marked: Flags, request: Request
) -> Floats:
    """`marked` are the values written with a + or >."""
    if column is None:
        events = (request.complete | ~marked).astype(np.float32)
    else:
        events = decode_events(
            table.use(column),
            role,
            name=table.label(column),
            remedy=f"pass --event {table.spelling(column)} --event-value CODE, with the code of "
            "the values that are observed in full and not censored",
            event_value=request.event_value,
            surv_coding=request.surv_coding,
            where=table.where,
        )
        _check_blank_flags(table, column, role, events)
    if (clash := marked & (events == 1)).any():
        raise InputError(
            f"{table.where(int(clash.argmax()))}: a + or > marks the value as censored, "
            f"but {'--complete' if column is None else table.label(column)} says it is not"
        )
    return events


def _check_blank_flags(table: Table, column: int, role: Role, events: Floats) -> None:
    """Beside one code alone, an empty cell can be missing or can mean the opposite."""
    blank = np.isnan(events)
    if not blank.any() or len(codes := np.unique(events[~blank])) != 1:
        return
    mark = as_text(table.columns[column][int(blank.argmin())])
    warning = f"{table.label(column)} holds {mark} or nothing"
    if not codes[0] or role != "event":
        warn(
            "flags",
            f"{warning}, and empty counts as missing",
            "fill it in if it means the opposite",
        )
        return
    remedy = f"pass --event {table.spelling(column)} --event-value {mark} if empty means censored"
    if blank.sum() > max(1, blank.size / 20):
        raise InputError(f"{warning}; {remedy}, or --complete if no value is")
    warn("flags", f"{warning}, and empty counts as missing", f"{remedy}")


def _report_missing(table: Table, missing: Flags, as_gaps: bool) -> None:
    if missing.all():
        raise InputError("no row of the file has all the values needed")
    if missing.any() and not as_gaps:
        places = _places(table, missing)
        warn(
            "missing",
            f"left out {missing.sum()} of {missing.size} rows for a missing value ({places})",
        )
