"""Warnings that several kinds of fit raise. Each names one next step."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from evtport._errors import Notice, warn
from evtport.inference.checking.residuals import Residuals
from evtport.inference.checking.verdict import Checker
from evtport.likelihood.parameters import REGULAR_ABOVE
from evtport.samples.codes import code_warning, code_warnings, is_code_like
from evtport.samples.interval import Interval
from evtport.samples.limits import unflagged_pile
from evtport.samples.plateau import has_plateau
from evtport.samples.top import Top

_FEW_EVENTS = 10

USE_ADAPTIVE = 'use the "adaptive" method'
IF_HEAVY = 'if the tail is known to be heavy, use the "adaptive_heavy" method'
USE_PROFILE = (
    'quote profile intervals: method="profile", or --interval profile in gev, gpd or peaks'
)


def noting_open_ends(interval: Interval, quantity: str) -> Interval:
    """The interval of one quantity, after a warning if either end is infinite."""
    if math.isinf(interval.low) or math.isinf(interval.high):
        side, other = ("upper", "lower") if math.isinf(interval.high) else ("lower", "upper")
        warn(
            "open_interval",
            f"the data give no {side} bound for {quantity}, so its interval is infinite",
            f"quote the {other} bound instead of the estimate",
        )
    return interval


def with_check(
    warnings: Iterable[Notice], checker: Checker, residuals: Residuals | None
) -> list[Notice]:
    """A fit's own warnings, and those of the check against its data that say something new."""
    own = list(warnings)
    kinds = {notice.kind for notice in own}
    if residuals is None or kinds & {"code", "plateau"}:
        return own
    if found := list(checker.stray_warnings(residuals)):
        return [*found, *own]
    if kinds & {"misfit", "limit", "ties", "blocks"}:
        return own
    return [*checker.misfit_warnings(residuals), *own]


def irregular_warnings(gamma: float, step: str) -> Iterator[Notice]:
    """For a fit by likelihood."""
    if gamma <= REGULAR_ABOVE:
        problem = "gamma is at most -1/2, where the likelihood gives no standard error"
        yield Notice("irregular", problem, step)


def value_warnings(top: Top) -> Iterator[Notice]:
    """Warnings of what the values and flags seem to mean, whatever the model."""
    yield from _low_flag_warnings(top)
    if has_plateau(top):
        yield Notice(
            "plateau",
            "Kaplan-Meier levels off: the events die out by "
            f"{top.values[top.event.argmax()]:.6g}, though rows are watched up to "
            f"{top.values[0]:.6g}. Some may never have the event, so quantiles beyond that "
            "plateau may be infinite",
            "quote Kaplan-Meier's last probability as the share without the event",
        )
    if top.event[0] and is_code_like(top.values[0]):
        yield from code_warnings(top.values)
    pile = unflagged_pile(top)
    if pile and is_code_like(pile.value) and abs(pile.value) >= 99:
        yield code_warning(pile.value)
    elif pile:
        yield Notice(
            "limit",
            f"{pile.size} values equal the maximum, {pile.value:.10g}, so they look capped at a "
            "limit. Read as exact, they make the tail too light",
            "if they are lower bounds, flag them as censored",
        )


def _low_flag_warnings(top: Top) -> Iterator[Notice]:
    if not top.event[: len(top) // 3].all() or top.event.all():
        return
    flagged = top.values[~top.event]
    share = np.count_nonzero(top.values <= flagged[0]) / len(top)
    is_lowest = flagged[0] <= top.values[top.event][-1]
    chance = share**flagged.size  # that flags at random would all lie so low
    if (is_lowest and chance < 1e-3) or (chance < 1e-6 and np.unique(flagged).size <= 5):
        yield Notice(
            "flags",
            f"all {flagged.size} flags sit at the smallest values, up to {flagged[0]:.10g}, as "
            "at a detection limit. That is not censoring on the right, and read as such it "
            "makes the tail too heavy",
            "leave the flags out with --complete, which is right above that limit",
        )


def data_warnings(top: Top, k: int, remedy: str = USE_ADAPTIVE) -> Iterator[Notice]:
    """Warnings about the k largest values, whatever the method."""
    yield from value_warnings(top)
    used = top[:k]
    observed = used.values if used.event.all() else used.values[used.event]
    events = observed.size
    if events < k / 2:
        step = remedy
        if remedy == USE_ADAPTIVE:
            step = f"{IF_HEAVY}, and else quote the intervals of the adaptive one"
        yield Notice(
            "censoring",
            f"more than half of the tail is censored ({k - events} of the {k} largest values), "
            "so the estimate leans on the model",
            step,
        )
    if events < _FEW_EVENTS:
        yield Notice(
            "few_data",
            f"few events above the threshold ({events}), so the estimate and its interval are "
            "rough",
            f"{remedy}",
        )
    distinct = 1 + int(np.count_nonzero(observed[1:] != observed[:-1]))
    if distinct < events / 3:
        yield Notice(
            "ties",
            f"ties dominate the tail (its {events} events take {distinct} distinct values), so "
            "the estimate jumps with k",
            f"{remedy}",
        )
