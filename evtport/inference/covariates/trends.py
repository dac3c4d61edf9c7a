"""Whether a likelihood wants terms that it lacks: the year, or a scale that moves too.

Both are likelihood ratio tests. A fit that has no likelihood in time gets Mann and Kendall's test
of `records.trends` instead.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from evtport._checks import Floats
from evtport._errors import FitError, Notice
from evtport.likelihood.covariates.design import DesignMatrix
from evtport.likelihood.covariates.specification import fewest_events
from evtport.likelihood.driver import Maximisation
from evtport.likelihood.parameters import LOC
from evtport.likelihood.regression import Regression
from evtport.records.terms import as_written
from evtport.records.trends import CLEAR_TREND

_COLLINEAR = 1e-6  # the share of the years' spread that the other terms leave unexplained


class RatioTest(NamedTuple):
    likelihood_ratio: float
    pvalue: float


def ratio_test(smaller: Maximisation, larger: Maximisation) -> RatioTest:
    """Wilks's test of a model within a larger one; NaN if either has no maximum."""
    try:
        gain = (larger.optimum.heights - smaller.optimum.heights).item()
    except FitError:
        return RatioTest(math.nan, math.nan)
    return chi_squared(gain, larger.problem.slopes.size - smaller.problem.slopes.size)


def chi_squared(gain: float, freedom: int) -> RatioTest:
    """Twice a gain in log-likelihood is chi-squared, with a degree for each further coefficient."""
    ratio = max(2 * gain, 0.0)
    return RatioTest(ratio, float(special.chdtrc(freedom, ratio)))


class YearTest(NamedTuple):
    """A regression, and the same with the year in its location as the last column."""

    regression: Regression
    with_year: Maximisation
    years_in_a_unit: float  # of that column

    def warnings(
        self, sign: int = 1, remedy: str = "make the year a covariate"
    ) -> Iterator[Notice]:
        """`sign` is -1 where the values were negated."""
        pvalue = ratio_test(self.regression.maximisation, self.with_year).pvalue
        if not pvalue < CLEAR_TREND:
            return
        slope = sign * self.with_year.optimum.point[-1] / self.years_in_a_unit
        of_loc = self.regression.specification.terms.get(LOC)
        formula = "year" if of_loc is None else f'"{as_written(of_loc.formula)} + year"'
        yield Notice(
            "trend",
            f"there is a clear trend of {slope:.3g} a year (p-value {pvalue:.2g}) that the model "
            "lacks, so its levels hold for no one year",
            f"{remedy}, with --loc {formula}",
        )


def year_test(regression: Regression, years: Floats | None) -> YearTest | None:
    """For rows with these years. None where the model has the year, or cannot take it."""
    problem = regression.problem
    has_year = "year" in map(str.casefold, regression.specification.variables)
    has_room = problem.data.is_event.sum() >= fewest_events(problem.slopes.size + 1)
    if years is None or has_year or LOC in problem.fixed or not has_room:
        return None
    columns = np.empty((0, years.size)) if problem.design is None else problem.design.columns
    # The part of the year that the location's other terms leave has the year's own slope.
    unexplained = years - years.mean()
    if LOC in problem.slopes:
        others = columns[problem.slopes == LOC].T
        others = others - others.mean(axis=0)
        unexplained = unexplained - others @ np.linalg.lstsq(others, unexplained)[0]
    spread = math.sqrt(unexplained @ unexplained / years.size)
    if spread <= _COLLINEAR * np.ptp(years):
        return None
    design = DesignMatrix(
        np.vstack([columns, unexplained / spread]), np.append(problem.slopes, LOC)
    )
    return YearTest(regression, regression.with_design(design), spread)


def spread_warnings(regression: Regression) -> Iterator[Notice]:
    """Where the location alone moves, warn if the scale moves with the same terms."""
    if regression.with_moving_scale is None:
        return
    pvalue = ratio_test(regression.maximisation, regression.with_moving_scale).pvalue
    if pvalue < CLEAR_TREND:
        terms = as_written(regression.specification.terms[LOC].text)
        yield Notice(
            "spread",
            f"the spread clearly changes with {terms} too (p-value {pvalue:.2g}), which a moving "
            "location cannot follow, so the levels are off",
            "give the scale the same terms, with --scale or scale=",
        )
