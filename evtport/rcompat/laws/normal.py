"""R's `pnorm` and `qnorm`, by the rational approximations of Cody and of Wichura."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from evtport._checks import Floats, Integers
from evtport._errors import InputError
from evtport.rcompat.arithmetic import exp, log
from evtport.rcompat.conversion import doubles
from evtport.rcompat.libm import by_c_library

# Wichura (1988), algorithm AS 241: a numerator and a denominator, highest power leading.
# fmt: off
_CENTRE = (
    (2.5090809287301226727e3, 3.3430575583588128105e4, 6.7265770927008700853e4,
     4.5921953931549871457e4, 1.3731693765509461125e4, 1.9715909503065514427e3,
     1.3314166789178437745e2, 3.3871328727963666080),
    (5.2264952788528545610e3, 2.8729085735721942674e4, 3.9307895800092710610e4,
     2.1213794301586595867e4, 5.3941960214247511077e3, 6.8718700749205790830e2,
     4.2313330701600911252e1, 1.0),
)
_TAIL = (
    (7.74545014278341407640e-4, 2.27238449892691845833e-2, 2.41780725177450611770e-1,
     1.27045825245236838258, 3.64784832476320460504, 5.76949722146069140550,
     4.63033784615654529590, 1.42343711074968357734),
    (1.05075007164441684324e-9, 5.47593808499534494600e-4, 1.51986665636164571966e-2,
     1.48103976427480074590e-1, 6.89767334985100004550e-1, 1.67638483018380384940,
     2.05319162663775882187, 1.0),
)
_FAR_TAIL = (
    (2.01033439929228813265e-7, 2.71155556874348757815e-5, 1.24266094738807843860e-3,
     2.65321895265761230930e-2, 2.96560571828504891230e-1, 1.78482653991729133580,
     5.46378491116411436990, 6.65790464350110377720),
    (2.04426310338993978564e-15, 1.42151175831644588870e-7, 1.84631831751005468180e-5,
     7.86869131145613259100e-4, 1.48753612908506148525e-2, 1.36929880922735805310e-1,
     5.99832206555887937690e-1, 1.0),
)
# Cody (1969, 1993), in the same form.
_MASS_NEAR_0 = (
    (6.5682337918207449113e-2, 2.2352520354606839287, 1.6102823106855587881e2,
     1.0676894854603709582e3, 1.8154981253343561249e4),
    (1.0, 4.7202581904688241870e1, 9.7609855173777669322e2, 1.0260932208618978205e4,
     4.5507789335026729956e4),
)
_MASS_OF_TAIL = (
    (1.0765576773720192317e-8, 3.9894151208813466764e-1, 8.8831497943883759412,
     9.3506656132177855979e1, 5.9727027639480026226e2, 2.4945375852903726711e3,
     6.8481904505362823326e3, 1.1602651437647350124e4, 9.8427148383839780218e3),
    (1.0, 2.2266688044328115691e1, 2.3538790178262499861e2, 1.5193775994075548050e3,
     6.4855582982667607550e3, 1.8615571640885098091e4, 3.4900952721145977266e4,
     3.8912003286093271411e4, 1.9685429676859990727e4),
)
_MASS_OF_FAR_TAIL = (
    (2.307344176494017303e-2, 2.1589853405795699e-1, 1.274011611602473639e-1,
     2.2235277870649807e-2, 1.421619193227893466e-3, 2.9112874951168792e-5),
    (1.0, 1.28426009614491121, 4.68238212480865118e-1, 6.59881378689285515e-2,
     3.78239633202758244e-3, 7.29751555083966205e-5),
)
# fmt: on
DENSITY_AT_0 = 0.39894228040143267794
_QUARTILE = 0.67448975
_END_OF_TAIL = math.sqrt(32)
_FAR = 1e-10  # the far tail of the quantile begins at exp(-25)
_NUMBERS = {float, int, np.float64}
_LAST_TAIL = 37.5193  # beyond it, R gives 0 for the tail's mass
_LOWEST_LOG_P = -(27.0**2)


def pnorm(
    q: Any,
    mean: Any = 0.0,
    sd: Any = 1.0,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Any:
    """R's ``pnorm``.

    Parameters
    ----------
    q, mean, sd : float or array_like
        They broadcast as in NumPy. The mean is finite, and so is the positive `sd`.
    lower_tail : bool
        False gives the probability of exceeding q.
    log_p : bool
        Whether to give the logarithm of the probability.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> from evtport import rcompat
    >>> round(rcompat.pnorm(1.96, lower_tail=False), 7)
    0.0249979
    """
    if not log_p and _are_usual_numbers(q, mean, sd):
        deviate = (float(q) - float(mean)) / float(sd)
        if abs(deviate) <= _END_OF_TAIL:
            return _usual_mass(deviate if lower_tail else -deviate)
    values, centre, spread = _with_parameters(doubles("q", q), mean, sd)
    with np.errstate(all="ignore"):
        z = np.ravel((values - centre) / spread) * (1 if lower_tail else -1)
        mass = np.empty(z.size)
        is_central = np.abs(z) <= _QUARTILE
        central = 0.5 + _ratio(_MASS_NEAR_0, z[is_central] ** 2, z[is_central])
        mass[is_central] = log(central) if log_p else central
        mass[~is_central] = _outer_mass(z[~is_central], log_p)
    return mass.reshape(values.shape) if values.ndim else float(mass[0])


def qnorm(
    p: Any,
    mean: Any = 0.0,
    sd: Any = 1.0,
    lower_tail: bool = True,
    log_p: bool = False,
) -> Any:
    """R's ``qnorm``.

    Parameters
    ----------
    p : float or array_like
        From 0 to 1. Logarithms below -729 are refused, since R's versions disagree there.
    mean, sd, lower_tail, log_p
        As in `pnorm`.

    Returns
    -------
    float or ndarray
    """
    if not log_p and _are_usual_numbers(p, mean, sd) and _FAR < p < 1 - _FAR:
        return float(mean + sd * _usual_quantile(float(p), lower_tail))
    given, centre, spread = _with_parameters(doubles("p", p), mean, sd)
    levels = given.ravel()
    if (levels > 0).any() if log_p else ((levels < 0) | (levels > 1)).any():
        raise InputError(f"p must {'be at most 0' if log_p else 'lie from 0 to 1'}, not {p!r}")
    if log_p and (np.isfinite(levels) & (levels < _LOWEST_LOG_P)).any():
        raise InputError("qnorm takes no log p below -729, where R's versions give other digits")
    with np.errstate(all="ignore"):
        own = exp(levels) if log_p else levels
        other = -by_c_library(math.expm1, np.expm1, levels) if log_p else 0.5 - levels + 0.5
        offset = (own if lower_tail else other) - 0.5
        is_own = (offset <= 0) == bool(lower_tail)
        log_tail = np.where(is_own, levels if log_p else log(own), log(other))
        outer = np.flatnonzero(np.abs(offset) > 0.425)
        z = _quantiles(offset, outer, log_tail[outer])
        z = np.where(np.isinf(log_tail), np.copysign(np.inf, offset), z)
    quantiles = centre + spread * z.reshape(given.shape)
    return quantiles if given.ndim else float(quantiles)


def normal_quantile(p: Floats) -> Floats:
    """For probabilities strictly between 0 and 1."""
    offset = p - 0.5
    outer = (np.abs(offset) > 0.425).nonzero()[0]
    tails = p[outer]
    return _quantiles(offset, outer, log(np.minimum(tails, 1 - tails)))


def _are_usual_numbers(point: Any, mean: Any, sd: Any) -> bool:
    """Whether they are single numbers of a valid law, which floats serve quicker than arrays."""
    return {type(point), type(mean), type(sd)} <= _NUMBERS and math.isfinite(mean + sd) and sd > 0


def _usual_mass(z: float) -> float:
    """`pnorm` of one number, short of the far tail."""
    size = abs(z)
    if size <= _QUARTILE:
        return 0.5 + _ratio(_MASS_NEAR_0, z * z, z)
    coarse, fine = _split_square(size, int(size * 16) / 16)
    tail = math.exp(coarse) * math.exp(fine) * _ratio(_MASS_OF_TAIL, size)
    return 1 - tail if z > 0 else tail


def _usual_quantile(p: float, lower_tail: bool) -> float:
    """`qnorm` of one number, short of the far tail."""
    other = 0.5 - p + 0.5
    offset = (p if lower_tail else other) - 0.5
    if abs(offset) <= 0.425:
        return _ratio(_CENTRE, 0.180625 - offset * offset, offset)
    root = math.sqrt(-math.log(min(p, other)))
    return math.copysign(_ratio(_TAIL, root - 1.6), offset)


def _split_square(size: Any, whole: Any) -> tuple[Any, Any]:
    """-size^2 / 2 in two parts, split at a multiple of 1/16 so that its exp keeps its digits."""
    return -whole * (whole / 2), -(size - whole) * (size + whole) / 2


def _with_parameters(values: Floats, mean: Any, sd: Any) -> tuple[Floats, ...]:
    if _are_usual_numbers(0, mean, sd):
        return values, mean, sd
    centre = doubles("mean", mean)
    spread = doubles("sd", sd)
    if not (np.isfinite(centre).all() and np.isfinite(spread).all() and (spread > 0).all()):
        raise InputError("mean and sd must be finite, and sd above 0")
    try:
        return tuple(np.broadcast_arrays(values, centre, spread))
    except ValueError:
        raise InputError("mean and sd must be single numbers, or one for each value") from None


def power_series(terms: tuple[float, ...], x: Any) -> Any:
    """Horner's rule, highest power leading, for a float or an array."""
    total = terms[0] * x
    for term in terms[1:-1]:
        total += term
        total *= x
    total += terms[-1]
    return total


def _ratio(terms: tuple[tuple[float, ...], ...], x: Any, factor: Any = 1) -> Any:
    return factor * power_series(terms[0], x) / power_series(terms[1], x)


def _quantiles(offset: Floats, outer: Integers, log_tail: Floats) -> Floats:
    """`offset` is p - 1/2, and `log_tail` the log of the smaller tail at the places `outer`."""
    quantiles = _ratio(_CENTRE, 0.180625 - offset * offset, offset)
    root = np.sqrt(-log_tail)
    sizes = _ratio(_TAIL, root - 1.6)
    if (root > 5).any():
        sizes = np.where(root > 5, _ratio(_FAR_TAIL, root - 5), sizes)
    quantiles[outer] = np.copysign(sizes, offset[outer])
    return quantiles


def _outer_mass(z: Floats, log_p: bool) -> Floats:
    size = np.abs(z)
    factor = _ratio(_MASS_OF_TAIL, size)
    if (size > _END_OF_TAIL).any():
        inverse = 1 / (z * z)
        far = (DENSITY_AT_0 - _ratio(_MASS_OF_FAR_TAIL, inverse, inverse)) / size
        factor = np.where(size > _END_OF_TAIL, far, factor)
    coarse, fine = _split_square(size, np.trunc(size * 16) / 16)
    tail = exp(coarse) * exp(fine) * factor
    is_beyond = size >= (1e170 if log_p else _LAST_TAIL)
    if not log_p:
        return np.where(is_beyond, z > 0, np.where(z > 0, 1 - tail, tail))
    logs = np.where(z > 0, by_c_library(math.log1p, np.log1p, -tail), coarse + fine + log(factor))
    return np.where(is_beyond, np.where(z > 0, 0, -np.inf), logs)
