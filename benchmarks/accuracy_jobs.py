"""Coverage with deductibles, layers, end points, peaks and trends; and the test of groups."""

from functools import partial
from typing import Any

import numpy as np
from scipy import integrate, stats

import evtport as evt
from benchmarks.measure import Rows
from benchmarks.trials import Trial, holds, rates
from evtport import risk
from evtport.studies import burr, pareto


def with_deductibles(law: Any, n: int, rng: np.random.Generator) -> evt.Sample:
    """Three deductibles, and a limit that 5 % of the rows with the highest reach."""
    entry, limit = rng.choice(law.isf([0.7, 0.2, 0.03]), n), law.isf(0.0015)
    values = law.isf(law.sf(entry) * (1 - rng.random(n)))
    return evt.Sample(np.minimum(values, limit), censored=values > limit, entry=entry)


def _deductibles(law: Any, method: str, rng: np.random.Generator) -> list[bool]:
    fit = evt.fit_tail(with_deductibles(law, 1000, rng), method)
    return [holds(fit.confidence_interval(), 0.5), holds(fit.isf_interval(1e-3), law.isf(7e-4))]


def _layer(law: Any, method: str, rng: np.random.Generator) -> list[bool]:
    fit, retention = evt.fit_tail(law.rvs(1000, rng), method), law.isf(0.005)
    band = risk.interval(risk.layer, fit, retention=retention, limit=retention, n_resamples=200)
    return [holds(band, integrate.quad(law.sf, retention, 2 * retention)[0])]


def _endpoint(law: Any, method: str, rng: np.random.Generator) -> list[bool]:
    values = law.rvs(100 if method == "gev" else 1000, rng)
    fit = evt.fit_gev(values) if method == "gev" else evt.fit_tail(values, method)
    return [holds(fit.endpoint_interval(), law.support()[1])]


def flows(years: int, rng: np.random.Generator) -> np.ndarray:
    """Each day's flow is the larger of a storm and what is left of yesterday's. γ is 0.2."""
    storms = np.log(0.15 / rng.exponential(size=365 * years))
    decay = np.log(0.85) * np.arange(storms.size)
    return 100 * np.exp(0.2 * (np.maximum.accumulate(storms - decay) + decay))


def _peaks(threshold: float | None, rng: np.random.Generator) -> list[bool]:
    fit = evt.fit_peaks(flows(40, rng), threshold, per_year=365)
    level = 100 * (0.15 * 365 * 100) ** 0.2  # the extremal index is 0.15, the margin Fréchet
    return [holds(fit.confidence_interval(), 0.2), holds(fit.return_level_interval(100), level)]


def _trend(rng: np.random.Generator) -> list[bool]:
    year, law = np.arange(60.0), stats.genextreme(-0.1)
    fit = evt.fit_gev(law.rvs(60, rng) + 0.03 * year, covariates={"year": year})
    slope = evt.Interval(*fit.summary().loc["year", ["low", "high"]])
    return [
        holds(slope, 0.03),
        holds(fit.at(year=70).return_level_interval(100), 2.1 + law.isf(0.01)),
    ]


def _minima(rng: np.random.Generator) -> list[bool]:
    law = stats.weibull_min(4)
    return [
        holds(evt.fit_gev(law.rvs(60, rng), minima=True).return_level_interval(50), law.ppf(0.02))
    ]


def coverage() -> Rows:
    methods, curved = ("adaptive", "hill", "gpd"), burr(0.5, -1)
    trials: dict[tuple[str, str], Trial] = {}
    for method in methods:
        for name, law in {"Pareto": pareto(0.5), "Burr": curved}.items():
            trials[f"Deductibles and a limit, {name} 0.5, `{method}`", "γ, 1/n quantile"] = partial(
                _deductibles, law, method
            )
    for method in methods:
        trials[f"A layer from p = 0.005, Burr 0.5, `{method}`", "Price"] = partial(
            _layer, curved, method
        )
    for method in ("adaptive", "gpd"):
        trials[f"Beta(2, 3), `{method}`", "End point"] = partial(
            _endpoint, stats.beta(2, 3), method
        )
    trials["GEV -0.3, n = 100", "End point"] = partial(_endpoint, stats.genextreme(0.3), "gev")
    for name, threshold in {
        "above the 97 % level": 201.0,
        "above the 99 % level": 251.0,
        "no threshold": None,
    }.items():
        trials[f"Peaks of 40 years of clustered flows, {name}", "γ, 100-year level"] = partial(
            _peaks, threshold
        )
    trials["GEV 0.1 with a trend, n = 60", "Slope, 100-block level 10 blocks on"] = _trend
    trials["Minima of a Weibull law, n = 60", "50-block level"] = _minima
    for (setting, quantities), trial in trials.items():
        yield {"Setting": setting, "Of": quantities, "Coverage": rates(trial)}


def _rejects(
    gammas: tuple[float, ...], options: dict[str, Any], rng: np.random.Generator
) -> list[bool]:
    groups = {}
    for gamma, n in zip(gammas, (300, 600, 1200), strict=True):
        values, limits = pareto(gamma).rvs(n, rng), pareto(2).rvs(n, rng)
        groups[n] = evt.Sample(np.minimum(values, limits), event=values <= limits)
    return [evt.compare_tails(groups, **options).pvalue < 0.05]


def group_test() -> Rows:
    fits: dict[str, dict[str, Any]] = {
        "`hill`, automatic k": {},
        "`hill`, k = 100": {"k": 100},
        "`gpd`, threshold 1.5": {"method": "gpd", "threshold": 1.5},
        "`moment`, k = 100": {"method": "moment", "k": 100},
        "`adaptive`, and methods for any γ with an automatic k": {"method": "adaptive"},
    }
    for name, options in fits.items():
        yield {
            "Fit": name,
            "γ = 0.5 in all": rates(partial(_rejects, (0.5, 0.5, 0.5), options), 1000),
            "γ = 0.5, 0.5, 1": rates(partial(_rejects, (0.5, 0.5, 1), options), 100),
        }


BENCHMARKS = {"jobs": coverage, "groups": group_test}
