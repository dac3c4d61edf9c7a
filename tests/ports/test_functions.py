"""Single functions of rcompat against R's, to the bit."""

import numpy as np
import pandas as pd
import pytest

import evtport as evt
from evtport import rcompat as r
from tests.rcompat.regimes import REGIMES

SCRIPT = "functions.R"
X = r.RRandom(14).rlnorm(30).round(6)


def weights(n):
    return np.arange(1, n + 1) * 7 % 5 + 0.5


DRAWS = {
    "runif": ["runif", 9, [0, 2], 2],
    "rnorm": ["rnorm", 400, [0, 5, -1], [1, 0]],
    "rlnorm": ["rlnorm", 50, 1, 2],
    "rexp": ["rexp", 400, [3, 0.1]],
    "rweibull": ["rweibull", 50, [0.5, 3], 2],
    "rcauchy": ["rcauchy", 50, 1, 2],
    "rlogis": ["rlogis", 50, 1, 2],
    "permutation": ["sample", range(101, 171)],
    "weighted": ["sample", 12, 50, True, 1 / np.arange(1, 13)],
    "tied": ["sample", 23, 50, True, weights(23)],
    "distinct": ["sample", 23, 20, False, weights(23)],
    "aliases": ["sample", 300, 200, True, weights(300)],
}


def check_draws(r_golden, rng, name, *arguments):
    golden = r_golden(SCRIPT, name, *arguments, seed=rng)
    golden.check(getattr(rng, name)(*arguments), rng=rng)


@pytest.mark.parametrize("case", DRAWS)
def test_draws(r_golden, case):
    check_draws(r_golden, r.RRandom(1), *DRAWS[case])


def test_old_aliases(r_golden):
    check_draws(r_golden, r.RRandom(13, "Rounding"), *DRAWS["aliases"])


@pytest.mark.parametrize("kind", ["Mersenne-Twister", "L'Ecuyer-CMRG"], ids=["twister", "lecuyer"])
@pytest.mark.parametrize("law", REGIMES)
def test_regimes(r_golden, law, kind):
    check_draws(r_golden, r.RRandom(9, kind=kind), law, 600, *REGIMES[law])


def test_substream(r_golden):
    rng = r.RRandom(9, kind="L'Ecuyer-CMRG")
    r_golden(SCRIPT, "next_substream", rng.state).check(rng.next_substream())


@pytest.mark.parametrize("lower", [True, False], ids=["lower", "upper"])
def test_normal(r_golden, lower):
    z = [-37, -9, -5.6, -2, -0.6, 0, 0.3, 0.7, 3, 6, 20]
    p = [0, 1e-300, 1e-12, 0.01, 0.075, 0.3, 0.5, 0.93, 1 - 1e-13, 1]
    ours = [
        r.pnorm(z, 0.1, 1.01, lower),
        r.pnorm(z, 0.1, 1.01, lower, True),
        r.qnorm(p, 1, 2, lower),
        r.qnorm(r.log(p), 1, 2, lower, True),
    ]
    r_golden(SCRIPT, "normal", z, p, lower).check(ours)


@pytest.mark.parametrize(
    "control",
    [{}, {"maxit": 40}, {"parscale": [2, 0.3], "fnscale": 7, "beta": 0.4}],
    ids=["plain", "short", "scaled"],
)
def test_optim(r_golden, control):
    def valley(x):
        return 100 * r.power(x[1] - x[0] * x[0], 2) + r.power(1 - x[0], 2)

    found = r.optim([-1.2, 1], valley, hessian=True, control=control)
    r_golden(SCRIPT, "descend", control).check(found)


def test_searches_on_a_line(r_golden):
    def cubic(x):
        return x * x * x - 2 * x - 5

    ours = {
        "low": r.optimize(cubic, (0, 3)),
        "high": r.optimize(cubic, (-3, 0), maximum=True),
        "root": r.uniroot(cubic, (2, 3)),
    }
    r_golden(SCRIPT, "search_cubic").check(ours)


def test_summaries(r_golden):
    probs = [0, 0.1, 0.25, 0.5, 0.999]
    ours = {
        "quantile": np.transpose([r.quantile(X, probs, kind) for kind in range(1, 10)]),
        "var": r.var(X),
        "median": r.median(X),
        "cumsum": r.cumsum(X),
        "order": r.order(X.round(), -X),
    }
    r_golden(SCRIPT, "summaries", X, probs).check(ours)


@pytest.mark.parametrize("strata", [[1] * 30, [5, 2, 2, *[9, 2, 2] * 9]], ids=["one", "three"])
def test_boot(r_golden, strata):
    b = r.boot(X, lambda x, i: r.mean(x[i]), 250, rng=r.RRandom(4), strata=strata)
    ends = np.transpose([r.boot_ci(b, 0.9, kind) for kind in ("norm", "basic", "perc", "bca")])
    golden = r_golden(SCRIPT, "boot_mean", X, strata, seed=4)
    golden.check({"t": b.t, "ends": ends}, rtol={"ends": 1e-12})


def test_a_fit_takes_rs_rows(r_golden):
    rng = r.RRandom(3)
    z = pd.DataFrame({"time": r.exp(rng.rexp(120, 2)), "event": 1.0 * (rng.runif(120) < 0.8)})
    fit = evt.fit_tail(evt.Sample(z.time, event=z.event), k=30)
    ours = evt.bootstrap(fit, 100, rng=r.RRandom(5)).distribution
    r_golden(SCRIPT, "boot_hill", z, seed=5).check(ours, rtol=1e-12)
