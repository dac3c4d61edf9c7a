"""Extreme quantiles of the adaptive fit against the default fit's, and the rates of warnings.

A cell is a law, a censoring scheme with its n, and an exceedance probability of 1/n or 1/(10 n).
All is measured on log(estimate / truth), cut at a factor of 1000. The interval score (Gneiting and
Raftery, 2007) is the width, plus 40 times the distance by which the interval misses. A failed fit
counts as a miss by that factor.
"""

import warnings
import zlib
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import evtport as evt
from benchmarks import laws
from benchmarks.measure import Rows, pool

SAMPLES = 100
KEYS = ["law", "scheme", "n", "depth"]
# Hill's estimator at an automatic k on the same samples, stored so that the yardstick stays put.
YARDSTICK = Path(__file__).with_name("yardstick.csv")


def samples(name: str, scheme: str, n: int) -> Iterator[evt.Sample]:
    isf = laws.LAWS[name][1]
    limits = laws.censoring(isf, scheme)
    rng = np.random.default_rng(zlib.crc32(f"{name} {scheme} {n}".encode()))
    for _ in range(SAMPLES):
        x, limit = isf(1 - rng.random(n)), limits(rng, n)
        yield evt.Sample(np.minimum(x, limit), event=x <= limit)


def measure(method: str, cell: tuple[str, str, int]) -> list[dict[str, Any]]:
    warnings.simplefilter("ignore", evt.EvtportWarning)
    (kind, isf), exceedances = laws.LAWS[cell[0]], np.array([1, 0.1]) / cell[2]
    results, warned = [], []
    for sample in samples(*cell):
        try:
            fit = evt.fit_tail(sample, method)
            bands = [fit.isf_interval(p) for p in exceedances]
            results.append(np.insert(bands, 1, fit.isf(exceedances), axis=1))
            warned.append(" ".join(fit.warnings))
        except (ValueError, OverflowError) as error:
            results.append(np.full((2, 3), np.nan))
            warned.append(str(error))
    ratios, said = np.array(results) / isf(exceedances)[:, None], pd.Series(warned)
    logs = np.log(np.nan_to_num(ratios, nan=0).clip(1e-3, 1e3))
    return [
        dict(zip(KEYS, (*cell, cumhaz), strict=True))
        | {
            "kind": kind,
            "failed": np.isnan(ratios[:, 0, 1]).sum(),
            "coverage": np.mean((low <= 0) & (high >= 0)),
            "error": np.median(np.abs(middle)),
            "score": np.mean(high - low + 40 * (low.clip(0) - high.clip(None, 0))),
            "silent": np.mean(((low > 0) | (high < 0)) & (said == "")),
            "not heavy": said.str.contains("does not look heavy").mean(),
            "departs": said.str.contains("departs from the fit").mean(),
        }
        for cumhaz, (low, middle, high) in zip(
            ("1/n", "1/(10 n)"), logs.transpose(1, 2, 0), strict=True
        )
    ]


@cache
def cells(method: str, *names: str) -> pd.DataFrame:
    jobs = [(name, scheme, n) for name in names for scheme, n in laws.DESIGNS]
    with pool() as executor:
        return pd.DataFrame(
            row for rows in executor.map(partial(measure, method), jobs) for row in rows
        )


def scoreboard() -> Rows:
    groups = {
        "Held out": laws.HELD_OUT,
        "Tuned on": laws.SCOREBOARD,
        "Tuned on, harder": laws.TUNING,
    }
    for title, group in groups.items():
        table = cells("adaptive", *group).merge(pd.read_csv(YARDSTICK), on=KEYS, suffixes=("", "_"))
        for kind, part in [("all", table), *table.groupby("kind", sort=False)]:
            score, error = (stats.gmean(part[x] / part[f"{x}_"]) for x in ("score", "error"))
            under = (f"{np.mean(part[x] < 0.88):.1%}" for x in ("coverage", "coverage_"))
            yield {
                "Laws": title,
                "Tails": kind,
                "Cells": len(part),
                "Interval score": f"{score:.2f}",
                "Median error": f"{error:.2f}",
                "Median coverage": f"{part.coverage.median():.0%}",
                "Lowest coverage": f"{part.coverage.min():.0%}",
                "Cells under 88 %, and Hill's": ", ".join(under),
                "Failed fits": part.failed.sum() // 2,
            }


def low_limit() -> Rows:
    for title, group in {"Held out": laws.HELD_OUT, "Tuned on": laws.SCOREBOARD}.items():
        jobs = [(name, "low cap", n) for name in group for n in (500, 5000)]
        with pool() as executor:
            table = pd.DataFrame(
                rows[0] for rows in executor.map(partial(measure, "adaptive"), jobs)
            )
        for kind, part in table.groupby("kind", sort=False):
            yield {
                "Laws": title,
                "Tails": kind,
                "Median error, as a factor": f"{np.exp(part.error.median()):.1f}",
                "Median coverage": f"{part.coverage.median():.0%}",
                "Lowest coverage": f"{part.coverage.min():.0%}",
            }


def warning_rates() -> Rows:
    for title, group in {"Held out": laws.HELD_OUT, "Tuned on": laws.SCOREBOARD}.items():
        table = cells("hill", *group).query("depth == '1/n'")
        parts = [*table.groupby("kind", sort=False)]
        parts += table.query("n == 10_000 and kind == 'changing'").groupby("law", sort=False)
        for name, part in parts:
            yield {"Laws": title, "Tails": name if len(part) > 1 else f"{name}, n = 10,000"} | {
                heading: f"{part[key].mean():.0%}" + f" ({part[key].max():.0%})" * (len(part) > 1)
                for heading, key in (
                    ("Does not look heavy", "not heavy"),
                    ("The top departs", "departs"),
                    ("Misses without a warning", "silent"),
                )
            }


BENCHMARKS = {"scoreboard": scoreboard, "low-limit": low_limit, "warnings": warning_rates}
