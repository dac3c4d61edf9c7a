"""The random functions of an R session."""

from __future__ import annotations

import math
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evtport._checks import Integers, one_of, whole_number
from evtport._errors import InputError
from evtport.rcompat.conversion import count_of, doubles, is_masked, vector
from evtport.rcompat.draws.arguments import weights
from evtport.rcompat.draws.engines import ENGINES, Lecuyer
from evtport.rcompat.draws.laws import Laws
from evtport.rcompat.draws.stream import INT_MAX, Stream
from evtport.rcompat.draws.weighted import weighted_offsets

SampleKind = Literal["Rejection", "Rounding"]
Kind = Literal["Mersenne-Twister", "L'Ecuyer-CMRG"]

_LARGEST_POPULATION = 4_500_000_000_000_000
# A state starts with the sum of the engine's code, and those of how normals and samples are drawn.
_INVERSION = 400
_REJECTION = 10000


class RRandom(Laws):
    """The random stream of an R session after ``set.seed(seed, kind, sample.kind = sample_kind)``.

    Every draw equals R's to the last bit, and leaves the stream where R leaves it. Vector arguments
    recycle. A number of draws loses its fraction, as in R. Arguments for which R gives NaN are
    refused.

    Parameters
    ----------
    seed : int
        Any of R's integers, from -2147483647 to 2147483647.
    sample_kind : {"Rejection", "Rounding"}
        How ``sample`` draws. "Rounding" is the rule of R before 3.6.0.
    kind : {"Mersenne-Twister", "L'Ecuyer-CMRG"}
        The generator. The second has streams for parallel work; see `next_stream`.

    Examples
    --------
    >>> from evtport import rcompat
    >>> rcompat.RRandom(seed=1).rnorm(2).round(7)
    array([-0.6264538,  0.1836433])
    >>> rcompat.RRandom(seed=1).sample_int(10, 4)
    array([9, 4, 7, 1])
    """

    def __init__(
        self, seed: int, sample_kind: SampleKind = "Rejection", *, kind: Kind = "Mersenne-Twister"
    ) -> None:
        one_of("sample_kind", sample_kind, get_args(SampleKind))
        one_of("kind", kind, get_args(Kind))
        engine = ENGINES[kind].seeded(whole_number("seed", seed, -INT_MAX, INT_MAX))
        self._stream = Stream(engine, sample_kind == "Rounding")

    @classmethod
    def from_state(cls, state: ArrayLike) -> RRandom:
        """Go on where an R session stands.

        Parameters
        ----------
        state : array_like
            The integers of ``.Random.seed``. NaN stands for R's NA, which can be among them.

        Returns
        -------
        RRandom
        """
        numbers = np.nan_to_num(vector("state", state), nan=-(2**31))
        engines = {
            (each.code + _INVERSION + rule, each.state_size + 1): each
            for each in ENGINES.values()
            for rule in (0, _REJECTION)
        }
        engine = engines.get((numbers[0], numbers.size)) if numbers.size else None
        if engine is None:
            raise InputError(
                "state must be .Random.seed under normal.kind Inversion: 626 integers that start "
                "with 10403 or 403 (Mersenne-Twister), or 7 with 10407 or 407 (L'Ecuyer-CMRG)"
            )
        if (numbers != numbers.round()).any() or np.abs(numbers + 0.5).max() > 2**31:
            raise InputError("state must hold R's 32-bit integers")
        rng = cls.__new__(cls)
        words = numbers[1:].astype(np.int64) % 2**32
        rng._stream = Stream(engine(words), bool(numbers[0] < _REJECTION))
        return rng

    @property
    def state(self) -> Integers:
        """The integers of ``.Random.seed``."""
        engine = self._stream.engine_copy()
        code = engine.code + _INVERSION + (0 if self._stream.rounds else _REJECTION)
        return np.r_[code, engine.state.astype(np.int32)].astype(np.int64)

    def next_stream(self) -> RRandom:
        """Make the generator of ``parallel::nextRNGStream(.Random.seed)``, 2^127 draws on.

        This generator stays where it is.

        Returns
        -------
        RRandom
        """
        return self._jumped(2**127)

    def next_substream(self) -> RRandom:
        """Make the generator of ``parallel::nextRNGSubStream(.Random.seed)``, 2^76 draws on.

        Returns
        -------
        RRandom
        """
        return self._jumped(2**76)

    def _jumped(self, draws: int) -> RRandom:
        rng = self.from_state(self.state)
        engine = rng._stream.engine()
        if not isinstance(engine, Lecuyer):
            raise InputError('streams need RRandom(seed, kind="L\'Ecuyer-CMRG"), as in R')
        engine.skip(draws)
        return rng

    def sample_int(
        self, n: int, size: int | None = None, replace: bool = False, prob: ArrayLike | None = None
    ) -> Integers:
        """Draw from 1, ..., n, as ``sample.int(n, size, replace, prob)``.

        Parameters
        ----------
        n : int
            The size of the population, up to 4.5e15.
        size : int, optional
            How many to draw; n by default.
        replace : bool
            Whether a number can come twice. False by default, as in R.
        prob : array_like, optional
            A weight for each number. They need not add up to 1.

        Returns
        -------
        ndarray of int
            Counted from 1, as in R.
        """
        n = whole_number("n", n, 0, _LARGEST_POPULATION)
        return self._offsets(n, size, replace, prob) + 1

    def _offsets(self, n: int, size: int | None, replace: bool, prob: ArrayLike | None) -> Integers:
        size = n if size is None else count_of("size", size)
        if size > n and (n == 0 or not replace):
            raise InputError(f"cannot draw {size} from a population of {n} with replace={replace}")
        if prob is not None:
            shares = weights(prob, n, 1 if replace else max(size, 1))
            return weighted_offsets(self._stream, shares, size, bool(replace))
        if replace or size < 2:
            return self._stream.offsets(n, size)
        return self._stream.distinct_offsets(n, size)

    def sample(
        self,
        x: ArrayLike,
        size: int | None = None,
        replace: bool = False,
        prob: ArrayLike | None = None,
    ) -> NDArray[Any]:
        """Draw from the elements of a vector, as R's ``sample``.

        Parameters
        ----------
        x : array_like
            As in R, a single number of at least 1 stands for 1, ..., x.
        size, replace, prob
            As in `sample_int`.

        Returns
        -------
        ndarray
        """
        items = np.atleast_1d(doubles("x", x) if is_masked(x) else x)
        if items.ndim > 1:
            raise InputError(f"x must be a vector, not an array of shape {items.shape}")
        if items.size == 1 and items.dtype.kind in "iuf" and 1 <= items[0] < math.inf:
            return self.sample_int(whole_number("a single x", items.item(), 1), size, replace, prob)
        return items[self._offsets(items.size, size, replace, prob)]


def stream_of(rng: RRandom) -> Stream:
    if not isinstance(rng, RRandom):
        raise InputError(f"rng must be an RRandom, such as RRandom(seed=1), not {rng!r}")
    return rng._stream
