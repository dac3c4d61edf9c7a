"""The point process, against its likelihood written out here."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import evtport as evt

DAYS = pd.date_range("1991", "2020-12-31")
ANGLE = 2 * np.pi * np.asarray((DAYS.day_of_year - 0.5) / (365 + DAYS.is_leap_year))
NOISE = np.random.default_rng(3).gumbel(size=DAYS.size)
SERIES = pd.Series(0.02 * (DAYS.year - 2020) + 0.8 * np.cos(ANGLE) + NOISE, DAYS)
LEVEL = 3.5

pytestmark = pytest.mark.filterwarnings("ignore::evtport.EvtportWarning")


def log_likelihood(loc, slope, cosine, sine, scale, gamma, series=SERIES, level=LEVEL):
    locs = (
        loc + slope * (DAYS.year.to_numpy() - 2020) + cosine * np.cos(ANGLE) + sine * np.sin(ANGLE)
    )
    x, lengths = series.to_numpy(), 1 / (365 + DAYS.is_leap_year)
    rates = lengths @ np.maximum(1 + gamma * (level - locs) / scale, 1e-99) ** (-1 / gamma)
    heights = 1 + gamma * (x - locs)[x > level] / scale
    return -rates - np.sum(np.log(scale) + (1 + 1 / gamma) * np.log(heights))


def yearly_rate(x, loc, _, cosine, sine, scale, gamma, days=slice(None)):
    day = np.arange(366)[days]
    angle, lengths = 2 * np.pi * (day + 0.5) / 366, np.where(day == 59, 0.25, 1) / 365.25
    locs = loc + cosine * np.cos(angle) + sine * np.sin(angle)
    return lengths @ np.maximum(1 + gamma * (x - locs) / scale, 1e-99) ** (-1 / gamma)


@pytest.fixture(scope="module")
def fit():
    return evt.fit_peaks(SERIES, LEVEL, 0, loc="year + cycle")


def point_of(fit):
    return np.array(
        [fit.loc + 2020 * fit.coefficients.iloc[0], *fit.coefficients, fit.scale, fit.gamma]
    )


def test_a_level_sums_over_the_seasons(fit):
    point, law = point_of(fit), fit.at(year=2020)
    assert fit.log_likelihood == pytest.approx(log_likelihood(*point))
    assert law.rate == pytest.approx(yearly_rate(LEVEL, *point), rel=1e-3)
    assert yearly_rate(law.return_level(50), *point) == pytest.approx(1 / 50, rel=1e-3)
    assert law.return_period(law.return_level(50)) == pytest.approx(50, rel=1e-6)
    january = fit.at(year=2020, month=1)
    assert january.rate == pytest.approx(yearly_rate(LEVEL, *point, slice(31)), rel=2e-3)
    assert sum(fit.at(year=2020, month=m).rate for m in range(1, 13)) == pytest.approx(law.rate)


def deviance_at(end, period, fit, *data, days=slice(None)):
    def loss(rest):
        with np.errstate(all="ignore"):
            shift = optimize.brentq(lambda x: yearly_rate(x, 0, *rest, days) - 1 / period, 0, 40)
            return -np.nan_to_num(log_likelihood(end - shift, *rest, *data), nan=-1e9)

    close = {"xatol": 1e-3, "fatol": 1e-4}
    lowest = optimize.minimize(loss, point_of(fit)[1:], method="Nelder-Mead", options=close).fun
    return 2 * (fit.log_likelihood + lowest)


def test_its_interval_is_the_profile_one(fit):
    law = fit.at(year=2020)
    interval = law.return_level_interval(50)
    for end in interval:
        assert deviance_at(end, 50, fit) == pytest.approx(3.8415, abs=0.02)
    assert law.return_period_interval(interval.high).low == pytest.approx(50, rel=2e-3)
    assert law.return_period_interval(interval.low).high == pytest.approx(50, rel=2e-3)


def test_a_level_below_the_peak_seasons_location_has_its_profile_interval():
    noise = np.random.default_rng(4).normal(size=DAYS.size)
    series = pd.Series(4 * np.cos(ANGLE) + noise, DAYS)
    fit = evt.fit_peaks(series, 5, 0, loc="year + cycle")
    point, law = point_of(fit), fit.at(year=2020)
    assert law.return_level(3) < point[0] + np.hypot(*point[2:4])
    for end in law.return_level_interval(3):
        assert deviance_at(end, 3, fit, series, 5) == pytest.approx(3.8415, abs=0.02)


def test_without_terms_it_is_the_fit_of_the_peaks(fit):
    plain = evt.fit_peaks(SERIES, LEVEL, 0)
    process = evt.fit_peaks(SERIES, LEVEL, 0, gamma=plain.gamma)
    assert_allclose([process.rate, process.scale], [plain.rate, plain.scale], rtol=1e-5)
    assert evt.compare_fits(plain, fit).likelihood_ratio == pytest.approx(fit.likelihood_ratio)
    by_year = evt.fit_peaks(SERIES, LEVEL, 0, loc="year")
    assert evt.compare_fits(by_year, fit).pvalue < 1e-6


def test_a_season_and_lost_years_keep_their_time(fit):
    winter = SERIES[SERIES.index.month.isin([1, 2]) & ~SERIES.index.year.isin([2001, 2002])]
    counted = np.sum(winter > LEVEL) / 28
    assert evt.fit_peaks(winter, LEVEL, 0, loc="month").at().rate == pytest.approx(
        counted, rel=0.01
    )
    events = SERIES[SERIES > 3]
    listed = evt.fit_peaks(events, LEVEL, 0, years=30, loc="year + cycle").at(year=2020)
    assert listed.return_level(50) == pytest.approx(fit.at(year=2020).return_level(50), rel=0.01)
    with pytest.raises(evt.InputError, match="times in between"):
        evt.fit_peaks(events, LEVEL, 0, years=30, covariates={"x": events * 0 + 1}, loc="x")


def test_covariates_follow_their_rows_into_time_order():
    mixed = SERIES.sample(frac=1, random_state=1)
    own = evt.fit_peaks(mixed, LEVEL, "2D", covariates={"t": mixed.index.year}, loc="t")
    assert_allclose(own.summary(), evt.fit_peaks(SERIES, LEVEL, "2D", loc="year").summary())


def test_a_fit_at_a_place_can_go_to_another_process(fit):
    law = fit.at(year=2020)
    level = law.return_level(10)
    assert pickle.loads(pickle.dumps(law)).return_level(10) == level


def test_one_months_intervals_are_the_profile_ones(fit):
    january = fit.at(year=2020, month=1)
    interval = january.return_level_interval(50)
    for end in interval:
        assert deviance_at(end, 50, fit, days=slice(31)) == pytest.approx(3.8415, abs=0.03)
    assert january.return_period_interval(interval.high).low == pytest.approx(50, rel=2e-3)


def test_a_resample_has_a_poisson_number_of_peaks():
    fit = evt.fit_peaks(SERIES[:1500], LEVEL, 0, gamma=0)
    counts = evt.bootstrap(fit, 200, statistic=lambda each: each.rate * each.years, rng=0)
    assert counts.distribution.mean() == pytest.approx(fit.n, rel=0.03)
    assert counts.standard_error == pytest.approx(np.sqrt(fit.n), rel=0.15)
