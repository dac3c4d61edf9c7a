"""Laidi (2021): Tables 5.1 to 5.4, on the conditional tail expectation."""

import itertools
import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import integrate

from evtport._checks import Floats
from evtport._errors import FitError
from evtport.risk.measures import cte
from evtport.studies.laws import burr_xii, frechet
from evtport.studies.runner import Runner
from evtport.studies.verdicts import Check, Figure, Report, as_summary, claim, exactly, rounding
from evtport.tail.fitting import fit_tail
from evtport.tail.index.hall import fit_hall

DEFAULT_RUNS = 200
_THEIR_RUNS = 1000
_LEVELS = (0.9, 0.95)
_ESTIMATORS = {"new": fit_hall, "old": fit_tail}  # (5.16) and (5.8)
_UNSTATED_K = "the thesis gives no k; we took n^(3/4), within its range (5.23)"


def _law(table: dict[str, Any]) -> Any:
    return (
        frechet(1 / table["alpha"]) if table["law"] == "frechet" else burr_xii(1, 1, table["alpha"])
    )


def _true_cte(law: Any, level: float) -> float:
    start = law.ppf(level)
    return float(start + integrate.quad(law.sf, start, np.inf, epsrel=1e-10)[0] / (1 - level))


def _estimates(law: Any, n: int, k: int, rng: np.random.Generator) -> Floats:
    """By estimator and level; NaN where there is no finite estimate."""
    values = law.rvs(size=n, random_state=rng)
    estimates = np.full((len(_ESTIMATORS), len(_LEVELS)), np.nan)
    for row, estimator in enumerate(_ESTIMATORS.values()):
        try:
            fit = estimator(values, k=k)  # type: ignore[operator]
        except FitError:
            continue
        estimates[row] = [cte(fit, level) for level in _LEVELS]
    return np.where(np.isfinite(estimates), estimates, np.nan)


def verify(paper: dict[str, Any], runner: Runner, runs: int) -> Report:
    tables = paper["tables"]
    plan = {
        (name, row["n"]): (partial(_estimates, _law(table), row["n"], int(row["n"] ** 0.75)), runs)
        for name, table in tables.items()
        for row in table["rows"]
    }
    results, checks = runner.repeat(plan), []
    for name, table in tables.items():
        for place, level in enumerate(_LEVELS):
            printed, truth = table["cte"][str(level)], _true_cte(_law(table), level)
            settings = {"law": table["law"], "alpha": table["alpha"], "t": level}
            other = _true_cte(burr_xii(1, table["alpha"], 1), level)
            cause = f"survival 1 / (1 + x^alpha) would give {other:.5g}" * (table["law"] == "burr")
            finding = exactly(printed, truth, "the stated law's CTE", cause=cause)
            checks.append(Check(name, "true CTE", settings, finding))
            for row in (row for row in table["rows"] if row["t"] == level):
                ours = np.array(results[name, row["n"]])[:, :, place]
                checks += [
                    Check(name, quantity, settings | {"n": row["n"]}, finding)
                    for quantity, finding in _row(row, printed, truth, ours, paper["gain"])
                ]
    return Report(checks, lambda: _figures(tables, runner, max(runs // 4, 2)))


def _row(
    row: dict[str, Any], printed_cte: str, truth: float, ours: Floats, gain: dict[str, Any]
) -> Iterator[tuple[str, Any]]:
    for name, column in zip(_ESTIMATORS, ours.T, strict=True):
        mean, bias, rmse = row[name]
        finite = column[~np.isnan(column)]
        cause = (
            f"{_UNSTATED_K}; {column.size - finite.size} of {column.size} runs gave no finite value"
        )
        yield (
            f"{name} mean",
            as_summary(mean, finite, partial(np.mean, axis=-1), _THEIR_RUNS, cause),
        )
        slack, difference = rounding(printed_cte) + rounding(mean), float(printed_cte) - float(mean)
        flipped = "the sign is reversed" * math.isclose(float(bias), -difference, rel_tol=1e-2)
        yield (
            f"{name} bias",
            exactly(bias, difference, "the printed CTE less the printed mean", slack, flipped),
        )
        if abs(float(rmse) - abs(float(bias))) <= 0.01 * float(rmse):
            cause = "the printed RMSE equals the absolute bias, which leaves no room for variance"
        yield (
            f"{name} RMSE",
            as_summary(rmse, finite - truth, _root_mean_square, _THEIR_RUNS, cause),
        )
    errors = np.nan_to_num(np.abs(ours - truth), nan=np.inf)  # no estimate is the worst error
    yield "gain", claim(gain, errors, lambda x: np.divide(*np.median(x, axis=0)))


def _root_mean_square(errors: Floats) -> Floats:
    return np.sqrt(np.mean(errors**2, axis=-1))


def _figures(tables: dict[str, Any], runner: Runner, runs: int) -> dict[str, Figure]:
    ks = pd.RangeIndex(50, 451, 50, name="k")
    plan = {
        (name, k): (partial(_estimates, _law(table), 1000, k), runs)
        for name, table in tables.items()
        for k in ks
    }
    law, sizes = frechet(1 / 1.5), pd.RangeIndex(100, 2001, 100, name="n")
    plan |= {("sizes", n): (partial(_estimates, law, n, int(n**0.75)), 2 * runs) for n in sizes}
    results = runner.repeat(plan)
    figures: dict[str, Figure] = {"figure_5.1": {}, "figure_5.2": {}}
    for (name, table), (place, level) in itertools.product(tables.items(), enumerate(_LEVELS)):
        medians = [pd.DataFrame(np.array(results[name, k])[:, :, place]).median() for k in ks]
        curves = pd.DataFrame(np.array(medians), ks, ["(5.16)", "(5.8)"])
        title = f"Median CTE, {table['law']}, α = {table['alpha']}, t = {level}, n = 1000"
        figure = figures["figure_5.1" if table["law"] == "frechet" else "figure_5.2"]
        figure[title] = curves.assign(truth=_true_cte(_law(table), level))
    # The printed variance is several times too large, so the band is that of our own runs.
    estimates = pd.DataFrame([np.array(results["sizes", n])[:, 0, 0] for n in sizes], sizes)
    band = estimates.quantile([0.5, 0.025, 0.975], axis=1).T.set_axis(
        ["median", "low", "high"], axis=1
    )
    title = "(5.16) and 95 % of its values, frechet, α = 1.5, t = 0.9"
    return figures | {"figure_5.3": {title: band.assign(truth=_true_cte(law, 0.9))}}
