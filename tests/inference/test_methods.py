"""Profile and normal intervals, against Coles (2001) and likelihoods written out here."""

import inspect
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import evtport as evt
from evtport import risk
from tests.reference import censored_pareto, close, columns, gradient, hessian, highest

pytestmark = pytest.mark.filterwarnings("ignore::evtport.EvtportWarning")

Z = stats.norm.ppf(0.975)
PIRIE = evt.datasets.load("port_pirie").values
RAIN = evt.datasets.load("rain").values
EXCESSES = RAIN[RAIN > 30] - 30
SHARE = EXCESSES.size / RAIN.size
CENTURY = 1 / 36500


def of_pirie(loc, scale, gamma):
    return stats.genextreme.logpdf(PIRIE, -gamma, loc, scale).sum()


def of_rain(scale, gamma):
    return stats.genpareto.logpdf(EXCESSES, gamma, scale=scale).sum()


def test_port_pirie_as_coles_prints_it():
    """Section 3.4.1."""
    fit = evt.fit_gev(PIRIE)
    assert_allclose(fit.summary().standard_error, [0.098, 0.028, 0.020], atol=5e-4)
    normal = fit.return_level_interval([10, 100], method="normal")
    assert_allclose(normal, [[4.19, 4.38], [4.41, 5.00]], atol=7e-3)
    assert_allclose(fit.confidence_interval(method="profile"), [-0.21, 0.17], atol=0.01)
    assert_allclose(fit.summary(method="normal").loc["scale"][1:3], [0.158, 0.238], atol=5e-4)


def test_the_rain_as_coles_prints_it():
    """Section 4.4.1."""
    fit = evt.fit_tail(RAIN, "gpd", threshold=30)
    assert fit.log_likelihood == pytest.approx(-485.1, abs=0.05)
    assert_allclose(fit.covariance, [[0.9188, -0.0655], [-0.0655, 0.0102]], atol=1e-4)
    assert_allclose(fit.isf_interval(CENTURY, method="normal"), [65.6, 147.0], atol=0.2)
    assert_allclose(fit.confidence_interval(method="normal"), [-0.014, 0.383], atol=1e-3)


@pytest.mark.parametrize("name", ["loc", "scale", "gamma"])
def test_a_gev_parameters_profile(name):
    fit = evt.fit_gev(PIRIE)
    others = {x: getattr(fit, x) for x in ("loc", "scale", "gamma") if x != name}
    for end in fit.summary(method="profile").loc[name, ["low", "high"]]:
        best = highest(
            lambda *rest, end=end: of_pirie(**{name: end}, **dict(zip(others, rest, strict=True))),
            list(others.values()),
        )
        assert 2 * (fit.log_likelihood - best) == pytest.approx(Z**2, abs=2e-3)


def test_a_gpd_scales_profile():
    fit = evt.fit_tail(RAIN, "gpd", threshold=30)
    for end in fit.summary(method="profile").loc["scale", ["low", "high"]]:
        best = highest(lambda gamma, end=end: of_rain(end, gamma), [0.2])
        assert 2 * (of_rain(fit.scale, fit.gamma) - best) == pytest.approx(Z**2, abs=2e-3)


def delta_interval(statistic, point, covariance):
    slopes = gradient(lambda x: statistic(*x), np.array(point), 1e-7)
    return statistic(*point) + Z * np.sqrt(slopes @ covariance @ slopes) * np.array([-1, 1])


@pytest.mark.parametrize(
    ("ours", "statistic"),
    [
        (
            lambda fit: fit.isf_interval(0.02, method="normal"),
            lambda loc, scale, gamma: stats.genextreme.isf(0.02, -gamma, loc, scale),
        ),
        (
            lambda fit: fit.sf_interval(4.2, method="normal"),
            lambda loc, scale, gamma: stats.genextreme.sf(4.2, -gamma, loc, scale),
        ),
        (
            lambda fit: fit.endpoint_interval(method="normal"),
            lambda loc, scale, gamma: loc - scale / gamma,
        ),
    ],
)
def test_the_delta_method_for_maxima(ours, statistic):
    fit = evt.fit_gev(PIRIE)
    point = [fit.loc, fit.scale, fit.gamma]
    covariance = np.linalg.inv(-hessian(lambda x: of_pirie(*x), point))
    assert_allclose(ours(fit), delta_interval(statistic, point, covariance), rtol=1e-4)


def stop_loss(share, scale, gamma, retention=60):
    excess = retention - 30
    return (
        share
        * stats.genpareto.sf(excess, gamma, scale=scale)
        * (scale + gamma * excess)
        / (1 - gamma)
    )


def rain_level(share, scale, gamma):
    return 30 + stats.genpareto.isf(CENTURY / share, gamma, scale=scale)


@pytest.mark.parametrize(
    ("ours", "statistic"),
    [
        (lambda fit: fit.isf_interval(CENTURY, method="normal"), rain_level),
        (
            lambda fit: fit.sf_interval(50, method="normal"),
            lambda share, scale, gamma: share * stats.genpareto.sf(20, gamma, scale=scale),
        ),
        (lambda fit: risk.interval(risk.stop_loss, fit, retention=60, method="normal"), stop_loss),
    ],
)
def test_the_delta_method_above_a_threshold_has_the_error_of_its_share(ours, statistic):
    fit = evt.fit_tail(RAIN, "gpd", threshold=30)
    covariance = np.diag([SHARE * (1 - SHARE) / RAIN.size, 0, 0])
    covariance[1:, 1:] = np.linalg.inv(
        -hessian(lambda x: of_rain(*x), [fit.scale, fit.gamma], 1e-3)
    )
    expected = delta_interval(statistic, [SHARE, fit.scale, fit.gamma], covariance)
    assert_allclose(ours(fit), expected, atol=2e-4 * expected[1])


def test_a_risk_measures_profile():
    fit = evt.fit_tail(RAIN, "gpd", threshold=30)
    log_error = np.sqrt((1 - SHARE) / EXCESSES.size)
    for end in risk.interval(risk.stop_loss, fit, retention=60, method="profile"):

        def joint(scale, gamma, end=end):
            share = end / stop_loss(1, scale, gamma)
            return of_rain(scale, gamma) - (np.log(share / SHARE) / log_error) ** 2 / 2

        best = highest(joint, [fit.scale, fit.gamma])
        assert 2 * (fit.log_likelihood - best) == pytest.approx(Z**2, abs=0.01)


def test_hills_fit_has_the_pareto_likelihood():
    sample = censored_pareto(600)
    fit = evt.fit_tail(sample, threshold=2)
    above = sample.values > 2
    values, event = sample.values[above], sample.event[above]

    def of_pareto(gamma):
        law = stats.pareto(1 / gamma, scale=2)
        return np.where(event, law.logpdf(values), law.logsf(values)).sum()

    assert fit.log_likelihood == close(of_pareto(fit.gamma))
    falls = [
        fit.log_likelihood - of_pareto(end) for end in fit.confidence_interval(method="profile")
    ]
    assert falls == close([Z**2 / 2] * 2, 1e-3)
    normal = fit.gamma * (1 + Z / np.sqrt(event.sum()) * np.array([-1, 1]))
    assert list(fit.confidence_interval(method="normal")) == close(normal, 1e-6)


def test_a_slopes_profile():
    years = np.arange(PIRIE.size) / 50
    fit = evt.fit_gev(PIRIE, covariates={"t": years}, loc="t")
    for end in fit.summary(method="profile").loc["loc: t", ["low", "high"]]:
        best = highest(
            lambda loc, scale, gamma, end=end: of_pirie(loc + end * years, scale, gamma),
            [3.9 - 0.6 * end, 0.2, 0.01],
        )
        assert 2 * (fit.log_likelihood - best) == pytest.approx(Z**2, abs=2e-3)


BY_LIKELIHOOD = {
    "gev": lambda: evt.fit_gev(PIRIE),
    "minima": lambda: evt.fit_gev(8.4 - PIRIE, minima=True),
    "trend": lambda: evt.fit_gev(PIRIE, covariates={"t": np.arange(65)}).at(t=60),
    "gpd": lambda: evt.fit_tail(PIRIE, "gpd", threshold=3.8),
    "hill": lambda: evt.fit_tail(PIRIE, k=40),
    "fixed": lambda: evt.fit_tail(PIRIE, "gpd", threshold=3.8, gamma=0),
    "peaks": lambda: evt.fit_peaks(PIRIE, 3.8, 0, per_year=1),
    "process": lambda: evt.fit_peaks(PIRIE, 3.8, 0, per_year=1, gamma=-0.1),
}


@pytest.mark.parametrize("method", ["profile", "normal"])
@pytest.mark.parametrize("kind", BY_LIKELIHOOD)
def test_every_interval_takes_arrays_and_says_its_method(kind, method):
    fit = BY_LIKELIHOOD[kind]()
    assert np.isfinite(fit.log_likelihood)
    assert np.isfinite(fit.covariance).all()
    asked = {fit.isf_interval: [0.1, 0.05], fit.sf_interval: [4.2, 4.3]}
    asked[fit.return_period_interval] = [4.2, 4.3]
    for interval, points in asked.items():
        together = interval(np.reshape(points, (2, 1)), 0.9, method=method)
        singly = [interval(point, 0.9, method=method) for point in points]
        assert np.hstack(together).tolist() == [list(each) for each in singly]
        assert f"method='{method}'" in repr(together)
    assert fit.confidence_interval(method=method).method == method


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda: evt.fit_gev(PIRIE, "pwm").isf_interval(0.1, method="profile"), "not by maximum"),
        (lambda: evt.fit_tail(RAIN, "adaptive").sf_interval(50, method="normal"), "not by maximum"),
        (
            lambda: evt.fit_tail(RAIN, "moment", k=99).confidence_interval(method="profile"),
            "not by",
        ),
        (lambda: evt.fit_gev(PIRIE).confidence_interval(method="wald"), "profile"),
        (lambda: BY_LIKELIHOOD["gpd"]().isf_interval(0.95, method="normal"), "above 3.8"),
        (lambda: evt.fit_truncated(*columns("truncated")).summary(method="profile"), "not by"),
    ],
)
def test_a_method_that_a_fit_lacks_is_refused(ask, cause):
    with pytest.raises(evt.InputError, match=cause):
        ask()


WITH_A_GAP = np.r_[PIRIE, np.nan]


@pytest.mark.parametrize(
    "function",
    [
        evt.fit_gev,
        evt.fit_tail,
        evt.fit_weibull_tail,
        evt.fit_gumbel_ar,
        evt.fit_peaks,
        evt.tail_path,
        evt.kaplan_meier,
        evt.gpd_test,
        evt.gpd_threshold,
        evt.Sample,
    ],
)
def test_an_error_advises_no_argument_that_its_function_lacks(function):
    with pytest.raises(evt.InputError, match="missing") as caught:
        function(pd.Series(WITH_A_GAP))
    outside_calls = re.sub(r"\w+\(.*?\)", "", str(caught.value))
    assert (
        set(re.findall(r"(\w+)=", outside_calls)) <= inspect.signature(function).parameters.keys()
    )
