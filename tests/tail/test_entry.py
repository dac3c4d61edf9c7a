import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import evtport as evt
from evtport.inference.fit import model_of
from evtport.samples.sample import descending
from evtport.tail import diagnostics
from evtport.tail.index.drift import DriftScan
from evtport.tail.methods import METHODS
from tests.reference import close, hessian, ignore_warnings, with_deductibles

pytestmark = ignore_warnings
LAW = stats.genpareto(0.4)
SAMPLE = with_deductibles(600, LAW, [0.2, 1, 3, 6], limit=30)


def exposure_and_events(sample, threshold):
    above = sample.values > threshold
    return np.log(sample.values / np.maximum(sample.entry, threshold))[above].sum(), sample.event[
        above
    ].sum()


@pytest.mark.parametrize("cut", [{"k": 450}, {"k": 60}, {"threshold": 2}, {"threshold": 0.1}])
def test_hill_is_the_exposure_over_the_events(cut):
    fit = evt.fit_tail(SAMPLE, **cut)
    exposure, events = exposure_and_events(SAMPLE, fit.threshold)
    assert (fit.gamma, fit.standard_error) == (
        close(exposure / events),
        close(exposure / events**1.5),
    )
    assert fit.threshold >= 0.2
    assert fit.sf(2 * fit.threshold) == close(
        evt.kaplan_meier(SAMPLE).sf(fit.threshold) * 2 ** (-1 / fit.gamma)
    )


def test_the_path_agrees():
    for k, row in evt.tail_path(SAMPLE, k=[100, 300, 599]).iterrows():
        assert row.gamma == close(np.divide(*exposure_and_events(SAMPLE, row.threshold))), k


def log_likelihood(gamma, scale, threshold=2):
    law, above = stats.genpareto(gamma, threshold, scale), SAMPLE.values > threshold
    terms = np.where(SAMPLE.event, law.logpdf(SAMPLE.values), law.logsf(SAMPLE.values))
    return (terms - law.logsf(SAMPLE.entry))[above].sum()


def test_the_gpd_maximises_the_truncated_likelihood():
    fit = evt.fit_tail(SAMPLE, "gpd", threshold=2)
    best = optimize.minimize(
        lambda x: -log_likelihood(*x), [0.3, 2], method="Nelder-Mead", tol=1e-8
    )
    assert [fit.gamma, fit.scale] == close(best.x, 1e-6)
    errors = np.sqrt(np.linalg.inv(-hessian(lambda x: log_likelihood(*x), best.x)).diagonal())
    assert fit.standard_error == close(errors[0], 1e-4)
    ends = fit.scale * np.exp(np.array([-1.959964, 1.959964]) * errors[1] / fit.scale)
    assert fit.summary().loc["scale", ["low", "high"]].tolist() == close(ends, 1e-4)


def test_the_profile_deviance_is_that_of_the_truncated_likelihood():
    fit = evt.fit_tail(SAMPLE, "gpd", threshold=2)
    best = optimize.minimize_scalar(lambda scale: -log_likelihood(0.1, scale), bounds=(1, 5))
    expected = 2 * (log_likelihood(fit.gamma, fit.scale) + best.fun)
    assert model_of(fit).intervals.deviance(0.1) == close(expected, 1e-6)


def test_the_warning_about_heaviness_quotes_hills_estimate_and_the_score():
    sample = with_deductibles(600, stats.beta(1, 2), np.linspace(0, 0.99, 50))
    warnings = " ".join(evt.fit_tail(sample).warnings)
    k, hill, score = re.search(r"at k = (\d+) .* gives (\S+), .*score (\S+)\)", warnings).groups()
    top = descending(sample)[: int(k) + 1]
    values, entry, threshold = top.values[:-1], top.entry[:-1], top.values[-1]
    entries = (entry - threshold)[entry > threshold]
    assert entries.size
    assert hill == f"{np.divide(*exposure_and_events(sample, threshold)):.2f}"
    assert (
        score == f"{diagnostics.heaviness_score(values - threshold, np.ones(int(k)), entries):.1f}"
    )


def test_the_heaviness_score_with_entries_is_the_likelihoods():
    sample = with_deductibles(100_000, stats.expon(), [0, 1, 4])

    def height(point):
        law = stats.genpareto(point[0], scale=point[1])
        return law.logpdf(sample.values).sum() - law.logsf(sample.entry).sum()

    scale = np.mean(sample.values - sample.entry)
    slope = (height([1e-5, scale]) - height([-1e-5, scale])) / 2e-5
    variance = np.linalg.inv(-hessian(height, [0, scale], 1e-3))[0, 0]
    found = diagnostics.heaviness_score(sample.values, 1.0 * sample.event, sample.entry)
    assert found == close(slope * np.sqrt(variance), 0.03)


def test_entries_below_all_values_change_nothing():
    plain = evt.Sample(SAMPLE.values, event=SAMPLE.event)
    early = evt.Sample(SAMPLE.values, event=SAMPLE.event, entry=np.zeros(600))
    for method in ("hill", "gpd", "adaptive"):
        ours, theirs = (evt.fit_tail(each, method) for each in (early, plain))
        assert [ours.isf(1e-3), *ours.isf_interval(1e-3)] == close(
            [theirs.isf(1e-3), *theirs.isf_interval(1e-3)], 1e-6
        )


@pytest.mark.parametrize("method", ["hill", "gpd", "adaptive"])
def test_the_quantile_is_that_of_the_law_above_the_smallest_entry(method):
    law = stats.pareto(2)
    fit = evt.fit_tail(with_deductibles(20_000, law, [2, 5, 20, 50], limit=400), method)
    assert fit.isf(1e-4) == close(law.isf(1e-4 * law.sf(2)), 0.06)
    assert not [warning for warning in fit.warnings if "departs" in warning or "heavy" in warning]


def test_the_diagnostics_count_exposure_from_the_entry():
    sample = with_deductibles(3000, stats.pareto(2), [1, 10, 100])
    trend = DriftScan(descending(sample))
    drift = trend.at(2500)
    assert drift.gamma == close(np.divide(*exposure_and_events(sample, trend.values[drift.k])))
    assert diagnostics.departure(trend, 2500)[0] > 0.05
    light = with_deductibles(4000, stats.expon(), [0, 1, 4])
    assert abs(diagnostics.heaviness_score(light.values, 1.0 * light.event, light.entry)) < 2.5


@pytest.mark.parametrize("cut", [{"k": 450}, {"threshold": 2}])
def test_resamples_keep_their_entries(cut):
    fit = evt.fit_tail(SAMPLE, **cut)
    for result in (
        evt.bootstrap(fit, 400, rng=0),
        evt.bootstrap(fit, 400, rng=0, statistic=lambda x: x.gamma),
    ):
        assert abs(result.bias) < fit.standard_error / 3
        assert result.standard_error == close(fit.standard_error, 0.2)


def test_a_method_that_cannot_take_entries_refuses():
    complete = evt.Sample(SAMPLE.values, entry=SAMPLE.entry)
    calls = [lambda m=m: evt.fit_tail(complete, m) for m in METHODS.keys() - {"hill", "gpd"}]
    calls += [
        lambda f=f: f(complete) for f in (evt.fit_weibull_tail, evt.gpd_test, evt.fit_gumbel_ar)
    ]
    calls += [
        lambda: evt.fit_gev(complete, "pwm"),
        lambda: evt.risk.fit_hall(complete, 50),
        lambda: evt.fit_tail(complete, k="double_bootstrap"),
    ]
    for call in calls:
        with pytest.raises(evt.InputError, match="cannot take entry points"):
            call()


@given(
    st.lists(
        st.tuples(st.integers(0, 9), st.floats(0.01, 50), st.booleans()), min_size=8, max_size=40
    )
)
@pytest.mark.slow
def test_awkward_entries_give_a_usable_fit_or_our_error(rows):
    entry, gain, event = np.transpose(rows)
    sample = evt.Sample(entry + gain, event=event, entry=entry)
    for method in ("hill", "gpd", "adaptive"):
        with suppress(evt.InputError, evt.FitError):
            low, high = evt.fit_tail(sample, method).isf_interval(0.001)
            assert low <= high
