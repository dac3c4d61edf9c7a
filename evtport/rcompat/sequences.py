"""R's regular sequences, and its binomial coefficients."""

from __future__ import annotations

import math
import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evtport._checks import real_number
from evtport._errors import InputError
from evtport.rcompat.conversion import doubles, recycled_together

_FUZZ_OF_A_STEP = 1e-10
_FUZZ_OF_A_COLON = float(np.finfo(np.float32).eps)
_LONGEST = 2**31 - 1


def seq(
    from_: float | None = None,
    to: float | None = None,
    by: float | None = None,
    length_out: float | None = None,
) -> NDArray[Any]:
    """R's ``seq``. Unlike ``numpy.arange`` it includes `to`, and adds up no rounding errors.

    Parameters
    ----------
    from_, to : float, optional
        R's ``from`` and ``to``. As in R, `from_` alone is the end of a sequence from 1.
    by : float, optional
    length_out : int, optional
        A fraction is rounded up.

    Returns
    -------
    ndarray
        Of integers if it starts at a Python integer and steps by one.

    Examples
    --------
    >>> from evtport import rcompat as r
    >>> r.seq(0.1, 0.3, by=0.1), r.seq(5, 1), r.seq(0, 1, length_out=3)
    (array([0.1, 0.2, 0.3]), array([5, 4, 3, 2, 1]), array([0. , 0.5, 1. ]))
    """
    from_, to, by = (
        _single(name, value) for name, value in (("from_", from_), ("to", to), ("by", by))
    )
    if length_out is not None:
        return _of_length(from_, to, by, _single("length_out", length_out))
    if to is None and by is None:
        from_, to = None, from_
    start = 1 if from_ is None else from_
    end = 1 if to is None else to
    if by is None:
        count = math.floor(abs(end - start) + 1 + _FUZZ_OF_A_COLON)
        return start + _steps(count) * (1 if end >= start else -1)
    span = end - start
    if span == 0:
        return np.array([start])
    if by == 0 or span / by < 0:
        raise InputError(f"by={by!r} does not lead from {start!r} to {end!r}")
    if abs(span) / max(abs(start), abs(end)) < 100 * sys.float_info.epsilon:
        return np.array([start])
    values = start + _steps(math.floor(span / by + _FUZZ_OF_A_STEP) + 1) * by
    return (np.minimum(values, end) if by > 0 else np.maximum(values, end)).astype(values.dtype)


def _single(name: str, given: Any) -> Any:
    if given is None:
        return None
    if isinstance(given, np.ndarray) and given.size == 1:
        given = given.item()
    number = real_number(name, given)
    return int(given) if isinstance(given, int | np.integer) else number


def _steps(count: int) -> NDArray[np.int64]:
    if not 0 <= count <= _LONGEST:
        raise InputError(f"a sequence has 0 to {_LONGEST:,} values, not {count:,}")
    return np.arange(count)


def _of_length(start: Any, end: Any, by: Any, length: float) -> NDArray[Any]:
    steps = _steps(math.ceil(length))
    if start is None or end is None:
        step = 1 if by is None else by
        if end is None:
            return (1 if start is None else start) + steps * step
        return end - steps[::-1] * step
    if by is not None:
        raise InputError("give at most three of from_, to, by and length_out")
    values = start + steps * ((end - start) / max(steps.size - 1, 1))
    if steps.size > 1:
        values[-1] = end
    return values


def choose(n: ArrayLike, k: ArrayLike) -> Any:
    """R's ``choose``: n (n - 1) ... (n - k + 1) / k!, for any real n.

    From about 1e13, R's own result is off in its last digits, and this one is not.

    Parameters
    ----------
    n : float or array_like
    k : int or array_like

    Returns
    -------
    float or ndarray
    """
    tops, counts = np.broadcast_arrays(*recycled_together(doubles("n", n), doubles("k", k)))
    if (counts % 1 > 0).any():
        raise InputError(f"k must hold whole numbers, not {k!r}")
    results = np.reshape(list(map(_binomial, tops.flat, counts.flat)), tops.shape)
    return results if results.ndim else float(results)


def _binomial(n: float, k: float) -> float:
    if math.isnan(n + k):
        return math.nan
    if k < 0:
        return 0.0
    if n >= 0 and n.is_integer():
        if min(k, n - k) > 1100:  # which is beyond 2^1100
            return math.inf
        exact = math.comb(int(n), int(k))
        return float(exact) if exact < sys.float_info.max else math.inf
    return math.prod((n - j) / (j + 1) for j in range(int(k))) * 1.0
