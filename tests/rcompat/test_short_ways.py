"""The short ways for single numbers and usual arguments give the bits of the general ones."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

from evtport import rcompat as r
from evtport.rcompat.laws.in_scipy import InScipy

RANDOM = np.random.default_rng(4)
SHARES = np.r_[RANDOM.random(200), 10 ** (-14 * RANDOM.random(100)), 0, 0.075, 0.5, 0.925, 1]
NUMBERS = np.r_[RANDOM.normal(0, 3, 400), 0, -0.0, 710, -800, 1e9, np.inf, -np.inf, np.nan]
HALVES = (RANDOM.integers(-(10**5), 10**5, 400) * 10 + 5) / 10.0 ** RANDOM.integers(2, 8, 400)
LAWS = [
    (stats.norm, (1.0, 2.0)),
    (stats.lognorm, (0.5, 0, 2.0)),
    (stats.uniform, (0.0, 3.0)),
    (stats.expon, (0, 0.5)),
    (stats.gamma, (0.7, 0, 2.0)),
    (stats.chi2, (3.0,)),
    (stats.t, (4.0,)),
    (stats.f, (3.0, 7.0)),
    (stats.beta, (0.5, 3.0)),
    (stats.weibull_min, (1.5, 0, 2.0)),
    (stats.cauchy, (1.0, 2.0)),
    (stats.logistic, (1.0, 2.0)),
    (stats.binom, (4.0, 0.3)),
    (stats.poisson, (2.5,)),
    (stats.nbinom, (1, 0.3)),
]


@pytest.mark.parametrize(
    ("function", "values"),
    [
        (r.log, NUMBERS),
        (r.exp, NUMBERS),
        (r.pnorm, NUMBERS),
        (lambda x: r.pnorm(x, 1, 0.7, lower_tail=False), NUMBERS),
        (r.qnorm, np.r_[SHARES, 1 - SHARES]),
        (lambda x: r.qnorm(x, 1, 0.7, lower_tail=False), np.r_[SHARES, 1 - SHARES]),
        *[(lambda x, d=d: r.round(x, d), np.r_[HALVES, NUMBERS]) for d in (1, 2, 4, 6)],
    ],
)
def test_a_single_number_gives_what_it_gives_in_a_vector(function, values):
    assert_array_equal([function(each) for each in values.tolist()], function(values))


@pytest.mark.parametrize(("law", "arguments"), LAWS, ids=lambda x: getattr(x, "name", ""))
@pytest.mark.parametrize("point", [-1.0, 0.0, 0.4, 1.0, 3.0, 4.0, 5.0, np.nan])
@pytest.mark.parametrize("are_vectors", [False, True])
def test_the_laws_equal_those_of_scipy_at_and_beyond_their_ends(law, arguments, point, are_vectors):
    x = np.array(point)
    if are_vectors:
        x = np.array([point, point])
        arguments = (arguments[0] + np.array([0.0, 1.0]), *arguments[1:])
    ours = InScipy(law, arguments)
    density = "pmf" if ours.is_discrete else "pdf"
    with np.errstate(all="ignore"):
        for method in (density, f"log{density}", "cdf", "logcdf", "sf", "logsf"):
            assert_array_equal(ours.at_points(method, x), getattr(law, method)(x, *arguments))
        assert_array_equal(ours.at_levels("ppf", x / 4), law.ppf(x / 4, *arguments))


def test_a_column_with_missing_values_or_categories_takes_no_short_way():
    assert r.sum(pd.Series([1, None, 3], dtype="Int64"), na_rm=True) == 4
    with pytest.raises(ValueError, match="categories"):
        r.sum(pd.Series([1, 2], dtype="category"))
