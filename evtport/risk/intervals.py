"""Intervals for the risk measures."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from evtport._checks import MAX_RESAMPLES, Seed, generator, whole_number
from evtport._errors import collected_warnings
from evtport.inference.diagnostics import noting_open_ends
from evtport.inference.fit import Fit, model_of
from evtport.inference.laws import Law
from evtport.inference.methods import Intervals, LikelihoodMethod
from evtport.inference.model import GivenLaw, evaluate
from evtport.inference.replicates import summarise
from evtport.risk import measures
from evtport.risk.sources import Source, as_fit
from evtport.samples.interval import Interval

_AT_A_LEVEL = (
    measures.value_at_risk,
    measures.tvar,
    measures.cte,
    measures.cvar,
    measures.cvar_lambda,
    measures.stop_loss,
    measures.layer,
    measures.tail_moment,
    measures.tail_variance,
    measures.tail_skewness,
)


@dataclass(frozen=True)
class Measure:
    measure: Callable[..., float]
    options: dict[str, Any]
    above: float | None = None  # a level below which a measure of another kind reads nothing

    def __call__(self, fit: Fit) -> float:
        return float(self.measure(fit, **self.options))

    def largest_p(self, fit: Fit) -> float:
        """The largest exceedance probability that the measure depends on."""
        if self.measure is measures.distortion and self.options["function"] in ("var", "tvar"):
            return self.options["alpha"]
        if self.measure not in _AT_A_LEVEL:
            return 1 if self.above is None else fit.sf(self.above)
        level = self.options.get("level")
        return fit.sf(self.options["retention"]) if level is None else 1 - level


class IntervalOptions(NamedTuple):
    """How intervals are formed. The last two serve where one needs draws."""

    confidence: float = 0.95
    method: LikelihoodMethod | None = None
    n_resamples: int = 1000
    rng: Seed = 0


def interval(
    measure: Callable[..., float],
    source: Source,
    *,
    confidence_level: float = 0.95,
    n_resamples: int = 1000,
    rng: Seed = 0,
    method: LikelihoodMethod | None = None,
    **options: Any,
) -> Interval:
    """An interval for any of these measures.

    For the adaptive fit it comes from `n_resamples` draws of the posterior. A likelihood with
    covariates, fixed parameters or bounds gives the profile interval. For others it is a bootstrap
    percentile interval, widened to allow for bias if `fit_tail` chose k for a heavy tail, and to
    the profile-likelihood interval for "gpd".

    Parameters
    ----------
    measure : callable
        Such as `cte`.
    source
        As in `value_at_risk`.
    confidence_level : float
    n_resamples : int
    rng : int or numpy.random.Generator
    method : {"profile", "normal"}, optional
        For a fit by likelihood, and a measure that lies above its threshold: the profile likelihood
        or the delta method instead. These draw nothing.
    **options
        For the measure, such as ``level=0.99``.

    Returns
    -------
    Interval
        Its upper end is infinite if the data allow a tail for which the measure does not exist.
    """
    request = Measure(measure, options)
    options_used = IntervalOptions(confidence_level, method, n_resamples, rng)
    return intervals([request], as_fit(source), options_used)[0]


def intervals(requests: Sequence[Measure], fit: Fit, options: IntervalOptions) -> list[Interval]:
    """The intervals of several measures, each with a warning if it is open."""
    if options.method is None and model_of(fit).derives_by_profile:
        options = options._replace(method="profile")
    by_method = Intervals(model_of(fit).given_number, options.confidence, options.method)
    if options.method is None:
        found = _from_draws(requests, fit, options)
    else:
        found = [_from_likelihood(request, fit, by_method) for request in requests]
    names = [getattr(request.measure, "__name__", "the measure") for request in requests]
    return list(map(noting_open_ends, found, names))


def _from_likelihood(request: Measure, fit: Fit, by_method: Intervals) -> Interval:
    def of_law(law: Law) -> float:
        return request(Fit(GivenLaw(law), fit.n))

    request(fit)  # for its checks and warnings
    return by_method.derived(of_law, request.largest_p(fit))


def _from_draws(requests: Sequence[Measure], fit: Fit, options: IntervalOptions) -> list[Interval]:
    """One pass over the plausible fits serves all measures."""
    model = model_of(fit)
    count = whole_number("n_resamples", options.n_resamples, 2, MAX_RESAMPLES)
    estimates = [request(fit) for request in requests]
    draw = model.plausible_fits(max(request.largest_p(fit) for request in requests))
    table = evaluate(requests, draw, [generator(options.rng)] * count)
    edges = [Fit(GivenLaw(law), fit.n) for law in model.bounding_laws(options.confidence)]
    found = []
    for request, estimate, replicates in zip(requests, estimates, table, strict=True):
        low, high = summarise(estimate, replicates).confidence_interval(options.confidence)
        with collected_warnings():
            at_edges = [request(edge) for edge in edges]
        found.append(Interval(min([low, *at_edges]), max([high, *at_edges]), model.draws_name))
    return found
