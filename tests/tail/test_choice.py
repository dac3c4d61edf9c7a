import numpy as np
import pytest
from scipy import stats

import evtport as evt
from evtport import studies
from evtport.samples.sample import descending
from evtport.tail.trend import Trend
from tests.reference import censored_pareto, close, ignore_doubts


def rounded(sample):
    return evt.Sample(sample.values.round(1), event=sample.event)


@pytest.mark.parametrize(
    ("law", "censoring", "gamma", "prepare", "limits"),
    [
        (studies.pareto(0.35), studies.pareto(0.5), 0.35, lambda x: x, (1.8, 4.2)),
        (studies.burr(0.5, -0.5), studies.burr(1.5, -0.5), 0.5, lambda x: x, (1.5, 2.7)),
        (studies.burr(0.5, -2), studies.burr(1.5, -2), 0.5, lambda x: x, (1.5, 2.7)),
        (studies.frechet(0.5), studies.frechet(1.5), 0.5, rounded, (1.5, 2.7)),
    ],
)
@pytest.mark.slow
def test_the_default_fit_is_accurate_and_its_intervals_cover(
    law, censoring, gamma, prepare, limits
):
    def quantile(sample):
        fit = evt.fit_tail(prepare(sample))
        return fit.isf(1e-3), *fit.isf_interval(1e-3)

    estimators = {
        "fit": lambda sample: evt.fit_tail(prepare(sample)),
        "quantile": quantile,
        "path": lambda sample: evt.tail_path(prepare(sample)).gamma,
    }
    truth = {"fit": gamma, "path": gamma, "quantile": law.isf(1e-3)}
    table = studies.run_study(law, estimators, truth=truth, censoring=censoring, runs=300)
    table = table[table.n_failed == 0].set_index("estimator")
    best, fit = table.rmse["path"].min(), table.loc["fit"]
    assert fit.rmse / best <= limits[0]
    assert fit.median_half_width / (1.96 * best) <= limits[1]
    assert 0.92 <= fit.coverage <= 0.995
    assert 0.9 <= table.coverage["quantile"] <= 0.995


def test_the_score_is_that_of_the_drift_model_across_blocks():
    top = descending(censored_pareto(80_000))
    drift = Trend(top).at(70_000)
    j = np.arange(1, drift.k + 1)
    exposure, event = j * np.log(top.values[j - 1] / top.values[j]), top.event[j - 1]
    position = np.sqrt(j) - np.average(np.sqrt(j), weights=exposure)
    information = event.sum() * np.average(position**2, weights=exposure)
    assert drift.score == close(-(position @ event) / np.sqrt(information), 1e-8)
    assert drift.gamma == close(exposure.sum() / event.sum())


@ignore_doubts
def test_a_policy_cap_is_not_mistaken_for_a_trend():
    values = studies.pareto(0.5).rvs(5000, random_state=0)
    fit = evt.fit_tail(evt.Sample(np.minimum(values, 4), censored=values > 4))
    assert fit.k > 2000
    assert fit.gamma == pytest.approx(0.5, abs=0.03)


@ignore_doubts
def test_the_double_bootstrap_is_seeded_and_lands_near_the_best_k():
    samples = [studies.burr(0.5, -1).rvs(3000, random_state=seed) for seed in range(15)]
    ks = [evt.fit_tail(values, k="double_bootstrap", rng=1).k for values in samples]
    best = (2 * 3000**2) ** (1 / 3)  # minimises γ²/k + (γk / 2n)²
    assert best / 2 < np.median(ks) < 2 * best
    assert max(ks) < 3000 / 2
    assert evt.fit_tail(samples[0], k="double_bootstrap", rng=1).k == ks[0]


@ignore_doubts
@pytest.mark.parametrize("method", ["moment", "uh", "gpd", "one_step", "pickands"])
@pytest.mark.parametrize(("law", "gamma"), [(studies.frechet(0.5), 0.5), (stats.expon(), 0)])
def test_other_methods_choose_a_sensible_k(method, law, gamma):
    errors = [evt.fit_tail(law.rvs(2000, random_state=s), method).gamma - gamma for s in range(9)]
    assert np.median(np.abs(errors)) < 0.15


class TestDoubts:
    @staticmethod
    def doubts(*arguments, **options):
        with pytest.warns(evt.EvtportWarning) as caught:
            fit = evt.fit_tail(*arguments, **options)
        assert fit.warnings == tuple(str(each.message) for each in caught)
        assert caught[0].filename == __file__
        return " ".join(fit.warnings)

    def test_none_for_a_clean_heavy_tail(self):
        assert evt.fit_tail(censored_pareto(1000)).warnings == ()
        assert evt.fit_tail(evt.datasets.load("liability_losses")).warnings == ()

    @pytest.mark.parametrize("k", [None, 75, 175, 300])
    def test_the_aids_data(self, k):
        doubts = self.doubts(evt.datasets.load("aids_survival"), k=k)
        assert "does not look heavy" in doubts
        assert "more than half of the tail is censored" in doubts

    @pytest.mark.parametrize("law", [stats.norm(), stats.expon(), stats.uniform()])
    def test_a_light_tail(self, law):
        assert "does not look heavy" in self.doubts(law.rvs(1000, random_state=0))

    def test_few_events(self):
        assert "few events" in self.doubts(censored_pareto(1000), k=8)

    def test_ties(self):
        assert "ties dominate" in self.doubts(censored_pareto(1000).values.round(), k=100)

    def test_a_k_that_is_clearly_too_large(self):
        assert "clear trend" in self.doubts(studies.burr(0.5, -1).rvs(1000, random_state=0), k=800)

    def test_an_end_point_below_the_data(self):
        values = np.r_[np.linspace(1, 2, 300), 2.3]
        assert "below the largest value" in self.doubts(values, "moment", k=200)

    def test_far_extrapolation(self):
        fit = evt.fit_tail(censored_pareto(1000))
        for call in (lambda: fit.isf(1e-7), lambda: fit.sf(1e4)):
            with pytest.warns(evt.EvtportWarning, match="far beyond the data"):
                call()
