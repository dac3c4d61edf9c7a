import numpy as np
import pytest
from scipy import stats

import evtport as evt
from evtport import risk
from evtport.inference.fit import model_of, sample_of
from evtport.inference.model import evaluate
from evtport.inference.resampling import resampled_exceedances, resampler
from evtport.samples.sample import descending
from evtport.tail.threshold import ThresholdModel
from tests.reference import censored_pareto, close, greenwood, ignore_warnings

pytestmark = ignore_warnings


@pytest.mark.slow
@pytest.mark.parametrize("censoring", [None, 1.5, 0.3])
@pytest.mark.parametrize("options", [{"k": 150}, {"threshold": 3}])
def test_resamples_of_the_top_alone_give_the_law_of_whole_resamples(censoring, options):
    sample = censored_pareto(5000, censoring=censoring)
    if "threshold" in options:
        options = {"threshold": np.sort(sample.values)[-150] * 1.001}
    fit = evt.fit_tail(sample, **options)
    statistics = [lambda each: each.sf(fit.threshold * 1.02), lambda each: each.isf(0.02)]
    model, rng = model_of(fit), np.random.default_rng(0)
    quick = evaluate(statistics, model.refitter(0.02), [rng] * 700)
    whole = evaluate(statistics, model.refit, [rng] * 700)
    assert len(descending(sample_of(model.refitter(0.02)(rng)))) < 700
    for ours, theirs in zip(quick, whole, strict=True):
        assert stats.ks_2samp(ours, theirs, method="asymp").pvalue > 0.001
        assert ours.std() == close(theirs.std(), 0.15)


def test_a_level_below_the_threshold_moves_the_anchor_and_one_in_the_body_needs_all_rows():
    sample = censored_pareto(20_000)
    fit, rng = evt.fit_tail(sample, k=50), np.random.default_rng(0)
    part = resampler(sample, evt.kaplan_meier(sample), 51, 0.1)(rng)
    assert (part.n, 0.15 < part.probability < 0.3) == (20_000, True)
    assert resampler(sample, evt.kaplan_meier(sample), 51, 0.5)(rng).values.size == 20_000
    ours = risk.interval(risk.value_at_risk, fit, level=0.9, n_resamples=400)
    theirs = evt.kaplan_meier(sample).isf_interval(0.1)
    assert np.abs(np.subtract(ours, theirs)).max() < 0.15 * np.ptp(theirs)


@pytest.mark.parametrize("censoring", [None, 0.4])
def test_the_anchors_mass_has_greenwoods_variance_and_covaries_as_much_with_the_count(censoring):
    sample, rng = censored_pareto(4000, censoring=censoring), np.random.default_rng(0)
    draw = resampler(sample, evt.kaplan_meier(sample), 400, 0)
    parts = [draw(rng) for _ in range(3000)]
    logs = np.log([(part.probability, part.values.size) for part in parts])
    mass, error = greenwood(sample, np.sort(sample.values)[-1001])
    assert np.exp(logs.mean(axis=0)) == close([mass, 1000], 0.003)
    assert np.cov(logs.T)[0] == close([error**2] * 2, 0.1)


@pytest.mark.parametrize(
    ("measure", "options", "few"),
    [
        (risk.cte, {"level": 0.999}, True),
        (risk.stop_loss, {"retention": 30}, True),
        (risk.distortion, {"function": "tvar", "alpha": 0.001}, True),
        (risk.distortion, {"function": "gini", "alpha": 0.001}, False),
        (lambda fit, level: risk.cte(fit, level / 2), {"level": 0.999}, False),
    ],
)
def test_a_risk_interval_draws_few_rows_where_it_can(measure, options, few, monkeypatch):
    fit, sizes = evt.fit_tail(censored_pareto(20_000), k=100), []
    refit = ThresholdModel.fit_to
    monkeypatch.setattr(
        ThresholdModel, "fit_to", lambda model, x: sizes.append(x.values.size) or refit(model, x)
    )
    risk.interval(measure, fit, n_resamples=5, **options)
    assert (max(sizes) < 600) == few


def test_the_value_below_a_fixed_threshold_is_that_of_whole_resamples():
    values, rng = np.arange(1.0, 31), np.random.default_rng(0)
    blocks = resampled_exceedances(descending(evt.Sample(values)), 10, 20.5, 4000, rng)
    below = np.concatenate([block.values[:, above + 1] for _, above, block in blocks])
    # No draw of the 30 falls on one of the `skipped` values just under the threshold.
    for skipped in range(3):
        assert np.mean(below <= 20 - skipped) == pytest.approx((1 - skipped / 30) ** 30, abs=0.02)
