"""What every fit offers: extrapolation, with intervals."""

from dataclasses import dataclass, field
from typing import Any, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, probability, real_number
from evtport._errors import InputError, warn
from evtport.inference.intervals import including
from evtport.inference.model import Model, SampleModel
from evtport.samples.interval import Interval
from evtport.samples.sample import Sample
from evtport.samples.survival import as_points, as_probabilities, plain

Kind = TypeVar("Kind", bound=Model)

_FAR_EXTRAPOLATION = 100


@dataclass(frozen=True, eq=False)
class Fit:
    """The interface that all fitted models share, and that `bootstrap` and `risk` work through.

    Attributes
    ----------
    n : int
        The number of values fitted.
    warnings : tuple of str
        The doubts that the fit raised.
    """

    _model: Model = field(repr=False)
    n: int
    warnings: tuple[str, ...] = field(default=(), repr=False, kw_only=True)

    def confidence_interval(self, confidence_level: float = 0.95) -> Interval:
        """An interval for the fit's index. Each kind of fit says how it is formed.

        Parameters
        ----------
        confidence_level : float

        Returns
        -------
        Interval
        """
        return self._model.index_band(probability("confidence_level", confidence_level))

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
        quantiles = self._model.law.isf(levels)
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
        survival = self._model.law.sf(as_points(x))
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
        return including(self._model.quantile_band(p, confidence_level), self.isf(p))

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
        return including(self._model.probability_band(x, confidence_level), self.sf(x))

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

    def _warn_if_far(self, p: Floats) -> None:
        reach = self._model.reach
        if p.size and p.min() * _FAR_EXTRAPOLATION < reach:
            warn(
                f"extrapolating far beyond the data: they reach probabilities of about "
                f"{reach:.2g}, and at {p.min():.2g} the result rests on the model alone"
            )


@overload
def model_of(fit: Fit) -> Model: ...
@overload
def model_of(fit: Fit, kind: type[Kind]) -> Kind: ...
def model_of(fit: Fit, kind: type[Model] = Model) -> Model:
    """What stands behind a fit. A caller that needs one kind of model names it."""
    if not isinstance(fit._model, kind):
        raise InputError(f"this does not apply to a {type(fit).__name__}")
    return fit._model


def sample_of(fit: Fit) -> Sample:
    return model_of(fit, SampleModel).sample


def index_of(fit: Fit) -> float:
    """The fit's γ, θ or α."""
    return getattr(fit, fit._model.index_name)


def _reciprocal(x: ArrayLike) -> Floats:
    with np.errstate(divide="ignore", over="ignore"):
        return 1 / np.asarray(x, dtype=np.float64)
