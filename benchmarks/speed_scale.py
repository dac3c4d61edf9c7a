"""Large inputs, growth with size, two processes, and start-up."""

import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import evtport as evt
from benchmarks.accuracy_jobs import flows, with_deductibles
from benchmarks.measure import (
    Rows,
    allocated_megabytes,
    compared,
    duration,
    pool,
    process_megabytes,
    seconds,
)
from benchmarks.speed_fits import automatic_fit, censored_pareto
from evtport import studies


def reading() -> Rows:
    z, event = censored_pareto(10**7)
    forms: dict[str, dict[str, Any]] = {
        "17 digits": {},
        "semicolons, decimal commas": {"sep": ";", "decimal": ","},
    }
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "claims.csv")
        for name, form in forms.items():
            values = (1000 * z).round(2) if form else z
            pd.DataFrame({"z": values, "delta": event.astype(int)}).to_csv(
                file, index=False, **form
            )
            ours, theirs = seconds(
                partial(evt.read_sample, file), partial(pd.read_csv, file, **form), repeats=3
            )
            memory = process_megabytes(f"import evtport; evtport.read_sample({str(file)!r})")
            yield compared(
                f"10 million rows, {name} ({memory:.0f} MB)", "`pandas.read_csv`", ours, theirs
            )


def stations() -> Rows:
    """The whole command, in a fresh process."""
    days, rng = pd.date_range("1990", periods=10_000).strftime("%Y-%m-%d"), np.random.default_rng(0)
    for count in (100, 1000):
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "stations.csv")
            table = {"station": np.arange(count).repeat(days.size), "date": np.tile(days, count)}
            table["value"] = rng.exponential(5, count * days.size).round(1)
            pd.DataFrame(table).to_csv(file, index=False)
            for command in ("gev --block year", "peaks --threshold 20"):
                arguments = [*command.split(), str(file), "--by", "station"]
                start = time.perf_counter()
                memory = process_megabytes(
                    f"from evtport.cli import main; assert not main({arguments})"
                )
                yield {
                    "Work": f"`{command} --by station`",
                    "Rows": f"{count * days.size:,} in {count:,} groups",
                    "Time": duration(time.perf_counter() - start),
                    "Memory": f"{memory:,.0f} MB",
                }


def workbook() -> Rows:
    from python_calamine import load_workbook

    z, event = censored_pareto(10**5)
    frame = pd.DataFrame({"claim": [f"c{i}" for i in range(z.size)], "loss": z, "event": 1 * event})
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "claims.xlsx")
        frame.to_excel(file, index=False)
        times = seconds(
            partial(evt.read_sample, file),
            lambda: load_workbook(file).get_sheet_by_index(0).to_python(),
        )
    yield compared("A workbook of 100,000 rows", "python-calamine alone", *times)


def _truncated(n: int) -> Callable[[], Any]:
    y, t = np.random.default_rng(0).random((2, 2 * n)) ** [[-0.5], [-2]]
    pairs = y[y <= t][:n], t[y <= t][:n]
    return lambda: evt.fit_truncated(*pairs).isf(1 / n)


def _bootstrap(n: int) -> Callable[[], Any]:
    z, event = censored_pareto(n)
    return partial(evt.bootstrap, evt.fit_tail(evt.Sample(z, event=event), k=n // 100))


def _late_fit(n: int) -> Callable[[], Any]:
    sample = with_deductibles(studies.pareto(0.5), n, np.random.default_rng(0))
    return lambda: evt.fit_tail(
        evt.Sample(sample.values, event=sample.event, entry=sample.entry), "adaptive"
    )


def _counted_fit(n: int) -> Callable[[], Any]:
    values, counts = np.unique(censored_pareto(n)[0].round(1), return_counts=True)
    return lambda: evt.fit_tail(evt.Sample(values, counts=counts), "adaptive")


def _layer(n: int) -> Callable[[], Any]:
    fit = evt.fit_tail(censored_pareto(n)[0], "adaptive")
    return partial(evt.risk.interval, evt.risk.layer, fit, retention=10, limit=10, n_resamples=200)


def _peaks(n: int) -> Callable[[], Any]:
    values = flows(n // 365 + 1, np.random.default_rng(0))[:n]
    return partial(evt.fit_peaks, pd.Series(values, pd.date_range("1900", periods=n, freq="h")))


def _trend(n: int) -> Callable[[], Any]:
    time = np.arange(n) / n
    return partial(evt.fit_gev, stats.genextreme(-0.2).rvs(n, 0) + time, covariates={"time": time})


GROWING: dict[str, tuple[int, Callable[[int], Callable[[], Any]]]] = {
    "Sample and automatic fit": (10**7, lambda n: partial(automatic_fit, *censored_pareto(n))),
    "`np.argsort`, as a control": (10**7, lambda n: partial(np.argsort, censored_pareto(n)[0])),
    "Bootstrap, k = n / 100": (10**5, _bootstrap),
    "Automatic k, complete data": (
        5000,
        lambda n: partial(evt.fit_tail, studies.burr(0.5, -1).rvs(n, 0)),
    ),
    "GPD fit": (
        1000,
        lambda n: partial(evt.fit_tail, stats.genpareto(0.2).rvs(n, 0), "gpd", threshold=0),
    ),
    "GEV fit": (1000, lambda n: partial(evt.fit_gev, stats.genextreme(-0.2).rvs(n, 0))),
    "Truncated fit and quantile": (10**5, _truncated),
    "Adaptive fit with deductibles": (10**5, _late_fit),
    "Adaptive fit of counts that add up to n": (10**5, _counted_fit),
    "A layer with its interval": (10**5, _layer),
    "Peaks of a dated series": (10**5, _peaks),
    "GEV fit with a trend": (1000, _trend),
    "Four groups": (
        10**5,
        lambda n: partial(evt.compare_tails, dict(enumerate(np.split(censored_pareto(n)[0], 4)))),
    ),
}


def growth() -> Rows:
    for name, (n, prepare) in GROWING.items():
        works = prepare(n), prepare(10 * n)
        small, large = seconds(*works, repeats=3 if n > 10**6 else 9)
        lean, full = map(allocated_megabytes, works)
        yield {
            "Work": name,
            "n": f"{n:,} to {10 * n:,}",
            "Time": f"{duration(small)} to {duration(large)}",
            "Time ratio": f"{large / small:.1f}",
            "n log n ratio": f"{10 * math.log(10 * n) / math.log(n):.1f}",
            "Peak memory": f"{lean:,.1f} to {full:,.1f} MB",
        }


def processes() -> Rows:
    study = partial(studies.run_study, studies.burr(0.5, -1), ["hill", "gpd"], truth=0.5)
    with pool(1) as one, pool(2) as two:
        works = [partial(study, runs=640, executor=executor) for executor in (two, one)]
        yield compared("A study on two processes", "one process", *seconds(*works, repeats=3))


def report() -> Rows:
    z, event = censored_pareto(10**6)
    with tempfile.TemporaryDirectory() as folder:
        file, page = Path(folder, "claims.csv"), Path(folder, "report.html")
        pd.DataFrame({"loss": z, "event": 1 * event}).to_csv(file, index=False)
        start = [sys.executable, "-m", "evtport"]
        commands = [*start, "report", file, "--output", page], [*start, "estimate", file]
        times = seconds(
            *(partial(subprocess.run, x, capture_output=True, check=True) for x in commands)
        )
        size = page.stat().st_size / 1e6
    yield compared(
        f"`evtport report` of a million rows ({size:.1f} MB)", "`evtport estimate`", *times
    )


def startup() -> Rows:
    commands = ([sys.executable, "-m", "evtport", "--help"], [sys.executable, "-c", "pass"])
    works = [
        partial(subprocess.run, command, capture_output=True, check=True) for command in commands
    ]
    yield compared("`evtport --help`", "starting Python", *seconds(*works))


BENCHMARKS = {
    "reading": reading,
    "stations": stations,
    "workbook": workbook,
    "report": report,
    "growth": growth,
    "processes": processes,
    "startup": startup,
}
