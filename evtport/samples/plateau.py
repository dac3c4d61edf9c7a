"""A plateau of Kaplan-Meier: events die out while rows are still watched, as with a cured share."""

import numpy as np
from scipy import special

from evtport._checks import Floats
from evtport.samples.top import Top

_CHANCE = 0.005
_HEAVIEST = 1.5  # no γ up to this is taken for a plateau
_FEWEST_EVENTS = 10
_FEW_EVENTS = 50
_FEWEST_WATCHED = 3
_LAST_EVENTS = np.array([0, 2, 4, 8, 16, 32, 64])
_ORIGIN = 0.02  # the share of the events below the point from which logarithms count


def has_plateau(top: Top) -> bool:
    """Whether the last stretch has far fewer events than even a Pareto tail would leave there.

    A Pareto tail has one event for each γ of exposure on the log scale, and lighter tails have ever
    more. Events go on up to a policy limit or the end of a study, so neither makes a plateau.

    The events must also be too few for the rate of their own upper half. In a small sample it is
    enough that the hazard has halved.
    """
    if top.event[:_FEWEST_WATCHED].any():
        return False
    ranks = np.flatnonzero(top.event)
    if ranks.size < _FEWEST_EVENTS:
        return False
    half = ranks.size // 2
    bottom = int((1 - _ORIGIN) * (ranks.size - 1))
    last, second, middle, origin = top.values[ranks[[0, 1, half, bottom]]]
    if middle <= origin:
        return False
    counts = _LAST_EVENTS[half / 2 >= _LAST_EVENTS]
    # Rounded events cannot fall before the next step.
    step = last - top.values[(top.event & (top.values < last)).argmax()] if second == last else 0
    *of_top, after_step = _log_exposures(top, np.r_[top.values[ranks[counts]], last + step], origin)
    exposures = np.array(of_top) - (of_top[0] - after_step)
    too_few_for_any = special.pdtr(counts, exposures / _HEAVIEST) < _CHANCE
    if not too_few_for_any.any():  # the usual case, which spares a pass over half of the rows
        return False
    (whole,) = _log_exposures(top, np.array([middle]), origin)
    with np.errstate(all="ignore"):
        ratios = exposures / (counts + 1) / ((whole - np.array(of_top)) / (half - counts))
    against_the_rest = special.fdtrc(2 * counts + 2, 2 * (half - counts), ratios)
    if (too_few_for_any & (against_the_rest < _CHANCE)).any():
        return True
    return ranks.size <= _FEW_EVENTS and _hazard_falls(
        top, ranks[counts[too_few_for_any][-1]], middle
    )


def _hazard_falls(top: Top, rank: int, middle: float) -> bool:
    """Whether events are much rarer above this rank than from the middle event up to it.

    Few events cannot tell a plateau from the heaviest tail, but they do tell it from a law's body.
    """
    starts = np.array([[top.values[rank]], [middle]])
    entry = -np.inf if top.entry is None else top.entry
    late, whole = (top.values - np.maximum(starts, entry)).clip(0).sum(axis=1)
    late_events, events = (top.event & (top.values > starts)).sum(axis=1)
    return bool((late_events + 1) * (whole - late) < (events - late_events) * late / 2)


def _log_exposures(top: Top, starts: Floats, origin: float) -> list[float]:
    """For each start, the summed lengths above it over which the rows were watched."""

    def above(points: Floats) -> Floats:
        logs = np.log(points[points > starts.min()] - origin)
        return np.array([(logs - start).clip(0).sum() for start in np.log(starts - origin)])

    return (above(top.values) - (0 if top.entry is None else above(top.entry))).tolist()
