"""Warnings that several kinds of fit raise. Each names one next step."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from evtport._errors import warn
from evtport.samples.interval import Interval
from evtport.samples.limits import unflagged_pile
from evtport.samples.top import Top

_FEW_EVENTS = 10

USE_ADAPTIVE = 'use the "adaptive" method'


def announce(warnings: Iterable[str]) -> tuple[str, ...]:
    """Issue the warnings, and return them for the fit to keep."""
    warnings = tuple(warnings)
    for warning in warnings:
        warn(warning)
    return warnings


def noting_open_ends(interval: Interval, quantity: str) -> Interval:
    if math.isinf(interval.low) or math.isinf(interval.high):
        side, other = ("upper", "lower") if math.isinf(interval.high) else ("lower", "upper")
        warn(
            f"the data give no {side} bound for {quantity}, so its interval is infinite; "
            f"quote the {other} bound instead of the estimate"
        )
    return interval


def cap_warnings(top: Top) -> Iterator[str]:
    if pile := unflagged_pile(top):
        yield (
            f"{pile.size} values equal the maximum, {pile.value:.10g}, so they look capped at a "
            "limit. Read as exact, they make the tail too light; if they are lower bounds, flag "
            "them as censored"
        )


def data_warnings(top: Top, k: int, remedy: str = USE_ADAPTIVE) -> Iterator[str]:
    """Warnings about the k largest values, whatever the method."""
    yield from cap_warnings(top)
    used = top[:k]
    observed = used.values if used.event.all() else used.values[used.event]
    events = observed.size
    if events < k / 2:
        yield (
            f"more than half of the tail is censored ({k - events} of the {k} largest values), so "
            f"the estimate leans on the model, and km and leurgans do not hold; {remedy}"
        )
    if events < _FEW_EVENTS:
        yield (
            f"few events above the threshold ({events}), so the estimate and its interval are "
            f"rough; {remedy}"
        )
    distinct = 1 + int(np.count_nonzero(observed[1:] != observed[:-1]))
    if distinct < events / 3:
        yield (
            f"ties dominate the tail (its {events} events take {distinct} distinct values), so "
            f"the estimate jumps with k; {remedy}"
        )
