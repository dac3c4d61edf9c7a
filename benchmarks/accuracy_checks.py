"""The check of a model against its data: its false alarms on sound fits, and its power."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import evtport as evt
from benchmarks.measure import Rows, pool
from evtport._errors import collected_warnings

Rng = np.random.Generator
Trial = Callable[[Rng, int], Any]
SEED = 2027
_RUNS = 200
_SIZES = (20, 50, 200, 2000, 50_000, 1_000_000)
_PHRASES = ("what the others allow", "contradicts the record", "do not follow the fitted law")
PARENTS = [
    stats.norm(),
    stats.expon(),
    stats.lognorm(0.8),
    stats.gamma(3),
    stats.t(4),
    stats.weibull_min(1.7),
    stats.burr12(2, 1),
    stats.lomax(1.2),
    stats.beta(2, 4),
    stats.invgauss(1),
]


def _parent(rng: Rng, size: Any) -> Any:
    return PARENTS[rng.integers(len(PARENTS))].rvs(size, random_state=rng)


def _maxima(rng: Rng, n: int) -> Any:
    return stats.genextreme.rvs(-rng.uniform(-0.35, 0.5), 50, 10, n, random_state=rng)


def _excesses(rng: Rng, n: int) -> Any:
    return stats.genpareto.rvs(rng.uniform(-0.3, 1), 0, 10, n, random_state=rng)


def _top_count(n: int) -> int:
    return max(n // 20, min(n // 2, 50))


def _gpd(values: Any, **sample: Any) -> Any:
    return evt.fit_tail(evt.Sample(values, **sample), "gpd", threshold=0)


def _block_maxima(rng: Rng, n: int) -> Any:
    law = PARENTS[rng.integers(len(PARENTS))]
    return evt.fit_gev(law.isf(-np.expm1(np.log(rng.random(n)) / rng.choice([30, 365]))))


def _trend(rng: Rng, n: int, spoil: Callable[..., Any] = lambda rng, x: x) -> Any:
    time = np.linspace(0, 1, n)
    values = spoil(rng, (_maxima(rng, n) + 20 * time).round())
    return evt.fit_gev(values, covariates={"time": time}, loc="time")


def _capped(rng: Rng, values: Any) -> Any:
    limits = np.where(rng.random(values.size) < 0.5, np.quantile(values, 0.95), np.inf)
    return _gpd(np.minimum(values, limits), censored=values > limits)


def _censored(rng: Rng, n: int) -> Any:
    values, limits = _excesses(rng, (2, n)) * [[1], [2.5]]
    return _gpd(np.minimum(values, limits), censored=values > limits)


def _entered(rng: Rng, values: Any) -> Any:
    entries = rng.choice([0, 5, 10], values.size)
    return _gpd(values[values > entries], entry=entries[values > entries])


def _by_category(rng: Rng, n: int) -> Any:
    is_large = rng.random(n) < 0.5
    values = (_excesses(rng, n) * (1 + is_large)).round()
    kinds = {"kind": np.where(is_large, "large", "small")}
    return evt.fit_tail(values, "gpd", threshold=0, covariates=kinds, scale="kind")


def _peaks(rng: Rng, n: int) -> Any:
    size = max(n, 1500)
    season = 1 + 0.2 * np.cos(2 * np.pi * np.arange(size) / 365.25)
    values = _parent(rng, size) * season
    return evt.fit_peaks(values, np.quantile(values, 0.97), per_year=365.25)


def _by_method(rng: Rng, n: int) -> Any:
    method = rng.choice(["moment", "gpd_pwm", "one_step", "uh"])
    return evt.fit_tail(abs(_parent(rng, n)), str(method), k=_top_count(n))


SOUND: dict[str, Trial] = {
    "GEV": lambda rng, n: evt.fit_gev(_maxima(rng, n)),
    "GEV, rounded, by moments": lambda rng, n: evt.fit_gev((_maxima(rng, n) / 3).round(), "pwm"),
    "GEV of finite blocks": _block_maxima,
    "GEV with a trend, rounded": _trend,
    "GPD of the top of ten laws": lambda rng, n: evt.fit_tail(
        _parent(rng, n), "gpd", k=_top_count(n)
    ),
    "GPD, rounded": lambda rng, n: _gpd((_excesses(rng, n) / 2).round()),
    "GPD with limits": lambda rng, n: _capped(rng, _excesses(rng, n)),
    "GPD, censored at random": _censored,
    "GPD with entries": lambda rng, n: _entered(rng, _excesses(rng, n)),
    "GPD by category, rounded": _by_category,
    "Other estimators": _by_method,
    "Hill, heavy tails": lambda rng, n: evt.fit_tail(abs(rng.standard_t(rng.uniform(1, 4), n))),
    "Adaptive": lambda rng, n: evt.fit_tail(_parent(rng, n), "adaptive"),
    "Peaks of a seasonal series": _peaks,
}


def _with_stray(rng: Rng, values: Any, factor: float = 30) -> Any:
    values[rng.integers(values.size)] = factor * np.median(values)
    return values


def _usual_maxima(rng: Rng, n: int) -> Any:
    return stats.genextreme.rvs(-0.1, 50, 10, n, random_state=rng)


def _two_kinds(rng: Rng, n: int) -> Any:
    return rng.exponential(10, n) + 25 * (rng.random(n) < 0.3)


def _body_and_tail(rng: Rng, n: int) -> Any:
    return 15 * rng.gamma(3, size=n)


FAULTY: dict[str, Trial] = {
    "A maximum 30 times too large": lambda rng, n: evt.fit_gev(
        _with_stray(rng, _usual_maxima(rng, n))
    ),
    "A maximum 10 times too small": lambda rng, n: evt.fit_gev(
        _with_stray(rng, _usual_maxima(rng, n), 0.1)
    ),
    "The same too large, under a trend": partial(_trend, spoil=_with_stray),
    "Maxima of two kinds": lambda rng, n: evt.fit_gev(
        _usual_maxima(rng, n) + 60 * (rng.random(n) < 0.4)
    ),
    "A threshold below the mode": lambda rng, n: _gpd(_body_and_tail(rng, n)),
    "The same with limits": lambda rng, n: _capped(rng, _body_and_tail(rng, n)),
    "Claims of two kinds, with entries": lambda rng, n: _entered(rng, _two_kinds(rng, n)),
}


def alarm_share(name: str, n: int, seed: int = SEED) -> float:
    """The share of the fits on which the check warns."""
    trial = (SOUND | FAULTY)[name]
    rng = np.random.default_rng([seed, n, *name.encode()])
    alarms = []
    for _ in range(max(min(_RUNS, 2_000_000 // n), 6)):
        with collected_warnings() as notices:
            try:
                trial(rng, n)
            except (evt.FitError, evt.InputError):
                continue
        alarms.append(any(x in notice for notice in notices for x in _PHRASES))
    return float(np.mean(alarms))


def _table(names: list[str], sizes: tuple[int, ...], title: str, seed: int) -> Rows:
    cells = pd.MultiIndex.from_product([names, sizes])
    with pool() as workers:
        found = workers.map(partial(alarm_share, seed=seed), *zip(*cells, strict=True))
        shares = pd.Series(list(found), cells)
    for name in names:
        yield {title: name} | {f"{n:,}": f"{shares[name, n]:.1%}" for n in sizes}


def false_alarms(seed: int = SEED) -> Rows:
    return _table(list(SOUND), _SIZES, "Sound fit", seed)


def power(seed: int = SEED) -> Rows:
    return _table(list(FAULTY), _SIZES[:4], "Fault", seed)


BENCHMARKS = {"false-alarms": false_alarms, "power": power}
