"""Yearly answers from the files that users bring: their coverage, and false alarms."""

import contextlib
import io
import json
import re
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import integrate, stats

from benchmarks.measure import Rows
from benchmarks.trials import rates
from evtport import FitError
from evtport.cli import main

DAYS = pd.date_range("1991", "2020-12-31")
RAIN, WET = stats.genpareto(0.1, scale=6), 0.4
LOSS, CLAIMS = stats.lomax(2, scale=20_000), 60
ALARMS = {
    "Trend": "clear trend",
    "Code": "looks like a code",
    "Count": "beyond chance",
    "Flag": "censoring flag|at the smallest",
    "Time": "--years|--min-coverage|more than once|repeat another|tells apart",
}


def result_of(command: str, table: pd.DataFrame) -> dict[str, Any]:
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.redirect_stdout(io.StringIO()) as printed,
        contextlib.redirect_stderr(io.StringIO()) as errors,
    ):
        table.to_csv(file := Path(folder, "record.csv"), index=False)
        status = main([*command.split(), str(file), "--json"])
    if status:
        raise FitError(errors.getvalue())
    return json.loads(printed.getvalue())


def _holds(row: dict[str, Any], truth: float) -> bool:
    return float(row["low"]) <= truth <= float(row["high"])


def rain(rng: np.random.Generator) -> pd.DataFrame:
    amounts = RAIN.rvs(DAYS.size, random_state=rng) * (rng.random(DAYS.size) < WET)
    return pd.DataFrame({"date": DAYS, "value": amounts.round(1)})


def claims(rng: np.random.Generator) -> pd.DataFrame:
    """Ten years of losses. Those above their deductible are reported."""
    n = rng.poisson(10 * 3 * CLAIMS)
    table = pd.DataFrame({"date": np.sort(rng.choice(DAYS[:3653], n))})
    table["value"] = LOSS.rvs(n, random_state=rng).round()
    table["deductible"] = rng.choice([1000, 10_000, 50_000], n)
    return table[table.value > table.deductible]


def _seasonal(kind: str, rng: np.random.Generator) -> list[bool]:
    table, options = rain(rng), ""
    summer, month = DAYS.month.isin([6, 7, 8]), DAYS.year * 12 + DAYS.month
    kept, days = {
        "Every day": (slice(None), 365.25),
        "Summers alone": (summer, 92),
        "`--months 6,7,8`": (slice(None), 92),
        "Working days": (DAYS.day_of_week < 5, 365.25 * 5 / 7),
        "A quarter of the months lost": (rng.random(month.max() + 1)[month] > 0.25, 365.25),
        "Wet days, with `--years 30`": (table.value > 0, 365.25),
    }[kind]
    if "--" in kind:
        options = kind.split("`")[1]
    asked = "--period 50 --above 40 --retention 30 --limit 20 --resamples 200"
    result = result_of(f"peaks {asked} {options} --threshold 15.05 --run 0", table[kept])
    wet = WET * days
    return [
        _holds(result["return_levels"][0], RAIN.isf(1 / (50 * wet))),
        _holds(result["probabilities"][0], wet * RAIN.sf(40)),
        _holds(result["layers"][0], wet * integrate.quad(RAIN.sf, 30, 50)[0]),
    ]


def _entered(method: str, rng: np.random.Generator) -> list[bool]:
    asked = "--exceedance 1/20 --above 30000 --retention 1e5 --limit 1e5 --resamples 200"
    result = result_of(f"estimate {asked} --entry deductible --date date {method}", claims(rng))
    return [
        _holds(result["quantiles"][0], LOSS.isf(1 / (20 * 3 * CLAIMS))),
        _holds(result["probabilities"][0], CLAIMS * (2 * LOSS.sf(30_000) + LOSS.sf(50_000))),
        _holds(result["layers"][0], 3 * CLAIMS * integrate.quad(LOSS.sf, 1e5, 2e5)[0]),
    ]


def coverage() -> Rows:
    kinds = ["Every day", "Summers alone", "`--months 6,7,8`", "Working days"]
    kinds += ["A quarter of the months lost", "Wet days, with `--years 30`"]
    trials = {kind: partial(_seasonal, kind) for kind in kinds}
    for method in ("adaptive", "gpd --threshold 10000"):
        name = f"Claims with deductibles, `{method.split()[0]}`"
        trials[name] = partial(_entered, f"--method {method}")
    for name, trial in trials.items():
        yield {"Record": name, "Level, yearly number, layer": rates(trial, 200)}


def _clean(kind: str, rng: np.random.Generator) -> tuple[str, pd.DataFrame]:
    table, n = rain(rng), DAYS.size
    cycle, years = np.cos(2 * np.pi * DAYS.day_of_year / 365.25), np.arange(1961, 2021)
    yearly, peaks = "gev --block year", "peaks --threshold 20 --above 40"
    if kind == "Rain, with station, season and quality columns":
        others = {
            "station": 1,
            "season": 1 + DAYS.quarter // 3,
            "quality": 1 * (rng.random(n) < 0.02),
        }
        return peaks, table.assign(**others)
    if kind == "Rain in summers alone":
        return peaks, table[DAYS.month.isin([6, 7, 8])]
    if kind == "Rain with 3 % of the days missing":
        return yearly, table[rng.random(n) > 0.03]
    if kind == "Cold winters in whole degrees, minima":
        cold = (5 - 12 * cycle - 3 * rng.gumbel(size=n)).round()
        return f"{yearly} --minima", table.assign(value=cold)
    if kind == "Humidity in whole percent, up to 99":
        return yearly, table.assign(value=(100 * rng.beta(9, 4, n)).astype(int))
    if kind == "Yearly floods with two digits":
        floods = [float(f"{x:.2g}") for x in 50 + 15 * rng.gumbel(size=years.size)]
        return "gev --date year --above 80", pd.DataFrame({"year": years, "value": floods})
    command = "estimate --method adaptive --entry deductible --date date --above 80000"
    return command, claims(rng)


def _alarms(kind: str, rng: np.random.Generator) -> list[bool]:
    command, table = _clean(kind, rng)
    said = " ".join(result_of(f"{command} --value value --resamples 0", table)["warnings"])
    return [bool(re.search(pattern, said)) for pattern in ALARMS.values()]


def false_alarms() -> Rows:
    for kind in (
        "Rain, with station, season and quality columns",
        "Rain in summers alone",
        "Rain with 3 % of the days missing",
        "Cold winters in whole degrees, minima",
        "Humidity in whole percent, up to 99",
        "Yearly floods with two digits",
        "Claims with deductibles",
    ):
        yield {"Clean record": kind, ", ".join(ALARMS): rates(partial(_alarms, kind))}


BENCHMARKS = {"records": coverage, "alarms": false_alarms}
