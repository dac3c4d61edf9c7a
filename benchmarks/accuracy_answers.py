"""The intervals of totals, of counted listings, of changes, and of fits with a prior."""

import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import evtport as evt
from benchmarks.measure import Rows
from evtport.maxima.grids.doubts import Doubt
from evtport.risk.compound import Payments

Trial = Callable[[np.random.Generator], dict[str, tuple[evt.Interval, float]]]
"""Draws one sample, and gives each question's interval with its true value."""
_DRAWS = 200
_LOSSES = stats.genpareto(0.5, 0, 1)


def _covered(trial: Trial, seed: int) -> dict[str, bool]:
    warnings.simplefilter("ignore")
    found = trial(np.random.default_rng([seed, 35]))
    return {name: low <= truth <= high for name, ((low, high), truth) in found.items()}


def _coverage(name: str, trial: Trial, samples: int) -> Rows:
    with ProcessPoolExecutor(2) as pool:
        table = pd.DataFrame(pool.map(partial(_covered, trial), range(samples), chunksize=5))
    for question, share in table.mean().items():
        yield {"Data": name, "Question": question, "Samples": samples, "Coverage": f"{share:.0%}"}


def _totals(method: str, rng: np.random.Generator) -> dict[str, Any]:
    losses = _LOSSES.rvs(rng.poisson(1000), random_state=rng)
    threshold = 2 if method == "gpd" else None
    year = evt.yearly(evt.fit_tail(losses, method, threshold=threshold), years=10)
    whole = Payments(lambda y: 100 * _LOSSES.sf(y), np.inf, 1000)
    layer = Payments(lambda y: 100 * _LOSSES.sf(10 + y), 10, 50)
    cover = year.total(10, 10, aggregate_deductible=5, reinstatements=3)
    return {
        "the 200-year total": (
            year.total().isf_interval(0.005, n_resamples=_DRAWS),
            whole.quantile(0.005),
        ),
        "a layer's 10-year total": (
            year.total(10, 10).isf_interval(0.1, n_resamples=_DRAWS),
            layer.quantile(0.1),
        ),
        "its mean under aggregate terms": (
            cover.mean_interval(n_resamples=_DRAWS),
            layer.mean_between(5, 45),
        ),
    }


def _listing(rng: np.random.Generator) -> dict[str, Any]:
    exposure = pd.Series(np.geomspace(0.4, 1, 15), range(2010, 2025))
    limits = pd.Series(np.geomspace(6, 2, 15), exposure.index)
    entry = limits.to_numpy().repeat(rng.poisson(200 * exposure * _LOSSES.sf(limits)))
    losses = _LOSSES.isf(_LOSSES.sf(entry) * rng.random(entry.size))
    fit = evt.fit_tail(evt.Sample(losses, entry=entry), "gpd", threshold=2)
    year = evt.yearly(fit, exposure=exposure, reported_above=limits)
    price = 200 * (_LOSSES.expect(lambda x: x - 3, lb=3, ub=8) + 5 * _LOSSES.sf(8))
    return {"a layer's price": (year.layer_interval(3, 5, n_resamples=_DRAWS), price)}


def _climates(rng: np.random.Generator) -> dict[str, Any]:
    warming = 1.2 * np.linspace(0, 1, 70) ** 2
    law = stats.genextreme(0.2, 30, 1.5)
    maxima = law.rvs(70, random_state=rng) + 2 * warming
    fit = evt.fit_gev(maxima, covariates={"gmst": warming}, loc="gmst")
    climates = ({"gmst": 0}, {"gmst": 1.2})
    found = {}
    for name, x in (("a 30-year heat", 33.7), ("one that was out of reach", 37.6)):
        ratio = law.sf(x - 2.4) / law.sf(x) if law.sf(x) else np.inf
        interval = fit.change(*climates, above=x).probability_ratio_interval()
        found[f"the ratio for {name}"] = (interval, ratio)
    interval = fit.change(*climates, period=100).level_change_interval()
    return found | {"the change in a level": (interval, 2.4)}


def _lows(rng: np.random.Generator) -> dict[str, Any]:
    law = stats.gamma(4, scale=5)
    days = pd.date_range("1991", "2020-12-31")
    flows = pd.Series(law.rvs(days.size, random_state=rng), days)
    fit = evt.fit_peaks(flows, law.ppf(0.02), minima=True)
    return {"the 50-year low": (fit.return_level_interval(50), law.ppf(1 / (50 * 365.25)))}


def answers() -> Rows:
    yield from _coverage("1,000 losses, `gpd`", partial(_totals, "gpd"), 200)
    yield from _coverage("1,000 losses, `adaptive`", partial(_totals, "adaptive"), 200)
    yield from _coverage("A listing with exposures and reporting limits", _listing, 300)
    yield from _coverage("70 maxima in a warming climate", _climates, 400)
    yield from _coverage("30 years of daily flow", _lows, 400)


def short_records() -> Rows:
    """The 100-year level, from 2,000 series of each kind."""
    for n in (30, 60):
        for gamma in (-0.4, -0.25, -0.1, 0.1, 0.3, 0.45, 0.7):
            law = stats.genextreme(-gamma)
            table = pd.DataFrame(law.rvs((n, 2000), random_state=35))
            plain, ours = (evt.fit_gev_each(table, period=100, method=x) for x in ("ml", "gml"))
            errors = [
                np.sqrt(((x.return_level - law.isf(0.01)) ** 2).mean()) for x in (ours, plain)
            ]
            covered = (ours.low <= law.isf(0.01)) & (ours.high >= law.isf(0.01))
            warned = ours.doubt & int(Doubt.against_the_prior) > 0
            yield {
                "n": n,
                "γ": gamma,
                "RMSE over that of `ml`": f"{errors[0] / errors[1]:.2f}",
                "Coverage": f"{covered.mean():.0%}",
                "Warned against the prior": f"{warned.mean():.0%}",
            }


BENCHMARKS = {"answers": answers, "short-records": short_records}
