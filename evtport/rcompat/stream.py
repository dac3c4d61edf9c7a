"""R's default random stream, on NumPy's Mersenne Twister."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from evtport._checks import Floats, Integers, one_of, real_number, whole_number
from evtport._errors import InputError

SampleKind = Literal["Rejection", "Rounding"]

INT_MAX = 2**31 - 1
_LARGEST_POPULATION = 4_500_000_000_000_000
_STATE_WORDS = 624
_DISCARDED_WORDS = 51
# R replaces a uniform of exactly 0 by half of this constant, its value for 1 / (2^32 - 1).
_SMALLEST_UNIFORM = 0.5 * 2.328306437080797e-10


def _twister_state(seed: int) -> NDArray[np.uint32]:
    """The words that `set.seed` takes from the congruential generator x -> 69069 x + 1."""
    words = [seed % 2**32]
    for _ in range(_DISCARDED_WORDS + _STATE_WORDS):
        words.append((69069 * words[-1] + 1) % 2**32)
    return np.array(words[-_STATE_WORDS:], dtype=np.uint32)


class RRandom:
    """The random stream of an R session after ``set.seed(seed, sample.kind = sample_kind)``.

    Parameters
    ----------
    seed : int
        Any of R's integers, from -2147483647 to 2147483647.
    sample_kind : {"Rejection", "Rounding"}
        How ``sample`` draws. "Rounding" is the rule of R before 3.6.0.

    Examples
    --------
    >>> from evtport import rcompat
    >>> rcompat.RRandom(seed=1).runif(2).round(7)
    array([0.2655087, 0.3721239])
    >>> rcompat.RRandom(seed=1).sample_int(10, 4)
    array([9, 4, 7, 1])
    """

    def __init__(self, seed: int, sample_kind: SampleKind = "Rejection") -> None:
        one_of("sample_kind", sample_kind, get_args(SampleKind))
        key = _twister_state(whole_number("seed", seed, -INT_MAX, INT_MAX))
        self._rounds = sample_kind == "Rounding"
        twister = np.random.MT19937(0)
        twister.state = {
            "bit_generator": "MT19937",
            "state": {"key": key, "pos": _STATE_WORDS},
        }
        self._source = np.random.RandomState(twister)  # NumPy has frozen this class's streams

    def runif(self, n: int, min: float = 0.0, max: float = 1.0) -> Floats:
        """Draw uniform numbers, as ``runif(n, min, max)``.

        Parameters
        ----------
        n : int
            How many.
        min, max : float
            The ends of the range.

        Returns
        -------
        ndarray
        """
        n = whole_number("n", n, 0)
        if real_number("min", min) > real_number("max", max):
            raise InputError(f"min ({min}) must not exceed max ({max})")
        if min == max:  # R draws nothing here
            return np.full(n, float(min))
        return min + (max - min) * self._uniforms(n)

    def sample_int(self, n: int, size: int | None = None, replace: bool = False) -> Integers:
        """Draw from 1, ..., n, as ``sample.int(n, size, replace)``.

        Parameters
        ----------
        n : int
            The size of the population, up to 4.5e15.
        size : int, optional
            How many to draw; n by default.
        replace : bool
            Whether a number can come twice. False by default, as in R.

        Returns
        -------
        ndarray of int
            Counted from 1, as in R.
        """
        n = whole_number("n", n, 0, _LARGEST_POPULATION)
        size = n if size is None else whole_number("size", size, 0)
        if size > n and (n == 0 or not replace):
            raise InputError(f"cannot draw {size} from a population of {n} with replace={replace}")
        if replace or size == 0:
            return self._offsets(n, size).astype(np.int64) + 1
        if n > 10**7 and size <= n / 2:
            return self._distinct_by_redrawing(n, size) + 1
        return self._distinct_by_removal(n, size) + 1

    def _words(self, count: int) -> NDArray[np.uint32]:
        return self._source.randint(2**32, size=count, dtype=np.uint32)

    def _uniforms(self, count: int) -> Floats:
        return np.maximum(self._words(count) * 2.0**-32, _SMALLEST_UNIFORM)

    def _offsets(self, n: int, count: int) -> Integers:
        """`count` draws from 0, ..., n - 1."""
        candidates = self._candidates(n, count)
        return candidates[candidates < n]

    def _candidates(self, n: int, count: int) -> Integers:
        """Draws of which exactly `count` are below n; R rejects the others."""
        if count == 0:
            return np.empty(0, dtype=np.int64)
        if self._rounds:
            return self._rounded_offsets(n, count)
        batches = []
        while count:  # never draws more than is missing, so the stream ends where R's does
            batches.append(self._random_bits((n - 1).bit_length(), count))
            count -= int(np.count_nonzero(batches[-1] < n))
        return np.concatenate(batches)

    def _rounded_offsets(self, n: int, count: int) -> Integers:
        if n <= 2**21:  # n times a word is exact in a double, so integers give the same floor
            products = np.multiply(self._words(count), n, dtype=np.int64)
            products >>= 32
            return products
        if n <= INT_MAX:
            return (n * self._uniforms(count)).astype(np.int64)
        coarse, fine = self._uniforms(2 * count).reshape(count, 2).T
        return (n * ((np.floor(2**25 * coarse) + fine) / 2**25)).astype(np.int64)

    def _random_bits(self, bits: int, count: int) -> Integers:
        """Numbers of `bits` bits, each joined from the upper halves of bits // 16 + 1 words."""
        pieces = bits // 16 + 1
        halves = (self._words(count * pieces) >> 16).astype(np.uint16)
        if pieces == 1:
            return halves & np.uint16(2**bits - 1)
        joined = np.zeros(count, dtype=np.uint64)
        for piece in halves.reshape(count, pieces).T:
            joined = (joined << np.uint64(16)) | piece
        return (joined & np.uint64(2**bits - 1)).astype(np.int64)

    def _distinct_by_removal(self, n: int, size: int) -> Integers:
        """Each drawn item leaves the pool, and the pool's last item takes its place."""
        moved: dict[int, int] = {}
        drawn = []
        for left in range(n, n - size, -1):
            place = int(self._offsets(left, 1)[0])
            drawn.append(moved.get(place, place))
            moved[place] = moved.get(left - 1, left - 1)
        return np.array(drawn, dtype=np.int64)

    def _distinct_by_redrawing(self, n: int, size: int) -> Integers:
        """R's rule for large populations: a number that came before is drawn again."""
        drawn: dict[int, None] = {}
        while len(drawn) < size:
            drawn.update(dict.fromkeys(self._offsets(n, size - len(drawn)).tolist()))
        return np.array(list(drawn), dtype=np.int64)


def candidates_of(rng: RRandom, n: int, count: int) -> Integers:
    """`count` draws from 0, ..., n - 1, among the larger ones that R drew and rejected."""
    return rng._candidates(n, count)
