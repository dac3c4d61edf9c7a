"""evir's `gev`, `gpd` and `riskmeasures`."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import Floats, one_of, whole_number
from evtport._errors import InputError, warn
from evtport.rcompat.arithmetic import mean, power, var
from evtport.rcompat.conversion import vector
from evtport.rcompat.searches.control import NELDER_MEAD
from evtport.rpackages import printing
from evtport.rpackages.arguments import above, data_vector, refuse_options, threshold_of
from evtport.rpackages.counterparts import Counterpart
from evtport.rpackages.evir.likelihoods import EvirExcessLoss, EvirMaximaLoss
from evtport.rpackages.results import PackageFit
from evtport.rpackages.searching import Loss, gumbel_moments, inverse, searched, standard_errors


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EvirFit(PackageFit):
    n: int
    data: Floats
    par_ests: pd.Series[float]
    par_ses: pd.Series[float]
    varcov: Floats
    converged: int | None
    nllh_final: float | None

    def _as_r_prints(self) -> str:
        """R prints the whole list. This leaves out the data, and what R has as NA."""
        shared = [each.name for each in fields(EvirFit)]
        own = [each.name for each in fields(self) if each.name not in shared]
        names = ["n", *own, "par_ests", "par_ses", "varcov", "converged", "nllh_final"]
        shown = {name.replace("_", "."): getattr(self, name) for name in names}
        return printing.listing({name: x for name, x in shown.items() if x is not None})[:-1]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EvirGev(EvirFit):
    """The result of `gev`. It is a `PackageFit`.

    Attributes
    ----------
    par_ests, par_ses : pandas.Series
        For ``xi``, ``sigma`` and ``mu``.
    varcov : ndarray
    nllh_final : float
    converged : int
        0 on success.
    data : ndarray
        The `n` maxima.
    n_all, block : int or None
    """

    n_all: int | None
    block: int | None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EvirGpd(EvirFit):
    """The result of `gpd`. It is a `PackageFit`.

    Attributes
    ----------
    par_ests, par_ses : pandas.Series
        For ``xi`` and ``beta``.
    varcov, nllh_final, converged
        As in `EvirGev`. The last two are None for "pwm".
    data : ndarray
        The `n_exceed` exceedances among the `n` values.
    threshold, p_less_thresh : float
    method : str
    """

    threshold: float
    p_less_thresh: float
    n_exceed: int
    method: str


def gev(data: ArrayLike, block: int | None = None, **options: Any) -> EvirGev:
    """evir's ``gev``: the extreme-value law by maximum likelihood.

    Parameters
    ----------
    data : array_like
    block : int, optional
        Fit the maxima of blocks of this length, which must divide that of `data`.
    **options
        R's options for its search are refused.

    Returns
    -------
    EvirGev
    """
    refuse_options("gev", options)
    values = data_vector("data", data)
    maxima = values
    if block is not None:
        block = whole_number("block", block, 1)
        if left_over := values.size % block:
            raise InputError(
                f"block={block} leaves {left_over} values over, and evir's digits for those are "
                "not matched; take the maxima yourself, and leave block out"
            )
        maxima = values.reshape(-1, block).max(axis=1)
    loc, scale = gumbel_moments(maxima)
    return EvirGev(
        **_by_likelihood(EvirMaximaLoss(maxima), {"xi": 0.1, "sigma": scale, "mu": loc}),
        _counterpart=Counterpart(kind="maxima", values=maxima),
        n=maxima.size,
        data=maxima,
        n_all=None if block is None else values.size,
        block=block,
    )


def gpd(
    data: ArrayLike,
    threshold: float | None = None,
    nextremes: int | None = None,
    method: str = "ml",
    **options: Any,
) -> EvirGpd:
    """evir's ``gpd``: the generalised Pareto law above a threshold.

    Parameters
    ----------
    data : array_like
    threshold : float, optional
    nextremes : int, optional
        Instead, take the highest threshold among the values that at least so many exceed.
    method : {"ml", "pwm"}
        evir's weighted moments have the plotting positions (i - 0.35) / n.
    **options
        R's ``information="expected"`` and its options for the search are refused.

    Returns
    -------
    EvirGpd

    Examples
    --------
    >>> import evtport as evt
    >>> from evtport.rpackages import evir
    >>> evir.gpd(evt.datasets.load("danish").values, 10).par_ests.round(3).tolist()
    [0.497, 6.975]
    """
    refuse_options("gpd", options, information="observed")
    one_of("method", method, ("ml", "pwm"))
    values = data_vector("data", data)
    if (threshold is None) == (nextremes is None):
        raise InputError("give threshold or nextremes, and just one of them")
    level = threshold_of(threshold) if nextremes is None else _threshold_for(values, nextremes)
    exceedances = above(values, level)
    excesses = exceedances - level
    if method == "pwm":
        estimates = _by_weighted_moments(excesses)
    else:
        centre = mean(excesses)
        with np.errstate(all="ignore"):
            ratio = float(np.divide(centre * centre, var(excesses)))
        start = {"xi": -0.5 * (ratio - 1), "beta": 0.5 * centre * (ratio + 1)}
        estimates = _by_likelihood(EvirExcessLoss(excesses), start)
    return EvirGpd(
        **estimates,
        _counterpart=Counterpart(
            kind="excesses", values=values, threshold=level, by_moments=method == "pwm"
        ),
        n=values.size,
        data=exceedances,
        threshold=level,
        p_less_thresh=1 - exceedances.size / values.size,
        n_exceed=exceedances.size,
        method=method,
    )


def riskmeasures(x: EvirGpd, p: ArrayLike) -> pd.DataFrame:
    """evir's ``riskmeasures``: quantiles and expected shortfalls under a fitted tail.

    Parameters
    ----------
    x : EvirGpd
    p : float or array_like
        The levels, such as 0.99.

    Returns
    -------
    pandas.DataFrame
        With R's columns ``p``, ``quantile`` and ``sfall``.
    """
    if not isinstance(x, EvirGpd):
        raise InputError("riskmeasures takes the result of evir.gpd")
    levels = vector("p", p)
    if not ((levels > 0) & (levels < 1)).all():
        raise InputError(f"p must lie between 0 and 1, not {p!r}")
    shape, scale = x.par_ests
    if shape >= 1 or (levels < x.p_less_thresh).any():
        warn(
            "r_behaviour",
            "evir's formulas hold just above the threshold and for xi below 1, and R gives these "
            "numbers all the same",
            "use refit() with evtport.risk",
        )
    ratios = (1 - levels) / (1 - x.p_less_thresh)
    quantiles = x.threshold + scale * (power(ratios, -shape) - 1) / shape
    shortfalls = quantiles / (1 - shape) + (scale - shape * x.threshold) / (1 - shape)
    return pd.DataFrame({"p": levels, "quantile": quantiles, "sfall": shortfalls})


def _threshold_for(values: Floats, count: int) -> float:
    lowest_extreme = np.sort(values)[-whole_number("nextremes", count, 1, values.size - 1)]
    if lowest_extreme == values.min():
        raise InputError(f"no value lies below the {count} largest; lower nextremes")
    return float(values[values < lowest_extreme].max())


def _by_likelihood(loss: Loss, start: dict[str, float]) -> dict[str, Any]:
    search = searched(loss, np.array(list(start.values())), NELDER_MEAD, None)
    found = search.found
    if found.convergence:
        warn("r_behaviour", "the search did not converge, as R warns too", "call refit()")
    covariance = inverse(found.hessian)
    return {
        "_search": search,
        "par_ests": pd.Series(found.par, list(start), copy=True),
        "par_ses": pd.Series(standard_errors(covariance), list(start)),
        "varcov": covariance,
        "converged": found.convergence,
        "nllh_final": found.value,
    }


def _by_weighted_moments(excesses: Floats) -> dict[str, Any]:
    """Hosking and Wallis (1987), with their asymptotic covariance, which needs ξ < 1/2."""
    n = excesses.size
    plain = mean(excesses)
    weighted = mean(np.sort(excesses) * (1 - (np.arange(1, n + 1) - 0.35) / n))
    shape = 2 - plain / (plain - 2 * weighted)
    scale = 2 * plain * weighted / (plain - 2 * weighted)
    of_shape = (1 - shape) * (1 - shape + 2 * shape**2) * (2 - shape) ** 2
    of_scale = (7 - 18 * shape + 11 * shape**2 - 2 * shape**3) * scale**2
    of_both = -scale * (2 - shape) * (2 - 6 * shape + 7 * shape**2 - 2 * shape**3)
    covariance = np.full((2, 2), np.nan)
    if shape < 0.5:
        covariance[:] = [[of_shape, of_both], [of_both, of_scale]]
        covariance /= n * (1 - 2 * shape) * (3 - 2 * shape)
    else:
        warn("irregular", "there is no standard error for xi above 1/2", 'use method="ml"')
    names = ["xi", "beta"]
    return {
        "_search": None,
        "par_ests": pd.Series([shape, scale], names),
        "par_ses": pd.Series(np.sqrt(covariance.diagonal()), names),
        "varcov": covariance,
        "converged": None,
        "nllh_final": None,
    }
