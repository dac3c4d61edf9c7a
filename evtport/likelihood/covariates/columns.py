"""The columns that formulas draw on, as the user gives them."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from evtport._checks import real_number
from evtport._errors import InputError, Notice, announce
from evtport._text import listed
from evtport.samples.arrays import as_numbers, as_vector, check_aligned
from evtport.samples.codes import code_warnings
from evtport.samples.labels import is_default, lookalike_warnings, paired_rows, years_as_labels
from evtport.samples.sample import Sample, labels_of, source_rows

_FAR = 0.5  # of a covariate's range, beyond either end


def columns_of(covariates: Any) -> dict[str, Any]:
    """The columns of a frame, a mapping or one lone column, by name."""
    if covariates is None:
        return {}
    if isinstance(covariates, Mapping | pd.DataFrame):
        given = list(covariates.items())
    elif hasattr(covariates, "get_columns"):  # polars
        given = [(column.name, column) for column in covariates.get_columns()]
    elif np.ndim(covariates) == 1:
        given = [(getattr(covariates, "name", None) or "x", covariates)]
    else:
        raise InputError(
            "covariates must be a data frame, a mapping of name to column, or one column"
        )
    columns = {str(name): column for name, column in given}
    if len(columns) < max(len(given), 1):
        raise InputError("covariates needs at least one column, and a different name for each")
    return columns


def aligned_columns(values: Any, columns: Mapping[str, Any], names: Iterable[str]) -> pd.DataFrame:
    """These columns, with a row for each value. A sample's counts and omissions carry over."""
    kept = {}
    for name in names:
        if name not in columns:
            known = f"there are {', '.join(list(columns)[:12])}" if columns else "pass covariates"
            raise InputError(f'the formula needs the column "{name}", which is missing; {known}')
        label = f'the covariate "{name}"'
        column = _as_column(name, columns[name])
        rows = _rows_by_label(values, columns, name)
        if rows is not None:
            column = column[rows]
        elif isinstance(values, Sample):
            column = column[source_rows(values, len(column))]
        check_aligned(**{"the values": values, label: column})
        kept[name] = column
    return pd.DataFrame(kept, index=pd.RangeIndex(len(values)), copy=False)


def _rows_by_label(values: Any, columns: Mapping[str, Any], name: str) -> Any:
    """Each value's row in this column, where both have labels; else None."""
    labels = labels_of(values)
    column = columns[name]
    if labels is None or not isinstance(column, pd.Series):
        return None
    others = column.index
    years = columns.get("year")
    if is_default(others) and isinstance(years, pd.Series) and years.index.equals(others):
        found = years_as_labels(labels, years)
        others = others if found is None else found
    if not isinstance(values, Sample):
        return paired_rows(labels, others, f'the covariate "{name}"')
    if labels.equals(others):
        return None
    own = labels[source_rows(values, len(labels))]
    if len(others) == len(labels) and (is_default(others) or not own.isin(others).all()):
        own = labels  # these go by position, among the rows as they were given
    rows = paired_rows(own, others, f'the covariate "{name}"')
    return rows if rows is None or own is not labels else rows[source_rows(values, rows.size)]


def checked_frame(frame: pd.DataFrame) -> pd.DataFrame:
    """Refuse missing values in a new frame, and take out the categories that no row has."""
    for name, column in frame.items():
        if pd.isna(column.array).any():
            raise InputError(f'the covariate "{name}" has missing values; leave those rows out')
        if is_category(column):
            frame[name] = column.cat.remove_unused_categories()
            announce(lookalike_warnings(f'the covariate "{name}"', frame[name].cat.categories))
        elif column.dtype.kind in "iuf":
            codes = code_warnings(column.to_numpy(np.float64))
            announce(
                Notice(x.kind, f'in the covariate "{name}", {x.problem}', x.step) for x in codes
            )
    return frame


def is_category(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.CategoricalDtype)


def _as_column(name: str, column: Any) -> Any:
    label = f'the covariate "{name}"'
    if isinstance(getattr(column, "dtype", None), pd.CategoricalDtype):
        return pd.Categorical(column)
    cells = as_vector(label, column)
    kind = pd.api.types.infer_dtype(cells, skipna=True)
    if kind in ("string", "boolean", "mixed", "mixed-integer"):
        return pd.Categorical(cells)
    return as_numbers(label, cells)


def in_words(place: Mapping[Any, Any]) -> str:
    """A place among the covariates, as in "year = 1989, line = motor"."""
    return ", ".join(
        f"{name} = {value:.10g}" if isinstance(value, float) else f"{name} = {value}"
        for name, value in place.items()
    )


def place_in(frame: pd.DataFrame, given: Mapping[str, Any]) -> tuple[pd.DataFrame, list[Notice]]:
    """One row with these values of the covariates, and warnings about those far from the data."""
    place = {}
    warnings = []
    for name, value in given.items():
        column = frame[name]
        if is_category(column):
            levels = column.cat.categories
            if not (np.isscalar(value) and value in levels):
                known = listed([str(level) for level in levels[:13]], 12)
                raise InputError(f'"{name}" has no category {value!r}; it has {known}')
            place[name] = pd.Categorical([value], dtype=column.dtype)
            continue
        number = real_number(name, value)
        place[name] = [number]
        lowest = column.min()
        highest = column.max()
        if max(lowest - number, number - highest) > _FAR * (highest - lowest):
            problem = (
                f"{name} = {number:.10g} lies far outside the data, {lowest:.10g} to "
                f"{highest:.10g}, so the result rests on the formula alone"
            )
            warnings.append(Notice("extrapolation", problem, "stay nearer to them"))
    return pd.DataFrame(place, index=[0]), warnings
