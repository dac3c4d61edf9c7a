"""A file's variable, with its coordinates and its axis of time."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from evtport._errors import InputError
from evtport.io.netcdf.classic import check_is_whole
from evtport.io.netcdf.reading import PACKING, checked_packing
from evtport.io.netcdf.times import decoded_times, has_time_units

_SIGNATURES = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")


def is_netcdf(path: str | None) -> bool:
    if path is None or not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with open(path, "rb") as file:
        return file.read(4) in _SIGNATURES


@contextmanager
def opened_variable(path: str, name: str | None, time: str | None) -> Iterator[tuple[Any, str]]:
    """A lazy DataArray of the numbers as they are stored, and its dimension of time."""
    import xarray as xr

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of binary compatibility, on some builds
            import netCDF4
    except ImportError:
        raise InputError(
            'NetCDF files need an extra; in the clone of evtport, run pip install ".[netcdf]"'
        ) from None
    check_is_whole(path)
    with _explained():
        # One thread reads, and an interrupt could leave a lock held.
        stored = xr.open_dataset(path, engine="netcdf4", cache=False, decode_cf=False, lock=False)
    with stored:
        with _explained():
            dataset = _decoded(stored, mask_and_scale=False)
        key = _variable(dataset, name).name
        attributes = stored.variables[key].attrs
        packing = checked_packing(stored[key].dtype, attributes, netCDF4.default_fillvals)
        for each in PACKING:
            attributes.pop(each, None)
        with _explained():
            others = [x for x in dataset.data_vars if x != key and not _is_label(dataset[x])]
            dataset = _decoded(stored.drop_vars(others), mask_and_scale=True)
        dataset = dataset.set_coords([x for x in dataset.data_vars if x != key])
        variable, dim = _along_time(dataset, _with_names_as_text(dataset[key]), time)
        variable.encoding["packing"] = packing
        yield variable, dim


@contextmanager
def _explained() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of several fill values, and of absent variables
            yield
    except (OSError, ValueError, TypeError, OverflowError) as error:
        cause = str(error).split(". Try")[0]
        raise InputError(f"the NetCDF file cannot be read: {cause}") from None


def _decoded(stored: Any, mask_and_scale: bool) -> Any:
    import xarray as xr

    options: Any = {"decode_times": False, "decode_timedelta": False, "decode_coords": "all"}
    return xr.decode_cf(stored, mask_and_scale=mask_and_scale, **options)


def _is_label(variable: Any) -> bool:
    """Whether it names the stations, or dates the steps, though no attribute links it."""
    return variable.ndim == 1 and (variable.dtype.kind in "SUO" or has_time_units(variable))


def _variable(dataset: Any, name: str | None) -> Any:
    names = [
        str(x)
        for x, each in dataset.data_vars.items()
        if each.dtype.kind in "iuf" and each.ndim and not _is_label(each)
    ]
    if name is None and len(names) == 1:
        return dataset[names[0]]
    if name not in names:
        problem = "name a variable" if name is None else f'there is no variable "{name}"; name one'
        raise InputError(f"{problem} with --value, among: {', '.join(names) or 'none'}")
    return dataset[name]


def _with_names_as_text(variable: Any) -> Any:
    """A variable of characters gives bytes, padded to one length."""
    for name, each in list(variable.coords.items()):
        if each.ndim == 1 and each.dtype.kind in "SUO":
            cells = each.values.tolist()
            texts = [x.decode(errors="replace") if isinstance(x, bytes) else str(x) for x in cells]
            names = np.array([text.strip(" \0") for text in texts], dtype=object)
            variable = variable.assign_coords({name: (each.dims, names, each.attrs)})
    return variable


def _along_time(dataset: Any, variable: Any, name: str | None) -> tuple[Any, str]:
    """The variable with dates along its time, which an auxiliary coordinate may hold."""
    clocks = {str(x): each for x, each in variable.coords.items() if has_time_units(each)}
    clocks = {x: each for x, each in clocks.items() if each.ndim == 1}
    dims = [x for x in variable.dims if any(x in each.dims for each in clocks.values())]
    found = dims or [x for x in variable.dims if x in ("time", "year")]
    dim = clocks[name].dims[0] if name in clocks else name
    if dim is None and len(found) == 1:
        dim = found[0]
    if dim not in variable.dims:
        raise InputError(
            f'"{variable.name}" has no one dimension of time; name it with --date, among: '
            + ", ".join(variable.dims)
        )
    if not variable.size:
        raise InputError(f'"{variable.name}" has no values')
    own = [x for x in (name, dim, "time", *clocks) if x in clocks and dim in clocks[x].dims]
    if not own:
        return variable, str(dim)
    clock = clocks[own[0]]
    bounds = dataset.variables.get(clock.encoding.get("bounds") or clock.attrs.get("bounds"))
    along = [x for x, each in variable.coords.items() if dim in each.dims]
    return variable.drop_vars(along).assign_coords({dim: decoded_times(clock, bounds)}), str(dim)
