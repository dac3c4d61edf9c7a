"""Against what R wrote from reference_r/law_values.R."""

import numpy as np
import pandas as pd
import pytest

import evtport as evt
from evtport import rcompat as r
from evtport import testing
from tests import golden
from tests.rcompat.regimes import REGIMES


def draws(kind):
    results = {}
    for law, parameters in REGIMES.items():
        rng = r.RRandom(9, kind=kind)
        results[law] = {"x": getattr(rng, law)(600, *parameters), "next_uniform": rng.runif(1)}
    return results, rng


def normal(lower):
    z = [-37, -9, -5.6, -2, -0.6, 0, 0.3, 0.7, 3, 6, 20]
    p = [0, 1e-300, 1e-12, 0.01, 0.075, 0.3, 0.5, 0.93, 1 - 1e-13, 1]
    return [
        r.pnorm(z, 0.1, 1.01, lower),
        r.pnorm(z, 0.1, 1.01, lower, True),
        r.qnorm(p, 1, 2, lower),
        r.qnorm(r.log(p), 1, 2, lower, True),
    ]


def search(**control):
    def valley(x):
        return 100 * r.power(x[1] - x[0] * x[0], 2) + r.power(1 - x[0], 2)

    found = r.optim([-1.2, 1], valley, hessian=True, control=control)
    return [*found.par, found.value, found.counts, found.convergence, *found.hessian.flat]


def cubic(x):
    return x * x * x - 2 * x - 5


def test_draws_and_searches_equal_rs():
    lecuyer, rng = draws("L'Ecuyer-CMRG")
    low, high = r.optimize(cubic, (0, 3)), r.optimize(cubic, (-3, 0), maximum=True)
    root = r.uniroot(cubic, (2, 3))
    results = {
        "twister": draws("Mersenne-Twister")[0],
        "lecuyer": lecuyer,
        "substream": rng.next_substream(),
        "lower": normal(True),
        "upper": normal(False),
        "optim": [search(), search(maxit=40), search(parscale=[2, 0.3], fnscale=7, beta=0.4)],
        "optimize": [low.minimum, low.objective, high.maximum, high.objective],
        "uniroot": [root.root, root.f_root, root.iter, root.estim_prec],
    }
    testing.assert_matches_r(golden.FOLDER / "scripts" / "law_values.rds", results)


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
