"""The random functions of an R session."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evtport._checks import Floats, Integers, one_of, whole_number
from evtport._errors import InputError
from evtport.rcompat.arithmetic import by_c_library, exp, log
from evtport.rcompat.stream import INT_MAX, STATE_WORDS, Stream, seeded_words
from evtport.rcompat.variates import exponentials, normals
from evtport.rcompat.weighted import weighted_offsets

SampleKind = Literal["Rejection", "Rounding"]

_LARGEST_POPULATION = 4_500_000_000_000_000
_TINY = 1e-300
_KIND_CODES = {"Rejection": 10403, "Rounding": 403}  # with Mersenne-Twister and Inversion


class RRandom:
    """The random stream of an R session after ``set.seed(seed, sample.kind = sample_kind)``.

    Every draw equals R's to the last bit, and leaves the stream where R leaves it. Vector arguments
    recycle. Arguments for which R gives NaN are refused.

    Parameters
    ----------
    seed : int
        Any of R's integers, from -2147483647 to 2147483647.
    sample_kind : {"Rejection", "Rounding"}
        How ``sample`` draws. "Rounding" is the rule of R before 3.6.0.

    Examples
    --------
    >>> from evtport import rcompat
    >>> rcompat.RRandom(seed=1).rnorm(2).round(7)
    array([-0.6264538,  0.1836433])
    >>> rcompat.RRandom(seed=1).sample_int(10, 4)
    array([9, 4, 7, 1])
    """

    def __init__(self, seed: int, sample_kind: SampleKind = "Rejection") -> None:
        one_of("sample_kind", sample_kind, get_args(SampleKind))
        words = seeded_words(whole_number("seed", seed, -INT_MAX, INT_MAX))
        self._stream = Stream(words, STATE_WORDS, sample_kind == "Rounding")

    @classmethod
    def from_state(cls, state: ArrayLike) -> "RRandom":
        """Go on where an R session stands.

        Parameters
        ----------
        state : array_like
            The 626 integers of ``.Random.seed``. NaN stands for R's NA, which can be among them.

        Returns
        -------
        RRandom
        """
        numbers = np.nan_to_num(_doubles("state", state), nan=-(2**31))
        if numbers.size != STATE_WORDS + 2 or numbers[0] not in _KIND_CODES.values():
            raise InputError(
                "state must be the 626 integers of .Random.seed under R's default generators "
                "(Mersenne-Twister and Inversion), which start with 10403 or 403"
            )
        words = numbers[2:]
        if (words != words.round()).any() or np.abs(words + 0.5).max() > 2**31 or not words.any():
            raise InputError("state must hold R's 32-bit integers, and not zeros alone")
        position = whole_number("the state's position", numbers[1], 1, STATE_WORDS)
        rng = cls(0)
        rounds = numbers[0] == _KIND_CODES["Rounding"]
        rng._stream = Stream(words.astype(np.int32).view(np.uint32), position, bool(rounds))
        return rng

    @property
    def state(self) -> Integers:
        """The integers of ``.Random.seed``."""
        words, position = self._stream.place
        kind = _KIND_CODES["Rounding" if self._stream.rounds else "Rejection"]
        return np.r_[kind, position, words.view(np.int32)].astype(np.int64)

    def runif(self, n: int, min: ArrayLike = 0.0, max: ArrayLike = 1.0) -> Floats:
        """Draw uniform numbers, as R's ``runif``.

        Parameters
        ----------
        n : int
        min, max : float or array_like

        Returns
        -------
        ndarray
        """
        low, high = _recycled(n, "min", min), _recycled(n, "max", max)
        if (low > high).any():
            raise InputError(f"min ({min!r}) must not exceed max ({max!r})")
        return _shifted(low, high - low, self._stream.uniforms)

    def rnorm(self, n: int, mean: ArrayLike = 0.0, sd: ArrayLike = 1.0) -> Floats:
        """Draw normal numbers, as R's ``rnorm``.

        Parameters
        ----------
        n : int
        mean, sd : float or array_like

        Returns
        -------
        ndarray
        """
        draw = partial(normals, self._stream)
        return _shifted(_recycled(n, "mean", mean), _recycled(n, "sd", sd, 0), draw)

    def rlnorm(self, n: int, meanlog: ArrayLike = 0.0, sdlog: ArrayLike = 1.0) -> Floats:
        """Draw lognormal numbers, as R's ``rlnorm``.

        Parameters
        ----------
        n : int
        meanlog, sdlog : float or array_like

        Returns
        -------
        ndarray
        """
        centre, spread = _recycled(n, "meanlog", meanlog), _recycled(n, "sdlog", sdlog, 0)
        return exp(_shifted(centre, spread, partial(normals, self._stream)))

    def rexp(self, n: int, rate: ArrayLike = 1.0) -> Floats:
        """Draw exponential numbers, as R's ``rexp``.

        Parameters
        ----------
        n : int
        rate : float or array_like

        Returns
        -------
        ndarray
        """
        scale = 1 / _recycled(n, "rate", rate, _TINY)
        return scale * exponentials(self._stream, scale.size)

    def rweibull(self, n: int, shape: ArrayLike, scale: ArrayLike = 1.0) -> Floats:
        """Draw Weibull numbers, as R's ``rweibull``.

        Parameters
        ----------
        n : int
        shape, scale : float or array_like

        Returns
        -------
        ndarray
        """
        powers, scales = 1 / _recycled(n, "shape", shape, _TINY), _recycled(n, "scale", scale, 0)

        def draw(count: int) -> Floats:
            depths = -log(self._stream.uniforms(count))
            return by_c_library(math.pow, np.power, depths, powers[scales > 0])

        return _shifted(np.zeros(scales.size), scales, draw)

    def rcauchy(self, n: int, location: ArrayLike = 0.0, scale: ArrayLike = 1.0) -> Floats:
        """Draw Cauchy numbers, as R's ``rcauchy``.

        Parameters
        ----------
        n : int
        location, scale : float or array_like

        Returns
        -------
        ndarray
        """

        def draw(count: int) -> Floats:
            return by_c_library(math.tan, np.tan, math.pi * self._stream.uniforms(count))

        return _shifted(_recycled(n, "location", location), _recycled(n, "scale", scale, 0), draw)

    def rlogis(self, n: int, location: ArrayLike = 0.0, scale: ArrayLike = 1.0) -> Floats:
        """Draw logistic numbers, as R's ``rlogis``.

        Parameters
        ----------
        n : int
        location, scale : float or array_like

        Returns
        -------
        ndarray
        """

        def draw(count: int) -> Floats:
            uniforms = self._stream.uniforms(count)
            return log(uniforms / (1 - uniforms))

        return _shifted(_recycled(n, "location", location), _recycled(n, "scale", scale, 0), draw)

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
        size = n if size is None else whole_number("size", size, 0)
        if size > n and (n == 0 or not replace):
            raise InputError(f"cannot draw {size} from a population of {n} with replace={replace}")
        if prob is not None:
            weights = _weights(prob, n, 1 if replace else max(size, 1))
            return weighted_offsets(self._stream, weights, size, bool(replace)) + 1
        if replace or size < 2:
            return self._stream.offsets(n, size).astype(np.int64) + 1
        return self._stream.distinct_offsets(n, size) + 1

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
        items = np.atleast_1d(x)
        if items.ndim > 1:
            raise InputError(f"x must be a vector, not an array of shape {items.shape}")
        if items.size == 1 and items.dtype.kind in "iuf" and 1 <= items[0] < math.inf:
            return self.sample_int(whole_number("a single x", items.item(), 1), size, replace, prob)
        return items[self.sample_int(items.size, size, replace, prob) - 1]


def stream_of(rng: RRandom) -> Stream:
    if not isinstance(rng, RRandom):
        raise InputError(f"rng must be an RRandom, such as RRandom(seed=1), not {rng!r}")
    return rng._stream


def _doubles(name: str, value: ArrayLike) -> Floats:
    try:
        if isinstance(value, np.ma.MaskedArray):
            value = np.ma.filled(value.astype(np.float64), np.nan)
        return np.asarray(value, dtype=np.float64).ravel(order="F")
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers, not {value!r}") from None


def _recycled(n: int, name: str, value: ArrayLike, lowest: float = -math.inf) -> Floats:
    count, values = whole_number("n", n, 0), _doubles(name, value)
    if not (values.size and np.isfinite(values).all() and values.min() >= lowest):
        bound = {0: " and at least 0", _TINY: " and above 0"}.get(lowest, "")
        raise InputError(f"{name} must be finite{bound}, not {value!r}")
    return np.tile(values, -(-count // values.size))[:count]


def _shifted(location: Floats, scale: Floats, draw: Callable[[int], Floats]) -> Floats:
    """R draws nothing where the scale is 0."""
    if scale.all():
        return location + scale * draw(scale.size)
    location[scale > 0] += scale[scale > 0] * draw(int(np.count_nonzero(scale)))
    return location


def _weights(prob: ArrayLike, n: int, needed: int) -> Floats:
    weights = _doubles("prob", prob)
    if weights.size != n:
        raise InputError(f"prob has {weights.size} weights for a population of {n}")
    if not (np.isfinite(weights.sum()) and (weights >= 0).all()):
        raise InputError("prob must be finite and at least 0")
    if np.count_nonzero(weights) < needed:
        raise InputError(f"prob has fewer positive weights than the {needed} that this draw needs")
    return weights
