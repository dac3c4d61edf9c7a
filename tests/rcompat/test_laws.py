"""The borders of the generators, the searches and the vector rules."""

import numpy as np
import pandas as pd
import pytest

import evtport as evt
from evtport import rcompat as r
from tests.rcompat.regimes import REGIMES


def cubic(x):
    return x * x * x - 2 * x - 5


@pytest.mark.parametrize("law", REGIMES)
def test_no_draws_leave_the_stream_alone(law):
    rng, parameters = r.RRandom(1), [np.ravel(each)[-1] for each in REGIMES[law]]
    assert getattr(rng, law)(0, *parameters).size == 0
    assert np.array_equal(rng.state, r.RRandom(1).state)


def test_rs_overflow_in_huge_binomials_is_named():
    with pytest.warns(evt.EvtportWarning, match="spread too widely"):
        counts = r.RRandom(7).rbinom(12, 2e9, 0.3)
    assert counts[-1] == 600070411  # set.seed(7); rbinom(12, 2e9, 0.3)


def test_searches_warn_where_r_does():
    with pytest.warns(evt.EvtportWarning, match="one dimension"):
        r.optim([1], lambda x: x * x)
    with pytest.warns(evt.EvtportWarning, match="not finite at"):
        r.optimize(lambda x: np.nan if x > 1 else -x, (0, 3))
    with pytest.warns(evt.EvtportWarning, match="raise maxiter"):
        assert r.uniroot(cubic, (0, 30), maxiter=2).iter == 2


def test_masks_factors_digits_and_matrices_follow_r():
    masked = np.ma.array([3.0, 1, 2], mask=[0, 1, 0])  # c(3, NA, 2)
    for function in (r.sum, r.mean, r.sd, r.median):
        assert np.isnan(function(masked))
    assert np.isnan(r.log(masked)[1])
    assert (r.sort(masked).tolist(), r.order(masked).tolist()) == ([2, 3], [3, 1, 2])
    assert r.which_min(masked) == 3
    assert r.order(["9", "10", "2"]).tolist() == [2, 3, 1]
    assert r.order(pd.Categorical([1, 2, 3, None], categories=[3, 1, 2])).tolist() == [3, 1, 2, 4]
    assert r.order(pd.to_datetime(["2001-05-01", None, "1999-01-01"])).tolist() == [3, 1, 2]
    matrix = np.array([[5, 1], [4, 7]])
    assert (r.which_min(matrix), r.index(matrix, 2)) == (3, 4)
