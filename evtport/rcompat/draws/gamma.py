"""Gamma variates and Student's t, by the methods of Ahrens and Dieter (1974, 1982a)."""

from collections.abc import Callable
from functools import lru_cache
from math import exp, expm1, inf, log, sqrt
from typing import Any

import numpy as np

from evtport._checks import Flags, Floats
from evtport.rcompat.draws.arguments import Parameter
from evtport.rcompat.draws.samplers import (
    Sampler,
    after_rejections,
    are_several_of_one_law,
    by_starts,
    one_by_one,
)
from evtport.rcompat.draws.tape import Starts, Tape
from evtport.rcompat.draws.variates import Lengths
from evtport.rcompat.laws.normal import power_series
from evtport.rcompat.libm import c_exp, c_log

_INVERSE_E = 0.36787944117144233
_LOWEST_DEVIATE = -0.71874483771719
# Series for the log of the ratio of the gamma to the normal density, highest power leading.
_IN_INVERSE_SHAPE = (2.424e-4, 2.4511e-4, -7.388e-5, 1.44121e-3, 8.01191e-3, 0.02083148, 0.04166669)
_IN_DEVIATE = (0.1233795, -0.1367177, 0.1423657, -0.1662921, 0.2000062, -0.250003, 0.3333333)


def gammas(tape: Tape, count: int, shape: Parameter, scale: Parameter) -> Floats:
    if not (are_several_of_one_law(count, shape, scale) and shape and scale):
        return one_by_one(tape, count, gamma_variate, shape, scale)
    return by_starts(tape, count, _GAMMA, shape, scale, mean_length=_mean_length(shape))


def students(tape: Tape, count: int, df: Parameter) -> Floats:
    if not (are_several_of_one_law(count, df) and df < inf):
        return one_by_one(tape, count, student_variate, df)
    return by_starts(tape, count, _STUDENT, df, mean_length=2 + _mean_length(df / 2))


def _mean_length(shape: float) -> float:
    """A little more than the mean number of uniforms in a variate."""
    return 3 + shape if shape < 1 else 2.6 + 1 / sqrt(shape)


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
    step = deviate / (centre + centre)
    if abs(step) <= 0.25:
        return _log_ratio_near_0(shape, deviate, step)
    return _log_ratio_far_out(shape, centre, deviate, step, log)


@lru_cache(64)
def _log_ratio_at_0(shape: float) -> float:
    return power_series(_IN_INVERSE_SHAPE, 1 / shape) * (1 / shape)


def _log_ratio_near_0(shape: float, deviate: Any, step: Any) -> Any:
    series = power_series(_IN_DEVIATE, step)
    return _log_ratio_at_0(shape) + 0.5 * deviate * deviate * series * step


def _log_ratio_far_out(
    shape: float, centre: float, deviate: Any, step: Any, log: Callable[[Any], Any]
) -> Any:
    quadratic = _log_ratio_at_0(shape) - centre * deviate + 0.25 * deviate * deviate
    return quadratic + (2 * shape - 1) * log(1 + step)


def _laplace_hat(shape: float, centre: float) -> tuple[float, float, float]:
    """Its middle, width and height."""
    square = shape - 0.5
    if shape <= 3.686:
        return 0.463 + centre + 0.178 * square, 1.235, 0.195 / centre - 0.079 + 0.16 * centre
    if shape <= 13.022:
        return 1.654 + 0.0076 * square, 1.68 / centre + 0.275, 0.062 / centre + 0.024
    return 1.77, 0.75, 0.1515 / centre


def _from_laplace_hat(tape: Tape, shape: float, centre: float) -> float:
    middle, width, height = _laplace_hat(shape, centre)
    while True:
        distance = tape.exponential()
        side = 2 * tape.uniform() - 1
        deviate = middle - width * distance if side < 0 else middle + width * distance
        ratio = _log_ratio(shape, centre, deviate) if deviate >= _LOWEST_DEVIATE else 0
        if ratio <= 0:
            continue
        if height * abs(side) <= expm1(ratio) * exp(distance - 0.5 * deviate * deviate):
            return deviate


def _gammas_by_start(starts: Starts, shape: float, scale: float) -> tuple[Floats, Lengths]:
    """`gamma_variate` in arrays."""
    if shape < 1:
        values, lengths = _small_shapes_by_start(starts, shape)
        return scale * values, lengths
    centre = sqrt(shape - 0.5)
    deviates = starts.normals()
    uniforms = starts.after(2).uniforms()
    roots = centre + 0.5 * deviates
    is_low = deviates < 0
    lengths = is_low + np.uint8(2)
    is_squeezed = (5.656854 - centre * 12) * uniforms <= deviates * deviates * deviates
    tested = (is_low & ~is_squeezed).nonzero()[0]
    log_ratios = _log_ratios(shape, centre, deviates[tested])
    is_accepted = (roots[tested] > 0) & (c_log(1 - uniforms[tested]) <= log_ratios)
    values = scale * (roots * roots)
    rejected = tested[~is_accepted]
    deviates, more = after_rejections(*_laplace_trials(starts.after(3), shape, centre), rejected)
    roots = centre + 0.5 * deviates
    values[rejected] = scale * roots * roots
    lengths[rejected] = (3 + more) * (more > 0)
    return values, lengths


def _log_ratios(shape: float, centre: float, deviates: Floats) -> Floats:
    steps = deviates / (centre + centre)
    log_ratios = _log_ratio_far_out(shape, centre, deviates, steps, c_log)
    near = (np.abs(steps) <= 0.25).nonzero()[0]
    log_ratios[near] = _log_ratio_near_0(shape, deviates[near], steps[near])
    return log_ratios


def _laplace_trials(starts: Starts, shape: float, centre: float) -> tuple[Floats, Lengths, Flags]:
    """One turn of `_from_laplace_hat` from each start: its deviate, its length, and a rejection."""
    middle, width, height = _laplace_hat(shape, centre)
    distances, lengths = starts.exponentials()
    sides = 2 * starts.after(lengths).uniforms() - 1
    deviates = middle + np.copysign(width * distances, sides)
    ratios = _log_ratios(shape, centre, deviates)
    bounds = np.expm1(ratios) * c_exp(distances - 0.5 * deviates * deviates)
    is_accepted = (deviates >= _LOWEST_DEVIATE) & (ratios > 0) & (height * np.abs(sides) <= bounds)
    return deviates, lengths + 1, ~is_accepted


def _small_shapes_by_start(starts: Starts, shape: float) -> tuple[Floats, Lengths]:
    """`_with_small_shape` in arrays."""
    area = 1 + _INVERSE_E * shape
    shares = area * starts.uniforms()
    candidates = c_exp(c_log(shares) / shape)
    barriers = candidates.copy()
    outer = (shares >= 1).nonzero()[0]
    candidates[outer] = -c_log((area - shares[outer]) / shape)
    barriers[outer] = (1 - shape) * c_log(candidates[outer])
    exponentials, lengths = starts.after(1).exponentials()
    return after_rejections(candidates, lengths + 1, exponentials < barriers)


def _students_by_start(starts: Starts, df: float) -> tuple[Floats, Lengths]:
    squares, lengths = _gammas_by_start(starts.after(2), df / 2, 2)
    return starts.normals() / np.sqrt(squares / df), (lengths + 2) * (lengths > 0)


_GAMMA = Sampler(gamma_variate, _gammas_by_start)
_STUDENT = Sampler(student_variate, _students_by_start)
