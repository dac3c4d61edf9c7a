"""Sampling with unequal probabilities, by the methods in Ripley (1987), section 3.3."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from evtport._checks import Floats, Integers
from evtport.rcompat.draws.stream import Stream

_MOST_LIKELY_ITEMS = 200  # with more, R draws by aliases
_MOST_REMEMBERED = 100_000


Draw = Callable[[Stream, int], Integers]


def weighted_offsets(stream: Stream, weights: Floats, size: int, replace: bool) -> Integers:
    prepare = _prepared if weights.size <= _MOST_REMEMBERED else _prepared.__wrapped__
    return prepare(weights.tobytes(), replace)(stream, size)


@lru_cache(4)
def _prepared(weights: bytes, replace: bool) -> Draw:
    """The tables for these weights, which a loop is likely to ask for again."""
    shares = np.frombuffer(weights)
    shares = shares / shares.cumsum()[-1]
    if replace and np.count_nonzero(shares.size * shares > 0.1) > _MOST_LIKELY_ITEMS:
        return partial(_by_aliases, *_alias_table(shares * shares.size))
    order = _heaviest_leading(shares)
    if replace:
        sums = shares[order].cumsum()[:-1]
        return lambda stream, size: order[sums.searchsorted(stream.uniforms(size))]
    return lambda stream, size: order[_without_replacement(shares[order], stream.uniforms(size))]


def _without_replacement(shares: Floats, uniforms: Floats) -> list[int]:
    """A drawn item's share becomes 0, which leaves the running sums of the others as they were."""
    drawn = []
    mass = 1.0
    in_pool = np.ones(shares.size, dtype=bool)
    for uniform in uniforms.tolist():
        place = int(shares.cumsum().searchsorted(mass * uniform))
        if place == shares.size:  # rounding left the sums short, so the last item is taken
            place = int(np.flatnonzero(in_pool)[-1])
        drawn.append(place)
        mass -= shares[place]
        shares[place] = 0
        in_pool[place] = False
    return drawn


def _heaviest_leading(shares: Floats) -> Integers:
    """Ties come in the order that a heapsort leaves them in."""
    order = shares.argsort()[::-1]
    if np.diff(shares[order]).all():
        return order
    keys = shares.tolist()
    heap = list(range(shares.size))

    def sink(item: int, place: int, end: int) -> None:
        while (child := 2 * place + 1) < end:
            if child + 1 < end and keys[heap[child + 1]] < keys[heap[child]]:
                child += 1
            if keys[item] <= keys[heap[child]]:
                break
            heap[place] = heap[child]
            place = child
        heap[place] = item

    for place in reversed(range(len(heap) // 2)):
        sink(heap[place], place, len(heap))
    for end in reversed(range(1, len(heap))):
        item, heap[end] = heap[end], heap[0]
        sink(item, 0, end)
    return np.array(heap)


def _by_aliases(cutoffs: Floats, aliases: Integers, stream: Stream, size: int) -> Integers:
    """Walker (1977): n cells of one width, each shared by its own item and one alias."""
    n = cutoffs.size
    if stream.rounds:
        places = stream.uniforms(size) * n
        cells = places.astype(np.int64)
        return np.where(places < (cutoffs + np.arange(n))[cells], cells, aliases[cells])
    if not size:
        return np.empty(0, dtype=np.int64)
    drawn, uniforms = stream.offsets_with_uniforms(n, size)
    return np.where(uniforms < cutoffs[drawn], drawn, aliases[drawn])


def _alias_table(heights: Floats) -> tuple[Floats, Integers]:
    """The last tall item fills the short ones in turn, and joins their queue when it runs short."""
    queue = np.flatnonzero(heights < 1).tolist()
    tall = np.flatnonzero(heights >= 1).tolist()
    left = heights.tolist()
    aliases = np.arange(heights.size)
    for short in queue:
        if not tall:
            break
        aliases[short] = donor = tall[-1]
        left[donor] += left[short] - 1
        if left[donor] < 1:
            queue.append(tall.pop())
    return np.array(left), aliases
