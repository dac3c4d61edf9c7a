import numpy as np
import pytest
from scipy import stats

import evtport as evt
from evtport import studies
from evtport.inference.resampling import resampled_tops
from evtport.samples.sample import descending
from evtport.samples.top import Top
from evtport.tail.index.drift import DriftScan, lacks_events
from tests.reference import DATA, censored_pareto, close, ignore_warnings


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
    drift = DriftScan(top).at(70_000)
    j = np.arange(1, drift.k + 1)
    exposure, event = j * np.log(top.values[j - 1] / top.values[j]), top.event[j - 1]
    position = np.sqrt(j) - np.average(np.sqrt(j), weights=exposure)
    information = event.sum() * np.average(position**2, weights=exposure)
    assert drift.score == close(-(position @ event) / np.sqrt(information), 1e-8)
    assert drift.gamma == close(exposure.sum() / event.sum())


@ignore_warnings
def test_a_policy_cap_is_not_mistaken_for_a_trend():
    values = studies.pareto(0.5).rvs(5000, random_state=0)
    fit = evt.fit_tail(evt.Sample(np.minimum(values, 4), censored=values > 4))
    assert fit.k > 2000
    assert fit.gamma == pytest.approx(0.5, abs=0.03)


@ignore_warnings
def test_the_double_bootstrap_is_seeded_and_lands_near_the_best_k():
    samples = [studies.burr(0.5, -1).rvs(3000, random_state=seed) for seed in range(15)]
    ks = [evt.fit_tail(values, k="double_bootstrap", rng=1).k for values in samples]
    best = (2 * 3000**2) ** (1 / 3)  # minimises γ²/k + (γk / 2n)²
    assert best / 2 < np.median(ks) < 2 * best
    assert max(ks) < 3000 / 2
    assert evt.fit_tail(samples[0], k="double_bootstrap", rng=1).k == ks[0]


@ignore_warnings
@pytest.mark.parametrize("method", ["moment", "uh", "gpd", "one_step", "pickands"])
@pytest.mark.parametrize(("law", "gamma"), [(studies.frechet(0.5), 0.5), (stats.expon(), 0)])
def test_other_methods_choose_a_sensible_k(method, law, gamma):
    errors = [evt.fit_tail(law.rvs(2000, random_state=s), method).gamma - gamma for s in range(9)]
    assert np.median(np.abs(errors)) < 0.15


def lomax(n, seed, limit_share=0.0):
    """γ = 0.5, with that share of the law above one policy limit."""
    values = np.random.default_rng(seed).random(n) ** -0.5 - 1
    limit = limit_share**-0.5 - 1 if limit_share else np.inf
    return evt.Sample(np.minimum(values, limit), censored=values > limit)


@ignore_warnings
@pytest.mark.parametrize("share", [0.02, 0.2, 0.3, 0.6])
def test_under_one_limit_k_holds_many_events_and_the_interval_holds_the_estimate(share):
    for seed in range(25):
        fit = evt.fit_tail(lomax(3000, seed, share))
        low, high = fit.confidence_interval()
        assert fit.k * fit.event_share >= 15
        assert low < 0.98 * fit.gamma < 1.02 * fit.gamma < high


@ignore_warnings
@pytest.mark.parametrize("name", ["one_limit", "one_limit_crash"])
def test_the_policy_limit_files(name):
    sample = evt.read_sample(DATA / "fits" / f"{name}.csv")  # Lomax, γ = 0.5; SciPy gave the fits
    hill, gpd = evt.fit_tail(sample), evt.fit_tail(sample, "gpd")
    assert min(fit.k * fit.event_share for fit in (hill, gpd)) > 100
    assert hill.confidence_interval().low < 0.5 < hill.confidence_interval().high
    assert "does not look heavy" not in " ".join(hill.warnings)
    whole = evt.fit_tail(sample, "gpd", threshold=0).gamma
    assert whole == pytest.approx({"one_limit": 0.467, "one_limit_crash": 0.548}[name], abs=1e-3)
    low, high = evt.fit_tail(sample, "adaptive").isf_interval(0.001)
    assert low < 3_062_278 < high


@ignore_warnings
@pytest.mark.parametrize("seed", range(3))
def test_the_stability_rule_is_lepskis_by_a_plain_loop(seed):
    values = studies.burr(0.5, -0.5).rvs(1500, random_state=seed)
    path = evt.tail_path(values, "moment", k=np.unique(np.geomspace(20, 1499, 30).round()))
    errors = {
        k: max(path.standard_error[j] * np.sqrt(j / k) for j in path.index if j >= k)
        for k in path.index
    }
    agreeing = [
        k
        for k in path.index
        if all(abs(path.gamma[k] - path.gamma[j]) <= 2.75 * errors[j] for j in path.index if j < k)
    ]
    expected = min(path.index, key=lambda k: abs(np.log(4 * k / max(agreeing))))
    assert evt.fit_tail(values, "moment").k == expected


@ignore_warnings
@pytest.mark.parametrize(("rho", "seed"), [(-0.5, 0), (-1, 1), (-2, 2), (None, 3), (None, 4)])
def test_the_trend_rule_by_a_plain_loop(rho, seed):
    law = studies.burr(0.5, rho) if rho else studies.pareto(0.5)
    x = np.sort(law.rvs(1000, random_state=seed))[::-1]
    grid = [k for k in np.unique(np.geomspace(1, 999, 300).round().astype(int)) if k >= 5]

    def score(k):
        j = np.arange(1, k + 1)
        exposure = j * np.log(x[:k] / x[1 : k + 1])
        position = np.sqrt(j) - np.average(np.sqrt(j), weights=exposure)
        return abs(position.sum()) / np.sqrt(k * np.average(position**2, weights=exposure))

    calm, tolerable = (max(k for k in grid if score(k) < cutoff) for cutoff in (2, 3.5))
    target = 0.3 * int(max(calm, 0.6 * tolerable))
    if tolerable > 900:
        target = tolerable * np.interp(score(tolerable), [1.5, 3.5], [0.9, 0.25])
    assert evt.fit_tail(x).k == min(grid, key=lambda k: abs(k - target))


@ignore_warnings
@pytest.mark.parametrize(("seed", "n"), [(0, 600), (1, 600), (2, 600), (3, 61), (4, 83), (5, 200)])
def test_the_double_bootstrap_follows_gomes_and_oliveira(seed, n):
    values = studies.burr(0.5, -1 - 9 * (n < 600)).rvs(n, random_state=seed)
    top, rng, best = descending(evt.Sample(values)), np.random.default_rng(5), []
    sizes = int(n**0.955), int(n**0.955) ** 2 // n
    for size in sizes:
        logs = np.log(np.vstack([x.values for x in resampled_tops(top, size, size, 200, rng)]))
        halves = np.unique(np.geomspace(5, (size - 1) // 2, 200).round().astype(int))

        def hill(k, logs=logs):
            return logs[:, :k].mean(axis=1) - logs[:, k]

        best.append(2 * min(halves, key=lambda k: np.sum((hill(k) - hill(2 * k)) ** 2)))
    rho = np.log(best[0]) / (2 * np.log(best[0] / sizes[0]))
    growth = np.clip(best[0] / best[1], 1, n / sizes[0])
    expected = (1 - 2**rho) ** (2 / (1 - 2 * rho)) * best[0] * growth
    assert evt.fit_tail(values, k="double_bootstrap", rng=5).k == max(round(expected), 5)


def test_k_lacks_events_when_its_share_holds_under_two_thirds_of_theirs_less_three():
    def lacks(held):
        event = (np.arange(400) < held) | (np.arange(400) >= 280 + held)  # 120 events in all
        return lacks_events(Top(np.arange(400.0, 0, -1), event), 400, 0.25)

    assert [lacks(16), lacks(17)] == [True, False]


@ignore_warnings
@pytest.mark.parametrize("seed", range(4))
def test_under_a_limit_the_stability_rule_takes_four_times_the_variance(seed):
    sample = lomax(2000, seed, 0.3)
    grid = np.unique(np.geomspace(20, 1999, 30).round().astype(int))
    path = evt.tail_path(sample, "gpd", k=grid[grid > sample.n_censored]).dropna(subset="gamma")
    scaled = path.standard_error * np.sqrt(path.index)
    errors = {k: scaled.loc[k:].max() / np.sqrt(k) for k in path.index}
    last = max(
        k
        for k in path.index
        if all(abs(path.gamma[k] - path.gamma[j]) <= 2.75 * errors[j] for j in path.index if j < k)
    )
    expected = min(
        path.index[path.index <= last], key=lambda k: abs(np.log(errors[k] / 2 / errors[last]))
    )
    assert evt.fit_tail(sample, "gpd").k == expected


@ignore_warnings
def test_on_rounded_data_k_moves_within_its_tie_to_the_unrounded_estimate():
    sample = rounded(censored_pareto(3000, censoring=None))
    top, fit = descending(sample), evt.fit_tail(sample)
    drift = DriftScan(top).plain
    tie = np.flatnonzero(top.values == top.values[drift.k])
    assert fit.k == (evt.tail_path(sample, k=tie).gamma - drift.gamma).abs().idxmin()
