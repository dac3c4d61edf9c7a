"""Warnings about a fit of the extreme-value law."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from evtport._checks import Flags, Floats
from evtport._errors import Notice
from evtport.inference.checking.verdict import Checker
from evtport.inference.diagnostics import USE_PROFILE, irregular_warnings, with_check
from evtport.inference.fit import Fit, model_of
from evtport.likelihood.variates import from_reduced, gumbel_variate
from evtport.maxima.gev import GevFit, GevMethod
from evtport.maxima.models import GevRegression
from evtport.samples.codes import code_warnings
from evtport.samples.limits import unflagged_pile
from evtport.samples.sample import Sample, descending

SHORT_RECORD = 60  # maxima
CLEAR_SCORE = 2.6  # against the prior
USE_GML = 'if gamma is known to lie within ±1/2, as for rain and floods, use the method "gml"'
_FEW_MAXIMA = 20
_HEAVY = 0.4
_VERY_HEAVY = 0.55
_FAR_BEYOND = 1.6  # the 100-block level over the record, both from the median
GEV_REMEDY = "take longer blocks, fit each kind of value apart, or use the adaptive fit of the tail"


def data_warnings(sample: Sample, sign: int) -> Iterator[Notice]:
    """Warnings about the maxima themselves. `sign` is -1 where they are negated minima."""
    pile = None if sample.n_bounded else unflagged_pile(descending(sample))
    if pile and not any(code_warnings(sign * sample.values)):
        end, side = ("maximum", "lower") if sign > 0 else ("minimum", "upper")
        yield Notice(
            "limit",
            f"{pile.size} values equal the {end}, {sign * pile.value + 0:.10g}, so they look "
            "capped at a limit. Read as exact, they make the tail too light",
            f"if they are {side} bounds, give them as such, with --censored, --low and --high, or "
            "a Sample",
        )
    if sample.n < _FEW_MAXIMA:
        yield Notice(
            "few_data",
            f"few maxima ({sample.n}): the estimates are rough",
            "quote the intervals, or fit peaks",
        )
    distinct = 1 + np.count_nonzero(np.diff(descending(sample).values))
    if not sample.n_bounded and distinct < min(sample.n / 3, 10):
        yield Notice(
            "ties",
            "ties dominate the maxima, which no continuous law describes",
            "use unrounded values",
        )


def likelihood_warnings(gamma: float, has_terms: bool = False) -> Iterator[Notice]:
    if has_terms:
        return irregular_warnings(gamma, USE_PROFILE)
    return irregular_warnings(gamma, "compare with a fit by weighted moments (pwm)")


def method_warnings(fit: GevFit, is_gamma_free: bool = True) -> Iterator[Notice]:
    """Warnings that the estimate lies where its own method fails."""
    if fit.method != "pwm":
        yield from likelihood_warnings(fit.gamma)
        return
    if fit.gamma >= 1 / 2 and is_gamma_free:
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


def runs_away(descending: Floats, gamma: Floats) -> Flags:
    """A short record can give a large γ by chance, and with it levels far beyond all its values.

    Each row holds one series' maxima, less their location and over their scale.
    """
    median = descending[:, descending.shape[1] // 2]
    level = from_reduced(gumbel_variate(0.01), gamma)
    is_far = level - median > _FAR_BEYOND * (descending[:, 0] - median)
    return (gamma > _VERY_HEAVY) | ((gamma > _HEAVY) & is_far)


def shape_warnings(model: GevRegression) -> Iterator[Notice]:
    """For a likelihood with one free γ: that it has run away, or that it fights its prior."""
    optimum = model.regression.optimum
    gamma = optimum.parameters.gamma
    if model.method == "gml":
        if optimum.scores_against_prior.item() > CLEAR_SCORE:
            yield Notice(
                "misfit",
                f"the maxima speak against the prior, which holds gamma at {gamma:.2f}, so high "
                f"levels are too {'mild' if gamma > 0.1 else 'extreme'}",
                'use the method "ml"',
            )
    elif gamma > _HEAVY and model.sample.n <= SHORT_RECORD:
        variates = gumbel_variate(np.exp(-np.sort(model.residuals.values)[::-1].clip(1e-15)))
        if runs_away(from_reduced(variates, gamma)[None], np.array([gamma])).item():
            yield Notice(
                "few_data",
                f"a gamma of {gamma:.2f} from {model.sample.n} values may have run away by chance, "
                "and the high levels with it",
                f"{USE_GML}, and else quote the intervals",
            )


def checked(warnings: Iterable[Notice], fit: Fit, sign: int, method: GevMethod) -> list[Notice]:
    """These warnings, and those of the check of the fit against its maxima."""
    gamma_error = 0 if method == "ml" else fit.n**-0.5
    return with_check(warnings, Checker(GEV_REMEDY, sign, gamma_error), model_of(fit).residuals)
