"""The likelihood of a law whose reciprocal hazard r is a broken line.

With Y(x) the number at risk, the log-likelihood of censored and entered rows is

    ℓ = -Σ log r(x) over the events - ∫ Y(x) / r(x) dx.

The slopes of r are shapes γ. The parameters θ are r at the `borders` of its segments, each over a
`rough` estimate, so that all are near 1 however fast the tail grows or ends. So r is linear in θ:
r(x) = θ · b(x), for tent functions b. The sum runs over cells with e_i events at x_i, and the
integral over nodes t_j with the exposures w_j:

    ℓ(θ) = -Σ e_i log(θ · b(x_i)) - Σ w_j / (θ · b(t_j)).

Values are in `unit`s.
"""

import math

import numpy as np

from evtport._checks import Floats, Integers
from evtport.samples.at_risk import RiskTable

KNOT_SPACING = math.log(2)  # in cumulative hazard: a knot each time the survival halves
_EVENTS_ABOVE_LAST_KNOT = 3
_CELLS_PER_SEGMENT = 6
_SINGLE_ROWS = 16  # the largest values are cells of their own
_NARROWEST = 0.01  # a piece's width over that of the one before
_NO_ROWS: Integers = np.empty(0, np.intp)
_GAUSS_NODES = np.array([1 - 3**-0.5, 1 + 3**-0.5]) / 2


class HazardLikelihood:
    """About a hundred cells stand for the values, so that an evaluation does not depend on n."""

    def __init__(self, table: RiskTable, body_rows: Integers = _NO_ROWS) -> None:
        cumhaz = table.cumhaz
        self.body = body_rows.size
        """The number of pieces below the threshold."""
        at_threshold = cumhaz[body_rows[-1]] if self.body else 0
        knot_rows = np.r_[body_rows, _knot_rows(table, cumhaz, at_threshold)]
        typical = table.points[cumhaz.searchsorted(min(2 * KNOT_SPACING, cumhaz[-1] / 2))]
        self.unit = float(typical or table.points[-1])
        self.borders = _kept_apart(np.r_[0, table.points[knot_rows], table.points[-1]] / self.unit)
        self.border_cumhazards = np.r_[0, cumhaz[knot_rows], cumhaz[-1]] - at_threshold
        self.rough = _rough_heights(self.borders, self.border_cumhazards)
        self.to_shapes = np.diff(np.diag(self.rough)) / np.diff(self.borders)
        """The parameters times this matrix are the slopes."""
        starts = _cell_starts(cumhaz, knot_rows)
        places, self.events = _mean_places(table.points, table.events, starts)
        self.at_events = self._design(places / self.unit)
        places, self.exposure = _exposure_nodes(table, starts, self.unit, self.borders[-2])
        self.at_exposure = self._design(places)

    def _design(self, points: Floats) -> Floats:
        """The tent functions b at the points, as an array (borders, points)."""
        corners = np.diag(self.rough)
        return np.array([np.interp(points, self.borders, corner) for corner in corners])

    def log(self, parameters: Floats) -> Floats:
        """ℓ for the θ along the last axis; minus infinity where r is not positive throughout."""
        with np.errstate(all="ignore"):
            of_events = np.log(parameters @ self.at_events) @ self.events
            of_exposure = np.reciprocal(parameters @ self.at_exposure) @ self.exposure
        valid = (parameters > 0).all(axis=-1)
        return np.where(valid, -of_events - of_exposure, -np.inf)

    def score(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The gradient and Fisher's information, for each row of parameters.

        The gradient is Σ w_j b(t_j) / r(t_j)² - Σ e_i b(x_i) / r(x_i). A node expects w_j / r(t_j)
        events, so the information is Σ w_j b(t_j) b(t_j)' / r(t_j)³.
        """
        hazard = 1 / (parameters @ self.at_exposure)
        gradient = (self.exposure * hazard**2) @ self.at_exposure.T
        gradient -= (self.events / (parameters @ self.at_events)) @ self.at_events.T
        weighted = self.at_exposure * (self.exposure * hazard**3)[:, None]
        return gradient, weighted @ self.at_exposure.T


def _knot_rows(table: RiskTable, cumhaz: Floats, start: float) -> Integers:
    """The rows at which the survival has halved again, while enough events lie above them."""
    rows = np.unique(cumhaz.searchsorted(np.arange(start + KNOT_SPACING, cumhaz[-1], KNOT_SPACING)))
    events_above = np.add.reduceat(table.events, np.r_[0, rows])[:0:-1].cumsum()[::-1]
    enough = events_above - table.events[rows] > _EVENTS_ABOVE_LAST_KNOT - 0.01
    return rows[enough & (cumhaz[-1] - cumhaz[rows] > KNOT_SPACING / 4)]


def _kept_apart(borders: Floats) -> Floats:
    """The borders, moved up where a pile of values would leave a piece no width."""
    width = 1.0
    for piece in range(1, borders.size):
        borders[piece] = max(borders[piece], borders[piece - 1] + _NARROWEST * min(width, 1))
        width = borders[piece] - borders[piece - 1]
    return borders


def _rough_heights(borders: Floats, cumhazards: Floats) -> Floats:
    """At each border, the geometric mean of the reciprocal hazards on its two sides."""
    mean_heights = np.diff(borders) / np.diff(cumhazards)
    return np.sqrt(np.r_[mean_heights[0], mean_heights] * np.r_[mean_heights, mean_heights[-1]])


def _cell_starts(cumhaz: Floats, knot_rows: Integers) -> Integers:
    """The row at which each cell starts. None is long in hazard or rank, or straddles a knot."""
    size = cumhaz.size
    step = min(KNOT_SPACING, cumhaz[-1] / 3) / _CELLS_PER_SEGMENT
    by_cumhaz = cumhaz.searchsorted(np.arange(0, cumhaz[-1], step))
    by_rank = size - np.r_[1:_SINGLE_ROWS, _SINGLE_ROWS * 2 ** np.arange(40)]
    starts = np.unique(np.r_[by_cumhaz, by_rank, knot_rows + 1])
    return starts[(starts >= 0) & (starts < size)]


def _mean_places(places: Floats, weights: Floats, starts: Integers) -> tuple[Floats, Floats]:
    """The weighted mean place and the weight of each cell that has any."""
    totals = np.add.reduceat(weights, starts)
    used = totals > 0
    return np.add.reduceat(weights * places, starts)[used] / totals[used], totals[used]


def _exposure_nodes(
    table: RiskTable, starts: Integers, unit: float, last_knot: float
) -> tuple[Floats, Floats]:
    """The nodes t_j and weights w_j of a two-point Gauss rule for the measure Y(x) dx."""
    gaps = np.diff(table.points, prepend=0)
    exposure = gaps * table.at_risk
    totals = np.add.reduceat(exposure, starts)
    moments = np.add.reduceat(exposure * (table.points - gaps / 2), starts)
    edges = np.r_[0, table.points[starts[1:] - 1], table.points[-1]] / unit
    used = (totals > 0) & (np.diff(edges) > 1e-12 * edges[1:])
    # Each cell becomes the widest uniform part inside it that has its exposure and its centre.
    centres = moments[used] / totals[used] / unit
    half_width = np.minimum(centres - edges[:-1][used], edges[1:][used] - centres)
    lows = centres - half_width
    highs = centres + half_width
    density = totals[used] / unit / (2 * half_width)
    # r can grow many times within a gap of a heavy tail, and fall to nearly 0 at the end.
    doublings = 2.0 ** np.arange(1, math.log2(1 + edges[-1])) - 1
    towards_end = edges[-1] - abs(edges[-1] - last_knot) * 3.0 ** -np.arange(1, 7)
    extra = np.r_[doublings, towards_end]
    extra = extra[extra < highs[np.maximum(lows.searchsorted(extra) - 1, 0)]]
    lefts = np.sort(np.r_[lows, extra[extra > lows[0]]])
    cell = lows.searchsorted(lefts, side="right") - 1
    widths = np.minimum(np.r_[lefts[1:], np.inf], highs[cell]) - lefts
    nodes = lefts[:, None] + widths[:, None] * _GAUSS_NODES
    return nodes.ravel(), (density[cell] * widths / 2).repeat(2)
