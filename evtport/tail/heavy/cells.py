"""A sample cut into cells, each with its events and its exposure on the log scale."""

from typing import NamedTuple

import numpy as np

from evtport._checks import Floats, Integers
from evtport._errors import FitError
from evtport.samples.at_risk import RiskTable
from evtport.samples.sample import Sample
from evtport.tail.adaptive.data import readable, rows_leaving

_SHARE_READ = 0.97  # of the events
_FEWEST_EVENTS = 6  # in a cell
_WIDTH = 0.4  # of a cell, in the log odds of the share of events above it


class Cells(NamedTuple):
    """Cumulative hazards count from the lowest positive value, or from above an atom."""

    table: RiskTable
    border_rows: Integers  # the last is the table's last
    border_cumhazards: Floats
    cumhazards: Floats  # the mean over a cell's events
    events: Floats
    exposure: Floats  # the integral of the number at risk over log x
    distinct: int  # the number of different values that the events had


def cut_into_cells(sample: Sample) -> Cells:
    data = readable(sample, _SHARE_READ, above=0)
    table = data.table
    first = max(data.first, int(table.points.searchsorted(0, side="right")))
    rows = np.unique(np.maximum(rows_leaving(data.so_far, _events_above(data.events)), first))
    rows = rows[np.diff(data.so_far[rows], append=data.so_far[-1]) > 0]
    if not rows.size:
        raise FitError("too few events lie above 0 for the fit of a heavy tail")
    cumhaz = table.cumhaz
    last_of_atom = int(table.points.searchsorted(data.atom, side="right")) - 1
    if last_of_atom >= 0:
        cumhaz -= cumhaz[last_of_atom]
    lowest = rows[0]
    events = table.events[lowest + 1 :]
    exposure = np.diff(np.log(table.points[lowest:])) * table.at_risk[lowest + 1 :]
    middles = (cumhaz[lowest:-1] + cumhaz[lowest + 1 :]) / 2
    starts = rows - lowest
    counts = np.add.reduceat(events, starts)
    border_rows = np.r_[rows, table.points.size - 1]
    return Cells(
        table,
        border_rows,
        border_cumhazards=cumhaz[border_rows],
        cumhazards=np.add.reduceat(events * middles, starts) / counts,
        events=counts,
        exposure=np.add.reduceat(exposure, starts),
        distinct=data.distinct,
    )


def _events_above(total: float) -> Floats:
    """The number of events above each border. Cells shrink towards both ends of the data."""
    counts = [min(_FEWEST_EVENTS, total)]
    while True:
        above = counts[-1]
        above += max(_FEWEST_EVENTS, _WIDTH * above * (1 - above / total))
        if above > _SHARE_READ * total:
            return np.array(counts)
        counts.append(above)
