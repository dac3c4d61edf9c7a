"""Coverage and the test's size, for fits with formulas or bounds."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

import evtport as evt
from benchmarks.measure import Rows
from benchmarks.trials import holds, rates

YEARS, DAYS = np.arange(1961, 2021), pd.date_range("1981", "2020-12-31")


def _slopes(fit: evt.CovariateFit, *truths: float) -> list[bool]:
    table = fit.summary().iloc[-len(truths) :]
    return list((table.low <= truths) & (truths <= table.high))


def _maxima(gamma: float, kind: str, rng: np.random.Generator) -> list[bool]:
    law = stats.genextreme(-gamma, 100 + 0.3 * (YEARS - 2020), 20 * np.exp(0.005 * (YEARS - 2020)))
    x = law.rvs(random_state=rng)
    low = np.where(x < 80, -np.inf, 10 * (x // 10))
    sample = evt.Sample.between(low, np.maximum(low + 10, 80)) if kind == "classes" else x
    fit = evt.fit_gev(sample, covariates={"year": YEARS}, loc="year", scale="year")
    level = fit.at(year=2020).return_level_interval(100)
    noise = {"year": YEARS, "noise": rng.normal(size=YEARS.size)}
    larger = evt.fit_gev(sample, covariates=noise, loc="year + noise", scale="year")
    is_rejected = evt.compare_fits(fit, larger).pvalue < 0.05
    return [*_slopes(fit, 0.3, 0.005), holds(level, law.isf(0.01)[-1]), is_rejected]


def _excesses(method: str, rng: np.random.Generator) -> list[bool]:
    """About 200 of 1000 values exceed 10, more of them at large sizes; a tenth are censored."""
    frame = pd.DataFrame({"size": rng.normal(size=1000), "motor": 1.0 * (rng.random(1000) < 0.5)})
    frame["noise"] = rng.normal(size=1000)

    def law(size: np.ndarray, motor: np.ndarray) -> stats.rv_continuous:
        factor = np.exp(0.2 * size + 0.3 * motor)
        if method == "hill":
            return stats.pareto(1 / (0.4 * factor), scale=10)
        return stats.genpareto(0.2, 10, 4 * factor)

    is_large = rng.random(1000) < special.expit(-1.5 + 0.5 * frame["size"])
    x = np.where(is_large, law(frame["size"], frame.motor).rvs(random_state=rng), 5)
    limits = 10 + rng.exponential(60, 1000)
    sample, name = (
        evt.Sample(np.minimum(x, limits), event=x < limits),
        "gamma" if method == "hill" else "scale",
    )
    fit, larger = (
        evt.fit_tail(sample, method, threshold=10, covariates=frame, **{name: terms})
        for terms in ("size + motor", "size + motor + noise")
    )
    truth = law(1, 1).isf(0.001 / special.expit(-1))
    level = holds(fit.at(size=1, motor=1).isf_interval(0.001), truth)
    return [*_slopes(fit, 0.2, 0.3), level, evt.compare_fits(fit, larger).pvalue < 0.05]


def _peaks(rng: np.random.Generator) -> list[bool]:
    """Daily Gumbel values with a trend and a cycle, of which about 200 exceed the threshold."""
    cycle = 0.7 * np.cos(
        2 * np.pi * (DAYS.day_of_year.to_numpy() - 0.5) / (365 + DAYS.is_leap_year)
    )
    series = pd.Series(0.02 * (DAYS.year - 2020) + cycle + rng.gumbel(size=DAYS.size), DAYS)
    fit = evt.fit_peaks(series, 4.05, 0, loc="cycle + year")
    larger = evt.fit_peaks(series, 4.05, 0, loc="cycle + year", scale="year")
    truth = optimize.brentq(lambda x: np.exp(cycle[:365] - x).sum() - 1 / 50, 0, 50)
    cosine, _, trend = _slopes(fit, 0.7, 0, 0.02)
    level = holds(fit.at(year=2020).return_level_interval(50), truth)
    return [cosine, trend, level, evt.compare_fits(fit, larger).pvalue < 0.05]


def coverage() -> Rows:
    trials = {
        f"60 maxima, γ = {gamma}": partial(_maxima, gamma, "exact") for gamma in (-0.2, 0, 0.3)
    }
    trials["60 maxima in classes, γ = 0.1"] = partial(_maxima, 0.1, "classes")
    trials |= {
        f"200 excesses, `{method}`": partial(_excesses, method) for method in ("gpd", "hill")
    }
    for name, trial in (trials | {"200 peaks, with a trend and a cycle": _peaks}).items():
        yield {"Data": name, "Two coefficients, level, size of the test": rates(trial, 1000)}


BENCHMARKS = {"covariates": coverage}
