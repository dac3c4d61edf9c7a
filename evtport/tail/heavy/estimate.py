"""From the posterior of the local index to a chain of generalised Pareto pieces."""

import math

import numpy as np

from evtport._checks import Floats
from evtport._errors import FitError
from evtport.samples.sample import Sample
from evtport.tail.adaptive.curves import Pieces
from evtport.tail.adaptive.likelihood import KNOT_SPACING
from evtport.tail.adaptive.model import PosteriorTail
from evtport.tail.heavy.cells import Cells, cut_into_cells
from evtport.tail.heavy.posterior import draws_from, index_posterior

_SHARE_IN_TAIL = 0.3  # of the events that are read
_PIECES_BEYOND = 8
_INFINITY = 1e12  # a cumulative hazard at which no drift is left


def heavy_tail(sample: Sample) -> PosteriorTail:
    """The reciprocal hazard of x is x g, so its values at the cells' borders give the pieces."""
    cells = cut_into_cells(sample)
    lowest = _lowest_in_tail(cells)
    rows = cells.border_rows[lowest:]
    borders = cells.table.points[rows]
    within = cells.border_cumhazards[lowest:]
    beyond = within[-1] + KNOT_SPACING * np.arange(1, _PIECES_BEYOND + 1)
    log_survival, variance = cells.table.rows(slice(rows[0] + 1)).log_survival()
    if math.isinf(log_survival):
        raise FitError("Kaplan-Meier falls to 0 below the threshold")

    # The limit comes first, so that it takes one column of the lattice alone.
    mixture = index_posterior(cells, np.r_[_INFINITY, within, beyond])
    weights, log_indices, noise = draws_from(mixture)
    centre = mixture.weights @ mixture.means
    return PosteriorTail(
        threshold=float(borders[0]),
        cumhaz=-log_survival,
        cumhaz_error=math.sqrt(variance),
        border_cumhazards=within - within[0],
        gamma=math.exp(centre[0]),
        centre=_pieces(centre, borders),
        top_scale=float(borders[-1] * np.exp(centre[borders.size])),
        weights=weights,
        gammas=np.exp(log_indices[:, 0]),
        draws=_pieces(log_indices, borders),
        noise=noise,
        profile=np.exp(
            (log_indices[:, 1 : borders.size] + log_indices[:, 2 : borders.size + 1]) / 2
        ),
        events=float(cells.events.sum()),
        distinct=cells.distinct,
    )


def _lowest_in_tail(cells: Cells) -> int:
    """The cell at whose bottom the fitted tail takes over from Kaplan-Meier."""
    events_above = cells.events[::-1].cumsum()[::-1]
    return int(np.flatnonzero(events_above >= _SHARE_IN_TAIL * events_above[0])[-1])


def _pieces(log_indices: Floats, borders: Floats) -> Pieces:
    """From log g at infinity, at the borders and beyond them.

    The shape is the slope of log(x g) in the cumulative hazard d, which is g + (log g)'.
    """
    indices = np.exp(log_indices)
    top = borders.size
    shapes = (indices[..., top:-1] + indices[..., top + 1 :]) / 2
    shapes += np.diff(log_indices[..., top:]) / KNOT_SPACING
    shapes = np.concatenate([shapes, indices[..., :1]], axis=-1)
    return Pieces.through(borders * indices[..., 1 : top + 1], borders, shapes)
