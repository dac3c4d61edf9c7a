"""The models behind a fit of the extreme-value law: by likelihood, and by weighted moments."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from evtport._checks import Floats, Integers
from evtport._text import number
from evtport.inference.checking.residuals import Residuals, maxima_residuals, residuals_of
from evtport.inference.covariates.models import PlacedModel, RegressionModel, fingerprint, placed
from evtport.inference.laws import Law
from evtport.inference.likelihoods import ALL_THREE, Coefficients
from evtport.inference.model import Fingerprint, SampleModel
from evtport.likelihood.covariates.specification import Specification, no_covariates
from evtport.likelihood.families import GEV, LARGEST, with_prior
from evtport.likelihood.optimum import END_VARIATE, FARTHEST_END, Optimum
from evtport.likelihood.parameters import GAMMA, Parameters
from evtport.likelihood.problem import Observations
from evtport.likelihood.regression import Regression, regression_of
from evtport.likelihood.variates import gumbel_variate
from evtport.maxima.estimators import log_likelihood, weighted_moments
from evtport.maxima.gev import GevFit, GevMethod, extreme_value_law
from evtport.maxima.largest import Largest
from evtport.maxima.minima import mirrored
from evtport.records.terms import parts_of_a_year
from evtport.samples.interval import PROFILE, Interval, normal_cutoff
from evtport.samples.sample import Sample, check_fittable, descending, rows_with_bounds

FEWEST_MAXIMA = 5
_PARAMETERS = ("gamma", "loc", "scale")


@dataclass(frozen=True, eq=False)
class GevRegression(RegressionModel):
    """The likelihood of block maxima, with or without terms. Minima are negated for it."""

    largest: Largest | None = None  # if more of each block than its maximum is fitted

    @property
    def method(self) -> GevMethod:
        return "ml" if self.regression.family.log_prior is None else "gml"

    @property
    def name(self) -> str:
        law = "extreme-value law"
        if self.method == "gml":
            law += ", by the generalised likelihood"
        if self.largest is None:
            return law
        which = "largest" if self.sign > 0 else "smallest"
        return f"{law}, on the {self.largest.table.shape[1]} {which} of each block"

    @property
    def residuals(self) -> Residuals:
        problem = self.regression.problem
        if problem.is_free and problem.data.is_complete:  # the usual case has a quicker way
            parameters = self.regression.optimum.parameters
            return maxima_residuals(descending(self.sample).values, *parameters)
        return residuals_of(self.regression)

    def fit_at(self, place: pd.DataFrame) -> GevFit:
        return self.as_given(self.own_fit_at(place))

    def as_given(self, own_fit: GevFit) -> GevFit:
        return own_fit if self.sign > 0 else mirrored(own_fit)

    def own_fit_at(self, place: pd.DataFrame) -> GevFit:
        optimum = placed(self.regression, place)
        covariance = optimum.covariance
        return GevFit(
            GevModel(self, place, optimum),
            n=self.sample.n,
            method=self.method,
            **optimum.parameters._asdict(),
            standard_error=math.sqrt(covariance[GAMMA, GAMMA]),
            log_likelihood=optimum.log_likelihood,
            covariance=covariance,
        )

    @property
    def given_rows(self) -> Integers:
        return np.lexsort((self.sample.event, -self.sample.values))

    def resampled(self, rng: np.random.Generator) -> Self:
        return self.of_blocks(self.given_rows[rng.integers(self.sample.n, size=self.sample.n)])

    def of_blocks(self, blocks: Integers) -> Self:
        """The same model, fitted to these blocks."""
        sample = rows_with_bounds(self.sample, blocks)
        if self.largest is None:
            return replace(self, regression=self.regression.resampled(blocks), sample=sample)
        regression = self.regression.resampled(self.largest.rows_of(blocks))
        return replace(
            self,
            regression=replace(regression, rows_shown=blocks.size),
            sample=sample,
            largest=Largest(self.largest.table[blocks]),
        )

    def fit_to_rows(self, rows: Integers) -> Any:
        return self.as_fit(self.of_blocks(rows))

    def as_regression(self) -> tuple[Fingerprint, Regression]:
        data = fingerprint("maxima", self.sample)
        if self.largest is not None:
            data.append(np.sort(self.regression.problem.data.values))
        return data, self.regression


@dataclass(frozen=True, eq=False)
class GevModel(PlacedModel):
    """The extreme-value law at the likelihood's maximum. Its levels have profile intervals."""

    source: GevRegression

    @property
    def parameters(self) -> tuple[str, ...]:
        return _PARAMETERS

    @property
    def coefficients(self) -> Coefficients:
        return ALL_THREE

    @property
    def season_share(self) -> float:
        source = self.source
        if not source.seasonal:
            return 1.0
        seasons, shares = parts_of_a_year(source.covariates[source.seasonal], True)
        return float(shares.max() if "cycle_cos1" in seasons else 1 / shares.size)

    @property
    def independent_sample(self) -> Sample | None:
        problem = self.optimum.problem
        return self.source.sample if problem.is_free and problem.data.is_complete else None

    def law_at(self, point: Floats, error: float = 0) -> Law:
        return extreme_value_law(*self.parameters_at(point))

    def standard_error(self, name: str) -> float:
        position = Parameters._fields.index(name)
        return math.sqrt(self.optimum.covariance[position, position])

    @property
    def _profiled(self) -> Optimum:
        return self.optimum.for_intervals

    def parameter_interval(self, name: str, confidence: float) -> Interval:
        if name == "gamma" and self.source.method == "gml":
            return self._profiled.gamma_interval(normal_cutoff(confidence))
        return super().parameter_interval(name, confidence)

    def quantile_interval(self, p: float, confidence: float) -> Interval:
        return self._profiled.quantile_interval(float(gumbel_variate(p)), normal_cutoff(confidence))

    def probability_interval(self, x: float, confidence: float) -> Interval:
        variates = self._profiled.variate_interval(x, normal_cutoff(confidence))
        high, low = (-np.expm1(-np.exp(-variates))).tolist()
        return Interval(low, high, PROFILE)

    def endpoint_interval(self, confidence: float) -> Interval:
        """The profile interval of a quantile so extreme that it is any end point."""
        if max(self.optimum.parameters.gamma, self._profiled.parameters.gamma) >= 0:
            return super().endpoint_interval(confidence)
        return self._profiled.quantile_interval(
            END_VARIATE, normal_cutoff(confidence), FARTHEST_END
        )

    @property
    def given_rows(self) -> Integers:
        return self.source.given_rows

    def fit_to_rows(self, rows: Integers) -> Any:
        return self.source.of_blocks(rows).own_fit_at(self.place)


@dataclass(frozen=True, eq=False)
class MomentsModel(SampleModel):
    """The extreme-value law by weighted moments. Its intervals are the bootstrap's."""

    found: Parameters
    fixed_gamma: float | None

    @property
    def law(self) -> Law:
        return extreme_value_law(*self.found)

    @property
    def residuals(self) -> Residuals:
        return maxima_residuals(descending(self.sample).values, *self.found)

    @property
    def title(self) -> str:
        title = "extreme-value law, by weighted moments"
        if self.fixed_gamma is not None:
            title += f", with gamma fixed at {number(self.fixed_gamma)}"
        return title

    @property
    def parameters(self) -> tuple[str, ...]:
        return _PARAMETERS

    def fit_to(self, sample: Sample) -> GevFit:
        return fit_by_moments(sample, self.fixed_gamma)


def gev_regression(
    sample: Sample,
    specification: Specification | None = None,
    covariates: pd.DataFrame | None = None,
    *,
    sign: int = 1,
    largest: Largest | None = None,
    method: GevMethod = "ml",
) -> GevRegression:
    """The model, before its search. `covariates` has a row for each block."""
    check_fittable(sample, FEWEST_MAXIMA)
    family = GEV if largest is None else LARGEST
    if method == "gml":
        family = with_prior(family)
    if largest is None:
        regression = regression_of(family, Observations.of(sample), specification, covariates)
    else:
        data = largest.observations
        rows = None if covariates is None else covariates.iloc[largest.blocks]
        is_maximum = np.arange(data.values.size) < sample.n
        regression = regression_of(family, data, specification, rows, is_observed=is_maximum)
        regression = replace(regression, rows_shown=sample.n)
    return GevRegression(regression, sample, largest, sign=sign)


def fit_by_moments(sample: Sample, gamma: float | None = None) -> GevFit:
    check_fittable(sample, FEWEST_MAXIMA)
    ascending = descending(sample).values[::-1]
    found = weighted_moments(ascending, gamma)
    return GevFit(
        MomentsModel(sample, found, gamma),
        n=sample.n,
        method="pwm",
        **found._asdict(),
        standard_error=math.nan,
        log_likelihood=log_likelihood(found, ascending),
        covariance=np.full((3, 3), np.nan),
    )


def fit_plain(sample: Sample, method: GevMethod) -> GevFit:
    """The fit of a sample of maxima, without terms or warnings."""
    if method == "pwm":
        return fit_by_moments(sample)
    return gev_regression(sample, method=method).own_fit_at(no_covariates(1))
