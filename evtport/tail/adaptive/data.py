"""The part of a sample that the adaptive fit reads."""

import math
from typing import NamedTuple

import numpy as np

from evtport._checks import Floats, Integers
from evtport._errors import FitError
from evtport.samples.at_risk import RiskTable, entered, rank_table
from evtport.samples.sample import Sample, highest_bound
from evtport.tail.adaptive.rounding import unrounded, with_equal_values_merged

# The shares of the events above the borders of the body's pieces. The last is the threshold.
SHARES = np.array([0.8, 0.6, 0.45])
_FEWEST_DISTINCT = 3
_WIDEST_GAP = 8  # times what the tail's mean hazard would leave
_ATOM_SIZE = 8
_ATOM_SHARE = 0.25
_POINTS_ABOVE_ATOM = 7


class Exceedances(NamedTuple):
    """The values above the threshold, and those of the body just below it."""

    threshold: float
    cumhaz: float  # minus the logarithm of Kaplan-Meier at the threshold
    cumhaz_error: float
    table: RiskTable  # its points count from the bottom of the body's lowest piece
    body_rows: Integers  # at which the body's pieces end
    distinct: int  # the number of different values that the events in the table had


class Readable(NamedTuple):
    """A sample's table with its rounding undone, and the rows of it that a hazard may describe."""

    table: RiskTable
    so_far: Floats  # the events up to each row
    first: int  # the lowest row above any atom or bound
    atom: float  # the value of the highest atom; minus infinity if there is none
    events: float  # above it
    distinct: int


def readable(sample: Sample, share: float, above: float = -math.inf) -> Readable:
    """Undo rounding above any atom or bound. The top `share` of the events must not all tie.

    The values up to `above` count as one atom.
    """
    given = with_equal_values_merged(rank_table(sample))
    entries = np.empty(0) if sample.entry is None else np.sort(sample.entry)
    atom = max(_highest_atom(given), int(given.points.searchsorted(above, side="right")) - 1)
    last_bounded = int(given.points.searchsorted(highest_bound(sample), side="right")) - 1
    floor = max(atom, last_bounded, 0)
    events = float(given.events[atom + 1 :].sum())
    so_far = given.events.cumsum()
    lowest = max(rows_leaving(so_far, np.array([share * events]))[0], floor)
    distinct = _distinct_events(given, lowest)
    table = unrounded(given, floor, entries)
    if entries.size:
        table = entered(table, entries)
    if table is not given:
        so_far = table.events.cumsum()
    first = int(table.points.searchsorted(given.points[floor], side="right"))
    atom_value = float(given.points[atom]) if atom >= 0 else -math.inf
    return Readable(table, so_far, first, atom_value, events, distinct)


def exceedances(sample: Sample) -> Exceedances:
    """Choose the threshold and the body's pieces."""
    table, so_far, first, _, events, distinct = readable(sample, SHARES[0])
    rows = np.maximum(rows_leaving(so_far, SHARES * events), first)
    rows = rows[np.diff(so_far[rows], append=np.inf) > 0]  # each piece has events
    log_survival, variance = table.rows(slice(rows[-1] + 1)).log_survival()
    if math.isinf(log_survival):
        raise FitError("Kaplan-Meier falls to 0 below the threshold")
    above = table.rows(slice(rows[0] + 1, None))
    above = above._replace(points=above.points - _edge(table, rows[0]))
    body_rows = rows[1:] - rows[0] - 1
    return Exceedances(
        _edge(table, rows[-1]),
        -log_survival,
        math.sqrt(variance),
        _with_gaps_closed(above, rows[-1] - rows[0]),
        body_rows,
        distinct,
    )


def _with_gaps_closed(table: RiskTable, body: int) -> RiskTable:
    """The table with wide gaps in its first `body` rows narrowed.

    Such a gap, as between two populations, says nothing of the tail. Under the tail's mean
    reciprocal hazard r, e events among Y at risk would take a gap of r e / Y.
    """
    gaps = np.diff(table.points, prepend=0)
    reciprocal_hazard = gaps[body:] @ table.at_risk[body:] / table.events[body:].sum()
    events = np.maximum(table.events[:body], 1)
    widest = _WIDEST_GAP * reciprocal_hazard * events / np.maximum(table.at_risk[:body], 1)
    if (gaps[:body] <= widest).all():
        return table
    gaps[:body] = np.minimum(gaps[:body], widest)
    return table._replace(points=gaps.cumsum())


def rows_leaving(so_far: Floats, events: Floats) -> Integers:
    """The highest rows that leave so many events above them, given the events up to each."""
    return so_far.searchsorted(so_far[-1] - events + 1e-6, side="right") - 1


def _distinct_events(table: RiskTable, row: int) -> int:
    distinct = int(np.count_nonzero(table.events[row + 1 :]))
    if distinct < _FEWEST_DISTINCT:
        raise FitError(
            f"the adaptive fit needs events at {_FEWEST_DISTINCT} or more distinct values above "
            f"{table.points[row]:g}, and has {distinct}"
        )
    return distinct


def _edge(table: RiskTable, row: int) -> float:
    """Where the last of a row's events is expected, if they reach halfway to the next row."""
    reach = (1 - 1 / max(table.events[row], 1)) / 2
    return float(table.points[row] + reach * (table.points[row + 1] - table.points[row]))


def _highest_atom(table: RiskTable) -> int:
    """The row of a tie that rounding cannot explain, such as claims of 0; -1 if there is none.

    Such a tie takes a large share of those at risk, and is far larger than any of the next few.
    """
    rows = np.flatnonzero(table.events[:-_POINTS_ABOVE_ATOM] >= _ATOM_SIZE)
    rows = rows[table.events[rows] >= _ATOM_SHARE * table.at_risk[rows]]
    for row in rows[::-1].tolist():
        above = table.events[row + 1 :]
        is_alone = table.events[row] >= _ATOM_SIZE * above[:_POINTS_ABOVE_ATOM].max()
        if is_alone and np.count_nonzero(above) >= _POINTS_ABOVE_ATOM:
            return row
    return -1
