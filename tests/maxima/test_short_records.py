import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import evtport as evt
from tests.reference import close, ignore_warnings

MAXIMA = stats.genextreme(-0.2, 50, 15).rvs((40, 30), random_state=4)
YEARS = np.arange(30.0)


def most_likely(log_likelihood, start, weight=1):
    """The last number is γ, with Martins and Stedinger's beta law (6, 9) for 1/2 - γ."""

    def loss(point):
        height = log_likelihood(*point) + weight * stats.beta(6, 9).logpdf(0.5 - point[-1])
        return min(-height, 1e9)

    options = {"xatol": 1e-7, "fatol": 1e-10, "maxiter": 5000}
    return optimize.minimize(loss, start, method="Nelder-Mead", options=options)


def of_maxima(loc, scale, gamma):
    return stats.genextreme.logpdf(MAXIMA[0], -gamma, loc, scale).sum()


@ignore_warnings
def test_the_generalised_likelihood_by_scipy():
    fit = evt.fit_gev(MAXIMA[0], "gml")
    expected = most_likely(of_maxima, [50, 15, 0.1]).x
    assert [fit.loc, fit.scale, fit.gamma] == close(expected, rel=1e-5)
    assert fit.log_likelihood == close(of_maxima(*expected), rel=1e-6)


@ignore_warnings
def test_its_interval_is_the_profile_under_a_tenth_of_the_prior():
    peak = most_likely(of_maxima, [50, 15, 0.1], weight=0.1).fun
    for end in evt.fit_gev(MAXIMA[0], "gml").return_level_interval(100):

        def at_level(scale, gamma, end=end):
            return of_maxima(end - stats.genextreme.isf(0.01, -gamma, 0, scale), scale, gamma)

        start = [(end - 50) / stats.genextreme.isf(0.01, -0.2), 0.2]
        assert most_likely(at_level, start, weight=0.1).fun - peak == close(1.92073, rel=1e-3)


@ignore_warnings
def test_it_takes_a_formula_with_censoring():
    values = (MAXIMA[1] + YEARS).clip(max=110)

    def log_likelihood(loc, slope, scale, gamma):
        law = stats.genextreme(-gamma, loc + slope * YEARS, scale)
        return np.where(values < 110, law.logpdf(values), law.logsf(values)).sum()

    sample = evt.Sample(values, event=values < 110)
    fit = evt.fit_gev(sample, "gml", covariates={"t": YEARS}, loc="t")
    expected = most_likely(log_likelihood, [50, 1, 15, 0.1]).x
    assert [fit.loc, *fit.coefficients, fit.scale, fit.gamma] == close(expected, rel=1e-4)


@ignore_warnings
@pytest.mark.parametrize("options", [{"method": "gml"}, {"method": "pwm", "gamma": 0.1}])
@pytest.mark.parametrize("minima", [False, True])
def test_a_grid_gives_the_single_fits(options, minima):
    levels = evt.fit_gev_each(pd.DataFrame(MAXIMA[:3].T), period=100, minima=minima, **options)
    for cell, values in enumerate(MAXIMA[:3]):
        fit = evt.fit_gev(values, minima=minima, **options)
        found = [levels[x].values[0, cell] for x in ("return_level", "low", "high")]
        assert found == close([fit.return_level(100), *fit.return_level_interval(100)], rel=1e-4)


@ignore_warnings
def test_the_prior_halves_the_error():
    table = pd.DataFrame(stats.genextreme(-0.1, 50, 15).rvs((30, 600), random_state=5))
    truth = stats.genextreme(-0.1, 50, 15).isf(0.01)
    found = [
        evt.fit_gev_each(table, period=100, method=x, confidence_level=None) for x in ("ml", "gml")
    ]
    plain, with_prior = (np.sqrt(((x.return_level - truth) ** 2).mean()) for x in found)
    assert with_prior < 0.6 * plain


def test_a_runaway_fit_points_to_the_prior_and_a_conflict_away_from_it():
    with pytest.warns(evt.EvtportWarning, match='run away.*"gml"'):
        evt.fit_gev(stats.genextreme(-0.7).isf((np.arange(30) + 0.5) / 30))
    with pytest.warns(evt.EvtportWarning, match="against the prior") as caught:
        evt.fit_gev(stats.genextreme(-0.9).isf((np.arange(200) + 0.5) / 200), "gml")
    assert any("too mild" in str(each.message) for each in caught)
    for method in ("ml", "gml"):
        evt.fit_gev(stats.genextreme(-0.25).isf((np.arange(30) + 0.5) / 30), method)


@ignore_warnings
@pytest.mark.parametrize("name", ["pwm", "lmoments", "L-moments"])
def test_weighted_moments_give_gumbels_law_in_closed_form(name):
    values = MAXIMA[0]
    scale = abs(values[:, None] - values).sum() / (30 * 29) / 2 / np.log(2)
    fit = evt.fit_gev(values, name, gamma=0)
    assert [fit.loc, fit.scale] == close([values.mean() - np.euler_gamma * scale, scale])
    assert (fit.method, fit.gamma) == ("pwm", 0)


@ignore_warnings
def test_what_the_prior_cannot_honour_is_refused():
    for options in ({"gamma": 0}, {"gamma": "t", "covariates": {"t": YEARS}}):
        with pytest.raises(evt.InputError, match="one free gamma"):
            evt.fit_gev(MAXIMA[0], "gml", **options)
    with pytest.raises(evt.InputError, match="no AIC"):
        evt.compare_fits(evt.fit_gev(MAXIMA[0]), evt.fit_gev(MAXIMA[0], "gml"))
