import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from evtport._text import rounded, with_ends


@pytest.mark.parametrize(
    ("numbers", "text"),
    [
        ((2_279_521, 1_383_416, 6_004_514), "2.3 million (1.4 to 6.0)"),
        ((6_846_195, 2_861_985, 41_833_788), "6.8 million (2.9 to 42)"),
        ((641_463, 496_302, 901_706), "640,000 (500,000 to 900,000)"),
        ((4.688, 4.4904, 5.2607), "4.69 (4.49 to 5.26)"),
        ((1013.27, 1013.11, 1013.62), "1,013.27 (1,013.11 to 1,013.62)"),
        ((-0.0012, -0.2427, 0.1425), "0.00 (-0.24 to 0.14)"),
        ((-3.21e9, -4.4e9, -2.5e9), "-3.2 billion (-4.4 to -2.5)"),
        ((2.34e-7, 0, 1.26e-3), "2.3e-07 (0 to 0.0013)"),
        ((657.9, 226, math.inf), "660 (230 to infinity)"),
        ((1e20, 3.33e19, 2.52e22), "1.0e+20 (3.3e+19 to 2.5e+22)"),
        ((0.25, 0.25, 0.25), "0.25"),
        ((2_279_521, math.nan, math.nan), "2.28 million"),
        ((math.inf, 12.345, math.inf), "infinity (12.3 to infinity)"),
    ],
)
def test_numbers_are_rounded_to_their_interval(numbers, text):
    assert with_ends(numbers[0], numbers[1:]) == text


def test_an_interval_on_its_own_keeps_its_word():
    assert rounded(2.3e6, (1.4e6, 6e6)) == ("2.3 million", "1.4 to 6.0 million")
    assert rounded(2.3e6, (1.4e6, math.inf))[1] == "1.4 million to infinity"


@given(st.floats(-1e17, 1e17), st.floats(1e-7, 1e3), st.floats(1e-7, 1e3))
def test_rounding_moves_the_estimate_by_under_a_sixth_of_its_margin(value, down, up):
    down, up = (x * max(abs(value), 1e-9) for x in (down, up))
    text = with_ends(value, (value - down, value + up))
    size = 1000 ** next((i for i, x in enumerate(["mi", "bi", "tri"], 2) if x in text), 0)
    middle, low, high = (
        size * float(x) for x in re.findall(r"-?\d[\d.e+-]*", text.replace(",", ""))
    )
    assert low < middle < high
    assert abs(middle - value) <= min(down, up) / 5.99
