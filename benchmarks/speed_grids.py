"""Many series of 60 maxima at once, beside SciPy and xclim."""

import io
import os
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special, stats
from threadpoolctl import threadpool_limits

import evtport as evt
from benchmarks.measure import Rows, allocated_megabytes, compared, duration, seconds
from evtport.cli import main

_CAP = 1_500_000_000  # bytes of address space


def series(count: int, lowest: float = -0.2, highest: float = 0.3) -> xr.DataArray:
    rng = np.random.default_rng(0)
    values = rng.gumbel(size=(count, 60))
    values *= special.exprel(rng.uniform(lowest, highest, (count, 1)) * values)
    values *= 10
    values += 50
    years = pd.date_range("1961", periods=60, freq="YS")
    return xr.DataArray(values, {"time": years}, ("cell", "time"), attrs={"units": "mm"})


def peers() -> Rows:
    from xclim.indices.stats import fit as by_xclim

    many, few = series(20_000), series(100)
    fit = partial(evt.fit_gev_each, many, period=100)
    works = {
        "Fits": partial(fit, confidence_level=None),
        "Fits with a level's profile interval": fit,
        "Fits with a trend": partial(fit, confidence_level=None, loc="year"),
    }
    theirs = {
        "a loop over `genextreme.fit`": lambda: [stats.genextreme.fit(x) for x in few.values],
        "xclim's `fit`, without intervals": lambda: by_xclim(few, "genextreme").values,
    }
    with threadpool_limits(1):
        times = seconds(*works.values(), *theirs.values(), repeats=3)
    for name, ours in zip(works, times, strict=False):
        for peer, taken in zip(theirs, times[len(works) :], strict=True):
            yield compared(f"{name}, a series", peer, ours / len(many), taken / len(few))


def ragged_stations() -> Rows:
    """500 stations of 10 to 70 years, from a long table to their levels and intervals."""
    rng = np.random.default_rng(0)
    parts = []
    for station, years in enumerate(rng.integers(10, 71, 500)):
        maxima = stats.genextreme.rvs(rng.uniform(-0.3, 0.2), 50, 10, years, random_state=rng)
        columns = {"station": station, "year": np.arange(2020 - years, 2020), "level": maxima}
        parts.append(pd.DataFrame(columns))
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "stations.csv")
        pd.concat(parts).round(2).to_csv(file, index=False)
        wide = pd.read_csv(file).pivot(index="year", columns="station", values="level")
        for flags, settings in (([], {}), (["--loc", "year"], {"loc": "year"})):
            arguments = ["gev", str(file), "--value", "level", "--by", "station", *flags]
            each = partial(evt.fit_gev_each, wide, period=[10, 100], **settings)
            with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
                times = seconds(partial(main, arguments), each, repeats=3)
            yield compared(f"`{' '.join(['gev --by station', *flags])}`", "`fit_gev_each`", *times)


def growth() -> Rows:
    for count in (10**5, 10**6):
        fit = partial(evt.fit_gev_each, series(count), period=100, confidence_level=None)
        taken, memory = seconds(fit, repeats=1)[0], allocated_megabytes(fit)
        yield {
            "Series": f"{count:,}",
            "Time": duration(taken),
            "Beyond the input": f"{memory:.0f} MB",
        }


def workers() -> Rows:
    from distributed import Client

    lazy, times = series(16_000).chunk(cell=4000), []
    for count in (1, 2):
        with Client(n_workers=count, threads_per_worker=1, dashboard_address=None):
            times += seconds(lambda: evt.fit_gev_each(lazy, period=100).compute(), repeats=2)
    yield compared("16,000 series with intervals, two Dask workers", "one", times[1], times[0])


def large_file() -> Rows:
    import dask.array

    days = pd.date_range("1961", "2020-12-31")
    values = dask.array.random.default_rng(0).random(
        (days.size, 150, 150), np.float32, chunks=(365, 150, 150)
    )
    data = xr.DataArray(-dask.array.log1p(-values), {"time": days}, ("time", "y", "x"), "pr")
    with tempfile.TemporaryDirectory() as folder:
        data.to_netcdf(file := Path(folder) / "daily.nc")
        options = ["--block", "year", "--period", "100", "--output", f"{folder}/levels.nc"]
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, "-m", "evtport", "gev", file, *options],
            preexec_fn=partial(resource.setrlimit, resource.RLIMIT_AS, (_CAP, _CAP)),
            stdout=subprocess.DEVNULL,
            check=True,
        )
        taken, size = duration(time.perf_counter() - start), os.path.getsize(file) / 1e9
    yield {
        "File": f"{size:.1f} GB, 22,500 cells",
        "Cap on memory": f"{_CAP / 1e9} GB",
        "Time": taken,
    }


def agreement() -> Rows:
    """With γ from -0.6 to 1.5, units from 1e-9 to 1e9, and up to half the years missing."""
    rng = np.random.default_rng(1)
    maxima = series(10_000, -0.6, 1.5) * 10 ** rng.uniform(-9, 9, (10_000, 1))
    maxima = maxima.where(rng.random(maxima.shape) > rng.choice([0, 0, 0.1, 0.5], (10_000, 1)))
    ours, single = evt.fit_gev_each(maxima, confidence_level=None).log_likelihood.values, []
    for values in maxima.values:
        try:
            single.append(evt.fit_gev(values[~np.isnan(values)]).log_likelihood)
        except evt.FitError:
            single.append(np.nan)
    lost = np.isnan(ours) & ~np.isnan(single)
    yield {
        "Series": f"{ours.size:,}",
        "Lower likelihood than the single fit's": str(
            np.sum(lost | (ours < np.array(single) - 1e-6))
        ),
        "No fit, here and singly": f"{np.isnan(ours).sum()}, {np.isnan(single).sum()}",
    }


BENCHMARKS = {
    "grids": peers,
    "ragged-stations": ragged_stations,
    "grid-growth": growth,
    "grid-workers": workers,
    "grid-file": large_file,
    "grid-agreement": agreement,
}
