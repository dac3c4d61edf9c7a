"""From a file to a sample: the one reader behind `read_sample` and every command."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from evtport._checks import Flags, Floats, one_of
from evtport._errors import InputError, warn
from evtport.io import columns, names, totals
from evtport.io.dates import read_dates
from evtport.io.numbers import read_column
from evtport.io.source import Format, Source, read_table
from evtport.io.table import Table
from evtport.samples.flags import Role, decode_events
from evtport.samples.sample import Sample, unchecked_sample

Column = str | int | None


@dataclass(frozen=True)
class Request:
    """What the user asked for; see `read_sample`. An empty `limit` asks to find that column."""

    value: Column = None
    event: Column = None
    censored: Column = None
    event_value: Any = None
    complete: bool = False
    sheet: str | int | None = None
    separator: str | None = None
    decimal: str | None = None
    keep_totals: bool = False
    limit: Column = None
    date: Column = None
    surv_coding: bool = True  # whether an event column may hold 1 and 2
    keep_gaps: bool = False  # for a series, in which an empty line is a missing value


@dataclass(frozen=True, eq=False)
class Loaded:
    """`series` has every row's value, NaN where the row is missing from `sample`."""

    sample: Sample
    series: Floats
    columns: dict[str, str] = field(default_factory=dict)
    limits: Floats | None = None
    dates: Any = None


def read_sample(
    source: Source,
    *,
    value: Column = None,
    event: Column = None,
    censored: Column = None,
    event_value: Any = None,
    complete: bool = False,
    sheet: str | int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    keep_totals: bool = False,
) -> Sample:
    """Read a sample from a text file, an .xlsx workbook, or an .rds or .RData file.

    Whatever is left out or assumed is reported as an `EvtportWarning`. Messages name options as
    the commands spell them: ``--event-value`` is `event_value` here.

    Parameters
    ----------
    source : path or file object
        "-" is standard input.
    value : str or int, optional
        The column of values, by name in any letter case or by position from 1.
    event, censored : str or int, optional
        The column of flags, which is true for an event or true for a censored value.
        Columns are picked unasked only where their names leave no doubt.
    event_value : optional
        The code that marks an event, such as "D". Every other code is then censored.
    complete : bool
        Ignore any column of flags.
    sheet : str or int, optional
        The sheet of a workbook, or the object in an .RData file.
    separator : {",", ";", "|", "tab", "space", "none"}, optional
    decimal : {".", ","}, optional
        For files that leave these in doubt.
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
    request = Request(
        value, event, censored, event_value, complete, sheet, separator, decimal, keep_totals
    )
    return load(source, request).sample


def load(source: Source, request: Request) -> Loaded:
    _check(request)
    asked = (request.value, request.event, request.censored, request.limit, request.date)
    wanted = tuple(str(name) for name in asked if name)
    table = read_table(source, Format(request.sheet, request.separator, request.decimal, wanted))
    if not request.keep_totals:
        table = totals.without_foot(table)
    chosen = _choose_columns(table, request)
    values, marked = read_column(table, chosen["value"], request.decimal)
    if not request.keep_totals:
        kept = ~totals.sums(table, values)
        if not kept.all():
            table, values, marked = table.keeping(kept), values[kept], marked[kept]
    if not ({"event", "censored"} & chosen.keys() or request.complete):
        chosen |= _unasked_flags(table, chosen, request)
    role: Role = "censored" if "censored" in chosen else "event"
    if not request.complete:
        columns.mention_unused_flags(table, chosen.values(), role in chosen)
    events = _events(table, chosen.get(role), role, marked, request)
    limits = read_column(table, chosen["limit"], request.decimal)[0] if "limit" in chosen else None
    missing = np.isnan(values) | np.isnan(events) | (False if limits is None else np.isnan(limits))
    _report_missing(table, missing, request.keep_gaps)
    rows = ~missing if missing.any() else slice(None)
    sample = unchecked_sample(values[rows], events[rows] == 1, int(np.count_nonzero(missing)))
    if sample.n_dropped:
        values = np.where(missing, np.nan, values)
    dates = read_dates(table, chosen["date"]) if "date" in chosen else None
    if request.keep_gaps and dates is None and len(table.names) == 1:
        places = table.lines - table.lines[0]
        values, written = np.full(places[-1] + 1, np.nan), values
        values[places] = written
    used = {name: table.names[column] or str(column + 1) for name, column in chosen.items()}
    if marked.any():
        used.setdefault(role, "+ after a value" if role == "censored" else "no + after a value")
    return Loaded(sample, values, used, None if limits is None else limits[rows], dates)


def _check(request: Request) -> None:
    if (request.event is not None) + (request.censored is not None) + request.complete > 1:
        raise InputError("give just one of --event, --censored and --complete")
    if request.event_value is not None and (request.censored is not None or request.complete):
        raise InputError("--event-value goes with --event")
    if request.decimal is not None:
        one_of("decimal", request.decimal, (".", ","))


def _choose_columns(table: Table, request: Request) -> dict[str, int]:
    chosen = {
        role: table.find(name)
        for role in ("value", "event", "censored", "limit", "date")
        if (name := getattr(request, role)) not in (None, "")
    }
    if request.limit == "":
        chosen["limit"] = columns.limit_column(table)
    if "value" not in chosen:
        chosen = {"value": columns.value_column(table, chosen.values())} | chosen
    if len(set(chosen.values())) < len(chosen):
        raise InputError(f"one column cannot serve twice, among {' and '.join(chosen)}")
    return chosen


def _unasked_flags(table: Table, chosen: dict[str, int], request: Request) -> dict[str, int]:
    found = columns.flag_column(table, chosen.values())
    if request.event_value is not None and (found is None or found[0] != "event"):
        raise InputError(f"--event-value needs --event, with one of {table.listing()}")
    if found is None:
        return {}
    role, column = found
    if names.key(table.names[column]) in names.STATUS and request.event_value is None:
        warn(
            f"{table.label(column)} is read as an event flag; pass --censored if it is the opposite"
        )
    return {role: column}


def _events(
    table: Table, column: int | None, role: Role, marked: Flags, request: Request
) -> Floats:
    """`marked` are the values written with a +."""
    if column is None:
        events = (request.complete | ~marked).astype(np.float32)
    else:
        events = decode_events(
            table.columns[column],
            role,
            name=table.label(column),
            remedy=f'pass --event "{table.names[column]}" --event-value CODE for the event',
            event_value=request.event_value,
            surv_coding=request.surv_coding,
            where=table.where,
        )
        if np.isnan(events).any() and len(codes := np.unique(events[~np.isnan(events)])) == 1:
            meaning = "an event" if codes[0] else "censored"
            warn(
                f"{table.label(column)} marks every value as {meaning} "
                "or is empty. Empty counts as missing; fill it in if it means the opposite"
            )
    if (clash := marked & (events == 1)).any():
        raise InputError(
            f"{table.where(int(clash.argmax()))}: the + marks the value as censored, "
            f"but {'--complete' if column is None else table.label(column)} says it is not"
        )
    return events


def _report_missing(table: Table, missing: Flags, as_gaps: bool) -> None:
    if missing.all():
        raise InputError("no row of the file has all the values needed")
    if missing.any() and not as_gaps:
        places = ", ".join(map(str, table.lines[missing][:5])) + ", ..." * int(missing.sum() > 5)
        warn(
            f"left out {missing.sum()} of {missing.size} rows for a missing value "
            f"({table.unit} {places})"
        )
