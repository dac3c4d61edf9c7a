"""evd's `fgev` and `fpot`."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import Floats, probability, real_number, whole_number
from evtport._errors import FitError, InputError, warn
from evtport.likelihood.covariates.specification import Settings
from evtport.rcompat.arithmetic import mean
from evtport.rcompat.conversion import doubles, single_number
from evtport.rcompat.searches.control import BFGS
from evtport.rpackages.arguments import above, data_vector, refuse_options, threshold_of
from evtport.rpackages.counterparts import Counterpart, formula_of
from evtport.rpackages.evd.likelihoods import IMPOSSIBLE, EvdExcessLoss, EvdMaximaLoss, FreeAndFixed
from evtport.rpackages.evd.results import EvdGev, EvdPot
from evtport.rpackages.printing import call_of
from evtport.rpackages.searching import Loss, Predictor, gumbel_moments, searched

_EULER = 0.58  # as evd rounds it
_DEPENDENT = math.sqrt(sys.float_info.epsilon)  # of a column's length, what the others leave of it
_CONVERGENCE = {0: "successful", 1: "iteration limit reached", 10: "degenerate simplex"}


class SearchOptions(NamedTuple):
    std_err: bool
    corr: bool
    method: str
    warn_inf: bool
    control: Mapping[str, Any] | None

    @property
    def changed(self) -> dict[str, Any]:
        """Those that differ from R's defaults, under R's names."""
        defaults = SearchOptions(True, False, BFGS, True, None)
        triples = zip(self._fields, self, defaults, strict=True)
        return {name.replace("_", "."): value for name, value, usual in triples if value != usual}


def fgev(
    x: ArrayLike,
    start: Mapping[str, float] | None = None,
    *,
    nsloc: Any = None,
    prob: float | None = None,
    std_err: bool = True,
    corr: bool = False,
    method: str = BFGS,
    warn_inf: bool = True,
    control: Mapping[str, Any] | None = None,
    **fixed: Any,
) -> EvdGev:
    """evd's ``fgev``: the extreme-value law by maximum likelihood.

    Parameters
    ----------
    x : array_like
        Missing values are left out.
    start : mapping, optional
        A start for each parameter that is not fixed. Their order is that of the results.
    nsloc : pandas.DataFrame or array_like, optional
        Covariates of the location. The slope of a column ``t`` is called ``loct``, and that of a
        plain vector ``loctrend``.
    prob : float, optional
        Estimate the ``quantile`` that is exceeded with this probability, in place of ``loc``. It
        must lie between 0 and 1, and does not go with `nsloc`.
    std_err, corr : bool
        Whether to give the standard errors, and the correlations.
    method : {"BFGS", "Nelder-Mead"}
    warn_inf : bool
        Whether to warn if the start lies outside the support.
    control : mapping, optional
        As in `rcompat.optim`.
    **fixed : float
        Parameters that are held, such as ``shape=0``.

    Returns
    -------
    EvdGev

    Examples
    --------
    >>> import evtport as evt
    >>> from evtport.rpackages import evd
    >>> evd.fgev(evt.datasets.load("port_pirie").values).estimate.round(6).tolist()
    [3.874751, 0.198049, -0.050117]
    """
    data = data_vector("x", x, allows_missing=True)
    is_known = ~np.isnan(data)
    values = data[is_known]
    frame = None if nsloc is None else _covariates(nsloc, data.size)
    columns = np.empty((0, data.size)) if frame is None else doubles("nsloc", frame).T
    if not np.isfinite(columns[:, is_known]).all():
        raise InputError("nsloc has missing or infinite values")
    loc, scale = gumbel_moments(values, _EULER)
    starts = {"loc": loc}
    if prob is not None:
        if frame is not None:
            raise InputError("fgev cannot give R's digits with both prob and nsloc; leave one out")
        prob = probability("prob", prob)
        starts = {"quantile": loc - scale * math.log(-math.log(1 - prob))}
    if frame is not None:
        starts |= {f"loc{name}": 0.0 for name in frame}
    layout, point = _layout("fgev", starts | {"scale": scale, "shape": 0.0}, start, fixed)
    loss = EvdMaximaLoss(layout, values, Predictor(columns[:, is_known]), prob)
    options = SearchOptions(std_err, corr, method, warn_inf, control)
    shared = _fitted(loss, layout, point, options)
    whole = layout.complete(shared["_search"].found.par[None])
    with np.errstate(all="ignore"):
        intercept = whole[0, 0] if prob is None else loss.locations(whole).item()
    arguments = {"x": data, "start": start, **layout.fixed, "nsloc": frame, "prob": prob}
    return EvdGev(
        **shared,
        _counterpart=_counterpart_of_maxima(data, frame, layout.fixed),
        call=call_of("fgev", arguments | options.changed),
        data=data,
        tdata=data - whole[0, 1:-2] @ columns,
        nsloc=frame,
        n=values.size,
        prob=prob,
        loc=float(intercept),
    )


def fpot(
    x: ArrayLike,
    threshold: float,
    model: str = "gpd",
    start: Mapping[str, float] | None = None,
    npp: float | None = None,
    cmax: bool = False,
    r: int = 1,
    *,
    std_err: bool = True,
    corr: bool = False,
    method: str = BFGS,
    warn_inf: bool = True,
    control: Mapping[str, Any] | None = None,
    **fixed: Any,
) -> EvdPot:
    """evd's ``fpot``: the generalised Pareto law above a threshold, by maximum likelihood.

    Parameters
    ----------
    x : array_like
        A missing value counts as one below the threshold.
    threshold : float
    model : {"gpd"}
        R's "pp" is refused, as are its ``mper``, ``ulow`` and ``rlow``.
    start : mapping, optional
        As in `fgev`.
    npp : float, optional
        The number of values in a period, which `refit` takes for a year; all of them by default.
    cmax : bool
        Whether to fit the largest value of each cluster alone.
    r : int
        A cluster ends after so many values at or below the threshold.
    std_err, corr : bool
        Whether to give the standard errors, and the correlations.
    method : {"BFGS", "Nelder-Mead"}
    warn_inf : bool
        Whether to warn if the start lies outside the support.
    control : mapping, optional
        As in `rcompat.optim`.
    **fixed : float
        Parameters that are held, such as ``shape=0``.

    Returns
    -------
    EvdPot
    """
    others = {name: fixed.pop(name) for name in ("mper", "ulow", "rlow") if name in fixed}
    refuse_options("fpot", {"model": model} | others, model="gpd", mper=None, ulow=-np.inf, rlow=1)
    data = data_vector("x", x, allows_missing=True)
    level = threshold_of(threshold)
    run = whole_number("r", r, 1)
    exceedances = above(data, level)
    count = exceedances.size
    extremal_index = None
    if cmax:
        waits = np.diff(np.flatnonzero(data > level))
        exceedances = np.maximum.reduceat(exceedances, np.flatnonzero(np.r_[True, waits > run]))
        cluster_size = count / exceedances.size
        extremal_index = 1 / cluster_size
        # R's count is this product cut to a whole number, which is one short in 1 fit of 20.
        count = int(exceedances.size * cluster_size)
    layout, point = _layout(
        "fpot", {"scale": mean(exceedances) - level, "shape": 0.0}, start, fixed
    )
    options = SearchOptions(std_err, corr, method, warn_inf, control)
    shared = _fitted(EvdExcessLoss(layout, exceedances - level), layout, point, options)
    per_period = data.size if npp is None else real_number("npp", npp, 0)
    counterpart = Counterpart(
        kind="clusters" if cmax else "excesses",
        values=np.where(np.isnan(data), level, data),
        settings=Settings(scale=layout.fixed.get("scale"), gamma=layout.fixed.get("shape")),
        threshold=level,
        per_year=per_period,
        run=run,
    )
    if cmax and layout.fixed:
        counterpart = replace(counterpart, kind="excesses", values=exceedances)
    arguments = {"x": data, "threshold": level, "start": start, "npp": npp, "cmax": cmax or None}
    arguments |= {"r": run if run > 1 else None, **layout.fixed, **options.changed}
    return EvdPot(
        **shared,
        _counterpart=counterpart,
        call=call_of("fpot", arguments),
        data=data,
        threshold=level,
        cmax=bool(cmax),
        r=run,
        npp=per_period,
        nhigh=exceedances.size,
        nat=count,
        pat=count / data.size,
        extind=extremal_index,
        exceedances=exceedances,
        scale=float(layout.complete(shared["_search"].found.par[None])[0, 0]),
    )


def _covariates(nsloc: Any, size: int) -> pd.DataFrame:
    if isinstance(nsloc, pd.DataFrame | Mapping):
        frame = pd.DataFrame(nsloc).reset_index(drop=True)
    elif np.ndim(nsloc) == 1:
        frame = pd.DataFrame({"trend": doubles("nsloc", nsloc)})
    else:
        frame = pd.DataFrame(doubles("nsloc", nsloc)).rename(columns=lambda at: f"V{at + 1}")
    if len(frame) != size or not frame.columns.is_unique:
        raise InputError(f"nsloc must have {size} rows, as x has, and columns with distinct names")
    return frame.rename(columns=str)


def _layout(
    function: str,
    starts: dict[str, float],
    start: Mapping[str, float] | None,
    fixed: Mapping[str, Any],
) -> tuple[FreeAndFixed, Floats]:
    """Which parameters are searched for, and from where. `starts` has R's own start for each."""
    refuse_options(function, {name: x for name, x in fixed.items() if name not in starts})
    held = {name: single_number(name, value) for name, value in fixed.items()}
    free = {name: value for name, value in starts.items() if name not in held}
    if not free:
        raise InputError("every parameter is fixed, so there is nothing to fit")
    if start is not None:
        if not isinstance(start, Mapping | pd.Series) or set(dict(start)) != set(free):
            raise InputError(f"start must give each of {', '.join(free)} by name, and no other")
        free = {name: single_number(name, value) for name, value in dict(start).items()}
    return FreeAndFixed(list(starts), list(free), held), np.array(list(free.values()))


def _fitted(
    loss: Loss, layout: FreeAndFixed, start: Floats, options: SearchOptions
) -> dict[str, Any]:
    """The fields that both fitters have."""
    search = searched(loss, start, options.method, options.control)
    found = search.found
    if options.warn_inf and found.value == IMPOSSIBLE:
        warn(
            "r_behaviour",
            "the likelihood is 0 at the start, and the search has not left it",
            "give another start",
        )
    if found.convergence:
        warn("r_behaviour", "the search did not converge, as R warns too", "call refit()")
    names = _index_of(tuple(layout.free))
    covariance = errors = correlations = None
    if options.std_err:
        assert found.hessian is not None
        covariance = _covariance(found.hessian)
        spread = np.sqrt(covariance.diagonal())
        errors = pd.Series(spread, names)
        if options.corr:
            correlations = pd.DataFrame(covariance / np.outer(spread, spread), names, names)
    return {
        "_search": search,
        "estimate": pd.Series(found.par, names, copy=True),
        "std_err": errors,
        "fixed": dict(layout.fixed),
        "deviance": 2 * found.value,
        "corr": correlations,
        "var_cov": covariance,
        "convergence": _CONVERGENCE[found.convergence],
        "counts": {"function": found.counts, "gradient": found.gradient_counts},
    }


@lru_cache
def _index_of(names: tuple[str, ...]) -> pd.Index:
    """Making one anew would take a tenth of a small fit's time."""
    return pd.Index(names)


def _covariance(hessian: Floats) -> Floats:
    """evd asks that no column lie near those before it, and that all variances be positive."""
    lengths = np.sqrt((hessian * hessian).sum(axis=0))
    if (np.abs(np.diagonal(np.linalg.qr(hessian, "r"))) > _DEPENDENT * lengths).all():
        covariance = np.linalg.inv(hessian)
        if (covariance.diagonal() > 0).all():
            return covariance
    raise FitError(
        "the observed information matrix is singular, so R stops with an error too; "
        "pass std_err=False, and then call refit()"
    )


def _counterpart_of_maxima(
    data: Floats, frame: pd.DataFrame | None, fixed: Mapping[str, float]
) -> Counterpart:
    is_known = ~np.isnan(data)
    names = [] if frame is None else [name for name in frame if f"loc{name}" not in fixed]
    is_odd = "quantile" in fixed or ("loc" in fixed and bool(names))
    is_odd |= any(fixed[name] for name in fixed.keys() - {"loc", "quantile", "scale", "shape"})
    loc = formula_of(names) or fixed.get("loc")
    return Counterpart(
        kind="maxima",
        values=data[is_known],
        settings=Settings(loc, fixed.get("scale"), fixed.get("shape")),
        covariates=None if frame is None else frame[is_known],
        obstacle="it fixes a quantile, a slope or an intercept" if is_odd else "",
    )
