"""Answers by the year, against closed forms, the laws that made the data, and the commands."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import evtport as evt
from evtport import risk
from tests.answers.test_routes import command
from tests.reference import close, columns

pytestmark = pytest.mark.filterwarnings("ignore::evtport.EvtportWarning")

Z = stats.norm.ppf(0.975)
SIDES = np.array([-1, 1])
DANISH = evt.datasets.table("danish").pipe(lambda x: x.loss.set_axis(pd.to_datetime(x.date)))
VENICE = evt.datasets.table("venice").set_index("year").level
# Exponential values above 0, whose fit with γ = 0 has every answer in closed form.
VALUES = np.random.default_rng(0).exponential(2, 60)
SCALE = VALUES.mean()


def exponential():
    return evt.fit_tail(VALUES, "gpd", threshold=0, gamma=0)


def test_the_estimates_of_an_exponential_law():
    year = evt.yearly(exponential(), years=20)
    assert (year.years, year.per_year) == (20, 3)
    assert year.return_level([10, 50]) == close(SCALE * np.log([30, 150]), 1e-7)
    assert year.rate([[1], [5]]) == close(3 * np.exp(-np.array([[1], [5]]) / SCALE), 1e-7)
    survival = np.exp(-np.array([2, 5]) / SCALE)
    assert year.layer([2, 5]) == close(3 * SCALE * survival, 1e-6)
    assert year.layer(2, 3) == close(3 * SCALE * (survival[0] - survival[1]), 1e-6)


@pytest.mark.parametrize(
    ("time", "count_variance"), [({"years": 20}, 1 / 60), ({"per_year": 3}, 0)]
)
def test_the_normal_intervals_count_the_rates_error_once(time, count_variance):
    """The scale has the relative variance 1 / n, and so has a Poisson number."""
    year = evt.yearly(exponential(), **time)
    error = SCALE * np.sqrt(np.log(30) ** 2 / 60 + count_variance)
    level = year.return_level_interval(10, method="normal")
    assert list(level) == close(SCALE * np.log(30) + Z * error * SIDES, 1e-5)
    rate = 3 * np.exp(-3 / SCALE)
    error = rate * np.sqrt((3 / SCALE) ** 2 / 60 + count_variance)
    assert list(year.rate_interval(3, method="normal")) == close(rate + Z * error * SIDES, 1e-5)
    error = SCALE * rate * np.sqrt((1 + 3 / SCALE) ** 2 / 60 + count_variance)
    price = year.layer_interval(3, method="normal")
    assert list(price) == close(SCALE * rate + Z * error * SIDES, 1e-5)


def test_the_rates_error_joins_a_profile_interval_in_quadrature():
    fit = exponential()
    level = SCALE * np.log(30)
    reach = np.hypot(np.subtract(fit.isf_interval(1 / 30), level), SCALE * Z / np.sqrt(60))
    assert list(evt.yearly(fit, years=20).return_level_interval(10)) == close(level + SIDES * reach)


def test_peaks_count_the_rates_error_once():
    days = np.zeros(2000)
    days[::30][:60] = VALUES
    peaks = evt.fit_peaks(days, 0, 0, per_year=100)
    values = evt.fit_tail(VALUES, "gpd", threshold=0)
    of_peaks, of_values = evt.yearly(peaks), evt.yearly(values, years=20)
    assert of_peaks.return_level_interval(10) == peaks.return_level_interval(10)
    for name, x in (("return_level", 10), ("rate", 3), ("layer", 3)):
        ours, theirs = (getattr(year, f"{name}_interval") for year in (of_peaks, of_values))
        assert_allclose(ours(x, method="normal"), theirs(x, method="normal"), rtol=2e-3)
    drawn = risk.interval(risk.layer, values, retention=1, limit=2, n_resamples=50)
    price = risk.layer(values, 1, 2)
    reach = np.hypot(np.log(np.divide(drawn, price)), Z / np.sqrt(60))
    expected = 3 * price * np.exp(SIDES * reach)
    assert list(of_peaks.layer_interval(1, 2, n_resamples=50)) == close(expected, 1e-6)


def test_each_row_counts_above_its_own_entry():
    """Pareto losses with γ = 1/2; half of the policies hide those below 4."""
    rng = np.random.default_rng(1)
    entry = np.repeat([1.0, 4.0], 20_000)
    claims = evt.Sample(entry * rng.random(entry.size) ** -0.5, entry=entry)
    year = evt.yearly(evt.fit_tail(claims, threshold=1), years=10)
    rate_at_one = 2000 * (1 + 4**2)
    assert year.rate(20) == close(rate_at_one / 20**2, 0.03)
    assert year.rate(2) == close(2000 * (1 + 1 / 2**2), 0.01)
    assert year.layer(10, 10) == close(rate_at_one * (1 / 10 - 1 / 20), 0.03)
    assert year.return_level(1) == close(np.sqrt(rate_at_one), 0.05)
    with pytest.raises(evt.InputError, match="entries differ"):
        year.rate_interval(20, method="normal")


def claims_with_deductibles():
    rng = np.random.default_rng(2)
    entry = rng.choice([1.0, 3.0], 400)
    return pd.DataFrame({"loss": entry * rng.random(400) ** -0.5, "deductible": entry})


@pytest.mark.parametrize("kind", ["dated", "entered", "censored"])
def test_python_gives_what_the_command_gives(kind, tmp_path):
    table = claims_with_deductibles()
    table["censored"] = (table.loss > 15) * 1
    table["loss"] = table.loss.clip(upper=15) if kind == "censored" else table.loss
    table.to_csv(file := tmp_path / "a.csv", index=False)
    sample, years, options = {
        "dated": (DANISH, None, "--example danish --date date"),
        "entered": (
            evt.Sample(table.loss, entry=table.deductible),
            8,
            f"{file} --value loss --complete --entry deductible --years 8",
        ),
        "censored": (
            evt.Sample(table.loss, censored=table.censored),
            8,
            f"{file} --value loss --censored censored --entry none --years 8",
        ),
    }[kind]
    year = evt.yearly(evt.fit_tail(sample, threshold=4), years=years)
    asked = "--threshold 4 --period 20 --above 10 --retention 5 --limit 5 --resamples 200"
    fields = command("estimate", options, asked)
    ours = {
        "return_levels": [year.return_level(20), *year.return_level_interval(20)],
        "probabilities": [year.rate(10), *year.rate_interval(10)],
        "layers": [year.layer(5, 5), *year.layer_interval(5, 5, n_resamples=200)],
    }
    if kind == "entered":  # Python draws 1,000 fits for these, and the command was told 200
        del ours["return_levels"][1:], ours["probabilities"][1:]
    for key, numbers in ours.items():
        theirs = [fields[key][0][name] for name in ("value", "low", "high")]
        assert numbers == close(theirs[: len(numbers)])


def monthly_maxima():
    days = pd.date_range("1990", "2009-12-31")
    return evt.block_maxima(
        pd.Series(np.random.default_rng(0).gumbel(size=days.size), days), "month"
    )


@pytest.mark.parametrize(
    ("make", "time", "per_year"),
    [
        (lambda: evt.fit_gev(VENICE), {}, 1),
        (lambda: evt.fit_gev(VENICE, "pwm"), {}, 1),
        (lambda: evt.fit_gev(VENICE, minima=True), {}, 1),
        (lambda: evt.fit_gev(VENICE, loc="year").at(year=1980), {}, 1),
        (lambda: evt.fit_gev(VENICE.drop(range(1940, 1946))), {}, 1),
        (lambda: evt.fit_gev(VENICE.to_numpy()), {"years": 25.5}, 2),
        (lambda: evt.fit_gev(monthly_maxima()), {}, 12),
    ],
)
def test_blocks_have_no_error_in_their_number(make, time, per_year):
    fit = make()
    year = evt.yearly(fit, **time)
    assert year.per_year == close(per_year, 1e-3)
    assert year.return_level(20) == close(fit.return_level(20 * year.per_year))
    if fit.method == "ml":
        expected = fit.return_level_interval(20 * year.per_year)
        assert list(year.return_level_interval(20)) == close(list(expected))


@pytest.mark.parametrize(
    "make",
    [
        lambda: evt.fit_tail(VENICE, "adaptive"),
        lambda: evt.fit_weibull_tail(VENICE, 20),
        lambda: evt.fit_gumbel_ar(VENICE),
        lambda: evt.fit_tail(VENICE, "gpd", threshold=100, gamma=0),
    ],
)
def test_every_fit_keeps_its_dates(make):
    fit = make()
    assert evt.yearly(fit).return_level(50) == close(fit.isf(1 / 50))


def by_year():
    return evt.fit_tail(DANISH, "gpd", threshold=10, scale="year")


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda: evt.yearly(exponential()), "give years or per_year"),
        (lambda: evt.yearly(evt.fit_tail(DANISH.reset_index(drop=True)[1600:])), "give years"),
        (lambda: evt.yearly(exponential(), years=2, per_year=3), "not both"),
        (lambda: evt.yearly(exponential(), years=-1), "^years"),
        (lambda: evt.yearly(VALUES, years=1), "takes a fit"),
        (lambda: evt.yearly(by_year()), r"\.at\(year="),
        (lambda: evt.yearly(by_year().at(year=1990)), "give per_year"),
        (lambda: evt.yearly(by_year().at(year=1990), years=11), "a number of years"),
        (lambda: evt.yearly(evt.fit_peaks(VALUES, 1, 0, 10), years=6), "knows its time"),
        (lambda: evt.yearly(evt.fit_peaks(VALUES, 1, 0, 10)).rate(0.5), "below its threshold"),
        (lambda: evt.yearly(evt.fit_truncated(*columns("truncated")), years=5), "truncation"),
        (lambda: evt.yearly(evt.fit_gev(VENICE)).layer(100), "every value"),
        (lambda: evt.yearly(evt.fit_gev(VENICE, minima=True)).rate(90), "return_level"),
        (lambda: evt.yearly(exponential(), years=20).return_level(0.2), "0.333 years"),
        (lambda: evt.yearly(exponential(), years=20).layer([1, 2, 3], [1, 2]), "one limit"),
    ],
)
def test_what_has_no_yearly_answer_is_refused(ask, cause):
    with pytest.raises(evt.InputError, match=cause):
        ask()
