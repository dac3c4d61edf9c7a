"""Intervals for the risk measures."""

from collections.abc import Callable
from typing import Any

from evtport._checks import Seed
from evtport._errors import collected_warnings
from evtport.inference.bootstrap import bootstrap
from evtport.inference.fit import model_of
from evtport.inference.intervals import including
from evtport.risk.sources import Source, as_fit, with_law
from evtport.samples.interval import Interval


def interval(
    measure: Callable[..., float],
    source: Source,
    *,
    confidence_level: float = 0.95,
    n_resamples: int = 1000,
    rng: Seed = 0,
    **options: Any,
) -> Interval:
    """A bootstrap percentile interval for any of these measures.

    If `fit_tail` chose k for a heavy tail, the interval is widened to allow for bias too.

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
    fit = as_fit(source)
    result = bootstrap(fit, n_resamples, rng=rng, statistic=lambda each: measure(each, **options))
    band = including(result.confidence_interval(confidence_level), result.estimate)
    with collected_warnings():
        for law in model_of(fit).bounding_laws(confidence_level):
            band = including(band, measure(with_law(fit, law), **options))
    return band
