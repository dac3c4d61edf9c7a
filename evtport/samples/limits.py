"""Signs that the values were capped: piles of equal values at a limit, flagged or not."""

from typing import NamedTuple

import numpy as np
from scipy import special

from evtport.samples.top import Top

_CHANCE = 1e-4  # a pile is what random censoring would give this rarely
_SMALLEST_PILE = 4
_NEIGHBOURS = 10


class Pile(NamedTuple):
    value: float
    size: int


def unflagged_pile(top: Top) -> Pile | None:
    """Events at the maximum, if they are many more than rounding gives to the values below."""
    if len(top) < 4 or top.values[2] != top.values[0]:
        return None
    stops = [0]
    while stops[-1] < len(top) and len(stops) < _NEIGHBOURS + 2:
        stops.append(len(top) - int(top.values[::-1].searchsorted(top.values[stops[-1]])))
    size = int(np.count_nonzero(top.event[: stops[1]]))
    neighbours = np.diff(stops[1:])
    if size < 3 or not neighbours.size or size < 1.5 * neighbours.mean():
        return None
    repeats_by_rounding = neighbours.mean() - 0.95
    is_pile = special.pdtrc(size - 2, repeats_by_rounding) < 20 * _CHANCE
    return Pile(float(top.values[0]), size) if is_pile else None


def flagged_pile(used: Top) -> Pile | None:
    """The largest group of censored values, at one value or above all events, that is no chance."""
    censored = ~used.event
    if not censored.any() or censored.all():
        return None
    leading = int(used.event.argmax())
    starts = np.flatnonzero(np.r_[True, used.values[1:] != used.values[:-1]])
    sizes = np.r_[np.diff(starts, append=len(used)), leading]
    counts = np.r_[np.add.reduceat(censored, starts, dtype=np.int64), leading]
    values = np.r_[used.values[starts], used.values[max(leading - 1, 0)]]
    large = np.flatnonzero(counts >= max(_SMALLEST_PILE, len(used) / 100))
    sizes = sizes[large]
    counts = counts[large]
    values = values[large]
    share_elsewhere = (np.count_nonzero(censored) - counts + 1) / (len(used) - sizes + 2)
    counts = counts * (special.bdtrc(counts - 1, sizes, share_elsewhere) < _CHANCE)
    return Pile(float(values[counts.argmax()]), int(counts.max())) if counts.any() else None
