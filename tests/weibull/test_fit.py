import numpy as np
import pytest
from scipy import stats

import evtport as evt
from evtport import studies
from evtport.inference.fit import model_of
from tests.reference import censored_pareto, close, columns, ignore_warnings, values_of

pytestmark = ignore_warnings
PAPERS = values_of("gardes_laidi")


def test_general_weights_follow_equation_12():
    x, i = np.sort(columns("gamma"))[::-1], np.arange(1, 60)
    weights = 1 - i / 60
    expected = (
        weights @ np.log(x[:59] / x[59]) / (weights @ np.log(np.log(500 / i) / np.log(500 / 60)))
    )
    assert evt.fit_weibull_tail(x, 60, "weighted", weights=lambda u: 1 - u).theta == close(expected)


def test_the_debiased_interval_covers_on_an_exact_weibull_law():
    estimators = {"debiased": lambda sample: evt.fit_weibull_tail(sample, 100, "debiased")}
    row = studies.run_study(
        stats.weibull_min(2), estimators, truth=0.5, sizes=[500], runs=300
    ).iloc[0]
    assert 0.92 <= row.coverage <= 0.99


@pytest.mark.parametrize(
    ("method", "variance"),
    [("zipf", 2), *[(m, 1) for m in ("beirlant", "beirlant_t2", "mean_excess", "spacings")]],
)
def test_the_errors_are_those_of_corollaries_1_and_2(method, variance):
    fit = evt.fit_weibull_tail(columns("gamma"), 100, method)
    relative_error = np.sqrt(variance / 100)
    assert fit.standard_error == close(fit.theta * relative_error)
    ends = stats.lognorm.interval(0.9, relative_error, scale=fit.theta)
    assert list(fit.confidence_interval(0.9)) == close(list(ends))


def least_squares(values, k):
    """The intercept of model (17) and its error, for spacings whose deviation is their mean."""
    x, j, n = np.sort(values)[::-1], np.arange(1, k + 1), values.size
    spacings = j * np.log(n / j) * np.log(x[:k] / x[1 : k + 1])
    solver = np.linalg.pinv(np.c_[np.ones(k), np.log(n / k) / np.log(n / j)])
    return solver[0] @ spacings, spacings.mean() * np.linalg.norm(solver[0])


def test_the_debiased_error_is_the_regressions():
    fit = evt.fit_weibull_tail(columns("gamma"), 100, "debiased")
    theta, error = least_squares(columns("gamma"), 100)
    assert [fit.theta, fit.standard_error] == close([theta, error])
    assert list(fit.confidence_interval(0.9)) == close(list(stats.norm.interval(0.9, theta, error)))


def test_an_automatic_k_takes_the_debiased_interval_at_twice_root_n():
    values = stats.weibull_min(2).rvs(10_000, random_state=1)
    fit, (theta, error) = evt.fit_weibull_tail(values), least_squares(values, 200)
    assert fit.theta_corrected == close(theta)
    assert list(fit.confidence_interval(0.9)) == close(list(stats.norm.interval(0.9, theta, error)))


def test_the_weighted_error_treats_the_scaled_spacings_as_exponential():
    cumhazards = np.log(np.log(500 / np.arange(1, 61)))
    weights = 1 - np.arange(1, 60) / 60
    shares = [weights[: j + 1].sum() * (cumhazards[j] - cumhazards[j + 1]) for j in range(59)]
    fit = evt.fit_weibull_tail(columns("gamma"), 60, "weighted", weights=lambda u: 1 - u)
    assert fit.standard_error == close(fit.theta * np.sqrt(np.sum(np.square(shares))) / sum(shares))


def test_an_automatic_k_brings_an_interval_that_allows_for_bias():
    estimators = {"auto": evt.fit_weibull_tail, "fixed": lambda x: evt.fit_weibull_tail(x, 150)}
    table = studies.run_study(stats.gamma(4), estimators, truth=1, sizes=[500], runs=100)
    assert 0.99 > table.coverage[0] > 0.85 > 0.05 > table.coverage[1]


def test_zeros_stay_out_of_the_debiased_estimate():
    values = np.r_[np.zeros(960), stats.expon.ppf((np.arange(40) + 0.5) / 40) + 5]
    fit = evt.fit_weibull_tail(values)
    assert fit.theta_corrected == close(evt.weibull_tail_path(values, "debiased").theta[39])


def test_a_normal_sample_uses_its_positive_half():
    values = stats.norm.rvs(size=1000, random_state=0)
    assert evt.fit_weibull_tail(values).threshold > 0
    assert evt.weibull_tail_path(values).theta.loc[(values > 0).sum() :].isna().all()


@pytest.mark.parametrize(
    ("values", "options", "cause"),
    [
        (censored_pareto(50), {}, "complete data"),
        (np.arange(-5, 9), {"k": 10}, "positive"),
        (np.arange(1, 9), {"k": 8}, "k must"),
        (np.arange(1, 9), {"tau": 0.5}, "goes with the method tau"),
        (np.arange(1, 9), {"method": "tau", "tau": 2}, "from 0 to 1"),
        ([1, 2, 5, 5, 5, 5], {"k": 3}, "must be positive"),
    ],
)
def test_bad_weibull_input_names_its_cause(values, options, cause):
    with pytest.raises(ValueError, match=cause):
        evt.fit_weibull_tail(values, **options)


@pytest.mark.parametrize("k", [25, 100])
@pytest.mark.parametrize(
    ("options", "theta", "quantile"),
    [
        ({"method": "beirlant"}, "theta_B_eq10", "q_B"),
        ({"method": "weighted", "weights": lambda x: 1}, "theta_B_eq10", "q_B"),
        ({"method": "zipf"}, "theta_zipf_eq12", None),
        ({"method": "beirlant_t2"}, "theta_T2_eq14", None),
        ({"method": "beirlant_t3"}, "theta_T3_eq14", None),
        ({"method": "spacings"}, "theta_meanZ", None),
        ({"method": "mean_excess"}, "theta_Bstar", "q_Bstar"),
        ({"method": "debiased"}, "theta_D_eq18", "q_D_rho_minus1"),
        *[
            ({"method": "tau", "tau": t}, f"theta_eq21_tau_{t}", f"q_eq21_tau_{t}")
            for t in (0, 0.5, 1)
        ],
    ],
)
def test_weibull_tail(k, options, theta, quantile):
    values, expected = columns("gamma"), PAPERS["weibull_tail"]["by_k"][str(k)]
    fit = evt.fit_weibull_tail(values, k=k, **options)
    row = evt.weibull_tail_path(values, **options).loc[k]
    assert [fit.theta, row.theta] == close([expected[theta]] * 2)
    assert [fit.bias, row.amse] == close([expected["b_hat_eq19"], expected["amse_hat"]])
    if quantile:
        assert fit.isf(1e-4) == close(expected[quantile])
        assert fit.sf(expected[quantile]) == close(1e-4)


@pytest.mark.parametrize("cap", [250, 350, 499])
def test_capped_amse_choice(cap):
    expected = PAPERS["weibull_tail"]["k_hat_amse"][f"k_in_2..{cap}"]
    assert evt.fit_weibull_tail(columns("gamma"), k_max=cap).k == expected


@pytest.mark.parametrize("options", [{}, {"method": "debiased"}, {"method": "tau", "tau": 0.5}])
def test_a_fit_lies_on_its_own_path(options):
    fit = evt.fit_weibull_tail(columns("gamma"), 60, **options)
    assert model_of(fit).path().theta[60] == close(fit.theta)
    assert "k = 60" in model_of(fit).title


def test_with_tau_of_one_the_tail_is_pareto_and_can_lack_a_mean():
    values = studies.pareto(2).rvs(300, random_state=0)
    assert evt.risk.cte(evt.fit_weibull_tail(values, 60, "tau", tau=1), 0.99) == np.inf
    assert evt.risk.cte(evt.fit_weibull_tail(values, 60, "tau", tau=0), 0.99) < np.inf


def test_the_unit_does_not_change_the_automatic_fit():
    fit, small = (evt.fit_weibull_tail(unit * columns("gamma")) for unit in (1, 1e-3))
    assert [small.k, *small.confidence_interval()] == close([fit.k, *fit.confidence_interval()])
    assert evt.weibull_tail_path(1e-3 * columns("gamma")).theta[fit.k] == close(fit.theta)
