"""`read_sample` and `read_series`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd

from evtport._errors import InputError, warn
from evtport.io.formats.unpacking import Source
from evtport.io.roles.loading import load
from evtport.io.roles.request import Column, Request
from evtport.samples.sample import Sample, as_complete_sample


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
    skip: int | None = None,
    keep_totals: bool = False,
    missing: Any = None,
    zero: Any = None,
    low: Column = None,
    high: Column = None,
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
    skip : int, optional
        Pass over so many lines, or rows of a sheet, at the top.
    keep_totals : bool
        Keep rows that look like totals.
    missing, zero : number, str or a list of them, optional
        Codes that mean no value, such as -999; and codes that are read as 0, such as "T".
    low, high : str or int, optional
        Columns of bounds, instead of `value`. An empty cell is an open end. In a column of values,
        ``<0.8`` is read as a bound too.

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
    return load(options.pop("source"), Request(**options, takes_bounds=True)).sample


def read_series(
    source: Source,
    *,
    value: Column = None,
    date: Column | Sequence[str | int] = None,
    missing: Any = None,
    zero: Any = None,
    complete: bool = False,
    sheet: str | int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    skip: int | None = None,
    keep_totals: bool = False,
) -> pd.Series[float]:
    """Read a dated series, for `fit_peaks`, `block_maxima` or `write_report`.

    Parameters
    ----------
    source, value, missing, zero, complete, sheet, separator, decimal, header, skip, keep_totals
        As in `read_sample`.
    date : str, int or a list of them, optional
        The column of dates, or those of their parts, such as ``["year", "month", "day"]``. By
        default it is looked for.

    Returns
    -------
    pandas.Series
        In time order, with the dates as its index. Rows without a value are left out, with a
        notice, and so become gaps.

    Examples
    --------
    >>> import io, evtport as evt
    >>> text = "date,rain\\n2 Jan 2018,4.5\\n1 Jan 2018,T\\n"
    >>> evt.read_series(io.StringIO(text), zero="T").tolist()
    [0.0, 4.5]
    """
    options: dict[str, Any] = dict(locals()) | {"date": "" if date is None else date}
    data = load(options.pop("source"), Request(**options))
    as_complete_sample(data.sample, "a series")
    if data.dates is None:
        raise InputError("the file has no one column of dates; name it with date=")
    series = pd.Series(data.series, data.dates.rename("date"), name=data.columns["value"]).dropna()
    if series.index.has_duplicates and (column := data.telling_column()):
        warn(
            "repeated_dates",
            f"dates repeat, and {column} tells their rows apart",
            "fit each on its own, as --by does",
        )
    return series.sort_index(kind="stable")
