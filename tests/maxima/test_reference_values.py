import numpy as np

import evtport as evt
from tests.reference import close, columns, ignore_warnings, values_of

pytestmark = ignore_warnings
THESES = values_of("toulemonde_djouhri")
EVD = values_of("evd")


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
