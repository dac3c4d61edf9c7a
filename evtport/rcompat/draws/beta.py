"""Beta variates, by Cheng's (1978) rejection from a log-logistic law."""

import sys
from math import exp, inf, log, sqrt

from evtport.rcompat.draws.tape import Tape

_LARGEST = sys.float_info.max
_LOG_LARGEST = log(_LARGEST)
_LOG_4 = 1.3862944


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
    gap = 1 + high - low
    left_limit = gap * (0.0138889 + 0.0416667 * low) / (high * spread - 0.777778)
    right_limit = 0.25 + (0.5 + 0.25 / gap) * low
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
