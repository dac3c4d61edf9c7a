"""Repeat a trial on seeded samples, and say how often each of its statements holds."""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

import evtport as evt
from benchmarks.measure import pool

Trial = Callable[[np.random.Generator], list[bool]]


def _attempt(trial: Trial, seed: int) -> list[bool]:
    warnings.simplefilter("ignore", evt.EvtportWarning)
    try:
        return trial(np.random.default_rng([2026, seed]))
    except evt.FitError:
        return []


def rates(trial: Trial, runs: int = 300) -> str:
    with pool() as executor:
        results = [
            x for x in executor.map(partial(_attempt, trial), range(runs), chunksize=10) if x
        ]
    shares = ", ".join(
        f"{rate:.1%}" if rate < 0.2 else f"{rate:.0%}" for rate in np.mean(results, axis=0)
    )
    return shares + f" ({runs - len(results)} without a fit)" * (len(results) < runs)


def holds(interval: evt.Interval, truth: float) -> bool:
    return interval.low <= truth <= interval.high
