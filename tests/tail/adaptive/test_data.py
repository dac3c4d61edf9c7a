"""Which values the adaptive fit reads, and how it reads ties and plateaus."""

import numpy as np
import pytest
from scipy import stats

import evtport as evt
from evtport import risk
from evtport.samples.at_risk import rank_table
from evtport.tail.adaptive.data import exceedances
from evtport.tail.adaptive.rounding import unrounded
from tests.reference import close, ideal_sample, ignore_warnings

pytestmark = ignore_warnings


def fitted_part(*values):
    return exceedances(evt.Sample(np.hstack(values)))


def answers(sample, p):
    fit = evt.fit_tail(sample, "adaptive")
    return np.array([fit.isf(p), *fit.isf_interval(p)])


@pytest.mark.parametrize("n", [20, 100, 1000])
def test_the_borders_leave_80_60_and_45_percent_of_the_events(n):
    part = fitted_part(np.arange(1, n + 1))
    assert (part.table.events.sum(), part.threshold) == close((0.8 * n, 0.55 * n))
    assert part.body_rows + 1 == close([0.2 * n, 0.35 * n])


def test_an_atom_is_a_large_tie_that_stands_alone():
    def is_atom(size, above, repeats=1):
        tail = np.arange(1, above + 1).repeat(repeats)
        return fitted_part(-np.arange(1, 500), np.zeros(size), tail).threshold > 0

    assert [is_atom(7, 20), is_atom(8, 20)] == [False, True]
    assert [is_atom(33, 100), is_atom(34, 100)] == [False, True]
    assert [is_atom(23, 10, 3), is_atom(24, 10, 3)] == [False, True]
    assert [is_atom(30, 6), is_atom(30, 7)] == [False, True]


def test_events_up_to_an_atom_do_not_count():
    assert fitted_part(np.zeros(500), np.arange(1, 201)).threshold == 110


@pytest.mark.parametrize("low", [-10, -1e3, -1e9])
@pytest.mark.parametrize("n", [20, 30, 500])
def test_the_lowest_value_has_no_say(n, low):
    values = np.sort(stats.lognorm(1).rvs(n, random_state=n))
    assert answers(np.r_[low, values[1:]], 1 / n) == close(answers(values, 1 / n))


@pytest.mark.slow
@pytest.mark.parametrize("size", [2, 3, 6])
@pytest.mark.parametrize("law", [stats.lomax(2), stats.norm(), stats.uniform()])
def test_results_are_continuous_as_a_tie_at_the_top_opens(law, size):
    values = np.sort(law.rvs(60, random_state=1))
    gap, values[-size:] = values[-1] - values[-size - 1], values[-1]
    found = [
        answers(values - np.r_[np.zeros(60 - size), np.linspace(step * gap, 0, size)], 0.01)
        for step in [0, 1e-9, *np.linspace(1e-4, 0.03, 60)]
    ]
    assert found[1] == close(found[0], 1e-6)
    assert np.abs(np.diff(np.log(found), axis=0))[:, 0].max() < 0.04


@pytest.mark.parametrize(
    "lows",
    [np.zeros(900), np.linspace(0, 1, 300), np.linspace(0, 9000, 410), np.array([-999, -2999])],
)
def test_a_tight_population_far_above_the_rest_is_no_tie(lows):
    law = stats.expon(1e4, 2)
    values = np.r_[lows, ideal_sample(law, 400)]
    assert answers(values, 4 / values.size)[0] == pytest.approx(law.isf(0.01), abs=1.5)


def test_rounded_values_with_the_noise_of_arithmetic_count_as_tied():
    values = stats.expon().rvs(500, random_state=0).round(1)
    noisy = values + np.random.default_rng(0).normal(0, 1e-9, 500)
    assert answers(noisy, 1e-3) == close(answers(values, 1e-3), 1e-5)


@pytest.mark.parametrize("law", [stats.expon(), stats.lomax(2, scale=5)])
def test_ties_are_put_back_near_the_values_that_were_rounded(law):
    values = np.sort(ideal_sample(law, 2000))
    table = unrounded(rank_table(evt.Sample(values.round())), 0, np.empty(0))
    single = (table.events == 1) & (table.points > 1) & (table.points < 5.5)
    many = (table.events > 1) & (table.points > 1) & (table.points < 5.5)
    rows = single | many
    middles = values.size - table.at_risk[rows] + (table.events[rows] - 1) / 2
    assert rows.sum() > 30
    assert table.points[rows] == pytest.approx(np.interp(middles, range(2000), values), abs=0.06)


@pytest.mark.parametrize("law", [stats.pareto(2), stats.lognorm(1), stats.expon(scale=2.3)])
def test_one_significant_digit_hardly_moves_the_quantiles(law):
    values = ideal_sample(law, 2000)
    rounded = [float(f"{value:.1g}") for value in values]
    assert answers(rounded, 0.005)[0] == close(law.isf(0.005), 0.07)


def cured_sample(seed, share=0.3, entered=False):
    rng = np.random.default_rng(seed)
    times = np.where(rng.random(1000) < share, np.inf, rng.exponential(size=1000))
    ends, entry = rng.uniform(0, 15, 1000), rng.uniform(-1, 0.5, 1000).clip(0) * entered
    seen = np.minimum(times, ends) > entry
    values, event = np.minimum(times, ends)[seen], (times <= ends)[seen]
    return evt.Sample(values, event=event, entry=entry[seen] if entered else None)


@pytest.mark.parametrize("entered", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_beyond_a_cured_share_the_upper_bound_is_infinite(seed, entered):
    sample = cured_sample(seed, entered=entered)
    fit = evt.fit_tail(sample, "adaptive")
    assert "levels off" in " ".join(fit.warnings)
    low, high = fit.isf_interval(0.2)
    assert (high, fit.isf(0.2) > sample.values.max() >= low) == (np.inf, True)
    assert fit.isf(0.5) == close(np.log(0.7 / 0.2), 0.25)
    low, high = fit.sf_interval(100, 0.999)
    assert low == 0 < 0.3 < high < 0.4
    assert risk.interval(risk.value_at_risk, fit, level=0.8, n_resamples=100).high == np.inf


def test_other_fits_warn_of_a_plateau_too():
    assert "levels off" in " ".join(evt.fit_tail(cured_sample(0), "gpd", k=800).warnings)


@pytest.mark.parametrize("law", [stats.expon(), stats.lomax(1), stats.lognorm(2)])
def test_a_limit_or_the_end_of_a_study_is_no_plateau(law):
    for seed in range(8):
        times, rng = law.rvs(600, random_state=seed), np.random.default_rng(seed)
        for ends in (law.isf(0.3), rng.uniform(0, law.isf(0.1), 600)):
            fit = evt.fit_tail(evt.Sample(np.minimum(times, ends), event=times <= ends), "adaptive")
            assert "levels off" not in " ".join(fit.warnings)


@pytest.mark.parametrize("rows", [slice(0, 15_000), slice(12_000, 12_400), slice(19_900, 20_400)])
def test_a_near_tie_low_in_a_large_sample_is_read_as_the_tie(rows):
    values = stats.expon.ppf((np.arange(30_000) + 0.5) / 30_000)
    tied, near = values.copy(), values.copy()
    tied[rows] = values[rows].mean()
    near[rows] = tied[rows] + 1e-9 * values[rows]
    assert np.array(fitted_part(near).table) == close(np.array(fitted_part(tied).table), 1e-6)
