"""Laidi (2021): Tables 5.1 to 5.4, on the conditional tail expectation."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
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
from evtport.studies.verdicts import (
    ARITHMETIC,
    NOT_REPRODUCED,
    REPRODUCED,
    Check,
    Figure,
    Finding,
    Report,
    as_summary,
    claim,
    exactly,
    rounding,
)
from evtport.tail.fitting import fit_tail
from evtport.tail.index.hall import fit_hall

DEFAULT_RUNS = 130
_THEIR_RUNS = 1000
_LEVELS = (0.9, 0.95)
_ESTIMATORS: dict[str, Any] = {"new": fit_hall, "old": fit_tail}  # (5.16) and (5.8)
_SHARES = (0.02, 0.05, 0.075, 0.1)  # of the sample, for k
_SUGGESTED_POWER = 0.995  # section 5.6


def _laws(table: dict[str, Any]) -> dict[str, Any]:
    """The stated law, and for the Burr tables the one that their true values imply."""
    alpha = table["alpha"]
    if table["law"] == "frechet":
        return {"stated": frechet(1 / alpha)}
    return {"stated": burr_xii(1, 1, alpha), "implied": burr_xii(1, alpha, 1)}


def _ks(n: int) -> list[int]:
    return [*(int(share * n) for share in _SHARES), int(n**_SUGGESTED_POWER)]


def _true_cte(law: Any, level: float) -> float:
    start = law.ppf(level)
    return float(start + integrate.quad(law.sf, start, np.inf, epsrel=1e-10)[0] / (1 - level))


def _estimates(law: Any, n: int, ks: Iterable[int], rng: np.random.Generator) -> Floats:
    """By k, estimator and level; NaN where there is no finite estimate."""
    values = np.sort(law.rvs(size=n, random_state=rng))
    return np.array([[as_printed(each, values, k) for each in _ESTIMATORS.values()] for k in ks])


def as_printed(estimator: Callable[..., Any], values: Floats, k: int) -> Floats:
    """(5.8) or (5.16) of sorted values. For t beyond 1 - k/n the body's integral is negative."""
    n = values.size
    levels = np.array(_LEVELS)
    try:
        tail = k / n * cte(estimator(values, k=k), 1 - k / n)
    except FitError:
        tail = math.nan
    areas = np.r_[0, values.cumsum()] / n  # under the empirical quantile function
    estimates = (areas[n - k] - np.interp(levels * n, np.arange(n + 1), areas) + tail) / (
        1 - levels
    )
    return np.where(np.isfinite(estimates), estimates, np.nan)


def verify(paper: dict[str, Any], runner: Runner, runs: int) -> Report:
    tables = paper["tables"]
    plan = {
        (name, reading, row["n"]): (partial(_estimates, law, row["n"], _ks(row["n"])), runs)
        for name, table in tables.items()
        for reading, law in _laws(table).items()
        for row in table["rows"]
    }
    checks = [_rmse_columns(tables)]
    for name, table in tables.items():
        checks += _arithmetic(name, table)
    for (name, reading, n), estimates in runner.repeat(plan).items():
        table = tables[name]
        settings = {"law": table["law"], "alpha": table["alpha"], "n": n}
        title = name if reading == "stated" else f"{name}, implied law"
        rows = [row for row in table["rows"] if row["n"] == n]
        checks += [
            Check(title, quantity, settings | more, finding)
            for quantity, more, finding in _at_closest_k(
                rows, _laws(table)[reading], np.array(estimates), paper["gain"]
            )
        ]
    return Report(checks, lambda: _figures(tables, runner, max(runs // 4, 2)))


def _rmse_columns(tables: dict[str, Any]) -> Check:
    """One defect, however many cells show it."""
    cells = [row[name] for each in tables.values() for row in each["rows"] for name in _ESTIMATORS]
    alike = sum(float(rmse) <= 1.01 * abs(float(bias)) for _, bias, rmse in cells)
    reason = (
        f"in {alike} of {len(cells)} pairs the printed RMSE is within 1 % of the absolute bias, "
        "which leaves no room for variance"
    )
    finding = Finding(0.0, alike, NOT_REPRODUCED if alike else REPRODUCED, reason, ARITHMETIC)
    return Check("Tables 5.1 to 5.4", "RMSE columns", {}, finding)


def _arithmetic(name: str, table: dict[str, Any]) -> Iterator[Check]:
    for level in _LEVELS:
        printed = table["cte"][str(level)]
        settings = {"law": table["law"], "alpha": table["alpha"], "t": level}
        truth, *others = (_true_cte(law, level) for law in _laws(table).values())
        cause = "".join(f"survival 1 / (1 + x^alpha) would give {other:.5g}" for other in others)
        finding = exactly(printed, truth, "the stated law's CTE", cause=cause)
        yield Check(name, "true CTE", settings, finding)
        rows = [row for row in table["rows"] if row["t"] == level]
        for row, estimator in itertools.product(rows, _ESTIMATORS):
            mean, bias, _ = row[estimator]
            slack = rounding(printed) + rounding(mean)
            gap = float(printed) - float(mean)
            is_reversed = math.isclose(float(bias), -gap, rel_tol=1e-2)
            flipped = "the sign is reversed" if is_reversed else ""
            finding = exactly(bias, gap, "the printed CTE less the printed mean", slack, flipped)
            yield Check(name, f"{estimator} bias", settings | {"n": row["n"]}, finding)


def _at_closest_k(
    rows: list[dict[str, Any]], law: Any, estimates: Floats, gain: dict[str, Any]
) -> Iterator[tuple[str, dict[str, Any], Finding]]:
    """The rows of one n. Each estimator gets the k at which its means are nearest to theirs."""
    ks = _ks(rows[0]["n"])
    places = [_LEVELS.index(row["t"]) for row in rows]
    chosen = []
    for name, runs in zip(_ESTIMATORS, np.moveaxis(estimates[..., places], 2, 0), strict=True):
        printed = [row[name][0] for row in rows]
        best = _closest(runs, np.array(printed, dtype=float))
        chosen.append(runs[:, best])
        for row, mean, column in zip(rows, printed, runs[:, best].T, strict=True):
            finite = column[~np.isnan(column)]
            finding = as_summary(mean, finite, partial(np.mean, axis=-1), _THEIR_RUNS)
            note = (
                f"k = {ks[best]} is the closest of {len(ks)} from {ks[0]} to {ks[-1]}, so it is a "
                f"fit and no proof; {column.size - finite.size} runs gave no finite value"
            )
            reason = f"{finding.reason}; {note}"
            yield f"{name} mean", {"t": row["t"], "k": ks[best]}, finding._replace(reason=reason)
    for row, pairs in zip(rows, np.transpose(chosen), strict=True):
        # No estimate is the worst error.
        errors = np.nan_to_num(np.abs(pairs - _true_cte(law, row["t"])), nan=np.inf)
        yield (
            "gain",
            {"t": row["t"]},
            claim(gain, errors, lambda x: np.divide(*np.median(x, axis=0))),
        )


def _closest(runs: Floats, printed: Floats) -> int:
    """Among the k at which most runs have a value. `runs` goes by run, k and level."""
    counts = np.isfinite(runs).sum(axis=0)
    gaps = np.abs(np.nansum(runs, axis=0) / np.maximum(counts, 1) / printed - 1).sum(axis=1)
    return int(np.where(2 * counts.min(axis=1) > len(runs), gaps, np.inf).argmin())


def _figures(tables: dict[str, Any], runner: Runner, runs: int) -> dict[str, Figure]:
    ks = pd.RangeIndex(50, 451, 50, name="k")
    plan = {
        (name, 1000): (partial(_estimates, _laws(table)["stated"], 1000, ks), runs)
        for name, table in tables.items()
    }
    law = frechet(1 / 1.5)
    sizes = pd.RangeIndex(100, 2001, 100, name="n")
    plan |= {("sizes", n): (partial(_estimates, law, n, [n // 10]), 2 * runs) for n in sizes}
    results = runner.repeat(plan)
    figures: dict[str, Figure] = {"figure_5.1": {}, "figure_5.2": {}}
    for (name, table), (place, level) in itertools.product(tables.items(), enumerate(_LEVELS)):
        estimates = np.array(results[name, 1000])[..., place]
        curves = pd.DataFrame(
            {
                each: pd.DataFrame(estimates[..., i], columns=ks).median()
                for i, each in enumerate(["(5.16)", "(5.8)"])
            }
        )
        title = f"Median CTE, {table['law']}, α = {table['alpha']}, t = {level}, n = 1000"
        figure = figures["figure_5.1" if table["law"] == "frechet" else "figure_5.2"]
        figure[title] = curves.assign(truth=_true_cte(_laws(table)["stated"], level))
    # The printed variance is several times too large, so the band is that of our own runs.
    by_size = pd.DataFrame([np.array(results["sizes", n])[:, 0, 0, 0] for n in sizes], sizes)
    band = by_size.quantile([0.5, 0.025, 0.975], axis=1).T.set_axis(
        ["median", "low", "high"], axis=1
    )
    title = "(5.16), frechet, α = 1.5, t = 0.9, k = n / 10"
    return figures | {"figure_5.3": {title: band.assign(truth=_true_cte(law, 0.9))}}
