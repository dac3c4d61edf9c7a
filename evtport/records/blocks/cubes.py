"""The block extremes of each cell of a cube, gathered from a stretch of time after another."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from evtport._checks import Flags, Floats
from evtport._errors import InputError, Notice
from evtport._text import number
from evtport.records.blocks.axes import AxisBlocks, dates_of_axis
from evtport.records.blocks.coverage import LEAVE_OUT
from evtport.records.windows import Window

Slabs = Iterable[tuple[int, Any]]
"""The first step of each stretch of time, in order, and its values by step and cell."""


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


def extremes_of_slabs(slabs: Slabs, blocks: AxisBlocks, thin: ThinBlocks) -> Any:
    """An array (blocks, cells), with NaN where a block does not count. `thin` takes note of it."""
    extreme = np.fmax if thin.sign > 0 else np.fmin
    count = len(blocks.labels)
    found: Any = None
    for start, values in slabs:
        if found is None:
            # The last row is that of the blocks that are left out.
            found = np.full((count + 1, values.shape[1]), np.nan, values.dtype)
            counts = np.zeros(found.shape, np.int32)
        for block, steps in blocks.runs(start, start + len(values)):
            found[block] = extreme(found[block], extreme.reduce(values[steps]))
            counts[block] += np.count_nonzero(~np.isnan(values[steps]), axis=0)
    is_kept, is_thin = blocks.kept(counts[:count], thin.least)
    thin.count += int(is_thin.sum())
    if not thin.least:
        is_thin = is_thin | blocks.is_thin[:, None]
    thin.add(found, np.vstack([is_thin, np.ones_like(is_thin[0])]))
    return np.where(is_kept, found[:count], np.nan)


def over_windows_of(slabs: Slabs, axis: Any, window: Window | None) -> Slabs:
    """The same stretches, with each value's window in its place."""
    if window is None:
        yield from slabs
        return
    dates = dates_of_axis(axis)
    if dates is not None and not dates.is_monotonic_increasing:
        raise InputError(f"a {window} needs the time axis in order; sort it")
    count, is_whole = window.layout(dates, len(axis))
    before = None
    for start, values in slabs:
        joined = values if before is None else np.concatenate([before, values])
        before = joined[max(len(joined) - count + 1, 0) :]
        found = window.of(joined, count)[-len(values) :]
        found[~is_whole[start : start + len(values)]] = np.nan
        yield start, found


def cube_of(extremes: Any, cell: Any, time: str, blocks: AxisBlocks, window: Window | None) -> Any:
    """A DataArray of the extremes, with the coordinates and attributes of one step, `cell`."""
    import xarray as xr

    coordinates = {name: each.variable.load() for name, each in cell.coords.items()}
    coordinates[time] = blocks.labels
    attributes = dict(cell.attrs)
    if window is not None:
        attributes["long_name"] = f"{attributes.get('long_name') or cell.name or 'value'}, {window}"
        attributes.pop("standard_name", None)
        units = str(attributes.get("units", ""))
        if window.statistic == "sum" and ("/" in units or "-1" in units):  # a rate's sum is no rate
            del attributes["units"]
    cube = xr.DataArray(extremes, coordinates, (time, *cell.dims), cell.name, attributes)
    cube.encoding["grid_mapping"] = cell.encoding.get("grid_mapping")
    return cube
