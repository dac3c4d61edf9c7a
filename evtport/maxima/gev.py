"""The generalised extreme-value law of block maxima, and the results of fitting it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats
from evtport._errors import InputError
from evtport.inference.checking.residuals import cumhaz_of_maxima
from evtport.inference.covariates.fit import CovariateFit
from evtport.inference.fit import Fit, model_of
from evtport.inference.laws import Curve, Law
from evtport.inference.methods import LikelihoodMethod
from evtport.likelihood.variates import from_reduced, gumbel_variate, to_reduced
from evtport.samples.interval import Interval
from evtport.samples.survival import as_points

GevMethod = Literal["ml", "gml", "pwm", "lmoments"]


@dataclass(frozen=True)
class ExtremeValueCurve(Curve):
    loc: float
    scale: float

    def value_at(self, cumhaz: Floats) -> Floats:
        variate = gumbel_variate(np.exp(-np.clip(cumhaz, 1e-15, 40)))
        return self.loc + self.scale * from_reduced(
            np.where(cumhaz > 40, cumhaz, variate), self.gamma
        )

    def cumhaz_of(self, x: Floats) -> Floats:
        return cumhaz_of_maxima(to_reduced((x - self.loc) / self.scale, self.gamma))

    @property
    def endpoint(self) -> float:
        return self.loc - self.scale / self.gamma if self.gamma < 0 else math.inf

    @property
    def mirrored(self) -> Curve:
        return _MirroredCurve(-math.inf, 1.0, 0.0, self)

    def sf(self, x: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return -np.expm1(-np.exp(-to_reduced((x - self.loc) / self.scale, self.gamma)))


@dataclass(frozen=True)
class _MirroredCurve(Curve):
    original: ExtremeValueCurve

    def value_at(self, cumhaz: Floats) -> Floats:
        law = self.original
        variate = -np.log(np.maximum(cumhaz, 1e-300))
        return -law.loc - law.scale * from_reduced(variate, law.gamma)

    def cumhaz_of(self, x: Floats) -> Floats:
        law = self.original
        with np.errstate(over="ignore"):
            return np.exp(-to_reduced((-x - law.loc) / law.scale, law.gamma))

    @property
    def endpoint(self) -> float:
        law = self.original
        return law.scale / law.gamma - law.loc if law.gamma > 0 else math.inf

    @property
    def negated(self) -> Curve:
        return self.original


def extreme_value_law(loc: float, scale: float, gamma: float) -> Law:
    return Law(None, ExtremeValueCurve(-math.inf, 1.0, gamma, loc, scale))


@dataclass(frozen=True, eq=False)
class GevFit(Fit):
    """The result of `fit_gev`. It has the methods of `Fit`; one observation is one block.

    The interval for γ is a normal one for "ml", a profile one for "gml", and a bootstrap
    percentile one for "pwm".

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
        At the estimate, and without the prior of "gml".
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
            Or another frozen law, for minima, with a probability of 0, or over several seasons.
        """
        from scipy import stats

        if not isinstance(model_of(self).law.tail, ExtremeValueCurve):
            return super().to_scipy()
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

    def return_level_interval(
        self,
        period: ArrayLike,
        confidence_level: float = 0.95,
        *,
        method: LikelihoodMethod | None = None,
    ) -> Interval:
        """An interval for `return_level`. By default the profile, or the bootstrap's for "pwm".

        Parameters
        ----------
        period : float or array_like
        confidence_level : float
        method : {"profile", "normal"}, optional
            As in `Fit.confidence_interval`.

        Returns
        -------
        Interval
        """
        return self.isf_interval(1 / checked_periods(period), confidence_level, method=method)


@dataclass(frozen=True, eq=False)
class GevTrendFit(CovariateFit):
    """The `CovariateFit` of `fit_gev`.

    Without formulas, its `coefficients` have the names of the columns, and act on the location.
    """


def checked_periods(period: ArrayLike) -> Floats:
    periods = as_points(period, "period")
    if not (np.isfinite(periods) & (periods > 1)).all():
        raise InputError(f"period must be a finite number above 1, not {period!r}")
    return periods
