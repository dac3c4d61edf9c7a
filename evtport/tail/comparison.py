"""Fit the tails of several groups in one way, and test whether they share γ."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special

from evtport._checks import one_of, probability
from evtport._errors import FitError, InputError, warn
from evtport._text import aligned, number
from evtport.inference.fit import Fit, model_of, sample_of
from evtport.inference.groups import fit_each
from evtport.samples.sample import Sample, as_sample, descending, highest_bound
from evtport.tail.fitting import fit_tail
from evtport.tail.intervals import TailIntervals
from evtport.tail.methods import METHODS, NAMES, WITHOUT_K, checked_rho
from evtport.tail.result import TailFit
from evtport.tail.threshold import ThresholdModel, fit_at
from evtport.tail.tuning import FixedThreshold, Rule

_ROOTS_TESTED = 6  # the smallest group has this many times the root of its size tested
_COLUMNS = ["n", "n_censored", "k", "threshold", "gamma", "low", "high", "standard_error", "reason"]


@dataclass(frozen=True, eq=False)
class TailComparison:
    """The result of `compare_tails`.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each group: `n`, `n_censored`, `k`, `threshold`, `gamma` with `low`, `high` and
        `standard_error`, and the `reason` why it has no fit, if so.
    statistic, pvalue : float
        The chi-squared test that all fitted groups have one γ. NaN if there are fewer than two.
    fits : dict
        The `TailFit` of each group that has one.
    """

    table: pd.DataFrame = field(repr=False)
    statistic: float
    pvalue: float
    fits: dict[Hashable, TailFit] = field(repr=False)

    def __str__(self) -> str:
        rows = [["group", "n", "k", "gamma", "interval"]]
        for row in self.table.itertuples():
            ends = f"{number(row.low)} to {number(row.high)}"
            result = (
                [f"no fit: {row.reason}"]
                if row.reason
                else [number(row.k), number(row.gamma), ends]
            )
            rows.append([str(row.Index), number(row.n), *result])
        return f"{aligned(rows)}\nequal gamma: p-value {number(self.pvalue, 2)}"


def compare_tails(
    groups: Mapping[Any, Sample | ArrayLike],
    method: str = "hill",
    *,
    k: int | Rule | None = None,
    threshold: float | None = None,
    rho: float | None = None,
    confidence_level: float = 0.95,
) -> TailComparison:
    """Fit each of several independent groups, and test whether they have one tail index.

    At a given k or threshold the test is a likelihood ratio for "hill" and "gpd", and else Wald's.
    With an automatic k, heavy-tail methods compare their drift-corrected estimates. The others, and
    the adaptive fits, use the generalised Pareto likelihood of one share of each group.

    Parameters
    ----------
    groups : mapping of name to Sample or array_like
    method, k, threshold, rho
        As in `fit_tail`. A group that cannot be fitted gets its reason in the table, and a warning.
    confidence_level : float

    Returns
    -------
    TailComparison

    Examples
    --------
    >>> import numpy as np, evtport as evt
    >>> light, heavy = np.random.default_rng(0).random((2, 500)) ** [[-0.3], [-0.6]]
    >>> evt.compare_tails({"light": light, "heavy": heavy}, k=100).pvalue < 0.001
    True
    """
    one_of("method", method, NAMES)
    checked_rho(method, rho)
    level = probability("confidence_level", confidence_level)
    if not isinstance(groups, Mapping) or len(groups) < 2:
        raise InputError("a comparison needs at least two groups, as a mapping of name to sample")
    sizes = {}

    def fit_group(name: Hashable) -> tuple[TailFit, dict[str, Any]]:
        sample = as_sample(groups[name])
        sizes[name] = {"n": sample.n, "n_censored": sample.n_censored}
        fit = fit_tail(sample, method, k=k, threshold=threshold, rho=rho)
        return fit, vars(fit) | fit.confidence_interval(level)._asdict() | {"reason": ""}

    results, reasons = fit_each([(name, name) for name in groups], fit_group)
    fits = {name: fit for name, (fit, _) in results.items()}
    rows = [
        results[x][1] if x in fits else sizes.get(x, {}) | {"reason": reasons[x]} for x in groups
    ]
    table = pd.DataFrame(rows, pd.Index(list(groups), name="group", tupleize_cols=False), _COLUMNS)
    return TailComparison(table, *equal_shapes(fits, needs_refit(method, k, threshold)), fits)


def needs_refit(method: str, k: object, threshold: float | None) -> bool:
    is_chosen = threshold is None and (k is None or isinstance(k, str))
    return method in WITHOUT_K or (is_chosen and not METHODS[method].heavy_only)


def equal_shapes(fits: Mapping[Hashable, Fit], refit: bool) -> tuple[float, float]:
    """The statistic and its p-value. With `refit`, from generalised Pareto fits to one share."""
    smallest = min(fit.n for fit in fits.values())
    share = min(max(_ROOTS_TESTED / math.sqrt(smallest), 0.01), 0.45)
    tested: list[tuple[float, TailIntervals]] = []
    for name, fit in fits.items():
        try:
            tested.append(_evidence(_above_share(sample_of(fit), share) if refit else fit))
        except (FitError, InputError) as error:
            warn("no_test", f'group "{name}" is left out of the test of equal gamma: {error}')
    if len(tested) < 2:
        return math.nan, math.nan
    centres = [centre for centre, _ in tested]
    found = optimize.minimize_scalar(
        lambda gamma: sum(intervals.deviance(gamma) for _, intervals in tested),
        bounds=(min(centres), max(centres)),
        options={"xatol": 1e-8},
    )
    statistic = max(float(found.fun), 0.0)
    return statistic, float(special.chdtrc(len(tested) - 1, statistic))


def _above_share(sample: Sample, share: float) -> TailFit:
    threshold = float(descending(sample).values[round(share * sample.n)])
    return fit_at(sample, "gpd", FixedThreshold(max(threshold, highest_bound(sample))))


def _evidence(fit: Any) -> tuple[float, TailIntervals]:
    intervals = model_of(fit, ThresholdModel).intervals
    if math.isnan(intervals.deviance(fit.gamma)):
        raise FitError("it has no standard error; use the gpd method")
    return fit.gamma_corrected or fit.gamma, intervals
