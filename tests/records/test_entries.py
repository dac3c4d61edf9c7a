"""With entries e, the yearly number above x is the sum of S(max(x, e)) / S(e), over the years."""

import numpy as np
import pytest
from scipy import integrate, stats

from evtport.records.counts.entries import EnteredRows
from tests.reference import close

LAW = stats.pareto(2)
ENTRIES = np.array([1.0, 1, 1, 2, 5, 5])
ROWS = EnteredRows.of(ENTRIES)


def chances(x):
    return LAW.sf(np.maximum(x, ENTRIES)) / LAW.sf(ENTRIES)


@pytest.mark.parametrize("x", [1.5, 2, 3, 5, 40])
def test_each_row_counts_by_its_own_chance(x):
    assert ROWS.sf(LAW, x) == close(chances(x).mean())
    assert ROWS.isf(LAW, chances(x).mean()) == close(x)
    assert ROWS.effective_count(LAW, x) == close(chances(x).sum() ** 2 / (chances(x) ** 2).sum())


@pytest.mark.parametrize(("retention", "limit"), [(0.5, 1), (1.5, 2), (3, 10), (8, 8)])
def test_a_layer_is_the_integral_of_that(retention, limit):
    def price(survival, low, width):
        return integrate.quad(survival, low, low + width, points=[1, 2, 5])[0]

    found = ROWS.layer(LAW, retention, limit, lambda *layer: price(LAW.sf, *layer))
    assert found == close(price(lambda x: chances(x).mean(), retention, limit), 1e-4)


def test_pooling_many_entries_changes_little():
    entries = np.random.default_rng(0).lognormal(1, 0.5, 5000) + 1
    assert EnteredRows.of(entries, 200).sf(LAW, 30) == close(np.mean(entries**2) / 900, 1e-3)
