"""Likelihood fits of the same data, side by side."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from evtport._errors import InputError, warn
from evtport.inference.covariates.trends import chi_squared
from evtport.inference.fit import Fit, model_of
from evtport.likelihood.problem import Problem
from evtport.likelihood.regression import Regression


@dataclass(frozen=True, eq=False)
class FitComparison:
    """The result of `compare_fits`.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each fit, with its `model`, `n_parameters`, `log_likelihood` and `aic`, and the
        `likelihood_ratio` and `pvalue` of its test against the row before.
    likelihood_ratio, pvalue : float
        Of the last two fits. NaN unless one is a special case of the other.
    """

    table: pd.DataFrame = field(repr=False)
    likelihood_ratio: float
    pvalue: float

    def __str__(self) -> str:
        return self.table.to_string(float_format="{:.6g}".format, na_rep="")


def compare_fits(*fits: Fit) -> FitComparison:
    """Compare likelihood fits by AIC, and test each against the one before it.

    Parameters
    ----------
    *fits : Fit
        Two or more fits of the same values and threshold: from `fit_gev` by "ml", from `fit_tail`
        by "gpd" or "hill", or from `fit_peaks` with a threshold.

    Returns
    -------
    FitComparison

    Examples
    --------
    >>> import evtport as evt
    >>> levels = evt.datasets.load("port_pirie")
    >>> round(evt.compare_fits(evt.fit_gev(levels, gamma=0), evt.fit_gev(levels)).pvalue, 2)
    0.62
    """
    if len(fits) < 2 or not all(isinstance(fit, Fit) for fit in fits):
        raise InputError("compare_fits takes two or more fits")
    models = [model_of(fit) for fit in fits]
    data, regressions = zip(*(model.as_regression() for model in models), strict=True)
    if any(each.family.log_prior for each in regressions):
        raise InputError('a fit with a prior has no AIC and no such test; compare the fits by "ml"')
    if not all(len(x) == len(data[0]) and all(map(np.array_equal, x, data[0])) for x in data):
        raise InputError(
            "the fits are of different values, thresholds or kinds of extreme, so their "
            "likelihoods cannot be compared; fit each to the same rows, and peaks with the same run"
        )
    tests = [(math.nan, math.nan), *(_test(*pair) for pair in pairwise(regressions))]
    table = pd.DataFrame({"model": [model.title for model in models]})
    table["n_parameters"] = [_size(each) for each in regressions]
    table["log_likelihood"] = [each.log_likelihood for each in regressions]
    table["aic"] = 2 * (table.n_parameters - table.log_likelihood)
    table[["likelihood_ratio", "pvalue"]] = tests
    return FitComparison(table, *tests[-1])


def _size(regression: Regression) -> int:
    return int(regression.optimum.is_free.sum())


def _test(one: Regression, other: Regression) -> tuple[float, float]:
    smaller, larger = sorted((one, other), key=_size)
    freedom = _size(larger) - _size(smaller)
    if not (freedom and _is_special_case(smaller, larger)):
        warn(
            "no_test",
            "neither fit is a special case of the other, so there is no test",
            "go by their AIC",
        )
        return math.nan, math.nan
    return chi_squared(larger.log_likelihood - smaller.log_likelihood, freedom)


def _is_special_case(smaller: Regression, larger: Regression) -> bool:
    if not larger.specification.fixed.items() <= smaller.specification.fixed.items():
        return False
    if bool(smaller.log_jacobian) != bool(larger.log_jacobian):  # Hill's law is one of the GPD's
        return bool(smaller.log_jacobian) and not smaller.specification.terms
    return all(_spans(larger.problem, smaller.problem, x) for x in smaller.specification.terms)


def _value_rows(problem: Problem) -> Any:
    """The rows with values. Those of a point process's time observed differ between designs."""
    return slice(None) if problem.data.counts is None else problem.data.is_exact


def _spans(larger: Problem, smaller: Problem, parameter: int) -> bool:
    """Whether this parameter's terms in the smaller model follow from those in the larger."""
    if larger.design is None or smaller.design is None:
        return False
    wanted = smaller.design.columns[smaller.slopes == parameter].T[_value_rows(smaller)]
    given = larger.design.columns[larger.slopes == parameter].T[_value_rows(larger)]
    if len(wanted) != len(given):
        return False
    given = np.c_[np.ones(len(given)), given]
    return bool(np.allclose(given @ np.linalg.lstsq(given, wanted)[0], wanted, atol=1e-5))
