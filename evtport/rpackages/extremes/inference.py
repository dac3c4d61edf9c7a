"""extRemes's return levels, normal intervals and likelihood ratio test."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from evtport._checks import Floats, one_of, probability, real_number, whole_number
from evtport._errors import InputError
from evtport.rcompat.conversion import vector
from evtport.rcompat.formatting import formatted
from evtport.rcompat.laws.normal import qnorm
from evtport.rpackages.arguments import refuse_options
from evtport.rpackages.extremes.results import Fevd, parcov_fevd
from evtport.rpackages.laws import level_of


def return_level(
    x: Fevd, return_period: ArrayLike = (2, 20, 100), *, do_ci: bool = False, **options: Any
) -> Any:
    """extRemes's ``return.level``.

    For "GP" a level is exceeded once in the period, on average. For "PP" it is that of the yearly
    maximum, which is a little lower.

    Parameters
    ----------
    x : Fevd
    return_period : float or array_like
    do_ci : bool
        Whether to give what `ci` gives.
    **options
        For `ci`. R's ``qcov`` is refused.

    Returns
    -------
    pandas.Series
        With covariates, a data frame with a row for each value of the data.
    """
    if do_ci:
        return ci(x, return_period=return_period, **options)
    refuse_options("return_level", options)
    periods = _periods(x, return_period)
    names = [f"{period:.15g}-year level" for period in periods]
    if x._is_stationary:
        return pd.Series(_levels(x, periods, *_parameters(x)), names)
    parameters = (each.T for each in x._predictors.at(x.results.par.to_numpy()[None]))
    return pd.DataFrame(_levels(x, periods, *parameters), columns=names)


def ci(
    x: Fevd,
    alpha: float = 0.05,
    type: str = "return.level",
    return_period: ArrayLike = 100,
    which_par: ArrayLike | None = None,
    **options: Any,
) -> Any:
    """extRemes's ``ci``, by its default normal approximation.

    Parameters
    ----------
    x : Fevd
        By maximum likelihood.
    alpha : float
    type : {"return.level", "parameter"}
    return_period : float or array_like
    which_par : int or list of int, optional
        The parameters' positions, counted from 1.
    **options
        R's other methods are refused. For a profile interval, call ``refit()``.

    Returns
    -------
    pandas.DataFrame
        The lower end, the estimate and the upper end. As in R, a single row comes as a Series.
    """
    refuse_options("ci", options, method="normal", tscale=False, verbose=False)
    one_of("type", type.replace("_", "."), ("return.level", "parameter"))
    covariance = parcov_fevd(x)
    if type == "parameter":
        estimates = x._estimates
        variances = np.diag(covariance)
        if which_par is not None:
            size = estimates.size
            rows = [whole_number("which_par", at, 1, size) - 1 for at in vector("which", which_par)]
            estimates = estimates.iloc[rows]
            variances = variances[rows]
    elif x._is_stationary:
        periods = _periods(x, return_period)
        names = [f"{period:.15g}-year return level" for period in periods]
        estimates = pd.Series(_levels(x, periods, *_parameters(x)), names)
        variances = _variances(x, periods, covariance)
    else:
        raise InputError(
            "a level with covariates needs R's qcov, which is not offered; use refit().at(...) "
            'with method="normal"'
        )
    reach = qnorm(1 - probability("alpha", alpha) / 2) * np.sqrt(variances)
    level = f"{100 * (1 - alpha):.15g}%"
    ends = {f"{level} lower CI": -reach, "Estimate": 0, f"{level} upper CI": reach}
    table = pd.DataFrame({name: estimates + shift for name, shift in ends.items()})
    return table if len(table) > 1 else table.iloc[0].rename({"Estimate": table.index[0]})


def _periods(fit: Fevd, given: ArrayLike) -> Floats:
    if not isinstance(fit, Fevd):
        raise InputError("this takes the result of fevd")
    periods = vector("return_period", given)
    if not (periods.size and (np.isfinite(periods) & (periods > 1)).all()):
        raise InputError(f"return_period must be above 1, as in R; not {given!r}")
    return periods


def _parameters(fit: Fevd) -> tuple[float, float, float]:
    estimates = fit._estimates
    return estimates.get("location", 0), estimates["scale"], estimates.get("shape", 0)


def _measures(fit: Fevd, periods: Floats) -> Floats:
    """The `tail_measure` of each period's level."""
    if fit.type == "GP":
        assert fit.npy and fit.rate
        return 1 / (periods * fit.npy * fit.rate)
    return -np.log(1 - 1 / periods)


def _levels(fit: Fevd, periods: Floats, loc: Any, scale: Any, shape: Any) -> Floats:
    origin: Any = fit.threshold if fit.type == "GP" else loc
    return origin + level_of(_measures(fit, periods), scale, shape)


def _variances(fit: Fevd, periods: Floats, covariance: pd.DataFrame) -> Floats:
    """The delta method for x = μ + σ (y^-ξ - 1) / ξ; Coles (2001), (3.11) and (4.15)."""
    _, scale, shape = _parameters(fit)
    measures = _measures(fit, periods)
    rise = level_of(measures, 1, shape)
    slopes = {"location": np.ones(periods.size), "scale": rise}
    if shape:
        slopes["shape"] = -scale / shape * (rise + measures**-shape * np.log(measures))
    gradient = np.array([slopes[name] for name in covariance])
    variances = ((covariance.to_numpy() @ gradient) * gradient).sum(axis=0)
    if fit.type != "GP":
        return variances
    # The slope in the rate is σ y^-ξ / rate. extRemes has that exponent with the other sign.
    assert fit.rate
    return variances + (scale * measures**shape / fit.rate) ** 2 * fit.rate * (1 - fit.rate) / fit.n


@dataclass(frozen=True, eq=False, repr=False)
class LrTest:
    """The result of `lr_test`.

    Attributes
    ----------
    statistic, p_value : float
    parameter : pandas.Series
        The critical value, alpha and the degrees of freedom.
    """

    statistic: float
    parameter: pd.Series[float]
    p_value: float

    def __repr__(self) -> str:
        texts = formatted(self.parameter, 5)
        parts = [f"Likelihood-ratio = {formatted(self.statistic, 5)[0]}"]
        parts += [
            f"{x} = {text.strip()}" for x, text in zip(self.parameter.index, texts, strict=True)
        ]
        if self.p_value < np.finfo(float).eps:
            parts.append("p-value < 2.2e-16")
        else:
            parts.append(f"p-value = {formatted(self.p_value, 4)[0]}")
        lines = ["", "\tLikelihood-ratio Test", "", "data:  xx"]
        lines += textwrap.wrap(", ".join(parts), 71, break_on_hyphens=False)
        return "\n".join([*lines, "alternative hypothesis: greater", ""])


def lr_test(x: Fevd | float, y: Fevd | float, alpha: float = 0.05, df: int = 1) -> LrTest:
    """extRemes's ``lr.test``. Like R, it does not check that one model lies within the other.

    Parameters
    ----------
    x, y : Fevd or float
        Two fits in any order; or the negative log-likelihoods of the smaller and the larger model.
    alpha : float
    df : int
        The degrees of freedom, unless both are fits.

    Returns
    -------
    LrTest
    """
    losses = [_loss_of(name, each) for name, each in (("x", x), ("y", y))]
    if isinstance(x, Fevd) and isinstance(y, Fevd):
        df = y.results.par.size - x.results.par.size
        if df < 0:
            losses.reverse()
        if not df:
            raise InputError("the fits have equally many parameters, so neither holds the other")
    freedom = whole_number("df", abs(df), 1)
    statistic = -2 * (losses[1] - losses[0])
    parameter = {
        "chi-square critical value": special.chdtri(freedom, probability("alpha", alpha)),
        "alpha": alpha,
        "Degrees of Freedom": freedom,
    }
    return LrTest(
        statistic, pd.Series(parameter), float(special.chdtrc(freedom, max(statistic, 0)))
    )


def _loss_of(name: str, given: Fevd | float) -> float:
    if not isinstance(given, Fevd):
        return real_number(name, given)
    if given.method != "MLE":
        raise InputError("lr_test needs fits by maximum likelihood")
    return given.results.value
