"""What rcompat refuses, and its states and strata."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import evtport as evt
from evtport import rcompat as r


def test_a_state_with_rs_missing_integer():
    state = r.RRandom(1).state.astype(float)
    state[5] = np.nan
    assert r.RRandom.from_state(state).state[5] == -(2**31)


def test_labels_as_strata_are_taken_in_the_order_of_rs_levels():
    def replicates(strata):
        return r.boot(np.arange(6.0), lambda x, i: x[i], 5, rng=r.RRandom(1), strata=strata).t

    by_number = replicates([2, 1] * 3)
    assert_allclose(replicates(["male", "female"] * 3), by_number)
    assert_allclose(replicates(pd.Categorical(["B", "a"] * 3, ["a", "B"])), by_number)
    with pytest.raises(evt.InputError, match="locale"):
        replicates(["B", "a"] * 3)


def mean_boot(x, count):
    return r.boot(x, lambda x, i: x[i].mean(), count, rng=r.RRandom(1))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda rng: rng.rnorm(3, sd=[1, -1]), "sd must be finite and at least 0"),
        (lambda rng: rng.rexp(3, 0), "rate must be finite and above 0"),
        (lambda rng: rng.rweibull(3, np.nan), "shape"),
        (lambda rng: rng.sample([1, 2, 3], 3, prob=[1, 0, 1]), "fewer positive"),
        (lambda rng: rng.sample([1, 2, 3], prob=[1, 1]), "2 weights"),
        (lambda rng: rng.sample(3.5), "whole number"),
        (lambda rng: r.RRandom.from_state([10407, *rng.state[1:]]), "7 with 10407"),
        (lambda rng: r.RRandom.from_state([10407, 0, 0, 0, 1, 2, 3]), "none that L'Ecuyer"),
        (lambda rng: rng.next_stream(), "L'Ecuyer-CMRG"),
        (lambda rng: rng.rgamma(3, 2, rate=2, scale=0.5), "not both"),
        (lambda rng: rng.rbinom(3, 2.5, 0.5), "whole numbers"),
        (lambda rng: rng.rbinom(3, 2**31, 0.5), "at most 2147483646"),
        (lambda rng: rng.rbinom(3, 2, 1.01), "prob must be at most 1 and at least 0"),
        (lambda rng: rng.rpois(3, np.nan), "lambda"),
        (lambda rng: rng.rgeom(3, 0), "at least 1e-13"),
        (lambda rng: rng.rt(3, 0), "df must be above 0"),
        (lambda rng: rng.rgev(3, shape=[0.1, 0.2]), "single number"),
        (lambda rng: rng.rgpd(2, [1, 2, 3]), "longer than n"),
        (lambda rng: r.qnorm(1.5), "from 0 to 1"),
        (lambda rng: r.qnorm(-800, log_p=True), "versions"),
        (lambda rng: r.pnorm(1, sd=0), "sd above 0"),
        (lambda rng: r.optim([1, 2], np.sum, method="CG"), "'CG' cannot"),
        (lambda rng: r.optim([1, 2], np.sum, control={"trace": 1}), "'trace'"),
        (lambda rng: r.optim([1, 2], lambda x: np.nan), "finite at the start"),
        (lambda rng: r.optim([1, 2], np.abs), "one number"),
        (lambda rng: r.optimize(abs, (1, 1)), "two finite ends"),
        (lambda rng: r.uniroot(np.exp, (0, 1)), "differ in sign"),
        (lambda rng: r.uniroot(np.sin, (-1, 1), extendInt="yes"), "extendInt"),
        (lambda rng: r.order(["b", "A"]), "locale"),
        (lambda rng: r.sum([1j]), "real numbers"),
        (lambda rng: r.mean(pd.Categorical([1, 2])), "categories"),
        (lambda rng: r.boot([1, 2], np.take, 9, rng=rng, mle=1), "no use of mle"),
        (lambda rng: r.boot([1, 2], np.sum, 9, rng=rng, sim="parametric"), "needs ran_gen"),
        (lambda rng: r.quantile([1, np.nan], 0.5), "NaN"),
        (lambda rng: r.var(np.eye(2)), "covariances"),
        (lambda rng: r.boot([1, 2], np.take, 9, rng=5), "RRandom"),
        (lambda rng: r.boot([1, 2], lambda x, i: np.unique(i), 9, rng=rng), "2 numbers"),
        (lambda rng: r.boot_ci(mean_boot(np.arange(50.0), 40)), "at least 50 resamples"),
        (lambda rng: r.boot_ci(mean_boot(np.ones(5), 40)), "all equal"),
    ],
)
def test_what_r_cannot_do_is_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call(r.RRandom(1))
