"""R's rules for decimal digits: rounding to them, and reading them."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats
from evtport._errors import InputError
from evtport.rcompat.arithmetic import ACCUMULATOR, log10
from evtport.rcompat.conversion import doubles, recycled_together

_DIGITS_HELD = 15
_LARGEST_POWER = 308
_LARGEST_USUAL = 1e8  # a double of this size still holds six decimals
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)\.?([0-9]*)(?:[eE]([+-]?[0-9]+))?")
_WORDS = {"na": math.nan, "": math.nan, "nan": math.nan, "inf": math.inf, "-inf": -math.inf}


def round(x: ArrayLike, digits: ArrayLike = 0) -> Any:
    """R's ``round``, as it has been since R 4.0.0.

    Of the two neighbours with so many decimals it takes the nearer, as doubles measure that, and
    the even one if they are equally near.

    Parameters
    ----------
    x : array_like
    digits : int or array_like
        Below 0 it rounds to tens, hundreds and so on.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> from evtport import rcompat as r
    >>> r.round([0.15, 0.25, 0.35, 0.45], 1)
    array([0.1, 0.2, 0.3, 0.4])
    """
    if isinstance(x, float) and type(digits) is int and abs(x) < _LARGEST_USUAL and 0 < digits < 7:
        return math.copysign(_to_decimals(abs(float(x)), 10.0**digits), x)
    values, places = _with_digits(x, digits)
    size = np.abs(values)
    with np.errstate(all="ignore"):
        rounded = _to_decimals(size, _power_of_ten(places))
        magnitude = (np.frexp(size)[1] - 0.5) * math.log10(2)
        rounded = np.where(places + magnitude > _DIGITS_HELD, size, rounded)
        rounded = np.where(places == 0, np.rint(size), rounded)
    return _plain(np.where(np.isfinite(values), np.copysign(rounded, values), values))


def _to_decimals(size: Any, unit: Any) -> Any:
    """The nearer multiple of 1 / unit, for a float or an array of at least 0."""
    scaled = size * unit
    whole = scaled // 1
    step = scaled > whole
    over_below = size - whole / unit
    under_above = (whole + step) / unit - size
    goes_up = (under_above < over_below) | ((whole % 2 == 1) & (under_above == over_below))
    return (whole + (step & goes_up)) / unit


def signif(x: ArrayLike, digits: ArrayLike = 6) -> Any:
    """R's ``signif``.

    Parameters
    ----------
    x : array_like
    digits : int or array_like
        The number of significant digits.

    Returns
    -------
    float or ndarray
    """
    values, wanted = _with_digits(x, digits)
    is_kept = ~np.isfinite(values) | (values == 0) | (wanted > 22)
    size = np.where(is_kept, 1, np.abs(values))
    places = np.maximum(wanted, 1) - 1 - np.floor(log10(size))
    if (np.abs(places[~is_kept]) > _LARGEST_POWER).any():
        raise InputError("signif cannot give R's digits so near the smallest double")
    with np.errstate(all="ignore"):
        unit = _power_of_ten(np.abs(places))
        rounded = np.where(places > 0, np.rint(size * unit) / unit, np.rint(size / unit) * unit)
    return _plain(np.where(is_kept, values, np.copysign(rounded, values)))


def _with_digits(x: ArrayLike, digits: ArrayLike) -> tuple[Floats, ...]:
    places = np.floor(doubles("digits", digits) + 0.5)
    if not (np.abs(places) <= _LARGEST_POWER).all():
        raise InputError(f"digits must lie from -{_LARGEST_POWER} to {_LARGEST_POWER}")
    if not places.ndim:
        return doubles("x", x), places
    return tuple(np.broadcast_arrays(*recycled_together(doubles("x", x), places)))


def _plain(values: Floats) -> Any:
    return values if values.ndim else float(values)


def _by_squaring(ten: Any, exponent: int) -> Any:
    """10 to a power of at least 0, in the precision of `ten`."""
    result = ten / ten
    square = ten
    while exponent:
        if exponent % 2:
            result *= square
        exponent //= 2
        if exponent:
            square = square * square
    return result


def _power_of_ten(exponents: Floats) -> Any:
    if not exponents.ndim:
        power = _by_squaring(10.0, int(abs(exponents)))
        return 1 / power if exponents < 0 else power
    distinct, positions = np.unique(exponents, return_inverse=True)
    powers = np.array([_by_squaring(10.0, int(abs(each))) for each in distinct])
    return np.where(distinct < 0, 1 / powers, powers)[positions].reshape(np.shape(exponents))


def as_numeric(x: Any) -> Any:
    """R's ``as.numeric`` of text, which is how ``read.csv`` and R's parser read decimals too.

    R can miss the nearest double by one bit, where Python and pandas find it.

    Parameters
    ----------
    x : str or array_like of str
        "NA", an empty text and a missing value give NaN. Other text that is no number is refused.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> import io, pandas as pd
    >>> from evtport import rcompat as r
    >>> pd.read_csv(io.StringIO("x\\n0.1\\n2e3"), converters={"x": r.as_numeric}).x.tolist()
    [0.1, 2000.0]
    """
    texts = np.asarray(x, dtype=object)
    with np.errstate(over="ignore"):
        numbers = np.array([_number_in(text) for text in texts.flat], dtype=np.float64)
    return _plain(numbers.reshape(texts.shape))


def _number_in(text: Any) -> float:
    """The digits make a whole number in the accumulator, which a power of ten then scales."""
    if not isinstance(text, str):
        if math.isnan(doubles("x", text)):
            return math.nan
        raise InputError(f"x must hold the numbers' text, not {text!r}; read it with dtype=str")
    word = text.strip().lower()
    if word in _WORDS:
        return _WORDS[word]
    parts = _DECIMAL.fullmatch(word)
    if parts is None:
        raise InputError(f"{text!r} is no decimal number")
    sign, whole, fraction, power = parts.groups()
    exponent = int(power or 0) - len(fraction)
    if abs(exponent) > _LARGEST_POWER - 8:
        raise InputError(f"{text!r} lies so near the ends of a double that R's versions disagree")
    number = ACCUMULATOR(0)
    for digit in whole + fraction:
        number = 10 * number + int(digit)
    if exponent < 0:
        number /= _by_squaring(ACCUMULATOR(10), -exponent)
    else:
        number *= _by_squaring(ACCUMULATOR(10), exponent)
    return -float(number) if sign == "-" else float(number)
