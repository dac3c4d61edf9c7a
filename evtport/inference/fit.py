"""What every fit offers: extrapolation, with intervals."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import Floats
from evtport._errors import InputError, Notice, announce, collected_warnings
from evtport._text import number
from evtport.inference.diagnostics import noting_open_ends
from evtport.inference.display import Display, ParameterRow, described, table_of
from evtport.inference.intervals import reciprocal
from evtport.inference.methods import Intervals, LikelihoodMethod
from evtport.inference.model import Model
from evtport.samples.interval import Interval, for_each
from evtport.samples.sample import Sample
from evtport.samples.survival import as_finite_points, as_points, as_probabilities, plain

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

    def confidence_interval(
        self, confidence_level: float = 0.95, *, method: LikelihoodMethod | None = None
    ) -> Interval:
        """An interval for the fit's index. Its `method` says how it was formed.

        Parameters
        ----------
        confidence_level : float
        method : {"profile", "normal"}, optional
            For a fit by likelihood: the profile likelihood, or the delta method as Coles (2001) and
            R's extRemes print it. By default each kind of fit takes the interval that suits it.

        Returns
        -------
        Interval
        """
        name = self._model.index_name
        interval = Intervals(self._model, confidence_level, method).parameter(name, index_of(self))
        return noting_open_ends(interval, name)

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

    def isf_interval(
        self,
        p: ArrayLike,
        confidence_level: float = 0.95,
        *,
        method: LikelihoodMethod | None = None,
    ) -> Interval:
        """An interval for ``isf(p)``.

        Parameters
        ----------
        p : float or array_like
        confidence_level : float
        method : {"profile", "normal"}, optional
            As in `Fit.confidence_interval`.

        Returns
        -------
        Interval
        """
        levels = as_probabilities(p)
        intervals = Intervals(self._model, confidence_level, method)
        self._warn_if_far(levels)

        def interval_at(p: float) -> Interval:
            return noting_open_ends(intervals.quantile(p), f"the value exceeded with p = {p:g}")

        return for_each(levels, interval_at)

    def sf_interval(
        self,
        x: ArrayLike,
        confidence_level: float = 0.95,
        *,
        method: LikelihoodMethod | None = None,
    ) -> Interval:
        """An interval for ``sf(x)``.

        Parameters
        ----------
        x : float or array_like
        confidence_level : float
        method : {"profile", "normal"}, optional
            As in `Fit.confidence_interval`.

        Returns
        -------
        Interval
        """
        points = as_finite_points(x)
        intervals = Intervals(self._model, confidence_level, method)
        self.sf(points)  # for its warning
        return for_each(points, intervals.probability)

    def return_period_interval(
        self,
        x: ArrayLike,
        confidence_level: float = 0.95,
        *,
        method: LikelihoodMethod | None = None,
    ) -> Interval:
        """An interval for ``return_period(x)``, from the ends of `sf_interval`.

        Parameters
        ----------
        x : float or array_like
        confidence_level : float
        method : {"profile", "normal"}, optional
            As in `Fit.confidence_interval`.

        Returns
        -------
        Interval
        """

        def interval_at(x: float) -> Interval:
            periods = reciprocal(self.sf_interval(x, confidence_level, method=method))
            return noting_open_ends(periods, f"the return period of {x:g}")

        return for_each(as_finite_points(x), interval_at)

    @property
    def endpoint(self) -> float:
        """The largest value that the law allows, or for minima the lowest. Finite only if γ < 0."""
        tail = self._model.law.tail
        return math.inf if tail is None else tail.endpoint

    def endpoint_interval(
        self, confidence_level: float = 0.95, *, method: LikelihoodMethod | None = None
    ) -> Interval:
        """An interval for `endpoint`. It ends at infinity if the data allow an unbounded tail.

        Parameters
        ----------
        confidence_level : float
        method : {"profile", "normal"}, optional
            As in `Fit.confidence_interval`.

        Returns
        -------
        Interval
        """
        return Intervals(self._model, confidence_level, method).endpoint(self.endpoint)

    def summary(
        self, confidence_level: float = 0.95, *, method: LikelihoodMethod | None = None
    ) -> pd.DataFrame:
        """The parameters with their intervals. ``print(fit)`` rounds them and adds the warnings.

        Parameters
        ----------
        confidence_level : float
        method : {"profile", "normal"}, optional
            As in `Fit.confidence_interval`.

        Returns
        -------
        pandas.DataFrame
            A row for each parameter, with its `estimate`, `low`, `high` and `standard_error`.
        """
        return table_of(self._rows(Intervals(self._model, confidence_level, method)))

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

    def _rows(self, intervals: Intervals) -> dict[str, ParameterRow]:
        rows = {}
        for name in self._model.parameters:
            estimate = getattr(self, name)
            error = self._model.standard_error(name)
            interval = intervals.parameter(name, estimate)
            rows[name] = ParameterRow(estimate, interval, math.nan if error is None else error)
        return rows

    def _display(self) -> Display:
        title = self._model.title
        data = described(self._model.observed)
        log_likelihood = self._model.log_likelihood
        if not math.isnan(log_likelihood):
            data += f"; log-likelihood {number(log_likelihood, 6)}"
        with collected_warnings() as warnings:
            rows = self._rows(Intervals(self._model, 0.95))
        return Display([title[0].upper() + title[1:], data], rows, [*self.warnings, *warnings])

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
    sample = fit._model.independent_sample
    if sample is None:
        raise InputError(f"this does not apply to a {type(fit).__name__}")
    return sample


def index_of(fit: Fit) -> float:
    """The fit's γ, θ or α."""
    return getattr(fit, fit._model.index_name)


def _reciprocal(x: ArrayLike) -> Floats:
    with np.errstate(divide="ignore", over="ignore"):
        return 1 / np.asarray(x, dtype=np.float64)
