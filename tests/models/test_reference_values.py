import numpy as np
import pytest

import evtport as evt
from tests.reference import close, columns, ignore_doubts, values_of

pytestmark = ignore_doubts
THESES = values_of("toulemonde_djouhri")
PAPERS = values_of("gardes_laidi")
EVD = values_of("evd")


@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.parametrize(
    ("start", "key"), [("ml", "neyman_ml"), ("moments", "neyman_moment_start")]
)
def test_neyman_statistic(start, key, order):
    test, expected = evt.gpd_test(columns("gpd"), order, start=start), THESES["gpd"][key]
    wanted = [expected["psi2"][str(order)], expected["p_value"][str(order)], expected["gamma"]]
    assert [test.statistic, test.pvalue, test.gamma] == close(wanted, 1e-6)


def test_gumbel_ar():
    fit, expected = evt.fit_gumbel_ar(columns("gumbel_ar")), THESES["gumbel_ar"]
    wanted = [expected["ar_mu"], expected["ar_sigma"], expected["ar_alpha"]]
    assert [fit.loc, fit.scale, fit.alpha] == close(wanted)
    assert fit.covariance * fit.n == close(expected["ar_cov"])


def test_gev_matches_evd_on_port_pirie():
    fit = evt.fit_gev(evt.datasets.load("port_pirie"))
    assert [fit.loc, fit.scale, fit.gamma] == close(EVD["gev_estimate"], 1e-5)
    assert np.sqrt(np.diag(fit.covariance)) == close(EVD["gev_std_err"], 1e-3)
    assert -2 * fit.log_likelihood == close(EVD["gev_deviance"][0])
    assert fit.return_level(100) == close(EVD["gev_level_100"][0], 1e-4)
    assert list(fit.return_level_interval(100)) == close(EVD["gev_level_100_profile"], 1e-4)


def test_gev_on_maxima_that_mislead_scipy():
    fit = evt.fit_gev(columns("hard_maxima"))
    assert [fit.gamma, fit.loc, fit.scale] == close([0.039068, 1620.799, 466.586], 2e-5)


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


@pytest.mark.parametrize("k", [24, 73])
def test_truncation(k):
    pairs, expected = columns("truncated"), PAPERS["truncation"]["by_k"][str(k)]
    fit = evt.fit_truncated(*pairs, alpha=expected["alpha"])
    below = 1 - evt.truncated_survival(*pairs).sf(fit.threshold)
    ours = [fit.gamma_observed, fit.gamma_limits, fit.gamma, fit.threshold, below, fit.isf(1e-3)]
    assert fit.k == k
    assert ours == close(list(expected.values())[1:])


@pytest.mark.parametrize("k", [50, 100])
def test_cte_for_infinite_variance(k):
    values, expected = columns("frechet"), PAPERS["cte"]["by_k"][str(k)]
    hill, hall = evt.fit_tail(values, k=k), evt.risk.fit_hall(values, k)
    assert hill.isf(1e-3) == close(expected["q_eq5_5_s_0.001"])
    keys = [
        "alpha_cml_eq5_11",
        "beta_cml_eq5_11",
        "c_eq5_15",
        "d_eq5_15_corrected",
        "q_eq5_14_s_0.001",
    ]
    ours = [hall.alpha, hall.beta, hall.c, hall.d, hall.isf(1e-3)]
    assert ours == close([expected[key] for key in keys], 1e-6)
    for level in (0.8, 0.9) if k == 50 else (0.8,):  # the printed formulas need level ≤ 1 - k/n
        assert evt.risk.cte(hill, level) == close(expected[f"cte_old_eq5_8_t_{level}"])
        assert evt.risk.cte(hall, level) == close(expected[f"cte_new_eq5_16_t_{level}"], 1e-6)


@pytest.mark.parametrize("level", [0.8, 0.9])
def test_l_estimator(level):
    values = columns("frechet")
    expected = PAPERS["cte"]["tvar_L_estimator_corrected"][f"t_{level}"]
    assert evt.risk.tvar(values, level) == close(expected)
    assert evt.risk.distortion(values, lambda u: min(u / (1 - level), 1)) == close(expected)
