"""How far R's search stopped short, the clean fit beside it, and what is refused."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import evtport as evt
from evtport import rcompat as r
from evtport.rpackages import evd, evir, extremes, ismev, reins
from tests.reference import DATA, close, highest, values_of
from tests.rpackages.cases import recorded_sets

pytestmark = pytest.mark.filterwarnings("ignore::evtport.EvtportWarning")

D = recorded_sets()[0]
T = np.c_[D.t]
QUIET = {"show": False}


def of_maxima(loc, scale, gamma, values=D.x):
    return stats.genextreme.logpdf(values, -gamma, loc, scale).sum()


def with_terms(formula):
    line = np.resize(["b", "a", "c"], D.x.size)
    data = {"t": D.t, "k": np.arange(D.x.size) % 2, "line": line}
    data |= {
        "cased": np.where(line == "c", "C", line),
        "ranked": pd.Categorical(line, ordered=True),
    }
    data |= {"day": pd.date_range("2000", periods=D.x.size)}
    return extremes.fevd(D.x, data, location_fun=formula)


def test_a_column_of_text_is_a_factor():
    fit = with_terms("~line")
    places = np.resize([1, 0, 2], D.x.size)

    def log_likelihood(a, b, c, scale, gamma):
        return of_maxima(a + np.array([0, b, c])[places], scale, gamma)

    assert -fit.results.value == close(log_likelihood(*fit.results.par), 1e-9)
    assert fit.refit().log_likelihood == close(highest(log_likelihood, fit.results.par), 1e-7)


def of_excesses(scale, gamma, values=D.y[D.y > D.u]):
    return stats.genpareto.logpdf(values, gamma, D.u, scale).sum()


def of_process(loc, scale, gamma):
    heights = 1 + gamma * (D.y[D.y > D.u] - loc) / scale
    rate = (1 + gamma * (D.u - loc) / scale) ** (-1 / gamma)
    return -10 * rate - np.sum(np.log(scale) + (1 + 1 / gamma) * np.log(heights))


def with_both_trends(a, b, c, d, gamma):
    return of_maxima(a + b * D.t, np.exp(c + d * D.t), gamma)


def loss_of(fit):
    if hasattr(fit, "deviance"):
        return fit.deviance / 2
    return (
        fit.results.value
        if hasattr(fit, "results")
        else getattr(fit, "nllh", None) or fit.nllh_final
    )


PLAIN = (of_maxima, [100, 20, 0.01])
GPD = (of_excesses, [13, 0.1])
PROCESS = (of_process, [48, 15, 0.05])
BOTH = (with_both_trends, [100, 9, 3, -0.2, 0.01])
TREND = (lambda a, b, scale, gamma: of_maxima(a + b * D.t, scale, gamma), [100, 9, 20, 0.01])
GUMBEL = (lambda loc, scale: of_maxima(loc, scale, 0), [100, 20])
SHORT = {"maxit": 3}
CASES = {
    "fgev": (lambda: evd.fgev(D.x, control=SHORT), PLAIN),
    "fgev by a quantile": (lambda: evd.fgev(D.x, prob=0.01, control=SHORT), PLAIN),
    "fgev with a trend": (lambda: evd.fgev(D.x, nsloc={"a b": D.t}, control=SHORT), TREND),
    "fgev with a fixed shape": (lambda: evd.fgev(D.x, shape=0, control=SHORT), GUMBEL),
    "fpot": (lambda: evd.fpot(np.r_[D.y, np.nan], D.u, control=SHORT), GPD),
    "gev.fit": (lambda: ismev.gev_fit(D.x, T, mul=1, sigl=1, siglink=r.exp, **QUIET), BOTH),
    "gum.fit": (lambda: ismev.gum_fit(D.x, maxit=3, **QUIET), GUMBEL),
    "gpd.fit": (lambda: ismev.gpd_fit(D.y, D.u, maxit=3, **QUIET), GPD),
    "pp.fit": (lambda: ismev.pp_fit(D.y, D.u, 50, maxit=50, **QUIET), PROCESS),
    "rlarg.fit": (lambda: ismev.rlarg_fit(np.c_[D.x], maxit=3, **QUIET), PLAIN),
    "evir's gev": (lambda: evir.gev(D.x), PLAIN),
    "evir's gpd": (lambda: evir.gpd(D.y, D.u), GPD),
    "fevd": (
        lambda: extremes.fevd(
            D.x,
            {"t": D.t},
            location_fun="~t",
            scale_fun="~t",
            use_phi=True,
            optim_args={"method": "BFGS", "control": SHORT},
        ),
        BOTH,
    ),
    "fevd of a process": (
        lambda: extremes.fevd(D.y, threshold=D.u, type="PP", time_units="50/year"),
        PROCESS,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_shortfall_is_what_a_plain_search_gains(name):
    make, (log_likelihood, start) = CASES[name]
    fit = pickle.loads(pickle.dumps(make()))
    gain = highest(log_likelihood, start) + loss_of(fit)
    assert fit.shortfall == pytest.approx(gain, abs=1e-6)
    assert ("stopped short" in str(fit)) == (gain > 0.005)
    assert isinstance(fit.refit(), evt.Fit)


def test_a_search_that_reports_success_can_be_far_off(capsys):
    fit = ismev.gev_fit(D.x, T, mul=1, sigl=1, siglink=r.exp)
    assert fit.conv == 0
    assert "by 11.2 in log-likelihood. Call refit()" in capsys.readouterr().out
    assert fit.refit().at(V1=0).loc == close(103.0, 1e-3)


def test_a_linear_scale_has_a_shortfall_but_no_clean_fit():
    fit = ismev.gev_fit(D.x, T, sigl=1, maxit=20, **QUIET)
    best = highest(lambda loc, a, b, gamma: of_maxima(loc, a + b * D.t, gamma), [100, 20, -5, 0.01])
    assert fit.shortfall == pytest.approx(best + fit.nllh, abs=1e-5)
    assert "another start" in str(fit)
    with pytest.raises(evt.InputError, match="log-linear"):
        fit.refit()


def test_clusters_refit_as_peaks():
    fit = evd.fpot(D.y, D.u, npp=50, cmax=True, r=2)
    clean = fit.refit()
    assert (clean.n_clusters, clean.years) == (fit.nhigh, 10)
    best = highest(lambda *point: of_excesses(*point, fit.exceedances), [19, -0.1])
    assert fit.shortfall == pytest.approx(best + fit.deviance / 2, abs=1e-6)


def test_an_end_beyond_the_boundary_is_no_maximum():
    fit = evd.fgev(stats.genextreme(1.4).rvs(30, 0), std_err=False)
    assert np.isnan(fit.shortfall)
    assert "Note:" in str(fit)
    with pytest.raises(evt.FitError, match="boundary"):
        fit.refit()


def test_a_fit_by_moments_has_no_search():
    fit = extremes.fevd(D.x, method="Lmoments")
    assert np.isnan(fit.shortfall)
    assert fit.refit().method == "pwm"


def test_venice_with_its_short_year_as_coles_prints_it():
    venice = pd.read_csv(DATA / "venice_largest.csv", index_col="year")
    fit = ismev.rlarg_fit(venice, **QUIET)
    assert_allclose([fit.nllh, *fit.mle[:2]], [1139.1, 120.5, 12.8], atol=0.06)
    assert fit.shortfall < 1e-3


def test_reins_on_tied_claims():
    expected = values_of("reins")["data/liability_losses.csv"]
    claims = evt.datasets.load("liability_losses")
    order = np.lexsort((~claims.event, claims.values))
    z, censored = claims.values[order], ~claims.event[order]
    rows = np.array(expected["k"]) - 1
    hill = reins.cHill(z, censored).gamma1
    ours = {
        "hill": hill,
        "moment": reins.cMoment(z, censored).gamma1,
        "uh": reins.cgenHill(z, censored).gamma1,
        "epd": reins.cEPD(z, censored).gamma1,
        "quantile": reins.cQuant(z, censored, hill, expected["p"]).Q,
        "probability": reins.cProb(z, censored, hill, expected["q"]).P,
    }
    for name, path in ours.items():
        assert_allclose(path[rows], expected[name], 1e-9, err_msg=name)


@pytest.mark.parametrize("shape", [-0.4, 0.3])
def test_evirs_laws(shape):
    p = r.ppoints(9)
    for name, law in (
        ("gev", stats.genextreme(-shape, 1, 2)),
        ("gpd", stats.genpareto(shape, 1, 2)),
    ):
        x = law.ppf(p)
        assert getattr(evir, f"q{name}")(p, shape, 1, 2) == close(x)
        assert getattr(evir, f"p{name}")(x, shape, 1, 2) == close(p)
        assert getattr(evir, f"d{name}")(x, shape, 1, 2) == close(law.pdf(x))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: evd.fgev(D.x, prob=0), "prob must"),
        (lambda: evd.fgev(D.x, prob=0.1, nsloc=D.t), "both prob and nsloc"),
        (lambda: evd.fgev(D.x, {"loc": 100}), "each of loc, scale, shape"),
        (lambda: evd.fgev(D.x, loc=1, scale=1, shape=1), "nothing to fit"),
        (lambda: evd.fgev(D.x, lower=0), "option lower"),
        (lambda: evd.fgev(D.x, method="L-BFGS-B"), "L-BFGS-B"),
        (lambda: evd.fgev(D.x, nsloc=D.t[1:]), "73 rows"),
        (lambda: evd.fgev(1e5 * D.x), "singular"),
        (lambda: evd.fgev([1.0]), "too few"),
        (lambda: evd.fpot(D.y, D.u, model="pp"), "option model"),
        (lambda: evd.fpot(D.y, D.u, mper=100), "option mper"),
        (lambda: evd.fpot(D.y, 1e9), "no value lies above"),
        (lambda: evd.qgev(0), "strictly between"),
        (lambda: evd.confint(evd.fgev(D.x), "xi"), "loc, scale, shape"),
        (lambda: ismev.gev_fit(D.x, mul=1), "ydat"),
        (lambda: ismev.gev_fit(D.x, T, mul=0), "from 1 to 1"),
        (lambda: ismev.gev_fit(D.x, method="BFGS"), "option method"),
        (lambda: ismev.gev_fit(np.r_[D.x, np.nan]), "missing"),
        (lambda: ismev.gpd_fit(D.y, D.y), "one number"),
        (lambda: ismev.rlarg_fit(D.top[:, ::-1]), "must descend"),
        (lambda: evir.gev(D.y, block=30), "leaves 20"),
        (lambda: evir.gpd(D.y, D.u, 50), "just one"),
        (lambda: evir.gpd(D.y, D.u, information="expected"), "option information"),
        (lambda: evir.qgev(0.5, 0), "xi = 0"),
        (lambda: extremes.fevd(D.x, method="GMLE"), "GMLE"),
        (lambda: extremes.fevd(D.x, threshold=1), "no threshold"),
        (lambda: extremes.fevd(D.y, threshold=1, type="PP", span=10), "option span"),
        (lambda: extremes.fevd(D.x, {"t": D.t}, location_fun="~t - 1"), "intercept"),
        (lambda: extremes.fevd(D.x, {"t": D.t}, location_fun="~poly(t, 2)"), "poly"),
        (lambda: extremes.fevd(D.x, {"t": D.t}, location_fun="~s"), '"s"'),
        (lambda: with_terms("~cased + t"), "locale"),
        (lambda: with_terms("~ranked"), "ordered factor"),
        (lambda: with_terms("~line:factor(k)"), "lower terms"),
        (lambda: with_terms("~k:t + t:line"), "lower terms"),
        (lambda: with_terms("~I(k > 1 | t > 0)"), r"with \| in"),
        (lambda: with_terms("~t %in% line"), "%in%"),
        (lambda: with_terms("~day"), "real numbers"),
        (lambda: extremes.fevd(D.x, type="Gumbel", method="Lmoments"), "as in R"),
        (lambda: extremes.ci(extremes.fevd(D.x), method="proflik"), "option method"),
        (lambda: extremes.ci(extremes.fevd(D.x, {"t": D.t}, location_fun="~t")), "qcov"),
        (lambda: reins.Hill(D.z - 1), "above 0"),
        (lambda: reins.Hill(D.z, plot=True), "option plot"),
        (lambda: reins.EPD(D.z, rho=1), "below 0"),
        (lambda: reins.Quant(D.z, [0.5], 0.01), "119 estimates"),
    ],
)
def test_what_cannot_have_rs_digits_is_refused_by_name(call, cause):
    with pytest.raises((evt.InputError, evt.FitError), match=cause):
        call()
