import numpy as np
import pytest

import evtport as evt
from tests.reference import close


def test_the_statistic_by_a_plain_loop():
    values = np.sort(np.random.default_rng(0).exponential(size=300))[::-1]
    ranks = np.arange(1, 41)
    cumhaz = np.array([np.log(300.5 / (j + 0.5)) + 1 / j for j in ranks])
    exposure = np.array([j * np.log(values[j - 1] / values[j]) for j in ranks]) * cumhaz
    score = 40 * exposure @ np.log(cumhaz) / exposure.sum() - np.log(cumhaz).sum()
    expected = score / np.sqrt(40 * np.log(cumhaz).var())
    assert evt.weibull_tail_test(values, k=40).statistic == close(expected)


@pytest.mark.parametrize("limit_scale", [1e9, 3])
def test_it_keeps_its_level_under_a_weibull_law(limit_scale):
    rng = np.random.default_rng(1)
    pvalues = []
    for _ in range(600):
        values, limits = rng.weibull(0.7, (2, 500)) * [[1], [limit_scale]]
        sample = evt.Sample(np.minimum(values, limits), event=values <= limits)
        pvalues.append(evt.weibull_tail_test(sample).pvalue)
    assert 0.015 <= np.mean(np.less(pvalues, 0.05)) <= 0.06
    assert np.median(pvalues) == pytest.approx(0.5, abs=0.06)


def test_it_rejects_a_pareto_law():
    samples = np.random.default_rng(2).random((100, 1000)) ** -0.3
    assert np.mean([evt.weibull_tail_test(x).pvalue < 0.05 for x in samples]) > 0.85


@pytest.mark.parametrize(
    ("sample", "k", "message"),
    [
        (evt.Sample(np.arange(1.0, 99), entry=np.zeros(98)), None, "no entries"),
        (np.arange(-80.0, 15), 30, "takes logarithms"),
        (-np.arange(1.0, 99), None, "takes logarithms"),
        (np.arange(1, 200) // 60 + 1, None, "distinct values"),
    ],
)
def test_what_it_cannot_test_is_refused(sample, k, message):
    with pytest.raises(ValueError, match=message):
        evt.weibull_tail_test(sample, k)
