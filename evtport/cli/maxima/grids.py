"""`evtport gev` on a NetCDF file: from its time steps to a level for each cell."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from evtport._errors import FitError, InputError, announce, collected_warnings
from evtport._text import number
from evtport.answers.choices import Choices, once_each
from evtport.cli.calls import Call
from evtport.cli.maxima.extremes import extremes_of
from evtport.cli.output import Output, check_target, save_figure
from evtport.cli.progress import progress_bar
from evtport.io.netcdf.opening import opened_variable
from evtport.io.netcdf.writing import write_netcdf
from evtport.io.roles.request import Request
from evtport.io.writing import write_csv
from evtport.maxima.grids.cells import Status
from evtport.maxima.grids.dataset import doubt_counts, failure_warnings
from evtport.maxima.grids.fitting import levels_of
from evtport.records.blocks.axes import AxisBlocks, blocks_of_axis
from evtport.records.blocks.cutting import yearly_blocks
from evtport.records.terms import is_seasonal, names_a_season

_FOR_GRIDS = ("value", "date", "missing")  # among the options that read a table


def gev_of_grid(call: Call, target: str | None) -> Output:
    """`target` is the file for the levels, if any."""
    _check(call, target)
    choices = call.choices
    periods = np.array(call.questions.period, dtype=np.float64)
    names: Any = (call.file, call.request.value, call.request.date)
    with opened_variable(*names) as (variable, time):
        if call.plot and sum(size > 1 for x, size in variable.sizes.items() if x != time) > 2:
            raise InputError("a map has two dimensions at most; leave --plot out, or select first")
        axis = variable[time].values
        with collected_warnings() as of_axis:
            blocks = blocks_of_axis(
                axis, choices.block, call.timing, choices.min_coverage, choices.minima
            )
        blocks = _in_its_season(blocks, choices)
        fit = partial(
            levels_of,
            dim=time,
            period=1 / blocks.rate.probability(periods),
            confidence=call.questions.confidence_level,
            method=choices.method,
            minima=choices.minima,
            settings=choices.settings,
            at=_place(choices.at),
            is_blocked=choices.block is not None,
        )
        with collected_warnings():  # refuse a wrong option before the long reading
            fit(xr.DataArray(np.zeros(len(blocks.labels)), {time: blocks.labels}, [time]))
        with progress_bar("reading") as progress:
            cube, thin = extremes_of(variable, time, blocks, call, progress)
        announce(thin.warnings(of_axis))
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
        write_netcdf(levels, target)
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


def _in_its_season(blocks: AxisBlocks, choices: Choices) -> AxisBlocks:
    """Where the law goes round the year, a level in years is that of the month that --at names."""
    if (blocks.rate.per_year or 1) < 1.5 or not names_a_season(choices.settings.formulas):
        return blocks
    if not any(map(is_seasonal, _place(choices.at))):
        raise InputError(
            "on a grid, a level in years cannot sum over the seasons; use --block year, or name "
            "one month, as in --loc month --at month=7"
        )
    return blocks._replace(rate=yearly_blocks(round(blocks.rate.years or 1)))


def _place(settings: Iterable[str]) -> dict[str, float]:
    try:
        pairs = [(text.rpartition("=")[0], float(text.rpartition("=")[2])) for text in settings]
    except ValueError:
        raise InputError("--at takes NAME=NUMBER, such as year=2020") from None
    return once_each(pairs)


def _summary(levels: xr.Dataset, variable: Any, blocks: AxisBlocks, call: Call) -> Output:
    method = levels.attrs["method"]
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
    doubts = {each.name: count for each, count in doubt_counts(levels.doubt).items()}
    output.add("doubtful", f"{np.count_nonzero(levels.doubt):,} of them", doubt=doubts)
    return output
