import numpy as np
import pytest

import evtport as evt
from evtport.samples.flags import decode_events
from evtport.samples.limits import flagged_pile, unflagged_pile
from evtport.samples.top import Top
from tests.reference import ignore_warnings, notices


@ignore_warnings
@pytest.mark.parametrize(
    ("cells", "role", "event_value", "events"),
    [
        (["D", "A", "d", "NA"], "event", "D", [1, 0, 1, np.nan]),
        (["D", None, "D"], "event", "D", [1, 0, 1]),
        (["x", None, ""], "censored", None, [0, 1, 1]),
        (["x", None], "event", None, [1, 0]),
        (["x", "no", None], "event", None, [1, 0, np.nan]),
        (["c", None], "censored", None, [0, 1]),
        (["1", None], "event", None, [1, np.nan]),
        (["O", "N", None], "censored", None, [0, 1, np.nan]),
        (["V", "F"], "event", None, [1, 0]),
        (["dead", "alive", "observed", "censored"], "censored", None, [1, 0, 1, 0]),
        ([2, 1], "event", None, [1, 0]),
        (["-0", "1,0", 0.0], "event", None, [0, 1, 0]),
        (["capped", None], "censored", None, [0, 1]),
    ],
)
def test_each_coding_has_its_meaning(cells, role, event_value, events):
    found = decode_events(
        np.array(cells, dtype=object), role, name="", remedy="", event_value=event_value
    )
    np.testing.assert_array_equal(found, events)


def test_codes_beyond_two_and_open_or_closed_are_not_guessed():
    def decode(cells, **options):
        return decode_events(np.array(cells, dtype=object), "event", name="", remedy="", **options)

    assert "every code but" in notices(decode, ["D", "A", "L"], event_value="D")
    assert not notices(decode, ["D", "A"], event_value="D")
    assert not notices(decode, ["D", "D"], event_value="D")
    with pytest.raises(evt.InputError, match="O at position 1"):
        decode(["F", "O"])


def test_three_equal_maxima_are_a_pile_unless_rounding_explains_them():
    def pile(size, repeats):
        values = np.r_[np.full(size, 99.0), np.arange(30.0, 0, -1).repeat(repeats)]
        return unflagged_pile(Top(values, np.ones(values.size, dtype=bool)))

    assert [pile(2, 1), pile(3, 1)] == [None, (99, 3)]
    # With five values at each step below, 11 repeats have the chance 0.0031, and 12 have 0.001.
    assert [pile(12, 5), pile(13, 5)] == [None, (99, 13)]


def test_censored_values_are_a_pile_when_chance_would_rarely_give_them():
    def pile(size, every):
        values = np.r_[np.arange(300.0, 200, -1), np.full(size, 200), np.arange(199.0, 99, -1)]
        return flagged_pile(Top(values, (values != 200) & (values % every != 1)))

    assert [pile(3, 50), pile(4, 50)] == [None, (200, 4)]
    assert [pile(13, 2), pile(14, 2)] == [None, (200, 14)]  # 2^-13 is just above 1e-4
    top = Top(np.arange(100.0, 0, -1), np.arange(100) >= 6)
    assert flagged_pile(top) == (95, 6)


@pytest.mark.parametrize(("events", "found"), [(4, None), (5, (9, 5))])
def test_five_censored_values_on_top_are_a_pile_from_five_events_on(events, found):
    """By Laplace's rule their chance is (events + 2)^-5, which passes 1e-4 here."""
    values = np.r_[[9.0] * 5, np.arange(events, 0, -1)]
    assert flagged_pile(Top(values, values < 9)) == found
