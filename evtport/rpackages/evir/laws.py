"""evir's laws. They invert uniform numbers, so their draws differ from evd's under one seed.

They have no case for xi = 0, which is refused. Outside the support they give NaN.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats
from evtport._errors import InputError
from evtport.rcompat.arithmetic import exp, log, power
from evtport.rcompat.conversion import count_of, doubles, recycled_together
from evtport.rcompat.random import RRandom, stream_of
from evtport.rpackages.arguments import plain


def dgev(x: ArrayLike, xi: ArrayLike = 1, mu: ArrayLike = 0, sigma: ArrayLike = 1) -> Any:
    """evir's ``dgev``: the density of the extreme-value law.

    Parameters
    ----------
    x : float or array_like
    xi, mu, sigma : float or array_like

    Returns
    -------
    float or ndarray
    """
    z, shapes, scales = _heights(x, xi, mu, sigma)
    return plain(power(z, -1 / shapes - 1) * exp(-power(z, -1 / shapes)) / scales)


def pgev(q: ArrayLike, xi: ArrayLike = 1, mu: ArrayLike = 0, sigma: ArrayLike = 1) -> Any:
    """evir's ``pgev``: the distribution function of the extreme-value law.

    Parameters
    ----------
    q : float or array_like
    xi, mu, sigma : float or array_like

    Returns
    -------
    float or ndarray
    """
    z, shapes, _ = _heights(q, xi, mu, sigma)
    return plain(exp(-power(z, -1 / shapes)))


def qgev(p: ArrayLike, xi: ArrayLike = 1, mu: ArrayLike = 0, sigma: ArrayLike = 1) -> Any:
    """evir's ``qgev``: the quantile function of the extreme-value law.

    Parameters
    ----------
    p : float or array_like
    xi, mu, sigma : float or array_like

    Returns
    -------
    float or ndarray
    """
    levels, shapes, locs, scales = _checked(p, xi, mu, sigma)
    return plain(locs + (scales / shapes) * (power(-log(levels), -shapes) - 1))


def rgev(
    n: int, xi: ArrayLike = 1, mu: ArrayLike = 0, sigma: ArrayLike = 1, *, rng: RRandom
) -> Any:
    """evir's ``rgev``: draws from the extreme-value law.

    Parameters
    ----------
    n : int
    xi, mu, sigma : float or array_like
    rng : RRandom

    Returns
    -------
    ndarray
    """
    return qgev(_uniforms(n, rng), xi, mu, sigma)


def dgpd(x: ArrayLike, xi: ArrayLike, mu: ArrayLike = 0, beta: ArrayLike = 1) -> Any:
    """evir's ``dgpd``: the density of the generalised Pareto law.

    Parameters
    ----------
    x : float or array_like
    xi, mu, beta : float or array_like

    Returns
    -------
    float or ndarray
    """
    z, shapes, scales = _heights(x, xi, mu, beta)
    return plain(_above(x, mu, power(z, -1 / shapes - 1) / scales))


def pgpd(q: ArrayLike, xi: ArrayLike, mu: ArrayLike = 0, beta: ArrayLike = 1) -> Any:
    """evir's ``pgpd``: the distribution function of the generalised Pareto law.

    Parameters
    ----------
    q : float or array_like
    xi, mu, beta : float or array_like

    Returns
    -------
    float or ndarray
    """
    z, shapes, _ = _heights(q, xi, mu, beta)
    return plain(_above(q, mu, 1 - power(z, -1 / shapes)))


def qgpd(p: ArrayLike, xi: ArrayLike, mu: ArrayLike = 0, beta: ArrayLike = 1) -> Any:
    """evir's ``qgpd``: the quantile function of the generalised Pareto law.

    Parameters
    ----------
    p : float or array_like
    xi, mu, beta : float or array_like

    Returns
    -------
    float or ndarray
    """
    levels, shapes, locs, scales = _checked(p, xi, mu, beta)
    return plain(locs + (scales / shapes) * (power(1 - levels, -shapes) - 1))


def rgpd(n: int, xi: ArrayLike, mu: ArrayLike = 0, beta: ArrayLike = 1, *, rng: RRandom) -> Any:
    """evir's ``rgpd``: draws from the generalised Pareto law.

    Parameters
    ----------
    n : int
    xi, mu, beta : float or array_like
    rng : RRandom

    Returns
    -------
    ndarray
    """
    return qgpd(_uniforms(n, rng), xi, mu, beta)


def _checked(x: ArrayLike, xi: ArrayLike, mu: ArrayLike, scale: ArrayLike) -> list[Floats]:
    shapes = doubles("xi", xi)
    scales = doubles("the scale", scale)
    if not shapes.all():
        raise InputError("evir has no formula for xi = 0; use evd's function")
    if not (scales > 0).all():
        raise InputError(f"the scale must be above 0, not {scale!r}")
    return recycled_together(doubles("x", x), shapes, doubles("mu", mu), scales)


def _heights(x: ArrayLike, xi: ArrayLike, mu: ArrayLike, scale: ArrayLike) -> list[Floats]:
    """1 + ξ (x - μ) / σ, with the shapes and the scales."""
    values, shapes, locs, scales = _checked(x, xi, mu, scale)
    z = 1 + (shapes * (values - locs)) / scales
    return [np.where(z < 0, np.nan, z), shapes, scales]


def _above(x: ArrayLike, mu: ArrayLike, results: Floats) -> Floats:
    values, locs, results = recycled_together(
        doubles("x", x), doubles("mu", mu), np.asarray(results)
    )
    return np.where(values < locs, np.nan, results)


def _uniforms(n: int, rng: RRandom) -> Floats:
    return stream_of(rng).uniforms(count_of("n", n))
