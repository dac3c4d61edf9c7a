"""`evtport gev` on a NetCDF file: from its time steps to a level for each cell."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from evtport._checks import Progress
from evtport._errors import FitError, InputError, collected_warnings, warn
from evtport._text import number
from evtport.cli.calls import Call
from evtport.cli.output import Output, check_target, save_figure
from evtport.cli.progress import progress_bar
from evtport.io import netcdf
from evtport.io.roles.request import Request
from evtport.io.writing import write_csv
from evtport.maxima.grids.cells import Status
from evtport.maxima.grids.dataset import failure_warnings
from evtport.maxima.grids.fitting import levels_of
from evtport.records.axes import AxisBlocks, blocks_of_axis

_FOR_GRIDS = ("value", "date", "missing")  # among the options that read a table


def gev_of_grid(call: Call, target: str | None) -> Output:
    """`target` is the file for the levels, if any."""
    _check(call, target)
    choices = call.choices
    periods = np.array(call.questions.period, dtype=np.float64)
    names: Any = (call.file, call.request.value, call.request.date)
    with netcdf.opened_variable(*names) as (variable, time):
        if call.plot and sum(size > 1 for x, size in variable.sizes.items() if x != time) > 2:
            raise InputError("a map has two dimensions at most; leave --plot out, or select first")
        axis = variable[time].values
        blocks = blocks_of_axis(
            axis, choices.block, call.timing, choices.min_coverage, choices.minima
        )
        fit = partial(
            levels_of,
            dim=time,
            period=1 / blocks.rate.probability(periods),
            confidence=call.questions.confidence_level,
            method=choices.method,
            minima=choices.minima,
            settings=choices.settings,
            at=_place(choices.at),
        )
        with collected_warnings():  # refuse a wrong option before the long reading
            fit(xr.DataArray(np.zeros(len(blocks.labels)), {time: blocks.labels}, [time]))
        with progress_bar("reading") as progress:
            cube = _extremes(variable, time, blocks, call, progress)
    with progress_bar("fitting") as progress:
        levels = fit(cube, progress=progress)
    if not (levels.status == Status.fitted).any():
        raise FitError(next(failure_warnings(levels.status)))
    unit = {
        "long_name": f"return period in {blocks.rate.unit}s",
        "units": "year" if blocks.rate.years else "1",
    }
    levels.coords["period"] = ("period", periods, unit)
    if call.plot:
        from evtport.plots import maps

        save_figure(maps(levels), call.plot)
    if target and Path(target).suffix.lower() == ".nc":
        netcdf.write_netcdf(levels, target)
    elif target:
        write_csv(levels.drop_dims("term", errors="ignore").to_dataframe(), target)
    output = _summary(levels, variable, blocks, call)
    output.add("levels", target or "not saved; pass --output levels.nc", output=target)
    return output


def _check(call: Call, target: str | None) -> None:
    of_one_series = {
        "exceedance": call.questions.exceedance,
        "above": call.questions.above,
        "interval": call.questions.method,
        "resamples": call.resamples,
        "historic": call.choices.historic,
    }
    default = Request()
    given = [name for name, value in of_one_series.items() if value]
    for name, value in vars(call.request).items():
        if name not in _FOR_GRIDS and value not in ([], getattr(default, name)):
            given.append(name)
    if given:
        flag = given[0].replace("_", "-")
        raise InputError(f"--{flag} does not apply to a NetCDF file; leave it out")
    check_target(target, call.file, (".nc", ".csv"))


def _place(settings: Iterable[str]) -> dict[str, float]:
    try:
        return {text.rpartition("=")[0]: float(text.rpartition("=")[2]) for text in settings}
    except ValueError:
        raise InputError("--at takes NAME=NUMBER, such as year=2020") from None


def _extremes(
    variable: Any, time: str, blocks: AxisBlocks, call: Call, progress: Progress
) -> xr.DataArray:
    min_coverage = call.choices.min_coverage
    try:
        missing = [float(code) for code in call.request.missing]
    except ValueError:
        raise InputError("in a NetCDF file, --missing takes a number") from None
    cell = variable.isel({time: 0}, drop=True)
    extreme = np.fmin if call.choices.minima else np.fmax
    kind = np.result_type(variable.dtype, np.float32)
    count = len(blocks.labels)
    cube = np.empty((count, *cell.shape), kind)
    done = 0
    thin = 0
    for tile in netcdf.tiles(variable, time, count):
        target = cube[:, *(tile[dim] for dim in cell.dims)]
        found = np.full((count, target[0].size), np.nan, kind)
        counts = np.zeros(found.shape, np.int32)
        for start, values in netcdf.slabs(variable.isel(tile), time, missing):
            for block, steps in blocks.runs(start, start + len(values)):
                found[block] = extreme(found[block], extreme.reduce(values[steps]))
                counts[block] += np.count_nonzero(~np.isnan(values[steps]), axis=0)
            progress((done := done + values.size) / variable.size)
        is_kept, thin_here = blocks.kept(counts, min_coverage)
        thin += thin_here or int(np.count_nonzero(~is_kept & (counts > 0)))
        target[...] = np.where(is_kept, found, np.nan).reshape(target.shape)
    if thin and min_coverage:
        warn(
            "coverage",
            f"left out {thin:,} blocks of cells for a coverage below {min_coverage:g}",
        )
    elif thin:
        warn(
            "coverage",
            f"{thin:,} blocks of cells have few values",
            "leave them out with --min-coverage 0.9",
        )
    coordinates = {name: each.variable.load() for name, each in cell.coords.items()}
    maxima = xr.DataArray(
        cube, coordinates | {time: blocks.labels}, (time, *cell.dims), cell.name, cell.attrs
    )
    maxima.encoding["grid_mapping"] = variable.encoding.get("grid_mapping")
    return maxima


def _summary(levels: xr.Dataset, variable: Any, blocks: AxisBlocks, call: Call) -> Output:
    method = call.choices.method
    minima = call.choices.minima
    output = Output()
    count = len(blocks.labels)
    output.fields = {
        "confidence_level": call.questions.confidence_level,
        "minima": minima,
        "return_levels": [],
    }
    for period in call.questions.period:
        ends = np.nanquantile(levels.return_level.sel(period=period), [0, 0.5, 1]).tolist()
        lowest, median, highest = map(number, ends)
        label = f"{period:,g}-{blocks.rate.unit} " + ("low" if minima else "level")
        output.lead.append(
            (label, f"{lowest} to {highest} over the cells, with a median of {median}")
        )
        spread = dict(zip(("lowest", "median", "highest"), ends, strict=True))
        output.fields["return_levels"].append({"period": period} | spread)
    if "at" in levels.attrs:
        output.add("results at", levels.attrs["at"] + "  (see --at)", at=levels.attrs["at"])
    sizes = " by ".join(f"{size:,} {dim}" for dim, size in variable.sizes.items())
    output.add(
        "data",
        f"{call.file}: {variable.name}, {sizes}",
        value=variable.name,
        sizes=dict(variable.sizes),
    )
    about = f"GEV by {method}, on up to {count:,} {'minima' if minima else 'maxima'}"
    output.add("method", about, method=method, n_maxima=count, years=blocks.rate.years)
    statuses = {each.name: int((levels.status == each).sum()) for each in Status}
    output.add("cells", f"{statuses['fitted']:,} of {levels.status.size:,} fitted", status=statuses)
    return output
