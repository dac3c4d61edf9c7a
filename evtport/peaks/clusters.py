"""The peaks of a record's clusters, and what to say of them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from evtport._checks import Floats, Integers
from evtport._errors import FitError, InputError, Notice
from evtport.inference.checking.verdict import Checker
from evtport.inference.diagnostics import (
    USE_PROFILE,
    irregular_warnings,
    value_warnings,
    with_check,
)
from evtport.inference.model import Model
from evtport.records import clusters
from evtport.records.rates import Rate
from evtport.records.record import Record
from evtport.records.seasons import season_weights
from evtport.samples.sample import Sample, descending

_FEWEST_PEAKS = 8
_FEW_PEAKS = 20


class Clusters(NamedTuple):
    """The numbers of a `PeaksFit` that come from the record, and that resampling leaves alone."""

    threshold: float
    run: Any
    n_exceedances: int
    years: float
    extremal_index: float
    weights: Floats | None  # of each peak, where the seasons' times are unequal
    times: Floats | None  # of each peak

    @property
    def numbers(self) -> dict[str, Any]:
        return {x: value for x, value in self._asdict().items() if x not in ("weights", "times")}

    def rate(self, count: int) -> Rate:
        return Rate("cluster", count, self.years, weights=self.weights, times=self.times)

    def check_level(self, x: float) -> None:
        if x < self.threshold:
            raise InputError(
                f"the fit knows no peaks below its threshold, {self.threshold:g}, so it "
                f"cannot answer for {x:g}; fit the peaks above a lower threshold"
            )


def declustered(record: Record, level: float, run: Any) -> tuple[Integers, Integers, Clusters]:
    """The row of each cluster's peak, the row of its start, and what is known of them all."""
    record.check_is_series()
    rows = np.flatnonzero(record.values > level)
    steps = clusters.steps_of(record, rows)
    run = clusters.implied_run(steps) if run is None else run
    starts = clusters.cluster_starts(record, rows, run)[: rows.size]
    if starts.size < _FEWEST_PEAKS:
        raise FitError(
            f"{starts.size} clusters exceed {level:g}, and the fit needs {_FEWEST_PEAKS}; "
            "lower the threshold or shorten the run"
        )
    cluster = starts.searchsorted(np.arange(rows.size), side="right")
    peaks = np.lexsort((-record.values[rows], cluster))[starts]
    index = clusters.extremal_index(steps)
    weights = season_weights(record, rows[peaks])
    times = None if record.times is None else record.times[rows[peaks]]
    found = Clusters(
        level, run, rows.size, float(record.years), index, weights=weights, times=times
    )
    return rows[peaks], rows[starts], found


def peak_warnings(model: Model, found: Clusters, gamma: float, is_steady: bool) -> list[Notice]:
    """For a fit of the peaks by likelihood."""
    warnings = [
        *_cluster_warnings(model.observed, found, is_steady),
        *irregular_warnings(gamma, USE_PROFILE),
    ]
    return with_check(warnings, Checker("raise the threshold, or leave it out"), model.residuals)


def _cluster_warnings(peaks: Sample, found: Clusters, is_steady: bool) -> Iterator[Notice]:
    """Seasons and trends lower the extremal index too, so it judges a steady record alone."""
    yield from value_warnings(descending(peaks))
    if peaks.n < _FEW_PEAKS:
        yield Notice(
            "few_data",
            f"few clusters ({peaks.n}), so the estimates are rough",
            "lower the threshold",
        )
    if is_steady and peaks.n > 2 * found.extremal_index * found.n_exceedances + _FEW_PEAKS:
        yield Notice(
            "clusters",
            f"the extremal index, {found.extremal_index:.2f}, implies far fewer clusters than "
            "this run gives, so the peaks are dependent and the intervals too narrow",
            "leave out the run",
        )
