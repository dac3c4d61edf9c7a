"""What other models answer to the report's leading question."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from evtport._errors import FitError, InputError, collected_warnings
from evtport._text import with_ends
from evtport.answers.automatic import suitable_model
from evtport.inference.lows import negated, upper_fit
from evtport.likelihood.covariates.specification import Settings
from evtport.maxima.fitting import fit_gev
from evtport.maxima.gev import GevMethod
from evtport.peaks.result import PeaksFit, rate_of
from evtport.report.analysis import Analysis
from evtport.samples.interval import flipped
from evtport.samples.sample import descending
from evtport.tail.fitting import fit_tail
from evtport.tail.methods import ADAPTIVE, METHODS

_CLASSICAL = ("hill", "moment", "gpd")
_BY_LIKELIHOOD = {"ml": "GEV without the prior", "gml": "GEV with a prior on γ"}
_LARGEST_SEARCH = 20_000  # values, among which the likelihood may look for its own k


class Rival(NamedTuple):
    label: str
    k: str
    gamma: str
    quantile: str
    verdict: str


def rivals(analysis: Analysis) -> Iterator[Rival]:
    ours = analysis.farthest
    level = analysis.questions.confidence_level
    for label, make in _others(analysis):
        try:
            with collected_warnings():
                fit = upper_fit(make())
                is_peaks = isinstance(fit, PeaksFit)
                p = rate_of(fit).probability(ours.period) if is_peaks else ours.exceedance
                shape = with_ends(fit.gamma, fit.confidence_interval(level))
                value = analysis.sign * fit.isf(p)
                interval = fit.isf_interval(p, level)
                if analysis.sign < 0:
                    interval = flipped(interval)
        except (FitError, InputError) as error:
            yield Rival(label, "", "", "", f"No fit: {error}")
            continue
        if ours.interval.low <= value <= ours.interval.high:
            verdict = "Agrees"
        else:
            overlap = interval.low <= ours.interval.high and ours.interval.low <= interval.high
            verdict = "Differs, though the intervals overlap" if overlap else "Disagrees"
        if fit.warnings:
            verdict += f". Its warning: {fit.warnings[0].problem}"
        used = f"{getattr(fit, 'k', fit.n):,}"
        yield Rival(label, used, shape, with_ends(value, interval), verdict)


def _others(analysis: Analysis) -> Iterator[tuple[str, Callable[[], Any]]]:
    sample = analysis.observed if analysis.sign > 0 else negated(analysis.observed)
    subject = analysis.subject
    choices = analysis.choices
    if analysis.adaptive is not None:
        if analysis.adaptive.is_heavy:
            yield "adaptive fit of any tail", partial(fit_tail, sample, ADAPTIVE)
        for method in _CLASSICAL:
            takes_sign = analysis.sign > 0 or not METHODS[method].takes_logs
            if takes_sign and (sample.entry is None or METHODS[method].takes_entry):
                is_large = method == "gpd" and sample.n > _LARGEST_SEARCH
                threshold = descending(sample).values[_LARGEST_SEARCH // 4] if is_large else None
                yield METHODS[method].label, partial(fit_tail, sample, method, threshold=threshold)
    elif analysis.regression is not None:
        yield "without covariates", lambda: suitable_model(subject, choices.without_formulas()).fit
    elif choices.settings.is_set:
        free = replace(choices, settings=Settings())
        yield "with no parameter fixed", lambda: suitable_model(subject, free).fit
    else:
        if not (sample.n_censored or sample.n_bounded):
            yield "GEV by weighted moments", partial(fit_gev, sample, "pwm")
        other: GevMethod = "ml" if choices.method == "gml" else "gml"
        yield _BY_LIKELIHOOD[other], partial(fit_gev, sample, other)
        yield "Gumbel law", partial(fit_gev, sample, gamma=0)
        yield "adaptive fit", partial(fit_tail, sample, ADAPTIVE)
