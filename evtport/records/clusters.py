"""The clusters of a record's high values."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from evtport._checks import Floats, Integers, whole_number
from evtport._errors import InputError, Notice, collected_warnings
from evtport.records.record import Record, as_record


def extremal_index(places: Integers) -> float:
    """Ferro and Segers's (2003) intervals estimator, from the places of the exceedances."""
    waits = np.diff(places).astype(np.float64)
    if waits.max(initial=0) <= 2:  # their formula for this case is always above 1
        return 1.0
    return min(2 * float((waits - 1).mean() ** 2 / np.mean((waits - 1) * (waits - 2))), 1.0)


def implied_run(places: Integers) -> int:
    """The run that leaves as many clusters as the extremal index implies (their section 4)."""
    waits = np.sort(np.diff(places))[::-1]
    breaks = int(extremal_index(places) * places.size)
    return int(waits[breaks]) if breaks < waits.size else 0


def cluster_starts(record: Record, places: Integers, run: Any) -> Integers:
    """Among the exceedances. `run` is a number of values, or a time span."""
    if isinstance(run, str | timedelta | np.timedelta64):
        apart = np.diff(_seconds_of(record)[places]) > span_in_seconds(run, "run")
    else:
        apart = np.diff(record.steps[places]) > whole_number("run", run, 0)
    return np.flatnonzero(np.r_[True, apart])


def _seconds_of(record: Record) -> Floats:
    if record.times is None:
        raise InputError("a run given as a time span needs dates; give a number of values")
    return record.times


def span_in_seconds(span: Any, name: str) -> float:
    if isinstance(span, str):
        found = re.fullmatch(
            r"([\d.]+) ?(w|d|h|min|s)(?:eeks?|ays?|ours?|utes?|econds?)?", span.lower()
        )
        if not found:
            raise InputError(
                f'{name} must be a whole number or a time span such as "3D", not {span!r}'
            )
        span = pd.Timedelta(float(found[1]), {"w": "W", "d": "D"}.get(found[2], found[2]))
    if not (seconds := pd.Timedelta(span).total_seconds()) >= 0:
        raise InputError(f"{name} must not be negative, not {span!r}")
    return float(seconds)


def steps_of(record: Record, rows: Integers) -> Integers:
    """Where these rows stand in time. In a list of events, the dates in between count too."""
    return record.steps[rows].astype(np.intp) if record.kind == "events" else rows


def is_clustered(record: Record, threshold: float) -> bool:
    """Whether far more exceedances follow one another than independence would give."""
    steps = steps_of(record, np.flatnonzero(record.values > threshold))
    span = 1 + np.ptp(steps_of(record, np.array([0, record.values.size - 1])))
    pairs = np.count_nonzero(np.diff(steps) == 1)
    share = steps.size / span
    is_many = pairs > (share + 0.15 * (1 - share)) * steps.size
    return bool(is_many and special.bdtrc(pairs - 1, steps.size, share) < 1e-3)


def cluster_warnings(series: Any, threshold: float, remedy: str) -> Iterator[Notice]:
    """Of a dated series that was fitted as if its values were independent."""
    record = None
    with suppress(InputError), collected_warnings():
        record = as_record(series, nan_policy="omit")
    if record is not None and record.kind == "series" and is_clustered(record, threshold):
        index = extremal_index(np.flatnonzero(record.values > threshold))
        yield Notice(
            "clusters",
            f"the exceedances come in clusters (extremal index {index:.2f}), so they are "
            "dependent and the intervals are too narrow",
            f"{remedy}",
        )
