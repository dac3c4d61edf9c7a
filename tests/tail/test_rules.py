"""The small rules of the threshold methods, each where it decides a result."""

import numpy as np
import pytest
from scipy import stats

import evtport as evt
from evtport import risk
from evtport.inference.fit import model_of
from evtport.inference.resampling import resampled_tops
from evtport.samples.sample import descending
from evtport.samples.top import Top
from evtport.tail import diagnostics
from evtport.tail.excesses.estimators import newton_step
from evtport.tail.excesses.gpd import Excesses, GpdParameters
from evtport.tail.index.drift import Drift, DriftScan, _share_of
from evtport.tail.index.ties import spread_ties
from evtport.tail.methods import METHODS
from tests.reference import censored_pareto, close, ideal_sample, ignore_warnings, notices

pytestmark = ignore_warnings
VALUES = np.sort(censored_pareto(400, censoring=None).values)[::-1]


@pytest.mark.parametrize("method", METHODS)
def test_the_tail_starts_at_its_threshold_with_the_share_above_it(method):
    above = 4 * 50 - 1 if method == "pickands" else 50
    fit = evt.fit_tail(VALUES, method, k=50)
    assert fit.threshold == evt.tail_path(VALUES, method, k=[50]).threshold[50] == VALUES[above]
    assert fit.isf(above / 400) == close(VALUES[above])
    assert fit.isf_interval(above / 400) != evt.kaplan_meier(VALUES).isf_interval(above / 400)


@pytest.mark.parametrize("p", [0.05, 0.0725, 0.1])
def test_quick_quantile_replicates_are_the_fits_to_the_same_resamples(p):
    values = np.ceil(VALUES * 4)
    fit = evt.fit_tail(values, k=40)
    blocks = resampled_tops(descending(evt.Sample(values)), 400, 41, 30, np.random.default_rng(0))
    rows = np.vstack([block.values for block in blocks])
    expected = [evt.fit_tail(np.r_[row, np.ones(359)], k=40).isf(p) for row in rows]
    assert evt.bootstrap(fit, 30, rng=0, exceedance=p).distribution == close(expected)


def test_uh_at_a_threshold_reads_one_value_below_it():
    threshold = VALUES[49:51].mean()
    moved = np.r_[VALUES[:50], threshold, VALUES[50:]]
    fit = evt.fit_tail(VALUES, "uh", threshold=threshold)
    assert fit.gamma == close(evt.fit_tail(moved, "uh", k=50).gamma)


def test_km_has_no_estimate_without_an_event_above_the_threshold():
    sample = evt.Sample(VALUES, censored=np.arange(400) < 30)
    assert evt.tail_path(sample, "km", k=range(1, 33)).gamma.notna().tolist()[:30] == [False] * 30


@pytest.mark.parametrize("method", ["hill", "moment", "gpd"])
def test_the_automatic_k_does_not_depend_on_the_unit(method):
    assert evt.fit_tail(VALUES / 3, method).k == evt.fit_tail(VALUES, method).k


def test_the_double_bootstrap_needs_50_positive_values():
    assert evt.fit_tail(VALUES[:50] / 9, k="double_bootstrap").k < 50
    with pytest.raises(evt.FitError, match="has 49"):
        evt.fit_tail(np.r_[VALUES[:49], 0, -0.5], k="double_bootstrap")


def test_the_stability_rule_cuts_between_distinct_values():
    values = np.ceil(VALUES * 8)
    k = evt.fit_tail(values, "gpd").k
    assert values[k - 1] > values[k]


def test_three_distinct_values_are_enough_to_choose_k():
    assert evt.fit_tail([1, 2, 8]).k == 2


def test_under_a_limit_the_trend_rules_share_is_one_of_events():
    top = Top(VALUES, np.arange(400) >= 200)
    assert _share_of(top, 300, 0.25) == 200 + 25


def test_the_drift_changes_gamma_by_at_most_ten_in_its_logarithm():
    drift = Drift(k=100, events=4, gamma=0.5, centre=0.9, spread=0.01, score=2)
    assert drift.index_at(np.array([0, 2]))[0] == close(0.5 * np.exp([-10, 10]))


def test_a_tie_just_below_the_maximum_spreads_towards_the_nearer_neighbour():
    values, _ = spread_ties(Top(np.array([10.0, 9, 9, 1]), np.ones(4, dtype=bool)))
    line = np.interp(np.log([2, 3]), np.log([1.5, 3.5]), np.log([9.5, 8.5]))
    assert values[1:3] == close(np.exp(line))


def test_a_departure_is_judged_down_to_the_smallest_value():
    exposure = np.arange(1, 20) * np.log(VALUES[:19] / VALUES[1:20])
    found = diagnostics.departure(DriftScan(descending(evt.Sample(VALUES[:20]))), 500)
    assert list(found[1:]) == close([5, exposure[:5].mean() / exposure[5:].mean()])


@pytest.mark.parametrize("ratio", [49.5, 50.5])
def test_an_interval_says_next_to_nothing_from_a_ratio_of_fifty(monkeypatch, ratio):
    kind = type(model_of(evt.fit_tail(VALUES)))
    monkeypatch.setattr(kind, "index_interval", lambda *_: (0.1, 0.1 * ratio))
    assert ("next to nothing" in notices(evt.fit_tail, VALUES)) == (ratio > 50)


def test_a_tail_that_ends_too_soon_names_the_largest_value():
    values = np.r_[np.linspace(1, 2, 300), 2.3]
    assert "largest value (2.3)" in notices(evt.fit_tail, values, "moment", k=200)


def test_the_scoring_step_serves_a_bounded_tail():
    excess = ideal_sample(stats.genpareto(-0.2), 500)
    assert evt.gpd_test(excess, start="moments").gamma == pytest.approx(-0.2, abs=0.01)


@pytest.mark.parametrize(("gamma", "warns"), [(0.23, False), (0.28, True)])
def test_the_moment_start_is_warned_of_from_one_quarter(gamma, warns):
    excess = ideal_sample(stats.genpareto(gamma), 2000)
    assert bool(notices(evt.gpd_test, excess, start="moments")) == warns


@pytest.mark.parametrize(
    ("start", "cause"),
    [((0.5, -0.5), "do not exist"), ((-0.5, 1), "beyond the end"), ((3, 30), "not concave")],
)
def test_one_step_names_why_it_cannot_be_taken(start, cause):
    excess = ideal_sample(stats.expon(), 100)
    with pytest.raises(evt.FitError, match=cause):
        newton_step(Excesses(excess, np.ones(100, dtype=bool)), GpdParameters(*start))


def test_a_fractional_moment_needs_a_tail_above_zero():
    assert risk.tail_moment([-1, 0.1, 0.25, 0.25], 0.5, order=0.5) == close(0.5)
    with pytest.raises(evt.InputError):
        risk.tail_moment([-0.5, -0.5, -0.5, 1], 0.5, order=0.5)


@pytest.mark.parametrize("slope", [0.1, 0.3, 0.4])
def test_the_share_of_a_pareto_sample_slides_with_its_drift_score(slope):
    ranks = np.arange(1, 1000)
    exposure = 0.5 * np.exp(slope * np.sqrt(ranks / 1000))
    values = np.exp(np.r_[(exposure / ranks)[::-1].cumsum()[::-1], 0])
    roots, weights = np.sqrt(ranks), exposure / exposure.sum()
    centre = weights @ roots
    score = (centre - roots.mean()) * np.sqrt(999 / (weights @ (roots - centre) ** 2))
    share = 0.9 - 0.65 * np.clip((score - 1.5) / 2, 0, 1)
    assert evt.fit_tail(values).k == close(1000 * share, 0.02)  # k lies on a grid


@pytest.mark.parametrize(("k", "tops"), [(39, [5, 10]), (40, [5, 10, 20])])
def test_a_top_is_compared_with_at_least_as_many_other_events(k, tops):
    assert diagnostics._nested_tops(np.ones(k))[0].tolist() == tops
