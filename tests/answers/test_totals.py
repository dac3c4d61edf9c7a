import math

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import evtport as evt
from evtport.risk.compound import Payments
from tests.reference import DATA, close, ignore_warnings, slow_unless

YEARS = 200_000


def simulated(draw, rate, seed=0):
    """Yearly totals of a Poisson number of what `draw` gives."""
    rng = np.random.default_rng(seed)
    year = np.arange(YEARS).repeat(rng.poisson(rate, YEARS))
    return np.bincount(year, draw(rng, year.size), YEARS)


@pytest.mark.parametrize("count", slow_unless([0.3, 5], [0.3, 5, 40_000, 2e6]))
def test_exponential_payments_have_their_closed_form(count):
    """Twice the total is non-central chi-squared, with no degree of freedom."""
    law = stats.ncx2(1e-12, 2 * count)
    payments = Payments(lambda y: count * np.exp(-y), math.inf, 1)
    for p in (0.2, 0.005, 1e-6):
        assert payments.quantile(p) == close(law.isf(p) / 2, rel=1e-3)
    if count < 10:
        assert payments.survival(count) == close(law.sf(2 * count), rel=1e-4)
        assert payments.mean_between(0, 60) == close(count, rel=1e-4)


def test_payments_of_the_whole_limit_give_poissons_law_with_its_atoms():
    payments = Payments(lambda y: np.full(y.shape, 1.5), 7.0, 1)
    for p in (0.9, 0.3, 0.005):
        assert payments.quantile(p) == 7 * stats.poisson(1.5).isf(p)
    assert payments.survival(14) == close(stats.poisson(1.5).sf(2), rel=1e-6)
    assert payments.survival(13.9) == close(stats.poisson(1.5).sf(1), rel=1e-6)


@pytest.fixture(scope="module")
def fit():
    return evt.fit_tail(evt.datasets.load("danish").values[::10], "gpd", threshold=4)


@ignore_warnings
@pytest.mark.parametrize(
    "terms",
    [
        {},
        {"retention": 5, "limit": 10},
        {"retention": 5, "limit": 10, "aggregate_deductible": 3, "reinstatements": 2},
        {"retention": 2, "limit": 50, "aggregate_deductible": 20},
    ],
)
def test_a_total_is_that_of_simulated_years(fit, terms):
    retention = terms.get("retention", 0)
    limit = terms.get("limit", np.inf)
    paid = simulated(lambda rng, n: (fit.isf(rng.random(n)) - retention).clip(0, limit), 217 / 11)
    most = (1 + terms.get("reinstatements", np.inf)) * limit
    paid = (paid - terms.get("aggregate_deductible", 0)).clip(0, most)
    total = evt.yearly(fit, years=11).total(**terms)
    assert total.isf([0.3, 0.02]) == close(np.quantile(paid, [0.7, 0.98]), rel=0.02)
    assert total.sf(15) == close(np.mean(paid > 15), rel=0.02)
    if terms:
        assert total.mean == close(paid.mean(), rel=0.01)


@ignore_warnings
def test_rows_with_deductibles_count_each_by_its_own():
    rng = np.random.default_rng(1)
    entry = rng.choice([1.0, 4.0], 300)
    fit = evt.fit_tail(evt.Sample(entry * rng.random(300) ** -0.4, entry=entry), threshold=1)

    def draw(rng, n):
        return (rng.choice(entry, n) * rng.random(n) ** -fit.gamma - 2).clip(0, 6)

    total = evt.yearly(fit, years=30).total(2, 6)
    assert total.isf(0.01) == close(np.quantile(simulated(draw, 10), 0.99), rel=0.01)


@ignore_warnings
def test_the_interval_of_a_full_layer_is_that_of_the_count():
    """Every loss exhausts this layer, so the fit has no error, and the rate has Poisson's."""
    year = evt.yearly(evt.fit_tail(5 * np.arange(1, 101) ** 0.3, k=30), years=50)
    rates = 2 * np.exp(np.array([-1, 1]) * 1.959964 / 10)
    interval = year.total(1, 2).sf_interval(5, n_resamples=200)
    assert list(interval) == close(stats.poisson(rates).sf(2), rel=1e-4)


@ignore_warnings
def test_the_interval_of_a_rare_total_is_nearly_that_of_a_single_loss():
    values = np.random.default_rng(2).random(300) ** -0.9
    year = evt.yearly(evt.fit_tail(values, "gpd", threshold=1), years=300)
    single = year.return_level_interval(1e4, method="profile")
    assert list(year.total(1).isf_interval(1e-4, method="profile")) == close(list(single), rel=0.03)


def dated_losses(counts, seed=3):
    rng = np.random.default_rng(seed)
    days = 365.25 * (np.arange(len(counts)).repeat(counts) + rng.random(sum(counts)))
    dates = pd.Timestamp("2000") + pd.to_timedelta(np.sort(days).astype(int), "D")
    return pd.Series(rng.random(dates.size) ** -0.5, dates)


def test_years_that_vary_more_than_poisson_counts_warn_unless_exposure_explains_it():
    evt.yearly(evt.fit_tail(dated_losses([52, 44, 57, 49, 50, 41]), threshold=1)).total()
    fit = evt.fit_tail(dated_losses([30, 90, 28, 95, 31, 88]), threshold=1)
    with pytest.warns(evt.EvtportWarning, match="times the variance"):
        evt.yearly(fit, years=6).total()
    evt.yearly(fit, exposure=dict(zip(range(2000, 2006), [1, 3] * 3, strict=True))).total()


@ignore_warnings
@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda year: year.total(reinstatements=1), "need one"),
        (lambda year: year.total(5, 5, reinstatements=-1), "reinstatements"),
        (lambda year: year.total(aggregate_deductible=-1), "not be negative"),
        (lambda year: year.total().isf(1e-9), "at least 1e-07"),
        (
            lambda _: evt.yearly(evt.fit_gev(np.arange(30.0) ** 2), per_year=1).total(),
            "every value",
        ),
        (
            lambda _: evt.yearly(evt.fit_tail(np.arange(-9.0, 90), k=20), years=3).total(),
            "negative",
        ),
    ],
)
def test_a_total_that_cannot_be_given_is_refused(fit, ask, message):
    with pytest.raises(evt.InputError, match=message):
        ask(evt.yearly(fit, years=11))


def test_the_burning_cost_is_the_datas_own(fit):
    values = evt.datasets.load("danish").values[::10]
    expected = sum(min(max(x - 5, 0), 10) for x in values) / 11
    assert evt.yearly(fit, years=11).burning_cost(5, 10) == close(expected)


@pytest.fixture(scope="module")
def listing():
    table = pd.read_csv(DATA / "faults" / "listing.csv", parse_dates=["date"])
    fit = evt.fit_tail(evt.Sample(table.loss, entry=table.reporting), "gpd", threshold=262_500)
    return table, table.groupby(table.date.dt.year).first(), fit


def test_reporting_limits_and_exposure_give_the_rate_of_most_likelihood(listing):
    table, years, fit = listing
    counts = table.groupby(table.date.dt.year).size()
    means = years.exposure * fit.sf(years.reporting)
    rate = optimize.minimize_scalar(
        lambda x: -stats.poisson(x * means).logpmf(counts).sum(), (50, 60)
    )
    year = evt.yearly(fit, exposure=years.exposure, exposure_now=1, reported_above=years.reporting)
    assert year.rate(262_500) == close(rate.x, rel=1e-6)
    assert year.layer(300_000, 200_000) == close(5.324e6, rel=1e-4)
    assert year.rate(year.return_level(20)) == close(1 / 20)
    latest = table[table.date >= "2022"]
    burnt = (latest.loss - 300_000).clip(0, 200_000).sum() / years.exposure.loc[2022:].sum()
    assert year.burning_cost(300_000, 200_000) == close(burnt)
    by_default = evt.yearly(fit, exposure=years.exposure, reported_above=years.reporting)
    assert by_default.rate(1e6) == close(0.9434 * year.rate(1e6))
    with pytest.raises(evt.InputError, match="no year lists"):
        year.total()


def test_entries_above_a_retention_name_the_other_reading(listing):
    year = evt.yearly(listing[2], years=15)
    with pytest.warns(evt.EvtportWarning, match="--reported-above"):
        year.layer(300_000, 200_000)
    year.layer(600_000, 200_000)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exposure": {2010: 1, 2012: 1}}, "exposure of 2011 is unknown"),
        ({"exposure": {2010: 1}, "years": 3}, "are the time observed"),
        ({"exposure": [1, 2]}, "map each year"),
        ({"exposure": {2010: -1}}, "not be negative"),
        ({"exposure_now": 2}, "give the exposure"),
        ({"reported_above": {2010: 5}}, "as its entry"),
    ],
)
def test_a_business_that_cannot_be_used_is_refused(listing, options, message):
    with pytest.raises(evt.InputError, match=message):
        evt.yearly(listing[2], **options)


@ignore_warnings
def test_a_cover_that_is_sure_to_run_out_has_its_cap_as_its_interval():
    losses = 1e5 * evt.datasets.load("danish").values
    year = evt.yearly(evt.fit_tail(losses, "gpd", threshold=2e5), years=11)
    cover = year.total(2e5, 1e5, reinstatements=30)
    assert tuple(cover.isf_interval(0.005, n_resamples=200)) == (3.1e6, 3.1e6)
