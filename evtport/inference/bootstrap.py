"""Efron's bootstrap of any fit."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import methodcaller

import numpy as np

from evtport._checks import MAX_RESAMPLES, Seed, generator, probability, whole_number
from evtport._errors import FitError, InputError
from evtport.inference.fit import AnyFit, Fit, index_of, model_of
from evtport.inference.model import Model, Statistic, evaluate
from evtport.inference.replicates import BootstrapResult, summarise
from evtport.rcompat.random import RRandom
from evtport.rcompat.resampling.rows import ordinary_rows
from evtport.samples.top import geometric_grid

_EVERY_ROW_UP_TO = 2000


def bootstrap(
    fit: AnyFit,
    n_resamples: int = 1000,
    *,
    rng: Seed | RRandom = None,
    exceedance: float | None = None,
    statistic: Callable[[AnyFit], float] | None = None,
) -> BootstrapResult:
    """Resample the rows of a fit's data, and fit each resample with the same k or threshold.

    This measures the estimator's variability. It cannot see the bias that a large k brings,
    which ``fit.confidence_interval()`` allows for when k is automatic.

    Parameters
    ----------
    fit : Fit
        The result of any ``fit_*`` function. An autoregressive fit is simulated, not resampled.
    n_resamples : int
        At most 10,000,000.
    rng : int, numpy.random.Generator or rcompat.RRandom, optional
        With an `RRandom`, the resamples are the rows that R's ``boot`` and ``censboot`` take.
    exceedance : float, optional
        Bootstrap ``fit.isf(exceedance)`` instead of the fit's index.
    statistic : callable, optional
        Bootstrap ``statistic(fit)`` instead.

    Returns
    -------
    BootstrapResult

    Examples
    --------
    >>> import evtport as evt
    >>> fit = evt.fit_tail(evt.datasets.load("liability_losses"), k=100)
    >>> round(evt.bootstrap(fit, n_resamples=2000, rng=0).standard_error, 1)
    0.1
    """
    if not isinstance(fit, Fit):
        raise InputError(f"bootstrap takes a fit, such as fit_tail's, not {type(fit).__name__}")
    if exceedance is not None and statistic is not None:
        raise InputError("give exceedance or statistic, not both")
    count = whole_number("n_resamples", n_resamples, 2, MAX_RESAMPLES)
    model = model_of(fit)
    if exceedance is not None:
        statistic = methodcaller("isf", probability("exceedance", exceedance))
    chosen = index_of if statistic is None else partial(_without_division_by_0, statistic)
    estimate = float(chosen(fit))
    if isinstance(rng, RRandom):
        resamples = ordinary_rows(rng, model.given_rows.size, count)
        replicates = evaluate([chosen], model.fit_to_rows, resamples)[0]
    elif exceedance is not None:
        replicates = model.quantile_replicates(exceedance, count, generator(rng))
    elif statistic is not None:
        replicates = model.replicates(chosen, count, generator(rng))
    else:
        replicates = model.index_replicates(count, generator(rng))
    return replace(
        summarise(estimate, replicates), _acceleration=partial(_acceleration, model, chosen)
    )


def _without_division_by_0(statistic: Callable[[AnyFit], float], fit: AnyFit) -> float:
    """A positive number over 0 is infinite, which Python's floats do not allow."""
    try:
        return statistic(fit)
    except ZeroDivisionError:
        raise ValueError(
            "the statistic divides by 0 on a resample, as where a fitted law ends below a level; "
            "use the fit's change for a ratio of probabilities, or divide with numpy.divide"
        ) from None


def _acceleration(model: Model, statistic: Statistic) -> float:
    """By the jackknife. Far below the top of a large sample, one row stands for its neighbours."""
    rows = model.given_rows
    ranks = np.arange(min(rows.size, _EVERY_ROW_UP_TO))
    if rows.size > ranks.size:
        ranks = np.union1d(
            ranks[: ranks.size // 2],
            geometric_grid(ranks.size // 2, rows.size - 1, ranks.size // 2),
        )
    values = evaluate([statistic], lambda rank: model.fit_to_rows(np.delete(rows, rank)), ranks)[0]
    if not np.isfinite(values).all():
        raise FitError(
            "without some one row there is no finite estimate, and so no BCa interval; "
            "use the percentile one"
        )
    weights = np.diff(ranks, append=rows.size)
    influence = np.average(values, weights=weights) - values
    spread = weights @ influence**2
    return float(weights @ influence**3 / (6 * spread**1.5)) if spread else 0.0
