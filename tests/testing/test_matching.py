import datetime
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
            r"(?s)t\[1, 2\] .* error 0.17; .* 2 of 6 .* rtol=2e-01 passes\n"
            r"t\[0, 2\] \(in R, \[1, 3\]\).* 3 units",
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


KINDS = {
    "text": ["10", "2"],
    "day": [datetime.date(2001, 5, 1), None],
    "time": pd.Timestamp("2001-05-01 10:00:30", tz="UTC"),
    "size": [10, 2, 10],
    "grade": pd.Categorical(["b", "a"], ["b", "a"]),
    "named": {"std_err": 0.5, "k": 30},
    "missing": None,
    "gaps": [1, None],
    "empty": [],
    "large": 2**53,
}


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"day": np.array(["2001-05-01", "NaT"], "M8[D]")},
        {"day": pd.to_datetime(["2001-05-01", None])},
        {"time": np.datetime64("2001-05-01T12:00:30")},
        {"size": pd.Categorical([10, 2, 10]), "grade": ["b", "a"]},
        {"named": [0.5, 30], "missing": np.nan, "empty": {}},
        {"gaps": pd.array([1, None], "Int64")},
    ],
)
def test_what_stands_for_rs_kinds(change):
    assert_matches_r(FILE.with_name("kinds.rds"), KINDS | change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"text": [10, 2]}, "10 in Python and '10' in R"),
        ({"day": np.array(["2001-05-02", "NaT"], "M8[D]")}, "2001-05-02 .* and 2001-05-01"),
        ({"time": pd.Timestamp("2001-05-01 12:00:30", tz="UTC")}, "12:00:30 in Python"),
        ({"size": [2, 1, 2]}, "2 in Python and '10' in R"),
        ({"grade": pd.Categorical(["b", "a"])}, r"levels are \['a', 'b'\] in Python"),
        ({"named": {"std_err": 0.5}}, r"named\$k: missing in Python"),
        ({"named": {"k": 0.5, "std_err": 30}}, r"named\$k\[0\].* 0.5 in Python and 30.0 in R"),
        ({"missing": 0}, "0 in Python and nan in R"),
        ({"gaps": [[1], [2, 3]]}, "ragged list"),
        ({"gaps": np.array(["2001", "NaT"], "M8[D]")}, "R has numbers"),
        ({"empty": [1]}, "no such entry"),
        ({"large": 2**53 + 1}, "9007199254740993 in Python"),
    ],
)
def test_what_does_not(change, message):
    with pytest.raises(AssertionError, match=message):
        assert_matches_r(FILE.with_name("kinds.rds"), KINDS | change)


def test_a_fit_and_a_bootstrap_are_taken_as_they_were_saved():
    printed = {"coefficients": [-17.5791, 3.93241], "rank": 2}  # the regression of R's cars
    assert_matches_r(FILE.with_name("fit.rds"), printed, digits=6)
    with pytest.raises(AssertionError, match="coefficients"):
        assert_matches_r(FILE.with_name("fit.rds"), printed, digits=7)
    r = evt.rcompat
    b = r.boot([1.0, 4, 9], lambda x, i: r.mean(x[i]), 5, rng=r.RRandom(2))
    assert_matches_r(FILE.with_name("boot.rds"), b, only=["t0", "t"])
    with pytest.raises(AssertionError, match="choose entries with only="):
        assert_matches_r(FILE.with_name("boot.rds"), {"t": b.t})


def test_a_last_bit_hides_no_other_difference():
    with pytest.raises(AssertionError) as caught:
        assert_matches_r({"se": 0.1, "k": 30}, {"se": np.nextafter(0.1, 1), "k": 3})
    last_bit, real = str(caught.value).splitlines()
    assert last_bit.endswith("rtol=2e-16 passes")
    assert "3 in Python and 30.0 in R" in real
    assert "relative error 0.9;" in real


@pytest.mark.parametrize(
    ("options", "failing"),
    [
        ({"rtol": {"a": 0.011, "fit": 0.11}}, []),
        ({"rtol": {"a": 0.011, "fit": 0.11, "fit$std_err": 0}}, ["fit$std.err"]),
        ({"rtol": {"std.err": 0.11}}, ["a"]),
        ({"atol": {"a": 0.02}, "digits": {"fit": 1}}, []),
        ({"digits": 2}, ["fit$std.err"]),
        ({"only": "fit$shape"}, []),
        ({"only": ["a", "fit$shape"]}, ["a"]),
    ],
)
def test_each_entry_has_its_own_tolerance(options, failing):
    theirs = {"a": 1.0, "fit": {"shape": 0.2, "std.err": 2.0}}
    ours = {"a": 1.01, "fit": {"shape": 0.2, "std_err": 2.2}}
    rows = []
    try:
        assert_matches_r(theirs, ours, **options)
    except AssertionError as error:
        rows = str(error).splitlines()
    assert [row.partition("[")[0] for row in rows] == failing


@pytest.mark.parametrize(
    "options", [{"only": "sd"}, {"only": []}, {"rtol": {"sd": 1}}, {"rtol": -1}, {"digits": 0}]
)
def test_an_option_that_would_do_nothing_is_refused(options):
    with pytest.raises(evt.InputError):
        assert_matches_r(FILE, RESULTS, **options)


@pytest.mark.parametrize("options", [{"rtol": 1e-3}, {"digits": 3}])
def test_a_tolerance_for_numbers_lets_no_other_date_pass(options):
    paper = {"day": datetime.date(2020, 1, 1)}
    later = {"day": datetime.date(2020, 1, 2)}
    with pytest.raises(AssertionError, match="2020-01-02"):
        assert_matches_r(paper, later, **options)
    assert_matches_r(paper, later, atol=1, **options)
