"""extRemes's laws. Its "GP" starts at `threshold`, except in `devd`, where it starts at `loc`."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, one_of
from evtport._errors import InputError, warn
from evtport.rcompat.arithmetic import exp
from evtport.rcompat.conversion import count_of, doubles
from evtport.rcompat.libm import c_log
from evtport.rcompat.random import RRandom, stream_of
from evtport.rpackages.arguments import plain
from evtport.rpackages.laws import gev_log_density, gpd_log_density, level_of, tail_measure


def devd(
    x: ArrayLike,
    loc: ArrayLike = 0,
    scale: ArrayLike = 1,
    shape: ArrayLike = 0,
    threshold: ArrayLike = 0,
    log: bool = False,
    type: str = "GEV",
) -> Any:
    """extRemes's ``devd``: the density. As in R, "GP" ignores `threshold`.

    Parameters
    ----------
    x : float or array_like
    loc, scale, shape, threshold : float or array_like
    log : bool
    type : {"GEV", "GP"}

    Returns
    -------
    float or ndarray
    """
    values = doubles("x", x)
    origins, scales, shapes = _parameters(type, values.size, loc, scale, shape, loc)
    _warn_if_ignored(type, "threshold", threshold)
    log_density = gev_log_density if type == "GEV" else gpd_log_density
    logs = log_density((values - origins) / scales, scales, shapes)
    return plain(logs if log else exp(logs))


def pevd(
    q: ArrayLike,
    loc: ArrayLike = 0,
    scale: ArrayLike = 1,
    shape: ArrayLike = 0,
    threshold: ArrayLike = 0,
    *,
    type: str = "GEV",
    lower_tail: bool = True,
    log_p: bool = False,
) -> Any:
    """extRemes's ``pevd``: the distribution function.

    Parameters
    ----------
    q : float or array_like
    loc, scale, shape, threshold : float or array_like
        One number each.
    type : {"GEV", "GP"}
    lower_tail, log_p : bool

    Returns
    -------
    float or ndarray
    """
    origin, spread, index = _parameters(type, 1, loc, scale, shape, threshold)
    _warn_if_ignored(type, "loc", loc)
    z = (doubles("q", q) - origin) / spread
    p = exp(-tail_measure(z, index)) if type == "GEV" else 1 - tail_measure(np.maximum(z, 0), index)
    if not lower_tail:
        p = 1 - p
    return plain(c_log(p) if log_p else p)


def qevd(
    p: ArrayLike,
    loc: ArrayLike = 0,
    scale: ArrayLike = 1,
    shape: ArrayLike = 0,
    threshold: ArrayLike = 0,
    type: str = "GEV",
    lower_tail: bool = True,
) -> Any:
    """extRemes's ``qevd``: the quantile function.

    Parameters
    ----------
    p : float or array_like
    loc, scale, shape, threshold : float or array_like
        One number each.
    type : {"GEV", "GP"}
    lower_tail : bool

    Returns
    -------
    float or ndarray
    """
    origin, spread, index = _parameters(type, 1, loc, scale, shape, threshold)
    _warn_if_ignored(type, "loc", loc)
    levels = doubles("p", p)
    if not ((levels > 0) & (levels < 1)).all():
        raise InputError("p must lie strictly between 0 and 1, as in extRemes")
    if type == "GEV":
        measures = -c_log(levels if lower_tail else 1 - levels)
    else:
        measures = 1 - levels if lower_tail else levels
    return plain(origin + level_of(measures, spread, index))


def revd(
    n: int,
    loc: ArrayLike = 0,
    scale: ArrayLike = 1,
    shape: ArrayLike = 0,
    threshold: ArrayLike = 0,
    type: str = "GEV",
    *,
    rng: RRandom,
) -> Any:
    """extRemes's ``revd``: draws from the law.

    Parameters
    ----------
    n : int
    loc, scale, shape, threshold : float or array_like
    type : {"GEV", "GP"}
    rng : RRandom

    Returns
    -------
    float or ndarray
    """
    count = count_of("n", n)
    origins, scales, shapes = _parameters(type, count, loc, scale, shape, threshold)
    _warn_if_ignored(type, "loc", loc)
    stream_of(rng)
    if type == "GEV":
        return origins + level_of(rng.rexp(count), scales, shapes)
    draws = level_of(rng.runif(count), scales, shapes)
    # Where a shape is 0, extRemes draws n exponential numbers too, and uses the leading ones.
    is_zero = np.broadcast_to(shapes == 0, count)
    if is_zero.any():
        rates = 1 / np.broadcast_to(scales, count)[is_zero]
        draws[is_zero] = rng.rexp(count, rates)[: rates.size]
    return origins + draws


def _parameters(
    type: str, size: int, loc: Any, scale: Any, shape: Any, threshold: Any
) -> list[Floats]:
    """The law's origin, scale and shape, each of them one number or `size`."""
    one_of("type", type, ("GEV", "GP"))
    given = {"loc": loc} if type == "GEV" else {"threshold": threshold}
    given |= {"scale": scale, "shape": shape}
    arrays = [doubles(name, value) for name, value in given.items()]
    for name, values in zip(given, arrays, strict=True):
        if values.size not in (1, size):
            raise InputError(f"{name} must be one number, or one for each value where R allows it")
    if not (arrays[1] > 0).all():
        raise InputError(f"scale must be above 0, not {scale!r}")
    return arrays


def _warn_if_ignored(type: str, name: str, value: Any) -> None:
    if type == "GP" and np.any(value):
        other = "loc" if name == "threshold" else "threshold"
        warn(
            "r_behaviour",
            f'for "GP" this function ignores {name}, as R does',
            f"pass it as {other}",
        )
