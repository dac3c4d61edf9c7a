"""What a record's dates say: whether its rows are a series or events, and the time observed."""

from typing import Any, Literal, NamedTuple

import numpy as np

from evtport._checks import Flags, Floats, Integers
from evtport._errors import Notice
from evtport.records import exposure
from evtport.records.exposure import DAY, YEAR, Exposure

Kind = Literal["series", "yearly", "events", "undated"]
GIVE_YEARS = "give the time observed, with --years or years="
_SHORT_GAP = 30  # steps
_SHORT_YEARLY_GAP = 6


class Schedule(NamedTuple):
    kind: Kind
    exposure: Exposure | None = None
    strides: Floats | None = None  # the number of steps from each row to the next
    is_pooled: bool = False  # the dates are those of several series
    caveat: Notice | None = None  # why the time may not be what the dates suggest


def local_seconds(dates: Any) -> Floats:
    """Daily values go by the local clock, on which no day has 25 hours."""
    local = dates.tz_localize(None).to_numpy().astype("M8[ms]").astype(np.int64) / 1000
    if dates.tz is None or np.ptp(local % DAY) == 0:
        return local
    universal = dates.tz_convert(None).to_numpy().astype("M8[ms]").astype(np.int64) / 1000
    return universal + (local - universal).min()


def day_of(time: float) -> str:
    return str(np.datetime64(round(time), "s")).replace("T", " ").removesuffix(" 00:00:00")


def precision(times: Floats) -> Literal["Y", "M", "D"]:
    """Whether the dates give years alone, or months, or more."""
    dates = times.astype("M8[s]")
    for part in (dates[:: 1 + dates.size // 50], dates):
        if (part != part.astype("M8[M]")).any():
            return "D"
    return "Y" if (dates == dates.astype("M8[Y]")).all() else "M"


def repeated_rows(times: Floats, values: Floats) -> Flags:
    """Later copies of a date with its value, unless they could be separate events."""
    is_copy = np.zeros(times.size, dtype=bool)
    shared = np.flatnonzero(np.r_[np.diff(times) == 0, False] | np.r_[False, np.diff(times) == 0])
    order = shared[np.lexsort((values[shared], times[shared]))]
    is_same_date = np.diff(times[order]) == 0
    is_same = is_same_date & ((np.diff(values[order]) == 0) | np.isnan(values[order[1:]]))
    is_copy[order[1:][is_same]] = True
    if is_same.sum() < is_same_date.sum():  # some differ, so equal ones may be chance
        rest = values[~is_copy]
        is_copy &= is_copy.mean() > 0.1 and np.unique(rest).size > 0.9 * rest.size
    return is_copy


def schedule_of(times: Floats, values: Floats) -> Schedule:
    """`times` ascend, and `values` are NaN where missing."""
    known = ~np.isnan(values)
    waits = np.diff(times)
    if not waits.any():
        return Schedule("undated")
    distinct = times[np.r_[True, waits > 0]]
    usual = exposure.usual_steps(np.diff(distinct))
    is_regular = np.mean(abs(np.diff(distinct) / usual - 1.05) < 0.35) >= 0.5
    # A repeated hour can be the end of summer time.
    if not waits.all() and (np.mean(waits == 0) > 0.002 or usual.max() > 3600):
        copies = np.diff(np.flatnonzero(np.r_[True, waits > 0, True]))
        is_pooled = is_regular and np.mean(np.diff(copies) == 0) > 0.8
        return _events(times, distinct)._replace(is_pooled=bool(is_pooled))
    if np.mean((waits > YEAR / 2) & (waits < 1.5 * YEAR)) >= 0.6:
        strides = np.maximum((waits / YEAR).round(), 1)
        return Schedule("yearly", strides=strides, caveat=_yearly_caveat(strides, values[known]))
    if not is_regular:
        return _events(times, distinct)
    row = distinct.searchsorted(times)
    ends = distinct + exposure.spans(distinct, usual)
    skipped = _share_skipped(distinct, ends, usual)
    caveat = None
    if np.mean(values[known] == 0) < 0.05:  # a list of wet days has no dry ones
        if skipped > 0.4:
            return _events(times, distinct)
        if skipped > 0.08 and _starts_abruptly(values[known]):
            caveat = Notice(
                "time",
                f"{skipped:.0%} of the dates are skipped in short gaps, which count as time lost",
                f"if the rows are events, such as wet days, {GIVE_YEARS}",
            )
    seen = np.unique(row[known]) if known.size > distinct.size else known
    starts = distinct[seen]
    ends = ends[seen]
    strides = np.maximum((waits / usual.take(row[:-1], mode="clip")).round(), 1)
    observed = exposure.of_series(starts, exposure.with_weekly_gaps(starts, ends))
    return Schedule("series", observed, strides, caveat=caveat)


def _yearly_caveat(strides: Floats, values: Floats) -> Notice | None:
    """Rare events also give one row a year, or none, all through the record."""
    skipped = strides[strides <= _SHORT_YEARLY_GAP] - 1
    share = skipped.sum() / (strides.size + skipped.sum())
    if np.count_nonzero(skipped) < 3 or share < (0.1 if _starts_abruptly(values) else 0.3):
        return None
    span = int(strides.sum()) + 1
    if strides[strides > _SHORT_YEARLY_GAP].sum() > span / 3:  # as among old floods
        return None
    return Notice(
        "time",
        f"{span - strides.size - 1} of the {span} years have no row, and count as time lost",
        f"if the rows are events and those years had none, {GIVE_YEARS}, such as --years {span}",
    )


def _events(times: Floats, distinct: Floats) -> Schedule:
    """Their step is the grid on which they lie, if there is one."""
    waits = np.diff(distinct)
    caveat = None
    step = waits.min()
    longest = int(waits.argmax())
    is_on_grid = step >= 60 and not (waits % step).any()
    strides = np.maximum(np.diff(times) / step, 1) if is_on_grid else None
    if waits[longest] > max(4 * exposure.longest_usual_wait(distinct), 20 * waits.mean(), 60 * DAY):
        caveat = Notice(
            "time",
            f"there are no rows from {day_of(distinct[longest])} to {day_of(distinct[longest + 1])}"
            ", which counts as time observed",
            f"if that time was lost, {GIVE_YEARS}",
        )
    return Schedule("events", exposure.of_events(distinct), strides, caveat=caveat)


def _share_skipped(starts: Floats, ends: Floats, usual: Floats) -> float:
    """Of the time, in short gaps that do not come each week."""
    ends = exposure.with_weekly_gaps(starts, ends)
    gaps = starts[1:] - ends[:-1]
    skipped = gaps[gaps <= np.minimum(_SHORT_GAP * usual, np.maximum(60 * DAY, 2 * usual))].sum()
    return float(skipped / (skipped + (ends - starts).sum()))


def _starts_abruptly(values: Floats) -> bool:
    """As values above a threshold do, which are densest at their lowest."""
    lowest, tenth, fifth = np.quantile(values, [0, 0.1, 0.2])
    return bool(tenth - lowest <= 1.3 * (fifth - tenth))


def months_of(times: Floats) -> Integers:
    """Each time's month, counted from 0."""
    return times.astype("M8[s]").astype("M8[M]").astype(np.int64) % 12
