import numpy as np
import pytest
from scipy import optimize, stats

import evtport as evt
from tests.reference import censored_pareto, close, columns, values_of


@pytest.mark.parametrize("gamma", [0.1, 0.5])
@pytest.mark.slow
def test_size_at_five_percent(gamma):
    samples = stats.genpareto(gamma).rvs((1000, 1000), random_state=0)
    for order in (1, 2, 3, 4):
        assert 0.03 <= np.mean([evt.gpd_test(x, order).pvalue < 0.05 for x in samples]) <= 0.07


def test_the_statistic_is_continuous_where_the_covariance_is_singular():
    cumhaz = stats.expon.rvs(size=500, random_state=3)

    def at(power):
        return evt.gpd_test(np.expm1(power * cumhaz), 3)

    singular = optimize.brentq(lambda power: at(power).gamma - 1, 0.5, 2, xtol=1e-14)
    nearby = (at(singular - 1e-3).statistic + at(singular + 1e-3).statistic) / 2
    assert at(singular).statistic == close(nearby, 1e-4)


def test_power_is_proposition_2_7():
    reference = values_of("toulemonde_djouhri")["gpd"]["neyman_ml"]
    delta = np.array([5, -2, 4, 3])
    expected = stats.ncx2.sf(stats.chi2.isf(0.1, 4), 4, delta @ reference["Sigma_4"] @ delta)
    assert evt.gpd_test_power(delta, reference["gamma"], significance=0.1) == close(expected)


def test_the_moment_start_warns_from_one_quarter():
    with pytest.warns(evt.EvtportWarning, match="below 1/4"):
        evt.gpd_test(stats.genpareto(0.5).rvs(1000, random_state=0), start="moments")


def test_the_threshold_rises_past_a_body_that_is_not_pareto():
    rng = np.random.default_rng(0)
    values = np.r_[
        rng.normal(5, 1, 3000).clip(max=7.9), 8 + stats.genpareto(0.4).rvs(1000, random_state=rng)
    ]
    found = evt.gpd_threshold(values)
    assert 6.5 < found.threshold < 9
    assert (
        found.pvalue
        == evt.gpd_test(values[values > found.threshold] - found.threshold).pvalue
        > 0.05
    )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: evt.gpd_test([-1, 1, 2, 3, 4]), "negative"),
        (lambda: evt.gpd_test(np.arange(9), 9), "order"),
        (lambda: evt.gpd_test(censored_pareto(50)), "complete data"),
        (lambda: evt.gpd_threshold(np.arange(100)), "no threshold"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.parametrize(
    ("start", "key"), [("ml", "neyman_ml"), ("moments", "neyman_moment_start")]
)
def test_neyman_statistic(start, key, order):
    test, expected = (
        evt.gpd_test(columns("gpd"), order, start=start),
        values_of("toulemonde_djouhri")["gpd"][key],
    )
    wanted = [expected["psi2"][str(order)], expected["p_value"][str(order)], expected["gamma"]]
    assert [test.statistic, test.pvalue, test.gamma] == close(wanted, 1e-6)


def test_excesses_are_counted_from_zero():
    assert evt.gpd_test(stats.expon.rvs(size=200, random_state=0)).threshold == 0


def test_the_threshold_is_the_lowest_that_passes_on_a_grid_of_five_percent():
    top = np.sort(stats.weibull_min(2).rvs(400, random_state=0))[::-1]
    ranks = np.unique(np.geomspace(20, 399, 2 + int(np.log(400 / 20) / 0.05)).round().astype(int))
    passing = (k for k in ranks[::-1] if evt.gpd_test(top[:k] - top[k], 2).pvalue > 0.05)
    assert evt.gpd_threshold(top).threshold == top[next(passing)]


def test_without_a_deviation_the_power_is_the_size():
    assert evt.gpd_test_power([0], 0.2) == close(0.05)
