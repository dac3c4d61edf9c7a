"""The part of a sample that the adaptive fit reads, with its rounding undone."""

import math
from typing import NamedTuple

import numpy as np

from evtport._checks import Floats, Integers
from evtport._errors import FitError
from evtport.samples.at_risk import RiskTable

_SHARE_OF_EVENTS = 0.45
_FEWEST_EVENTS = 30  # unless the sample has no more
_LARGE_TIE = 0.02  # of those at risk; rounding a smaller one changes the hazard by under 0.01 %
_POINTS_FOR_A_TIE = 6
_ATOM_SIZE, _ATOM_SHARE, _POINTS_ABOVE_ATOM = 8, 0.25, 7


class Exceedances(NamedTuple):
    threshold: float
    cumhaz: float  # minus the logarithm of Kaplan-Meier at the threshold
    cumhaz_error: float
    table: RiskTable  # of the excesses


def exceedances(table: RiskTable, lowest: float = -math.inf) -> Exceedances:
    row = max(_threshold_row(table), int(table.points.searchsorted(lowest)))
    distinct = int(np.count_nonzero(table.events[row + 1 :]))
    if distinct < 3:
        raise FitError(
            f"the adaptive fit needs events at 3 or more distinct values above its threshold, "
            f"{table.points[row]:g}, and has {distinct}"
        )
    log_survival, variance = table.rows(slice(row + 1)).log_survival()
    if math.isinf(log_survival):
        raise FitError("Kaplan-Meier falls to 0 below the threshold")
    threshold = float(table.points[row])
    if table.events[row] > 1:  # a rounded value stands for its whole cell
        threshold += _cell_widths(table.points, np.array([row])).item() / 2
    above = _spread_large_ties(table.rows(slice(row, None)))
    excess = above._replace(points=above.points - threshold)
    return Exceedances(threshold, -log_survival, math.sqrt(variance), excess)


def _threshold_row(table: RiskTable) -> int:
    """The highest point that leaves the wanted number of events above it, and lies above atoms."""
    so_far, atom = table.events.cumsum(), _highest_atom(table)
    usable = so_far[-1] - (so_far[atom] if atom >= 0 else 0)
    wanted = max(_SHARE_OF_EVENTS * usable, _FEWEST_EVENTS)
    return max(int(so_far.searchsorted(so_far[-1] - wanted, side="right")) - 1, atom + 1)


def _highest_atom(table: RiskTable) -> int:
    """The row of a tie that rounding cannot explain, such as claims of 0; -1 if there is none."""
    rows = np.flatnonzero(table.events[:-_POINTS_ABOVE_ATOM] >= _ATOM_SIZE)
    rows = rows[table.events[rows] >= _ATOM_SHARE * table.at_risk[rows]]
    for row in rows[::-1].tolist():
        above = table.events[row + 1 :]
        is_alone = table.events[row] >= _ATOM_SIZE * above[:_POINTS_ABOVE_ATOM].max()
        if is_alone and np.count_nonzero(above) >= _POINTS_ABOVE_ATOM:
            return row
    return -1


def _cell_widths(points: Floats, rows: Integers) -> Floats:
    """The distance from each of these points to its nearer neighbour."""
    below = points[rows] - points[np.maximum(rows - 1, 0)]
    above = points[np.minimum(rows + 1, points.size - 1)] - points[rows]
    return np.minimum(np.where(below, below, np.inf), np.where(above, above, np.inf))


def _spread_large_ties(table: RiskTable) -> RiskTable:
    """The rows after the first, with tied events spread over their cell at a constant hazard."""
    rows = 1 + np.flatnonzero(table.events[1:] > 1)
    rows = rows[table.events[rows] > _LARGE_TIE * table.at_risk[rows]]
    if not rows.size:
        return table.rows(slice(1, None))
    tied = table.events[rows, None]
    share = tied / np.maximum(table.at_risk[rows, None], tied + 0.5)
    middles = (np.arange(_POINTS_FOR_A_TIE) + 0.5) / _POINTS_FOR_A_TIE
    across = np.log1p(-share * middles) / np.log1p(-share) - 0.5
    spread = table.points[rows, None] + _cell_widths(table.points, rows)[:, None] * across
    moved = (table.events[rows] / _POINTS_FOR_A_TIE).repeat(_POINTS_FOR_A_TIE)
    staying = table.events.copy()
    staying[rows] = 0
    leaving = -np.diff(table.at_risk, append=0) - (table.events - staying)
    kept = 1 + np.flatnonzero((leaving[1:] != 0) | (staying[1:] != 0))
    points = np.r_[table.points[kept], spread.ravel()]
    order = points.argsort(kind="stable")
    at_risk = np.r_[leaving[kept], moved][order[::-1]].cumsum()[::-1]
    return RiskTable(points[order], np.r_[staying[kept], moved][order], at_risk)
