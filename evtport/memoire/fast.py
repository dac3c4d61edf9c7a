"""The resampling loop in bulk: the same random words and the same bits as the literal loop.

A resample is sorted as small integer keys, and only the n original values take a logarithm.
The calling thread draws, in R's order; two more threads sort and sum what was drawn.
"""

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

_BLOCK_VALUES = 300_000
_BLOCKS_IN_FLIGHT = 6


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

    def _estimates(self, candidates: Integers, rows: int, k: int) -> Floats:
        keys, logs = self._tables
        if k < self.lowest_k:
            return np.full(rows, np.nan)
        resamples = keys.take(_accepted(candidates, len(keys), rows), mode="wrap").reshape(
            -1, len(keys)
        )
        resamples.sort(axis=1)
        top = resamples[:, :k]
        with np.errstate(all="ignore"):
            log_sum = ordered_total(logs.take(top, mode="wrap")).astype(np.float64)
            threshold = logs[resamples[:, k]].astype(np.float64)
            return ((1 / k) * log_sum - threshold) / (
                (1 / k) * (top & 1).sum(axis=1, dtype=np.int32)
            )

    def _blocks(self, ks: Iterable[int], count: int) -> Iterator[Floats]:
        n = len(self.z)
        rows = max(1, _BLOCK_VALUES // n)
        # Freeing one large buffer makes glibc keep the blocks' memory, which it would otherwise
        # return to the system and fault in again for every block.
        np.empty(30_000_000, dtype=np.uint8)
        pending: deque[Future[Floats]] = deque()
        with ThreadPoolExecutor(max_workers=2) as pool:
            for k in ks:
                for start in range(0, count, rows):
                    size = min(rows, count - start)
                    candidates = self.rng._candidates(n, n * size)
                    pending.append(pool.submit(self._estimates, candidates, size, k))
                    self.advance(n * size)
                    if len(pending) > _BLOCKS_IN_FLIGHT:
                        yield pending.popleft().result()
            yield from (block.result() for block in pending)

    def for_each(self, ks: Iterable[int], count: int) -> Iterator[Floats]:
        gathered: list[Floats] = []
        missing = count
        for block in self._blocks(ks, count):
            gathered.append(block)
            missing -= block.size
            if not missing:
                yield np.concatenate(gathered)
                gathered, missing = [], count
