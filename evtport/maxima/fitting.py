"""Fit the extreme-value law as asked, with any warnings."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, Protocol, get_args, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import Floats, one_of
from evtport._errors import FitError, InputError
from evtport.inference.diagnostics import announce, cap_warnings
from evtport.likelihood.covariates import as_covariates
from evtport.likelihood.families import REGULAR_ABOVE
from evtport.maxima.covariates import GevTrendFit, TrendData, fit_trend
from evtport.maxima.gev import GevFit, GevMethod, fit_plain
from evtport.maxima.minima import mirrored
from evtport.records.calendar import years_of
from evtport.samples.sample import Sample, as_complete_sample, descending


class Columns(Protocol):
    def __getitem__(self, name: str, /) -> Any: ...


_CLEAR_TREND = 0.01


@overload
def fit_gev(
    maxima: Sample | ArrayLike,
    method: GevMethod = ...,
    *,
    covariates: None = ...,
    minima: bool = ...,
) -> GevFit: ...
@overload
def fit_gev(
    maxima: Sample | ArrayLike,
    method: GevMethod = ...,
    *,
    covariates: Columns,
    minima: bool = ...,
) -> GevTrendFit: ...
def fit_gev(
    maxima: Sample | ArrayLike,
    method: GevMethod = "ml",
    *,
    covariates: Columns | None = None,
    minima: bool = False,
) -> GevFit | GevTrendFit:
    """Fit the generalised extreme-value law to block maxima.

    Parameters
    ----------
    maxima : array_like
        One value a block; see `block_maxima`. A Series with dates or years as its index is tested
        for a trend.
    method : {"ml", "pwm"}
        Maximum likelihood over -1 < γ < 5, or probability-weighted moments, which need γ < 1.
    covariates : pandas.DataFrame or mapping of name to column, optional
        The location is linear in them. This needs "ml".
    minima : bool
        The values are block minima. The law is that of their negatives, mirrored, and return
        levels and periods are those of falling below a value.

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
    one_of("method", method, get_args(GevMethod))
    sample, sign = as_complete_sample(maxima, "the GEV fit"), -1 if minima else 1
    sample = Sample(-sample.values) if minima else sample
    if covariates is not None:
        if method != "ml":
            raise InputError("covariates need the method ml")
        trend = fit_trend(TrendData(sample.values, as_covariates(covariates, maxima), sign))
        return replace(trend, warnings=announce(_warnings(trend, "ml", sample)))
    fit = fit_plain(sample, method)
    warnings = [*_warnings(fit, method, sample), *trend_warnings(sample, years_of(maxima), sign)]
    return replace(mirrored(fit) if minima else fit, warnings=announce(warnings))


def trend_warnings(
    sample: Sample, years: Floats | None, sign: int, remedy: str = "make the year a covariate"
) -> Iterator[str]:
    if years is None:
        return
    with suppress(FitError, InputError):
        trend = fit_trend(TrendData(sample.values, pd.DataFrame({"year": years}), sign))
        if trend.pvalue < _CLEAR_TREND:
            yield (
                f"there is a clear trend of {trend.coefficients['year']:.3g} a year (p-value "
                f"{trend.pvalue:.2g}), so no one law holds for the whole record; {remedy}, "
                "with --covariate year"
            )


def _warnings(fit: GevFit | GevTrendFit, method: GevMethod, sample: Sample) -> Iterator[str]:
    yield from cap_warnings(descending(sample))
    if fit.n < 20:
        yield f"few maxima ({fit.n}): estimates and intervals are rough; take shorter blocks"
    if np.unique(sample.values).size < min(fit.n / 3, 10):
        yield "ties dominate the maxima, which no continuous law describes; use unrounded values"
    if method == "ml" and fit.gamma <= REGULAR_ABOVE:
        yield "gamma is at most -1/2, where the likelihood gives no standard error; use pwm"
    if method == "pwm" and fit.gamma >= 1 / 2:
        yield "gamma is at least 1/2, where weighted moments understate it; use maximum likelihood"
    if fit.log_likelihood == -math.inf:
        yield "some maxima lie outside the range of the fitted law; use maximum likelihood"
