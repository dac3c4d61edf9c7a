import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import evtport as evt
from evtport.tail.methods import METHODS
from evtport.tail.path import _path_ks
from tests.reference import censored_pareto, close, ignore_warnings

pytestmark = ignore_warnings
SEEDS = st.integers(0, 10**6)
CENSORED_METHODS = [name for name, method in METHODS.items() if not method.complete_only]


def outcome(*arguments, **options):
    try:
        fit = evt.fit_tail(*arguments, **options)
    except evt.FitError:
        return [np.nan] * 3
    return [fit.gamma, fit.k, fit.standard_error]


def sample_for(method, seed, n=200):
    return censored_pareto(n, seed=seed, censoring=None if METHODS[method].complete_only else 1.5)


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=6)
@given(seed=SEEDS, unit=st.sampled_from([1e-9, 1e9]), k=st.sampled_from([None, 40]))
def test_row_order_and_unit_change_nothing(method, seed, unit, k):
    sample = sample_for(method, seed)
    values, order = sample.values.round(2), np.random.default_rng(seed).permutation(sample.n)
    expected = outcome(evt.Sample(values, event=sample.event), method, k=k)
    moved = evt.Sample(unit * values[order], event=sample.event[order])
    assert outcome(moved, method, k=k) == pytest.approx(expected, rel=1e-8, abs=1e-9, nan_ok=True)


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=4)
@given(seed=SEEDS, k=st.integers(4, 15))
def test_a_path_agrees_with_single_fits(method, seed, k):
    sample = sample_for(method, seed, n=60)
    row = evt.tail_path(sample, method).loc[k]
    expected = pytest.approx(outcome(sample, method, k=k)[::2], rel=1e-9, nan_ok=True)
    assert [row.gamma, row.standard_error] == expected


@given(seed=SEEDS, k=st.integers(8, 24), digits=st.sampled_from([2, 15]))
def test_without_censoring_each_estimator_is_its_classical_form(seed, k, digits):
    x = np.sort(np.random.default_rng(seed).pareto(1, 100) + 1).round(digits)[::-1]
    logs = np.log(x[:k] / x[k])
    hill = logs.mean()
    uh = np.log([x[j] * np.log(x[:j] / x[j]).mean() for j in range(1, k + 2)])
    classical = {
        "hill": hill,
        "km": hill,
        "leurgans": hill,
        "moment": hill + 1 - 0.5 / (1 - hill**2 / np.mean(logs**2)),
        "uh": uh[:k].mean() - uh[k],
        "zipf": np.polyfit(np.log((k + 1) / np.arange(1, k + 1)), np.log(x[:k]), 1)[0],
        "pickands": np.log2((x[k - 1] - x[2 * k - 1]) / (x[2 * k - 1] - x[4 * k - 1])),
    }
    ours = {method: evt.fit_tail(x, method, k=k).gamma for method in classical}
    assert ours == pytest.approx(classical, rel=1e-9, abs=1e-12)


def test_weighted_moments_and_percentiles_follow_laidi():
    x = np.sort(stats.genpareto(0.2, scale=3).rvs(40, random_state=1))
    m0, m1 = x.mean(), np.mean(x * (40 - np.arange(1, 41) + 1) / 41)
    fit = evt.fit_tail(x, "gpd_pwm", threshold=0)
    assert [fit.gamma, fit.scale] == close(
        [(4 * m1 - m0) / (2 * m1 - m0), 2 * m0 * m1 / (m0 - 2 * m1)]
    )
    median, quartile = x[19], x[29]
    gamma = np.log2((quartile - median) / median)
    fit = evt.fit_tail(x, "gpd_percentile", threshold=0)
    assert [fit.gamma, fit.scale] == close([gamma, gamma * median**2 / (quartile - 2 * median)])


@pytest.mark.parametrize("method", METHODS)
def test_standard_errors_match_the_spread_of_estimates(method):
    gamma = 0.1 if METHODS[method].complete_only else 0.5
    censoring = None if METHODS[method].complete_only else 4
    samples = (censored_pareto(1700, gamma, censoring, seed) for seed in range(200))
    rows = np.array([evt.tail_path(sample, method, k=[400]).iloc[0, 1:3] for sample in samples])
    ratio = np.nanmean(rows[:, 1]) / np.nanstd(rows[:, 0])
    # Clipping the extended Pareto correction lowers its variance on exact Pareto data.
    assert 0.8 < ratio < (1.6 if method == "epd" else 1.2)


@pytest.mark.parametrize("method", ["moment", "uh", "gpd", "pickands"])
def test_a_short_tail_extrapolates_towards_its_end_point(method):
    law = stats.genpareto(-0.3, loc=10)
    fit = evt.fit_tail(law.isf((np.arange(20_000) + 0.5) / 20_000), method, k=1000)
    assert fit.gamma == pytest.approx(-0.3, abs=0.03)
    assert fit.isf(1e-6) == close(law.isf(1e-6), 0.005)
    assert (fit.sf(20), fit.return_period(20)) == (0, np.inf)


@pytest.mark.parametrize("method", CENSORED_METHODS)
def test_sf_inverts_isf_and_their_intervals_agree(method):
    fit = evt.fit_tail(censored_pareto(2000), method, k=300)
    assert fit.sf(fit.isf([1e-2, 1e-4])) == close([1e-2, 1e-4])
    low, high = fit.isf_interval(1e-3)
    assert [fit.sf_interval(low).low, fit.sf_interval(high).high] == close([1e-3, 1e-3], 1e-4)
    assert fit.return_period_interval(high).low == close(1000, 1e-4)


def test_below_the_threshold_the_data_speak():
    sample = censored_pareto(500)
    fit, curve = evt.fit_tail(sample, k=50), evt.kaplan_meier(sample)
    assert (fit.isf(0.5), fit.sf(1.2)) == (curve.isf(0.5), curve.sf(1.2))
    assert fit.sf_interval(1.2) == curve.sf_interval(1.2)
    intervals = [
        evt.fit_tail(censored_pareto(500, seed=s), k=50).isf_interval(0.5) for s in range(400)
    ]
    assert 0.92 < np.mean([low < 2**0.5 < high for low, high in intervals]) < 0.98


def test_zeros_and_negative_values_stay_in_n():
    positive = censored_pareto(100, censoring=None).values
    fit = evt.fit_tail(np.r_[positive, 0, -np.ones(99)], k=20)
    assert fit.sf(fit.threshold) == close(0.1)
    assert evt.tail_path(np.r_[positive, 0, -1, -2]).gamma.loc[100:].isna().all()


def test_a_threshold_is_used_as_given():
    fit = evt.fit_tail(evt.Sample([1, 2, 4, 8, 16], event=[1, 1, 1, 0, 1]), threshold=3)
    assert (fit.k, fit.threshold) == (3, 3)
    assert fit.gamma == close(np.log(4 * 8 * 16 / 27) / 2)


@pytest.mark.parametrize(
    ("sample", "options", "cause"),
    [
        (evt.Sample([1, 2, 3], event=[0, 0, 0]), {}, "all values are censored"),
        ([2] * 9, {}, "constant"),
        ([1, 2, np.nan], {}, "NaN"),
        ([1, 2, 3], {"k": 3}, "k must be a whole number from 1 to 2"),
        ([1, 2, 3], {"k": 1.5}, "k must"),
        ([1, 2, 3], {"k": "best"}, "auto, double_bootstrap"),
        ([-1, 0, 2, 3], {"k": 2}, "threshold must be positive"),
        ([1, 2, 3], {"threshold": 0}, "threshold must be positive"),
        ([-3, -2, -1], {}, "positive threshold"),
        ([1, 2, 3], {"threshold": 3}, "too few"),
        ([1, 2, 3], {"k": 1, "threshold": 2}, "not both"),
        ([1, 2, 3], {"method": "Hill"}, "method must be one of hill"),
        (evt.Sample([1, 2, 3, 4], event=[1, 1, 0, 0]), {"k": 2}, "all censored"),
        ([1, 5, 5, 5], {"k": 2}, "tied"),
        ([1, 2, 3, 4, 5, 5], {"k": 3, "method": "uh"}, "two largest values are tied"),
        (censored_pareto(99), {"k": 50, "method": "gpd_pwm"}, "complete data"),
    ],
)
def test_bad_input_names_its_cause(sample, options, cause):
    with pytest.raises((evt.InputError, evt.FitError), match=cause):
        evt.fit_tail(sample, **options)


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=25)
@given(
    rows=st.lists(
        st.tuples(st.integers(-2, 9) | st.floats(0.1, 1e3), st.sampled_from([1, 1, 1, 0])),
        min_size=1,
        max_size=40,
    )
)
def test_awkward_samples_give_a_usable_fit_or_our_error(method, rows):
    values, event = zip(*rows, strict=True)
    try:
        fit = evt.fit_tail(evt.Sample(values, event=event), method)
    except (evt.InputError, evt.FitError):
        return
    low, high = fit.confidence_interval()
    assert not (low > fit.gamma or high < fit.gamma)
    assert np.isfinite([fit.gamma, fit.scale]).all()
    assert fit.isf(0.001) >= fit.isf(0.9)


@pytest.mark.parametrize("method", ["moment", "uh"])
@pytest.mark.parametrize(("top", "simpler"), [(2.4, False), (2.8, True)])
def test_the_scale_is_the_simpler_one_where_the_radicand_nears_zero(method, top, simpler):
    logs = np.r_[top, np.linspace(0.6, 0.02, 19)]
    fit = evt.fit_tail(3 * np.exp(np.r_[logs, 0, -1]), method, k=20)
    first, second = logs.mean(), np.mean(logs**2)
    assert (second / first**2 > 2.5, fit.gamma > 0) == (simpler, True)
    assert fit.scale == close(3 * (first if simpler else np.sqrt(3 * first**2 - second)))


def test_a_costly_path_takes_steps_of_two_percent_from_5000_on():
    ks = _path_ks(METHODS["gpd"], 50_000, None)
    assert (ks[:5000].tolist(), ks[-1]) == (list(range(1, 5001)), 50_000)
    assert np.diff(np.log(ks[4999:])) == pytest.approx(0.02, abs=5e-4)
