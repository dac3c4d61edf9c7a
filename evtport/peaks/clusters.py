"""The peaks of a record's clusters, and what to say of them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from evtport._checks import Integers
from evtport._errors import FitError, Notice
from evtport.inference.diagnostics import value_warnings
from evtport.records import clusters
from evtport.records.record import Record
from evtport.samples.sample import Sample, descending

_FEWEST_PEAKS = 8
_FEW_PEAKS = 20


def declustered(
    record: Record, level: float, run: Any
) -> tuple[Integers, Integers, dict[str, Any]]:
    """The row of each cluster's peak, that of its start, and the numbers for a `PeaksFit`."""
    record.check_is_series()
    places = np.flatnonzero(record.values > level)
    # In a list of events, the dates in between were observed too.
    positions = record.steps[places].astype(np.intp) if record.kind == "events" else places
    run = clusters.implied_run(positions) if run is None else run
    starts = clusters.cluster_starts(record, places, run)[: places.size]
    if starts.size < _FEWEST_PEAKS:
        raise FitError(
            f"{starts.size} clusters exceed {level:g}, and the fit needs {_FEWEST_PEAKS}; "
            "lower the threshold or shorten the run"
        )
    cluster = starts.searchsorted(np.arange(places.size), side="right")
    peaks = np.lexsort((-record.values[places], cluster))[starts]
    about = {"threshold": level, "run": run, "n_exceedances": places.size}
    about |= {"years": float(record.years), "extremal_index": clusters.extremal_index(positions)}
    return places[peaks], places[starts], about


def peak_warnings(peaks: Sample, about: dict[str, Any], is_steady: bool = True) -> Iterator[Notice]:
    """Seasons and trends lower the extremal index too, so it judges a steady record alone."""
    yield from value_warnings(descending(peaks))
    if peaks.n < _FEW_PEAKS:
        yield Notice(
            "few_data",
            f"few clusters ({peaks.n}), so the estimates are rough",
            "lower the threshold",
        )
    if is_steady and peaks.n > 2 * about["extremal_index"] * about["n_exceedances"] + _FEW_PEAKS:
        yield Notice(
            "clusters",
            f"the extremal index, {about['extremal_index']:.2f}, implies far fewer clusters than "
            "this run gives, so the peaks are dependent and the intervals too narrow",
            "leave out the run",
        )
