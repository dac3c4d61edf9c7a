"""R's stream of uniform numbers and indices."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from evtport._checks import Floats, Integers
from evtport.rcompat.draws.engines import Engine

INT_MAX = 2**31 - 1


class Stream:
    """`rounds` says that indices are drawn as before R 3.6.0."""

    def __init__(self, engine: Engine, rounds: bool) -> None:
        self.engine = engine
        self.rounds = rounds

    def copy(self) -> "Stream":
        return Stream(type(self.engine)(self.engine.state), self.rounds)

    def uniforms(self, count: int) -> Floats:
        return self.engine.uniforms(count)

    def coming_uniforms(self, count: int) -> Floats:
        """Look ahead, without moving on."""
        return self.engine.coming_uniforms(count)

    def follow(self, lengths: Integers, most: int) -> tuple[Integers, int]:
        """Move past up to `most` draws, given how many uniforms one takes from each coming start.

        Returns their starts, and the end of the last.
        """
        steps = lengths.data
        starts = []
        place = 0
        for _ in range(most):
            starts.append(place)
            place += steps[place]
            if place >= lengths.size:
                break
        self.engine.skip(place)
        return np.array(starts), place

    def offsets_with_uniforms(self, n: int, most: int) -> tuple[Integers, Floats]:
        """Up to `most` draws by rejection from 0, ..., n - 1, each followed by a uniform number."""
        bits = (n - 1).bit_length()
        pieces = bits // 16 + 1
        ahead = self.coming_uniforms((2 * pieces + 1) * most + pieces)
        halves = sliding_window_view((ahead[:-1] * 2**16).astype(np.uint16), pieces)
        candidates = _joined(halves, bits)
        starts, _ = self.follow(pieces + (candidates < n), most)
        accepted = starts[candidates[starts] < n]
        return candidates[accepted], ahead[accepted + pieces]

    def distinct_offsets(self, n: int, size: int) -> Integers:
        if n > 10**7 and size <= n / 2:
            return self._distinct_by_redrawing(n, size)
        return self._distinct_by_removal(n, size)

    def offsets(self, n: int, count: int) -> Integers:
        """`count` draws from 0, ..., n - 1."""
        candidates = self.candidates(n, count)
        return candidates[candidates < n]

    def candidates(self, n: int, count: int) -> Integers:
        """Draws of which exactly `count` are below n; R rejects the others."""
        if count == 0:
            return np.empty(0, dtype=np.int64)
        if self.rounds:
            return self._rounded_offsets(n, count)
        batches = []
        while count:  # never draws more than is missing, so the stream ends where R's does
            batches.append(self._random_bits((n - 1).bit_length(), count))
            count -= int(np.count_nonzero(batches[-1] < n))
        return np.concatenate(batches)

    def _rounded_offsets(self, n: int, count: int) -> Integers:
        if n <= INT_MAX:
            return self.engine.floors(n, count)
        coarse, fine = self.uniforms(2 * count).reshape(count, 2).T
        return (n * ((np.floor(2**25 * coarse) + fine) / 2**25)).astype(np.int64)

    def _random_bits(self, bits: int, count: int) -> Integers:
        """Numbers of `bits` bits, each joined from the upper halves of bits // 16 + 1 words."""
        pieces = bits // 16 + 1
        halves = self.engine.leading_16_bits(count * pieces)
        if pieces == 1:
            return halves & np.uint16(2**bits - 1)
        return _joined(halves.reshape(count, pieces), bits)

    def _distinct_by_removal(self, n: int, size: int) -> Integers:
        """Each drawn item leaves the pool, and the pool's last item takes its place."""
        items = np.arange(n, dtype=np.min_scalar_type(n))
        pool = items.data  # a memoryview is the quickest to read one by one
        left = n
        while left > n - size:
            for place in self._next_places(left, left - (n - size)).tolist():
                if place < left:
                    left -= 1
                    pool[place], pool[left] = pool[left], pool[place]
        return items[left:][::-1].astype(np.int64)

    def _next_places(self, left: int, wanted: int) -> Integers:
        """Candidates for a shrinking pool, as many as can be drawn by one rule."""
        if self.rounds and left <= INT_MAX:
            return (np.arange(left, left - wanted, -1) * self.uniforms(wanted)).astype(np.int64)
        if self.rounds:
            return self.offsets(left, 1)
        bits = (left - 1).bit_length()
        return self._random_bits(bits, min(wanted, left - 2**bits // 2))

    def _distinct_by_redrawing(self, n: int, size: int) -> Integers:
        """R's rule for large populations: a number that came before is drawn again."""
        drawn: dict[int, None] = {}
        while len(drawn) < size:
            drawn.update(dict.fromkeys(self.offsets(n, size - len(drawn)).tolist()))
        return np.array(list(drawn), dtype=np.int64)


def _joined(halves: NDArray[np.uint16], bits: int) -> Integers:
    joined = np.zeros(len(halves), dtype=np.uint64)
    for piece in halves.T:
        joined = (joined << np.uint64(16)) | piece
    return (joined & np.uint64(2**bits - 1)).astype(np.int64)
