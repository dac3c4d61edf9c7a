"""What every fit offers: extrapolation, with intervals."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from evtport._checks import Floats, probability, real_number
from evtport._errors import FitError, InputError, collected_warnings, warn
from evtport.tail.intervals import Interval, including
from evtport.tail.laws import Law
from evtport.tail.replicates import summarise
from evtport.tail.survival import Survival, as_points, as_probabilities, plain

_FAR_EXTRAPOLATION = 100
_INTERVAL_RESAMPLES = 1000


class Fit(ABC):
    """The interface that all fitted models share, and that `bootstrap` and `risk` work through.

    Attributes
    ----------
    n : int
        The number of values fitted.
    warnings : tuple of str
        The doubts that the fit raised.
    """

    n: int
    warnings: tuple[str, ...]
    _index_name: ClassVar[str] = "gamma"
    _failed_replicate: ClassVar[float] = math.nan  # what a failed refit stands for in an interval

    @abstractmethod
    def confidence_interval(self, confidence_level: float = 0.95) -> Interval:
        """An interval for the fit's index.

        Parameters
        ----------
        confidence_level : float

        Returns
        -------
        Interval
        """

    def isf(self, p: ArrayLike) -> Any:
        """The value that is exceeded with probability `p`.

        Parameters
        ----------
        p : float or array_like
            Strictly between 0 and 1.

        Returns
        -------
        float or ndarray
        """
        levels = as_probabilities(p)
        quantiles = self._law.isf(levels)
        self._warn_if_far(levels)
        return plain(quantiles)

    def sf(self, x: ArrayLike) -> Any:
        """The probability of exceeding `x`.

        Parameters
        ----------
        x : float or array_like

        Returns
        -------
        float or ndarray
        """
        survival = self._law.sf(as_points(x))
        self._warn_if_far(survival)
        return plain(survival)

    def return_period(self, x: ArrayLike) -> Any:
        """The mean number of observations between two that exceed `x`.

        Parameters
        ----------
        x : float or array_like

        Returns
        -------
        float or ndarray
        """
        return plain(_reciprocal(self.sf(x)))

    def isf_interval(self, p: float, confidence_level: float = 0.95) -> Interval:
        """An interval for ``isf(p)``.

        Parameters
        ----------
        p : float
        confidence_level : float

        Returns
        -------
        Interval
        """
        p = probability("p", p)
        probability("confidence_level", confidence_level)
        return including(self._quantile_band(p, confidence_level), self.isf(p))

    def sf_interval(self, x: float, confidence_level: float = 0.95) -> Interval:
        """An interval for ``sf(x)``.

        Parameters
        ----------
        x : float
        confidence_level : float

        Returns
        -------
        Interval
        """
        x = real_number("x", x)
        probability("confidence_level", confidence_level)
        return including(self._probability_band(x, confidence_level), self.sf(x))

    def return_period_interval(self, x: float, confidence_level: float = 0.95) -> Interval:
        """An interval for ``return_period(x)``.

        Parameters
        ----------
        x : float
        confidence_level : float

        Returns
        -------
        Interval
        """
        return Interval(*_reciprocal(self.sf_interval(x, confidence_level)[::-1]).tolist())

    @abstractmethod
    def _build_law(self) -> Law: ...

    @abstractmethod
    def _refit(self, rng: np.random.Generator) -> Self:
        """The same fit, with the same tuning, on one resample."""

    @cached_property
    def _law(self) -> Law:
        return self._build_law()

    def _steps(self) -> Survival:
        """The data's own survival function, for comparison with the model's."""
        assert self._law.body is not None
        return self._law.body

    @property
    def _reach(self) -> float:
        """The smallest exceedance probability that the data show directly."""
        return 1 / self.n

    def _warn_if_far(self, p: Floats) -> None:
        if p.size and p.min() * _FAR_EXTRAPOLATION < self._reach:
            warn(
                f"extrapolating far beyond the data: they reach probabilities of about "
                f"{self._reach:.2g}, and at {p.min():.2g} the result rests on the model alone"
            )

    def _replicates(
        self, statistic: Callable[[Self], ArrayLike], count: int, rng: np.random.Generator
    ) -> Floats:
        """The statistic on `count` refitted resamples; NaN where the fit failed."""
        replicates = np.full(count, np.nan)
        with collected_warnings():
            for position in range(count):
                try:
                    replicates[position] = statistic(self._refit(rng))
                except (FitError, InputError):
                    continue
        return replicates

    def _index_replicates(self, count: int, rng: np.random.Generator) -> Floats:
        return self._replicates(lambda fit: getattr(fit, self._index_name), count, rng)

    def _quantile_replicates(self, p: float, count: int, rng: np.random.Generator) -> Floats:
        return self._replicates(lambda fit: fit.isf(p), count, rng)

    def _percentile_band(
        self, statistic: Callable[[Self], float], confidence_level: float
    ) -> Interval:
        """The interval for fits without a formula for one. A fixed seed makes it repeatable."""
        replicates = self._replicates(statistic, _INTERVAL_RESAMPLES, np.random.default_rng(0))
        replicates[np.isnan(replicates)] = self._failed_replicate
        return summarise(math.nan, replicates).confidence_interval(confidence_level)

    def _quantile_band(self, p: float, confidence_level: float) -> Interval:
        return self._percentile_band(lambda fit: fit.isf(p), confidence_level)

    def _probability_band(self, x: float, confidence_level: float) -> Interval:
        low, high = self._percentile_band(lambda fit: fit.sf(x), confidence_level)
        return Interval(low, min(high, 1.0))

    def _inverted_quantile_band(self, x: float, confidence_level: float) -> Interval:
        """The probabilities whose quantile interval holds `x`."""

        def crossing(side: int) -> float:
            def lead(log_p: float) -> float:
                edge = self._quantile_band(math.exp(log_p), confidence_level)[side]
                return math.atan((edge - x) / (abs(x) or 1))

            shallowest, deepest = -1e-9, -60.0
            if lead(shallowest) > 0:
                return 1.0
            if lead(deepest) < 0:
                return 0.0 if side == 0 else math.exp(deepest)
            return math.exp(optimize.brentq(lead, deepest, shallowest, xtol=1e-6))

        return Interval(crossing(0), crossing(1))

    def _bounding_laws(self, confidence_level: float) -> list[Law]:
        """Laws at the edges of a bias that resampling cannot see."""
        return []


def announce(doubts: Iterable[str]) -> tuple[str, ...]:
    """Warn of each doubt, and return them for the fit to keep."""
    doubts = tuple(doubts)
    for doubt in doubts:
        warn(doubt)
    return doubts


def _reciprocal(x: ArrayLike) -> Floats:
    with np.errstate(divide="ignore", over="ignore"):
        return 1 / np.asarray(x, dtype=np.float64)
