from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import evtport as evt
from evtport.testing import assert_matches_r

FILE = Path(__file__).with_name("results.rds")  # written by make_fixture.R
RESULTS = {
    "se": 0.1,
    "t": [[1, np.nan, 5], [2, np.inf, 6]],
    "none": None,
    "nested": {"name": ["a", None], "pair": [[1, 2], True]},
    "frame": pd.DataFrame({"group": ["y", "x"], "n": [1, 2]}),
}


def test_equal_results_pass_and_a_tolerance_is_honoured():
    assert_matches_r(FILE, RESULTS)
    assert_matches_r(FILE, RESULTS | {"se": 0.1001}, rtol=2e-3)
    with pytest.raises(AssertionError):
        assert_matches_r(FILE, RESULTS | {"se": 0.1001}, rtol=5e-4)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"se": np.nextafter(0.1, 1)}, r"se\[0\].*0.10000000000000002.* 1 unit in the last place"),
        (
            {"t": [[1, np.nan, 5 + 3 * 2**-50], [2, np.inf, 7]]},
            r"t\[0, 2\] \(in R, \[1, 3\]\).* 3 units.* 2 of 6",
        ),
        ({"t": [[1, np.inf, 5], [2, np.inf, 6]]}, "inf in Python and nan in R"),
        ({"t": np.transpose(RESULTS["t"])}, r"shape is \(3, 2\)"),
        ({"se": "0.1"}, "R has numbers"),
        ({"extra": 1}, "extra: R's list has no such entry"),
        ({"nested": {"name": ["a", None]}}, r"nested\$pair: missing in Python"),
        ({"frame": {"group": ["y", "z"], "n": [1, 2]}}, r"frame\$group\[1\].*'z' in Python"),
        ({"nested": 1}, "R has a list"),
    ],
)
def test_a_difference_is_shown_with_its_name_and_place(change, message):
    with pytest.raises(AssertionError, match=message):
        assert_matches_r(FILE, RESULTS | change)


def test_a_check_that_could_not_fail_is_refused():
    with pytest.raises(evt.InputError, match="at least one name"):
        assert_matches_r(FILE, {})
    with pytest.raises(evt.InputError, match="no R file"):
        assert_matches_r(__file__, RESULTS)
