"""`fit_tail` with formulas, fixed parameters, or bounds above the threshold."""

import math
from dataclasses import replace
from typing import Any

from evtport._errors import InputError, Notice, announce
from evtport.inference.checking.verdict import Checker
from evtport.inference.covariates.fit import CovariateFit, result_of
from evtport.inference.covariates.setup import frame_of, specified
from evtport.inference.diagnostics import USE_PROFILE, data_warnings, irregular_warnings, with_check
from evtport.likelihood.covariates.specification import Settings, no_covariates
from evtport.records.terms import times_of
from evtport.samples.sample import check_bounds_below, count_above, descending
from evtport.tail.methods import METHODS
from evtport.tail.regression.fitting import tail_regression
from evtport.tail.result import TailFit
from evtport.tail.tuning import Rule, fittable, given_threshold, raised_to_entries


def check_settings(method: str, settings: Settings, covariates: Any) -> None:
    if method not in ("gpd", "hill"):
        raise InputError(f"formulas and fixed parameters need the gpd or hill method, not {method}")
    is_gamma_fixed = not isinstance(settings.gamma, str | None)
    if method == "hill" and (settings.scale is not None or is_gamma_fixed):
        raise InputError("Hill's law has gamma alone, which takes a formula; use the gpd method")
    if covariates is not None and not settings.formulas:
        raise InputError('covariates need a formula, such as gamma="size"')


def fit_with_settings(
    given: Any,
    method: str,
    k: int | Rule | None,
    threshold: float | None,
    covariates: Any,
    settings: Settings,
) -> TailFit | CovariateFit:
    sample = fittable(given, METHODS[method])
    level = given_threshold(sample, k, threshold)
    if level == math.inf:
        raise InputError("formulas and fixed parameters need a threshold, or a number for k")
    level = raised_to_entries(sample, level)
    if method == "hill":
        check_bounds_below(sample, level, "the Hill estimator")
        settings = Settings(scale=settings.gamma)
    specification, columns = specified(settings, covariates, times_of(given))
    frame = frame_of(given, columns, specification)
    model = tail_regression(sample, method, level, specification, frame)
    fit = result_of(model, CovariateFit) if specification.terms else model.fit_at(no_covariates(1))
    count = count_above(sample, level)
    warnings = []
    if isinstance(k, int) and k != count:
        problem = f"values tie with the threshold, {level:.10g}, so k is {count} and not {k}"
        warnings.append(Notice("ties", problem))
    if not sample.n_bounded:
        used = min(count, sample.n - 1)
        warnings += data_warnings(descending(sample), used, remedy="lower the threshold")
    optimum = model.regression.optimum
    if not optimum.is_regular:
        warnings += irregular_warnings(optimum.parameters.gamma, USE_PROFILE)
    checker = Checker("raise the threshold, or give the formulas more terms")
    return replace(fit, warnings=announce(with_check(warnings, checker, model.residuals)))
