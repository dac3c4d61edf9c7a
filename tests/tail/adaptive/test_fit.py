from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import evtport as evt
from evtport import risk
from evtport.inference.fit import model_of
from tests.reference import censored_pareto, close, ideal_sample, ignore_warnings

pytestmark = ignore_warnings
fit_adaptive = partial(evt.fit_tail, method="adaptive")


def answers(fit):
    return np.array([fit.isf(1e-3), *fit.isf_interval(1e-3), fit.isf(0.2), fit.threshold])


@pytest.mark.parametrize("gamma", [-1.5, -1, -0.3, 0, 0.4, 3])
def test_a_generalised_pareto_law_is_found_whatever_its_shape(gamma):
    law = stats.genpareto(gamma)
    fit = fit_adaptive(ideal_sample(law, 20_000))
    low, high = fit.confidence_interval()
    assert low < gamma < high
    assert fit.gamma == pytest.approx(gamma, abs=0.06 * max(1, abs(gamma)))
    assert -np.log(law.sf(fit.isf([0.1, 1e-3]))) == close(-np.log([0.1, 1e-3]), 0.01)
    assert fit.warnings == ()


@pytest.mark.parametrize("digits", [1, 15])
@pytest.mark.parametrize(("unit", "shift"), [(1e9, 0), (1e-9, 0), (3, -1e4)])
def test_it_follows_shifts_and_units_and_ignores_row_order(unit, shift, digits):
    sample = censored_pareto(700)
    values = sample.values.round(digits)
    fit = fit_adaptive(evt.Sample(values, event=sample.event))
    moved = fit_adaptive(evt.Sample(values[::-1] * unit + shift, event=sample.event[::-1]))
    assert (answers(moved) - shift) / unit == close(answers(fit), 1e-7)
    assert moved.gamma == close(fit.gamma, 1e-7)


def test_quantiles_and_probabilities_and_their_intervals_are_inverses():
    fit = fit_adaptive(censored_pareto(2000))
    p = np.geomspace(0.3, 1e-9, 40)
    assert (np.diff(fit.isf(np.geomspace(0.999, 1e-9, 300))) >= 0).all()
    assert fit.sf(fit.isf(p)) == close(p)
    for level in (0.1, 1e-4):
        low, high = fit.isf_interval(level, 0.8)
        assert [fit.sf_interval(low, 0.8).low, fit.sf_interval(high, 0.8).high] == close(
            [level] * 2, 1e-6
        )
    assert fit.isf_interval(0.8) == evt.kaplan_meier(censored_pareto(2000)).isf_interval(0.8)


def test_within_a_large_sample_the_interval_is_about_the_binomial_one():
    fit = fit_adaptive(ideal_sample(stats.lognorm(1), 100_000))
    low, high = fit.sf_interval(stats.lognorm(1).isf(0.4))
    assert [0.4 - low, high - 0.4] == close([1.96 * np.sqrt(0.4 * 0.6 / 100_000)] * 2, 0.15)


def test_below_the_threshold_the_intervals_are_kaplan_meiers():
    sample = censored_pareto(300)
    fit, steps = fit_adaptive(sample), evt.kaplan_meier(sample)
    x = steps.isf(0.7)
    assert (fit.sf_interval(x), fit.isf_interval(0.7)) == (
        steps.sf_interval(x),
        steps.isf_interval(0.7),
    )


def test_the_end_point():
    fit = fit_adaptive(stats.beta(2, 2).rvs(5000, random_state=0))
    low, high = fit.endpoint_interval(0.8)
    assert low < min(1, fit.endpoint) < max(1, fit.endpoint) < high < 1.1
    assert (fit.isf(1e-200), fit.sf(fit.endpoint + 1e-9)) == (close(fit.endpoint), 0)
    heavy = fit_adaptive(censored_pareto(1000))
    assert heavy.endpoint == heavy.endpoint_interval().high == np.inf


@pytest.mark.parametrize("step", [0.1, 0.5, 1])
def test_rounding_is_undone(step):
    values = ideal_sample(stats.expon(), 20_000)
    fit = fit_adaptive((values / step).round() * step)
    assert fit.isf([0.05, 1e-3]) == close(-np.log([0.05, 1e-3]), 0.02)


@pytest.mark.parametrize("zeros", [0.3, 0.6, 0.95])
def test_a_mass_of_zeros_is_kept_out_of_the_tail(zeros):
    claims = ideal_sample(stats.pareto(2, scale=1000), 1000)
    fit = fit_adaptive(np.r_[np.zeros(round(1000 * zeros / (1 - zeros))), -5, claims])
    assert fit.threshold > 1000
    assert fit.isf(0.01 * (1 - zeros)) == close(10_000, 0.03)


def test_a_change_of_tail_is_followed():
    p = (np.arange(50_000) + 0.5) / 50_000
    cut = fit_adaptive((0.002 + 0.998 * p) ** -0.7)
    assert (cut.gamma < -0.3, cut.isf(1e-5)) == (True, close(0.00201**-0.7, 0.05))
    mixed = fit_adaptive((2 * p / (0.05 + np.sqrt(0.05**2 + 3.8 * p))) ** (-2 / 3))
    assert mixed.gamma == pytest.approx(2 / 3, abs=0.15)


def test_risk_measures_and_their_intervals_come_from_the_same_model():
    sample = censored_pareto(2000, gamma=0.3)
    fit = fit_adaptive(sample)
    mean = integrate.quad(lambda y: fit.isf(0.01 * np.exp(-y)) * np.exp(-y), 0, 80, limit=200)[0]
    assert risk.cte(fit, 0.99) == close(mean, 1e-5)
    ours = risk.interval(
        risk.value_at_risk, fit, level=0.999, confidence_level=0.8, n_resamples=5000
    )
    assert list(ours) == close(list(fit.isf_interval(0.001, 0.8)), 0.03)
    low, high = risk.interval(risk.cte, fit, level=0.1, n_resamples=300)
    error = np.std(sample.values) / np.sqrt(2000)
    assert 1.5 * error < risk.cte(fit, 0.1) - low < 4 * error < high - low


@given(
    st.lists(
        st.tuples(st.integers(-2, 9) | st.floats(-1e6, 1e6), st.sampled_from([1, 1, 1, 0])),
        min_size=8,
        max_size=120,
    )
)
def test_awkward_samples_give_a_usable_fit_or_our_error(rows):
    values, event = zip(*rows, strict=True)
    try:
        fit = fit_adaptive(evt.Sample(values, event=event))
    except (evt.InputError, evt.FitError):
        return
    low, high = fit.isf_interval(0.001)
    assert np.isfinite([fit.gamma, fit.standard_error, low]).all()
    assert fit.isf(0.9) <= fit.isf(0.001)
    assert low <= high


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: fit_adaptive(np.arange(99), k=10), "no k or threshold"),
        (lambda: fit_adaptive(np.arange(99), threshold=10), "no k or threshold"),
        (lambda: evt.tail_path(np.arange(99), "adaptive"), "no path"),
        (lambda: fit_adaptive(np.arange(5)), "at least 8"),
        (lambda: fit_adaptive([1, 2, 3] * 30), "3 or more distinct"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_a_body_that_looks_bounded_under_a_low_limit_leaves_room_for_a_heavy_tail():
    law = stats.t(3)
    values, limit = law.isf((np.arange(5000) + 0.5) / 5000), law.isf(0.3)
    fit = fit_adaptive(evt.Sample(np.minimum(values, limit), censored=values > limit))
    low, high = fit.isf_interval(0.001)
    assert low < law.isf(0.001) < high < 100 * law.isf(0.001)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "n", "limit_share"),
    [
        (stats.invgamma(3), 20, 0),
        (stats.fisk(3), 2000, 0.3),
        (stats.rayleigh(), 500, 0),
        (stats.beta(3, 3), 1000, 0),
    ],
)
def test_intervals_cover(law, n, limit_share):
    hits, limit = [], law.isf(limit_share)
    for values in law.rvs((400, n), random_state=0):
        fit = fit_adaptive(evt.Sample(np.minimum(values, limit), censored=values > limit))
        low, high = fit.isf_interval(1 / n, 0.8)
        hits.append(low < law.isf(1 / n) < high)
    assert 0.72 < np.mean(hits) < 0.97


def test_each_draw_has_the_moments_of_its_farthest_piece():
    draw = model_of(fit_adaptive(censored_pareto(300))).plausible_fits(0.01)
    for seed in range(10):
        tail = model_of(draw(np.random.default_rng(seed))).law.tail
        low, high = np.diff(tail.value_at(tail.pieces.lengths[:-1].sum() + np.arange(3)))
        assert tail.gamma == pytest.approx(np.log(high / low), abs=1e-4)


def test_the_noise_of_the_threshold_is_independent_of_the_shapes():
    model = model_of(fit_adaptive(censored_pareto(300)))
    steps = np.diff(model.draws.shapes).T
    covariance = np.cov(model.start_cumhazards, steps, aweights=model.weights)
    spreads = np.sqrt(covariance.diagonal())
    assert np.abs(covariance[0, 1:] / spreads[0] / spreads[1:]).max() < 0.15
