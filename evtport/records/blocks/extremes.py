"""The block maxima or minima of a series, or of each cell of a cube."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._errors import InputError, announce, collected_warnings
from evtport.records.blocks.axes import blocks_of_axis, dates_of_axis
from evtport.records.blocks.cubes import (
    Slabs,
    ThinBlocks,
    cube_of,
    extremes_of_slabs,
    over_windows_of,
)
from evtport.records.blocks.cutting import blocks_of
from evtport.records.blocks.signs import marked_cube
from evtport.records.record import Timing
from evtport.records.windows import Length, Window, record_over, window_of
from evtport.samples.arrays import NanPolicy, as_numbers
from evtport.samples.codes import code_warnings

_VALUES_AT_ONCE = 20_000_000


def block_maxima(
    values: Any,
    block: int | str = "year",
    *,
    minima: bool = False,
    months: ArrayLike | None = None,
    min_coverage: float | None = None,
    mean_over: Length = None,
    sum_over: Length = None,
    nan_policy: NanPolicy = "raise",
) -> Any:
    """Take the maximum of each block.

    Parameters
    ----------
    values : array_like, pandas.Series or xarray.DataArray
        A DataArray is cut along its dimension of time. Its cells may lack values, as the sea does.
    block : int or str
        A number of consecutive values; an incomplete last block is left out, with a warning.
        For a Series with dates as its index: "year", "quarter", "month", "week", "day", or a
        pandas period such as "Y-SEP". A multiple such as "30D" or "2Y" counts from the period of
        the earliest date.
    minima : bool
        Take each block's minimum instead.
    months : array_like of int, optional
        Use the values of these months alone, counted from 1.
    min_coverage : float, optional
        Leave out the blocks that have a smaller share of their values. Without it, thin blocks are
        kept, with a warning. A gap that comes back each year or week makes no block thin.
    mean_over, sum_over : int or time span, optional
        Take the extremes of the moving mean or sum over so many values, or over a span such as
        "7D". A window belongs to the block in which it ends, and is missing if any value in it is.
    nan_policy : {"raise", "omit"}
        Under "omit" a missing value keeps its place in its block.

    Returns
    -------
    pandas.Series or xarray.DataArray
        A Series is indexed by block, or by the period with which it starts. A DataArray has each
        block's last moment as its time.

    Examples
    --------
    >>> import evtport as evt
    >>> evt.block_maxima([3, 1, 4, 1, 5, 9], 3).tolist()
    [4.0, 9.0]
    """
    window = window_of(mean_over, sum_over)
    if months is not None and not isinstance(block, str):
        raise InputError("months need calendar blocks, such as year, and not a number of values")
    timing = Timing(months=months)
    if type(values).__name__ == "DataArray" and (values.ndim > 1 or isinstance(block, str)):
        return _of_cube(
            values, block, timing, ThinBlocks(-1 if minima else 1, min_coverage), window
        )
    series = values if isinstance(block, str) or window else as_numbers("values", values)
    record = record_over(series, window, timing, nan_policy)
    if not isinstance(block, str) and record.times is not None:
        raise InputError("a window over dates needs calendar blocks, such as year")
    announce(code_warnings(record.values))
    blocks = blocks_of(record, block, np.size(series), min_coverage, minima)
    return blocks.extremes(record.values, minima)


def _of_cube(
    cube: Any, block: int | str, timing: Timing, thin: ThinBlocks, window: Window | None
) -> Any:
    time = _time_of(cube)
    axis = cube[time].values
    with collected_warnings() as of_axis:
        blocks = blocks_of_axis(axis, block, timing, thin.least, thin.sign < 0)
    cell = cube.isel({time: 0}, drop=True)
    found = extremes_of_slabs(over_windows_of(_slabs(cube, time), axis, window), blocks, thin)
    announce(thin.warnings(of_axis))
    extremes = cube_of(found.reshape(-1, *cell.shape), cell, time, blocks, window)
    return marked_cube(extremes, thin.sign < 0)


def _time_of(cube: Any) -> str:
    if cube.dtype.kind not in "iuf" or not cube.size:
        raise InputError("the DataArray must hold numbers")
    dated = [dim for dim in cube.dims if dates_of_axis(cube[dim].values[:1]) is not None]
    found = dated or [dim for dim in cube.dims if dim == "time"]
    if len(found) != 1:
        raise InputError('the DataArray needs one dimension of dates, or one that is named "time"')
    return str(found[0])


def _slabs(cube: Any, time: str) -> Slabs:
    """A Dask-backed cube is computed a stretch at a time."""
    steps = cube.sizes[time]
    length = max(_VALUES_AT_ONCE * steps // cube.size, 1)
    kind = np.result_type(cube.dtype, np.float32)
    for start in range(0, steps, length):
        part = cube.isel({time: slice(start, start + length)}).transpose(time, ...).values
        yield start, part.reshape(len(part), -1).astype(kind, copy=False)
