"""Fit the extreme-value law as asked, with any warnings."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple, Protocol, get_args, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evtport._checks import Floats, one_of
from evtport._errors import FitError, InputError, Notice, announce
from evtport.inference.covariates.fit import result_of, spread_warnings
from evtport.likelihood.covariates.columns import beside, columns_of, complete
from evtport.likelihood.covariates.formulas import Terms
from evtport.likelihood.optimum import Observations, Optimum
from evtport.likelihood.parameters import GAMMA, LOC, LOG_SCALE, REGULAR_ABOVE
from evtport.likelihood.regression import Setting, Specification, has_formula
from evtport.maxima.covariates import GevTrendFit, gev_regression, negated
from evtport.maxima.gev import GevFit, GevMethod, fit_plain
from evtport.maxima.minima import mirrored
from evtport.maxima.zeros import fit_with_zeros, pile_at_zero
from evtport.records.calendar import years_of
from evtport.records.history import history_warnings
from evtport.records.terms import times_of, with_time_terms
from evtport.records.trends import CLEAR_TREND
from evtport.samples.arrays import as_numbers
from evtport.samples.codes import code_warnings
from evtport.samples.limits import unflagged_pile
from evtport.samples.sample import Sample, as_complete_sample, as_sample, descending


class Solved(NamedTuple):
    """What a search of many series has found for one."""

    optimum: Optimum
    trend_pvalue: float


class Columns(Protocol):
    def __getitem__(self, name: str, /) -> Any: ...


@overload
def fit_gev(
    maxima: Sample | ArrayLike,
    method: GevMethod = ...,
    *,
    covariates: None = ...,
    minima: bool = ...,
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
    loc: Setting = None,
    scale: Setting = None,
    gamma: Setting = None,
) -> GevFit | GevTrendFit:
    """Fit the generalised extreme-value law to block maxima.

    Parameters
    ----------
    maxima : Sample or array_like
        One value a block; see `block_maxima`. A Series with dates or years as its index is tested
        for a trend, and brings the term ``year``. "ml" takes censored, entered and bounded maxima.
    method : {"ml", "pwm"}
        Maximum likelihood over -1 < γ < 5, or probability-weighted moments, which need γ < 1.
    covariates : pandas.DataFrame or mapping of name to column, optional
        The columns for the formulas. Without any formula, the location is linear in them all.
    minima : bool
        The values are block minima. The law is that of their negatives, mirrored, and return
        levels and periods are those of falling below a value. Minima that pile up at 0 get a
        `probability_of_zero`, and no level below 0.
    loc, scale, gamma : str or float, optional
        A formula such as ``"year + line"``, or a number that fixes the parameter; ``gamma=0`` is
        the Gumbel law. These need "ml". See `CovariateFit`.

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
    return gev_of(maxima, method, covariates, minima, {LOC: loc, LOG_SCALE: scale, GAMMA: gamma})


def gev_of(
    maxima: Any,
    method: GevMethod,
    covariates: Any,
    minima: bool,
    settings: dict[int, Setting],
    solved: Solved | None = None,
) -> GevFit | GevTrendFit:
    one_of("method", method, get_args(GevMethod))
    sample = as_sample(maxima)
    is_set = covariates is not None or any(x is not None for x in settings.values())
    if method != "ml":
        as_complete_sample(sample, "the fit by weighted moments")
        if is_set:
            raise InputError("covariates need the method ml, as do fixed parameters")
    exact = _exact(sample)
    codes = announce(code_warnings(exact))
    sign = -1 if minima else 1
    if minima and (zeros := pile_at_zero(exact)):
        return _fit_dry_years(as_complete_sample(sample, "a chance of 0"), zeros, method, is_set)
    is_plain = exact.size == sample.n and sample.entry is None and not is_set
    if not is_plain:
        specification, frame = _specification(maxima, covariates, settings)
    sample = negated(sample) if minima else sample
    years = years_of(maxima)
    fit: GevFit | GevTrendFit
    if is_plain:
        fit = fit_plain(sample, method, solved.optimum if solved else None)
        fit = mirrored(fit) if minima else fit
    elif not specification.terms:
        fit = gev_regression(sample, specification, frame, minima).fit_at(frame[:1])
    else:
        model = gev_regression(sample, specification, frame, minima)
        fit = result_of(model, GevTrendFit, plain_names=not has_formula(settings))
        typical = model.regression.optimum.parameters.gamma
        warnings = [
            *_warnings(fit, "ml", sample, sign, typical),
            *spread_warnings(model.regression),
        ]
        return replace(
            fit, warnings=codes + announce([*warnings, *history_warnings(sample, years)])
        )
    of_time = [*history_warnings(sample, years)]
    if not (of_time or (solved and solved.trend_pvalue >= CLEAR_TREND)):
        of_time += gev_trend_warnings(sample, years, sign)
    warnings = [*_warnings(fit, method, sample, sign, fit.gamma), *of_time]
    return replace(fit, warnings=codes + announce(warnings))


def _exact(sample: Sample) -> Floats:
    if not (sample.n_censored or sample.n_bounded):
        return sample.values
    return sample.values[Observations.of(sample).is_exact]


def _specification(
    maxima: Any, covariates: Any, settings: dict[int, Setting]
) -> tuple[Specification, pd.DataFrame]:
    columns = columns_of(covariates)
    if has_formulas := has_formula(settings):
        settings, columns = with_time_terms(settings, columns, times_of(maxima))
    specification = Specification.of(settings, columns)
    if columns and not has_formulas:
        if LOC in specification.fixed:
            raise InputError("a fixed location takes no covariates; give scale or gamma a formula")
        for name, column in columns.items():
            as_numbers(f'the covariate "{name}"', column)
        specification.terms[LOC] = Terms.linear_in(columns)
    return specification, complete(beside(maxima, columns, specification.variables))


def _fit_dry_years(minima: Sample, zeros: int, method: GevMethod, is_set: bool) -> GevFit:
    said = f"{zeros} of the {minima.n} minima are 0"
    asked = method
    if is_set:
        raise InputError(
            f"{said}, and a probability of 0 cannot take covariates or fixed parameters; "
            "leave them out"
        )
    notice = f"{said}, so 0 has that probability, the others have the law, and no level is lower"
    try:
        fit = fit_with_zeros(minima, method)
    except (FitError, InputError) as error:
        if method != "ml" or isinstance(error, InputError):
            raise FitError(f"{said}, and the others have no fit: {error}") from None
        # Low flows that stop at 0 often end too abruptly for the likelihood.
        fit = fit_with_zeros(minima, "pwm")
        method = "pwm"
        notice += "; their likelihood has no maximum, so they are fitted by weighted moments"
    warnings = _warnings(fit, method, Sample(-minima.values[minima.values > 0]), -1, fit.gamma)
    # The other advice is to use the method that has just failed.
    kept = [x for x in warnings if method == asked or x.kind not in ("irregular", "misfit")]
    return replace(fit, warnings=announce([Notice("zeros", notice), *kept]))


def gev_trend_warnings(
    sample: Sample, years: Floats | None, sign: int, remedy: str = "make the year a covariate"
) -> Iterator[Notice]:
    if years is None:
        return
    with suppress(FitError, InputError):
        by_year = Specification({LOC: Terms.linear_in(["year"])}, {})
        model = gev_regression(sample, by_year, pd.DataFrame({"year": years}), sign < 0)
        trend = result_of(model, GevTrendFit, plain_names=True)
        if trend.pvalue < CLEAR_TREND:
            yield Notice(
                "trend",
                f"there is a clear trend of {trend.coefficients['year']:.3g} a year (p-value "
                f"{trend.pvalue:.2g}), so no one law holds for the whole record",
                f"{remedy}, with --loc year",
            )


def _warnings(
    fit: GevFit | GevTrendFit, method: GevMethod, sample: Sample, sign: int, gamma: float
) -> Iterator[Notice]:
    """`sample` is negated for minima."""
    if (
        not sample.n_bounded
        and (pile := unflagged_pile(descending(sample)))
        and not any(code_warnings(sign * sample.values))
    ):
        end, side = ("maximum", "lower") if sign > 0 else ("minimum", "upper")
        yield Notice(
            "limit",
            f"{pile.size} values equal the {end}, {sign * pile.value + 0:.10g}, so they look "
            "capped at a limit. Read as exact, they make the tail too light",
            f"if they are {side} bounds, give them as such, with --censored, --low and --high, "
            "or a Sample",
        )
    if fit.n < 20:
        yield Notice(
            "few_data",
            f"few maxima ({fit.n}): the estimates are rough",
            "quote the intervals, or fit peaks",
        )
    if not sample.n_bounded and np.unique(sample.values).size < min(fit.n / 3, 10):
        yield Notice(
            "ties",
            "ties dominate the maxima, which no continuous law describes",
            "use unrounded values",
        )
    if method == "ml" and gamma <= REGULAR_ABOVE:
        yield Notice(
            "irregular",
            "gamma is at most -1/2, where the likelihood gives no standard error",
            "compare with a fit by weighted moments (pwm)",
        )
    if method == "pwm" and gamma >= 1 / 2:
        yield Notice(
            "irregular",
            "gamma is at least 1/2, where weighted moments understate it",
            "use maximum likelihood",
        )
    if fit.log_likelihood == -math.inf:
        yield Notice(
            "misfit",
            "some maxima lie outside the range of the fitted law",
            "use maximum likelihood",
        )
