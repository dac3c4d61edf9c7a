"""The intervals of the threshold methods, rebuilt from their description in the manual."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import evtport as evt
from evtport import studies
from evtport.inference.fit import model_of
from evtport.samples.sample import descending
from evtport.tail.index.drift import DriftScan
from tests.reference import (
    censored_pareto,
    censored_sample,
    close,
    columns,
    greenwood,
    ignore_warnings,
)

pytestmark = ignore_warnings
LEVEL, Z = 0.9, stats.norm.isf(0.05)
SIDES = np.array([-1, 1])


def pareto_band(threshold, cumhaz, cumhaz_error, gamma, relative_error):
    of_gamma = cumhaz * gamma * np.expm1(SIDES * Z * relative_error)
    return threshold * np.exp(cumhaz * gamma + SIDES * np.hypot(of_gamma, Z * gamma * cumhaz_error))


@pytest.mark.parametrize("censoring", [None, 0.3])
def test_hill_at_a_given_k(censoring):
    sample = censored_pareto(1000, censoring=censoring)
    fit = evt.fit_tail(sample, k=100)
    relative_error = (100 * fit.event_share) ** -0.5
    assert list(fit.confidence_interval(LEVEL)) == close(
        fit.gamma * np.exp(SIDES * Z * relative_error)
    )
    scale = model_of(fit).parameter_interval("scale", LEVEL)
    assert list(scale) == close(fit.scale * np.exp(SIDES * Z * relative_error))
    mass, cumhaz_error = greenwood(sample, fit.threshold)
    for p in (0.05, 1e-3):
        band = pareto_band(fit.threshold, np.log(mass / p), cumhaz_error, fit.gamma, relative_error)
        assert list(fit.isf_interval(p, LEVEL)) == close(band)


class DriftByRegression:
    """One scoring step of the Poisson regression of the flags on the root of their rank."""

    def __init__(self, sample, k):
        order = np.argsort(-sample.values)
        j, x = np.arange(1, k + 1), sample.values[order]
        exposure, event = j * np.log(x[:k] / x[1 : k + 1]), sample.event[order][:k]
        self.k, self.share = k, event.mean()
        design, hill = np.c_[np.ones(k), np.sqrt(j)], exposure.sum() / event.sum()
        self.covariance = np.linalg.inv(design.T * (exposure / hill) @ design)
        self.line = [np.log(hill), 0] + self.covariance @ design.T @ (exposure / hill - event)

    def at(self, root_rank):
        """γ and its relative error, with 5 % added for the choice of k."""
        row = np.array([1, root_rank])
        return np.exp(row @ self.line), 1.05 * np.sqrt(row @ self.covariance @ row)

    def mean_over(self, k, cumhaz):
        total = integrate.quad(lambda t: np.sqrt(k * np.exp(-t / self.share)), 0, cumhaz)[0]
        return self.at(total / cumhaz)


@pytest.fixture(params=[1.5, 0.4])
def drifting(request):
    sample = censored_pareto(2000, censoring=request.param)
    sample = evt.Sample(sample.values - 0.7, event=sample.event)
    drift = DriftByRegression(sample, DriftScan(descending(sample)).corrected.k)
    return sample, evt.fit_tail(sample), drift


def test_an_automatic_k_takes_its_intervals_from_the_drift_model(drifting):
    sample, fit, drift = drifting
    gamma, relative_error = drift.at(0)
    assert fit.gamma_corrected == close(gamma)
    assert list(fit.confidence_interval(LEVEL)) == close(gamma * np.exp(SIDES * Z * relative_error))
    mass, cumhaz_error = greenwood(sample, fit.threshold)
    cumhaz = np.log(mass / 1e-4)
    band = pareto_band(fit.threshold, cumhaz, cumhaz_error, *drift.mean_over(fit.k, cumhaz))
    assert list(fit.isf_interval(1e-4, LEVEL)) == close(band)


def test_the_laws_that_bound_the_bias_follow_the_drift_models_edges(drifting):
    sample, fit, drift = drifting
    cumhaz = np.log(greenwood(sample, fit.threshold)[0] / 1e-4)
    gamma, relative_error = drift.mean_over(fit.k, cumhaz)
    edges = [law.isf(np.array(1e-4)) for law in model_of(fit).bounding_laws(LEVEL)]
    assert edges == close(
        fit.threshold * np.exp(cumhaz * gamma * np.exp(SIDES * Z * relative_error))
    )


@pytest.mark.parametrize("gamma", [-0.25, 0.4])
def test_the_profile_interval_under_heavy_censoring(gamma):
    x, limit = stats.genpareto(gamma).rvs((2, 800), random_state=1)
    sample = evt.Sample(np.minimum(x, limit), event=x <= limit)
    fit = evt.fit_tail(sample, "gpd", threshold=0.3)
    excess, event = sample.values[sample.values > 0.3] - 0.3, sample.event[sample.values > 0.3]
    mass, cumhaz_error = greenwood(sample, 0.3)
    p = 0.01

    def loss(shape, scale):
        height = stats.genpareto.logpdf(excess[event], shape, scale=scale).sum()
        return min(-height - stats.genpareto.logsf(excess[~event], shape, scale=scale).sum(), 1e9)

    def overshoot(quantile):
        def given(shape):
            return loss(shape, quantile / stats.genpareto.isf(p / mass, shape))

        best = optimize.minimize_scalar(given, bounds=(fit.gamma - 0.25, fit.gamma + 0.4))
        return 2 * (best.fun - loss(fit.gamma, fit.scale)) - Z**2

    centre = fit.isf(p) - 0.3
    ends = np.array([optimize.brentq(overshoot, centre, x * centre, rtol=1e-7) for x in (0.4, 4)])
    # The threshold's error is added in quadrature, on the scale log(scale + excess).
    noise = Z * cumhaz_error * (fit.scale + fit.gamma * centre) / (fit.scale + centre)
    reach = np.hypot(np.log((fit.scale + ends) / (fit.scale + centre)), noise)
    expected = 0.3 - fit.scale + (fit.scale + centre) * np.exp(SIDES * reach)
    assert list(fit.isf_interval(p, LEVEL)) == close(expected, 1e-5)


@pytest.mark.parametrize("method", ["hill", "km", "epd", "zipf", "moment", "uh", "gpd", "pickands"])
def test_no_interval_ends_at_its_estimate(method):
    laws = (stats.lognorm(1), stats.burr12(1, 2), stats.expon())
    for seed in range(12 if method in ("hill", "km", "zipf") else 3):
        fit = evt.fit_tail(laws[seed % 3].rvs(2000, random_state=seed).round(2), method)
        for value, (low, high) in (
            (fit.gamma, fit.confidence_interval()),
            (fit.isf(1e-4), fit.isf_interval(1e-4)),
        ):
            assert min(value - low, high - value) > 0.01 * min(high - low, abs(value))


def test_where_the_bias_is_evident_the_interval_spans_both_estimates_intervals():
    sample = evt.Sample(studies.burr(0.5, -0.5).rvs(3000, random_state=3))
    fit = evt.fit_tail(sample)
    own = evt.fit_tail(sample, k=fit.k)
    gamma, relative_error = DriftByRegression(sample, DriftScan(descending(sample)).corrected.k).at(
        0
    )
    assert np.log(fit.gamma / gamma) > 1.5 * relative_error
    expected = [gamma * np.exp(-Z * relative_error), own.confidence_interval(LEVEL).high]
    assert list(fit.confidence_interval(LEVEL)) == close(expected)
    assert fit.isf_interval(1e-4, LEVEL).high == close(own.isf_interval(1e-4, LEVEL).high)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "gamma", "share"),
    [("moment", 0.4, 0.5), ("moment", -0.3, 1), ("uh", -0.3, 0.5), ("pickands", 0.2, 1)],
)
def test_a_simulated_interval_is_as_wide_as_the_estimators_own_spread(method, gamma, share):
    k, rng = 1000, np.random.default_rng(0)
    n = 4 * k + 1 if method == "pickands" else 2 * k

    def fit_to(cumhaz):
        values = np.exp(gamma * share * cumhaz) * np.sign(gamma) + (gamma < 0) * 50
        return evt.fit_tail(evt.Sample(values, event=rng.random(n) < share), method, k=k)

    fits = [fit_to(rng.exponential(size=n)) for _ in range(400)]
    for statistic, interval in (
        (lambda fit: fit.isf(0.01), lambda fit: fit.isf_interval(0.01, 0.8)),
        (lambda fit: fit.scale, lambda fit: model_of(fit).parameter_interval("scale", 0.8)),
        (lambda fit: fit.endpoint, lambda fit: fit.endpoint_interval(0.8)),
    )[: 2 + (gamma < 0)]:
        spread = np.ptp(np.quantile(list(map(statistic, fits)), [0.1, 0.9]))
        assert np.median([np.ptp(interval(fit)) for fit in fits[:60]]) == close(spread, 0.2)


def test_a_simulated_interval_holds_its_share_of_the_draws():
    fit = evt.fit_tail(censored_pareto(1000), "moment", k=200)
    bands = model_of(fit).intervals
    shapes, scales, _ = bands._draws
    assert list(bands.scale(Z)) == close(np.quantile(scales, [0.05, 0.95]))
    excesses = stats.genpareto.isf(np.exp(-3), shapes, scale=scales)
    assert list(bands.quantile(None, 3, 0, Z)) == close(
        fit.threshold + np.quantile(excesses, [0.05, 0.95])
    )
    assert [np.median(shapes), np.median(np.log(scales))] == close([fit.gamma, np.log(fit.scale)])


@pytest.mark.parametrize("method", ["moment", "uh"])
def test_with_an_automatic_k_the_interval_spans_that_at_a_sixth_of_it(method):
    sample = censored_sample("censored_burr")
    fit = evt.fit_tail(sample, method)
    fits = [evt.fit_tail(sample, method, k=k) for k in (fit.k, max(round(fit.k / 6), 20))]
    for interval in (lambda f: f.confidence_interval(), lambda f: f.isf_interval(1e-3)):
        lows, highs = zip(*map(interval, fits), strict=True)
        assert interval(fit) == (min(lows), max(highs))


@pytest.mark.parametrize("gamma", [-0.25, -0.1])
def test_the_end_points_profile_interval(gamma):
    x = stats.genpareto(gamma).rvs(400, random_state=0)
    fit = evt.fit_tail(x, "gpd", threshold=0)
    assert fit.endpoint == close(stats.genpareto(fit.gamma, scale=fit.scale).support()[1])

    def height(end):
        shape = np.log1p(-x / end).mean()
        return stats.genpareto.logpdf(x, shape, scale=-shape * end).sum()

    low, high = fit.endpoint_interval(LEVEL)
    assert np.sign([low - fit.endpoint, high - fit.endpoint]).tolist() == [-1, 1]
    assert [2 * (height(fit.endpoint) - height(end)) for end in (low, high)] == close(
        [Z**2] * 2, 1e-5
    )
    heavy = evt.fit_tail(columns("gpd"), "gpd", k=100)
    assert heavy.endpoint == heavy.endpoint_interval().high == np.inf


@ignore_warnings
def test_the_likelihoods_contour_spans_a_quantiles_profile_interval():
    excess = stats.genpareto(0.3).rvs(150, 0)
    fit = evt.fit_tail(excess, "gpd", threshold=0)
    laws, peak = (
        model_of(fit).bounding_laws(0.9),
        stats.genpareto.logpdf(excess, fit.gamma, 0, fit.scale).sum(),
    )
    heights = [
        stats.genpareto.logpdf(excess, law.tail.gamma, 0, law.tail.scale).sum() for law in laws
    ]
    assert 2 * (peak - np.array(heights)) == close([stats.chi2.ppf(0.9, 1)] * 26, 1e-5)
    quantiles = [float(law.isf(np.array(0.002))) for law in laws]
    assert [min(quantiles), max(quantiles)] == close(list(fit.isf_interval(0.002, 0.9)), 0.01)
    band = evt.risk.interval(
        evt.risk.value_at_risk, fit, level=0.998, confidence_level=0.9, n_resamples=20
    )
    assert band.high == close(max(quantiles))


@pytest.mark.parametrize("method", ["hill", "adaptive"])
def test_a_probability_below_all_values_has_the_binomial_bound(method):
    low, high = evt.fit_tail(censored_pareto(500, censoring=None), method).sf_interval(0.5)
    assert (low > 0.99, high) == (True, 1)


def test_a_probability_beyond_a_possible_end_point_may_be_zero():
    fit = evt.fit_tail(stats.expon.ppf((np.arange(100) + 0.5) / 100), "gpd", threshold=0)
    assert fit.endpoint_interval().low < 30
    assert fit.sf_interval(30).low == 0 < fit.sf_interval(30).high
