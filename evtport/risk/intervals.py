"""Intervals for the risk measures."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from evtport._checks import MAX_RESAMPLES, Seed, generator, probability, whole_number
from evtport._errors import collected_warnings
from evtport.inference.diagnostics import noting_open_ends
from evtport.inference.fit import Fit, model_of
from evtport.inference.intervals import hull
from evtport.inference.model import GivenLaw, evaluate
from evtport.inference.replicates import summarise
from evtport.risk import measures
from evtport.risk.sources import Source, as_fit
from evtport.samples.interval import Interval

_AT_A_LEVEL = (
    measures.value_at_risk,
    measures.tvar,
    measures.cte,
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

    def __call__(self, fit: Fit) -> float:
        return float(self.measure(fit, **self.options))

    def largest_p(self, fit: Fit) -> float:
        """The largest exceedance probability that the measure depends on."""
        if self.measure is measures.distortion and self.options["function"] in ("var", "tvar"):
            return self.options["alpha"]
        if self.measure not in _AT_A_LEVEL:
            return 1
        level = self.options.get("level")
        return fit.sf(self.options["retention"]) if level is None else 1 - level


def interval(
    measure: Callable[..., float],
    source: Source,
    *,
    confidence_level: float = 0.95,
    n_resamples: int = 1000,
    rng: Seed = 0,
    **options: Any,
) -> Interval:
    """An interval for any of these measures.

    For the adaptive fit it comes from `n_resamples` draws of the posterior. For others it is a
    bootstrap percentile interval, widened to allow for bias if `fit_tail` chose k for a heavy tail,
    and to the profile-likelihood interval for "gpd".

    Parameters
    ----------
    measure : callable
        Such as `cte`.
    source
        As in `value_at_risk`.
    confidence_level : float
    n_resamples : int
    rng : int or numpy.random.Generator
    **options
        For the measure, such as ``level=0.99``.

    Returns
    -------
    Interval
        Its upper end is infinite if the data allow a tail for which the measure does not exist.
    """
    request = Measure(measure, options)
    return intervals([request], as_fit(source), confidence_level, n_resamples, rng)[0]


def intervals(
    requests: Sequence[Measure], fit: Fit, confidence_level: float, n_resamples: int, rng: Seed
) -> list[Interval]:
    """For several measures, from one pass over the resamples."""
    level = probability("confidence_level", confidence_level)
    model = model_of(fit)
    count = whole_number("n_resamples", n_resamples, 2, MAX_RESAMPLES)
    estimates = [request(fit) for request in requests]
    draw = model.plausible_fits(max(request.largest_p(fit) for request in requests))
    table = evaluate(requests, draw, [generator(rng)] * count)
    edges = [Fit(GivenLaw(law), fit.n) for law in model.bounding_laws(level)]
    intervals = []
    for request, estimate, replicates in zip(requests, estimates, table, strict=True):
        interval = summarise(estimate, replicates).confidence_interval(level)
        with collected_warnings():
            interval = hull(interval, *(Interval(value, value) for value in map(request, edges)))
        intervals.append(
            noting_open_ends(interval, getattr(request.measure, "__name__", "the measure"))
        )
    return intervals
