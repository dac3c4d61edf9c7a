"""The result of `fevd`, and the covariance of its estimates."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from evtport._checks import Floats
from evtport._errors import FitError, InputError
from evtport.rcompat.searches.control import BFGS, control_of
from evtport.rcompat.searches.objective import Objective
from evtport.rpackages import printing
from evtport.rpackages.extremes.likelihoods import FevdLoss
from evtport.rpackages.results import PackageFit
from evtport.rpackages.searching import Predictors, inverse


@dataclass(frozen=True, eq=False)
class FevdResults:
    """What ``optim`` gave `fevd`.

    Attributes
    ----------
    par : pandas.Series
    value : float
        The negative log-likelihood.
    counts : dict
    convergence : int
    hessian : ndarray
    """

    par: pd.Series[float]
    value: float
    counts: dict[str, int | None]
    convergence: int
    hessian: Floats | None = field(repr=False)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fevd(PackageFit):
    """The result of `fevd`. It is a `PackageFit`.

    Attributes
    ----------
    results : FevdResults, or pandas.Series for L-moments
    initial_results : dict
        The starts between which the search chose, each with its ``pars`` and ``likelihood``.
    type, method : str
    x : ndarray
    n : int
    threshold, rate, npy : float or None
        The last two are the share of values above the threshold, and the values in a year.
    """

    call: str
    x: Floats
    n: int
    type: str
    method: str
    results: Any
    initial_results: dict[str, Any]
    threshold: float | None
    rate: float | None
    npy: float | None
    _predictors: Predictors  # for every value of x

    @property
    def _is_stationary(self) -> bool:
        return not any(len(each.columns) for each in self._predictors if each is not None)

    @property
    def _estimates(self) -> pd.Series[float]:
        """extRemes turns the logarithm of a constant scale back into the scale."""
        if self.method == "Lmoments":
            return self.results
        estimates = self.results.par.rename({"log.scale": "scale"})
        if "log.scale" in self.results.par:
            estimates["scale"] = math.exp(estimates["scale"])
        return estimates

    @cached_property
    def _covariance(self) -> pd.DataFrame | None:
        """From differences of the gradient, or failing that of the loss; None if both fail.

        For "GP", R always takes the second.
        """
        assert self._search is not None and isinstance(self._search.loss, FevdLoss)
        loss = self._search.loss
        if "log.scale" in self.results.par:
            at_times = loss.at_times and _without_link(loss.at_times)
            loss = replace(loss, at_values=_without_link(loss.at_values), at_times=at_times)
        estimates = self._estimates
        settings = control_of(BFGS, None, estimates.size)
        for gradient in [None] if self.type == "GP" else [loss.gradient, None]:
            with suppress(FitError, InputError), np.errstate(all="ignore"):
                hessian = Objective(loss, gradient, settings).hessian(estimates.to_numpy(copy=True))
                covariance = inverse(hessian)
                if (covariance.diagonal() > 0).all():
                    return pd.DataFrame(covariance, estimates.index, estimates.index)
        return None

    def _as_r_prints(self) -> str:
        if self.method == "Lmoments":
            said = f'[1] "{self.type}  Fitted to  x  using L-moments estimation."'
            return "\n".join([self.call, said, printing.named_vector(self.results)])
        value = self.results.value
        lines = ["", self.call, "", '[1] "Estimation Method used: MLE"', "", ""]
        lines += [f" Negative Log-Likelihood Value:  {printing.single(value)} ", "", ""]
        lines += [" Estimated parameters:", printing.named_vector(self._estimates)]
        if (covariance := self._covariance) is not None:
            errors = pd.Series(np.sqrt(np.diag(covariance)), covariance.index)
            lines += ["", " Standard Error Estimates:", printing.named_vector(errors)]
            lines += ["", " Estimated parameter covariance matrix.", printing.matrix(covariance)]
        size = self.results.par.size
        count = self.n if self.threshold is None else np.count_nonzero(self.x > self.threshold)
        lines += ["", f" AIC = {printing.single(2 * value + 2 * size)} "]
        lines += ["", f" BIC = {printing.single(2 * value + size * math.log(count))} "]
        return "\n".join(lines)


def _without_link(predictors: Predictors) -> Predictors:
    return predictors._replace(scale=predictors.scale._replace(link=None))


def parcov_fevd(x: Fevd) -> pd.DataFrame:
    """extRemes's ``parcov.fevd``: the covariance of the estimates.

    Parameters
    ----------
    x : Fevd
        By maximum likelihood.

    Returns
    -------
    pandas.DataFrame
    """
    if not isinstance(x, Fevd) or x.method != "MLE":
        raise InputError("the covariance needs the result of fevd by maximum likelihood")
    if x._covariance is None:
        raise FitError(
            "R's search has not ended at a maximum, so it has no covariance; call refit()"
        )
    return x._covariance.copy()
