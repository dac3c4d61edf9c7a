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
from evtport.inference.diagnostics import announce
from evtport.likelihood.covariates import as_covariates
from evtport.likelihood.families import REGULAR_ABOVE
from evtport.maxima.covariates import GevTrendFit, TrendData, fit_trend
from evtport.maxima.gev import GevFit, GevMethod, fit_plain
from evtport.maxima.minima import mirrored
from evtport.maxima.zeros import fit_with_zeros, pile_at_zero
from evtport.records.calendar import years_of
from evtport.records.trends import CLEAR_TREND
from evtport.samples.codes import code_warnings
from evtport.samples.limits import unflagged_pile
from evtport.samples.sample import Sample, as_complete_sample, descending


class Columns(Protocol):
    def __getitem__(self, name: str, /) -> Any: ...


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
        levels and periods are those of falling below a value. Minima that pile up at 0 get a
        `probability_of_zero`, and no level below 0.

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
    codes = announce(code_warnings(sample.values))
    if minima and (zeros := pile_at_zero(sample.values)):
        return _fit_dry_years(sample, zeros, method, covariates)
    sample = Sample(-sample.values) if minima else sample
    if covariates is not None:
        if method != "ml":
            raise InputError("covariates need the method ml")
        trend = fit_trend(TrendData(sample.values, as_covariates(covariates, maxima), sign))
        return replace(trend, warnings=codes + announce(_warnings(trend, "ml", sample, sign)))
    fit = fit_plain(sample, method)
    warnings = [
        *_warnings(fit, method, sample, sign),
        *gev_trend_warnings(sample, years_of(maxima), sign),
    ]
    return replace(mirrored(fit) if minima else fit, warnings=codes + announce(warnings))


def _fit_dry_years(minima: Sample, zeros: int, method: GevMethod, covariates: Any) -> GevFit:
    said, asked = f"{zeros} of the {minima.n} minima are 0", method
    if covariates is not None:
        raise InputError(f"{said}, and a probability of 0 cannot take covariates; leave them out")
    notice = f"{said}, so 0 has that probability, the others have the law, and no level is lower"
    try:
        fit = fit_with_zeros(minima, method)
    except (FitError, InputError) as error:
        if method != "ml" or isinstance(error, InputError):
            raise FitError(f"{said}, and the others have no fit: {error}") from None
        # Low flows that stop at 0 often end too abruptly for the likelihood.
        fit, method = fit_with_zeros(minima, "pwm"), "pwm"
        notice += "; their likelihood has no maximum, so they are fitted by weighted moments"
    warnings = _warnings(fit, method, Sample(-minima.values[minima.values > 0]), -1)
    # The other advice is to use the method that has just failed.
    kept = [x for x in warnings if method == asked or "use maximum likelihood" not in x]
    return replace(fit, warnings=announce([notice, *kept]))


def gev_trend_warnings(
    sample: Sample, years: Floats | None, sign: int, remedy: str = "make the year a covariate"
) -> Iterator[str]:
    if years is None:
        return
    with suppress(FitError, InputError):
        trend = fit_trend(TrendData(sample.values, pd.DataFrame({"year": years}), sign))
        if trend.pvalue < CLEAR_TREND:
            yield (
                f"there is a clear trend of {trend.coefficients['year']:.3g} a year (p-value "
                f"{trend.pvalue:.2g}), so no one law holds for the whole record; {remedy}, "
                "with --covariate year"
            )


def _warnings(
    fit: GevFit | GevTrendFit, method: GevMethod, sample: Sample, sign: int
) -> Iterator[str]:
    """`sample` is negated for minima."""
    if (pile := unflagged_pile(descending(sample))) and not any(
        code_warnings(sign * sample.values)
    ):
        end, side = ("maximum", "lower") if sign > 0 else ("minimum", "upper")
        yield (
            f"{pile.size} values equal the {end}, {sign * pile.value + 0:.10g}, so they look "
            f"capped at a limit. Read as exact, they make the tail too light; if they are {side} "
            "bounds, fit the values beyond a threshold, with those flagged as censored"
        )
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
