"""The result of a fit with formulas."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from scipy import special

from evtport._checks import Floats
from evtport._errors import FitError, InputError, Notice, announce
from evtport.inference.covariates.models import RegressionModel
from evtport.inference.fit import Fit, model_of
from evtport.inference.intervals import safe_exp
from evtport.likelihood.covariates.columns import place_in
from evtport.likelihood.covariates.design import DesignMatrix
from evtport.likelihood.parameters import GAMMA, LOC, LOG_SCALE
from evtport.likelihood.regression import Regression, Specification
from evtport.records.terms import as_written
from evtport.records.trends import CLEAR_TREND
from evtport.samples.interval import Interval, normal_cutoff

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

    @cached_property
    def likelihood_ratio(self) -> float:
        """Against the same fit without covariates. NaN if there is none."""
        return max(-_likelihood_ratio(model_of(self, RegressionModel).regression, None), 0.0)

    @property
    def pvalue(self) -> float:
        """Of `likelihood_ratio`, which tests the covariates together."""
        return float(special.chdtrc(self.coefficients.size, self.likelihood_ratio))

    def at(self, /, **covariates: Any) -> Any:
        """The law at given values of the covariates. Its intervals allow for every coefficient.

        Parameters
        ----------
        **covariates : float or str
            One value for each, such as ``year=1989``. For peaks, the levels sum over the seasons,
            or over the one ``month`` that you name.

        Returns
        -------
        GevFit, TailFit or PeaksFit
        """
        model = model_of(self, RegressionModel)
        if not {*model.needed} <= {*covariates} <= {*model.covariates}:
            names = ", ".join(model.needed) or "there are none to give"
            raise InputError(f"give a value for each covariate, and no other: {names}")
        place, warnings = place_in(model.covariates, covariates)
        return replace(model.fit_at(place), warnings=self.warnings + announce(warnings))

    def confidence_interval(self, confidence_level: float = 0.95) -> Interval:
        """A normal interval for `gamma`, or for its logarithm in Hill's model.

        Parameters
        ----------
        confidence_level : float

        Returns
        -------
        Interval
        """
        table = self.summary(confidence_level)
        if "gamma" in table.index:
            return Interval(*table.iloc[0, 1:].tolist())
        return Interval(*map(safe_exp, table.iloc[0, 1:]))

    def summary(self, confidence_level: float = 0.95) -> pd.DataFrame:
        """The parameters where all terms are 0, and each coefficient, with normal intervals.

        Parameters
        ----------
        confidence_level : float

        Returns
        -------
        pandas.DataFrame
        """
        model = model_of(self, RegressionModel)
        z = normal_cutoff(confidence_level)
        estimates, covariance = _as_shown(model)
        reach = z * np.sqrt(covariance.diagonal())
        table = np.c_[estimates, estimates - reach, estimates + reach]
        labels = _labels(model)
        if not labels[LOG_SCALE].startswith("log"):
            table[LOG_SCALE] = np.exp(table[LOG_SCALE])
        rows = [place for place in (GAMMA, LOC, LOG_SCALE) if place in labels]
        names = pd.Index([*map(labels.get, rows), *self.coefficients.index], name="parameter")
        return pd.DataFrame(
            table[[*rows, *range(3, len(table))]], names, ["estimate", "low", "high"]
        )


def slopes_of(fit: CovariateFit, confidence: float) -> pd.DataFrame:
    """The rows of `summary` that are coefficients."""
    return fit.summary(confidence).iloc[-len(fit.coefficients) :]


def result_of(model: RegressionModel, kind: type[Result], plain_names: bool = False) -> Result:
    regression = model.regression
    names = term_names(regression.specification, None if plain_names else model.labels)
    estimates, covariance = _as_shown(model)
    estimates[LOG_SCALE] = safe_exp(estimates[LOG_SCALE])
    with np.errstate(all="ignore"):
        covariance[LOG_SCALE] *= estimates[LOG_SCALE]
        covariance[:, LOG_SCALE] *= estimates[LOG_SCALE]
    places = {label: place for place, label in model.labels.items()}
    order = [places.get(name, -1) for name in ("loc", "scale", "gamma")]
    order += range(3, estimates.size)
    loc, scale, gamma, *slopes = np.r_[estimates, np.nan][order].tolist()
    covariance = np.pad(covariance, (0, 1), constant_values=np.nan)[np.ix_(order, order)]
    index = pd.Index(names)
    return kind(
        replace(model, as_fit=partial(result_of, kind=kind, plain_names=plain_names)),
        n=model.sample.n,
        coefficients=pd.Series(np.array(slopes), index),
        coefficient_errors=pd.Series(np.sqrt(covariance.diagonal()[3:]), index),
        loc=loc,
        scale=scale,
        gamma=gamma,
        standard_error=math.sqrt(covariance[GAMMA, GAMMA]),
        covariance=covariance,
        log_likelihood=regression.log_likelihood,
    )


def term_names(specification: Specification, labels: dict[int, str] | None) -> list[str]:
    return [
        f"{'log ' * (place == LOG_SCALE)}{labels[place]}: {name}" if labels else name
        for place, terms in specification.terms.items()
        for name in terms.names
    ]


def spread_warnings(regression: Regression) -> Iterator[Notice]:
    """Where the location alone moves, whether the scale moves with the same terms."""
    terms, fixed = regression.specification
    design = regression.optimum.design
    if design is None or terms.keys() != {LOC} or LOG_SCALE in fixed:
        return
    slopes = len(design.columns)
    both = DesignMatrix(np.tile(design.columns, (2, 1)), np.repeat([LOC, LOG_SCALE], slopes))
    if (pvalue := special.chdtrc(slopes, _likelihood_ratio(regression, both))) < CLEAR_TREND:
        yield Notice(
            "spread",
            f"the spread clearly changes with {as_written(terms[LOC].text)} too (p-value "
            f"{pvalue:.2g}), which a moving location cannot follow, so the levels are off",
            "give the scale the same terms, with --scale or scale=",
        )


def _likelihood_ratio(regression: Regression, design: DesignMatrix | None) -> float:
    """Of another design over this one, or NaN if that has no fit."""
    with suppress(FitError):
        other = regression.with_design(design)
        return 2 * (other.log_likelihood - regression.optimum.log_likelihood)
    return math.nan


def _labels(model: RegressionModel) -> dict[int, str]:
    is_log = LOG_SCALE in model.regression.specification.terms
    return model.labels | {LOG_SCALE: "log " * is_log + model.labels[LOG_SCALE]}


def _as_shown(model: RegressionModel) -> tuple[Floats, Floats]:
    estimates, covariance = model.regression.as_given()
    signs = np.array(model.signs)[[LOC, LOG_SCALE, GAMMA, *model.regression.basis.parameters]]
    return estimates * signs, covariance * signs * signs[:, None]
