"""Summaries and intervals from bootstrap replicates."""

from __future__ import annotations

import math
import pickle
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Literal, get_args

import numpy as np

from evtport._checks import Floats, one_of
from evtport._errors import FitError, InputError, warn
from evtport.inference.intervals import normal_interval
from evtport.rcompat.resampling.intervals import bca_levels
from evtport.samples.interval import Interval, normal_cutoff

IntervalMethod = Literal["percentile", "basic", "normal", "bca"]
BOOTSTRAP = "bootstrap"


@dataclass(frozen=True, eq=False)
class BootstrapResult:
    """The result of `bootstrap`.

    Attributes
    ----------
    estimate : float
        The statistic on the data.
    standard_error, bias, mse : float
        The replicates' standard deviation, their mean less `estimate`, and their mean squared
        distance from it.
    corrected : float
        `estimate` less `bias`. This removes the bias of a small sample, not that of a large k.
    n_resamples, n_failed : int
        Resamples drawn, and those of them on which the fit failed.
    distribution : ndarray
        The replicates that did not fail.
    quantile_rule : str
        How the intervals take quantiles of `distribution`.
    """

    estimate: float
    standard_error: float
    bias: float
    mse: float
    corrected: float
    n_resamples: int
    n_failed: int
    distribution: Floats = field(repr=False)
    _acceleration: Callable[[], float] | None = field(default=None, repr=False, kw_only=True)
    quantile_rule: ClassVar[str] = "linear interpolation (R's type 7)"

    def confidence_interval(
        self, confidence_level: float = 0.95, method: IntervalMethod = "percentile"
    ) -> Interval:
        """An interval from the replicates.

        Parameters
        ----------
        confidence_level : float
        method : {"percentile", "basic", "normal", "bca"}
            "basic" mirrors the percentile interval about the estimate. "normal" is centred on
            `corrected`, as in R's ``boot.ci``. "bca" is Efron's bias-corrected and accelerated
            interval; its jackknife takes up to 2000 more fits.

        Returns
        -------
        Interval
        """
        one_of("method", method, get_args(IntervalMethod))
        z = normal_cutoff(confidence_level)
        if method == "normal":
            return normal_interval(self.corrected, self.standard_error, z)
        if method == "bca":
            levels = (1 + np.array([-1, 1]) * confidence_level) / 2
            levels = bca_levels(self.distribution, self.estimate, self._skew, levels)
            low, high = _between(self.distribution, levels)
            return Interval(low, high, "BCa bootstrap")
        low, high = percentile_interval(self.distribution, confidence_level)
        if method == "basic":
            return Interval(2 * self.estimate - high, 2 * self.estimate - low, "basic bootstrap")
        return Interval(low, high, BOOTSTRAP)

    @cached_property
    def _skew(self) -> float:
        if self._acceleration is None:
            raise InputError("this result has lost its statistic; for BCa, run the bootstrap again")
        return self._acceleration()

    def __getstate__(self) -> dict[str, Any]:
        """A statistic such as a lambda must not keep the numbers from reaching another process."""
        try:
            pickle.dumps(self._acceleration)
        except (pickle.PicklingError, AttributeError, TypeError):
            return vars(self) | {"_acceleration": None}
        return vars(self)


def percentile_interval(
    replicates: Floats, confidence_level: float, method: str = BOOTSTRAP
) -> Interval:
    """The central part of the replicates. `method` says where they came from."""
    levels = [(1 - confidence_level) / 2, (1 + confidence_level) / 2]
    low, high = _between(replicates, levels)
    return Interval(low, high, method)


def _between(replicates: Floats, levels: Floats | list[float]) -> list[float]:
    above = np.quantile(replicates, levels, method="higher")
    # Interpolation makes NaN of an infinite neighbour, even one of no weight.
    between = np.quantile(np.minimum(replicates, np.finfo(float).max / 4), levels)
    return np.where(np.isinf(above), above, between).tolist()


def summarise(estimate: float, replicates: Floats) -> BootstrapResult:
    """NaN marks a failed replicate. An infinite one is a result."""
    kept = replicates[~np.isnan(replicates)]
    failed = replicates.size - kept.size
    if kept.size < 2:
        raise FitError(f"the fit failed on {failed} of {replicates.size} resamples")
    if failed:
        warn(
            "resampling",
            f"the fit failed on {failed} of {replicates.size} resamples",
            "the bootstrap describes the others, so read it as too narrow",
        )
    with np.errstate(all="ignore"):
        bias = float(kept.mean() - estimate)
        return BootstrapResult(
            estimate=estimate,
            standard_error=float(kept.std(ddof=1)) if np.isfinite(kept).all() else math.inf,
            bias=bias,
            mse=float(np.mean((kept - estimate) ** 2)),
            corrected=estimate - bias,
            n_resamples=replicates.size,
            n_failed=failed,
            distribution=kept,
        )
