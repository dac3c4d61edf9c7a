"""The doubts that a careful statistician would voice about a tail fit."""

from collections.abc import Iterator

import numpy as np

from evtport.samples.top import Top
from evtport.tail.methods import METHODS
from evtport.tail.trend import Trend

_CLEAR_TREND = 3.0
_LARGEST_CHECK = 100_000  # more values would not change the verdict on heaviness


def heaviness_doubts(top: Top, trend: Trend) -> Iterator[str]:
    """Hill's estimate is positive for any data; the moment estimator can disagree."""
    k = int(min(1.5 * trend.limit, trend.grid[-1] / 2, _LARGEST_CHECK))
    if k < 2:
        return
    if trend.tied:
        tie = np.flatnonzero(top.values == top.values[k])
        k = max(int(tie[tie.size // 2]), 2)
    hill, moment = (
        METHODS[name].estimate(top[: k + 1], np.array([k])) for name in ("hill", "moment")
    )
    gamma, error = moment.gamma.item(), moment.standard_error.item()
    if gamma < min(2.5 * error, hill.gamma.item() - 2 * error):
        yield (
            f"the tail does not look heavy: at k = {k} Hill's estimator gives "
            f"{hill.gamma.item():.2f} and the moment estimator {gamma:.2f} (standard error "
            f"{error:.2f}). This method assumes gamma > 0 and may overstate the tail; "
            "compare the moment and gpd methods"
        )


def trend_doubts(trend: Trend, k: int) -> Iterator[str]:
    if k > trend.limit and abs(trend.at(k).score) > _CLEAR_TREND:
        yield (
            f"the {k} largest values show a clear trend away from a Pareto tail, so the estimate "
            "is biased and its interval does not allow for that; lower k, or let it be chosen"
        )
