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


def moved(draws, seed=1, **options):
    rng = evt.rcompat.RRandom(seed, **options)
    rng.runif(draws)
    return rng


LABELLED = {
    "named": pd.Series({"a": 1, "b": 0}),
    "matrix": pd.DataFrame([[1, 3], [2, 4]], index=["x", "y"], columns=["u", "v"]),
    "column": pd.Series({"x": 1, "y": 2}),
    "counts": pd.Series([0.5, 2, 2]).value_counts().sort_index(),
    "frame": pd.DataFrame({"n": [1, 2]}, index=["p", "q"]),
    "chosen": pd.DataFrame({"n": range(1, 6)}).iloc[[2, 4]],
    "seed": moved(700),
}


def test_labels_that_agree_or_are_on_one_side_pass():
    file = FILE.with_name("labelled.rds")
    assert_matches_r(file, LABELLED)
    assert_matches_r(file, LABELLED | {"named": pd.Series([1, 0]), "matrix": [[1, 3], [2, 4]]})
    assert_matches_r(file, LABELLED | {"named": [1, -0.0]}, rtol=1e-15)
    assert_matches_r(FILE.with_name("frame.rds"), pd.DataFrame({"n": [1, 2]}))
    with pytest.raises(AssertionError, match=r"n\[1\]"):
        assert_matches_r(FILE.with_name("frame.rds"), pd.DataFrame({"n": [1, 3]}))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"named": pd.Series({"b": 1, "a": 0})}, "label 1 is 'b' in Python and 'a' in R"),
        ({"named": [1, -0.0]}, "-0.0 in Python and 0.0 in R"),
        ({"named": [1 + 1j, 0]}, r"Python has \(1\+1j\)"),
        ({"named": np.ma.array([1, 0], mask=[0, 1])}, "nan in Python"),
        ({"matrix": LABELLED["matrix"].set_axis(["v", "u"], axis=1)}, "'v' in Python"),
        ({"matrix": LABELLED["matrix"].set_axis(["y", "x"])}, "'y' in Python"),
        ({"column": pd.Series({"y": 1, "x": 2})}, "'y' in Python"),
        ({"counts": pd.Series({0.5: 1, 3: 2})}, "label 2 is 3.0 in Python and '2' in R"),
        ({"frame": LABELLED["frame"].set_axis(["q", "p"])}, "'q' in Python"),
        ({"chosen": LABELLED["chosen"].set_axis([1, 4])}, "label 1 is 1 in Python and '3'"),
        ({"seed": moved(699)}, "1 uniform draw behind R"),
        ({"seed": moved(300_700)}, "300,000 uniform draws ahead of R"),
        ({"seed": moved(700, seed=2)}, "check the seed"),
        ({"seed": moved(700, sample_kind="Rounding")}, "403 in Python and 10403 in R"),
    ],
)
def test_labels_signs_masks_and_streams_count(change, message):
    with pytest.raises(AssertionError, match=message):
        assert_matches_r(FILE.with_name("labelled.rds"), LABELLED | change)
