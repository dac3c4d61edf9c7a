"""The check against the data: its parts against closed forms, and every family through it."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

import evtport as evt
from evtport._errors import collected_warnings
from evtport.inference.checking import strays
from evtport.inference.checking.law import distance_from_law, law_test
from evtport.inference.checking.record import counts_at_the_top
from evtport.inference.fit import model_of


def kinds(fit, *arguments, **options):
    with collected_warnings() as notices:
        fit(*arguments, **options)
    return [notice.kind for notice in notices]


def test_the_distance_is_that_of_the_times_on_test():
    residuals = np.array([3.0, 1.5, 1.0, 0.2])
    event = np.array([True, False, True, True])
    above = [np.maximum(residuals - r, 0).sum() / residuals.sum() for r in residuals]
    expected = np.abs(above - (np.array([1, 1, 2, 3]) - 0.5) / 3).max()
    assert distance_from_law(residuals, event) == pytest.approx(expected)


def test_the_record_expects_what_the_law_does():
    residuals = -np.log((np.arange(400) + 0.5) / 400)
    counts = counts_at_the_top(residuals, np.ones(400, bool), 0)
    assert counts.expected[3:] == pytest.approx(400 * np.exp(-residuals[[7, 15, 31, 63]]), rel=0.07)
    assert not counts.deviance.any()
    residuals[:8] += 3
    assert counts_at_the_top(residuals, np.ones(400, bool), 0).deviance.argmax() == 3


@pytest.mark.parametrize("end", [strays.TOP_OF_A_TAIL, strays.BOTTOM_OF_MAXIMA])
def test_a_stray_begins_where_the_predictive_chance_says(end):
    """By a double integral over the scale and γ."""
    excesses = stats.genpareto.isf((np.arange(40) + 0.5) / 40, end.usual_gamma)
    scales, gammas = np.meshgrid(np.geomspace(0.3, 3, 150), np.linspace(-1, 2, 301))
    heights = stats.genpareto.logpdf(excesses[:, None, None], gammas, scale=scales).sum(axis=0)
    weights = special.softmax(heights + stats.norm.logpdf(gammas, *end[2:]))
    levels = np.geomspace(excesses[0], 1000, 150)
    chances = [41 * np.sum(weights * stats.genpareto.sf(x, gammas, scale=scales)) for x in levels]
    border = np.interp(-0.008, np.negative(chances), levels)

    def is_stray(x):
        levels = np.r_[x, excesses, 0][None]
        return strays.are_beyond_the_rest(levels, np.ones(42, bool), None, 1, end).item()

    assert is_stray(1.1 * border)
    assert not is_stray(0.9 * border)


def censored_fit(rng):
    values, limits = stats.genpareto.rvs(0.3, size=(2, 250), random_state=rng) * [[1], [3]]
    sample = evt.Sample(np.minimum(values, limits), censored=values > limits)
    return evt.fit_tail(sample, "gpd", threshold=0)


def entered_fit(rng):
    values = stats.genpareto.rvs(0.1, size=400, random_state=rng)
    entry = rng.choice([0, 0.5, 1.5], 400)
    return evt.fit_tail(evt.Sample(values, entry=entry, nan_policy="omit"), "gpd", threshold=0)


def trend_fit(rng):
    time = np.arange(150.0)
    maxima = stats.genextreme.rvs(-0.1, time / 50, size=150, random_state=rng)
    return evt.fit_gev(maxima, covariates={"time": time})


@pytest.mark.slow
@pytest.mark.parametrize("fitted", [censored_fit, entered_fit, trend_fit])
def test_the_statistic_is_chi_squared(fitted):
    rng = np.random.default_rng(3)
    with collected_warnings():
        tests = [law_test(model_of(fitted(rng)).residuals) for _ in range(300)]
    assert np.mean([test.statistic for test in tests]) == pytest.approx(3, abs=0.45)
    assert 0.02 <= np.mean([test.pvalue < 0.05 for test in tests]) <= 0.08


def test_residuals_under_entries_are_the_integral_of_the_hazard():
    with collected_warnings():
        fit = entered_fit(np.random.default_rng(0))
    law = stats.genpareto(fit.gamma, scale=fit.scale)
    found = model_of(fit).residuals
    for row in (0, 40, 200):
        ends = found.entries[row], found.observed[row]
        expected = integrate.quad(lambda x: law.pdf(x) / law.sf(x), *ends)[0]
        assert found.values[row] == pytest.approx(expected)


RNG = np.random.default_rng(5)
VALUES = 20 + stats.genpareto.rvs(0.1, 0, 10, 400, random_state=RNG)
TIME = {"time": np.arange(400.0)}
CAPPED = (VALUES > 45) & (VALUES < 50)
FITS = {
    "gev": evt.fit_gev,
    "pwm": lambda x: evt.fit_gev(x, "pwm"),
    "minima": lambda x: evt.fit_gev(-x, minima=True),
    "trend": lambda x: evt.fit_gev(x, covariates=TIME),
    "hill": lambda x: evt.fit_tail(x, k=60),
    "moment": lambda x: evt.fit_tail(x, "moment", k=100),
    "adaptive": lambda x: evt.fit_tail(x, "adaptive"),
    "censored": lambda x: evt.fit_tail(evt.Sample(x, censored=CAPPED), "gpd", threshold=22),
    "entered": lambda x: evt.fit_tail(evt.Sample(x, entry=VALUES - 9), "gpd", threshold=22),
    "formula": lambda x: evt.fit_tail(x, "gpd", threshold=22, covariates=TIME, scale="time"),
    "hill formula": lambda x: evt.fit_tail(x, threshold=30, covariates=TIME, gamma="time"),
    "peaks": lambda x: evt.fit_peaks(x, 25, 0, 20),
    "process": lambda x: evt.fit_peaks(x, 25, 0, 20, covariates=TIME, loc="time"),
    "weibull": lambda x: evt.fit_weibull_tail(x, 60),
    "autoregressive": evt.fit_gumbel_ar,
    "truncated": lambda x: evt.fit_truncated(x, x * np.geomspace(1.5, 1e9, 400)[::-1], 60),
}


@pytest.mark.parametrize("name", FITS)
def test_every_family_names_a_stray_value(name):
    assert "outlier" not in kinds(FITS[name], VALUES)
    with collected_warnings() as notices:
        FITS[name](np.where(np.arange(400) == 7, 1.2345e6, VALUES))
    assert any(x.kind == "outlier" and "1234500 lies far" in x for x in notices), notices


@pytest.mark.parametrize("name", ["censored", "formula", "peaks", "process"])
def test_two_kinds_of_values_do_not_follow_one_law(name):
    assert "misfit" not in kinds(FITS[name], VALUES)
    assert "misfit" in kinds(FITS[name], VALUES + 40 * (np.arange(400) % 3 == 0))


def test_a_threshold_in_the_body_contradicts_the_record_and_a_higher_one_does_not():
    flows = np.random.default_rng(1).gamma(4, 8, 11_000)
    with pytest.warns(evt.EvtportWarning, match="contradicts the record.*raise the"):
        evt.fit_peaks(flows, 0, per_year=365)
    level = evt.fit_peaks(flows, 70, 0, 365).return_level_interval(100)
    assert level.low < stats.gamma.isf(1 / 36_500, 4, scale=8) < level.high


def test_the_wrong_tail_of_blocks_is_named_unless_they_were_negated():
    days = pd.date_range("1990", "2019-12-31")
    series = pd.Series(np.random.default_rng(2).normal(20, 4, days.size), days)
    for minima in (True, False):
        extremes = evt.block_maxima(series, minima=minima)
        with collected_warnings() as notices:
            evt.fit_gev(extremes[2:], minima=not minima)
        assert f"pass minima={minima} to the fit" in notices[0]
        assert "blocks" not in kinds(evt.fit_gev, extremes, minima=minima)
        assert "blocks" not in kinds(evt.fit_gev, -extremes, minima=not minima)
    assert "blocks" in kinds(evt.fit_gev, series)
    assert "blocks" in kinds(evt.fit_gev_each, series.to_frame("a"), confidence_level=None)
    assert "blocks" not in kinds(evt.fit_gev, evt.block_maxima(series, "day"))
    assert "blocks" not in kinds(evt.fit_gev, series.resample("W").max())


def test_a_cell_is_doubted_as_its_own_fit_is():
    maxima = stats.genextreme.rvs(-0.1, 50, 10, (80, 5), random_state=np.random.default_rng(4))
    maxima[3, 1] = 5000
    maxima[::2, 2] += 90
    maxima[:9, 3] = 0
    maxima[:, 4] = np.nan
    with collected_warnings() as notices:
        levels = evt.fit_gev_each(pd.DataFrame(maxima), confidence_level=None)
    assert levels.doubt.values.tolist() == [0, 2, 4, 8, 0]
    assert levels.status.values.tolist() == [0, 0, 0, 0, 1]
    assert "3 of 4 fits are doubtful" in notices[-1]
    own = [kinds(evt.fit_gev, column)[:1] for column in maxima.T[:4]]
    assert own == [[], ["outlier"], ["misfit"], ["zeros"]]


def test_runaway_cells_are_flagged_and_few_others():
    maxima = stats.genextreme.rvs(-0.1, 60, 15, (30, 1500), random_state=np.random.default_rng(6))
    with collected_warnings():
        levels = evt.fit_gev_each(pd.DataFrame(maxima), period=100, confidence_level=None)
    is_wild = levels.return_level[0] > 2.2 * stats.genextreme.isf(0.01, -0.1, 60, 15)
    assert is_wild.sum() >= 5
    assert (levels.doubt[is_wild] > 0).mean() >= 0.8
    assert 0.01 < (levels.doubt > 0).mean() <= 0.05
