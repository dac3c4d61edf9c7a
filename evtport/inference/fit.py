"""What every fit offers: extrapolation, with intervals."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import Floats, probability, real_number
from evtport._errors import InputError, Notice, announce, collected_warnings
from evtport.inference.diagnostics import noting_open_ends
from evtport.inference.display import Display, described
from evtport.inference.model import Model, SampleModel
from evtport.samples.interval import Interval
from evtport.samples.sample import Sample
from evtport.samples.survival import as_points, as_probabilities, plain

AnyFit = TypeVar("AnyFit", bound="Fit")
Kind = TypeVar("Kind", bound=Model)


@dataclass(frozen=True, eq=False)
class Fit:
    """The interface that all fitted models share, and that `bootstrap` and `risk` work through.

    Attributes
    ----------
    n : int
        The number of values fitted.
    warnings : tuple of str
        The warnings that the fit raised. Each has a `kind` that code can test, such as "trend".
    """

    _model: Model = field(repr=False)
    n: int
    warnings: tuple[Notice, ...] = field(default=(), repr=False, kw_only=True)

    def confidence_interval(self, confidence_level: float = 0.95) -> Interval:
        """An interval for the fit's index. Each kind of fit says how it is formed.

        Parameters
        ----------
        confidence_level : float

        Returns
        -------
        Interval
        """
        level = probability("confidence_level", confidence_level)
        return noting_open_ends(self._model.index_interval(level), self._model.index_name)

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
        self._warn_if_far(np.asarray(p))
        interval = self._model.quantile_interval(p, confidence_level)
        return noting_open_ends(interval, f"the value exceeded with p = {p:g}")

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
        self.sf(x)  # for its warning
        return self._model.probability_interval(x, confidence_level)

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
        interval = Interval(*_reciprocal(self.sf_interval(x, confidence_level)[::-1]).tolist())
        return noting_open_ends(interval, f"the return period of {x:g}")

    @property
    def endpoint(self) -> float:
        """The largest value that the law allows, or for minima the lowest. Finite only if γ < 0."""
        tail = self._model.law.tail
        return math.inf if tail is None else tail.endpoint

    def endpoint_interval(self, confidence_level: float = 0.95) -> Interval:
        """An interval for `endpoint`. It ends at infinity if the data allow an unbounded tail.

        Parameters
        ----------
        confidence_level : float

        Returns
        -------
        Interval
        """
        return self._model.endpoint_interval(probability("confidence_level", confidence_level))

    def summary(self, confidence_level: float = 0.95) -> pd.DataFrame:
        """The parameters with their intervals. ``print(fit)`` rounds them and adds the warnings.

        Parameters
        ----------
        confidence_level : float

        Returns
        -------
        pandas.DataFrame
            A row for each parameter, with its `estimate`, `low` and `high`.
        """
        level = probability("confidence_level", confidence_level)
        names = self._model.parameters
        rows = [
            (getattr(self, name), *self._model.parameter_interval(name, level)) for name in names
        ]
        return pd.DataFrame(rows, pd.Index(names, name="parameter"), ["estimate", "low", "high"])

    def to_scipy(self) -> Any:
        """The fitted law, with SciPy's ``cdf``, ``sf``, ``ppf``, ``isf`` and ``rvs``.

        Below a threshold it has the data's own steps, where there is no density.

        Returns
        -------
        frozen scipy.stats law
        """
        from evtport.inference.scipy_law import frozen  # scipy.stats is slow to load

        return frozen(self._model.law)

    def __str__(self) -> str:
        return self._display().text()

    def _repr_html_(self) -> str:
        return self._display().html()

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _display(self) -> Display:
        heading = [f"{self._model.title[0].upper()}{self._model.title[1:]}", f"{self.n:,} values"]
        with suppress(NotImplementedError):
            heading[1] = described(self._model.observed)
        with collected_warnings() as warnings:
            return Display(heading, self.summary(), [*self.warnings, *warnings])

    def _warn_if_far(self, p: Floats) -> None:
        if p.size:
            announce(self._model.gap_warnings(float(p.min())))


@overload
def model_of(fit: Fit) -> Model: ...
@overload
def model_of(fit: Fit, kind: type[Kind]) -> Kind: ...
def model_of(fit: Fit, kind: type[Model] = Model) -> Model:
    """What stands behind a fit. A caller that needs one kind of model names it."""
    if not isinstance(fit._model, kind):
        raise InputError(f"this does not apply to a {type(fit).__name__}")
    return fit._model


def with_model(fit: AnyFit, model: Model) -> AnyFit:
    return replace(fit, _model=model)


def sample_of(fit: Fit) -> Sample:
    return model_of(fit, SampleModel).sample


def index_of(fit: Fit) -> float:
    """The fit's γ, θ or α."""
    return getattr(fit, fit._model.index_name)


def _reciprocal(x: ArrayLike) -> Floats:
    with np.errstate(divide="ignore", over="ignore"):
        return 1 / np.asarray(x, dtype=np.float64)
