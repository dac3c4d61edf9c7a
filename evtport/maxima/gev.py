"""The generalised extreme-value law of block maxima."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, one_of, real_number
from evtport._errors import InputError
from evtport.inference.doubts import announce, cap_doubts
from evtport.inference.fit import Fit
from evtport.inference.intervals import normal_interval
from evtport.inference.laws import Curve, Law
from evtport.inference.model import SampleModel
from evtport.inference.shape import REGULAR_ABOVE, stretch, unstretch
from evtport.maxima import gev_likelihood
from evtport.maxima.gev_likelihood import Parameters
from evtport.samples.interval import Interval, normal_cutoff
from evtport.samples.sample import Sample, as_complete_sample, check_fittable, descending
from evtport.samples.survival import as_points

GevMethod = Literal["ml", "pwm"]


@dataclass(frozen=True)
class ExtremeValueCurve(Curve):
    loc: float
    scale: float

    def value_at(self, depth: Floats) -> Floats:
        variate = gev_likelihood.reduced_variate(np.exp(-np.clip(depth, 1e-15, 40)))
        return self.loc + self.scale * stretch(np.where(depth > 40, depth, variate), self.gamma)

    @property
    def endpoint(self) -> float:
        return self.loc - self.scale / self.gamma if self.gamma < 0 else math.inf

    def sf(self, x: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return -np.expm1(-np.exp(-unstretch((x - self.loc) / self.scale, self.gamma)))


def extreme_value_law(loc: float, scale: float, gamma: float) -> Law:
    return Law(None, ExtremeValueCurve(-math.inf, 1.0, gamma, loc, scale))


@dataclass(frozen=True, eq=False)
class GevModel(SampleModel):
    found: Parameters

    @property
    def law(self) -> Law:
        return extreme_value_law(*self.found)

    def fit_to(self, sample: Sample) -> "GevFit":
        return _fit(sample, "pwm")


@dataclass(frozen=True, eq=False)
class LikelihoodModel(GevModel):
    standard_error: float

    def fit_to(self, sample: Sample) -> "GevFit":
        return _fit(sample, "ml")

    def index_band(self, confidence_level: float) -> Interval:
        z = normal_cutoff(confidence_level)
        return normal_interval(self.found.gamma, self.standard_error, z)

    def quantile_band(self, p: float, confidence_level: float) -> Interval:
        ascending, z = descending(self.sample).values[::-1], normal_cutoff(confidence_level)
        return gev_likelihood.quantile_interval(ascending, self.found, p, z)

    def probability_band(self, x: float, confidence_level: float) -> Interval:
        return self.inverted_quantile_band(x, confidence_level)


@dataclass(frozen=True, eq=False)
class GevFit(Fit):
    """The result of `fit_gev`. It has the methods of `Fit`; one observation is one block.

    The interval for γ is a normal one for "ml", and a bootstrap percentile one for "pwm".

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
    covariance: Floats = field(repr=False)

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
    sample = as_complete_sample(maxima, "the GEV fit")
    fit = _fit(sample, method)
    return replace(fit, warnings=announce(_doubts(fit, sample)))


def _fit(sample: Sample, method: GevMethod) -> GevFit:
    check_fittable(sample, 5)
    x = descending(sample).values[::-1]
    covariance = np.full((3, 3), np.nan)
    if method == "pwm":
        found = gev_likelihood.weighted_moments(x)
        model = GevModel(sample, found)
    else:
        found = gev_likelihood.maximum_likelihood(x)
        if found.gamma > REGULAR_ABOVE:
            covariance = gev_likelihood.covariance(x, found)
        model = LikelihoodModel(sample, found, math.sqrt(covariance[2, 2]))
    return GevFit(
        model,
        method=method,
        **found._asdict(),
        standard_error=math.sqrt(covariance[2, 2]),
        log_likelihood=gev_likelihood.log_likelihood(x, *found),
        n=sample.n,
        covariance=covariance,
    )


def _doubts(fit: GevFit, sample: Sample) -> Iterator[str]:
    yield from cap_doubts(descending(sample))
    if fit.n < 20:
        yield f"few maxima ({fit.n}): estimates and intervals are rough; take shorter blocks"
    if np.unique(sample.values).size < min(fit.n / 3, 10):
        yield "ties dominate the maxima, which no continuous law describes; use unrounded values"
    if fit.method == "ml" and fit.gamma <= REGULAR_ABOVE:
        yield "gamma is at most -1/2, where the likelihood gives no standard error; use pwm"
    if fit.method == "pwm" and fit.gamma >= 1 / 2:
        yield "gamma is at least 1/2, where weighted moments understate it; use maximum likelihood"
    if fit.log_likelihood == -math.inf:
        yield "some maxima lie outside the range of the fitted law; use maximum likelihood"
