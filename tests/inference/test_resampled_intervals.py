"""Intervals without a formula, and each kind of fit's resamples, against plain loops."""

from contextlib import suppress

import numpy as np
import pytest
from scipy import stats

import evtport as evt
from evtport import rcompat
from evtport.inference import model
from evtport.inference.fit import model_of
from evtport.rcompat.resampling.rows import ordinary_rows
from tests.reference import close, ignore_warnings

pytestmark = ignore_warnings
BOUNDED = np.sort(stats.genextreme(0.4, 10).rvs(120, random_state=0))[::-1]
RESAMPLES, LEVELS = 25, [0.1, 0.9]


@pytest.fixture(autouse=True)
def few_resamples(monkeypatch):
    monkeypatch.setattr(model, "_INTERVAL_RESAMPLES", RESAMPLES)
    monkeypatch.setattr(model, "_PLOT_RESAMPLES", RESAMPLES)


def percentiles(statistic, values=BOUNDED):
    rng = np.random.default_rng(0)
    replicates = []
    for _ in range(RESAMPLES):
        with suppress(evt.FitError):
            replicates.append(statistic(values[rng.integers(values.size, size=values.size)]))
    return np.quantile(replicates, LEVELS)


@pytest.mark.parametrize(
    ("interval", "statistic"),
    [
        (lambda fit: fit.sf_interval(11, 0.8), lambda fit: fit.sf(11)),
        (lambda fit: fit.endpoint_interval(0.8), lambda fit: fit.endpoint),
        (lambda fit: fit.summary(0.8).loc["scale", ["low", "high"]], lambda fit: fit.scale),
        (
            lambda fit: model_of(fit).quantile_intervals([0.5, 0.01], 0.8)[1],
            lambda fit: fit.isf(0.01),
        ),
    ],
)
def test_weighted_moments_have_percentile_intervals(interval, statistic):
    expected = percentiles(lambda values: statistic(evt.fit_gev(values, "pwm")))
    assert list(interval(evt.fit_gev(BOUNDED, "pwm"))) == close(expected)


def test_minima_are_resampled_as_the_negated_maxima():
    low = evt.fit_gev(-BOUNDED, "pwm", minima=True)
    found = evt.bootstrap(low, RESAMPLES, rng=0, statistic=lambda fit: -fit.loc)
    assert list(found.confidence_interval(0.8)) == close(
        percentiles(lambda values: evt.fit_gev(values, "pwm").loc)
    )


def test_an_automatic_weibull_interval_spans_the_debiased_one():
    values = np.sort(stats.gamma(4).rvs(400, random_state=0))[::-1]
    fit = evt.fit_weibull_tail(values)
    plain, debiased = (
        percentiles(lambda x, options=options: evt.fit_weibull_tail(x, *options).isf(1e-3), values)
        for options in ([fit.k], [40, "debiased"])
    )
    expected = [min(plain[0], debiased[0]), max(plain[1], debiased[1])]
    assert list(fit.isf_interval(1e-3, 0.8)) == close(expected)


TIME = np.random.default_rng(1).permutation(120)


@pytest.mark.parametrize(
    "fit_rows",
    [
        lambda rows: evt.fit_tail(BOUNDED[TIME][rows], "adaptive"),
        lambda rows: evt.fit_gev(-BOUNDED[TIME][rows], minima=True),
        lambda rows: evt.fit_gev(BOUNDED[TIME][rows], covariates=np.arange(120)[rows]),
        lambda rows: evt.fit_peaks(np.exp(3 * BOUNDED[TIME][rows] - 30), 0, run=0, per_year=1),
    ],
    ids=["adaptive", "minima", "trend", "peaks"],
)
def test_a_resample_is_the_same_fit_to_its_rows(fit_rows):
    expected = [fit_rows(rows).gamma for rows in ordinary_rows(rcompat.RRandom(1), 120, 2)]
    found = evt.bootstrap(fit_rows(np.arange(120)), 2, rng=rcompat.RRandom(1))
    assert found.distribution == close(expected, 1e-6)


def test_the_end_point_of_a_heavy_tail_is_surely_infinite():
    values = stats.pareto(1).rvs(200, random_state=0)
    for fit in (evt.fit_gev(values), evt.fit_tail(values)):
        assert fit.endpoint_interval() == (np.inf, np.inf)


def test_a_checked_end_point_spans_both_intervals():
    values = 5 + stats.genpareto(-0.5).rvs(2000, random_state=0)
    fit = evt.fit_tail(values, "moment")
    fits = [evt.fit_tail(values, "moment", k=k) for k in (fit.k, round(fit.k / 6))]
    lows, highs = zip(*(each.endpoint_interval() for each in fits), strict=True)
    assert fit.endpoint_interval() == (min(lows), max(highs))


def test_a_plots_bands_are_the_fits_own_where_there_is_a_formula():
    fit = evt.fit_tail(BOUNDED, k=30)
    assert model_of(fit).quantile_intervals([0.01], 0.8) == [fit.isf_interval(0.01, 0.8)]
