"""R's rounding, sequences, laws, BFGS and block bootstrap, on generated input."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from rpy2 import robjects

import evtport as evt
from evtport import rcompat
from evtport.rpackages import evd, ismev
from tests.live_r.seeding import SEEDS

pytestmark = pytest.mark.filterwarnings("ignore::evtport.EvtportWarning")


def awkward_numbers():
    """Half-way cases at every number of decimals, and numbers of every size."""
    rng = np.random.default_rng(0)
    halves = (rng.integers(-(10**5), 10**5, 20_000) + 0.5) / 10.0 ** rng.integers(-2, 8, 20_000)
    wide = rng.normal(size=20_000) * 10 ** rng.uniform(-20, 20, 20_000)
    return np.r_[halves, wide, 10.0 ** np.arange(-25, 25), 0, np.inf, -np.inf, np.nan]


@pytest.mark.parametrize("name", ["round", "signif"])
@pytest.mark.parametrize(
    "digits", [-25, -3, -1, 0, 1, 2, 3, 4, 5, 7, 12, 15, 16, 20, 24, 30, 33, 1.6]
)
def test_rounding(r, name, digits):
    x = awkward_numbers()
    assert_array_equal(getattr(rcompat, name)(x, digits), r(f"{name}(x, d)", x=x, d=digits))


def test_decimals_are_read_as_r_reads_them(r):
    rng = np.random.default_rng(1)
    numbers = rng.normal(size=30_000) * 10 ** rng.uniform(-40, 40, 30_000)
    texts = [f"{x:.{rng.integers(0, 24)}{rng.choice(list('eg'))}}" for x in numbers]
    texts += [f"{x:.{rng.integers(0, 22)}f}" for x in rng.exponential(100, 30_000)]
    texts += [" 1.", "+.5", "NA", "-Inf", "1E3"]
    robjects.globalenv["texts"] = robjects.StrVector(texts)
    theirs = r("read.csv(text = c('x', texts))$x")
    assert_array_equal(rcompat.as_numeric(texts), theirs)
    assert (theirs[:-5] != np.array(texts[:-5], float)).any()


DECIMALS = st.integers(-300, 300).map(lambda n: n / 100)


@given(DECIMALS, DECIMALS, st.integers(1, 400), st.integers(0, 40))
def test_sequences(r, start, end, thousandths, length):
    by = thousandths / 1000 * (1 if end >= start else -1)
    calls = {
        "seq(a, b, by)": rcompat.seq(start, end, by),
        "seq(a, b)": rcompat.seq(start, end),
        "seq(a, b, length.out = n)": rcompat.seq(start, end, length_out=length),
        "seq(a, by = by, length.out = n)": rcompat.seq(start, by=by, length_out=length),
        "seq(to = b, by = by, length.out = n)": rcompat.seq(to=end, by=by, length_out=length),
        "seq(n)": rcompat.seq(length),
        "ppoints(n)": rcompat.ppoints(length),
    }
    for code, ours in calls.items():
        assert_array_equal(ours, r(code, a=start, b=end, by=by, n=length), code)


@given(SEEDS, st.booleans())
def test_sums_and_products_with_missing_values(r, seed, na_rm):
    x = np.random.default_rng(abs(seed)).lognormal(size=(9, 7))
    x[2, 3] = np.nan
    for name in [
        "colSums",
        "rowSums",
        "colMeans",
        "rowMeans",
        "sum",
        "mean",
        "prod",
        "sd",
        "median",
    ]:
        theirs = r(f"{name}(matrix(x, 9), na.rm = drop > 0)", x=x.T, drop=na_rm)
        assert_array_equal(np.ravel(getattr(rcompat, name)(x, na_rm=na_rm)), theirs, name)
    assert_array_equal(rcompat.ecdf(x)(x[0] * 1.1), r("ecdf(x)(q)", x=x, q=x[0] * 1.1))
    assert_array_equal(rcompat.log(x[0], [2, 10, 3.5]), r("log(x, c(2, 10, 3.5))", x=x[0]))
    powers = rcompat.power(x[3:], [0.5, 2, -1.5]).ravel(order="F")
    assert_array_equal(powers, r("matrix(x, 6)^c(0.5, 2, -1.5)", x=x[3:].T))


def test_choose(r):
    n, k = np.meshgrid([0, 1, 7, 30, 45, 400, -3, 2.5, -0.5], [-1, 0, 1, 3, 8, 29, 35, 200])
    assert_allclose(rcompat.choose(n, k).ravel(), r("choose(n, k)", n=n, k=k), rtol=1e-12)


LAWS = {
    "lnorm": [0.5, [0.3, 2]],
    "unif": [-1, [2, 30]],
    "exp": [[0.2, 3]],
    "gamma": [[0.4, 25], 3],
    "chisq": [[1, 7.5]],
    "t": [[0.8, 12]],
    "f": [[2, 9], 5],
    "beta": [[0.5, 4], 2],
    "weibull": [[0.6, 3], 2],
    "cauchy": [1, [0.5, 2]],
    "logis": [1, [0.5, 2]],
    "binom": [[10, 300], 0.3],
    "pois": [[0.7, 40]],
    "geom": [[0.05, 0.6]],
}


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("lower", [True, False])
@pytest.mark.parametrize("log", [False, True])
def test_laws(r, law, lower, log):
    points = np.repeat([-np.inf, -2, 0, 1e-4, 0.3, 1, 2, 3, 5.5, 17, np.inf, np.nan], 2)
    p = np.repeat([1e-7, 1e-3, 0.2, 0.47, 0.93, 1 - 1e-6, 1, np.nan], 2)
    given = dict(zip("ab", LAWS[law], strict=False))
    flags = f"lower.tail = {lower}, log.p = {log}".replace("True", "T").replace("False", "F")
    for letter, x in (("p", points), ("q", np.log(p) if log else np.r_[0, 0, p])):
        ours = getattr(rcompat, letter + law)(x, *given.values(), lower_tail=lower, log_p=log)
        theirs = r(f"{letter}{law}(x, {', '.join(given)}, {flags})", x=x, **given)
        assert_allclose(ours, theirs, rtol=1e-8, atol=1e-300, err_msg=letter)
    ours = getattr(rcompat, "d" + law)(points, *given.values(), log=log)
    code = f"suppressWarnings(d{law}(x, {', '.join(given)}, log = log > 0))"
    assert_allclose(ours, r(code, x=points, log=log, **given), rtol=1e-8)


def test_far_and_single_counts(r):
    p = 10.0 ** -np.array([9, 14, 20, 200])
    laws = {"pois": [50], "binom": [500, 0.3], "geom": [0.3]}
    for law, sizes in laws.items():
        theirs = r(f"q{law}(p, {str(sizes)[1:-1]}, lower.tail = FALSE)", p=p)
        quantile = getattr(rcompat, "q" + law)
        assert_array_equal(quantile(p, *sizes, lower_tail=False), theirs)
        assert_array_equal(quantile(-p, *sizes, log_p=True), theirs)
    ours = [rcompat.qpois(0.3, 1e11), rcompat.qpois(1, 0), rcompat.qgeom(1, 1)]
    assert_array_equal(ours, r("c(qpois(0.3, 1e11), qpois(1, 0), qgeom(1, 1))"))
    degrees = np.array([1, 1.5, 2, 3, 5, 10, 50])
    assert_allclose(rcompat.qt(1e-100, degrees), r("qt(1e-100, d)", d=degrees), rtol=1e-8)
    with pytest.raises(evt.InputError, match="below 1e-100"):
        rcompat.qt(1e-200, 3)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("pt", (-1e200, 0.3)),
        ("dt", (1e155, 0.3)),
        ("qt", (0.01, 0.01)),
        ("qbeta", (1e-99, 2, 5)),
        ("qbeta", (1e-300, 2, 5)),
    ],
)
@pytest.mark.filterwarnings("ignore:Error in function boost:RuntimeWarning")
def test_far_points_are_right_or_refused(r, name, arguments):
    try:
        ours = getattr(rcompat, name)(*arguments)
    except evt.InputError as error:
        assert "not offered" in str(error)
    else:
        assert_allclose(ours, r(f"{name}{arguments}"), rtol=2e-7)


def test_far_quantiles_that_lead_back_are_given(r):
    ours = [
        rcompat.qbeta(1e-30, 2, 5),
        rcompat.qf(1e-30, 3, 8, lower_tail=False),
        rcompat.qt(1 - 1e-12, 4),
        rcompat.qbeta(-1e-300, 0.5, 0.5, log_p=True),
    ]
    code = """c(qbeta(1e-30, 2, 5), qf(1e-30, 3, 8, lower.tail = FALSE), qt(1 - 1e-12, 4),
        qbeta(-1e-300, 0.5, 0.5, log.p = TRUE))"""
    assert_allclose(ours, r(code), rtol=1e-7)
    # F(1, 1) is the square of a Cauchy variable, and R gives 0 here.
    assert_allclose(rcompat.qf(1e-10, 1, 1), np.tan(np.pi / 2 * 1e-10) ** 2, rtol=1e-7)


def test_laws_with_large_parameters(r):
    ours = [rcompat.pbinom(0, 5000, 0.5, log_p=True), rcompat.ppois(0, 900, log_p=True)]
    ours += [rcompat.dbinom(x, 1e9, p, log=True) for x, p in ((5e8, 0.5), (3, 1e-9))]
    ours += [rcompat.dpois(1e7, 1e7), rcompat.dgamma(1e7, 1e7), rcompat.dchisq(1e7, 1e7)]
    code = """c(pbinom(0, 5000, 0.5, log.p = TRUE), ppois(0, 900, log.p = TRUE),
        dbinom(c(5e8, 3), 1e9, c(0.5, 1e-9), log = TRUE),
        dpois(1e7, 1e7), dgamma(1e7, 1e7), dchisq(1e7, 1e7))"""
    assert_allclose(ours, r(code), rtol=5e-8)
    with pytest.raises(evt.InputError, match="above 1e7"):
        rcompat.dpois(1e9, 1e9)


@pytest.mark.parametrize(
    ("code", "function", "ends"),
    [
        ("dnorm(x, 3)", lambda x: rcompat.dnorm(x, 3), (-np.inf, np.inf)),
        ("(1 + x)^-1.4", lambda x: (1 + x) ** -1.4, (2, np.inf)),
        ("exp(x) / sqrt(-x)", lambda x: np.exp(x) / np.sqrt(-x), (-np.inf, 0)),
        ("abs(x - 0.3)^0.2", lambda x: abs(x - 0.3) ** 0.2, (1, 0)),
        ("dnorm(x)", rcompat.dnorm, (0, 20_000)),  # which R misses
    ],
)
def test_integrals(r, code, function, ends):
    theirs = r(f"integrate(function(x) {code}, a, b)[1:3]", a=ends[0], b=ends[1])
    ours = rcompat.integrate(function, *ends)
    assert ours.value == pytest.approx(theirs["value"][0], rel=1e-10)
    assert ours.abs_error == pytest.approx(theirs["abs.error"][0], rel=1e-5)
    assert ours.subdivisions == theirs["subdivisions"]


LOSS = """
loss <- function(p, x) {
  z <- 1 + p[3] * (x - p[1]) / p[2]
  if (p[2] <= 0 || min(z) <= 0) 1e10 else length(x) * log(p[2]) + (1 + 1 / p[3]) * sum(log(z)) + sum(z^(-1 / p[3]))
}
"""  # noqa: E501


def loss(p, x):
    z = 1 + p[2] * (x - p[0]) / p[1]
    if p[1] <= 0 or z.min() <= 0:
        return 1e10
    logs = (1 + 1 / p[2]) * rcompat.sum(rcompat.log(z))
    return len(x) * rcompat.log(p[1]) + logs + rcompat.sum(rcompat.power(z, -1 / p[2]))


def assert_same_search(ours, theirs):
    assert_array_equal(np.r_[ours.par, ours.value], np.r_[theirs["par"], theirs["value"]])
    assert [ours.counts, ours.gradient_counts] == theirs["counts"].tolist()
    assert ours.convergence == theirs["convergence"]
    assert_array_equal(ours.hessian.ravel(), theirs["hessian"])


CONTROLS = {
    "list()": {},
    "list(maxit = 4)": {"maxit": 4},
    "list(reltol = 2^-50, maxit = 300)": {"reltol": 2**-50, "maxit": 300},
    "list(fnscale = 7, parscale = c(3, 5, 0.25))": {"fnscale": 7, "parscale": [3, 5, 0.25]},
    "list(ndeps = 2^-c(9, 14, 20), abstol = 100)": {
        "ndeps": 2.0 ** -np.r_[9, 14, 20],
        "abstol": 100,
    },
}


@pytest.mark.parametrize("control", CONTROLS)
@given(seed=SEEDS, unit=st.sampled_from([0.01, 1, 30, 1e4]))
def test_bfgs_by_differences(r, control, seed, unit):
    x = unit * rcompat.RRandom(seed).rgev(40, 10, 2, 0.1)
    start = [x.mean(), x.std(), 0.1]
    code = f"optim(p, loss, x = x, method = 'BFGS', control = {control}, hessian = TRUE)"
    ours = rcompat.optim(start, loss, x=x, method="BFGS", control=CONTROLS[control], hessian=True)
    assert_same_search(ours, r(LOSS + code, p=start, x=x))


@pytest.mark.parametrize("control", CONTROLS)
@given(start=st.lists(st.floats(-3, 3), min_size=3, max_size=3))
def test_bfgs_with_a_gradient(r, control, start):
    def valley(p):
        bend = p[1] - p[0] * p[0]
        return 100 * bend * bend + (1 - p[0]) * (1 - p[0]) + rcompat.exp(p[2]) - p[2]

    def slopes(p):
        bend = p[1] - p[0] * p[0]
        return [-400 * p[0] * bend - 2 * (1 - p[0]), 200 * bend, rcompat.exp(p[2]) - 1]

    code = f"""
    valley <- function(p) {{
      b <- p[2] - p[1] * p[1]; 100 * b * b + (1 - p[1]) * (1 - p[1]) + exp(p[3]) - p[3] }}
    slopes <- function(p) {{
      b <- p[2] - p[1] * p[1]; c(-400 * p[1] * b - 2 * (1 - p[1]), 200 * b, exp(p[3]) - 1) }}
    optim(p, valley, slopes, method = 'BFGS', control = {control}, hessian = TRUE)"""
    ours = rcompat.optim(start, valley, slopes, "BFGS", control=CONTROLS[control], hessian=True)
    assert_same_search(ours, r(code, p=start))


BLOCKS = {
    "l = 4, sim = 'fixed'": {"l": 4, "sim": "fixed"},
    "l = 5, sim = 'fixed', endcorr = FALSE": {"l": 5, "sim": "fixed", "endcorr": False},
    "l = 3, sim = 'fixed', n.sim = 40": {"l": 3, "sim": "fixed", "n_sim": 40},
    "l = 4, sim = 'geom'": {"l": 4, "sim": "geom"},
    "l = 6, sim = 'geom', endcorr = FALSE, n.sim = 9": {
        "l": 6,
        "sim": "geom",
        "endcorr": False,
        "n_sim": 9,
    },
    "ran.gen = noisy, ran.args = 2": {"ran_args": 2},
    "l = 4, sim = 'fixed', ran.gen = noisy, ran.args = 2": {"l": 4, "sim": "fixed", "ran_args": 2},
}


@pytest.mark.parametrize("options", BLOCKS)
@given(seed=SEEDS, n=st.integers(6, 30))
def test_tsboot(r, options, seed, n):
    x = np.arange(n) ** 1.5
    theirs = r(
        f"""set.seed(seed, kind = 'Mersenne-Twister', sample.kind = 'Rejection')
        noisy <- function(x, n, sd) x + rnorm(n, 0, sd)
        b <- boot::tsboot(x, function(x) c(mean(x), x[5] + runif(1)), 7, {options})
        list(t0 = b$t0, t = b$t, after = runif(1))""",
        seed=seed,
        x=x,
    )
    rng = rcompat.RRandom(seed)
    given = dict(BLOCKS[options])
    if "ran_args" in given:
        given["ran_gen"] = lambda x, n, sd, rng: x + rng.rnorm(n, 0, sd)
    ours = rcompat.tsboot(
        x, lambda x: [rcompat.mean(x), x[4] + rng.runif(1)[0]], 7, rng=rng, **given
    )
    assert_array_equal(ours.t0, theirs["t0"])
    assert_array_equal(ours.t.ravel(order="F"), theirs["t"])
    assert rng.runif(1) == theirs["after"]


@given(SEEDS)
def test_a_sorted_frame_is_resampled_by_position_and_counts_lose_their_fractions(r, seed):
    frame = pd.DataFrame({"x": [5.0, 1, 4, 2, 9, 7]}).sort_values("x")
    rng = rcompat.RRandom(seed)
    result = rcompat.boot(frame, lambda d, i: rcompat.mean(d.x[i]), 5, rng=rng)
    ours = np.r_[result.t[:, 0], rng.rnorm(0.29 * 100), rng.sample_int(50, 0.29 * 100)]
    code = """set.seed(seed, kind = 'Mersenne-Twister', sample.kind = 'Rejection')
    b <- boot::boot(data.frame(x), function(d, i) mean(d$x[i]), 5)
    c(b$t, rnorm(0.29 * 100), sample.int(50, 0.29 * 100))"""
    assert_array_equal(ours, r(code, seed=seed, x=frame.x))


def test_a_divergent_integral_fails_as_in_r(r):
    assert r("inherits(try(integrate(function(x) 1 / x, 0, 1), silent = TRUE), 'try-error')")
    with pytest.raises(evt.FitError, match="as in R"):
        rcompat.integrate(lambda x: 1 / x, 0, 1)


@pytest.mark.parametrize("law", ["gev", "gpd", "gumbel", "frechet"])
@pytest.mark.parametrize("shape", [-0.4, 0, 1.5])
@pytest.mark.parametrize("flag", [True, False])
def test_evds_laws(r, law, shape, flag):
    x = np.linspace(-9, 30, 40)
    given = {"loc": 1, "scale": [2, 3], "shape": abs(shape) + 1 if law == "frechet" else shape}
    if law == "gumbel":
        del given["shape"]
    for letter, points in (("d", x), ("p", x), ("q", rcompat.ppoints(10))):
        ours = getattr(evd, letter + law)(points, *given.values(), flag)
        theirs = r(
            f"evd::{letter}{law}(x, {', '.join(given)}, flag > 0)", x=points, flag=flag, **given
        )
        assert_allclose(ours, theirs, rtol=1e-12, err_msg=letter)


@given(SEEDS, st.sampled_from([0.003, 1, 70, 5000]))
def test_evds_fitters(r, seed, unit):
    x = unit * rcompat.RRandom(seed).rgev(200, 10, 2, 0.1)
    u = np.median(x)
    for code, ours in (
        ("fgev(x, std.err = FALSE)", evd.fgev(x, std_err=False)),
        ("fpot(x, u, cmax = TRUE, std.err = FALSE)", evd.fpot(x, u, cmax=True, std_err=False)),
    ):
        theirs = r(f"suppressWarnings(evd::{code})[c('estimate', 'counts')]", x=x, u=u)
        assert_array_equal(ours.estimate, theirs["estimate"])
        assert list(ours.counts.values()) == theirs["counts"].tolist()


def test_the_counts_of_clustered_exceedances_are_rs_even_where_one_short(r):
    shortages = set()
    for seed in range(60):
        x = rcompat.RRandom(seed).rgamma(1000, 0.8, 0.1)
        fit = evd.fpot(x, 20, cmax=True, r=2, std_err=False)
        code = "evd::fpot(x, 20, cmax = TRUE, r = 2, std.err = FALSE)[c('nat', 'pat', 'extind')]"
        assert [fit.nat, fit.pat, fit.extind] == [each.item() for each in r(code, x=x).values()]
        shortages.add(np.count_nonzero(x > 20) - fit.nat)
    assert shortages == {0, 1}


def test_a_list_prints_as_in_r(r):
    fit = ismev.gev_fit(np.arange(30) % 7 * 1e4, np.c_[np.arange(30)], mul=1, show=False)
    code = """fields <- list(model = list(1, NULL, NULL), link = 'c(identity, identity, identity)',
    conv = 0, nllh = nllh, mle = mle, se = se); lines <- capture.output(print(fields)); 0"""
    r(code, nllh=fit.nllh, mle=fit.mle, se=fit.se)
    assert str(fit).partition("\n\nNote:")[0].rstrip() == "\n".join(robjects.r("lines")).rstrip()
