"""The check of a model against its data: its false alarms on sound fits, and its power."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import integrate, stats

import evtport as evt
from benchmarks.measure import Rows, pool
from benchmarks.trials import holds, rates
from evtport._errors import collected_warnings

Rng = np.random.Generator
Trial = Callable[[Rng, int], Any]
SEED = 2028
_RUNS = 200
DAYS = pd.date_range("1991", "2020-12-31")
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


def _warm_peaks(rng: Rng, n: int) -> Any:
    time = np.linspace(0, 1, max(n, 3000))
    values = rng.normal(80 + 2 * time, 6).round()
    return evt.fit_peaks(values, 92, 0, 92, covariates={"time": time.round(2)}, loc="time")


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
    "The same, from half a step": lambda rng, n: _gpd((_excesses(rng, n) / 4).round() - 0.5),
    "GPD with limits": lambda rng, n: _capped(rng, _excesses(rng, n)),
    "GPD, censored at random": _censored,
    "GPD with entries": lambda rng, n: _entered(rng, _excesses(rng, n)),
    "GPD by category, rounded": _by_category,
    "Peaks with a trend, in whole degrees": _warm_peaks,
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


def alarm_share(name: str, n: int, seed: int) -> float:
    """The share of the fits on which the check warns."""
    trial = (SOUND | FAULTY)[name]
    rng = np.random.default_rng([seed, n, *name.encode()])
    alarms = []
    for _ in range(max(min(_RUNS, 10_000_000 // n), 10)):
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


def false_alarms() -> Rows:
    return _table(list(SOUND), _SIZES, "Sound fit", SEED)


def power() -> Rows:
    return _table(list(FAULTY), _SIZES[:4], "Fault", SEED)


def _record_alarms(kind: str, rng: Rng) -> list[bool]:
    """Whether a sound dated record gets any warning of its time, or of the check."""
    days = DAYS[rng.integers(365) : DAYS.size - rng.integers(365)]
    season = 1 + 0.3 * np.cos(2 * np.pi * days.day_of_year / 365.25)
    series = pd.Series(abs(_parent(rng, days.size)) * season, days)
    series = series.round(2)[rng.random(days.size) > 0.03]
    with collected_warnings() as notices:
        if kind == "Yearly maxima, a tenth of them lost":
            maxima = evt.block_maxima(series["1992":"2019"], nan_policy="omit")
            evt.fit_gev(maxima[rng.random(maxima.size) > 0.1])
        elif kind == "Peaks of 30 years":
            evt.fit_peaks(series, series.quantile(0.985))
        else:
            evt.fit_peaks(series[:1600], series.quantile(0.95))
    kinds = {"seasons", "blocks", "outlier", "misfit"}
    return [any(x.kind in kinds or "number of values above" in x for x in notices)]


def record_alarms() -> Rows:
    for kind in ("Yearly maxima, a tenth of them lost", "Peaks of 30 years", "Peaks of 4.4 years"):
        yield {"Sound record": kind, "Warns": rates(partial(_record_alarms, kind), 400)}


def _part_years(whole_years: int, rng: Rng) -> list[bool]:
    """Storms come mostly in winter, and most years were watched in summer alone."""
    chances = 0.04 * (1 + 0.9 * np.cos(2 * np.pi * (DAYS.day_of_year.to_numpy() - 15) / 365.25))
    values = np.where(rng.random(DAYS.size) < chances, 3 + rng.exponential(1, DAYS.size), 0)
    is_watched = (DAYS.year < 1991 + whole_years) | DAYS.month.isin([5, 6, 7, 8])
    fit = evt.fit_peaks(pd.Series(values + rng.random(DAYS.size) / 1e6, DAYS)[is_watched], 3, 0)
    year = evt.yearly(fit)
    storms = chances.sum() / 30
    return [
        holds(year.return_level_interval(50), 3 + np.log(50 * storms)),
        holds(year.rate_interval(3.5), storms * np.exp(-0.5)),
    ]


def _entered_by_line(line: str, rng: Rng) -> list[bool]:
    lines = rng.choice(["a", "b"], 5000)
    scales = {"a": 1.0, "b": 1.3}
    losses = rng.exponential(pd.Series(lines).map(scales))
    entry = np.where(
        lines == "a", rng.choice([0, 0.5], lines.size), rng.choice([1, 1.5], lines.size)
    )
    sample = evt.Sample(losses, entry=entry, nan_policy="omit")
    fit = evt.fit_tail(sample, "gpd", threshold=2, covariates={"line": lines}, scale="line")
    placed = fit.at(line=line)
    return [
        holds(placed.isf_interval(1e-3), scales[line] * np.log(1000)),
        holds(placed.sf_interval(4), np.exp(-4 / scales[line])),
    ]


def _layer_under_a_trend(rng: Rng) -> list[bool]:
    """Five years of claims, whose number above 45 falls as (1 + 0.3 (x - loc) / 20)^(-1/0.3)."""
    days = DAYS[:1826]

    def rate(x: Any, year: Any) -> Any:
        return 26 * (1 + 0.3 * (x - 45 - 2 * (year - 1993)) / 20) ** (-1 / 0.3)

    years = days.year.to_numpy()
    rows = np.repeat(np.arange(days.size), rng.poisson(rate(45, years) / 365.25))
    scales = 20 - 0.3 * 2 * (years[rows] - 1993)
    claims = pd.Series(45 + stats.genpareto.rvs(0.3, 0, scales, random_state=rng), days[rows])
    fit = evt.fit_peaks(claims, 45, 0, years=5, loc="year").at(year=1995)
    price = integrate.quad(rate, 50, 150, args=(1995,))[0]
    return [holds(evt.yearly(fit).layer_interval(50, 100), price)]


def coverage() -> Rows:
    trials = {
        "7 whole years and 23 summers: a level, a rate": partial(_part_years, 7),
        "2 whole years and 28 summers: the same": partial(_part_years, 2),
        "Entries by category, the lower one: a level, a probability": partial(
            _entered_by_line, "a"
        ),
        "The higher one: the same": partial(_entered_by_line, "b"),
        "A layer under a trend": _layer_under_a_trend,
    }
    for name, trial in trials.items():
        yield {"Setting": name, "Coverage": rates(trial, 400)}


BENCHMARKS = {
    "false-alarms": false_alarms,
    "record-alarms": record_alarms,
    "power": power,
    "uneven": coverage,
}
