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

REPRODUCED = "reproduced"
CONSISTENT = "consistent"
NOT_REPRODUCED = "not reproduced"

INCONCLUSIVE = "inconclusive"
SIMULATION = "simulation"
ARITHMETIC = "arithmetic"
_FEWEST_SINGLE_RUNS = 5  # with fewer, the prediction interval is over twice as wide as it need be
_FEWEST_RESAMPLED_RUNS = 10
_LEVEL = 0.99
_RESAMPLES = 1000

Statistic = Callable[[Floats], Any]
Figure = dict[str, pd.DataFrame]
"""Panels by title. Each column is a curve over the index; `low` and `high` make a band."""


class Finding(NamedTuple):
    published: float | str
    computed: float
    verdict: str
    reason: str
    basis: str = SIMULATION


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
    value = float(printed)
    half_unit = rounding(printed) * (1 + 1e-9)
    beyond = (computed - value) * math.copysign(1, value)
    if -half_unit - slack <= beyond <= 2 * half_unit + slack:  # digits may be rounded or cut
        return Finding(
            value, computed, REPRODUCED, f"equals {how} to the printed digits", ARITHMETIC
        )
    gap = f"differs by {100 * abs(beyond / (computed or value)):.3g} % from {how}"
    return Finding(value, computed, NOT_REPRODUCED, _join(gap, cause), ARITHMETIC)


def as_one_run(printed: str, runs: Floats, cause: str = "") -> Finding:
    """A value from a single run without a seed, against Student's prediction interval."""
    spread = runs.std(ddof=1) * math.sqrt(1 + 1 / runs.size)
    low, high = runs.mean() + spread * np.array(stats.t.interval(_LEVEL, runs.size - 1))
    weak = runs.size < _FEWEST_SINGLE_RUNS
    return _predicted(printed, float(runs.mean()), (low, high), weak, cause)


def as_summary(
    printed: str, runs: Floats, statistic: Statistic, their_runs: int, cause: str = ""
) -> Finding:
    """A statistic of the paper's runs. Ours are resampled twice: for our error, then for theirs.

    `statistic` works along the last axis.
    """
    if runs.size < 2 * _FEWEST_RESAMPLED_RUNS:
        computed = float(statistic(runs)) if runs.size else math.nan
        return Finding(float(printed), computed, INCONCLUSIVE, _join(_too_few(runs.size), cause))
    rng = np.random.default_rng(0)
    ours = rng.choice(runs, (_RESAMPLES, runs.size))
    theirs = np.take_along_axis(ours, rng.integers(runs.size, size=(_RESAMPLES, their_runs)), 1)
    low, high = _central(statistic(theirs))
    weak = 10 * runs.size < their_runs or high - low > abs(float(printed))
    return _predicted(printed, float(statistic(runs)), (low, high), weak, cause)


def claim(stated: dict[str, Any], runs: Floats, statistic: Statistic, cause: str = "") -> Finding:
    """A claim in words, which the data file reads as a range for a statistic of the runs."""
    rng = np.random.default_rng(0)
    count = len(runs)
    with np.errstate(all="ignore"):
        computed = float(statistic(runs)) if count else math.nan
        if count < _FEWEST_RESAMPLED_RUNS:
            return Finding(_wanted(stated), computed, INCONCLUSIVE, _too_few(count))
        ends = _central(np.array([statistic(rng.choice(runs, count)) for _ in range(_RESAMPLES)]))
    # Resampling a few runs understates their error, by Student's ratio.
    widening = stats.t.ppf(0.5 + _LEVEL / 2, count - 1) / stats.norm.ppf(0.5 + _LEVEL / 2)
    low, high = (end + (widening - 1) * (end - computed) for end in ends)
    return _within(stated, computed, low, high, cause)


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


def _too_few(count: int) -> str:
    return f"{count} runs with a value are too few to tell"


def _predicted(
    printed: str, computed: float, ends: tuple[float, float], weak: bool, cause: str
) -> Finding:
    interval = "the 99 % prediction interval of our runs, {:.4g} to {:.4g}".format(*ends)
    if not ends[0] - rounding(printed) <= float(printed) <= ends[1] + rounding(printed):
        verdict = NOT_REPRODUCED
        reason = _join(f"outside {interval}", cause)
    elif weak:
        verdict = INCONCLUSIVE
        reason = f"within {interval}, but that is too wide to tell"
    else:
        verdict = CONSISTENT
        reason = f"within {interval}"
    return Finding(float(printed), computed, verdict, reason)


def _range(stated: dict[str, Any]) -> tuple[float, float]:
    return stated.get("low", -math.inf), stated.get("high", math.inf)


def _wanted(stated: dict[str, Any]) -> float | str:
    floor, ceiling = _range(stated)
    if floor == ceiling:
        return floor
    if math.isinf(floor) or math.isinf(ceiling):
        return f"at most {ceiling:g}" if math.isinf(floor) else f"at least {floor:g}"
    return f"{floor:g} to {ceiling:g}"


def _within(
    stated: dict[str, Any], computed: float, low: float, high: float, cause: str
) -> Finding:
    """A range must hold our whole interval. One value must lie in an interval that is narrow."""
    floor, ceiling = _range(stated)
    if low >= ceiling or high <= floor:
        verdict = NOT_REPRODUCED
        relation = "misses"
    elif (floor < low and high < ceiling) or high - low < 2 * stated.get("margin", 0):
        verdict = CONSISTENT
        relation = "supports"
    else:
        verdict = INCONCLUSIVE
        relation = "cannot settle"
    reason = (
        f"our 99 % interval, {low:.4g} to {high:.4g}, {relation} the claim that {stated['claim']}"
    )
    return Finding(_wanted(stated), computed, verdict, _join(reason, cause))


def _join(reason: str, cause: str) -> str:
    return f"{reason}; {cause}" if cause else reason
