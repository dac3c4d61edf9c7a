"""R's stream of uniform numbers, and the indices that it draws."""

from __future__ import annotations

from operator import length_hint
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evtport._checks import Floats, Integers
from evtport.rcompat.draws.engines import Engine
from evtport.rcompat.draws.samplers import Sampler, after_rejections, by_starts
from evtport.rcompat.draws.tape import Starts, Tape
from evtport.rcompat.draws.variates import Lengths

INT_MAX = 2**31 - 1
_BULK = 2**15  # so many indices are quicker to draw from the engine's words


class Stream(Tape):
    """`rounds` says that indices are drawn as before R 3.6.0.

    Since then, an index below n is drawn by rejection. A candidate has as many bits as n - 1, and
    is joined from the leading 16 bits of bits // 16 + 1 uniform numbers.
    """

    def __init__(self, engine: Engine, rounds: bool) -> None:
        super().__init__(engine)
        self.rounds = rounds

    def __reduce__(self) -> tuple[Any, ...]:
        return Stream, (self.engine_copy(), self.rounds)

    def copy(self) -> Stream:
        return Stream(self.engine_copy(), self.rounds)

    def offsets(self, n: int, count: int) -> Integers:
        """`count` draws from 0, ..., n - 1."""
        if count >= _BULK:
            candidates = self.candidates(n, count)
            return candidates.compress(candidates < n).astype(np.int64)
        if self.rounds:
            return self._rounded_offsets(n, count)
        if count <= 2:
            return np.array([_offset(self, n) for _ in range(count)], dtype=np.int64)
        bits = (n - 1).bit_length()
        size = (count + 16) * 2**bits // n + count // 16
        while True:
            candidates = self._coming_candidates(bits, size)
            accepted = (candidates < n).nonzero()[0]
            if accepted.size >= count:
                self.skip((accepted.item(count - 1) + 1) * _pieces(bits))
                return candidates[accepted[:count]]
            size *= 2

    def candidates(self, n: int, count: int) -> Integers:
        """Draws in bulk, of which exactly `count` are below n; R rejects the others."""
        if count == 0:
            return np.empty(0, dtype=np.int64)
        if self.rounds and n <= INT_MAX:
            return self.engine().floors(n, count)
        if self.rounds:
            return self._rounded_offsets(n, count)
        engine = self.engine()
        bits = (n - 1).bit_length()
        batches = []
        while count:  # never draws more than is missing, so the stream ends where R's does
            batches.append(_joined(engine.leading_16_bits(count * _pieces(bits)), bits))
            count -= int(np.count_nonzero(batches[-1] < n))
        return np.concatenate(batches)

    def offsets_with_uniforms(self, n: int, count: int) -> tuple[Integers, Floats]:
        """`count` draws by rejection from 0, ..., n - 1, each followed by a uniform number."""
        bits = (n - 1).bit_length()
        mean_length = _pieces(bits) * 2**bits / n + 1.1
        drawn = by_starts(self, count, _OFFSET_AND_UNIFORM, n, mean_length=mean_length)
        return drawn[:, 0].astype(np.int64), drawn[:, 1]

    def distinct_offsets(self, n: int, size: int) -> Integers:
        if n > 10**7 and size <= n / 2:
            return self._distinct_by_redrawing(n, size)
        return self._distinct_by_removal(n, size)

    def _coming_candidates(self, bits: int, count: int) -> Integers:
        return _joined(self.coming(count * _pieces(bits)).leading_16_bits(), bits)

    def _rounded_offsets(self, n: int, count: int) -> Integers:
        if n <= INT_MAX:
            return (n * self.uniforms(count)).astype(np.int64)
        coarse, fine = self.uniforms(2 * count).reshape(count, 2).T
        return (n * ((np.floor(2**25 * coarse) + fine) / 2**25)).astype(np.int64)

    def _distinct_by_removal(self, n: int, size: int) -> Integers:
        """Each drawn item leaves the pool, and the pool's last item takes its place."""
        # A list is the quickest to read one by one, and an array the quickest to make.
        if n < min(8 * size, _BULK):
            pool: Any = list(range(n))
        else:
            pool = np.arange(n, dtype=np.min_scalar_type(n)).data
        left = n
        while left > n - size:
            places, fewest, pieces = self._coming_places(left, n - size)
            unused = iter(places)
            for place in unused:
                if place < left:
                    left -= 1
                    pool[place], pool[left] = pool[left], pool[place]
                    if left == fewest:
                        break
            self.skip((len(places) - length_hint(unused)) * pieces)
        return np.array(pool[left:], dtype=np.int64)[::-1].copy()

    def _coming_places(self, left: int, kept: int) -> tuple[list[int], int, int]:
        """Candidates for a pool of `left` items that shrinks to `kept`.

        Also the pool's size at which their rule ends, and how far each moves the stream on.
        """
        if self.rounds and left > INT_MAX:
            return self._rounded_offsets(left, 1).tolist(), kept, 0
        if self.rounds:
            sizes = np.arange(left, max(kept, left - _BULK), -1)
            return (sizes * self.uniforms(sizes.size)).astype(np.int64).tolist(), kept, 0
        bits = (left - 1).bit_length()
        fewest = max(kept, 2**bits // 2)
        count = min(2 * (left - fewest) + 4, _BULK)
        return self._coming_candidates(bits, count).tolist(), fewest, _pieces(bits)

    def _distinct_by_redrawing(self, n: int, size: int) -> Integers:
        """R's rule for large populations: a number that came before is drawn again."""
        drawn: dict[int, None] = {}
        while len(drawn) < size:
            drawn.update(dict.fromkeys(self.offsets(n, size - len(drawn)).tolist()))
        return np.array(list(drawn), dtype=np.int64)


def _pieces(bits: int) -> int:
    return bits // 16 + 1


def _joined(halves: NDArray[Any], bits: int) -> Integers:
    """Numbers of `bits` bits, each from as many consecutive halves as it needs."""
    pieces = _pieces(bits)
    if pieces == 1:
        return halves & (2**bits - 1)
    joined = (halves[::pieces] & (2 ** (bits % 16) - 1)).astype(np.int64)
    for piece in range(1, pieces):
        joined = (joined << 16) | halves[piece::pieces]
    return joined


def _offset(tape: Tape, n: int) -> int:
    bits = (n - 1).bit_length()
    while True:
        joined = 0
        for _ in range(_pieces(bits)):
            joined = (joined << 16) + int(tape.uniform() * 2**16)
        candidate = joined % 2**bits
        if candidate < n:
            return candidate


def _offset_and_uniform(tape: Tape, n: int) -> tuple[int, float]:
    return _offset(tape, n), tape.uniform()


def _offsets_and_uniforms_by_start(starts: Starts, n: int) -> tuple[Floats, Lengths]:
    bits = (n - 1).bit_length()
    pieces = _pieces(bits)
    halves = np.column_stack([starts.after(i).leading_16_bits() for i in range(pieces)])
    candidates = _joined(halves.ravel(), bits)
    draws = np.column_stack([candidates, starts.after(pieces).uniforms()])
    return after_rejections(draws, (candidates < n) + np.uint8(pieces), candidates >= n)


_OFFSET_AND_UNIFORM = Sampler(_offset_and_uniform, _offsets_and_uniforms_by_start)
