import json
import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from evtport import InputError, rcompat
from evtport.rcompat.arithmetic import ordered_total, widen
from tests import golden

R = json.loads((Path(__file__).parent / "r_values.json").read_text())
NAN, INF = math.nan, math.inf


@pytest.mark.parametrize("case", R["samples"], ids=lambda c: f"{c['kind']}-{c['n']}-{c['replace']}")
def test_sample_int_and_stream_position_match_r(case):
    rng = rcompat.RRandom(case["seed"], case["kind"])
    assert rng.sample_int(case["n"], len(case["drawn"]), case["replace"]).tolist() == case["drawn"]
    assert rng.runif(1)[0] == case["next"]


@pytest.mark.parametrize("case", R["summaries"], ids=lambda case: case["seed"])
def test_sum_mean_and_sd_match_r(case):
    rng = rcompat.RRandom(case["seed"])
    x = rng.runif(5000, -1, 3) / rng.runif(5000)
    ours = {
        "seed": case["seed"],
        "sum": rcompat.sum(x),
        "mean": rcompat.mean(x),
        "sd": rcompat.sd(x),
    }
    assert golden.mismatches(ours, case) == []


@pytest.mark.parametrize("length", [3, 8, 129, 20_000])
def test_rows_are_added_from_left_to_right(length):
    rng = np.random.default_rng(length)
    rows = widen(rng.normal(size=(3, length)) * 10.0 ** rng.integers(-9, 9, (3, length)))
    expected = [sum(row, np.longdouble(0)) for row in rows]
    assert_array_equal(ordered_total(rows), expected)


def test_arithmetic_on_empty_and_non_finite_input():
    assert rcompat.sum([]) == 0
    assert rcompat.sum([1e308, 1e308]) == INF
    assert rcompat.mean([1, INF]) == INF
    assert np.isnan([rcompat.mean([]), rcompat.sd([1]), rcompat.sd([1, INF])]).all()
    assert_array_equal(rcompat.log([0, -1, INF, 1]), [-INF, NAN, INF, 0])
    assert_array_equal(rcompat.power([1e-300, 3], [-2, 2]), [INF, 9])


def test_vector_rules():
    assert_array_equal(rcompat.sort([3, NAN, -INF, 1]), [-INF, 1, 3])
    assert_array_equal(rcompat.rank([NAN, 2, 1, 2, NAN]), [4, 2.5, 1, 2.5, 5])
    assert rcompat.which_min([NAN, INF, INF]) == 2
    assert rcompat.which_min([NAN]) is None
    assert rcompat.index([5, 6], 2.999) == 6
    assert rcompat.index([5, 6], 0.999) is None
    assert math.isnan(rcompat.index([5, 6], 3))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: rcompat.RRandom(2**31), "seed"),
        (lambda: rcompat.RRandom(-(2**31)), "seed"),
        (lambda: rcompat.RRandom(1.5), "seed"),
        (lambda: rcompat.RRandom(1, "rounding"), "sample_kind"),
        (lambda: rcompat.RRandom(1).sample_int(3, 4), "population of 3"),
        (lambda: rcompat.RRandom(1).runif(1, 2, 1), "min"),
        (lambda: rcompat.index([1], -1), "negative"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
