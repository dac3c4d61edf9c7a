"""The block extremes of each cell of a NetCDF variable, read a tile at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from evtport._checks import Flags, Floats, Progress
from evtport._errors import InputError, Notice
from evtport._text import number
from evtport.cli.calls import Call
from evtport.io.netcdf import reading
from evtport.records.blocks.axes import AxisBlocks
from evtport.records.blocks.coverage import LEAVE_OUT


@dataclass
class ThinBlocks:
    """What the blocks with few values hold, over all tiles. `sign` is -1 for minima."""

    sign: int
    least: float | None  # the coverage that was asked for
    count: int = 0
    records: int = 0  # the cells whose most extreme value lies in one
    highest: float = -np.inf  # of those values, times the sign

    def add(self, extremes: Floats, is_thin: Flags) -> None:
        signed = self.sign * extremes
        in_thin = np.fmax.reduce(signed, initial=-np.inf, where=is_thin)
        has_record = in_thin > np.fmax.reduce(signed, initial=-np.inf, where=~is_thin)
        self.records += int(has_record.sum())
        self.highest = float(in_thin.max(initial=self.highest, where=has_record))

    def warnings(self, of_axis: list[Notice]) -> Iterator[Notice]:
        """With those of the time axis, whose advice must not lose a record either."""
        held = (
            f"the most extreme value of {self.records:,} cells, such as "
            f"{number(self.sign * self.highest, 7)}"
        )
        step = f"keep them, since they hold {held}" if self.records else LEAVE_OUT
        if self.least and self.records:
            problem = f"the blocks that are left out for their coverage hold {held}"
            yield Notice(
                "lost_extreme", problem, "keep them: leave out --min-coverage, or lower it"
            )
        for notice in of_axis:
            yield Notice(notice.kind, notice.problem, step) if notice.step == LEAVE_OUT else notice
        if self.count and self.least:
            problem = f"left out {self.count:,} blocks of cells for a coverage below {self.least:g}"
            yield Notice("coverage", problem)
        elif self.count:
            yield Notice("coverage", f"{self.count:,} blocks of cells have few values", step)


def extremes_of(
    variable: Any, time: str, blocks: AxisBlocks, call: Call, progress: Progress
) -> tuple[xr.DataArray, ThinBlocks]:
    try:
        missing = [float(code) for code in call.request.missing]
    except ValueError:
        raise InputError("in a NetCDF file, --missing takes a number") from None
    cell = variable.isel({time: 0}, drop=True)
    extreme = np.fmin if call.choices.minima else np.fmax
    thin = ThinBlocks(-1 if call.choices.minima else 1, call.choices.min_coverage)
    kind = reading.packing_of(variable).dtype
    count = len(blocks.labels)
    cube = np.empty((count, *cell.shape), kind)
    done = 0
    for tile in reading.tiles(variable, time, count):
        target = cube[:, *(tile[dim] for dim in cell.dims)]
        found = np.full((count + 1, target[0].size), np.nan, kind)  # the last is of those left out
        counts = np.zeros(found.shape, np.int32)
        for start, values in reading.slabs(variable.isel(tile), time, missing):
            for block, steps in blocks.runs(start, start + len(values)):
                found[block] = extreme(found[block], extreme.reduce(values[steps]))
                counts[block] += np.count_nonzero(~np.isnan(values[steps]), axis=0)
            done += values.size
            progress(done / variable.size)
        is_kept, is_thin = blocks.kept(counts[:count], thin.least)
        thin.count += int(is_thin.sum())
        if not thin.least:
            is_thin = is_thin | blocks.is_thin[:, None]
        thin.add(found, np.vstack([is_thin, np.ones_like(is_thin[0])]))
        target[...] = np.where(is_kept, found[:count], np.nan).reshape(target.shape)
    coordinates = {name: each.variable.load() for name, each in cell.coords.items()}
    maxima = xr.DataArray(
        cube, coordinates | {time: blocks.labels}, (time, *cell.dims), cell.name, cell.attrs
    )
    maxima.encoding["grid_mapping"] = variable.encoding.get("grid_mapping")
    return maxima, thin
