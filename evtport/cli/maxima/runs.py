"""A NetCDF variable in one file or in several, and its block extremes, read a tile at a time."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from evtport._checks import Progress
from evtport._errors import InputError
from evtport.cli.calls import Call
from evtport.io.netcdf import reading
from evtport.io.netcdf.opening import is_netcdf, opened_variable
from evtport.records.blocks.axes import AxisBlocks
from evtport.records.blocks.cubes import (
    Slabs,
    ThinBlocks,
    cube_of,
    extremes_of_slabs,
    over_windows_of,
)


class ModelRun(NamedTuple):
    """The variable of each file, in the order of time."""

    parts: list[Any]
    time: str

    @property
    def axis(self) -> Any:
        return np.concatenate([part[self.time].values for part in self.parts])

    @property
    def sizes(self) -> dict[str, int]:
        return dict(self.parts[0].sizes) | {self.time: self.axis.size}


@contextmanager
def opened_run(paths: Sequence[str], name: Any, time: Any) -> Iterator[ModelRun]:
    with ExitStack() as stack:
        parts: list[Any] = []
        for path in paths:
            if not is_netcdf(path):
                raise InputError(f"several files must all be NetCDF files, and {path} is none")
            variable, dim = stack.enter_context(opened_variable(path, name, time))
            if parts and (difference := _difference(parts[0], variable, dim)):
                raise InputError(f"{paths[0]} and {path} are of no one run: {difference} differ")
            parts.append(variable)
        run = ModelRun(sorted(parts, key=lambda part: part[dim].values[0]), dim)
        if len(parts) > 1 and np.unique(run.axis).size < run.axis.size:
            raise InputError("the files overlap in time; give those of one run, each once")
        yield run


def _difference(first: Any, other: Any, time: str) -> str:
    if (first.name, first.dims) != (other.name, other.dims):
        return "their variables"
    if first.attrs.get("units") != other.attrs.get("units"):
        return "their units"
    starts = [each[time].values[0] for each in (first, other)]
    if len({(np.asarray(x).dtype.kind, getattr(x, "calendar", None)) for x in starts}) > 1:
        return "their calendars"
    cells = [each.isel({time: 0}, drop=True) for each in (first, other)]
    if cells[0].shape != cells[1].shape or not all(
        cells[0][dim].equals(cells[1][dim]) for dim in cells[0].dims
    ):
        return "their grids"
    return ""


def extremes_of(
    run: ModelRun, blocks: AxisBlocks, call: Call, progress: Progress
) -> tuple[xr.DataArray, ThinBlocks]:
    try:
        missing = [float(code) for code in call.request.missing]
    except ValueError:
        raise InputError("in a NetCDF file, --missing takes a number") from None
    first = run.parts[0]
    axis = run.axis
    window = call.choices.window
    cell = first.isel({run.time: 0}, drop=True)
    thin = ThinBlocks(-1 if call.choices.minima else 1, call.choices.min_coverage)
    kind = np.result_type(*(reading.packing_of(part).dtype for part in run.parts))
    cube = np.empty((len(blocks.labels), *cell.shape), kind)
    done = 0

    def slabs(tile: dict[str, slice]) -> Slabs:
        nonlocal done
        before = 0
        for part in run.parts:
            for start, values in reading.slabs(part.isel(tile), run.time, missing):
                yield before + start, values.astype(kind, copy=False)
                done += values.size
                progress(done / (axis.size * cell.size))
            before += part.sizes[run.time]

    for tile in reading.tiles(first, run.time, len(cube)):
        target = cube[:, *(tile[dim] for dim in cell.dims)]
        found = extremes_of_slabs(over_windows_of(slabs(tile), axis, window), blocks, thin)
        target[...] = found.reshape(target.shape)
    return cube_of(cube, cell, run.time, blocks, window), thin
