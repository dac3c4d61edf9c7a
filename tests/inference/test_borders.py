"""Each stated rule, on both sides of its border."""

from contextlib import suppress

import numpy as np
import pytest
from scipy import stats

import evtport as evt
from evtport import risk
from evtport._errors import collected_warnings
from tests.reference import close, ideal_sample, ignore_warnings, notices

PARETO, GUMBEL = stats.pareto(2), stats.gumbel_r()


def is_accepted(call, size):
    try:
        with suppress(evt.FitError):
            call(size)
    except evt.InputError:
        return False
    return True


def pareto(n=100):
    return ideal_sample(PARETO, n)


def pairs(n):
    return pareto(n), pareto(n) ** 5


SMALLEST_K = {
    "hill": 1,
    "moment": 2,
    "uh": 1,
    "km": 1,
    "leurgans": 1,
    "epd": 2,
    "pickands": 1,
    "zipf": 2,
}
SMALLEST_K |= dict.fromkeys(["gpd", "one_step", "gpd_moments", "gpd_pwm", "gpd_percentile"], 4)
RANGES = {
    **{
        f"k of {name}": (
            lambda k, name=name: evt.fit_tail(pareto(), name, k=k),
            low,
            {"uh": 98, "pickands": 25}.get(name, 99),
        )
        for name, low in SMALLEST_K.items()
    },
    "k of a path": (lambda k: evt.tail_path(pareto(), k=[k]), 1, 99),
    "k of Hall": (lambda k: risk.fit_hall(pareto(), k), 5, 99),
    "k of Weibull": (lambda k: evt.fit_weibull_tail(pareto(), k), 3, 99),
    "k of truncated": (lambda k: evt.fit_truncated(*pairs(100), k), 1, 99),
    "k of the limits": (lambda k: evt.fit_truncated(*pairs(100), 9, k_limits=k), 1, 99),
    "order of the test": (lambda j: evt.gpd_test(pareto() - 1, j), 1, 8),
    "block": (lambda size: evt.block_maxima(pareto(), size), 1, 100),
    "backtest": (
        lambda n: evt.fit_gumbel_ar(evt.simulate_gumbel_ar(30, 0.3, rng=0)).backtest(n),
        1,
        25,
    ),
    "n of adaptive": (lambda n: evt.fit_tail(pareto(n), "adaptive"), 8, None),
    "n of Hall": (lambda n: risk.fit_hall(pareto(n), 5), 6, None),
    "n of Weibull": (lambda n: evt.fit_weibull_tail(pareto(n)), 4, None),
    "positive values of Weibull": (
        lambda n: evt.fit_weibull_tail(np.r_[pareto(n), -pareto()]),
        4,
        None,
    ),
    "n of truncated": (lambda n: evt.fit_truncated(*pairs(n), 2), 5, None),
    "n of GEV": (lambda n: evt.fit_gev(pareto(n)), 5, None),
    "n of a trend": (lambda n: evt.fit_gev(pareto(n), covariates=np.arange(n) % 3), 8, None),
    "n of AR": (lambda n: evt.fit_gumbel_ar(pareto(n)), 5, None),
    "n of a simulation": (lambda n: evt.simulate_gumbel_ar(n, 0.5), 1, None),
    "n of the test": (lambda n: evt.gpd_test(pareto(n)), 5, None),
    "n of its threshold": (lambda n: evt.gpd_threshold(pareto(n)), 21, None),
    "resamples": (lambda n: evt.bootstrap(evt.fit_tail(pareto()), n, rng=0), 2, None),
    "resamples of a risk": (
        lambda n: risk.interval(risk.tvar, pareto(), level=0.5, n_resamples=n),
        2,
        None,
    ),
    "run": (lambda run: evt.fit_peaks(pareto(), 1, run, 12), 0, None),
    "groups": (lambda n: evt.compare_tails(dict.fromkeys(range(n), pareto())), 2, None),
}


@ignore_warnings
@pytest.mark.parametrize("name", RANGES)
def test_a_size_is_accepted_just_within_its_range(name):
    call, low, high = RANGES[name]
    assert [is_accepted(call, size) for size in (low - 1, low)] == [False, True]
    assert high is None or [is_accepted(call, size) for size in (high, high + 1)] == [True, False]


def hill_with(censored=0, k=40, distinct=None):
    values = pareto(200)
    if distinct:
        values[:k] = values[np.arange(k) * distinct // k]
    evt.fit_tail(
        evt.Sample(
            values,
            censored=np.isin(np.arange(200), np.random.default_rng(0).permutation(k)[:censored]),
        ),
        k=k,
    )


def capped(censored, p):
    evt.fit_tail(evt.Sample(pareto(1000), censored=np.arange(1000) < censored), k=300).isf(p)


def rounded_maxima(n, distinct):
    evt.fit_gev(ideal_sample(GUMBEL, distinct)[np.arange(n) % distinct], "pwm")


def thin_block(count):
    values = np.r_[np.ones(40), np.ones(count), np.full(20 - count, np.nan)]
    evt.block_maxima(values, 20, nan_policy="omit")


def late_start(early):
    evt.kaplan_meier(
        evt.Sample(np.r_[1, np.full(early - 1, 9), 5 + pareto(400)], entry=[0] * early + [2] * 400)
    )


def peaks(count):
    evt.fit_peaks(pareto(count), 1, run=0, per_year=1)


BORDERS = {
    "21 of the 40 largest": (lambda x: hill_with(censored=x), 21, 20, "more than half"),
    "threshold (9)": (lambda k: hill_with(k=k), 9, 10, "few events"),
    "39 events take 12 distinct": (lambda x: hill_with(k=39, distinct=x), 12, 13, "ties dominate"),
    "about 0.001, and at 9.9e-06": (lambda p: capped(0, p), 0.99e-5, 1.01e-5, "far beyond"),
    "ends at 0.05,": (lambda p: capped(50, p), 0.0049, 0.0051, "stop short"),
    "lies above 44.7214": (lambda count: capped(count, 0.001), 21, 19, "stop short"),
    "few maxima (19)": (lambda n: evt.fit_gev(ideal_sample(GUMBEL, n)), 19, 20, "few maxima"),
    "ties dominate the maxima": (lambda x: rounded_maxima(60, x), 9, 10, "ties"),
    "dominate the maxima": (lambda x: rounded_maxima(24, x), 7, 8, "ties"),
    "at least 1/2": (
        lambda g: evt.fit_gev(ideal_sample(stats.genextreme(-g), 9999), "pwm"),
        0.52,
        0.48,
        "1/2",
    ),
    "at most -1/2": (
        lambda g: evt.fit_gev(ideal_sample(stats.genextreme(g), 999)),
        0.53,
        0.47,
        "1/2",
    ),
    "needs gamma below 1/2": (
        lambda g: evt.fit_tail(ideal_sample(stats.genpareto(g), 9999), "gpd_pwm", threshold=0),
        0.54,
        0.48,
        "no standard error",
    ),
    "needs gamma below 1/4": (
        lambda g: evt.fit_tail(ideal_sample(stats.genpareto(g), 9999), "gpd_moments", threshold=0),
        0.28,
        0.24,
        "no standard error",
    ),
    "1 of 3 blocks have few": (thin_block, 17, 18, "few values"),
    "it is 19 at 1,": (late_start, 19, 20, "thins out"),
    "few clusters (19)": (peaks, 19, 20, "few clusters"),
    "few events in the tail (9)": (
        lambda n: evt.fit_tail(pareto(n), "adaptive"),
        11,
        12,
        "few events",
    ),
    "just 5 distinct": (
        lambda n: evt.fit_tail(np.repeat(np.arange(n + 1), [500, *[6] * n]), "adaptive"),
        5,
        6,
        "distinct",
    ),
}


@pytest.mark.parametrize("detail", BORDERS)
def test_a_warning_is_raised_just_past_its_border(detail):
    call, doubtful, sound, words = BORDERS[detail]
    assert detail in notices(call, doubtful)
    assert words not in notices(call, sound)


def test_the_dependence_of_a_short_series_is_warned_of_below_15_effective_values():
    for n in range(20, 70):
        series = evt.simulate_gumbel_ar(n, 0.7, rng=n)
        said = notices(evt.fit_gumbel_ar, series)
        centred = series - series.mean()
        alpha = centred[1:] @ centred[:-1] / (centred @ centred)
        assert ("short for its dependence" in said) == (n * (1 - alpha) < 15 and alpha > 0)


def test_weibull_warnings_follow_the_sign_and_the_size_of_the_bias():
    seen = set()
    for seed in range(60):
        values = stats.lognorm(0.3, loc=seed % 3 * 2).rvs(150, seed)
        with suppress(evt.FitError), collected_warnings() as said:
            fit = evt.fit_weibull_tail(values, 15, "debiased")
            seen.add(dips := fit.theta + fit.bias < 0)
            assert ("outweighs" in " ".join(said)) == dips
    assert False in seen
    assert "drifts" in notices(evt.fit_weibull_tail, ideal_sample(PARETO, 5000), 2500)
    assert not notices(evt.fit_weibull_tail, ideal_sample(stats.weibull_min(2), 5000), 2500)


@ignore_warnings
def test_messages_cite_the_value_at_fault():
    with pytest.raises(evt.InputError, match="at k = 4 it reaches -2;"):
        evt.fit_tail([9, 5, 3, -1, -2, -7], k=4)
    with pytest.raises(evt.InputError, match="k = 4 that is -2;"):
        evt.fit_weibull_tail([9, 5, 3, 1, -2, -7], 4)
    with pytest.raises(evt.InputError, match="not 2$"):
        evt.fit_tail(pareto()).isf([0.5, 2, 3])
    with pytest.raises(evt.InputError, match="smallest is -2"):
        evt.gpd_test([9, 5, 3, -1, -2])
    with pytest.raises(evt.InputError, match="never fall"):
        risk.distortion(pareto(), lambda x: x + 0.2 * np.sin(2 * np.pi * x))


def test_the_paths_have_their_stated_columns():
    assert list(evt.weibull_tail_path(pareto())) == ["threshold", "theta", "standard_error", "amse"]
    path = evt.weibull_tail_path(pareto())
    assert (path.index[[0, -1]].tolist(), path.threshold[5]) == ([3, 99], pareto()[4])
    assert evt.tail_path(pareto()).index.tolist() == list(range(1, 100))


@ignore_warnings
def test_a_threshold_with_two_exceedances_is_resampled_binomially():
    values = np.r_[np.exp([1, 3]), np.full(98, 0.5)]
    result = evt.bootstrap(evt.fit_tail(values, threshold=1), 5000, rng=0)
    assert result.n_failed / 5000 == pytest.approx(0.98**100, abs=0.015)
    assert np.isclose(result.distribution, 1).sum() / 5000 == close(0.99**100 - 0.98**100, 0.07)
