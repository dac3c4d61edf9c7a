import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import evtport as evt
from evtport.truncation.survival import checked_pairs
from tests.reference import close, columns, ignore_warnings, notices, values_of

pytestmark = ignore_warnings
PAPERS = values_of("gardes_laidi")


@pytest.mark.parametrize("k", [24, 73])
def test_truncation(k):
    pairs, expected = columns("truncated"), PAPERS["truncation"]["by_k"][str(k)]
    fit = evt.fit_truncated(*pairs, alpha=expected["alpha"])
    below = 1 - evt.truncated_survival(*pairs).sf(fit.threshold)
    ours = [fit.gamma_observed, fit.gamma_limits, fit.gamma, fit.threshold, below, fit.isf(1e-3)]
    assert fit.k == k
    assert ours == close(list(expected.values())[1:])


@given(st.lists(st.tuples(st.integers(1, 6), st.integers(0, 4)), min_size=1, max_size=30))
def test_the_estimate_of_f_is_the_plain_double_sum_on_tied_data(rows):
    y, slack = np.array(rows).T
    at_risk = np.array([np.sum((y <= each) & (each <= y + slack)) for each in y])
    expected = [np.exp(-np.sum(1 / at_risk[y > x])) for x in np.unique(y)]
    assert 1 - evt.truncated_survival(y, y + slack).survival == close(expected)


def test_separate_k_for_the_limits():
    y, t = (np.sort(each)[::-1] for each in columns("truncated"))
    observed, limits = np.log(y[:30] / y[30]).mean(), np.log(t[:90] / t[90]).mean()
    fit = evt.fit_truncated(*columns("truncated"), k=30, k_limits=90)
    assert fit.gamma == close(observed * limits / (limits - observed))


@pytest.mark.parametrize(("n", "largest"), [(489, 73), (273, 40)])  # the second ends on its border
def test_the_papers_alpha_minimises_its_integral(n, largest):
    pairs, levels = columns("truncated")[:, :n], np.linspace(0.07, 0.15, 2001)
    direct = evt.truncated_survival(*pairs).isf(levels)

    def loss(k):
        fit = evt.fit_truncated(*pairs, k=k)
        return np.mean(np.log(direct / (fit.threshold * (fit.alpha / levels) ** fit.gamma)) ** 2)

    assert evt.fit_truncated(*pairs).k == min(range(2, largest + 1), key=loss)  # k = 1 has no fit


def test_row_order_changes_neither_fit_nor_interval():
    pairs = np.ceil(columns("truncated") * 10)
    fit, moved = evt.fit_truncated(*pairs), evt.fit_truncated(*pairs[:, ::-1])
    assert (fit.gamma, fit.confidence_interval()) == (moved.gamma, moved.confidence_interval())


def test_resamples_with_a_negative_index_leave_the_interval_open():
    y, t = np.random.default_rng(1).random((2, 300)) ** [[-1], [-1]]
    assert evt.fit_truncated(y[y <= t], t[y <= t], k=4).confidence_interval().high == np.inf


@pytest.mark.parametrize(
    ("values", "limits", "cause"),
    [
        ([1, 2, 9, 4, 5], [5, 5, 5, 5, 5], "^1 values .* 9 above 5 at position 2"),
        ([1, 2, 5, 5, 5], [6, 7, 8, 9, 99], "the 3 largest values are tied"),
        ([1, 2, 3, 4, 50], [60, 61, 62, 63, 64], "comes out negative"),
        ([1, 2, 3], [4, 5], "differ in length"),
        ([-3, -2, -1, 4, 5], [6, 7, 8, 9, 99], "positive"),
    ],
)
def test_bad_truncated_input_names_its_cause(values, limits, cause):
    with pytest.raises(ValueError, match=cause):
        evt.fit_truncated(values, limits, k=2)


def test_the_survival_interval_is_the_delta_method_on_the_reverse_hazard():
    y, t = np.ceil(columns("truncated") * 10)
    x = np.median(y)
    at_risk = np.array([np.sum((y <= each) & (each <= t)) for each in y[y > x]])
    hazard, error = np.sum(1 / at_risk), np.sqrt(np.sum(1 / at_risk**2))

    def log_log(h):
        return np.log(-np.log(1 - np.exp(-h)))

    slope = (log_log(hazard + 1e-6) - log_log(hazard - 1e-6)) / 2e-6
    ends = stats.norm.interval(0.9, log_log(hazard), abs(slope) * error)
    assert list(evt.truncated_survival(y, t).sf_interval(x, 0.9)) == close(
        np.exp(-np.exp(ends[::-1])), 1e-7
    )


def test_the_intervals_are_percentiles_of_plain_resamples_of_the_pairs():
    y, t = columns("truncated")
    y, t, rng, gammas = y[np.argsort(y)], t[np.argsort(y)], np.random.default_rng(0), []
    for _ in range(1000):
        rows = rng.integers(y.size, size=y.size)
        observed, limits = (np.log(x[-48:] / x[-49]).mean() for x in np.sort([y[rows], t[rows]]))
        gammas.append(1 / (1 / observed - 1 / limits))
    interval = evt.fit_truncated(y, t, k=48).confidence_interval(0.9)
    assert list(interval) == close(np.quantile(gammas, [0.05, 0.95]))


def test_pairs_are_sorted_by_value_and_limit_and_remember_their_rows():
    pairs = checked_pairs([3, np.nan, 1, 3], [9, 9, 2, 4], "omit")
    assert np.array(pairs).tolist() == [[1, 3, 3], [2, 4, 9], [1, 2, 0]]


def test_the_warnings_of_a_truncated_fit():
    values = (np.arange(1, 101) / 100) ** -0.5
    assert "at least as heavy" in notices(evt.fit_truncated, values, values**1.9, 20)
    assert not notices(evt.fit_truncated, values, values**2.1, 20)
    assert "about 0.01," in notices(evt.fit_truncated(values, values**3, 20).isf, 1e-9)
    assert evt.fit_truncated(values, values**3, alpha=0.29).k == 29


@pytest.mark.parametrize("k_limits", [None, 80])
def test_the_path_by_a_plain_loop(k_limits):
    values, limits = np.random.default_rng(0).random((2, 600)) ** [[-0.5], [-1]]
    values, limits = values[values <= limits], limits[values <= limits]

    def hill(x, k):
        top = np.sort(x)[::-1]
        return np.log(top[:k] / top[k]).mean()

    expected = [1 / (1 / hill(values, k) - 1 / hill(limits, k_limits or k)) for k in range(1, 300)]
    path = evt.truncated_tail_path(values, limits, k_limits=k_limits)
    expected = np.where(np.less(expected, 0), np.nan, expected)
    np.testing.assert_allclose(path.gamma.loc[1:299], expected, rtol=1e-9)
