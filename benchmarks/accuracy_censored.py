"""The index of a heavy tail under random censoring: each method against Hill's estimator."""

import warnings
import zlib
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import evtport as evt
from benchmarks import censored_laws
from benchmarks.censored_laws import CensoredLaw
from benchmarks.measure import Rows

SHARES = (0.1, 0.25, 0.4, 0.67)  # of the far tail that is censored
SIZES = (300, 2000)
SAMPLES = 100
METHODS = ("adaptive_heavy", "adaptive", "leurgans", "km", "km_reduced", "epd")
GROUPS = {
    "scoreboard": censored_laws.SCOREBOARD,
    "tuned on": censored_laws.TUNED_ON,
    "held out": censored_laws.HELD_OUT,
}


def _cell(method: str, setting: tuple[CensoredLaw, float, int]) -> dict[str, float]:
    """A failed fit counts as a far miss."""
    warnings.simplefilter("ignore")
    law, censored, n = setting
    gamma = law.gamma
    truth = law.quantile(1 / n)
    rng = np.random.default_rng(zlib.crc32(f"{law} {censored} {n}".encode()))
    results = []
    for _ in range(SAMPLES):
        sample = law.sample(censored, n, rng)
        try:
            fit = evt.fit_tail(sample, method)
            results.append([fit.gamma, *fit.confidence_interval(), fit.isf(1 / n)])
        except evt.FitError:
            results.append([0, 0, 0, truth / 1000])
    estimate, low, high, quantile = np.transpose(results)
    low = low.clip(-5 * gamma)
    high = high.clip(None, 10 * gamma)
    misses = (low - gamma).clip(0) + (gamma - high).clip(0)
    return {
        "censored": censored,
        "error": np.median(abs(estimate - gamma)),
        "score": np.mean(high - low + 40 * misses),
        "quantile": np.median(abs(np.log(quantile / truth))),
        "bias": np.median(np.log(quantile / truth)),
        "coverage": np.mean(misses == 0),
    }


@cache
def _cells(method: str, group: str) -> pd.DataFrame:
    with ProcessPoolExecutor(2) as pool:
        return pd.DataFrame(pool.map(partial(_cell, method), product(GROUPS[group], SHARES, SIZES)))


def _over_hill(cells: pd.DataFrame, group: str) -> dict[str, str]:
    measures = ["error", "score", "quantile"]
    ratios = cells[measures] / _cells("hill", group).loc[cells.index, measures]
    error, score, quantile = np.exp(np.log(ratios).mean())
    covered = 100 * cells.coverage
    return {
        "Error of γ": f"{error:.2f}",
        "Interval score": f"{score:.2f}",
        "Error at 1/n": f"{quantile:.2f}",
        "Quantile over the truth": f"{np.exp(cells.bias.median()):.2f}",
        "Cells under 88 %": f"{100 * (cells.coverage < 0.88).mean():.0f} %",
        "Coverage: lowest, mean": f"{covered.min():.0f}, {covered.mean():.0f} %",
    }


def censored_index() -> Rows:
    for group in GROUPS:
        yield {"Laws": group, "Method": METHODS[0]} | _over_hill(_cells(METHODS[0], group), group)
    for method in (*METHODS[1:], "hill"):
        yield {"Laws": "held out", "Method": method} | _over_hill(
            _cells(method, "held out"), "held out"
        )


def heavy_censoring() -> Rows:
    for method in (*METHODS, "hill"):
        cells = _cells(method, "held out")
        yield {"Method": method} | _over_hill(cells[cells.censored > 0.5], "held out")


def heavy_warning() -> Rows:
    """How often the fit says that its tail is not heavy, or that its law does not fit."""
    rng = np.random.default_rng(0)

    def share(draws: list[Callable[[], Any]]) -> str:
        fits = [
            evt.fit_tail(draw(), METHODS[0]) for draw in draws for _ in range(200 // len(draws))
        ]
        warned = [any(notice.kind == "misfit" for notice in fit.warnings) for fit in fits]
        return f"{100 * np.mean(warned):.0f} %"

    for n in SIZES:
        row = {"n": f"{n:,}"}
        for censored in (0.1, 0.67):
            draws = [partial(law.sample, censored, n, rng) for law in censored_laws.HELD_OUT]
            row[f"Held-out laws, {100 * censored:.0f} % censored"] = share(list(draws))
        for name, draw in (("Exponential", rng.exponential), ("Normal", rng.normal)):
            row[name] = share([partial(draw, size=n)])
        yield row


BENCHMARKS = {
    "censored-index": censored_index,
    "heavy-censoring": heavy_censoring,
    "heavy-warning": heavy_warning,
}
