"""The resampling loop in bulk: the same random words and the same bits as the literal loop.

A resample is sorted as small integer keys, and only the n original values take a logarithm.
The calling thread draws, in R's order; two more threads sort and sum what was drawn.
"""

import itertools
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evtport._checks import Floats, Integers
from evtport.memoire.literal import Resampler
from evtport.rcompat.arithmetic import ordered_total, widen
from evtport.rcompat.random import stream_of

_BLOCK_VALUES = 1_200_000
_BLOCKS_IN_FLIGHT = 4
_WORKERS = 2

Block = list[tuple[int, int]]
"""Values of k, rising, each with its number of resamples."""


def _blocks(ks: Iterable[int], count: int, rows: int) -> Iterator[Block]:
    """Cut the work into blocks of about `rows` resamples."""
    pieces = ((k, min(rows, count - start)) for k in ks for start in range(0, count, rows))
    while block := list(itertools.islice(pieces, max(1, rows // count))):
        yield block


def _accepted(candidates: Integers, n: int, rows: int) -> Integers:
    rejected = candidates.size - n * rows
    if not rejected:
        return candidates
    # A mask copies long runs quickest; `compress` does not branch on each value.
    return (
        candidates[candidates < n]
        if rejected < 0.04 * n * rows
        else candidates.compress(candidates < n)
    )


class FastResampler(Resampler):
    @cached_property
    def _tables(self) -> tuple[NDArray[np.int32], NDArray[np.floating[Any]]]:
        """Each row's key, and each key's logarithm.

        Keys rise as values fall, and their last bit is the flag. Within a tie events are on top,
        which is the order that the listing's rank products give.
        """
        descending = np.lexsort((self.delta, self.z))[::-1]
        keys = np.empty(len(self.z), dtype=np.int32)
        keys[descending] = 2 * np.arange(len(self.z)) + self.delta[descending]
        return keys, widen(self.log(self.z[descending])).repeat(2)

    def _estimates(self, candidates: Integers, block: Block) -> list[Floats]:
        keys, logs = self._tables
        sizes = [size for _, size in block]
        if block[-1][0] < self.lowest_k:
            return [np.full(size, np.nan) for size in sizes]
        offsets = _accepted(candidates, len(keys), sum(sizes))
        resamples = keys.take(offsets, mode="wrap").reshape(-1, len(keys))
        resamples.sort(axis=1)
        estimates = []
        for (k, _), rows in zip(block, np.split(resamples, np.cumsum(sizes)[:-1]), strict=True):
            top = rows[:, :k].astype(np.intp)
            with np.errstate(all="ignore"):
                log_sum = ordered_total(logs.take(top, mode="wrap")).astype(np.float64)
                threshold = logs[rows[:, k]].astype(np.float64)
                top &= 1
                estimates.append(((1 / k) * log_sum - threshold) / ((1 / k) * top.sum(axis=1)))
        return estimates

    def _pieces(self, ks: Iterable[int], count: int) -> Iterator[Floats]:
        n = len(self.z)
        # Freeing one large buffer makes glibc keep the blocks' memory, which it would otherwise
        # return to the system and fault in again for every block.
        np.empty(30_000_000, dtype=np.uint8)
        pending: deque[Future[list[Floats]]] = deque()
        with ThreadPoolExecutor(max_workers=_WORKERS) as pool:
            for block in _blocks(ks, count, max(1, _BLOCK_VALUES // n)):
                draws = n * sum(size for _, size in block)
                pending.append(
                    pool.submit(self._estimates, stream_of(self.rng).candidates(n, draws), block)
                )
                self.advance(draws)
                if len(pending) > _BLOCKS_IN_FLIGHT:
                    yield from pending.popleft().result()
            for future in pending:
                yield from future.result()

    def for_each(self, ks: Iterable[int], count: int) -> Iterator[Floats]:
        gathered: list[Floats] = []
        missing = count
        for piece in self._pieces(ks, count):
            gathered.append(piece)
            missing -= piece.size
            if not missing:
                yield np.concatenate(gathered)
                gathered = []
                missing = count
