"""The result of a fit with formulas."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from evtport._checks import Floats
from evtport._errors import InputError, announce
from evtport.inference.covariates.change import Change, Climate, change_between
from evtport.inference.covariates.models import RegressionModel
from evtport.inference.covariates.seasons import fit_over_seasons
from evtport.inference.covariates.trends import RatioTest, ratio_test
from evtport.inference.display import ParameterRow
from evtport.inference.fit import Fit, model_of
from evtport.inference.intervals import normal_interval, safe_exp
from evtport.inference.methods import Intervals, LikelihoodMethod
from evtport.likelihood.covariates.columns import place_in
from evtport.likelihood.covariates.specification import Specification
from evtport.likelihood.parameters import GAMMA, LOC, LOG_SCALE, Parameters
from evtport.samples.interval import NORMAL, PROFILE, Interval, normal_cutoff

Result = TypeVar("Result", bound="CovariateFit")


@dataclass(frozen=True, eq=False)
class CovariateFit(Fit):
    """A fit whose parameters follow covariates. `at` gives its law, and so its levels.

    The location, and the γ of a GEV or GPD, are linear in their terms. The scale, and Hill's γ, are
    log-linear.

    Attributes
    ----------
    coefficients, coefficient_errors : pandas.Series
        The slope of each term, under names such as "log scale: year", and its standard error.
    loc, scale, gamma : float
        Where all terms are 0. NaN for a parameter that the model lacks.
    standard_error : float
        Of `gamma`.
    covariance : ndarray
        Of `loc`, `scale`, `gamma` and the coefficients, in that order.
    log_likelihood : float
    n : int
    warnings : tuple of str
    """

    coefficients: pd.Series[float] = field(repr=False)
    coefficient_errors: pd.Series[float] = field(repr=False)
    loc: float
    scale: float
    gamma: float
    standard_error: float
    covariance: Floats = field(repr=False)
    log_likelihood: float

    @property
    def likelihood_ratio(self) -> float:
        """The test statistic against the fit without covariates; NaN if that has no maximum."""
        return self._test.likelihood_ratio

    @property
    def pvalue(self) -> float:
        """The p-value of `likelihood_ratio`, which tests the covariates together."""
        return self._test.pvalue

    @cached_property
    def _test(self) -> RatioTest:
        regression = model_of(self, RegressionModel).regression
        return ratio_test(regression.without_terms, regression.maximisation)

    def at(self, /, **covariates: Any) -> Any:
        """The law at given values of the covariates. Its intervals allow for every coefficient.

        Parameters
        ----------
        **covariates : float or str
            One value for each, such as ``year=1989``. Without ``month`` and the terms of
            ``cycle``, the law is that of all seasons together.

        Returns
        -------
        GevFit, TailFit or PeaksFit
        """
        model = model_of(self, RegressionModel)
        is_whole_year = bool(model.seasonal) and not covariates.keys() & {*model.seasonal}
        needed = {*model.needed} - {*model.seasonal} if is_whole_year else {*model.needed}
        if not needed <= {*covariates} <= {*model.covariates}:
            names = ", ".join(model.needed) or "there are none to give"
            raise InputError(f"give a value for each covariate, and no other: {names}")
        place, warnings = place_in(model.covariates, covariates)
        if is_whole_year:
            fit = model.as_given(fit_over_seasons(model, place, model.covariates))
        else:
            fit = model.fit_at(place)
            warnings += model.place_warnings(place)
        return replace(fit, warnings=self.warnings + announce(warnings))

    def change(
        self,
        before: Mapping[str, Any],
        after: Mapping[str, Any],
        *,
        above: float | None = None,
        period: float | None = None,
    ) -> Change:
        """How the extremes differ between two values of the covariates, such as two climates.

        Parameters
        ----------
        before, after : mapping
            The covariates, as for `at`.
        above : float, optional
            Give the ratio of the probabilities of exceeding it; for peaks, that of their rates.
        period : float, optional
            Give the change in the level of this return period: in blocks, in values, or for peaks
            in years.

        Returns
        -------
        Change

        Examples
        --------
        >>> import evtport as evt
        >>> venice = evt.datasets.table("venice")
        >>> fit = evt.fit_gev(venice["level"], covariates=venice, loc="year")
        >>> round(fit.change({"year": 1931}, {"year": 1981}, period=100).level_change)
        28
        """
        if not (isinstance(before, Mapping) and isinstance(after, Mapping)):
            raise InputError('give the two places as mappings, such as {"year": 1950}')
        fits = [self.at(**place) for place in (before, after)]
        first, second = (Climate(fit, model_of(fit).frequency) for fit in fits)
        return change_between(first, second, above, period)

    def confidence_interval(
        self, confidence_level: float = 0.95, *, method: LikelihoodMethod | None = None
    ) -> Interval:
        """An interval for `gamma`. By default it is normal, for the logarithm in Hill's model.

        Parameters
        ----------
        confidence_level : float
        method : {"profile", "normal"}, optional
            As in `Fit.confidence_interval`.

        Returns
        -------
        Interval
        """
        model = model_of(self, RegressionModel)
        intervals = Intervals(model, confidence_level, method)
        if GAMMA in model.labels:
            return self._row(GAMMA, intervals).interval
        return self._row(LOG_SCALE, intervals, exponentiate=True).interval

    def _rows(self, intervals: Intervals) -> dict[str, ParameterRow]:
        """The parameters where all terms are 0, and then each slope."""
        model = model_of(self, RegressionModel)
        rows = {}
        for parameter in (GAMMA, LOC, LOG_SCALE):
            if parameter not in model.labels:
                continue
            name = model.labels[parameter]
            if parameter == LOG_SCALE and parameter in model.regression.specification.terms:
                rows[f"log {name}"] = self._row(parameter, intervals)
            else:
                rows[name] = self._row(parameter, intervals, exponentiate=parameter == LOG_SCALE)
        return rows | slopes_of(self, intervals.confidence, intervals.method)

    def _row(self, position: int, intervals: Intervals, exponentiate: bool = False) -> ParameterRow:
        """One coefficient as the user gave its term, or its exponential."""
        model = model_of(self, RegressionModel)
        optimum = model.regression.optimum
        weights = model.to_given[position]
        z = normal_cutoff(intervals.confidence)
        estimate = float(weights @ optimum.point)
        error = math.nan
        if optimum.is_regular:
            error = math.sqrt(weights @ optimum.inverse_information @ weights)
        interval = normal_interval(estimate, error, z)
        has_prior = position == GAMMA and optimum.family.log_prior is not None
        if intervals.method == PROFILE or (has_prior and intervals.method is None):
            interval = optimum.for_intervals.combination_interval(weights, z)
        if not exponentiate:
            return ParameterRow(estimate, interval, error)
        estimate = safe_exp(estimate)
        error *= estimate
        if intervals.method == NORMAL:
            return ParameterRow(estimate, normal_interval(estimate, error, z), error)
        low, high = map(safe_exp, interval)
        return ParameterRow(estimate, Interval(low, high, intervals.method or "log-normal"), error)


def slopes_of(
    fit: CovariateFit, confidence: float, method: LikelihoodMethod | None = None
) -> dict[str, ParameterRow]:
    """The rows of `summary` that are the terms' slopes."""
    intervals = Intervals(model_of(fit), confidence, method)
    names = fit.coefficients.index
    return {name: fit._row(position, intervals) for position, name in enumerate(names, 3)}


def result_of(model: RegressionModel, kind: type[Result], plain_names: bool = False) -> Result:
    """The user's record of a regression. With `plain_names`, slopes go by their columns' names."""
    regression = model.regression
    optimum = regression.optimum
    estimates = model.to_given @ optimum.point
    estimates[LOG_SCALE] = safe_exp(estimates[LOG_SCALE])
    with np.errstate(all="ignore"):
        jacobian = model.to_given.copy()
        jacobian[LOG_SCALE] *= estimates[LOG_SCALE]
        covariance = jacobian @ optimum.inverse_information @ jacobian.T
    if not optimum.is_regular:
        covariance[:] = np.nan
    # The record has loc, scale and gamma, whichever of them the model has, and wherever.
    positions = {label: parameter for parameter, label in model.labels.items()}
    order = [positions.get(name, -1) for name in Parameters._fields]
    order += range(3, estimates.size)
    is_absent = np.less(order, 0)
    estimates = np.where(is_absent, np.nan, estimates[order])
    covariance = np.where(is_absent | is_absent[:, None], np.nan, covariance[order][:, order])
    loc, scale, gamma = estimates[:3].tolist()
    index = pd.Index(term_names(regression.specification, None if plain_names else model.labels))
    return kind(
        replace(model, as_fit=partial(result_of, kind=kind, plain_names=plain_names)),
        n=model.sample.n,
        coefficients=pd.Series(estimates[3:], index),
        coefficient_errors=pd.Series(np.sqrt(covariance.diagonal()[3:]), index),
        loc=loc,
        scale=scale,
        gamma=gamma,
        standard_error=math.sqrt(covariance[GAMMA, GAMMA]),
        covariance=covariance,
        log_likelihood=regression.log_likelihood,
    )


def term_names(specification: Specification, labels: dict[int, str] | None) -> list[str]:
    """The name of each slope, such as "log scale: year"; without `labels`, just "year"."""
    names = []
    for parameter, terms in specification.terms.items():
        prefix = f"{labels[parameter]}: " if labels else ""
        if labels and parameter == LOG_SCALE:
            prefix = f"log {prefix}"
        names += [prefix + name for name in terms.names]
    return names
