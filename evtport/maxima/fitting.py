"""Fit the extreme-value law as asked, with any warnings."""

from __future__ import annotations

from typing import Any, Protocol, overload

from numpy.typing import ArrayLike

from evtport.likelihood.covariates.specification import Setting, Settings
from evtport.maxima.gev import GevFit, GevMethod, GevTrendFit
from evtport.maxima.plan import plan_of
from evtport.samples.sample import Sample


class Columns(Protocol):
    def __getitem__(self, name: str, /) -> Any: ...


@overload
def fit_gev(
    maxima: Sample | ArrayLike,
    method: GevMethod = ...,
    *,
    covariates: None = ...,
    minima: bool = ...,
    largest: int | None = ...,
    loc: float | None = ...,
    scale: float | None = ...,
    gamma: float | None = ...,
) -> GevFit: ...
@overload
def fit_gev(
    maxima: Sample | ArrayLike,
    method: GevMethod = ...,
    *,
    covariates: Columns | None = ...,
    minima: bool = ...,
    largest: int | None = ...,
    loc: Setting = ...,
    scale: Setting = ...,
    gamma: Setting = ...,
) -> GevTrendFit: ...
def fit_gev(
    maxima: Sample | ArrayLike,
    method: GevMethod = "ml",
    *,
    covariates: Columns | None = None,
    minima: bool = False,
    largest: int | None = None,
    loc: Setting = None,
    scale: Setting = None,
    gamma: Setting = None,
) -> GevFit | GevTrendFit:
    """Fit the generalised extreme-value law to block maxima.

    Parameters
    ----------
    maxima : Sample or array_like
        One value a block; see `block_maxima`. A Series with dates or years as its index is tested
        for a trend, and brings the term ``year``. The likelihoods take censored, entered and
        bounded maxima.
    method : {"ml", "gml", "pwm", "lmoments"}
        "ml" is maximum likelihood over -1 < γ < 5. "gml" adds Martins and Stedinger's prior, of
        mean 0.1 within ±1/2, and suits short records of rain or floods. "pwm" and "lmoments" both
        name the probability-weighted moments, which need γ < 1.
    covariates : pandas.DataFrame or mapping of name to column, optional
        The columns for the formulas. Without any formula, the location is linear in them all.
    minima : bool
        The values are block minima. The law is that of their negatives, mirrored, and return
        levels and periods are those of falling below a value. Minima that pile up at 0 get a
        `probability_of_zero`, and no level below 0.
    largest : int, optional
        Fit this many of the largest values of each block, by a likelihood. `maxima` is then a table
        with a row for each block, and NaN where a block has fewer. The law is that of the maximum.
    loc, scale, gamma : str or float, optional
        A formula such as ``"year + line"``, or a number that fixes the parameter; ``gamma=0`` is
        the Gumbel law. "pwm" takes a fixed `gamma` alone, and "gml" all but `gamma`. See
        `CovariateFit`.

    Returns
    -------
    GevFit, or GevTrendFit with covariates

    Raises
    ------
    FitError
        If the search finds no maximum inside that range.

    Examples
    --------
    >>> import evtport as evt
    >>> fit = evt.fit_gev(evt.datasets.load("port_pirie"))
    >>> round(fit.gamma, 3), round(fit.return_level(100), 2)
    (-0.05, 4.69)
    """
    settings = Settings(loc, scale, gamma)
    return plan_of(maxima, method, covariates, settings, minima=minima, largest=largest).fitted()
