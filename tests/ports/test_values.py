"""Every kind of value goes to R and back. These files hold version 1 of the format readable."""

import datetime

import numpy as np
import pandas as pd
import pytest

VALUES = {
    "doubles": np.array([0.1 + 0.2, -0.0, 5e-324, np.inf, -np.inf, np.nan]),
    "integers": [1, None, -3],
    "flag": True,
    "text": ['"); stop("code', "é\\n\n", "NA", None],
    "array": np.arange(12.0).reshape(2, 3, 2),
    "named": pd.Series({"b": 1.5, "a": 2.5}),
    "frame": pd.DataFrame({"x": [0.5, 2], "g": pd.Categorical(["a", "b"], ["b", "a"], True)}),
    "day": datetime.date(1969, 7, 20),
    "times": pd.date_range("2001-03-25", periods=3, freq="h", tz="Europe/Paris"),
    "nested": {"a": {"b": None, "c": [[1, 2], "x"]}, "d": []},
}


def test_echo(r_golden):
    golden = r_golden("values.R", "echo", **VALUES)
    golden.check(VALUES, warnings=[])
    assert golden.value["doubles"].tobytes() == VALUES["doubles"].tobytes()
    pd.testing.assert_frame_equal(golden.value["frame"], VALUES["frame"])


def test_a_warning(r_golden):
    golden = r_golden("values.R", "complain", False)
    golden.check(1, warnings=["^careful$"])
    with pytest.raises(AssertionError, match="R gave .'careful'"):
        golden.check(1, warnings=[])
    with pytest.raises(AssertionError, match="no error"):
        golden.check_error()


def test_an_error(r_golden):
    golden = r_golden("values.R", "complain", True)
    golden.check_error("below n")
    with pytest.raises(AssertionError, match="does not match"):
        golden.check_error("above n")
    with pytest.raises(AssertionError, match="R stopped with an error: k must be below n"):
        golden.check(None)
