"""Whether a series is read equally often, and at the same hours, from year to year."""

from collections.abc import Iterator

import numpy as np

from evtport._checks import Flags, Floats, Integers
from evtport._errors import Notice
from evtport._text import number
from evtport.records.exposure import DAY

_FEWEST_IN_A_YEAR = 10  # days with a reading
_OTHER_COUNT = 1.3  # a ratio of readings in a day
_OTHER_HOURS = 0.7  # a distance between mean directions on the clock; 3 hours give 0.77


def reading_warnings(times: Floats) -> Iterator[Notice]:
    """`times` ascend. Fewer readings see fewer extremes, which looks like a trend."""
    waits = np.diff(times)
    if waits.size < 2 * _FEWEST_IN_A_YEAR or waits.min() == waits.max():
        return
    days = times // DAY
    firsts = np.flatnonzero(np.r_[True, days[1:] > days[:-1]])
    counts = np.diff(firsts, append=times.size)
    of_days = days[firsts].astype("M8[D]").astype("M8[Y]").astype(np.int64) + 1970
    years, starts, sizes = np.unique(of_days, return_index=True, return_counts=True)
    is_judged = sizes >= _FEWEST_IN_A_YEAR
    if is_judged.sum() < 2:
        return
    frequencies = []
    directions = []
    for start, size in zip(starts[is_judged], sizes[is_judged], strict=True):
        own = firsts[start : start + size]
        usual = np.quantile(counts[start : start + size], 0.75, method="lower")
        frequencies.append(usual / np.quantile(np.diff(days[own]), 0.25, method="lower"))
        hours = times[own[0] : own[-1]] % DAY
        directions.append(np.exp(2j * np.pi * hours / DAY).mean())
    yield from _change_warnings(years[is_judged], np.array(frequencies), np.array(directions))


def _change_warnings(years: Integers, frequencies: Floats, directions: Floats) -> Iterator[Notice]:
    usual = np.quantile(frequencies, 0.5, method="lower")
    at = _lasting_change(abs(np.log(frequencies / usual)) > np.log(_OTHER_COUNT))
    if at:
        before, after = (_in_words(each) for each in frequencies[at - 1 : at + 1])
        change = f"the record is read {before} before {years[at]}, and then {after}"
    else:
        centre = np.median(directions.real) + 1j * np.median(directions.imag)
        nearest = directions[abs(directions - centre).argmin()]
        at = _lasting_change(abs(directions - nearest) > _OTHER_HOURS)
        if not at:
            return
        change = f"the hours of the readings change around {years[at]}"
    yield Notice(
        "time",
        f"{change}. That changes which extremes are seen, and can pass for a trend",
        f"keep the same hours throughout, or fit the rows from {years[at]} on apart",
    )


def _lasting_change(is_odd: Flags) -> int:
    """The position at which the longest run of odd years starts or ends; 0 if they are few."""
    edges = np.flatnonzero(np.diff(np.r_[False, is_odd, False])).reshape(-1, 2)
    if not edges.size:
        return 0
    start, end = edges[np.diff(edges).argmax()].tolist()
    if end - start < min(0.1 * is_odd.size, 3):
        return 0
    return start or end % is_odd.size


def _in_words(frequency: float) -> str:
    if frequency == 1:
        return "once a day"
    if frequency > 1:
        return f"{number(frequency, 3)} times a day"
    return f"every {number(1 / frequency, 3)} days"
