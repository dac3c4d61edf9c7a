"""Where the search begins, for sorted maxima and for the excesses of a threshold."""

import math
from typing import Any, NamedTuple

import numpy as np

from evtport._checks import Floats, Integers
from evtport.likelihood.variates import from_reduced

SEVERAL_PEAKS_UP_TO = 30  # rows
OTHER_GAMMAS = [0.0, -0.6, 0.7, 2.0]
NEAR_BOUNDARY = [-0.95, -0.85, -0.7, -0.4]
_START_LEVELS = np.exp(-np.exp([1.0, -0.5, -2.0]))  # evenly spaced on the Gumbel scale


class Marks(NamedTuple):
    """The order statistics that the starts read: numbers for one series, and arrays for many."""

    least: Any
    low: Any
    middle: Any
    high: Any
    most: Any
    size: Any

    @staticmethod
    def of(x: Floats, sizes: Integers | None = None) -> "Marks":
        """`x` is sorted, and each of many rows has its size."""
        size = x.size if sizes is None else sizes
        low, middle, high = (_at(x, np.int64(level * size)) for level in _START_LEVELS)
        return Marks(_at(x, 0 * size), low, middle, high, _at(x, size - 1), size)

    @property
    def guessed_gamma(self) -> Any:
        with np.errstate(all="ignore"):
            gamma = np.log((self.high - self.middle) / (self.middle - self.low)) / 1.5
        return np.where(np.isfinite(gamma), np.minimum(np.maximum(gamma, -0.7), 3), 0.1)

    def starts(self, gammas: Any) -> Floats:
        """Match two quantiles at each γ, then widen the law until it holds every value.

        For many series, `gammas` has a column for each, or one for all.
        """
        outermost = np.log(self.size) + 3
        gammas = np.asarray(gammas, dtype=np.float64)
        least, lower, upper, most = (
            from_reduced(variate, gammas) for variate in (-np.log(outermost), -1, 2, outermost)
        )
        width = np.where(self.high > self.low, self.high - self.low, self.most - self.least)
        scale = width / (upper - lower)
        loc = self.low - scale * lower
        scale = np.maximum(scale, np.maximum((self.least - loc) / least, (self.most - loc) / most))
        return np.stack([loc, np.log(scale), gammas + 0 * loc], axis=-1)


def centre_and_unit(x: Floats, sizes: Integers | None = None) -> tuple[Any, Any]:
    size = x.size if sizes is None else sizes
    middle = _at(x, 3 * size // 4) - _at(x, size // 4)
    unit = np.where(middle > 0, middle, _at(x, size - 1) - _at(x, 0 * size))
    return (float(x[size // 2]), float(unit)) if sizes is None else (_at(x, size // 2), unit)


def _at(x: Floats, places: Any) -> Any:
    return x[places] if x.ndim == 1 else x[np.arange(len(x)), places]


def tail_starts(excesses: Floats, gammas: list[float], rate: float = 1) -> Floats:
    """Match the median at each γ, and hold every value. `rate` is what exceeds the threshold."""
    median, most = from_reduced(np.c_[[math.log(2), math.log(excesses.size) + 3]], gammas)
    scale = np.maximum((np.median(excesses) or excesses.mean()) / median, excesses.max() / most)
    loc = scale * from_reduced(math.log(rate), gammas)
    return np.array([loc, np.log(scale) + np.multiply(gammas, math.log(rate)), gammas]).T
