"""The generalised extreme-value law of block maxima."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, real_number
from evtport._errors import InputError
from evtport.inference.covariates.models import fingerprint
from evtport.inference.fit import Fit
from evtport.inference.intervals import log_normal_interval, normal_interval
from evtport.inference.laws import Curve, Law
from evtport.inference.model import Fingerprint, Model, SampleModel
from evtport.likelihood.families import GEV
from evtport.likelihood.optimum import END_VARIATE, FARTHEST_END, Observations, Optimum
from evtport.likelihood.parameters import Parameters
from evtport.likelihood.regression import Regression, plain_regression
from evtport.likelihood.variates import from_reduced, gumbel_variate, to_reduced
from evtport.maxima.estimators import log_likelihood, maximum_likelihood, weighted_moments
from evtport.samples.interval import Interval, normal_cutoff
from evtport.samples.sample import Sample, check_fittable, descending
from evtport.samples.survival import as_points

GevMethod = Literal["ml", "pwm"]


@dataclass(frozen=True)
class ExtremeValueCurve(Curve):
    loc: float
    scale: float

    def value_at(self, cumhaz: Floats) -> Floats:
        variate = gumbel_variate(np.exp(-np.clip(cumhaz, 1e-15, 40)))
        return self.loc + self.scale * from_reduced(
            np.where(cumhaz > 40, cumhaz, variate), self.gamma
        )

    @property
    def endpoint(self) -> float:
        return self.loc - self.scale / self.gamma if self.gamma < 0 else math.inf

    def sf(self, x: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return -np.expm1(-np.exp(-to_reduced((x - self.loc) / self.scale, self.gamma)))


def extreme_value_law(loc: float, scale: float, gamma: float) -> Law:
    return Law(None, ExtremeValueCurve(-math.inf, 1.0, gamma, loc, scale))


@dataclass(frozen=True, eq=False)
class GevModel(SampleModel):
    found: Parameters

    @property
    def law(self) -> Law:
        return extreme_value_law(*self.found)

    @property
    def title(self) -> str:
        return "extreme-value law"

    @property
    def parameters(self) -> tuple[str, ...]:
        return ("gamma", "loc", "scale")

    def fit_to(self, sample: Sample) -> GevFit:
        return fit_plain(sample, "pwm")


class GevProfiles(Model):
    """The profile intervals of a GEV fit by likelihood."""

    optimum: Optimum

    has_quantile_formula: ClassVar[bool] = True

    @property
    def parameters(self) -> tuple[str, ...]:
        return ("gamma", "loc", "scale")

    def quantile_interval(self, p: float, confidence: float) -> Interval:
        return self.optimum.quantile_interval(float(gumbel_variate(p)), normal_cutoff(confidence))

    def probability_interval(self, x: float, confidence: float) -> Interval:
        variates = self.optimum.variate_interval(x, normal_cutoff(confidence))
        return Interval(*(-np.expm1(-np.exp(-variates[::-1]))).tolist())

    def endpoint_interval(self, confidence: float) -> Interval:
        """The profile interval of a quantile so extreme that it is any end point."""
        if self.optimum.parameters.gamma >= 0:
            return super().endpoint_interval(confidence)
        return self.optimum.quantile_interval(END_VARIATE, normal_cutoff(confidence), FARTHEST_END)


@dataclass(frozen=True, eq=False)
class LikelihoodModel(GevProfiles, GevModel):
    optimum: Optimum

    def fit_to(self, sample: Sample) -> GevFit:
        return fit_plain(sample, "ml")

    def as_regression(self) -> tuple[Fingerprint, Regression]:
        regression = plain_regression(GEV, Observations.of(self.sample))
        return fingerprint("maxima", self.sample), regression

    def index_interval(self, confidence: float) -> Interval:
        return self.parameter_interval("gamma", confidence)

    def parameter_interval(self, name: str, confidence: float) -> Interval:
        place = Parameters._fields.index(name)
        error = math.sqrt(self.optimum.covariance[place, place])
        z = normal_cutoff(confidence)
        return (log_normal_interval if name == "scale" else normal_interval)(
            self.found[place], error, z
        )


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

    def to_scipy(self) -> Any:
        """The fitted law.

        Returns
        -------
        frozen scipy.stats.genextreme
        """
        from scipy import stats

        return stats.genextreme(-self.gamma, self.loc, self.scale)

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
        return self.isf(1 / checked_periods(period))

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


def checked_periods(period: ArrayLike) -> Floats:
    periods = as_points(period, "period")
    if not (np.isfinite(periods) & (periods > 1)).all():
        raise InputError(f"period must be a finite number above 1, not {period!r}")
    return periods


def fit_plain(sample: Sample, method: GevMethod, found_already: Optimum | None = None) -> GevFit:
    check_fittable(sample, 5)
    x = descending(sample).values[::-1]
    if method == "ml":
        maximum = found_already or maximum_likelihood(x)
        return fit_of(LikelihoodModel(sample, maximum.parameters, maximum), sample.n)
    found = weighted_moments(x)
    return GevFit(
        GevModel(sample, found),
        sample.n,
        "pwm",
        **found._asdict(),
        standard_error=math.nan,
        log_likelihood=log_likelihood(found, x),
        covariance=np.full((3, 3), np.nan),
    )


def fit_of(model: GevProfiles, n: int) -> GevFit:
    loc, scale, gamma = model.optimum.parameters
    covariance = model.optimum.covariance
    error = math.sqrt(covariance[2, 2])
    height = model.optimum.log_likelihood
    return GevFit(model, n, "ml", gamma, loc, scale, error, height, covariance)
