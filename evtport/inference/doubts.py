"""Doubts that any fit of the largest values can raise."""

from collections.abc import Iterable, Iterator

import numpy as np

from evtport._errors import warn
from evtport.samples.top import Top

_FEW_EVENTS = 10


def announce(doubts: Iterable[str]) -> tuple[str, ...]:
    """Warn of each doubt, and return them for the fit to keep."""
    doubts = tuple(doubts)
    for doubt in doubts:
        warn(doubt)
    return doubts


def data_doubts(used: Top) -> Iterator[str]:
    """Doubts about the k values above the threshold, whatever the method."""
    k, events = len(used), int(np.count_nonzero(used.event))
    if events < k / 2:
        yield (
            f"more than half of the tail is censored ({k - events} of the {k} largest values): "
            "the estimate leans on the model, and the km and leurgans methods do not hold"
        )
    if events < _FEW_EVENTS:
        yield f"few events above the threshold ({events}): the estimate and its interval are rough"
    distinct = 1 + int(np.count_nonzero(used.values[1:] != used.values[:-1]))
    if distinct < k / 3:
        yield (
            f"ties dominate the tail (the {k} largest values take {distinct} distinct values): "
            "the estimate jumps with k"
        )
