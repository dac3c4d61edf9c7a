import numpy as np
import pytest
from scipy import stats

import evtport as evt
from evtport.likelihood.problem import Observations
from evtport.likelihood.starts import grimshaw
from evtport.likelihood.variates import from_reduced, reduced_derivatives, to_reduced
from evtport.tail.excesses.estimators import asymptotic_covariance, newton_step
from evtport.tail.excesses.gpd import Excesses, GpdParameters
from tests.reference import censored_sample, close, ideal_sample, ignore_warnings

pytestmark = ignore_warnings


@pytest.mark.parametrize("censored", [False, True])
@pytest.mark.parametrize("n", [40, 500])
@pytest.mark.parametrize("gamma", [-0.3, 0, 1, 3])
def test_the_likelihood_is_at_least_scipys(gamma, n, censored):
    x, limit = stats.genpareto(gamma).rvs((2, n), random_state=n) * [[1], [3 if censored else 1e30]]
    data = stats.CensoredData.right_censored(np.minimum(x, limit), x > limit)
    theirs = stats.genpareto.fit(data, gamma, floc=0)
    fit = evt.fit_tail(data, "gpd", threshold=0)

    def height(c, loc, scale):
        law = stats.genpareto(c, loc, scale)
        return law.logpdf(x[x <= limit]).sum() + law.logsf(limit[x > limit]).sum()

    assert height(fit.gamma, 0, fit.scale) >= height(*theirs) - 1e-9


@pytest.mark.parametrize("gamma", [0, 1e-300, -1e-14, 1e-9, -1e-9])
def test_everything_is_continuous_through_zero(gamma):
    z = np.array([0, 0.5, 30])
    assert from_reduced(z, gamma) == close(z, 1e-7)
    assert to_reduced(z, gamma) == close(z, 1e-7)
    with np.errstate(all="ignore"):
        found = np.array(reduced_derivatives(z, np.array([gamma])))
    assert found == close([z, 1 + 0 * z, -(z**2) / 2, 2 * z**3 / 3], 1e-7)


def test_a_sample_whose_estimate_is_exactly_zero():
    # The likelihood peaks at γ = 0 when the mean square is twice the squared mean.
    x = stats.expon.ppf((np.arange(199) + 0.5) / 200)
    last = np.roots([1 - 2 / 200, -4 * x.sum() / 200, (x**2).sum() - 2 * x.sum() ** 2 / 200]).max()
    x = np.r_[x, last]
    fit = evt.fit_tail(x, "gpd", threshold=0)
    assert fit.gamma == pytest.approx(0, abs=1e-10)
    assert [fit.scale, fit.isf(1e-3)] == close([x.mean(), x.mean() * np.log(1000)])


@pytest.mark.parametrize("gamma", [-1, -2])
def test_an_unbounded_likelihood_is_reported(gamma):
    x = stats.genpareto(gamma).ppf((np.arange(200) + 0.5) / 200)
    with pytest.raises(evt.FitError, match="boundary gamma = -1"):
        evt.fit_tail(x, "gpd", threshold=0)
    assert np.isnan(evt.tail_path(x, "gpd", k=[150]).gamma[150])


def test_no_standard_error_is_made_up_below_minus_one_half():
    fit = evt.fit_tail(stats.genpareto(-0.7).rvs(2000, random_state=0), "gpd", threshold=0)
    assert fit.gamma == pytest.approx(-0.7, abs=0.05)
    assert np.isnan([fit.standard_error, *fit.confidence_interval()]).all()
    assert "no standard error" in fit.warnings[0]


def test_ties_with_the_threshold_are_named_when_they_break_the_fit():
    with pytest.raises(evt.FitError, match="values equal the threshold"):
        evt.fit_tail([1] * 40 + [2, 3, 9], "gpd", k=40)


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        ((0.2, np.nan), "do not exist"),
        ((-0.5, 1), "beyond the end point"),
        ((5, 100), "not concave"),
        ((1, 0.9), "not concave"),  # a saddle, though it curves down in each parameter alone
        ((0.2, 1.9), "explodes"),
    ],
)
def test_the_one_step_estimate_says_why_it_fails(start, cause):
    x = stats.genpareto(0.2).ppf((np.arange(100) + 0.5) / 100)
    with pytest.raises(evt.FitError, match=cause):
        newton_step(Excesses(x, np.ones(100, dtype=bool)), GpdParameters(*start))


def test_a_one_step_path_marks_failures_and_never_explodes():
    x = stats.genpareto(-0.25).rvs(500, random_state=0)
    gamma = evt.tail_path(x, "one_step").gamma.loc[20:]
    assert gamma.isna().any()
    assert gamma.abs().max() < 1.5


def test_the_one_step_error_is_theorem_3_1():
    fit = evt.fit_tail(censored_sample("censored_maximum"), "one_step", k=200)
    p = fit.event_share
    assert fit.standard_error == close(np.sqrt(p**-3 * (1 + p * fit.gamma) ** 2 / 200))
    a = 1 + 0.4 * 0.5
    theorem = [[8 * a**2, -4 * a], [-4 * a, 4 * a]]
    assert asymptotic_covariance(0.4, 0.5) == close(theorem)


@pytest.mark.parametrize(("gamma", "share"), [(-0.5, 1), (-1, 0.5)])
def test_the_covariance_exists_where_the_observed_index_exceeds_minus_one_half(gamma, share):
    assert np.isnan(asymptotic_covariance(gamma, share)).sum() == 4
    assert np.isfinite(asymptotic_covariance(gamma + 0.01, share)).all()


def test_the_likelihood_vanishes_just_beyond_the_end_point():
    excess, event = np.array([1, 5.9]), np.array([True, True])
    inside = stats.genpareto.logpdf(excess, -0.5, 0, 3).sum()
    assert Excesses(excess, event).derivatives(-0.5, 3)[0] == close(inside)
    assert Excesses(excess, event).derivatives(-0.5, 2.9)[0] == -np.inf


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_profile_intervals_follow_the_unit(unit):
    x = stats.genpareto(0.3).rvs(200, random_state=0)
    plain, scaled = (evt.fit_tail(x * each, "gpd", threshold=0) for each in (1, unit))
    assert list(scaled.isf_interval(1e-3)) == close(np.array(plain.isf_interval(1e-3)) * unit, 1e-5)
    for end in Excesses(x * unit, np.ones(200, dtype=bool)).gamma_interval(2):
        laws = stats.genpareto.fit(x, floc=0), stats.genpareto.fit(x, fc=end, floc=0)
        best, held = (stats.genpareto.logpdf(x, *law).sum() for law in laws)
        assert 2 * (best - held) == close(4, 1e-3)


def test_the_profile_holds_gamma_at_minus_one():
    y = np.array([1, 0.9, 0.8, 0.7])
    height, law = grimshaw.best_laws(Observations(y), np.log([0.01]))
    assert [*height, law[0, 2]] == close(
        [4 * np.log(0.99), -1], 1e-8
    )  # the uniform law on (0, 1 / 0.99)


def test_the_profile_interval_of_gamma_stops_at_minus_one():
    excess = ideal_sample(stats.genpareto(-0.5), 15)
    low, _ = Excesses(excess, np.ones(15, dtype=bool)).gamma_interval(2)
    assert low == close(-1, 1e-6)
