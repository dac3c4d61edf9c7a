"""Gamma variates and Student's t, by the methods of Ahrens and Dieter (1974, 1982a)."""

from math import exp, expm1, inf, log, sqrt

from evtport.rcompat.draws.tape import Tape, power_series

_INVERSE_E = 0.36787944117144233
_LOWEST_DEVIATE = -0.71874483771719
# Series for the log of the ratio of the gamma to the normal density, highest power leading.
_IN_INVERSE_SHAPE = (2.424e-4, 2.4511e-4, -7.388e-5, 1.44121e-3, 8.01191e-3, 0.02083148, 0.04166669)
_IN_DEVIATE = (0.1233795, -0.1367177, 0.1423657, -0.1662921, 0.2000062, -0.250003, 0.3333333)


def gamma_variate(tape: Tape, shape: float, scale: float) -> float:
    """Algorithm GD: the square of a shifted normal deviate, with corrections where it is low."""
    if not (shape and scale):
        return 0.0
    if shape < 1:
        return scale * _with_small_shape(tape, shape)
    centre = sqrt(shape - 0.5)
    deviate = tape.normal()
    root = centre + 0.5 * deviate
    if (
        deviate >= 0
        or (5.656854 - centre * 12) * (uniform := tape.uniform()) <= deviate * deviate * deviate
        or (root > 0 and log(1 - uniform) <= _log_ratio(shape, centre, deviate))
    ):
        return scale * (root * root)
    root = centre + 0.5 * _from_laplace_hat(tape, shape, centre)
    return scale * root * root


def student_variate(tape: Tape, df: float) -> float:
    deviate = tape.normal()
    if df == inf:
        return deviate
    spread = sqrt(gamma_variate(tape, df / 2, 2) / df)
    return deviate / spread if spread else deviate * inf


def _with_small_shape(tape: Tape, shape: float) -> float:
    """Algorithm GS."""
    area = 1 + _INVERSE_E * shape
    while True:
        share = area * tape.uniform()
        if share >= 1:
            candidate = -log((area - share) / shape)
            barrier = (1 - shape) * log(candidate)
        else:
            candidate = barrier = exp(log(share) / shape)
        if tape.exponential() >= barrier:
            return candidate


def _log_ratio(shape: float, centre: float, deviate: float) -> float:
    at_0 = power_series(_IN_INVERSE_SHAPE, 1 / shape) * (1 / shape)
    step = deviate / (centre + centre)
    if abs(step) <= 0.25:
        return at_0 + 0.5 * deviate * deviate * power_series(_IN_DEVIATE, step) * step
    return at_0 - centre * deviate + 0.25 * deviate * deviate + (2 * shape - 1) * log(1 + step)


def _from_laplace_hat(tape: Tape, shape: float, centre: float) -> float:
    square = shape - 0.5
    if shape <= 3.686:
        middle = 0.463 + centre + 0.178 * square
        width = 1.235
        height = 0.195 / centre - 0.079 + 0.16 * centre
    elif shape <= 13.022:
        middle = 1.654 + 0.0076 * square
        width = 1.68 / centre + 0.275
        height = 0.062 / centre + 0.024
    else:
        middle = 1.77
        width = 0.75
        height = 0.1515 / centre
    while True:
        distance = tape.exponential()
        side = 2 * tape.uniform() - 1
        deviate = middle - width * distance if side < 0 else middle + width * distance
        ratio = _log_ratio(shape, centre, deviate) if deviate >= _LOWEST_DEVIATE else 0
        hat = exp(distance - 0.5 * deviate * deviate)
        if ratio > 0 and height * abs(side) <= expm1(ratio) * hat:
            return deviate
