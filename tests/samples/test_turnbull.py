import numpy as np
import pytest
from scipy import optimize

import evtport as evt
from tests.reference import close

INF = np.inf
LOW = [-INF, -INF, 1, 1, 2, 2.5, 3, 3, 4, 4, 5, 6, 6, 7, 8, 2]
HIGH = [2, 3, 3, 4, 2, 2.5, 5, INF, 4, 7, INF, 6, 9, 7, INF, 6]


def test_the_curve_is_that_of_survfit():
    """R's survival 3.5 with ``Surv(low, high, type = "interval2")``; it stops at four digits."""
    curve = evt.kaplan_meier(evt.Sample.between(LOW, HIGH))
    expected = [0.7743166, 0.6268967, 0.6268945, 0.4374318, 0.4372644, 0.2931788, 0.1148531]
    assert curve.values.tolist() == [2, 2.5, 3, 4, 5, 6, 7, 8, 9]
    assert curve.survival == pytest.approx([*expected, 0.1148531, 0], abs=2e-4)
    assert curve.isf(0.5) == 4


def test_one_inspection_of_each_row_gives_the_isotonic_regression():
    rng = np.random.default_rng(0)
    times = np.sort(rng.exponential(size=500))
    has_failed = rng.exponential(size=500) < times
    sample = evt.Sample.between(np.where(has_failed, 0, times), np.where(has_failed, times, INF))
    expected = 1 - optimize.isotonic_regression(has_failed).x
    assert evt.kaplan_meier(sample).sf(times) == pytest.approx(expected, abs=1e-6)


def test_several_detection_limits_give_the_reversed_kaplan_meier_curve():
    rng = np.random.default_rng(1)
    values = rng.lognormal(size=300)
    limits = rng.choice([0.3, 1, 2], 300)
    shown = np.maximum(values, limits)
    sample = evt.Sample.between(np.where(values < limits, -INF, values), shown)
    reversed_curve = evt.kaplan_meier(evt.Sample(-shown, event=values >= limits))
    points = np.array([0.5, 0.9, 1.5, 3])
    assert evt.kaplan_meier(sample).sf(points) == close(1 - reversed_curve.sf(-points), rel=1e-6)


def test_classes_give_their_shares_and_say_nothing_within_one():
    curve = evt.kaplan_meier(evt.Sample.between([0, 1, 2], [1, 2, INF], counts=[5, 3, 2]))
    assert curve.sf([0, 1, 2]) == close([1, 0.5, 0.2])
    assert curve.cumulative_hazard(2) == close(5 / 10 + 3 / 5)
    for question in (lambda: curve.sf(1.5), lambda: curve.isf(0.3)):
        with pytest.raises(evt.InputError, match="between 1 and 2"):
            question()


def test_what_has_no_estimate_or_no_variance_is_refused():
    with pytest.raises(evt.InputError, match="no interval"):
        evt.kaplan_meier(evt.Sample.between(LOW, HIGH)).sf_interval(7)
    with pytest.raises(evt.InputError, match="no entries that differ"):
        evt.kaplan_meier(evt.Sample.between([1, 2, 4], [3, 2, 4], entry=[0, 1, 1]))


def test_the_cumulative_hazard_is_that_of_survfit():
    sample = evt.Sample(
        [2, 3, 3, 5, 6, 7, 8], event=[1, 1, 1, 0, 1, 1, 0], entry=[0, 0, 1, 2, 0, 3, 0]
    )
    expected = [0, 0.2, 0.6, 0.6, 0.933333333333333, 1.433333333333333, 1.433333333333333]
    assert evt.kaplan_meier(sample).cumulative_hazard([1, 2, 3, 5, 6, 7, 8]) == close(expected)
