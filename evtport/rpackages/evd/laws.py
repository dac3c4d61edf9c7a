"""evd's d, p and q functions. Its generators are methods of `rcompat.RRandom`.

As in evd, an upper tail is 1 less the lower one, and so loses the digits of a tiny probability.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats
from evtport._errors import InputError
from evtport.rcompat.conversion import doubles, recycled_together, single_number
from evtport.rcompat.libm import c_exp, c_log, c_pow
from evtport.rpackages.arguments import plain
from evtport.rpackages.laws import gev_log_density, gpd_log_density, level_of, tail_measure


def dgev(
    x: ArrayLike, loc: ArrayLike = 0, scale: ArrayLike = 1, shape: float = 0, log: bool = False
) -> Any:
    """evd's ``dgev``: the density of the extreme-value law.

    Parameters
    ----------
    x, loc, scale, shape : float or array_like
        The shape is one number.
    log : bool

    Returns
    -------
    float or ndarray
    """
    z, scales = _standardised(x, loc, scale)
    return _density(gev_log_density(z, scales, _shape(shape)), log)


def pgev(
    q: ArrayLike,
    loc: ArrayLike = 0,
    scale: ArrayLike = 1,
    shape: float = 0,
    lower_tail: bool = True,
) -> Any:
    """evd's ``pgev``: the distribution function of the extreme-value law.

    Parameters
    ----------
    q, loc, scale, shape : float or array_like
        The shape is one number.
    lower_tail : bool

    Returns
    -------
    float or ndarray
    """
    z, _ = _standardised(q, loc, scale)
    return _on_a_side(c_exp(-tail_measure(z, _shape(shape))), lower_tail)


def qgev(
    p: ArrayLike,
    loc: ArrayLike = 0,
    scale: ArrayLike = 1,
    shape: float = 0,
    lower_tail: bool = True,
) -> Any:
    """evd's ``qgev``: the quantile function of the extreme-value law.

    Parameters
    ----------
    p, loc, scale, shape : float or array_like
        The shape is one number.
    lower_tail : bool

    Returns
    -------
    float or ndarray
    """
    levels, locs, scales = _levels(p, loc, scale)
    rates = -c_log(_on_a_side(levels, lower_tail))
    return plain(locs + level_of(rates, scales, _shape(shape)))


def dgpd(
    x: ArrayLike, loc: ArrayLike = 0, scale: ArrayLike = 1, shape: float = 0, log: bool = False
) -> Any:
    """evd's ``dgpd``: the density of the generalised Pareto law.

    Parameters
    ----------
    x, loc, scale, shape : float or array_like
        The shape is one number.
    log : bool

    Returns
    -------
    float or ndarray
    """
    z, scales = _standardised(x, loc, scale)
    return _density(gpd_log_density(z, scales, _shape(shape)), log)


def pgpd(
    q: ArrayLike,
    loc: ArrayLike = 0,
    scale: ArrayLike = 1,
    shape: float = 0,
    lower_tail: bool = True,
) -> Any:
    """evd's ``pgpd``: the distribution function of the generalised Pareto law.

    Parameters
    ----------
    q, loc, scale, shape : float or array_like
        The shape is one number.
    lower_tail : bool

    Returns
    -------
    float or ndarray
    """
    z, _ = _standardised(q, loc, scale)
    return _on_a_side(1 - tail_measure(np.maximum(z, 0), _shape(shape)), lower_tail)


def qgpd(
    p: ArrayLike,
    loc: ArrayLike = 0,
    scale: ArrayLike = 1,
    shape: float = 0,
    lower_tail: bool = True,
) -> Any:
    """evd's ``qgpd``: the quantile function of the generalised Pareto law.

    Parameters
    ----------
    p, loc, scale, shape : float or array_like
        The shape is one number.
    lower_tail : bool

    Returns
    -------
    float or ndarray
    """
    levels, locs, scales = _levels(p, loc, scale)
    return plain(locs + level_of(_on_a_side(levels, not lower_tail), scales, _shape(shape)))


def dgumbel(x: ArrayLike, loc: ArrayLike = 0, scale: ArrayLike = 1, log: bool = False) -> Any:
    """evd's ``dgumbel``: the density of the Gumbel law.

    Parameters
    ----------
    x, loc, scale : float or array_like
    log : bool

    Returns
    -------
    float or ndarray
    """
    return dgev(x, loc, scale, 0, log)


def pgumbel(q: ArrayLike, loc: ArrayLike = 0, scale: ArrayLike = 1, lower_tail: bool = True) -> Any:
    """evd's ``pgumbel``: the distribution function of the Gumbel law.

    Parameters
    ----------
    q, loc, scale : float or array_like
    lower_tail : bool

    Returns
    -------
    float or ndarray
    """
    return pgev(q, loc, scale, 0, lower_tail)


def qgumbel(p: ArrayLike, loc: ArrayLike = 0, scale: ArrayLike = 1, lower_tail: bool = True) -> Any:
    """evd's ``qgumbel``: the quantile function of the Gumbel law.

    Parameters
    ----------
    p, loc, scale : float or array_like
    lower_tail : bool

    Returns
    -------
    float or ndarray
    """
    return qgev(p, loc, scale, 0, lower_tail)


def dfrechet(
    x: ArrayLike, loc: ArrayLike = 0, scale: ArrayLike = 1, shape: ArrayLike = 1, log: bool = False
) -> Any:
    """evd's ``dfrechet``: the density of the Fréchet law.

    Parameters
    ----------
    x, loc, scale, shape : float or array_like
    log : bool

    Returns
    -------
    float or ndarray
    """
    z, scales, shapes = _with_shapes(shape, *_standardised(x, loc, scale))
    with np.errstate(all="ignore"):
        logs = c_log(shapes / scales) - (1 + shapes) * c_log(z) - c_pow(z, -shapes)
    return _density(np.where(z <= 0, -np.inf, logs), log)


def pfrechet(
    q: ArrayLike,
    loc: ArrayLike = 0,
    scale: ArrayLike = 1,
    shape: ArrayLike = 1,
    lower_tail: bool = True,
) -> Any:
    """evd's ``pfrechet``: the distribution function of the Fréchet law.

    Parameters
    ----------
    q, loc, scale, shape : float or array_like
    lower_tail : bool

    Returns
    -------
    float or ndarray
    """
    z, _, shapes = _with_shapes(shape, *_standardised(q, loc, scale))
    with np.errstate(all="ignore"):
        return _on_a_side(c_exp(-c_pow(np.maximum(z, 0), -shapes)), lower_tail)


def qfrechet(
    p: ArrayLike,
    loc: ArrayLike = 0,
    scale: ArrayLike = 1,
    shape: ArrayLike = 1,
    lower_tail: bool = True,
) -> Any:
    """evd's ``qfrechet``: the quantile function of the Fréchet law.

    Parameters
    ----------
    p, loc, scale, shape : float or array_like
    lower_tail : bool

    Returns
    -------
    float or ndarray
    """
    levels, locs, scales, shapes = _with_shapes(shape, *_levels(p, loc, scale))
    return plain(locs + scales * c_pow(-c_log(_on_a_side(levels, lower_tail)), -1 / shapes))


def _shape(shape: float) -> float:
    return single_number("shape", shape)


def _standardised(x: ArrayLike, loc: ArrayLike, scale: ArrayLike) -> tuple[Floats, Floats]:
    values, locs, scales = recycled_together(
        doubles("x", x), doubles("loc", loc), doubles("scale", scale)
    )
    if not (scales > 0).all():
        raise InputError(f"scale must be above 0, not {scale!r}")
    return (values - locs) / scales, scales


def _levels(p: ArrayLike, loc: ArrayLike, scale: ArrayLike) -> list[Floats]:
    arrays = recycled_together(doubles("p", p), doubles("loc", loc), doubles("scale", scale))
    if ((arrays[0] <= 0) | (arrays[0] >= 1)).any():
        raise InputError("p must lie strictly between 0 and 1, as in evd")
    if not (arrays[2] >= 0).all():
        raise InputError(f"scale must be at least 0, not {scale!r}")
    return arrays


def _with_shapes(shape: ArrayLike, *arrays: Floats) -> list[Floats]:
    shapes = doubles("shape", shape)
    if not (shapes > 0).all():
        raise InputError(f"shape must be above 0, not {shape!r}")
    return recycled_together(*map(np.asarray, arrays), shapes)


def _density(logs: Floats, log: bool) -> Any:
    return plain(logs if log else c_exp(logs))


def _on_a_side(p: Floats, is_kept: bool) -> Any:
    return plain(p if is_kept else 1 - p)
