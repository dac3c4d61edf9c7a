import numpy as np
import pytest
from scipy import stats

import evtport as evt
from evtport import studies
from evtport._errors import collected_warnings
from evtport.samples.sample import descending
from evtport.tail import diagnostics
from evtport.tail.diagnostics import departure, heaviness_score
from evtport.tail.index.drift import DriftScan
from tests.reference import DATA, censored_pareto, close, hessian


def warnings(*arguments, **options):
    with collected_warnings() as raised:
        fit = evt.fit_tail(*arguments, **options)
    assert fit.warnings == tuple(raised)
    assert all("; " in warning for warning in raised), "each doubt ends with a next step"
    return " ".join(raised)


def rate(words, draw, count=100, **options):
    return np.mean(
        [words in warnings(draw(np.random.default_rng(s)), **options) for s in range(count)]
    )


def capped(values, limit):
    return evt.Sample(np.minimum(values, limit), censored=values > limit)


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(evt.EvtportWarning, match="few events") as caught:
        evt.fit_tail(censored_pareto(1000), k=8)
    assert caught[0].filename == __file__


def test_none_for_a_clean_heavy_tail():
    assert warnings(censored_pareto(1000)) == ""
    assert warnings(evt.datasets.load("liability_losses")) == ""


@pytest.mark.parametrize(
    ("draw", "low", "high"),
    [
        (lambda rng: capped(rng.random(3000) ** -0.5, 7), 0, 0.02),
        (lambda rng: capped(rng.random(3000) ** -0.5, 2), 0, 0.1),
        (lambda rng: rng.random(1000) ** -0.03, 0, 0.1),
        (lambda rng: rng.standard_t(3, 1000), 0, 0.1),
        (lambda rng: rng.standard_t(3, 200), 0, 0.1),
        (lambda rng: rng.exponential(size=1000), 0.6, 0.9),
        (lambda rng: capped(rng.normal(10, size=1000), 12), 0.9, 1),
        (lambda rng: rng.random(1000), 0.95, 1),
    ],
)
def test_heaviness_tells_heavy_tails_from_light_ones(draw, low, high):
    assert low <= rate("does not look heavy", draw) <= high


@pytest.mark.parametrize(
    ("n", "censoring", "cutoff"),
    [(100, None, -2), (600, None, -0.75), (2000, None, 0.5), (2000, 1.5, -2)],
)
def test_the_cutoff_for_heaviness_is_the_manuals(monkeypatch, n, censoring, cutoff):
    for gap in (-0.001, 0.001):
        monkeypatch.setattr(diagnostics, "heaviness_score", lambda *_, gap=gap: cutoff + gap)
        assert ("look heavy" in warnings(censored_pareto(n, censoring=censoring))) == (gap < 0)


@pytest.mark.parametrize(
    ("law", "low", "high"), [(stats.weibull_min(1.3), 0.6, 1), (stats.pareto(2), 0, 0.08)]
)
def test_a_small_sample_without_evidence_of_a_heavy_tail_says_so(law, low, high):
    def draw(rng):
        times, ends = law.rvs(230, random_state=rng), law.isf(rng.random(230) ** 2.5)
        return evt.Sample(np.minimum(times, ends), event=times <= ends)

    assert low <= rate("assumes gamma > 0", draw) <= high


def test_the_heaviness_score_is_the_likelihoods():
    x, limit = np.random.default_rng(0).exponential(3, size=(2, 200_000))
    excess, event = np.minimum(x, limit), x <= limit

    def height(point):
        law = stats.genpareto(point[0], scale=point[1])
        return law.logpdf(excess[event]).sum() + law.logsf(excess[~event]).sum()

    scale = excess.sum() / event.sum()
    slope = (height([1e-5, scale]) - height([-1e-5, scale])) / 2e-5
    variance = np.linalg.inv(-hessian(height, [0, scale], 1e-3))[0, 0]
    assert heaviness_score(excess, 1.0 * event) == close(slope * np.sqrt(variance), 0.03)


@pytest.mark.parametrize(
    ("draw", "low", "high"),
    [
        (lambda rng: censored_pareto(2000, seed=rng), 0.005, 0.07),
        (lambda rng: (0.002 + 0.998 * rng.random(10_000)) ** -0.7, 0.95, 1),
        (
            lambda rng: rng.random(10_000) ** np.where(rng.random(10_000) < 0.05, -2 / 3, -1 / 3),
            0.5,
            0.9,
        ),
    ],
)
def test_a_top_that_departs_from_the_fit(draw, low, high):
    assert low <= rate("departs from the fit", draw) <= high


def test_the_departure_test_is_the_ratio_of_two_mean_exposures():
    x = np.sort(studies.pareto(0.5).rvs(300, random_state=0))[::-1]
    x[:10] *= (x[:10] / x[10]) ** 3
    exposure = np.arange(1, 101) * np.log(x[:100] / x[1:101])
    ratios = {m: exposure[:m].mean() / exposure[m:].mean() for m in (5, 10, 20, 40)}
    pvalues = {m: 8 * stats.f.sf(ratio, 2 * m, 2 * (100 - m)) for m, ratio in ratios.items()}
    worst = min(pvalues, key=pvalues.get)
    found = departure(DriftScan(descending(evt.Sample(x))), 100)
    assert list(found) == close([pvalues[worst], worst, ratios[worst]], 1e-6)
    assert "probably too low" in warnings(x, k=100)


@pytest.mark.parametrize("method", ["km", "leurgans", "epd", "zipf", "moment", "pickands"])
def test_a_method_whose_theory_fails_under_a_limit_says_so(method):
    values = studies.pareto(0.5).rvs(3000, random_state=0)
    assert "censored at a limit (7)" in warnings(capped(values, 7), method, k=300)
    assert "at a limit" not in warnings(censored_pareto(3000), method, k=300)


def test_a_limit_is_named_when_it_leaves_no_estimate_and_spared_where_the_theory_holds():
    sample = capped(studies.pareto(0.5).rvs(3000, random_state=0), 7)
    with pytest.raises(evt.FitError, match="censored at a limit"):
        evt.fit_tail(sample, "uh")
    assert warnings(sample) == warnings(sample, "gpd") == warnings(sample, "adaptive") == ""


@pytest.mark.parametrize("method", ["hill", "gpd", "adaptive"])
def test_a_pile_at_the_maximum_without_a_flag(method):
    values = evt.read_sample(DATA / "fits" / "one_limit_no_flag.csv").values
    assert "29 values equal the maximum, 900000" in warnings(values, method)
    assert "maximum" not in warnings(evt.Sample(values, censored=values == 900_000), method)


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.exponential(3, 2000).round(),
        lambda rng: rng.integers(1, 40, 2000),
        lambda rng: rng.beta(2, 2, 5000).round(2),
    ],
)
def test_rounding_is_not_taken_for_a_pile(draw):
    assert rate("equal the maximum", draw, count=40, k=200) <= 0.05


@pytest.mark.slow
def test_an_automatic_gpd_fit_that_fails_its_own_test():
    rain = evt.datasets.load("rain")
    assert "fail the test of the generalised Pareto law (p-value 0.00029)" in warnings(rain, "gpd")
    assert "fail the test" not in warnings(rain, "gpd", threshold=13)
    assert 0.005 < rate("fail the test", lambda rng: rng.pareto(3, 400), method="gpd") < 0.1


@pytest.mark.parametrize("method", ["hill", "gpd", "adaptive"])
def test_the_aids_data_say_where_they_stop(method):
    with collected_warnings():
        fit = evt.fit_tail(evt.datasets.load("aids_survival"), method)
    fit.isf(0.02)
    with pytest.warns(evt.EvtportWarning, match="Kaplan-Meier ends at 0.054.* above 2470"):
        fit.isf(0.001)


@pytest.mark.parametrize(
    ("sample", "options", "words"),
    [
        (censored_pareto(1000, censoring=0.3), {"k": 100}, "more than half"),
        (censored_pareto(1000).values.round(), {"k": 100}, "ties dominate"),
        (studies.burr(0.5, -1).rvs(1000, random_state=0), {"k": 800}, "clear trend"),
        (np.r_[np.linspace(1, 2, 300), 2.3], {"method": "moment", "k": 200}, "below the largest"),
        (capped(studies.pareto(1).rvs(300, random_state=0) - 1, 1), {}, "says next to nothing"),
    ],
)
def test_other_warnings(sample, options, words):
    assert words in warnings(sample, **options)


def test_far_extrapolation():
    fit = evt.fit_tail(censored_pareto(1000, censoring=None))
    fit.isf(1.1e-5)
    for call in (lambda: fit.isf(0.9e-5), lambda: fit.sf(1e4), lambda: fit.isf_interval(1e-7)):
        with pytest.warns(evt.EvtportWarning, match="far beyond the data"):
            call()


def test_an_infinite_bound():
    fit = evt.fit_tail(studies.pareto(0.9).rvs(1000, random_state=0), k=50)
    with pytest.warns(evt.EvtportWarning, match="no upper bound for cte"):
        assert evt.risk.interval(evt.risk.cte, fit, level=0.99, n_resamples=100).high == np.inf


@pytest.mark.parametrize(("factor", "side"), [(1.6, "low"), (0.6, "high")])
def test_a_departure_says_which_way_the_quantiles_err(factor, side):
    ranks = np.arange(4000, 0, -1)
    values = np.exp(np.cumsum(np.where(ranks <= 160, factor, 1) * 0.5 / ranks))
    said = warnings(np.r_[1, values], k=4000)
    assert f"the 160 largest events have {factor} times the gamma of the rest" in said
    assert f"probably too {side}" in said


def test_a_trend_is_clear_from_a_score_of_three():
    trend = DriftScan(descending(evt.Sample(studies.burr(0.5, -1).rvs(1000, random_state=0))))
    for k in range(100, 900, 20):
        assert any(diagnostics._drift_warnings(trend, k)) == (abs(trend.at(k).score) > 3)
