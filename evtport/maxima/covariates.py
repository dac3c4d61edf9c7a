"""The extreme-value law with a location that is linear in covariates, as evd's `nsloc`."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from evtport._checks import Floats, Integers, real_number
from evtport._errors import FitError, InputError
from evtport.inference.fit import Fit, model_of
from evtport.inference.intervals import normal_interval
from evtport.inference.laws import Law
from evtport.likelihood.covariates import DesignMatrix
from evtport.likelihood.families import LOC
from evtport.maxima.estimators import GevMaximum, maximum_likelihood, maximum_with_covariates
from evtport.maxima.gev import GevFit, LikelihoodModel, fit_of
from evtport.maxima.minima import mirrored
from evtport.samples.interval import Interval, normal_cutoff
from evtport.samples.sample import Sample, check_fittable


class TrendData(NamedTuple):
    """Minima are negated here, and `sign` is then -1."""

    values: Floats
    covariates: pd.DataFrame
    sign: int

    def rows(self, rows: Integers) -> "TrendData":
        return TrendData(self.values[rows], self.covariates.iloc[rows], self.sign)


@dataclass(frozen=True, eq=False)
class ModelAt(LikelihoodModel):
    """`sample` has the maxima as they would be at the covariates `place`."""

    data: TrendData
    place: Floats

    @property
    def observed(self) -> Sample:
        return Sample(self.data.values)

    def refit(self, rng: np.random.Generator) -> Any:
        return self.fit_to_rows(rng.choice(self.given_rows, self.sample.n))

    def refitter(self, largest_p: float) -> Callable[[np.random.Generator], Any]:
        return self.refit

    def fit_to_rows(self, rows: Integers) -> Any:
        data = self.data.rows(rows)
        return fit_of(_model_at(self.place, data, _maximise(data)))


@dataclass(frozen=True, eq=False)
class TrendModel(ModelAt):
    """It stands at covariates of 0, which need not be a place worth asking about."""

    centred: GevMaximum

    @property
    def law(self) -> Law:
        example = ", ".join(f"{name}=..." for name in self.data.covariates)
        raise InputError(f"this law changes with its covariates; choose them with .at({example})")

    @property
    def title(self) -> str:
        return f"{super().title}, with its location linear in {', '.join(self.data.covariates)}"

    def fit_to_rows(self, rows: Integers) -> Any:
        return fit_trend(self.data.rows(rows))

    def quantile_interval(self, p: float, confidence: float) -> Interval:
        return Interval(*self.law.isf(np.array([p, p])))  # which refuses


@dataclass(frozen=True, eq=False)
class GevTrendFit(Fit):
    """The result of `fit_gev` with covariates. `at` gives its law, and so its return levels.

    Attributes
    ----------
    coefficients, coefficient_errors : pandas.Series
        The change in the location for one unit of each covariate, and its standard error.
    loc, scale, gamma : float
        `loc` is the location where all covariates are 0.
    standard_error : float
        Of `gamma`.
    covariance : ndarray
        Of `loc`, `scale`, `gamma` and the coefficients, in that order.
    log_likelihood, likelihood_ratio, pvalue : float
        The last two test the covariates together. They are NaN if there is no fit without them.
    n : int
    warnings : tuple of str
    """

    coefficients: "pd.Series[float]" = field(repr=False)
    coefficient_errors: "pd.Series[float]" = field(repr=False)
    loc: float
    scale: float
    gamma: float
    standard_error: float
    covariance: Floats = field(repr=False)
    log_likelihood: float
    likelihood_ratio: float
    pvalue: float

    def at(self, /, **covariates: float) -> GevFit:
        """The law at given values of the covariates. Its intervals allow for their coefficients.

        Parameters
        ----------
        **covariates : float
            One value for each, such as ``year=1989``.

        Returns
        -------
        GevFit
        """
        names = list(self.coefficients.index)
        if sorted(covariates) != sorted(names):
            raise InputError(f"give a value for each covariate, and no other: {', '.join(names)}")
        model = model_of(self, TrendModel)
        place = np.array([real_number(name, covariates[name]) for name in names])
        fit = replace(fit_of(_model_at(place, model.data, model.centred)), warnings=self.warnings)
        return fit if model.data.sign > 0 else mirrored(fit)

    def summary(self, confidence_level: float = 0.95) -> pd.DataFrame:
        """As for any `Fit`, with a row for each coefficient too.

        Parameters
        ----------
        confidence_level : float

        Returns
        -------
        pandas.DataFrame
        """
        table, z = super().summary(confidence_level), normal_cutoff(confidence_level)
        table.loc["loc"] = self.loc, *normal_interval(self.loc, math.sqrt(self.covariance[0, 0]), z)
        ends = normal_interval(self.coefficients, self.coefficient_errors, z)
        slopes = pd.DataFrame({"estimate": self.coefficients, **ends._asdict()})
        return pd.concat([table, slopes]).rename_axis(table.index.name)


def fit_trend(data: TrendData) -> GevTrendFit:
    centred, names = _maximise(data), data.covariates.columns
    (loc, scale, gamma, *slopes), covariance = _in_users_terms(centred, data.sign)
    ratio, model = _likelihood_ratio(centred, data), _model_at(np.zeros(names.size), data, centred)
    return GevTrendFit(
        TrendModel(**vars(model), centred=centred),
        n=data.values.size,
        coefficients=pd.Series(slopes, names),
        coefficient_errors=pd.Series(np.sqrt(covariance.diagonal()[3:]), names),
        loc=loc,
        scale=scale,
        gamma=gamma,
        standard_error=math.sqrt(covariance[2, 2]),
        covariance=covariance,
        log_likelihood=centred.log_likelihood,
        likelihood_ratio=ratio,
        pvalue=float(special.chdtrc(names.size, ratio)),
    )


def _maximise(data: TrendData) -> GevMaximum:
    covariates = data.covariates.to_numpy()
    check_fittable(Sample(data.values), 6 + 2 * covariates.shape[1])
    design = DesignMatrix.around(covariates.mean(axis=0), covariates, LOC)
    design.check_rank()
    return maximum_with_covariates(data.values, design)


def _in_users_terms(centred: GevMaximum, sign: int) -> tuple[list[float], Floats]:
    """The estimates and their covariance, for covariates as given and for minima as given."""
    assert centred.design is not None
    matrix = centred.design.moved_to(0 * centred.design.origin)
    matrix[LOC] *= sign
    matrix[3:] *= sign
    estimates = matrix @ np.r_[centred.parameters, centred.slopes]
    return estimates.tolist(), matrix @ centred.covariance @ matrix.T


def _likelihood_ratio(maximum: GevMaximum, data: TrendData) -> float:
    """Against the fit without covariates, if there is one."""
    try:
        plain = maximum_likelihood(np.sort(data.values))
    except FitError:
        return math.nan
    return max(2 * (maximum.log_likelihood - plain.log_likelihood), 0.0)


def _model_at(place: Floats, data: TrendData, centred: GevMaximum) -> ModelAt:
    design = DesignMatrix.around(place, data.covariates.to_numpy(), LOC)
    maximum = centred.around(design)
    as_if_there = Sample(data.values - maximum.slopes @ design.columns)
    return ModelAt(as_if_there, maximum.parameters, maximum, data, place)
