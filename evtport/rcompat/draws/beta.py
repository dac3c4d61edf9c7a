"""Beta variates, by Cheng's (1978) rejection from a log-logistic law."""

import sys
from math import exp, inf, log, sqrt

import numpy as np

from evtport._checks import Flags, Floats
from evtport.rcompat.draws.arguments import Parameter
from evtport.rcompat.draws.samplers import are_several_of_one_law, by_pairs, of_pairs, one_by_one
from evtport.rcompat.draws.tape import Tape
from evtport.rcompat.libm import c_exp, c_log

_LARGEST = sys.float_info.max
_LOG_LARGEST = log(_LARGEST)
_LOG_4 = 1.3862944


def betas(tape: Tape, count: int, shape1: Parameter, shape2: Parameter) -> Floats:
    if not (are_several_of_one_law(count, shape1, shape2) and shape1 and shape2):
        return one_by_one(tape, count, beta_variate, shape1, shape2)
    low, high = sorted((shape1, shape2))
    if low > 1:
        odds = by_pairs(tape, count, _LARGE_SHAPES, low, high)
        return (odds if shape1 == low else high) / (high + odds)
    odds = by_pairs(tape, count, _A_SMALL_SHAPE, low, high)
    return (low if shape1 == low else odds) / (low + odds)


def beta_variate(tape: Tape, shape1: float, shape2: float) -> float:
    low, high = (shape1, shape2) if shape1 <= shape2 else (shape2, shape1)
    if low > 1:
        odds = _with_large_shapes(tape, low, high)
        return (odds if shape1 == low else high) / (high + odds)
    if low > 0:
        odds = _with_a_small_shape(tape, low, high)
        return (low if shape1 == low else odds) / (low + odds)
    return float(shape1 > 0 if high else tape.uniform() >= 0.5)


def _with_large_shapes(tape: Tape, low: float, high: float) -> float:
    """Algorithm BB."""
    total = low + high
    spread = sqrt((total - 2) / (2 * low * high - total))
    slope = low + 1 / spread
    while True:
        place = tape.uniform()
        logit = spread * log(place / (1 - place))
        height = place * place * tape.uniform()
        odds = low * exp(logit)
        line = slope * logit - _LOG_4
        squeeze = low + line - odds
        if squeeze + 2.609438 >= 5 * height or squeeze > (log_height := log(height)):
            return odds
        if line + total * log(total / (high + odds)) >= log_height:
            return odds


def _with_a_small_shape(tape: Tape, low: float, high: float) -> float:
    """Algorithm BC."""
    total = low + high
    spread = 1 / low
    left_limit, right_limit = _limits(low, high)
    while True:
        place = tape.uniform()
        uniform = tape.uniform()
        if place < 0.5:
            height = place * (place * uniform)
            if 0.25 * uniform + height - place * uniform >= left_limit:
                continue
        elif (height := place * place * uniform) >= right_limit:
            continue
        logit = spread * log(place / (1 - place))
        odds = min(high * exp(logit), _LARGEST) if logit <= _LOG_LARGEST else _LARGEST
        if place >= 0.5 and height <= 0.25:
            return odds
        share = total / (low + odds)
        if total * ((log(share) if share else -inf) + logit) - _LOG_4 >= log(height):
            return odds


def _limits(low: float, high: float) -> tuple[float, float]:
    """The heights from which algorithm BC rejects at once, left and right of the middle."""
    gap = 1 + high - low
    left = gap * (0.0138889 + 0.0416667 * low) / (high * (1 / low) - 0.777778)
    return left, 0.25 + (0.5 + 0.25 / gap) * low


def _trials_with_large_shapes(
    low: float, high: float, places: Floats, uniforms: Floats
) -> tuple[Floats, Flags]:
    """`_with_large_shapes` in arrays."""
    total = low + high
    spread = sqrt((total - 2) / (2 * low * high - total))
    logits = spread * c_log(places / (1 - places))
    heights = places * places * uniforms
    odds = low * c_exp(logits)
    line = (low + 1 / spread) * logits - _LOG_4
    squeeze = low + line - odds
    is_accepted = squeeze + 2.609438 >= 5 * heights
    tested = (~is_accepted).nonzero()[0]
    log_heights = c_log(heights[tested])
    exact = line[tested] + total * c_log(total / (high + odds[tested]))
    is_accepted[tested] = (squeeze[tested] > log_heights) | (exact >= log_heights)
    return odds, is_accepted


def _trials_with_a_small_shape(
    low: float, high: float, places: Floats, uniforms: Floats
) -> tuple[Floats, Flags]:
    """`_with_a_small_shape` in arrays."""
    total = low + high
    left_limit, right_limit = _limits(low, high)
    is_left = places < 0.5
    heights = np.where(is_left, places * (places * uniforms), places * places * uniforms)
    is_left_out = 0.25 * uniforms + heights - places * uniforms >= left_limit
    is_out = np.where(is_left, is_left_out, heights >= right_limit)
    logits = (1 / low) * c_log(places / (1 - places))
    odds = np.where(logits <= _LOG_LARGEST, np.minimum(high * c_exp(logits), _LARGEST), _LARGEST)
    is_under = total * (c_log(total / (low + odds)) + logits) - _LOG_4 >= c_log(heights)
    return odds, ~is_out & (is_under | (~is_left & (heights <= 0.25)))


_LARGE_SHAPES = of_pairs(_with_large_shapes, _trials_with_large_shapes)
_A_SMALL_SHAPE = of_pairs(_with_a_small_shape, _trials_with_a_small_shape)
