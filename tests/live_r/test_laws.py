"""Long runs of each generator, the normal law, and the searches."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from evtport import rcompat
from tests.live_r.seeding import KINDS, SEEDS, state_in
from tests.rcompat.mixed_calls import mixed_calls
from tests.rcompat.regimes import REGIMES

COUNT = 100_000
RANDOM = np.random.default_rng(8)
VARIED, SHARES = np.exp(RANDOM.normal(1, 2.5, COUNT)), RANDOM.random(COUNT)
RUNS = {
    "rgamma": [(a,) for a in (0.001, 0.999, 1, 3.686, 3.7, 13.022, 13.1, 1e9)] + [(VARIED, 0.3)],
    "rchisq": [(1,), (7.5,)],
    "rt": [(0.01,), (1,), (30,)],
    "rbeta": [(0.5, 0.5), (1, 1), (2, 2), (5, 2), (4, 0.3), (1e-3, 2e-3), (VARIED, VARIED[::-1])],
    "rbinom": [(1, SHARES), (59, 0.5), (60, 0.5), (1e4, 0.7), (2e9, 1e-8), (VARIED // 1, SHARES)],
    "rpois": [(0.1,), (9.99,), (10,), (100,), (1e12,), (VARIED,)],
    "rgeom": [(0.5,), (1e-4,), (SHARES,)],
    "rgev": [(1, 2, shape) for shape in (0, -2, 1)],
    "rgpd": [(1, 2, shape) for shape in (0, -2, 1)],
    "rgumbel": [],
}
LECUYER = "L'Ecuyer-CMRG"


@pytest.fixture(autouse=True)
def _default_generator_afterwards(r):
    yield
    r('RNGkind("default", sample.kind = "default"); 0')


@pytest.mark.parametrize(
    ("law", "parameters", "kind"),
    [(law, each, "Mersenne-Twister") for law in RUNS for each in [*RUNS[law], REGIMES[law]]]
    + [(law, each, LECUYER) for law, each in REGIMES.items()],
)
def test_long_runs(r, law, parameters, kind):
    named, rng = dict(zip("abc", parameters, strict=False)), rcompat.RRandom(31, kind=kind)
    code = f"library(evd); set.seed(31, kind); {law}({COUNT}, {', '.join(named)})"
    assert_array_equal(getattr(rng, law)(COUNT, *parameters), r(code, kind=kind, **named))
    assert_array_equal(rng.state, state_in(r))


@given(seed=SEEDS, kind=KINDS, n=st.sampled_from([3, 300, 70_000, 2**33]))
def test_lecuyer_samples_and_streams(r, seed, kind, n):
    code = """
        suppressWarnings(set.seed(seed, "L'Ecuyer-CMRG", sample.kind = kind))
        c(sample.int(n, 9, TRUE), sample.int(n, 3), sample.int(300, 9, TRUE, 1:300), rnorm(2))"""
    rng = rcompat.RRandom(seed, kind, kind=LECUYER)
    ours = [rng.sample_int(n, 9, True), rng.sample_int(n, 3)]
    ours += [rng.sample_int(300, 9, True, np.arange(1, 301)), rng.rnorm(2)]
    assert_array_equal(np.concatenate(ours), r(code, seed=seed, kind=kind, n=n))
    assert_array_equal(rng.next_stream().state, r("parallel::nextRNGStream(.Random.seed)"))
    assert_array_equal(rcompat.RRandom.from_state(state_in(r)).runif(3), r("runif(3)"))


@pytest.mark.parametrize("lower", [True, False])
@pytest.mark.parametrize("logs", [True, False])
def test_the_normal_law(r, lower, logs):
    z = np.r_[RANDOM.normal(0, [[1e-15], [1], [12], [1e100]], (4, 9000)).flat, 0, np.inf, np.nan]
    z = z[~((np.abs(z) > 37.5) & (np.abs(z) < 39))]  # R's versions differ there
    p = np.r_[SHARES, 10 ** (-300 * SHARES), 1 - 10 ** (-17 * SHARES), 0, 1, np.nan]
    for name, x in (("pnorm", z), ("qnorm", rcompat.log(p) if logs else p)):
        theirs = r(f"{name}(x, 0, 1, lower, logs)", x=x, lower=lower, logs=logs)
        assert_array_equal(getattr(rcompat, name)(x, 0, 1, lower, logs), theirs)


LOSSES = {
    "sum((x - a)^2) * sum(abs(x))": lambda x, a: rcompat.sum((x - a) ** 2) * rcompat.sum(abs(x)),
    "floor(3 * sum(abs(x - a)))": lambda x, a: np.floor(3 * rcompat.sum(abs(x - a))),
    "if (max(x) > 4) NaN else sum(abs(x - a))": lambda x, a: (
        np.nan if np.max(x) > 4 else rcompat.sum(abs(x - a))
    ),
}


@pytest.mark.filterwarnings("ignore::evtport.EvtportWarning")
@pytest.mark.parametrize("loss", LOSSES)
@pytest.mark.parametrize("seed", range(40))
def test_nelder_mead(r, loss, seed):
    random, size = np.random.default_rng(seed), 1 + seed % 5
    target, start = random.normal(0, 3, size), random.uniform(-3, 3, size) * (seed % 7 > 0)
    control = {"maxit": 1 + 70 * seed, "reltol": 1e-14, "abstol": 0.5, "alpha": 1.2, "gamma": 2.5}
    control |= {"beta": [0.4, 1][seed % 2], "fnscale": 3.3, "parscale": random.random(size) + 0.1}
    control = {name: value for name, value in control.items() if random.random() < 0.3}
    curved = "NaN" not in loss
    code = f"""
        control <- list({", ".join(f"{name} = {name}" for name in control)})
        f <- function(x) {loss}
        with(suppressWarnings(optim(start, f, control = control, hessian = curved)),
             c(par, value, counts[1], convergence, if (curved) hessian))"""
    found = rcompat.optim(start, lambda x: LOSSES[loss](x, target), control=control, hessian=curved)
    ours = [*found.par, found.value, found.counts, found.convergence]
    theirs = r(code, start=start, a=target, curved=curved, **control)
    assert_array_equal([*ours, *(found.hessian.flat if curved else [])], theirs)


@pytest.mark.parametrize("loss", LOSSES)
@given(a=st.floats(-3, 3), tol=st.sampled_from([1e-12, 1e-4, 0.1]), is_other=st.booleans())
def test_searches_on_an_interval(r, loss, a, tol, is_other):
    def f(x):
        return LOSSES[loss](np.array([x]), a)

    code = f"""
        f <- function(x) {loss}
        g <- function(x) f(x) * (x - a) - 0.01
        suppressWarnings(unlist(c(
            optimize(f, c(-9, 9), tol = tol, maximum = other),
            uniroot(g, c(-9, 4), tol = tol, maxiter = most)[-4])))"""
    most = 4 if is_other else 1000
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        best = rcompat.optimize(f, (-9, 9), tol=tol, maximum=is_other)
        root = rcompat.uniroot(lambda x: f(x) * (x - a) - 0.01, (-9, 4), tol=tol, maxiter=most)
    ours = [best.maximum if is_other else best.minimum, best.objective, *vars(root).values()]
    assert_array_equal(ours, r(code, a=a, tol=tol, other=is_other, most=most))


def test_the_mean_of_integers_has_no_second_pass(r):
    rows = np.random.default_rng(2).integers(-(10**6), 10**6, (20_000, 37))
    means = "apply(matrix(as.{}(x), 37), 2, mean)"
    as_integers, as_doubles = (r(means.format(kind), x=rows) for kind in ("integer", "double"))
    assert (as_integers != as_doubles).any()
    assert_array_equal([rcompat.mean(row) for row in rows], as_integers)
    assert_array_equal([rcompat.mean(row * 1.0) for row in rows], as_doubles)


@pytest.mark.parametrize("kind", ["Mersenne-Twister", LECUYER])
@pytest.mark.parametrize("sample_kind", ["Rejection", "Rounding"])
@pytest.mark.parametrize("seed", [1, -77])
def test_mixed_calls_of_many_sizes_on_one_stream(r, seed, sample_kind, kind):
    start = "library(evd); suppressWarnings(set.seed(seed, kind, sample.kind = rule)); 0"
    r(start, seed=seed, kind=kind, rule=sample_kind)
    rng = rcompat.RRandom(seed, sample_kind, kind=kind)
    calls = mixed_calls([abs(seed), len(kind), len(sample_kind)], 400)
    for number, (code, name, arguments) in enumerate(calls):
        theirs = r(f"as.double(suppressWarnings({code}))")
        assert_array_equal(getattr(rng, name)(*arguments), theirs, err_msg=code)
        if number % 37 == 0:
            assert_array_equal(rng.state, state_in(r), err_msg=code)
    assert_array_equal(rng.state, state_in(r))
