"""The two generators of uniform numbers: R's default, and the one that it uses in parallel."""

from functools import cache
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISeedSequence
from numpy.typing import NDArray

from evtport._checks import Floats, Integers, whole_number
from evtport._errors import InputError

_TWISTER_WORDS = 624
# R replaces a uniform of exactly 0 by half of this constant, its value for 1 / (2^32 - 1).
_SMALLEST_UNIFORM = 0.5 * 2.328306437080797e-10
# L'Ecuyer (1999), MRG32k3a: each recurrence's modulus, and its multipliers from the oldest term on.
_RECURRENCES = ((4294967087, (-810728, 1403580, 0)), (4294944443, (-1370589, 0, 527612)))
_REACH = 2**14
_MOST_SKIPPED = 2**18  # at a time, which bounds the memory


def _scrambled(seed: int) -> Integers:
    """The 625 words that `set.seed` takes from x -> 69069 x + 1 modulo 2^32, after 50 steps.

    With a = 69069, the word after k steps is a^k seed + (1 + a + ... + a^(k - 1)).
    """
    powers = np.full(51 + _TWISTER_WORDS, 69069, dtype=np.uint32).cumprod(dtype=np.uint32)
    sums = 1 + powers.cumsum(dtype=np.uint32) - powers
    return (powers * np.uint32(seed % 2**32) + sums)[50:].astype(np.int64)


class _NoSeed(ISeedSequence):
    """Spares NumPy the work of seeding a generator whose state is about to be set."""

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        return [1] * n_words


class MersenneTwister:
    code = 3
    state_size = _TWISTER_WORDS + 1

    def __init__(self, state: Integers) -> None:
        """`state` is the position and the words, as unsigned numbers."""
        if not state[1:].any():
            raise InputError("state must hold R's 32-bit integers, and not zeros alone")
        position = whole_number("the state's position", state[0], 1, _TWISTER_WORDS)
        place: Any = {"key": state[1:].tolist(), "pos": position}
        self._twister = np.random.MT19937(_NoSeed())  # type: ignore[arg-type]
        self._twister.state = {"bit_generator": "MT19937", "state": place}
        self._source = np.random.RandomState(self._twister)  # NumPy has frozen its streams

    def __reduce__(self) -> tuple[Any, ...]:
        return MersenneTwister, (self.state,)

    @classmethod
    def seeded(cls, seed: int) -> "MersenneTwister":
        state = _scrambled(seed)
        state[0] = _TWISTER_WORDS
        return cls(state)

    @property
    def state(self) -> Integers:
        place = self._twister.state["state"]
        return np.concatenate([[place["pos"]], place["key"]], dtype=np.int64)

    def _words(self, count: int) -> NDArray[np.uint32]:
        return self._source.randint(2**32, size=count, dtype=np.uint32)

    def skip(self, count: int) -> None:
        for done in range(0, count, _MOST_SKIPPED):
            self._words(min(count - done, _MOST_SKIPPED))

    def uniforms(self, count: int) -> Floats:
        return np.maximum(self._words(count) * 2.0**-32, _SMALLEST_UNIFORM)

    def leading_16_bits(self, count: int) -> NDArray[np.uint16]:
        return (self._words(count) >> 16).astype(np.uint16)

    def floors(self, n: int, count: int) -> Integers:
        """The whole part of n times each uniform number."""
        if n > 2**21:
            return (n * self.uniforms(count)).astype(np.int64)
        products = np.multiply(self._words(count), n, dtype=np.int64)  # exact in a double too
        products >>= 32
        return products


class Lecuyer:
    code = 7
    state_size = 6

    def __init__(self, state: Integers) -> None:
        self._terms = state.reshape(2, 3).astype(np.uint64)
        for terms, (modulus, _) in zip(self._terms, _RECURRENCES, strict=True):
            if not 0 < terms.max() < modulus:
                raise InputError("state is none that L'Ecuyer's generator can have")

    @classmethod
    def seeded(cls, seed: int) -> "Lecuyer":
        words = _scrambled(seed)
        return cls(words[words < _RECURRENCES[1][0]][:6])

    @property
    def state(self) -> Integers:
        return self._terms.ravel().astype(np.int64)

    def skip(self, count: int) -> None:
        self._terms = np.array(
            [
                _combined(_jump(which, count), self._terms[which], modulus)
                for which, (modulus, _) in enumerate(_RECURRENCES)
            ]
        )

    def uniforms(self, count: int) -> Floats:
        uniforms = np.empty(count)
        modulus = _RECURRENCES[0][0]
        for start in range(0, count, _REACH):
            size = min(_REACH, count - start)
            x, y = (
                _combined(_weights(which)[: size + 3], self._terms[which], each)
                for which, (each, _) in enumerate(_RECURRENCES)
            )
            self._terms = np.array([x[-3:], y[-3:]])
            gaps = x[3:].astype(np.int64) - y[3:].astype(np.int64)
            uniforms[start : start + size] = np.where(gaps > 0, gaps, gaps + modulus)
        return uniforms * (1 / (modulus + 1))

    def leading_16_bits(self, count: int) -> NDArray[np.uint16]:
        return (self.uniforms(count) * 2**16).astype(np.uint16)

    def floors(self, n: int, count: int) -> Integers:
        return (n * self.uniforms(count)).astype(np.int64)


Engine = MersenneTwister | Lecuyer
ENGINES: dict[str, type[Engine]] = {"Mersenne-Twister": MersenneTwister, "L'Ecuyer-CMRG": Lecuyer}


def _combined(
    weights: NDArray[np.uint64], terms: NDArray[np.uint64], modulus: int
) -> NDArray[np.uint64]:
    """The matrix product modulo `modulus`. Reducing after each term keeps it within 64 bits."""
    total: Any = np.uint64(0)
    for column, term in zip(weights.T, terms, strict=True):
        total = total + np.multiply.outer(column, term)
        total -= total // np.uint64(modulus) * np.uint64(modulus)  # quicker than NumPy's %
    return total


@cache
def _weights(which: int) -> NDArray[np.uint64]:
    """Row j gives the recurrence's term j as a combination of its terms 0, 1 and 2."""
    modulus, multipliers = _RECURRENCES[which]
    rows = np.array([*np.eye(3, dtype=int), [each % modulus for each in multipliers]], np.uint64)
    while len(rows) < _REACH + 3:
        rows = np.r_[rows, _combined(rows[3:], rows[-3:], modulus)]
    return np.asfortranarray(rows)


def _jump(which: int, count: int) -> NDArray[np.uint64]:
    """The matrix that moves a recurrence's three terms `count` steps on."""
    if count <= _REACH:
        return _weights(which)[count : count + 3]
    modulus = _RECURRENCES[which][0]
    half = _jump(which, count // 2)
    return _combined(_combined(half, half, modulus), _jump(which, count % 2), modulus)
