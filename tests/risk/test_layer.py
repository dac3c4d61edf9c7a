import numpy as np
import pytest
from scipy import integrate, stats

import evtport as evt
from evtport import risk
from tests.reference import censored_pareto, close, ignore_warnings

pytestmark = ignore_warnings
LOSSES = evt.datasets.load("liability_losses")


@pytest.mark.parametrize("limit", [1.0, 5e5, 1e30])
def test_a_pareto_layer_has_its_closed_form_though_the_mean_is_infinite(limit):
    fit = evt.fit_tail(LOSSES, k=500)
    power = 1 - 1 / fit.gamma
    exact = 5e5 * fit.sf(5e5) * np.expm1(power * np.log1p(limit / 5e5)) / power
    assert risk.layer(fit, retention=5e5, limit=limit) == close(exact, 1e-8)
    assert round(risk.layer(fit, 5e5, 5e5), 2) == 7904.80


@pytest.mark.parametrize(
    "fit",
    [
        lambda x: evt.fit_tail(x, "gpd", k=60),
        lambda x: evt.fit_tail(x, "adaptive"),
        lambda x: evt.fit_weibull_tail(x, 60),
        evt.fit_gev,
    ],
)
@pytest.mark.parametrize(("retention", "limit"), [(-1, 1.2), (0.3, 0.4), (0.65, 5), (9, 1)])
def test_a_layer_is_the_area_under_the_survival_function(fit, retention, limit):
    values = stats.beta(2, 4).rvs(200, 0).round(3)
    fitted = fit(values)
    x = np.linspace(retention, retention + limit, 400_001)
    area = integrate.trapezoid(fitted.sf(x), x)
    assert risk.layer(fitted, retention, limit) == pytest.approx(area, rel=1e-4, abs=1e-12)


def test_a_sample_alone_prices_layers_up_to_its_censored_maximum():
    sample = evt.Sample([1, 2, 4, 10], censored=[0, 1, 0, 1])
    assert risk.layer(sample, 3, 5) == close(0.75 * 1 + 0.375 * 4)
    with pytest.raises(evt.FitError, match="largest value is censored"):
        risk.layer(sample, 3, 8)
    assert risk.layer(evt.Sample([1, 2, 4, 10], censored=[0, 1, 0, 0]), 3, 80) == close(3)
    assert risk.layer(evt.Sample([1, 2, 4], censored=[0, 0, 1]), 0, 3) == close(2)
    with pytest.raises(evt.FitError, match="largest value is censored"):
        risk.layer(evt.Sample([1, 2, 4], censored=[0, 0, 1]), 0, 5)


def test_nothing_is_paid_beyond_an_end_point_and_a_limit_must_be_positive():
    fit = evt.fit_tail(stats.beta(2, 2).rvs(300, 0), "gpd", k=100)
    assert risk.stop_loss(fit, retention=9) == risk.layer(fit, 9, 1) == 0
    with pytest.raises(evt.InputError, match="limit"):
        risk.layer(fit, 0.5, 0)


def test_the_interval_of_a_thin_layer_is_that_of_its_probability():
    fit = evt.fit_tail(censored_pareto(1000), "adaptive")
    band = risk.interval(
        risk.layer, fit, retention=20, limit=0.001, n_resamples=2000, confidence_level=0.8
    )
    assert list(band) == close(0.001 * np.array(fit.sf_interval(20, 0.8)), 0.05)
    assert risk.layer(fit, 20, np.inf) == risk.stop_loss(fit, retention=20)
