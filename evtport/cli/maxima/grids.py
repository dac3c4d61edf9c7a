"""`evtport gev` on a NetCDF file: from its time steps to a level for each cell."""

from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from evtport._errors import FitError, InputError, announce, collected_warnings
from evtport._text import number
from evtport.answers.choices import Choices, once_each
from evtport.cli.calls import Call
from evtport.cli.maxima.runs import ModelRun, extremes_of, opened_run
from evtport.cli.output import Output, check_target, save_figure
from evtport.cli.progress import progress_bar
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


def gev_of_grid(call: Call, paths: Sequence[str], target: str | None) -> Output:
    """`paths` are the files of one run, and `target` is the file for the levels, if any."""
    _check(call)
    for path in paths:
        check_target(target, path, (".nc", ".csv"))
    choices = call.choices
    periods = np.array(call.questions.period, dtype=np.float64)
    with opened_run(paths, call.request.value, call.request.date) as run:
        time = run.time
        if call.plot and sum(size > 1 for x, size in run.sizes.items() if x != time) > 2:
            raise InputError("a map has two dimensions at most; leave --plot out, or select first")
        with collected_warnings() as of_axis:
            blocks = blocks_of_axis(
                run.axis, choices.block, call.timing, choices.min_coverage, choices.minima
            )
        blocks = _in_its_season(blocks, choices)
        fit = partial(
            levels_of,
            dim=time,
            period=1 / blocks.rate.probability(periods),
            above=call.questions.above,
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
            cube, thin = extremes_of(run, blocks, call, progress)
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
    if call.questions.above:
        levels["return_period"].values *= blocks.rate.period(1)
        levels["return_period"].attrs |= unit
    if call.plot:
        from evtport.plots import maps

        save_figure(maps(levels), call.plot)
    if target and Path(target).suffix.lower() == ".nc":
        write_netcdf(levels, target)
    elif target:
        write_csv(levels.drop_dims("term", errors="ignore").to_dataframe(), target)
    output = _summary(levels, run, blocks, call)
    output.add("levels", target or "not saved; pass --output levels.nc", output=target)
    return output


def _check(call: Call) -> None:
    of_one_series = {
        "exceedance": call.questions.exceedance,
        "against": call.choices.against,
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


def _summary(levels: xr.Dataset, run: ModelRun, blocks: AxisBlocks, call: Call) -> Output:
    method = levels.attrs["method"]
    minima = call.choices.minima
    output = Output()
    count = len(blocks.labels)
    output.fields = {
        "confidence_level": call.questions.confidence_level,
        "minima": minima,
        "return_levels": [],
    }
    units = str(levels.return_level.attrs.get("units", "1"))
    units = "" if units == "1" else f" {units}"
    for period in call.questions.period:
        ends = np.nanquantile(levels.return_level.sel(period=period), [0, 0.5, 1]).tolist()
        lowest, median, highest = map(number, ends)
        label = f"{period:,g}-{blocks.rate.unit} " + ("low" if minima else "level")
        output.lead.append(
            (label, f"{lowest} to {highest}{units} over the cells, with a median of {median}")
        )
        spread = dict(zip(("lowest", "median", "highest"), ends, strict=True))
        output.fields["return_levels"].append({"period": period} | spread)
    for x in call.questions.above:
        periods = levels.return_period.sel(above=x).values
        ends = np.quantile(periods[~np.isnan(periods)], [0, 0.5, 1], method="lower").tolist()
        lowest, median, highest = (number(end, 3) for end in ends)
        text = (
            f"{lowest} to {highest} {blocks.rate.unit}s over the cells, with a median of {median}"
        )
        output.lead.append((f"return period of {number(x, 10)}{units}", text))
        spread = dict(zip(("lowest", "median", "highest"), ends, strict=True))
        output.fields.setdefault("return_periods", []).append({"above": x} | spread)
    if "at" in levels.attrs:
        output.add("results at", levels.attrs["at"] + "  (see --at)", at=levels.attrs["at"])
    sizes = " by ".join(f"{size:,} {dim}" for dim, size in run.sizes.items())
    name = run.parts[0].name
    files = call.file if len(run.parts) == 1 else f"{len(run.parts):,} files"
    output.add("data", f"{files}: {name}, {sizes}", value=name, sizes=run.sizes)
    if call.choices.window is not None:
        window = str(call.choices.window)
        output.add("values", f"the {window}, dated by its end", window=window)
    about = f"GEV by {method}, on up to {count:,} {'minima' if minima else 'maxima'}"
    output.add("method", about, method=method, n_maxima=count, years=blocks.rate.years)
    statuses = {each.name: int((levels.status == each).sum()) for each in Status}
    output.add("cells", f"{statuses['fitted']:,} of {levels.status.size:,} fitted", status=statuses)
    doubts = {each.name: count for each, count in doubt_counts(levels.doubt).items()}
    output.add("doubtful", f"{np.count_nonzero(levels.doubt):,} of them", doubt=doubts)
    return output
