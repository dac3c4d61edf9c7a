"""The rules that turn a published number and our own into a verdict."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from importlib import resources
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from evtport._checks import Floats

REPRODUCED, CONSISTENT, NOT_REPRODUCED = "reproduced", "consistent", "not reproduced"

_LEVEL = 0.99
_RESAMPLES = 1000

Statistic = Callable[[Floats], Any]
Figure = dict[str, pd.DataFrame]
"""Panels by title. Each column is a curve over the index."""


class Finding(NamedTuple):
    published: float | str
    computed: float
    verdict: str
    reason: str


@dataclass(frozen=True)
class Check:
    table: str
    quantity: str
    settings: dict[str, Any]
    finding: Finding


@dataclass(frozen=True)
class Report:
    checks: list[Check]
    figures: Callable[[], dict[str, Figure]] = field(default=dict)


def published(paper: str) -> dict[str, Any]:
    """The paper's numbers, as text, so that their printed digits are known."""
    file = resources.files("evtport.studies") / "published" / f"{paper}.json"
    return json.loads(file.read_text(encoding="utf-8"))


def rounding(printed: str) -> float:
    """Half a unit of the last printed digit."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


def exactly(printed: str, computed: float, how: str, slack: float = 0, cause: str = "") -> Finding:
    """A deterministic value. `slack` is the rounding carried over from other printed numbers."""
    value, half_unit = float(printed), rounding(printed) * (1 + 1e-9)
    beyond = (computed - value) * math.copysign(1, value)
    if -half_unit - slack <= beyond <= 2 * half_unit + slack:  # digits may be rounded or cut
        return Finding(value, computed, REPRODUCED, f"equals {how} to the printed digits")
    gap = f"differs by {100 * abs(beyond / (computed or value)):.3g} % from {how}"
    return Finding(value, computed, NOT_REPRODUCED, _join(gap, cause))


def as_one_run(printed: str, runs: Floats, cause: str = "") -> Finding:
    """A value from a single run without a seed, against Student's prediction interval."""
    spread = runs.std(ddof=1) * math.sqrt(1 + 1 / runs.size)
    low, high = runs.mean() + spread * np.array(stats.t.interval(_LEVEL, runs.size - 1))
    return _predicted(printed, float(runs.mean()), low, high, cause)


def as_summary(
    printed: str, runs: Floats, statistic: Statistic, their_runs: int, cause: str = ""
) -> Finding:
    """A statistic of the paper's runs. Ours are resampled twice: for our error, then for theirs.

    `statistic` works along the last axis.
    """
    if runs.size < 2:
        return Finding(float(printed), math.nan, NOT_REPRODUCED, "too few of our runs gave a value")
    rng = np.random.default_rng(0)
    ours = rng.choice(runs, (_RESAMPLES, runs.size))
    theirs = np.take_along_axis(ours, rng.integers(runs.size, size=(_RESAMPLES, their_runs)), 1)
    return _predicted(printed, float(statistic(runs)), *_central(statistic(theirs)), cause)


def claim(stated: dict[str, Any], runs: Floats, statistic: Statistic, cause: str = "") -> Finding:
    """A claim in words, which the data file reads as a range for a statistic of the runs."""
    rng = np.random.default_rng(0)
    with np.errstate(all="ignore"):
        resampled = [statistic(rng.choice(runs, len(runs))) for _ in range(_RESAMPLES)]
        return _within(stated, float(statistic(runs)), *_central(np.array(resampled)), cause)


def rate_claim(stated: dict[str, Any], hits: Floats, cause: str = "") -> Finding:
    """A claim about a probability, with an exact binomial interval. NaN marks a failed run."""
    hits = hits[~np.isnan(hits)]
    if not hits.size:
        return _within(stated, math.nan, math.nan, math.nan, cause)
    low, high = stats.binomtest(int(hits.sum()), hits.size).proportion_ci(_LEVEL)
    return _within(stated, float(hits.mean()), low, high, cause)


def _central(values: Floats) -> tuple[float, float]:
    values = values[~np.isnan(values)]
    if not values.size:
        return math.nan, math.nan
    low, high = np.quantile(values, [(1 - _LEVEL) / 2, (1 + _LEVEL) / 2], method="nearest")
    return low, high


def _predicted(printed: str, computed: float, low: float, high: float, cause: str) -> Finding:
    interval = f"the 99 % prediction interval of our runs, {low:.4g} to {high:.4g}"
    if low - rounding(printed) <= float(printed) <= high + rounding(printed):
        return Finding(float(printed), computed, CONSISTENT, f"within {interval}")
    return Finding(float(printed), computed, NOT_REPRODUCED, _join(f"outside {interval}", cause))


def _within(
    stated: dict[str, Any], computed: float, low: float, high: float, cause: str
) -> Finding:
    floor, ceiling = stated.get("low", -math.inf), stated.get("high", math.inf)
    if floor == ceiling:
        wanted: float | str = floor
    elif math.isinf(floor) or math.isinf(ceiling):
        wanted = f"at most {ceiling:g}" if math.isinf(floor) else f"at least {floor:g}"
    else:
        wanted = f"{floor:g} to {ceiling:g}"
    holds = low <= ceiling and floor <= high
    reason = (
        f"our 99 % interval, {low:.4g} to {high:.4g}, {'meets' if holds else 'misses'} "
        f"the claim that {stated['claim']}"
    )
    return Finding(wanted, computed, CONSISTENT if holds else NOT_REPRODUCED, _join(reason, cause))


def _join(reason: str, cause: str) -> str:
    return f"{reason}; {cause}" if cause else reason
