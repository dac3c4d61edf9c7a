"""What a user's own script calls, on generated input."""

import subprocess
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from evtport import rcompat
from tests import golden
from tests.live_r.seeding import KINDS, SEEDS, SET_SEED, state_in

LOCATIONS = st.lists(st.floats(-1e3, 1e3), min_size=1, max_size=4)
POSITIVE = st.floats(0.05, 50) | st.sampled_from([0.5, 1.0, 2.0])
SCALES = st.lists(POSITIVE | st.just(0.0), min_size=1, max_size=5)
RATES = st.lists(POSITIVE, min_size=1, max_size=3)
LAWS = {
    "rnorm": (LOCATIONS, SCALES),
    "rlnorm": (LOCATIONS, SCALES),
    "rcauchy": (LOCATIONS, SCALES),
    "rlogis": (LOCATIONS, SCALES),
    "rweibull": (RATES, SCALES),
    "rexp": (RATES,),
    "runif": (st.lists(st.sampled_from([-3.5, 0.0]), min_size=1), SCALES),
}


@pytest.mark.parametrize("law", LAWS)
@given(seed=SEEDS, n=st.integers(0, 700), data=st.data())
def test_variates_recycle_and_leave_the_stream_where_r_does(r, law, seed, n, data):
    arguments = dict(zip("ab", map(data.draw, LAWS[law]), strict=False))
    code = f"{SET_SEED} {law}(n, {', '.join(arguments)})"
    rng = rcompat.RRandom(seed)
    theirs = r(code, seed=seed, kind="Rejection", n=n, **arguments)
    assert_array_equal(getattr(rng, law)(n, *arguments.values()), theirs)
    assert_array_equal(rng.state, state_in(r))


@pytest.mark.parametrize("law", LAWS)
def test_a_million_draws(r, law):
    arguments = [0.5] * (law == "rweibull")
    theirs = r(f"{SET_SEED} {law}(1e6 {', 0.5' * len(arguments)})", seed=7, kind="Rejection")
    assert_array_equal(getattr(rcompat.RRandom(7), law)(10**6, *arguments), theirs)


def untempered(word):
    """The twister's word that comes out as this one."""
    for shift, mask in ((-18, -1), (15, 0xEFC60000), (7, 0x9D2C5680), (-11, -1)):
        tempered = word
        for _ in range(5):
            word = tempered ^ ((word << shift if shift > 0 else word >> -shift) & mask) % 2**32
    return (word + 2**31) % 2**32 - 2**31


@pytest.mark.parametrize("law", ["rnorm", "rexp", "rcauchy", "rlogis"])
@pytest.mark.parametrize("word", [0, 1, 3, 2**20, 2**30, 2**31, 2**31 - 1, 2**32 - 1])
def test_uniforms_that_chance_would_never_show(r, law, word):
    state = rcompat.RRandom(1).state
    state[1], state[3], state[4] = 1, untempered(word), untempered(max(word, 2**22) - 2**21)
    rng = rcompat.RRandom.from_state(state)
    assert round(2**32 * rcompat.RRandom.from_state(state).runif(1)[0] - 1e-3) == word
    code = f".Random.seed <- suppressWarnings(as.integer(state)); {law}(3)"
    assert_array_equal(getattr(rng, law)(3), r(code, state=state))
    assert_array_equal(rng.state, state_in(r))


@settings(max_examples=400)
@given(
    seed=SEEDS,
    kind=KINDS,
    n=st.integers(2, 30) | st.integers(190, 600),
    size=st.integers(0, 3) | st.integers(0, 400),
    replace=st.booleans(),
    digits=st.sampled_from([None, 0, 1, 15]),
)
def test_sample(r, seed, kind, n, size, replace, digits):
    x, weights = np.random.default_rng(abs(seed)).exponential(size=(2, n))
    weights = np.r_[1, weights[1:].round(digits or 0)]
    size = size if replace else min(size, np.count_nonzero(weights))
    code = f"{SET_SEED} suppressWarnings(sample(x, size, replace == 1, if (weighted) prob))"
    given = {"x": x, "size": size, "replace": replace, "prob": weights}
    theirs = r(code, seed=seed, kind=kind, weighted=digits is not None, **given)
    rng = rcompat.RRandom(seed, kind)
    assert_array_equal(rng.sample(x, size, replace, None if digits is None else weights), theirs)
    assert_array_equal(rng.state, state_in(r))


@pytest.mark.parametrize("kind", ["Rejection", "Rounding"])
@pytest.mark.parametrize("n", [1, 3, 200, 201, 256, 777, 70_000])
def test_equal_weights_and_whole_permutations(r, kind, n):
    code = f"{SET_SEED} suppressWarnings(c(sample(n, 50, TRUE, rep(0.1, n)), sample(n), runif(1)))"
    rng = rcompat.RRandom(3, kind)
    ours = np.r_[rng.sample(n, 50, True, [0.1] * n), rng.sample([n]), rng.runif(1)]
    assert_array_equal(ours, r(code, seed=3, kind=kind, n=n))


@settings(max_examples=150)
@given(st.lists(st.floats(-1e9, 1e9) | st.sampled_from([0.1, np.inf]), min_size=1, max_size=60))
def test_quantiles_and_other_summaries(r, x):
    n = len(x)
    steps = np.r_[np.arange(2 * n + 1) / (2 * n), np.arange(n + 2) / (n + 1), np.arange(101) / 100]
    probs = np.r_[steps, np.nextafter(steps, 0.5), np.arange(n + 1) * (1 / n)].clip(0, 1)
    for kind in range(1, 10):
        theirs = r("quantile(x, probs, type = kind)", x=x, probs=probs, kind=kind)
        assert_array_equal(rcompat.quantile(x, probs, kind), theirs, err_msg=f"type {kind}")
    ours = [rcompat.var(x), rcompat.median(x), rcompat.cumsum(x), rcompat.exp(np.divide(x, 1e6))]
    assert_array_equal(np.hstack(ours), r("c(var(x), median(x), cumsum(x), exp(x / 1e6))"))


@given(st.lists(st.tuples(*[st.sampled_from([0.0, 1, 2, np.nan, -np.inf])] * 2), min_size=1))
def test_order(r, rows):
    a, b = np.transpose(rows)
    ours = [rcompat.order(a), rcompat.order(a, b), rcompat.order(a, b, decreasing=True)]
    theirs = r("c(order(a), order(a, b), order(a, b, decreasing = TRUE))", a=a, b=b)
    assert_array_equal(np.hstack(ours), theirs)


@given(
    seed=SEEDS,
    kind=KINDS,
    n=st.integers(8, 40),
    groups=st.integers(1, 9),
    R=st.integers(100, 300),
    conf=st.floats(0.5, 0.995) | st.just(0.9),
    censored=st.booleans(),
)
def test_boot_and_its_intervals(r, seed, kind, n, groups, R, conf, censored):
    random = np.random.default_rng(abs(seed))
    x, strata = random.exponential(size=n), np.r_[[0] * 6, random.integers(groups, size=n - 6)]
    strata = np.unique(random.permutation(strata), return_inverse=True)[1] + 1
    call = "censboot(data.frame(x, e = 1), function(d) f(d$x)" if censored else "boot(x, g"
    code = f"""{SET_SEED}
        f <- function(x) c(sd(x), rnorm(1, sd = R %% 2)); g <- function(x, i) f(x[i])
        b <- boot::{call}, R, strata = strata)
        b$stype <- "i"  # censboot leaves it out, and BCa then fails
        ci <- suppressWarnings(boot::boot.ci(b, conf, c("norm", "basic", "perc", "bca"), index = 1))
        list(t0 = b$t0, t = b$t, ends = sapply(ci[4:7], function(row) tail(c(row), 2)))
    """
    theirs = r(code, seed=seed, kind=kind, x=x, strata=strata, R=R, conf=conf)
    rng = rcompat.RRandom(seed, kind)

    def f(values):
        return [rcompat.sd(values), rng.rnorm(1, sd=R % 2)[0]]

    if censored:
        frame = pd.DataFrame({"x": x, "e": 1})
        ours = rcompat.censboot(frame, lambda d: f(d.x), R, rng=rng, strata=strata)
    else:
        ours = rcompat.boot(x, lambda x, i: f(x[i]), R, rng=rng, strata=strata)
    assert_array_equal(np.r_[ours.t0, ours.t.ravel("F")], np.r_[theirs["t0"], theirs["t"]])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*most extreme replicate")
        ends = [rcompat.boot_ci(ours, conf, each) for each in ("norm", "basic", "perc", "bca")]
    # For BCa, R replays the wrong rows of a censboot whose statistic draws numbers itself.
    compared = slice(6 if censored and R % 2 else 8)
    assert_allclose(np.ravel(ends)[compared], theirs["ends"][compared], rtol=1e-9)


def test_r_regenerates_the_manuals_saved_results(r, tmp_path):
    script = golden.FOLDER.parent / "reference_r" / "weibull_censboot.R"
    subprocess.run(["Rscript", script], cwd=tmp_path, check=True)
    files = {
        "new": str(tmp_path / "weibull.rds"),
        "old": str(golden.FOLDER / "scripts/weibull.rds"),
    }
    assert r("isTRUE(all.equal(readRDS(new), readRDS(old), tolerance = 1e-13))", **files) == 1
