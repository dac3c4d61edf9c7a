import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import evtport as evt
from evtport import studies
from tests.reference import censored_pareto, close, columns, ignore_doubts

pytestmark = ignore_doubts


def test_general_weights_follow_equation_12():
    x, i = np.sort(columns("gamma"))[::-1], np.arange(1, 60)
    weights = 1 - i / 60
    expected = (
        weights @ np.log(x[:59] / x[59]) / (weights @ np.log(np.log(500 / i) / np.log(500 / 60)))
    )
    assert evt.fit_weibull_tail(x, 60, "weighted", weights=lambda u: 1 - u).theta == close(expected)


@pytest.mark.parametrize("method", ["beirlant", "zipf", "debiased"])
def test_intervals_cover_on_an_exact_weibull_law(method):
    estimators = {method: lambda sample: evt.fit_weibull_tail(sample, 100, method)}
    row = studies.run_study(
        stats.weibull_min(2), estimators, truth=0.5, sizes=[500], runs=300
    ).iloc[0]
    assert row.coverage >= 0.92
    if method != "debiased":  # Corollaries 1 and 2, which overstate the error at this size
        fit = evt.fit_weibull_tail(columns("gamma"), 100, method)
        assert fit.standard_error == close(fit.theta * np.sqrt((1 + (method == "zipf")) / 100))


def test_an_automatic_k_brings_an_interval_that_allows_for_bias():
    estimators = {"auto": evt.fit_weibull_tail, "fixed": lambda x: evt.fit_weibull_tail(x, 150)}
    table = studies.run_study(stats.gamma(4), estimators, truth=1, sizes=[500], runs=100)
    assert table.coverage[0] > 0.85 > 0.05 > table.coverage[1]


def test_a_normal_sample_uses_its_positive_half():
    values = stats.norm.rvs(size=1000, random_state=0)
    assert evt.fit_weibull_tail(values).threshold > 0
    assert evt.weibull_tail_path(values).theta.loc[(values > 0).sum() :].isna().all()


@pytest.mark.parametrize(
    ("values", "options", "cause"),
    [
        (censored_pareto(50), {}, "complete data"),
        (np.arange(-5, 9), {"k": 10}, "positive"),
        (np.arange(1, 9), {"k": 8}, "k must"),
        (np.arange(1, 9), {"tau": 0.5}, "goes with the method tau"),
        (np.arange(1, 9), {"method": "tau", "tau": 2}, "from 0 to 1"),
        ([1, 2, 5, 5, 5, 5], {"k": 3}, "must be positive"),
    ],
)
def test_bad_weibull_input_names_its_cause(values, options, cause):
    with pytest.raises(ValueError, match=cause):
        evt.fit_weibull_tail(values, **options)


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


def test_the_papers_alpha_minimises_its_integral():
    pairs, levels = columns("truncated"), np.linspace(0.07, 0.15, 2001)
    direct = evt.truncated_survival(*pairs).isf(levels)

    def loss(k):
        fit = evt.fit_truncated(*pairs, k=k)
        return np.mean(np.log(direct / (fit.threshold * (fit.alpha / levels) ** fit.gamma)) ** 2)

    assert evt.fit_truncated(*pairs).k == min(range(2, 74), key=loss)  # k = 1 has no fit


def test_row_order_changes_neither_fit_nor_interval():
    pairs = np.ceil(columns("truncated") * 10)
    fit, moved = evt.fit_truncated(*pairs), evt.fit_truncated(*pairs[:, ::-1])
    assert (fit.gamma, fit.confidence_interval()) == (moved.gamma, moved.confidence_interval())
    assert fit.confidence_interval().low < 0.5 < fit.confidence_interval().high


def test_resamples_with_a_negative_index_leave_the_interval_open():
    y, t = np.random.default_rng(1).random((2, 300)) ** [[-1], [-1]]
    assert evt.fit_truncated(y[y <= t], t[y <= t], k=4).confidence_interval().high == np.inf


@pytest.mark.parametrize(
    ("values", "limits", "cause"),
    [
        ([1, 2, 9, 4, 5], [5, 5, 5, 5, 5], "9 above 5 at position 2"),
        ([1, 2, 3, 4, 50], [60, 61, 62, 63, 64], "comes out negative"),
        ([1, 2, 3], [4, 5], "differ in length"),
        ([-3, -2, -1, 4, 5], [6, 7, 8, 9, 99], "positive"),
    ],
)
def test_bad_truncated_input_names_its_cause(values, limits, cause):
    with pytest.raises(ValueError, match=cause):
        evt.fit_truncated(values, limits, k=2)
