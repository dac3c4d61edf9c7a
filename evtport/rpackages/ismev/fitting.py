"""ismev's five fitters. Each searches by Nelder-Mead, from Gumbel's moments."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, real_number, whole_number
from evtport._errors import InputError
from evtport.rcompat.conversion import doubles
from evtport.rcompat.searches.control import NELDER_MEAD
from evtport.rpackages.arguments import above, data_vector, refuse_options, threshold_of
from evtport.rpackages.counterparts import Counterpart
from evtport.rpackages.ismev.likelihoods import (
    GevLoss,
    GpdLoss,
    GumbelLoss,
    LargestLoss,
    ProcessLoss,
)
from evtport.rpackages.ismev.models import Columns, IsmevModel, Link, Term
from evtport.rpackages.ismev.results import IsmevFit
from evtport.rpackages.searching import gumbel_moments, inverse, searched, standard_errors

_NEARLY_ZERO = 1e-8  # the shape at which pp.fit works out its start


def gev_fit(
    xdat: ArrayLike,
    ydat: Any = None,
    mul: Columns = None,
    sigl: Columns = None,
    shl: Columns = None,
    mulink: Link = None,
    siglink: Link = None,
    shlink: Link = None,
    muinit: ArrayLike | None = None,
    siginit: ArrayLike | None = None,
    shinit: ArrayLike | None = None,
    show: bool = True,
    method: str = NELDER_MEAD,
    maxit: int = 10000,
) -> IsmevFit:
    """ismev's ``gev.fit``: the extreme-value law of block maxima.

    Parameters
    ----------
    xdat : array_like
    ydat : array_like, optional
        A matrix of covariates, with a row for each value.
    mul, sigl, shl : int or list of int, optional
        The columns of `ydat` in the location, the scale and the shape, counted from 1.
    mulink, siglink, shlink : callable, optional
        From the linear predictor to the parameter, such as `rcompat.exp`; the identity by default.
    muinit, siginit, shinit : array_like, optional
        The start of each intercept and its slopes.
    show : bool
        Whether to print the result.
    method : {"Nelder-Mead"}
    maxit : int

    Returns
    -------
    IsmevFit

    Examples
    --------
    >>> import evtport as evt
    >>> from evtport.rpackages import ismev
    >>> ismev.gev_fit(evt.datasets.load("port_pirie").values, show=False).mle.round(3)
    array([ 3.875,  0.198, -0.05 ])
    """
    refuse_options("gev_fit", {"method": method}, method=NELDER_MEAD)
    model = IsmevModel(
        ydat,
        loc=Term(mul, mulink, muinit),
        scale=Term(sigl, siglink, siginit),
        shape=Term(shl, shlink, shinit),
    )
    values = data_vector("xdat", xdat)
    loss = GevLoss(model.predictors(values.size), values)
    counterpart = Counterpart(kind="maxima", values=values, **model.clean(values.size))
    fields = _fitted(model, loss, model.start(*gumbel_moments(values)), maxit)
    return _shown(IsmevFit(**fields, _counterpart=counterpart), show)


def gum_fit(
    xdat: ArrayLike,
    ydat: Any = None,
    mul: Columns = None,
    sigl: Columns = None,
    mulink: Link = None,
    siglink: Link = None,
    muinit: ArrayLike | None = None,
    siginit: ArrayLike | None = None,
    show: bool = True,
    method: str = NELDER_MEAD,
    maxit: int = 10000,
) -> IsmevFit:
    """ismev's ``gum.fit``: the Gumbel law of block maxima.

    Parameters
    ----------
    xdat : array_like
    ydat, mul, sigl, mulink, siglink, muinit, siginit
        As in `gev_fit`.
    show, method, maxit
        Likewise.

    Returns
    -------
    IsmevFit
    """
    refuse_options("gum_fit", {"method": method}, method=NELDER_MEAD)
    model = IsmevModel(
        ydat,
        loc=Term(mul, mulink, muinit),
        scale=Term(sigl, siglink, siginit),
        shape=None,
    )
    values = data_vector("xdat", xdat)
    loss = GumbelLoss(model.predictors(values.size), values)
    counterpart = Counterpart(kind="maxima", values=values, **model.clean(values.size))
    fields = _fitted(model, loss, model.start(*gumbel_moments(values)), maxit)
    fields["vals"] = fields["vals"][:, :2]
    return _shown(IsmevFit(**fields, _counterpart=counterpart), show)


def gpd_fit(
    xdat: ArrayLike,
    threshold: float,
    npy: float = 365,
    ydat: Any = None,
    sigl: Columns = None,
    shl: Columns = None,
    siglink: Link = None,
    shlink: Link = None,
    siginit: ArrayLike | None = None,
    shinit: ArrayLike | None = None,
    show: bool = True,
    method: str = NELDER_MEAD,
    maxit: int = 10000,
) -> IsmevFit:
    """ismev's ``gpd.fit``: the generalised Pareto law above a threshold.

    Parameters
    ----------
    xdat : array_like
    threshold : float
    npy : float
        The number of values in a year.
    ydat, sigl, shl, siglink, shlink, siginit, shinit
        As in `gev_fit`.
    show, method, maxit
        Likewise.

    Returns
    -------
    IsmevFit
    """
    refuse_options("gpd_fit", {"method": method}, method=NELDER_MEAD)
    model = IsmevModel(
        ydat,
        loc=None,
        scale=Term(sigl, siglink, siginit),
        shape=Term(shl, shlink, shinit),
    )
    values = data_vector("xdat", xdat)
    level = threshold_of(threshold)
    exceedances = above(values, level)
    loss = GpdLoss(model.predictors(values.size, values > level), exceedances - level)
    fields = _fitted(model, loss, model.start(*gumbel_moments(exceedances)), maxit)
    fields["vals"] = np.c_[fields["vals"][:, 1:], np.full(exceedances.size, level)]
    clean = model.clean(values.size)
    fit = IsmevFit(
        **fields,
        _counterpart=Counterpart(kind="excesses", values=values, threshold=level, **clean),
        threshold=level,
        nexc=exceedances.size,
        rate=exceedances.size / values.size,
        npy=real_number("npy", npy, 0),
        n=values.size,
    )
    return _shown(fit, show)


def pp_fit(
    xdat: ArrayLike,
    threshold: float,
    npy: float = 365,
    ydat: Any = None,
    mul: Columns = None,
    sigl: Columns = None,
    shl: Columns = None,
    mulink: Link = None,
    siglink: Link = None,
    shlink: Link = None,
    muinit: ArrayLike | None = None,
    siginit: ArrayLike | None = None,
    shinit: ArrayLike | None = None,
    show: bool = True,
    method: str = NELDER_MEAD,
    maxit: int = 10000,
) -> IsmevFit:
    """ismev's ``pp.fit``: the point process above a threshold.

    Parameters
    ----------
    xdat : array_like
    threshold : float
    npy : float
        The number of values in a year.
    ydat, mul, sigl, shl, mulink, siglink, shlink, muinit, siginit, shinit
        As in `gev_fit`.
    show, method, maxit
        Likewise.

    Returns
    -------
    IsmevFit
    """
    refuse_options("pp_fit", {"method": method}, method=NELDER_MEAD)
    model = IsmevModel(
        ydat,
        loc=Term(mul, mulink, muinit),
        scale=Term(sigl, siglink, siginit),
        shape=Term(shl, shlink, shinit),
    )
    values = data_vector("xdat", xdat)
    level = threshold_of(threshold)
    per_year = real_number("npy", npy, 0)
    exceedances = above(values, level)
    # The start goes by the share of exceedances, where their yearly number would be right.
    share = exceedances.size / values.size
    spread = gumbel_moments(exceedances)[1]
    scale = math.exp(math.log(spread) + _NEARLY_ZERO * math.log(share)) if spread > 0 else math.nan
    loc = level - (scale / _NEARLY_ZERO) * (share**-_NEARLY_ZERO - 1)
    loss = ProcessLoss(model.predictors(values.size), values, level, per_year)
    fields = _fitted(model, loss, model.start(loc, scale), maxit)
    fields["vals"] = np.c_[fields["vals"], np.full(values.size, level)]
    counterpart = Counterpart(
        kind="process",
        values=values,
        threshold=level,
        per_year=per_year,
        **model.clean(values.size),
    )
    fit = IsmevFit(
        **fields, _counterpart=counterpart, threshold=level, nexc=exceedances.size, npy=per_year
    )
    return _shown(fit, show)


def rlarg_fit(
    xdat: ArrayLike,
    r: int | None = None,
    ydat: Any = None,
    mul: Columns = None,
    sigl: Columns = None,
    shl: Columns = None,
    mulink: Link = None,
    siglink: Link = None,
    shlink: Link = None,
    muinit: ArrayLike | None = None,
    siginit: ArrayLike | None = None,
    shinit: ArrayLike | None = None,
    show: bool = True,
    method: str = NELDER_MEAD,
    maxit: int = 10000,
) -> IsmevFit:
    """ismev's ``rlarg.fit``: the r largest values of each block.

    Parameters
    ----------
    xdat : array_like
        A row for each block, which descends, and ends with NaN if it has too few values.
    r : int, optional
        How many columns to use; all by default.
    ydat, mul, sigl, shl, mulink, siglink, shlink, muinit, siginit, shinit
        As in `gev_fit`.
    show, method, maxit
        Likewise.

    Returns
    -------
    IsmevFit
    """
    refuse_options("rlarg_fit", {"method": method}, method=NELDER_MEAD)
    model = IsmevModel(
        ydat,
        loc=Term(mul, mulink, muinit),
        scale=Term(sigl, siglink, siginit),
        shape=Term(shl, shlink, shinit),
    )
    table = doubles("xdat", xdat)
    if table.ndim != 2:
        raise InputError("xdat must be a matrix, with a row for each block")
    count = whole_number("r", table.shape[1] if r is None else r, 1, table.shape[1])
    table = table[:, :count].copy()
    if (np.diff(table) > 0).any():
        raise InputError("each row of xdat must descend, as ismev assumes; sort the rows' values")
    maxima = data_vector("the first column of xdat", table[:, 0])
    loss = LargestLoss(model.predictors(maxima.size), table)
    counterpart = Counterpart(
        kind="maxima", values=table, largest=count, **model.clean(maxima.size)
    )
    fields = _fitted(model, loss, model.start(*gumbel_moments(maxima)), maxit)
    return _shown(IsmevFit(**fields, _counterpart=counterpart, r=count), show)


def _fitted(model: IsmevModel, loss: Any, start: Floats, maxit: int) -> dict[str, Any]:
    """The fields that all five fitters have."""
    search = searched(loss, start, NELDER_MEAD, {"maxit": maxit})
    found = search.found
    covariance = inverse(found.hessian)
    parameters = [each[0] for each in loss.predictors.at(found.par[None])]
    return {
        "_search": search,
        "trans": any(term.positions for term in model.terms),
        "model": [np.array(term.positions) if term.positions else None for term in model.terms],
        "link": model.links,
        "conv": found.convergence,
        "nllh": found.value,
        "mle": found.par.copy(),
        "cov": covariance,
        "se": standard_errors(covariance),
        "vals": np.transpose([np.broadcast_to(each, len(loss.values)) for each in parameters]),
    }


def _shown(fit: IsmevFit, show: bool) -> IsmevFit:
    if show:
        print(fit)
    return fit
