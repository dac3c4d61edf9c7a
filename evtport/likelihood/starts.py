"""Where the search begins, for sorted maxima and for the excesses of a threshold."""

import math

import numpy as np

from evtport._checks import Floats
from evtport.likelihood.variates import from_reduced

SEVERAL_PEAKS_UP_TO = 30  # rows
OTHER_GAMMAS = [0.0, -0.6, 0.7, 2.0]
NEAR_BOUNDARY = [-0.95, -0.85, -0.7, -0.4]
_START_LEVELS = np.exp(-np.exp([1.0, -0.5, -2.0]))  # evenly spaced on the Gumbel scale


def centre_and_unit(x: Floats) -> tuple[float, float]:
    return float(x[x.size // 2]), float(x[3 * x.size // 4] - x[x.size // 4] or x[-1] - x[0])


def guess_gamma(x: Floats) -> float:
    low, middle, high = x[(_START_LEVELS * x.size).astype(int)].tolist()
    if not low < middle < high:
        return 0.1
    return min(max(math.log((high - middle) / (middle - low)) / 1.5, -0.7), 3)


def gev_starts(x: Floats, gammas: list[float]) -> Floats:
    """Match two quantiles at each γ, then widen the law until it holds every value."""
    (low, _, high), outermost = x[(_START_LEVELS * x.size).astype(int)], math.log(x.size) + 3
    least, lower, upper, most = from_reduced(
        np.array([[-math.log(outermost)], [-1], [2], [outermost]]), gammas
    )
    scale = (high - low or x[-1] - x[0]) / (upper - lower)
    loc = low - scale * lower
    scale = np.maximum(scale, np.maximum((x[0] - loc) / least, (x[-1] - loc) / most))
    return np.array([loc, np.log(scale), gammas]).T


def tail_starts(excesses: Floats, gammas: list[float], rate: float = 1) -> Floats:
    """Match the median at each γ, and hold every value. `rate` is what exceeds the threshold."""
    median, most = from_reduced(np.c_[[math.log(2), math.log(excesses.size) + 3]], gammas)
    scale = np.maximum((np.median(excesses) or excesses.mean()) / median, excesses.max() / most)
    loc = scale * from_reduced(math.log(rate), gammas)
    return np.array([loc, np.log(scale) + np.multiply(gammas, math.log(rate)), gammas]).T
