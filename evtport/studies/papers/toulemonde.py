"""Toulemonde (2008): the simulations of sections 2.5, 3.3.2 and 4.3."""

import itertools
import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from evtport._checks import Floats
from evtport._errors import FitError
from evtport.likelihood.variates import from_reduced
from evtport.maxima.gumbel_ar import asymptotic_covariance, fit_gumbel_ar, simulate_gumbel_ar
from evtport.studies.laws import burr_xii, reverse_burr
from evtport.studies.runner import Runner
from evtport.studies.study import Design
from evtport.studies.verdicts import (
    INCONCLUSIVE,
    NOT_REPRODUCED,
    Check,
    Figure,
    Report,
    claim,
    rate_claim,
)
from evtport.tail.excesses.neyman import gpd_test, gpd_test_power
from evtport.tail.path import tail_path

DEFAULT_RUNS = 300
_GAMMA = 0.1
_SIZES = (20, 50, 100, 1000)
_DELTAS = (0, 0.1, 2, 5)
_ORDERS = (1, 2, 3, 4)
_KS = pd.RangeIndex(40, 401, 40, name="k")
_METHODS = ("gpd", "one_step")
_ALPHAS = (0.2, 0.5, 0.8)
_LENGTHS = (50, 100, 300, 600, 1000)
_SCALE = 2
_PARAMETERS = ("loc", "scale", "alpha")

Results = dict[tuple[Any, ...], Floats]


def _pvalue(n: int, delta: float, order: int, rng: np.random.Generator) -> float:
    """One test on a sample from the density (2.1), drawn by rejection."""
    shift = delta / math.sqrt(n)
    survival = np.empty(0)
    while survival.size < n:
        u = 1 - rng.random(4 * n)
        exponent = shift * (sum(u**power for power in range(1, order + 1)) - order)
        survival = np.r_[survival, u[rng.random(u.size) < np.exp(exponent)]]
    try:
        return gpd_test(from_reduced(-np.log(survival[:n]), _GAMMA), order, start="moments").pvalue
    except FitError:
        return math.nan


def _paths(design: Design, rng: np.random.Generator) -> Floats:
    """For each method, γ and the scale over its true value, the law's reciprocal hazard."""
    (sample,) = design.draw(rng)
    paths = [tail_path(sample, method, k=_KS) for method in _METHODS]
    hazard = design.law.pdf(paths[0].threshold) / design.law.sf(paths[0].threshold)
    return np.array([[path.gamma for path in paths], [path.scale * hazard for path in paths]])


def _ar_errors(n: int, alpha: float, rng: np.random.Generator) -> Floats:
    fit = fit_gumbel_ar(simulate_gumbel_ar(n, alpha, scale=_SCALE, rng=rng))
    return np.array([fit.loc, fit.scale - _SCALE, fit.alpha - alpha])


def _censored_designs() -> dict[str, tuple[float, Design]]:
    half_logistic = stats.halflogistic()
    return {
        "Burr": (0.25, Design(burr_xii(10, 4, 1), 500, burr_xii(10, 1, 0.5))),
        "reverse Burr": (
            -0.25,
            Design(reverse_burr(1, 8, 0.5, 10), 500, reverse_burr(10, 1, 2.5, 10)),
        ),
        "half-logistic": (0, Design(half_logistic, 500, half_logistic)),
    }


def verify(paper: dict[str, Any], runner: Runner, runs: int) -> Report:
    designs = _censored_designs()
    experiments: dict[tuple[Any, ...], Any] = {
        **{("test", *x): partial(_pvalue, *x) for x in itertools.product(_SIZES, _DELTAS, _ORDERS)},
        **{("path", name): partial(_paths, design) for name, (_, design) in designs.items()},
        **{("ar", *x): partial(_ar_errors, *x) for x in itertools.product(_LENGTHS, _ALPHAS)},
        ("ar", 5000, 0.5): partial(_ar_errors, 5000, 0.5),
    }
    outcomes = runner.repeat({key: (each, runs) for key, each in experiments.items()})
    results = {key: np.array(values) for key, values in outcomes.items()}
    truths = {name: gamma for name, (gamma, _) in designs.items()}
    claims = paper["claims"]
    checks = [*_test(claims, results), *_one_step(claims, results, truths), *_ar(claims, results)]
    return Report(checks, lambda: _figures(results, truths, runner, runs))


def _test(claims: dict[str, Any], results: Results) -> Iterator[Check]:
    def rejections(n: int, delta: float, order: int) -> Floats:
        pvalues = results["test", n, delta, order]
        return np.where(np.isnan(pvalues), np.nan, pvalues < 0.05)

    for n, order in itertools.product(_SIZES, _ORDERS):
        hits = rejections(n, 0, order)
        cause = f"the test was undefined in {np.isnan(hits).sum()} of {hits.size} runs"
        finding = rate_claim(claims["size at 20" if n == 20 else "size"], hits, cause)
        yield Check("Section 2.5", "size", {"n": n, "J": order}, finding)
    for delta, order in itertools.product(_DELTAS[2:], _ORDERS):
        limit = gpd_test_power([delta] * order, _GAMMA)
        stated = claims["power"] | {"low": limit, "high": limit}
        settings = {"n": 1000, "delta": delta, "J": order}
        yield Check(
            "Section 2.5", "power", settings, rate_claim(stated, rejections(1000, delta, order))
        )
    for factor, weaker in (("delta", (2, 4)), ("J", (5, 1))):
        gain = rejections(1000, 5, 4) - rejections(1000, *weaker)
        finding = claim(claims["power rises"], gain[~np.isnan(gain)], np.mean)
        yield Check("Section 2.5", "gain in power", {"n": 1000, "raising": factor}, finding)


def _mse(errors: Floats) -> Floats:
    """Over the runs in which the estimate exists."""
    return np.nansum(errors**2, axis=0) / np.where(
        np.isnan(errors).all(axis=0), np.nan, np.isfinite(errors).sum(axis=0)
    )


def _one_step(
    claims: dict[str, Any], results: Results, truths: dict[str, float]
) -> Iterator[Check]:
    def best_mse_ratio(errors: Floats) -> float:
        likelihood, one_step = np.fmin.reduce(_mse(errors), axis=1)
        return float(one_step / likelihood)

    for name, gamma in truths.items():
        errors = results["path", name][:, 0] - gamma
        cause = (
            f"the one-step estimate was undefined in {np.isnan(errors[:, 1]).mean():.0%} of fits"
        )
        finding = claim(claims["one-step"], errors, best_mse_ratio, cause)
        best = int(np.nan_to_num(_mse(errors)[1], nan=np.inf).argmin())
        fits = np.count_nonzero(np.isfinite(errors[:, 1, best]))
        # The samples on which the step succeeds are the easy ones, which can flatter it.
        if finding.verdict == NOT_REPRODUCED and finding.computed < 1 and 2 * fits < len(errors):
            reason = (
                f"the least MSE falls at k = {_KS[best]}, where just {fits} of {len(errors)} "
                f"one-step fits exist, so it says little; {finding.reason}"
            )
            finding = finding._replace(verdict=INCONCLUSIVE, reason=reason)
        yield Check("Section 3.3.2", "least MSE, one-step / ML", {"law": name, "n": 500}, finding)


def _ar(claims: dict[str, Any], results: Results) -> Iterator[Check]:
    for place, name in enumerate(_PARAMETERS):
        unit = 1 if name == "alpha" else _SCALE
        for alpha in _ALPHAS:
            finding = claim(claims["AR bias"], results["ar", 300, alpha][:, place] / unit, np.mean)
            yield Check("Section 4.3", f"bias of {name}", {"n": 300, "alpha": alpha}, finding)
        limit = asymptotic_covariance(_SCALE, 0.5)[place, place] / 5000
        finding = claim(
            claims["AR variance"], results["ar", 5000, 0.5][:, place] / limit**0.5, np.var
        )
        yield Check(
            "Section 4.3", f"variance of {name} / (4.10)", {"n": 5000, "alpha": 0.5}, finding
        )


def _median_and_mse(name: str, estimates: Floats, truth: float) -> Figure:
    medians = {
        m: pd.DataFrame(estimates[:, i], columns=_KS).median() for i, m in enumerate(_METHODS)
    }
    return {
        f"Median: {name}": pd.DataFrame(medians).assign(truth=truth),
        f"MSE: {name}": pd.DataFrame(_mse(estimates - truth).T, _KS, _METHODS),
    }


def _backtests(rng: np.random.Generator) -> Figure:
    """The methane data are not public. These series have their lengths and fitted α."""
    return {
        f"Simulated {name} maxima, α = {alpha}": fit_gumbel_ar(
            simulate_gumbel_ar(n, alpha, rng=rng)
        ).backtest(n // 10)
        for name, n, alpha in (("daily", 1826, 0.54), ("weekly", 261, 0.35))
    }


def _figures(
    results: Results, truths: dict[str, float], runner: Runner, runs: int
) -> dict[str, Figure]:
    levels = pd.Index(np.linspace(0, 1, 101), name="uniform quantile")
    lengths = pd.Index(_LENGTHS, name="n")
    pvalues = {
        f"p-values: n = {n}, δ = {delta}": pd.DataFrame(
            {f"J = {j}": np.nanquantile(results["test", n, delta, j], levels) for j in _ORDERS},
            levels,
        )
        for n, delta in itertools.product(_SIZES, _DELTAS)
    }
    shapes: Figure = {}
    scales: Figure = {}
    for name, gamma in truths.items():
        shapes |= _median_and_mse(f"γ, {name}", results["path", name][:, 0], gamma)
        scales |= _median_and_mse(f"relative scale, {name}", results["path", name][:, 1], 1)
    uncensored = partial(_paths, Design(stats.halflogistic(), 500))
    more = runner.repeat({"paths": (uncensored, runs), "backtests": (_backtests, 1)})
    paths = np.array(more["paths"])
    complete = _median_and_mse("γ, uncensored half-logistic", paths[:, 0], 0)
    complete |= _median_and_mse("relative scale, the same", paths[:, 1], 1)
    ar: Figure = {}
    for alpha, (place, name) in itertools.product(_ALPHAS, enumerate(_PARAMETERS)):
        errors = np.array([results["ar", n, alpha][:, place] for n in _LENGTHS])
        curves = np.c_[errors.mean(axis=1), np.quantile(errors, [0.25, 0.75], axis=1).T]
        ar[f"Error in {name}: α = {alpha}"] = pd.DataFrame(curves, lengths, ["mean", "Q1", "Q3"])
    return {
        "figure_2.1": pvalues,
        "figure_3.1": shapes,
        "figure_3.2": scales,
        "figure_3.3": complete,
        "figure_4.3": ar,
        "figure_4.10": more["backtests"][0],
    }
