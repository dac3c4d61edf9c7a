"""The generalised extreme-value law of block maxima."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, one_of, real_number
from evtport._errors import InputError
from evtport.models import gev_likelihood
from evtport.models.gev_likelihood import Parameters
from evtport.tail.base import Fit, announce
from evtport.tail.gpd import REGULAR_ABOVE
from evtport.tail.intervals import Interval, normal_cutoff, normal_interval
from evtport.tail.laws import Curve, Law
from evtport.tail.sample import Sample, as_complete_sample, check_fittable
from evtport.tail.shape import stretch, unstretch
from evtport.tail.survival import Survival, as_points, kaplan_meier

GevMethod = Literal["ml", "pwm"]


@dataclass(frozen=True)
class ExtremeValueCurve(Curve):
    loc: float
    scale: float

    def value_at(self, depth: Floats) -> Floats:
        variate = gev_likelihood.reduced_variate(np.exp(-np.clip(depth, 1e-15, 40)))
        return self.loc + self.scale * stretch(np.where(depth > 40, depth, variate), self.gamma)

    def sf(self, x: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return -np.expm1(-np.exp(-unstretch((x - self.loc) / self.scale, self.gamma)))


def extreme_value_law(loc: float, scale: float, gamma: float) -> Law:
    return Law(None, ExtremeValueCurve(-math.inf, 1.0, gamma, loc, scale))


@dataclass(frozen=True, eq=False)
class GevFit(Fit):
    """The result of `fit_gev`. It has the methods of `Fit`; one observation is one block.

    Attributes
    ----------
    method : str
    gamma, loc, scale : float
        γ > 0 is a heavy tail. SciPy's ``genextreme`` takes ``c = -gamma``.
    standard_error : float
        Of `gamma`, from the observed information. NaN for "pwm", and for γ ≤ -1/2.
    covariance : ndarray
        Of `loc`, `scale` and `gamma`, in that order; NaN where `standard_error` is.
    log_likelihood : float
    n : int
    warnings : tuple of str
    """

    method: GevMethod
    gamma: float
    loc: float
    scale: float
    standard_error: float
    log_likelihood: float
    n: int
    covariance: Floats = field(repr=False)
    _sample: Sample = field(repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)

    def confidence_interval(self, confidence_level: float = 0.95) -> Interval:
        """An interval for γ: normal for "ml", a bootstrap percentile interval for "pwm".

        Parameters
        ----------
        confidence_level : float

        Returns
        -------
        Interval
        """
        z = normal_cutoff(confidence_level)
        if self.method == "pwm":
            return self._percentile_band(lambda fit: fit.gamma, confidence_level)
        return normal_interval(self.gamma, self.standard_error, z)

    def return_level(self, period: ArrayLike) -> Any:
        """The value that a block's maximum exceeds once in `period` blocks, on average.

        Parameters
        ----------
        period : float or array_like
            Above 1.

        Returns
        -------
        float or ndarray
        """
        periods = as_points(period, "period")
        if not (np.isfinite(periods) & (periods > 1)).all():
            raise InputError(f"period must be a finite number above 1, not {period!r}")
        return self.isf(1 / periods)

    def return_level_interval(self, period: float, confidence_level: float = 0.95) -> Interval:
        """An interval for `return_level`: by profile likelihood for "ml", by bootstrap for "pwm".

        Parameters
        ----------
        period : float
        confidence_level : float

        Returns
        -------
        Interval
        """
        return self.isf_interval(1 / real_number("period", period, 1), confidence_level)

    def _build_law(self) -> Law:
        return extreme_value_law(self.loc, self.scale, self.gamma)

    def _steps(self) -> Survival:
        return kaplan_meier(self._sample)

    def _refit(self, rng: np.random.Generator) -> "GevFit":
        return _fit(self._sample._resample(rng), self.method)

    def _quantile_band(self, p: float, confidence_level: float) -> Interval:
        if self.method == "pwm":
            return super()._quantile_band(p, confidence_level)
        best = Parameters(self.loc, self.scale, self.gamma)
        ascending = self._sample._top.values[::-1]
        return gev_likelihood.quantile_interval(ascending, best, p, normal_cutoff(confidence_level))

    def _probability_band(self, x: float, confidence_level: float) -> Interval:
        if self.method == "pwm":
            return super()._probability_band(x, confidence_level)
        return self._inverted_quantile_band(x, confidence_level)


def fit_gev(maxima: Sample | ArrayLike, method: GevMethod = "ml") -> GevFit:
    """Fit the generalised extreme-value law to block maxima.

    Parameters
    ----------
    maxima : array_like
        One value a block; see `block_maxima`.
    method : {"ml", "pwm"}
        Maximum likelihood over -1 < γ < 5, or probability-weighted moments, which need γ < 1.

    Returns
    -------
    GevFit

    Raises
    ------
    FitError
        If the likelihood has no maximum inside that range.

    Examples
    --------
    >>> import evtport as evt
    >>> fit = evt.fit_gev(evt.datasets.load("port_pirie"))
    >>> round(fit.gamma, 3), round(fit.return_level(100), 2)
    (-0.05, 4.69)
    """
    one_of("method", method, get_args(GevMethod))
    fit = _fit(as_complete_sample(maxima, "the GEV fit"), method)
    return replace(fit, warnings=announce(_doubts(fit)))


def _fit(sample: Sample, method: GevMethod) -> GevFit:
    check_fittable(sample, 5)
    x = sample._top.values[::-1]
    covariance = np.full((3, 3), np.nan)
    if method == "pwm":
        found = gev_likelihood.weighted_moments(x)
    else:
        found = gev_likelihood.maximum_likelihood(x)
        if found.gamma > REGULAR_ABOVE:
            covariance = gev_likelihood.covariance(x, found)
    return GevFit(
        method=method,
        **found._asdict(),
        standard_error=math.sqrt(covariance[2, 2]),
        log_likelihood=gev_likelihood.log_likelihood(x, *found),
        n=sample.n,
        covariance=covariance,
        _sample=sample,
    )


def _doubts(fit: GevFit) -> Iterator[str]:
    if fit.n < 20:
        yield f"few maxima ({fit.n}): the estimates and their intervals are rough"
    if np.unique(fit._sample.values).size < min(fit.n / 3, 10):
        yield "ties dominate the maxima, which a continuous law describes badly"
    if fit.method == "ml" and fit.gamma <= REGULAR_ABOVE:
        yield "gamma is at most -1/2, where the likelihood gives no standard error"
    if fit.method == "pwm" and fit.gamma >= 1 / 2:
        yield "gamma is at least 1/2, where weighted moments understate it; use maximum likelihood"
    if fit.log_likelihood == -math.inf:
        yield "some maxima lie outside the range of the fitted law"
