"""A fit of block maxima in two stages, so that the searches of many series can run together.

`plan_of` checks the arguments and sets up every likelihood. `Plan.fitted` gives the fit with its
warnings, and runs whichever searches have not been run by then.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np

from evtport._checks import Floats, one_of
from evtport._errors import FitError, InputError, Notice, announce
from evtport.inference.covariates.fit import result_of
from evtport.inference.covariates.setup import frame_of, specified
from evtport.inference.covariates.trends import YearTest, spread_warnings, year_test
from evtport.inference.fit import model_of
from evtport.inference.lows import negated
from evtport.likelihood.covariates.specification import Settings, Specification, no_covariates
from evtport.likelihood.driver import Maximisation
from evtport.likelihood.optimum import END_VARIATE, FARTHEST_END, profile_together
from evtport.likelihood.parameters import GAMMA, LOC
from evtport.likelihood.problem import Observations
from evtport.likelihood.variates import gumbel_variate
from evtport.maxima.diagnostics import (
    checked,
    data_warnings,
    likelihood_warnings,
    method_warnings,
    shape_warnings,
)
from evtport.maxima.gev import GevFit, GevMethod, GevTrendFit
from evtport.maxima.largest import Largest, largest_of
from evtport.maxima.minima import mirrored
from evtport.maxima.models import GevRegression, fit_by_moments, gev_regression
from evtport.maxima.zeros import fit_dry_maxima, fit_with_zeros, pile_at_zero
from evtport.records.blocks.signs import block_warnings
from evtport.records.calendar import years_of
from evtport.records.history import history_warnings
from evtport.records.terms import times_of
from evtport.samples.codes import code_warnings
from evtport.samples.interval import normal_cutoff
from evtport.samples.sample import Sample, as_complete_sample, as_sample

_L_MOMENTS = re.compile(r"(?i)l[-_ ]?mom(ents)?")


@dataclass(frozen=True, eq=False)
class Plan:
    model: GevRegression
    method: GevMethod
    trend: YearTest | None
    notices: tuple[Notice, ...]  # about the values and their years
    has_formulas: bool

    @property
    def maximisations(self) -> list[Maximisation]:
        """Every search that the fit, its warnings and the test of its covariates will need."""
        regression = self.model.regression
        needed = []
        if self.method != "pwm":
            needed += [regression.maximisation, regression.without_terms]
        if regression.with_moving_scale is not None:
            needed.append(regression.with_moving_scale)
        if self.trend is not None:
            needed += [self.trend.regression.maximisation, self.trend.with_year]
        return needed

    def fitted(self) -> GevFit | GevTrendFit:
        model = self.model
        warnings = [*self.notices, *data_warnings(model.sample, model.sign)]
        specification = model.regression.specification
        is_gamma_free = GAMMA not in specification.fixed
        fit: GevFit | GevTrendFit
        if specification.terms:
            fit = result_of(model, GevTrendFit, plain_names=not self.has_formulas)
            warnings += likelihood_warnings(
                model.regression.optimum.parameters.gamma, has_terms=True
            )
            warnings += spread_warnings(model.regression)
        else:
            fit = self._without_terms()
            warnings += method_warnings(fit, is_gamma_free)
        if self.method != "pwm" and is_gamma_free and GAMMA not in specification.terms:
            warnings += shape_warnings(model)
        if self.trend is not None:
            warnings += self.trend.warnings(model.sign)
        warnings = checked(warnings, fit, model.sign, self.method)
        return replace(fit, warnings=announce(warnings)) if warnings else fit

    def _without_terms(self) -> GevFit:
        if self.method != "pwm":
            return self.model.fit_at(no_covariates(1))
        fit = fit_by_moments(
            self.model.sample, self.model.regression.specification.fixed.get(GAMMA)
        )
        return fit if self.model.sign > 0 else mirrored(fit)


@dataclass(frozen=True, eq=False)
class DryYears:
    """The plan for minima or maxima that pile up at 0. `sign` is -1 for minima."""

    sample: Sample
    method: GevMethod
    notices: tuple[Notice, ...]
    sign: int

    @property
    def maximisations(self) -> list[Maximisation]:
        return []

    def fitted(self) -> GevFit:
        positive = self.sample.values[self.sample.values > 0]
        kind = "maxima" if self.sign > 0 else "minima"
        said = f"{self.sample.n - positive.size} of the {self.sample.n} {kind} are 0"
        text = f"{said}, so 0 has that probability, the others have the law, and no level is lower"
        fitter = fit_dry_maxima if self.sign > 0 else fit_with_zeros
        try:
            fit = fitter(self.sample, self.method)
            of_method = list(method_warnings(fit))
        except (FitError, InputError) as error:
            if self.method != "ml" or isinstance(error, InputError):
                raise FitError(f"{said}, and the others have no fit: {error}") from None
            # Low flows that stop at 0 often end too abruptly for the likelihood.
            fit = fitter(self.sample, "pwm")
            text += "; their likelihood has no maximum, so they are fitted by weighted moments"
            of_method = []  # they would advise the method that has just failed
        of_data = data_warnings(Sample(self.sign * positive), self.sign)
        warnings = [*self.notices, Notice("zeros", text), *of_data, *of_method]
        return replace(fit, warnings=announce(checked(warnings, fit, self.sign, fit.method)))


def checked_method(method: GevMethod, specification: Specification) -> GevMethod:
    """The method's own name, if it can honour these formulas and fixed parameters."""
    if isinstance(method, str) and _L_MOMENTS.fullmatch(method):
        method = "pwm"
    one_of("method", method, get_args(GevMethod))
    terms, fixed = specification
    if method == "pwm" and (terms or fixed.keys() - {GAMMA}):
        raise InputError("covariates need the method ml or gml, as does a fixed loc or scale")
    if method == "pwm" and fixed.get(GAMMA, 0) >= 1:
        raise InputError("weighted moments need a gamma below 1; use the method ml")
    if method == "gml" and (GAMMA in terms or GAMMA in fixed):
        raise InputError("the prior of gml is for one free gamma; leave out --gamma or gamma=")
    return method


def plan_of(
    maxima: Any,
    method: GevMethod,
    covariates: Any,
    settings: Settings,
    *,
    minima: bool = False,
    largest: int | None = None,
    years: Floats | None = None,
) -> Plan | DryYears:
    """As `fit_gev`. `years` stand in for the index that a `Sample` lacks."""
    sign = -1 if minima else 1
    table = None
    if largest is not None:
        table, maxima = largest_of(maxima, largest, sign)
        table = table if largest > 1 else None
    sample = as_sample(maxima)
    times = times_of(maxima) if settings.formulas else None
    specification, columns = specified(settings, covariates, times)
    is_set = bool(specification.terms or specification.fixed)
    method = checked_method(method, specification)
    if method == "pwm":
        _check_for_moments(sample, table)
    exact = sample.values[Observations.of(sample).is_exact]
    codes = announce(
        code_warnings(exact if table is None else sign * table.table[~np.isnan(table.table)])
    )
    years = years_of(maxima) if years is None else years
    notices = codes + announce(block_warnings(maxima, years, minima))
    zeros = pile_at_zero(exact)
    is_plain = not is_set and table is None
    if zeros and minima:
        if not is_plain:
            raise InputError(
                f"{zeros} of the {sample.n} minima are 0, and a probability of 0 "
                "cannot take covariates, fixed parameters or more values of a block; leave them out"
            )
        return DryYears(as_complete_sample(sample, "a chance of 0"), method, notices, sign)
    if zeros and is_plain and Observations.of(sample).is_complete:
        return DryYears(sample, method, notices, sign)
    if zeros:
        notices += (_zeros_as_values(zeros, sample.n),)
    frame = frame_of(maxima, columns, specification)
    if minima:
        sample = negated(sample)
        specification = _for_negatives(specification)
    model = gev_regression(sample, specification, frame, sign=sign, largest=table, method=method)
    if specification.terms and years is not None:
        model = replace(model, has_even_seasons=bool(years.size > 1.5 * (np.ptp(years) + 1)))
    history = tuple(history_warnings(sample, years))
    trend = None if history else _trend_test(model, years)
    return Plan(model, method, trend, notices + history, has_formulas=bool(settings.formulas))


def _zeros_as_values(zeros: int, n: int) -> Notice:
    return Notice(
        "zeros",
        f"{zeros} of the {n} maxima are 0. This model can give 0 no probability of its own, so "
        "they bend its tail",
        "leave them out, as --missing 0 does, for the levels of the other blocks",
    )


def _check_for_moments(sample: Sample, table: Largest | None) -> None:
    if table is not None:
        raise InputError("largest needs the method ml or gml")
    as_complete_sample(sample, "the fit by weighted moments", instead="the method ml")


def _for_negatives(specification: Specification) -> Specification:
    fixed = specification.fixed
    return (
        specification._replace(fixed=fixed | {LOC: -fixed[LOC]}) if LOC in fixed else specification
    )


def _trend_test(model: GevRegression, years: Floats | None) -> YearTest | None:
    """Without terms the test leaves all parameters free, whatever the fit has fixed."""
    if years is None:
        return None
    regression = model.regression
    if regression.specification.fixed and not regression.specification.terms:
        regression = gev_regression(model.sample, largest=model.largest).regression
    return year_test(regression, years if model.largest is None else years[model.largest.blocks])


def profile_levels_together(
    asked: Sequence[tuple[GevFit, Sequence[float]]], confidence: float, *, endpoints: bool
) -> None:
    """Find at once each fit's profile intervals of the levels asked for, and of its end point.

    A level goes by the probability that a block passes it, which for minima is from above.
    """
    z = normal_cutoff(confidence)
    by_probability = defaultdict(list)
    bounded = []
    for fit, probabilities in asked:
        likelihood = model_of(fit).likelihood
        if likelihood is None:
            continue
        for p in probabilities:
            by_probability[p].append(likelihood.optimum.for_intervals)
        if endpoints and fit.gamma < 0:
            bounded.append(likelihood.optimum.for_intervals)
    for p, optima in by_probability.items():
        if 0 < p < 1:
            profile_together(optima, float(gumbel_variate(p)), z)
    profile_together(bounded, END_VARIATE, z, FARTHEST_END)
