"""From a file to a sample: the one reader behind `read_sample` and every command."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from evtport._checks import Flags, Floats, real_number
from evtport._errors import InputError, warn
from evtport.io.formats.source import read_table
from evtport.io.formats.unpacking import Source
from evtport.io.roles import columns, flag_columns
from evtport.io.roles.request import Column, Request, choose_columns, means_all, unasked_flags
from evtport.io.tables import dates, names, totals
from evtport.io.tables.numbers import is_missing, read_column
from evtport.io.tables.table import Cells, Table, as_text
from evtport.samples.arrays import checked_counts
from evtport.samples.flags import Role, decode_events
from evtport.samples.sample import Sample, unchecked_sample

_MOST_BELOW_ENTRY = 0.05


@dataclass(frozen=True, eq=False)
class Loaded:
    """`series` and `dates` have every row of the file; the others have those of `sample`."""

    sample: Sample
    series: Floats
    columns: dict[str, str]
    unused: list[str] = field(default_factory=list)
    limits: Floats | None = None
    dates: Any = None
    groups: Cells | None = None
    covariates: pd.DataFrame | None = None
    unasked_dates: Callable[[], Any] | None = None  # reads the file's own dates, if it has some

    def dated_series(self) -> pd.Series | None:
        """By the dates asked for, or else by the file's own if they can be read."""
        index = self.dates
        if index is None and self.unasked_dates is not None:
            with suppress(InputError):
                index = self.unasked_dates()
        return None if index is None else pd.Series(self.series, index)


def read_sample(
    source: Source,
    *,
    value: Column = None,
    event: Column = None,
    censored: Column = None,
    event_value: Any = None,
    complete: bool = False,
    entry: Column = None,
    counts: Column = None,
    sheet: str | int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    keep_totals: bool = False,
) -> Sample:
    """Read a sample from a text file, a workbook, or a file of R, Stata, SPSS, SAS or Parquet.

    Whatever is left out or assumed is reported as an `EvtportWarning`. Messages name options as
    the commands spell them: ``--event-value`` is `event_value` here.

    Parameters
    ----------
    source : path or file object
        "-" is standard input.
    value : str or int, optional
        The column of values, by name in any letter case or by position from 1. "all" pools
        every column of measurements.
    event, censored : str or int, optional
        The column of flags, which is true for an event or true for a censored value.
        Columns are picked unasked only where their names leave no doubt.
    event_value : optional
        The code that marks an event, such as "D". Every other code is then censored.
    complete : bool
        Ignore any column of flags.
    entry, counts : str or int, optional
        The columns for these arguments of `Sample`. An entry of "none" ignores the start that
        comes with a stop.
    sheet : str or int, optional
        The sheet of a workbook, the object in an .RData file, or the file in a zip.
    separator : {",", ";", "|", "tab", "space", "none"}, optional
    decimal : {".", ","}, optional
        For files that leave these in doubt.
    header : bool, optional
        Whether a top row that could be data holds the names of the columns.
    keep_totals : bool
        Keep rows that look like totals.

    Returns
    -------
    Sample

    Raises
    ------
    InputError
        If the file cannot be read, or could be read in more than one way.

    Examples
    --------
    >>> import io, evtport as evt
    >>> evt.read_sample(io.StringIO("temps;censuré\\n1 200,5;non\\n87,25;oui\\n")).values
    array([1200.5 ,   87.25])
    """
    options = dict(locals())
    return load(options.pop("source"), Request(**options)).sample


def load(source: Source, request: Request) -> Loaded:
    table = read_table(source, request.form)
    if not request.keep_totals:
        table = totals.without_foot(table)
    if means_all(table, request):
        return _pooled(table, request)
    chosen = choose_columns(table, request)
    table, values, marked = _values(table, chosen["value"], request)
    chosen |= unasked_flags(table, chosen, request)
    role: Role = "censored" if "censored" in chosen else "event"
    if not request.complete:
        flag_columns.mention_unused_flags(table, chosen.values(), role in chosen)
    columns.mention_unused(table, chosen, chosen.values(), request.value is not None)
    parts = {"value": values, "event": _events(table, chosen.get(role), role, marked, request)}
    for name in chosen.keys() - {"value", "event", "censored", "date", "by"}:
        parts[name] = read_column(table, chosen[name], request.decimal)[0]
    if "date" in chosen and "counts" in chosen:
        raise InputError("a dated series has one value for each date; leave out --counts or --date")
    if "by" in chosen:
        labels = table.use(chosen["by"]).tolist()
        parts["by"] = np.array(
            [None if is_missing(x) else as_text(x) for x in labels], dtype=object
        )
    missing = np.logical_or.reduce([pd.isna(part) for part in parts.values()])
    _report_missing(table, missing, request.keep_gaps)
    if "entry" in parts:
        missing |= _at_or_below_entry(table, chosen["entry"], ~missing & (values <= parts["entry"]))
    dropped = int(np.count_nonzero(missing))
    if request.start is not None:
        missing |= _at_or_below_start(values, request.start, missing)
        if "entry" in parts:
            parts["entry"] = np.maximum(parts["entry"], request.start)
    if missing.any():
        parts = {name: part[~missing] for name, part in parts.items()}
        values = np.where(missing, np.nan, values)
    if "counts" in parts:
        repeats = checked_counts(table.label(chosen["counts"]), parts.pop("counts"))
        parts = {name: part.repeat(repeats) for name, part in parts.items()}
    sample = unchecked_sample(parts["value"], parts["event"] == 1, dropped, parts.get("entry"))
    used = {name: table.names[column] or str(column + 1) for name, column in chosen.items()}
    if marked.any():
        used.setdefault(role, "+ after a value" if role == "censored" else "no + after a value")
    covariates = {used[name]: parts[name] for name in chosen if name.startswith("covariate")}
    dated = None if "counts" in chosen else dates.date_column(table, [chosen["value"]])
    return Loaded(
        sample,
        _with_empty_lines(table, values) if request.keep_gaps else values,
        used,
        [table.spelling(column) for column in table.free_columns if column not in chosen.values()],
        parts.get("limit"),
        dates.read_dates(table, chosen["date"]) if "date" in chosen else None,
        parts.get("by"),
        pd.DataFrame(covariates) if covariates else None,
        None if dated is None else partial(dates.read_dates, table, dated),
    )


def _values(table: Table, column: int, request: Request) -> tuple[Table, Floats, Flags]:
    """The table without its totals, its values, and which of these are marked as censored."""
    values, marked = read_column(table, column, request.decimal)
    if request.keep_totals or not (found := totals.summary_rows(table, column, values)).any():
        return table, values, marked
    return table.keeping(~found), values[~found], marked[~found]


def _pooled(table: Table, request: Request) -> Loaded:
    """Every column of measurements, row by row. An empty cell is no value."""
    if (
        request.named.keys() - {"value"}
        or request.limit == ""
        or request.covariate
        or request.start is not None
    ):
        raise InputError("--value all takes no other column; leave their options out")
    chosen = columns.measured_columns(table, ()) if table.has_header else table.free_columns
    if not chosen:
        raise InputError("the file has no column of measurements")
    if table.has_header:
        table = _values(table, chosen[0], request)[0]
        chosen = [
            c for c in chosen if request.keep_totals or not names.SUMMARY.fullmatch(table.key(c))
        ]
    parts = zip(*(read_column(table, column, request.decimal) for column in chosen), strict=True)
    values, marked = (np.column_stack(part).ravel() for part in parts)
    known = ~np.isnan(values)
    if not known.any():
        raise InputError("the file has no values")
    if gaps := np.count_nonzero(~known[: np.flatnonzero(known)[-1]]):
        warn(f"left out {gaps} cells for a missing value")
    sample = unchecked_sample(values[known], request.complete | ~marked[known], int(gaps))
    unused = [table.spelling(column) for column in table.free_columns if column not in chosen]
    return Loaded(sample, values, {"value": table.listing(chosen)}, unused)


def _with_empty_lines(table: Table, values: Floats) -> Floats:
    if len(table.names) > 1:
        return values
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
        warn(f"left out {count}, in which {cause}")
    return rows


def _at_or_below_start(values: Floats, start: float, missing: Flags) -> Flags:
    rows = ~missing & (values <= real_number("--start", start))
    if (rows | missing).all():
        raise InputError(f"no value exceeds the start, {start:g}")
    if rows.any():
        warn(f"left out {rows.sum()} rows that do not exceed the start, {start:.10g}")
    return rows


def _places(table: Table, rows: Flags) -> str:
    more = ", ..." * int(rows.sum() > 5)
    return f"{table.unit} {', '.join(map(str, table.lines[rows][:5]))}{more}"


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
        warn(f"{warning}, and empty counts as missing; fill it in if it means the opposite")
        return
    remedy = f"pass --event {table.spelling(column)} --event-value {mark} if empty means censored"
    if blank.sum() > max(1, blank.size / 20):
        raise InputError(f"{warning}; {remedy}, or --complete if no value is")
    warn(f"{warning}, and empty counts as missing; {remedy}")


def _report_missing(table: Table, missing: Flags, as_gaps: bool) -> None:
    if missing.all():
        raise InputError("no row of the file has all the values needed")
    if missing.any() and not as_gaps:
        places = _places(table, missing)
        warn(f"left out {missing.sum()} of {missing.size} rows for a missing value ({places})")
