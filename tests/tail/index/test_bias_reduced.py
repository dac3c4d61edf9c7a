import numpy as np
import pytest

import evtport as evt
from evtport.rpackages import reins
from tests.reference import censored_pareto, censored_sample, close, ignore_warnings

pytestmark = ignore_warnings


@pytest.mark.parametrize("rho", [-0.5, -1, -3])
def test_the_extended_pareto_estimator_is_that_of_reins(rho):
    sample = censored_sample("censored_burr")
    expected = reins.cEPD(sample.values, ~sample.event, rho=rho).gamma1[[49, 199]]
    assert evt.tail_path(sample, "epd", k=[50, 200], rho=rho).gamma.to_numpy() == close(expected)
    assert evt.fit_tail(sample, "epd", k=50, rho=rho).gamma == close(expected[0])


@pytest.mark.parametrize("rho", [-0.5, -2])
def test_the_reduced_kaplan_meier_estimator_by_a_plain_loop(rho):
    sample = censored_sample("censored_burr")
    z = np.sort(sample.values)[::-1][:121]
    survival = evt.kaplan_meier(sample).sf(z) / evt.kaplan_meier(sample).sf(z[-1])
    plain = sum(survival[j + 1] * np.log(z[j] / z[j + 1]) for j in range(120))
    beta = -rho / plain
    powers = (z / z[-1]) ** -beta
    damped = sum(survival[j + 1] * (powers[j + 1] - powers[j]) / beta for j in range(120))
    r = beta * plain
    expected = plain - (1 + r) ** 2 * (1 + 2 * r) / r**2 * (damped - plain / (1 + r))
    assert evt.fit_tail(sample, "km_reduced", k=120, rho=rho).gamma == close(expected)


@pytest.mark.parametrize("rho", [-1, -2])
def test_it_removes_the_bias_of_a_burr_law(rho):
    p = (np.arange(100_000) + 0.5) / 100_000
    values = (p**rho - 1) ** (-0.5 / rho)
    k = round(100_000 * 0.1 ** (-1 / rho))
    plain = evt.fit_tail(values, "leurgans", k=k)
    reduced = evt.fit_tail(values, "km_reduced", k=k, rho=rho)
    assert abs(reduced.gamma - 0.5) < abs(plain.gamma - 0.5) / 8
    assert reduced.isf(1e-5) == close(1e5**0.5, rel=0.03)


@pytest.mark.parametrize("method", ["km_reduced", "epd"])
@pytest.mark.parametrize("rho", [-0.5, -2])
def test_the_standard_error_of_complete_data_has_its_closed_form(method, rho):
    values = ((np.arange(200_000) + 0.5) / 200_000) ** -0.5
    fit = evt.fit_tail(values, method, k=100_000, rho=rho)
    assert fit.standard_error == close(0.5 * (1 - rho) / -rho / 100_000**0.5, rel=0.02)


def test_the_standard_error_under_censoring_is_the_spread_over_samples():
    fits = [
        evt.fit_tail(censored_pareto(2000, censoring=4, seed=seed), "km_reduced", k=1500, rho=-2)
        for seed in range(200)
    ]
    spread = np.std([fit.gamma for fit in fits])
    assert np.mean([fit.standard_error for fit in fits]) == close(spread, rel=0.15)


def test_resamples_keep_rho():
    sample = censored_sample("censored_burr")
    fit = evt.fit_tail(sample, "km_reduced", k=150, rho=-4)
    for options in ({}, {"statistic": lambda each: each.gamma}):
        error = evt.bootstrap(fit, 300, rng=0, **options).standard_error
        assert error == close(fit.standard_error, rel=0.25)


@pytest.mark.parametrize(("method", "rho"), [("hill", -1), ("epd", 0), ("km_reduced", 1)])
def test_a_rho_that_cannot_be_used_is_refused(method, rho):
    for function in (evt.fit_tail, evt.tail_path):
        with pytest.raises(evt.InputError, match="rho"):
            function(censored_pareto(100), method, rho=rho)
