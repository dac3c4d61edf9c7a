import numpy as np

from evtport.samples.top import Top
from evtport.tail.index.ties import spread_ties
from tests.reference import close


def test_a_tie_is_spread_over_its_cell_along_a_pareto_line_and_shares_its_events():
    top = Top(np.array([20.0, 9, 9, 9, 7, 4, 3]), np.array([1, 0, 1, 1, 1, 0, 1], dtype=bool))
    values, flags = spread_ties(top)
    # The cell from 10 to 8 spans the ranks from 1.5 to 4.5.
    line = np.exp(np.interp(np.log([2, 3, 4]), np.log([1.5, 4.5]), np.log([10, 8])))
    assert values == close([20, *line, 7, 4, 3])
    assert flags == close([1, 2 / 3, 2 / 3, 2 / 3, 1, 0, 1], 1e-6)


def test_a_cap_stays_and_a_tie_at_the_bottom_is_left_out():
    top = Top(np.array([9.0, 9, 6, 5, 5, 2, 2, 2]), np.arange(8) >= 2)
    values, flags = spread_ties(top)
    line = np.exp(np.interp(np.log([4, 5]), np.log([3.5, 5.5]), np.log([5.5, 4.5])))
    assert values[:5] == close([9, 9, 6, *line])
    assert flags.tolist() == [0, 0, 1, 1, 1, 1]


def test_a_tie_at_the_top_reaches_as_far_up_as_down():
    values, _ = spread_ties(Top(np.array([9.0, 9, 5, 1]), np.ones(4, dtype=bool)))
    assert values[:2] == close(
        np.exp(np.interp(np.log([1, 2]), np.log([0.5, 2.5]), np.log([11, 7])))
    )
