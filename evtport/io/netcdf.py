"""NetCDF files, which xarray reads piece by piece."""

import math
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from evtport._errors import InputError
from evtport.io.writing import whole_file

_SIGNATURES = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
_VALUES_AT_ONCE = 8_000_000
_BLOCKS_AT_ONCE = 8_000_000


def is_netcdf(path: str | None) -> bool:
    if path is None or not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with open(path, "rb") as file:
        return file.read(4) in _SIGNATURES


@contextmanager
def opened_variable(path: str, name: str | None, time: str | None) -> Iterator[tuple[Any, str]]:
    """A lazy DataArray with its packing and fill values decoded, and its dimension of time."""
    import xarray as xr

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of binary compatibility, on some builds
            import netCDF4
    except ImportError:
        raise InputError('NetCDF files need an extra: pip install "evtport[netcdf]"') from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of several fill values, and of dates that need cftime
            dataset = xr.open_dataset(
                path, engine="netcdf4", cache=False, decode_coords="all", decode_timedelta=False
            )
    except (OSError, ValueError, OverflowError) as error:
        raise InputError(
            f"the NetCDF file cannot be read: {str(error).split('. Try')[0]}"
        ) from None
    with dataset:
        variable = _variable(dataset, name)
        _check_is_whole(path, dataset)
        stored = np.dtype(variable.encoding.get("dtype", variable.dtype))
        if "_FillValue" not in variable.encoding and stored.itemsize > 1:
            variable.encoding["unwritten"] = netCDF4.default_fillvals[stored.str[1:]]
        yield variable, _time_dimension(variable, time)


def _check_is_whole(path: str, dataset: Any) -> None:
    """The library reads zeros from the part that a classic file has lost."""
    with open(path, "rb") as file:
        is_classic = file.read(3) == b"CDF"
    stored = [
        x.size * np.dtype(x.encoding.get("dtype", "i1")).itemsize
        for x in dataset.variables.values()
    ]
    if is_classic and os.path.getsize(path) < sum(stored):
        raise InputError("the NetCDF file is cut short; copy it again")


def _variable(dataset: Any, name: str | None) -> Any:
    names = [
        str(x) for x, each in dataset.data_vars.items() if each.dtype.kind in "iuf" and each.ndim
    ]
    if name is None and len(names) == 1:
        return dataset[names[0]]
    if name not in names:
        problem = "name a variable" if name is None else f'there is no variable "{name}"; name one'
        raise InputError(f"{problem} with --value, among: {', '.join(names) or 'none'}")
    return dataset[name]


def _time_dimension(variable: Any, name: str | None) -> str:
    def is_dated(dim: str) -> bool:
        axis = variable[dim].values
        return axis.dtype.kind == "M" or (axis.size > 0 and hasattr(axis[0], "daysinmonth"))

    found = [x for x in variable.dims if is_dated(x)] or [
        x for x in variable.dims if x in ("time", "year")
    ]
    if (name := name or (found[0] if len(found) == 1 else None)) not in variable.dims:
        raise InputError(
            f'"{variable.name}" has no one dimension of time; name it with --date, among: '
            + ", ".join(variable.dims)
        )
    if not variable.size:
        raise InputError(f'"{variable.name}" has no values')
    return str(name)


def tiles(variable: Any, time: str, blocks: int) -> Iterator[dict[str, slice]]:
    """Parts of the grid, cut at the file's own chunks, whose block extremes fit in memory."""
    chunks = variable.encoding.get("preferred_chunks", {})
    room = min(_BLOCKS_AT_ONCE // blocks, _VALUES_AT_ONCE // chunks.get(time, 1))
    sides = {}
    for dim in reversed([x for x in variable.dims if x != time]):
        sides[dim] = min(_whole_chunks(room, chunks.get(dim, 1)), variable.sizes[dim])
        room //= sides[dim]
    for corner in np.ndindex(*(math.ceil(variable.sizes[x] / side) for x, side in sides.items())):
        yield {
            x: slice(at * side, (at + 1) * side)
            for (x, side), at in zip(sides.items(), corner, strict=True)
        }


def slabs(tile: Any, time: str, missing: list[float]) -> Iterator[tuple[int, Any]]:
    """The first step of each stretch of time, and its values by step and cell, NaN if missing."""
    steps = tile.sizes[time]
    chunk = tile.encoding.get("preferred_chunks", {}).get(time, 1)
    length = _whole_chunks(_VALUES_AT_ONCE * steps // tile.size, chunk)
    for start in range(0, steps, length):
        try:
            part = tile.variable.isel({time: slice(start, start + length)}).load()
        except (OSError, RuntimeError) as error:
            raise InputError(f"the NetCDF file is damaged: {error}") from None
        values = part.transpose(time, ...).values.reshape(part.sizes[time], -1)
        values = values.astype(np.result_type(values, np.float32), copy=False)
        yield start, _masked(values, tile, missing)


def _whole_chunks(most: int, chunk: int) -> int:
    return max(most // chunk * chunk or most, 1)


def _masked(values: Any, variable: Any, missing: list[float]) -> Any:
    """xarray leaves the valid range, and the value of cells that were never written, to us."""
    factor = variable.encoding.get("scale_factor", 1)
    offset = variable.encoding.get("add_offset", 0)
    slack = abs(factor) / 2 if "scale_factor" in variable.encoding else 0
    attributes = variable.attrs
    stored = variable.encoding.get("dtype")
    limits = attributes.get("valid_range", [attributes.get(f"valid_{x}") for x in ("min", "max")])
    is_missing = np.isin(values, np.array(missing, values.dtype)) if missing else False
    for limit, side in zip(limits, (-1, 1), strict=True):
        if limit is not None:
            is_packed = np.asarray(limit).dtype == stored or not slack
            limit, side = (
                (limit * factor + offset, side * np.sign(factor)) if is_packed else (limit, side)
            )
            is_missing = is_missing | (side * (values - limit) > slack)
    if (unwritten := variable.encoding.get("unwritten")) is not None:
        is_missing = is_missing | (
            abs(values - values.dtype.type(unwritten * factor + offset)) <= slack
        )
    return np.where(is_missing, np.nan, values) if np.any(is_missing) else values


def write_netcdf(dataset: Any, path: str) -> None:
    for name, coordinate in dataset.coords.items():  # CF gives a coordinate no fill value
        coordinate.encoding.pop("bounds", None)
        if name in dataset.dims:
            coordinate.encoding["_FillValue"] = None
    with whole_file(path) as scratch:
        try:
            dataset.to_netcdf(scratch, engine="netcdf4")
        except RuntimeError as error:
            raise InputError(f"cannot write {path}: {error}") from None
