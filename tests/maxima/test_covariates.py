import numpy as np
import pandas as pd
import pytest
from scipy import stats

import evtport as evt
from tests.reference import close, hessian, ignore_warnings, saved_by_r

VENICE = evt.datasets.table("venice")
COVARIATES = pd.DataFrame(
    {"year": VENICE.year - 1956, "cycle": np.cos(2 * np.pi * VENICE.year / 18.62)}
)
THEIRS = saved_by_r("trend")


def test_the_fit_is_evds():
    fit = evt.fit_gev(VENICE.level, covariates=COVARIATES)
    assert [fit.loc, *fit.coefficients, fit.scale] == close(THEIRS["estimate"][:4], 2e-4)
    assert 1 + fit.gamma == close(1 + THEIRS["estimate"][4], 1e-5)  # γ itself is nearly 0
    assert np.sqrt(fit.covariance.diagonal())[[0, 3, 4, 1, 2]] == close(THEIRS["error"], 1e-3)
    assert fit.coefficient_errors.tolist() == close(THEIRS["error"][1:3], 1e-3)
    assert (fit.likelihood_ratio, fit.pvalue) == (
        close(THEIRS["ratio"].item(), 1e-6),
        close(np.exp(-THEIRS["ratio"].item() / 2), 1e-5),
    )
    row = fit.summary().loc["year"]
    assert [row.high - row.estimate, row.estimate - row.low] == close(
        [1.959964 * THEIRS["error"][1]] * 2, 1e-3
    )


@pytest.mark.parametrize(("gamma", "sign"), [(0.4, 1), (-0.25, -1)])
def test_the_covariance_is_the_numerical_hessians_far_from_the_gumbel_law(gamma, sign):
    time = np.linspace(2, 5, 150)
    x = sign * (stats.genextreme(-gamma, 5, 2).rvs(150, 0) + 3 * time)
    fit = evt.fit_gev(x, covariates={"time": time}, minima=sign < 0)
    curvature = hessian(
        lambda p: stats.genextreme.logpdf(sign * (x - p[0] - p[3] * time), -p[2], 0, p[1]).sum(),
        [fit.loc, fit.scale, fit.gamma, *fit.coefficients],
    )
    expected = np.linalg.inv(-curvature)
    assert fit.covariance == close(expected, 1e-3)
    assert fit.summary().high["loc"] - fit.loc == close(1.959964 * expected[0, 0] ** 0.5, 1e-3)
    at_four = np.c_[np.eye(3), [4, 0, 0]]
    assert fit.at(time=4).covariance == close(at_four @ expected @ at_four.T, 1e-3)


def test_a_covariate_that_explains_nothing_has_a_ratio_of_zero():
    fit = evt.fit_gev(np.tile(VENICE.level, 2), covariates=np.repeat([0, 1], 51))
    assert [fit.likelihood_ratio, fit.pvalue] == pytest.approx([0, 1], abs=1e-4)


@pytest.mark.filterwarnings("ignore:year = 2056 lies far outside")
def test_return_levels_at_given_values_are_evds():
    fit = evt.fit_gev(VENICE.level, covariates=COVARIATES + np.array([1956, 3]))
    law = fit.at(year=1956, cycle=3)
    assert law.return_level(100) == close(THEIRS["level"].item(), 1e-4)
    assert list(law.return_level_interval(100)) == close(THEIRS["interval"], 1e-3)
    assert np.sqrt(law.covariance[0, 0]) == close(THEIRS["error"][0], 1e-3)
    later = fit.at(year=2056, cycle=3)
    assert later.return_level(100) - law.return_level(100) == close(100 * fit.coefficients["year"])
    assert np.ptp(later.return_level_interval(2)) > 2 * 1.9 * 100 * THEIRS["error"][1]


@ignore_warnings
def test_the_bootstrap_keeps_each_row_with_its_covariates():
    law = evt.fit_gev(VENICE.level, covariates=VENICE[["year"]]).at(year=1990)
    result = evt.bootstrap(law, 100, rng=0, statistic=lambda fit: fit.loc)
    assert result.standard_error == close(np.sqrt(law.covariance[0, 0]), 0.3)


def test_a_clear_trend_in_dated_maxima_warns():
    for index in (VENICE.year, pd.to_datetime(VENICE.year.astype(str))):
        with pytest.warns(evt.EvtportWarning, match=r"trend of 0.564 a year \(p-value 0.00026"):
            evt.fit_gev(VENICE.level.set_axis(index))
    pirie = evt.datasets.table("port_pirie").set_index("year").sea_level
    assert evt.fit_gev(pirie).warnings == ()


def test_a_trend_in_minima_keeps_its_sign():
    with pytest.warns(evt.EvtportWarning, match="trend of -0.564"):
        evt.fit_gev(-VENICE.level.set_axis(VENICE.year), minima=True)


def test_a_trend_of_minima_mirrors_that_of_maxima():
    falling = evt.fit_gev(-VENICE.level, covariates=COVARIATES, minima=True)
    assert [falling.loc, *falling.coefficients] == close(-THEIRS["estimate"][:3], 2e-4)
    rising = evt.fit_gev(VENICE.level, covariates=COVARIATES).at(year=9, cycle=1)
    assert falling.at(year=9, cycle=1).return_level(100) == close(-rising.return_level(100))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda fit: fit.isf(0.01), r"\.at\(year=\.\.\., cycle"),
        (lambda fit: fit.at(year=1), "each covariate"),
        (lambda fit: evt.fit_gev(VENICE.level, covariates={}), "at least one"),
        (lambda fit: evt.fit_gev(VENICE.level, "pwm", covariates=COVARIATES), "method ml"),
        (lambda fit: evt.fit_gev(VENICE.level, covariates=COVARIATES[1:]), "differ in length"),
        (lambda fit: evt.fit_gev(VENICE.level, covariates=COVARIATES[::-1]), "different orders"),
        (lambda fit: evt.fit_gev(VENICE.level, covariates=COVARIATES.assign(c=5)), "constant"),
        (lambda fit: evt.fit_gev(VENICE.level, covariates=COVARIATES.shift()), "missing"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(evt.InputError, match=cause):
        call(evt.fit_gev(VENICE.level, covariates=COVARIATES))


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_an_exact_line_is_told_from_real_maxima_in_any_unit(unit):
    fit = evt.fit_gev(VENICE.level * unit, covariates=COVARIATES)
    assert fit.coefficients.tolist() == close(THEIRS["estimate"][1:3] * unit, 2e-4)
    with pytest.raises(evt.FitError, match="give the maxima exactly"):
        evt.fit_gev((100 + 0.3 * VENICE.year) * unit, covariates=COVARIATES)
