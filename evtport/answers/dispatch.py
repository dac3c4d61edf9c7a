"""Which way of counting suits a fit, and which yearly questions it cannot answer."""

from evtport._errors import InputError
from evtport.answers.counting import Counting, CountingPeaks
from evtport.answers.entered import CountingEntered, CountingReported
from evtport.inference.covariates.models import PlacedModel
from evtport.inference.fit import Fit, model_of
from evtport.inference.lows import LowsFit
from evtport.maxima.gev import GevFit
from evtport.maxima.gumbel_ar import GumbelArFit
from evtport.peaks.result import PeaksFit
from evtport.records.rates import Rate
from evtport.records.record import Timing
from evtport.risk.intervals import IntervalOptions
from evtport.tail.regression.models import TailRegression
from evtport.truncation.fit import TruncatedFit


def counting_of(fit: Fit, rate: Rate, options: IntervalOptions) -> Counting:
    if isinstance(fit, PeaksFit):
        return CountingPeaks(fit, rate, options)
    if rate.business is not None and rate.business.limits is not None:
        return CountingReported(fit, rate, options)
    # A block has its maximum whether or not that was recorded, so its entry changes no rate.
    if rate.years and rate.observation == "value" and _has_several_entries(fit):
        return CountingEntered(fit, rate, options)
    return Counting(fit, rate, options)


def check_pays_for_values(fit: Fit) -> None:
    """Refuse a fit that gives no layer and no total."""
    if isinstance(fit, GevFit | GumbelArFit):
        raise InputError(
            "a layer pays for every value, not just a block's largest; fit the values or "
            "their peaks"
        )
    if isinstance(fit, LowsFit):
        raise InputError("a fit of minima prices no layer and no total; fit the high values")


def check_takes_business(fit: Fit, timing: Timing) -> None:
    """Refuse what exposures and reporting limits cannot go with."""
    if timing.is_given:
        raise InputError(
            "with exposures or reporting limits, their years are the time observed; leave out "
            "--years and --per-year, or years= and per_year="
        )
    if isinstance(fit, PeaksFit | GevFit | GumbelArFit | TruncatedFit):
        raise InputError("exposures and reporting limits are for a tail fit of a list of losses")
    if not counts_its_rows(fit, timing):
        raise InputError("exposures and reporting limits count all rows, and so take no formulas")


def counts_its_rows(fit: Fit, timing: Timing) -> bool:
    """Whether the yearly number of rows is that of the values which the fit's law is of.

    Dates and a number of years count all rows, and not those at one place among the covariates.
    """
    model = model_of(fit)
    if not (isinstance(model, PlacedModel) and isinstance(model.source, TailRegression)):
        return True
    if model.place.columns.empty:
        if _has_several_entries(fit):
            raise InputError(
                "with a fixed parameter, bounds or seasons, entries that differ give no yearly "
                "results; leave those out, or leave out the dates and the years"
            )
        return True
    if timing.years or (timing.per_year and _has_several_entries(fit)):
        raise InputError(
            "with formulas, yearly results need --per-year or per_year=, the number of values at "
            "these covariates that exceed the smallest entry; a number of years and entries that "
            "differ will not do"
        )
    return timing.per_year is not None


def _has_several_entries(fit: Fit) -> bool:
    entry = model_of(fit).observed.entry
    return entry is not None and bool(entry.min() < entry.max())
