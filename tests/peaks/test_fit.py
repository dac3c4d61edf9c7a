import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import evtport as evt
from evtport.records import clusters
from evtport.records.record import as_record
from tests.reference import DATA, close, ignore_warnings, notices, saved_by_r

FLOW = pd.read_csv(DATA / "fits" / "clustered_flow.csv", index_col=0, parse_dates=True).flow


def test_clusters_and_their_law_are_evds():
    fit, theirs = evt.fit_peaks(FLOW, 200, run=5), saved_by_r("peaks")
    assert [fit.scale, fit.gamma] == close(theirs["estimate"], 1e-4)
    assert (fit.n_clusters, fit.extremal_index) == (
        theirs["clusters"].item(),
        close(theirs["index"].item()),
    )
    assert (fit.years, round(fit.return_level(100), 1)) == (close(40), 500.3)
    assert fit.return_period(fit.return_level(100)) == close(100)
    assert fit.return_period_interval(fit.return_level_interval(50).low).high == close(50, 1e-4)


def test_the_intervals_profile_the_likelihood_of_the_peaks():
    rain = evt.datasets.load("rain").values
    fit, excess = evt.fit_peaks(rain, 30, 0, 365), rain[rain > 30] - 30
    peak, cumhaz = (
        stats.genpareto.logpdf(excess, fit.gamma, 0, fit.scale).sum(),
        np.log(100 * 365 * 152 / 17531),
    )

    def deviance(parameters, bounds):
        def loss(free):
            gamma, scale = parameters(free)
            return 2 * (peak - stats.genpareto.logpdf(excess, gamma, 0, scale).sum())

        return optimize.minimize_scalar(loss, bounds=bounds).fun

    for end in fit.confidence_interval():
        assert deviance(lambda scale, end=end: (end, scale), (3, 15)) == close(3.8415, 1e-3)

    def overshoot(level):
        return (
            deviance(lambda g: (g, (level - 30) * g / np.expm1(g * cumhaz)), (0.001, 0.6)) - 3.8415
        )

    ends = np.array([optimize.brentq(overshoot, *bracket) for bracket in ((75, 106), (107, 250))])
    # The Poisson error of the number of clusters joins in, on the scale log(1 + excess / scale).
    centre, *profiled = np.log1p((np.r_[fit.return_level(100), ends] - 30) / fit.scale)
    noise = 1.96 / np.sqrt(152) * np.exp(fit.gamma * cumhaz - centre)
    widened = centre + [-1, 1] * np.hypot(np.array(profiled) - centre, noise)
    assert list(fit.return_level_interval(100)) == close(30 + fit.scale * np.expm1(widened), 1e-4)


def test_gaps_are_not_time_and_order_is_by_date():
    gappy = FLOW[(FLOW.index.year < 1990) | (FLOW.index.year > 1999)]
    fit = evt.fit_peaks(gappy.sample(frac=1, random_state=0), 200, 5)
    assert fit.years == close(30)
    with pytest.warns(evt.EvtportWarning, match="missing"):
        blanked = evt.fit_peaks(gappy.reindex(FLOW.index), 200, 5, nan_policy="omit")
    assert blanked.return_level(100) == close(fit.return_level(100))


@pytest.mark.parametrize(
    ("step", "years"), [("h", 400 / 8760), ("7D", 2800 / 365.25), ("MS", 400 / 12)]
)
def test_the_time_observed_at_any_step(step, years):
    series = pd.Series(1.0, pd.date_range("2001-03-20", periods=400, freq=step, tz="Europe/Paris"))
    assert as_record(series).years == close(years, 1e-3)


def test_a_run_ends_a_cluster_after_that_many_low_values():
    series = pd.Series(
        [9.0, 0, 9, 0, 0, 9, 9], pd.date_range("2020-10-22", periods=7, tz="Europe/Paris")
    )
    record, places = as_record(series), np.array([0, 2, 5, 6])
    starts = {
        run: clusters.cluster_starts(record, places, run).tolist()
        for run in (0, 1, 2, 3, "2D", "3d")
    }
    assert starts == {0: [0, 1, 2, 3], 1: [0, 1, 2], 2: [0, 2], 3: [0], "2D": [0, 2], "3d": [0]}


@ignore_warnings
def test_the_default_run_leaves_the_clusters_that_the_index_implies():
    fit = evt.fit_peaks(FLOW, 200)
    implied = int(fit.extremal_index * fit.n_exceedances) + 1
    assert fit.n_clusters <= implied < evt.fit_peaks(FLOW, 200, fit.run - 1).n_clusters
    assert clusters.extremal_index(np.array([0, 1, 2, 4])) == 1
    assert clusters.extremal_index(np.array([0, 1, 2, 3, 4, 14])) == close(2 * 9**2 / (5 * 72))
    with pytest.warns(evt.EvtportWarning, match="peaks are dependent"):
        evt.fit_peaks(FLOW, 200, run=0)


def test_without_a_threshold_the_peaks_get_the_adaptive_fit():
    values = np.random.default_rng(0).exponential(size=100_000)
    fit = evt.fit_peaks(values, run=0, per_year=1000)
    assert (fit.method, fit.return_level(1)) == ("adaptive", close(np.log(1000), 0.02))
    # 4000 exceedances give the rate a Poisson error of 1.6 %.
    low, high = fit.return_period_interval(np.log(25))
    assert np.log(high / low) == close(2 * 1.96 / np.sqrt(4000), 0.12)
    assert np.sqrt(low * high) == close(100 / np.sum(values > np.log(25)), 0.02)


@pytest.mark.parametrize(("storms", "warns"), [(15, False), (25, True)])
def test_a_run_is_too_short_if_it_gives_twice_the_implied_clusters_and_twenty_more(storms, warns):
    values = np.zeros((storms, 400))
    values[:, :5] = np.random.default_rng(0).exponential(size=(storms, 5))
    # Storms of 5 values have an index near 2/5, so a run of 0 has one cluster too many for each.
    assert ("dependent" in notices(evt.fit_peaks, values.ravel(), 0, 0, 365)) == warns


@ignore_warnings
@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: evt.fit_peaks(FLOW.to_numpy(), 200), "per_year"),
        (lambda: evt.fit_peaks(FLOW.to_numpy(), 200, "3D", 365), "needs dates"),
        (lambda: evt.fit_peaks(FLOW, 200, "soon"), "time span"),
        (lambda: evt.fit_peaks(FLOW, 400), "lower the threshold"),
        (lambda: evt.fit_peaks(FLOW.sample(300, random_state=0), 100), "no regular step"),
        (lambda: evt.fit_peaks(pd.concat([FLOW, FLOW + 1]), 200), "more than once"),
        (lambda: evt.fit_peaks(FLOW, 200).return_level(0.5), "mean time between clusters"),
        (lambda: evt.fit_peaks(FLOW, 200).return_period(150), "below its threshold"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_a_period_must_just_exceed_the_mean_time_between_clusters():
    fit = evt.fit_peaks(FLOW, 200, run=5)
    assert 200 < fit.return_level(1.01 * 40 / 42) < 201
    assert fit.return_level_interval(1.01 * 40 / 42).high < 250
    with pytest.raises(evt.InputError, match=r"above 0\.952 years"):
        fit.return_level(0.99 * 40 / 42)


@ignore_warnings
@pytest.mark.parametrize(("n", "exceedances"), [(300, 150), (1000, 200)])
def test_a_short_series_has_200_values_declustered_or_half_of_it(n, exceedances):
    fit = evt.fit_peaks(np.random.default_rng(0).exponential(size=n), run=0, per_year=12)
    assert fit.n_exceedances == exceedances


@ignore_warnings
def test_peaks_have_the_end_point_of_their_excesses():
    values = stats.genpareto(-0.4).rvs(300, random_state=0)
    peaks, plain = evt.fit_peaks(values, 0.1, 0, 1), evt.fit_tail(values, "gpd", threshold=0.1)
    assert list(peaks.endpoint_interval()) == close(list(plain.endpoint_interval()))
    assert np.mean(evt.risk.interval(evt.risk.cte, peaks, level=0.9, n_resamples=20)) == close(
        evt.risk.cte(peaks, 0.9), 0.05
    )


@ignore_warnings
def test_a_fit_needs_eight_clusters():
    values = np.r_[np.zeros(50), 2.0 ** np.arange(8)]
    assert evt.fit_peaks(values, 0.5, run=0, per_year=12).n_clusters == 8
    with pytest.raises(evt.FitError, match="7 clusters exceed"):
        evt.fit_peaks(values, 1.5, run=0, per_year=12)
