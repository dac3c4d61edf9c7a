"""Rules that choose k from the data."""

import math

import numpy as np
import pandas as pd

from evtport._errors import FitError
from evtport.inference.resampling import resampled_tops
from evtport.samples.top import Top, geometric_grid
from evtport.tail.index.drift import Drift, lacks_events
from evtport.tail.methods import METHODS, Method

_STABILITY_CUTOFF = 2.75
_STABILITY_SHARE = 0.25
_DOUBLE_BOOTSTRAP_RESAMPLES = 200


def k_from_drift(top: Top, drift: Drift) -> int:
    """The trend rule's k, moved within its tie to where rounding does not shift the estimate."""
    k = drift.k
    tie = np.flatnonzero(top.values == top.values[k])
    if tie.size == 1:
        return k
    candidates = tie[tie > 0]
    gamma = METHODS["hill"].estimate(top[: tie[-1] + 1], candidates).gamma
    distance = np.abs(gamma / drift.gamma - 1).round(10)  # equal estimates must stay equal
    return k if np.isnan(distance).all() else int(candidates[np.nanargmin(distance)])


def k_from_stability(top: Top, method: Method) -> int:
    """Lepski's rule: a quarter of the largest k whose estimate agrees with all before it."""
    available = int(np.count_nonzero(top.values > 0)) if method.takes_logs else len(top)
    largest = method.largest_k(available)
    if largest < method.smallest_k:
        kind = "positive values" if method.takes_logs else "values"
        raise FitError(f"{available} {kind} are too few for the {method.label} estimator")
    smallest = max(method.smallest_k, min(20 // method.values_per_k, largest // 2))
    grid = geometric_grid(smallest, largest, 30)
    if method.values_per_k == 1:
        # Stop between distinct values, where there is such a place: no excess is then 0.
        between = (-top.values).searchsorted(-top.values[grid])
        grid = np.unique(between[between >= smallest]) if between.max() >= smallest else grid
    estimate = method.estimate(top[: method.values_read(int(grid[-1]))], grid)
    exists = np.isfinite(estimate.gamma)
    if not exists.any():
        reason = estimate.failure or "the values it uses are tied or censored"
        raise FitError(f"the {method.label} estimate exists at no k that was tried: {reason}")
    grid = grid[exists]
    gamma = estimate.gamma[exists]
    error = estimate.standard_error[exists]
    # A small k can understate its own error, so none may be below what a larger k implies.
    error = np.fmax.accumulate((error * np.sqrt(grid))[::-1])[::-1] / np.sqrt(grid)
    conflicts = np.tril(np.abs(gamma[:, None] - gamma) > _STABILITY_CUTOFF * error).any(axis=1)
    agreeing = slice(np.flatnonzero(~conflicts)[-1] + 1)
    grid = grid[agreeing]
    error = error[agreeing]
    if lacks_events(top, grid[-1] * method.values_per_k, _STABILITY_SHARE):
        # Under a limit the variance is far from proportional to 1 / k, so go by it instead.
        with np.errstate(invalid="ignore"):
            distance = np.abs(np.log(_STABILITY_SHARE * (error / error[-1]) ** 2))
        return int(grid[np.nanargmin(distance) if np.isfinite(distance).any() else -1])
    return int(grid[np.abs(np.log(grid / (_STABILITY_SHARE * grid[-1]))).argmin()])


def k_from_double_bootstrap(top: Top, rng: np.random.Generator) -> tuple[int, pd.DataFrame]:
    """The mémoire's rule of least bootstrap MSE, without the true index; and its curves.

    The difference between Hill's estimates at k and k / 2 has known mean 0 and the same
    orders of bias and variance. Its best k at two smaller sizes gives the best k at n
    (Danielsson, de Haan, Peng and de Vries, 2001; Gomes and Oliveira, 2001).
    """
    top = top[: int(np.count_nonzero(top.values > 0))]
    n = len(top)
    if n < 50:
        raise FitError(f"the double bootstrap needs at least 50 positive values, and has {n}")

    def curve(size: int) -> pd.DataFrame:
        halves = geometric_grid(5, (size - 1) // 2, 200)
        loss = np.zeros(halves.size)
        for block in resampled_tops(top, size, size, _DOUBLE_BOOTSTRAP_RESAMPLES, rng):
            gamma = METHODS["hill"].estimate(block, np.r_[halves, 2 * halves]).gamma
            loss += ((gamma[:, : halves.size] - gamma[:, halves.size :]) ** 2).sum(axis=0)
        if not np.isfinite(loss).any():
            raise FitError("the double bootstrap fails: too many resamples have no event")
        mse = np.where(np.isfinite(loss), loss / _DOUBLE_BOOTSTRAP_RESAMPLES, np.nan)
        return pd.DataFrame({"size": size, "k": 2 * halves, "mse": mse})

    larger = int(n**0.955)
    curves = [curve(larger), curve(larger**2 // n)]
    first, second = (int(each.k[each.mse.idxmin()]) for each in curves)
    rho = math.log(first) / (2 * math.log(first / larger))
    growth = min(max(first / second, 1), n / larger)  # the best k grows, but no faster than n
    k = (1 - 2**rho) ** (2 / (1 - 2 * rho)) * first * growth
    with_events = int(np.searchsorted(top.event.cumsum(), 5)) + 1
    return min(max(round(k), with_events), n - 1), pd.concat(curves, ignore_index=True)
