"""Fit every station or grid cell."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from evtport._checks import Progress, probability
from evtport._errors import InputError, Notice, announce
from evtport.inference.covariates.fit import term_names
from evtport.inference.covariates.setup import frame_of, specified
from evtport.likelihood.covariates.columns import columns_of, in_words, place_in
from evtport.likelihood.covariates.specification import Setting, Settings, Specification, designed
from evtport.likelihood.parameters import GAMMA
from evtport.likelihood.parameters import NAMES as LABELS
from evtport.maxima.gev import GevMethod, checked_periods
from evtport.maxima.grids.cells import Task
from evtport.maxima.grids.dataset import (
    NAMES,
    RESULT,
    dataset_of,
    doubt_warnings,
    failure_warnings,
    in_years,
)
from evtport.maxima.plan import checked_method
from evtport.records.blocks.axes import dates_of_axis, years_of_axis
from evtport.records.blocks.signs import cube_warnings
from evtport.records.calendar import is_yearly, years_of
from evtport.records.trends import shared_trend_warnings
from evtport.samples.arrays import as_numbers
from evtport.samples.codes import code_warnings
from evtport.samples.survival import as_finite_points


def fit_gev_each(
    maxima: Any,
    dim: str | None = None,
    period: ArrayLike = (10, 100),
    *,
    above: ArrayLike = (),
    confidence_level: float | None = 0.95,
    method: GevMethod = "ml",
    minima: bool = False,
    covariates: Any = None,
    loc: str | None = None,
    scale: str | None = None,
    gamma: Setting = None,
    at: Mapping[str, Any] | None = None,
) -> xr.Dataset:
    """Fit the extreme-value law to each of many series, as `fit_gev` would.

    A Dask-backed array stays lazy. It then gives no warnings, so read its `status` and `doubt`.

    Parameters
    ----------
    maxima : xarray.DataArray or pandas.DataFrame
        Block maxima, with NaN where one is missing. A frame has a column for each series.
    dim : str, optional
        The dimension of the blocks. By default "year" or "time", or a frame's rows.
    period : float or array_like
        Return periods, in blocks.
    above : float or array_like
        Give the `return_period` of each of these levels too, without an interval.
    confidence_level : float or None
        None leaves out the intervals, which take most of the time.
    method, minima, covariates, loc, scale, gamma
        As in `fit_gev`, with covariates that run along `dim`. Its coordinates are covariates too.
        `gamma` alone can be fixed by a number.
    at : mapping, optional
        The covariates at which parameters and levels are given; by default those of the last block.

    Returns
    -------
    xarray.Dataset
        With `return_level`, `low` and `high` along `period`; `loc`, `scale`, `gamma`, `n` and
        `log_likelihood`; and with formulas, `coefficient` along `term`. `status` is 0 for a fit,
        and its attribute ``flag_meanings`` names the reasons for which a series has none. `doubt`
        is 0 where the check against the data has found nothing, and else a sum of ``flag_masks``.

    Examples
    --------
    >>> import evtport as evt
    >>> table = evt.datasets.table("port_pirie").set_index("year")
    >>> evt.fit_gev_each(table, period=100).return_level.values.round(2)
    array([[4.69]])
    """
    return levels_of(
        maxima,
        dim,
        period,
        above=above,
        confidence=confidence_level,
        method=method,
        minima=minima,
        covariates=covariates,
        settings=Settings(loc, scale, gamma),
        at=at,
    )


def levels_of(
    maxima: Any,
    dim: str | None,
    period: ArrayLike,
    *,
    above: ArrayLike,
    confidence: float | None,
    method: GevMethod,
    minima: bool,
    settings: Settings,
    at: Mapping[str, Any] | None,
    covariates: Any = None,
    progress: Progress | None = None,
    is_blocked: bool = False,
) -> xr.Dataset:
    """As `fit_gev_each`, for a caller that shows its progress, or has cut the blocks itself."""
    if confidence is not None:
        confidence = probability("confidence_level", confidence)
    cube, dim = _as_cube(maxima, dim)
    periods = np.ravel(checked_periods(period))
    if not periods.size or np.unique(periods).size < periods.size:
        raise InputError("period must hold at least one return period, and each just once")
    levels = np.ravel(as_finite_points(above, "above"))
    if levels.size and minima:
        raise InputError("above does not apply to minima; use period")
    if np.unique(levels).size < levels.size:
        raise InputError("above must hold each level just once")
    if levels.size and {"above", "return_period"} & {*cube.coords, *cube.dims}:
        raise InputError('a coordinate "above" or "return_period" has the name of a result')
    specification, frame = _specification(cube, dim, covariates, settings)
    method = checked_method(method, specification)
    specification, basis, design = designed(
        specification, frame, np.ones(len(frame), bool), "in time"
    )
    if unknown := (at or {}).keys() - set(frame):
        raise InputError(f'at names "{unknown.pop()}", which is in no formula')
    where = {name: column.iloc[[-1]].tolist()[0] for name, column in frame.items()} | dict(at or {})
    place, warnings = place_in(frame, where)
    offsets = specification.design_at(basis, place).columns[:, 0]
    fixed = specification.fixed.get(GAMMA)
    task = Task(
        method=method,
        minima=minima,
        probabilities=1 / periods,
        above=levels,
        confidence=confidence,
        gamma=fixed,
        basis=basis,
        design=design,
        offsets=offsets,
    )
    years = years_of_axis(cube[dim].values)
    if not is_blocked:
        warnings += cube_warnings(cube, years, minima)
    is_lazy = cube.chunks is not None
    rows = xr.apply_ufunc(
        task,
        cube.chunk({dim: -1}) if is_lazy else cube,
        kwargs={} if is_lazy else {"progress": progress},
        input_core_dims=[[dim]],
        output_core_dims=[[RESULT]],
        dask="parallelized",
        output_dtypes=[np.float64],
        dask_gufunc_kwargs={"output_sizes": {RESULT: task.width}},
        keep_attrs=False,
    )
    rows = rows.assign_coords({name: cube.coords[name].variable for name in rows.coords})
    dataset = dataset_of(rows, task, periods, term_names(specification, LABELS), cube)
    if is_yearly(years):
        in_years(dataset)
    if where:
        dataset.attrs["at"] = in_words(where)
    if not is_lazy:
        warnings += [
            *_code_warnings(cube.transpose(..., dim).values),
            *failure_warnings(dataset.status),
            *doubt_warnings(dataset.doubt.values, dataset.status.values),
        ]
        if not specification.terms:
            series = cube.transpose(..., dim).values
            warnings += shared_trend_warnings(series, years)
    announce(warnings)
    return dataset


def _as_cube(maxima: Any, dim: str | None) -> tuple[xr.DataArray, str]:
    if isinstance(maxima, pd.DataFrame):
        rows = maxima.index.name or "time"
        across = maxima.columns.name or "series"
        if dim not in (None, rows) and maxima.index.name:
            raise InputError(f'a frame is fitted along its rows, "{rows}", and not "{dim}"')
        if (dim := dim or str(rows)) in maxima.columns:
            raise InputError(f'the column "{dim}" would be fitted too; make it the index')
        columns = [as_numbers(f'the column "{x}"', column, True) for x, column in maxima.items()]
        index = (
            maxima.index.to_timestamp()
            if isinstance(maxima.index, pd.PeriodIndex)
            else maxima.index
        )
        coordinates = {across: maxima.columns.to_flat_index().to_numpy(), dim: index.to_numpy()}
        maxima = xr.DataArray(np.reshape(columns, maxima.shape[::-1]), coordinates, (across, dim))
    if not isinstance(maxima, xr.DataArray) or maxima.dtype.kind not in "iuf":
        raise InputError(
            "maxima must be an xarray.DataArray of numbers, such as one variable of a Dataset, or "
            "a DataFrame with a column for each series"
        )
    named = [name for name in ("year", "time") if name in maxima.dims]
    if (dim := dim or (named[0] if len(named) == 1 else None)) not in maxima.dims:
        raise InputError(f"dim must name the blocks, among {', '.join(map(str, maxima.dims))}")
    kept = [name for name, each in maxima.coords.items() if dim not in each.dims]
    if clashes := NAMES & {*kept, *maxima.dims} - {dim}:
        raise InputError(f'the coordinate "{clashes.pop()}" has the name of a result; rename it')
    return maxima, str(dim)


def _specification(
    cube: xr.DataArray, dim: str, covariates: Any, settings: Settings
) -> tuple[Specification, pd.DataFrame]:
    if isinstance(covariates, xr.Dataset):
        covariates = dict(covariates.items())
    for name, column in columns_of(covariates).items():
        if isinstance(column, xr.DataArray) and (
            column.dims != (dim,)
            or (dim in column.coords and not np.array_equal(column[dim], cube[dim]))
        ):
            raise InputError(f'the covariate "{name}" must run along {dim} alone, as the maxima do')
    along = {str(name): each.values for name, each in cube.coords.items() if each.dims == (dim,)}
    times = _times(cube[dim]) if settings.formulas else None
    specification, columns = specified(settings, covariates, times, along)
    if specification.fixed.keys() - {GAMMA}:
        raise InputError("one number for loc or scale would hold in every cell; give a formula")
    return specification, frame_of(pd.Series(0, cube.get_index(dim)), columns, specification)


def _times(axis: xr.DataArray) -> Any:
    """The axis as dates, or as years if it is a time in numbers; else None."""
    times = dates_of_axis(axis.values)
    if times is None and axis.name == "time" and axis.dtype.kind in "iuf":
        return years_of(pd.Series(0, axis.values))
    return times


def _code_warnings(series: Any) -> list[Notice]:
    """A code for missing values is an extreme, so look at the series that hold the extremes."""
    if not series.size:
        return []
    found: list[Notice] = []
    for extreme, pick in ((np.fmin, np.nanargmin), (np.fmax, np.nanargmax)):
        each = extreme.reduce(series, axis=-1)
        if np.isfinite(each).any():
            cell = np.unravel_index(pick(np.where(np.isfinite(each), each, np.nan)), np.shape(each))
            found += code_warnings(series[cell][np.isfinite(series[cell])].astype(np.float64))
    return list(dict.fromkeys(found))
