"""The model that suits a subject's time: of its yearly maxima, its peaks, or its values."""

from dataclasses import replace

from evtport._checks import one_of
from evtport._errors import FitError, InputError, warn
from evtport.answers.choices import Choices, Modelled
from evtport.answers.maxima import planned
from evtport.answers.peaks import model_peaks
from evtport.answers.subjects import Subject
from evtport.answers.values import has_business, model_values
from evtport.records.record import GIVE_RATE
from evtport.samples.sample import as_complete_sample
from evtport.tail.methods import ADAPTIVE, WITHOUT_K

_OF_MAXIMA = ("ml", "gml")


def suitable_model(subject: Subject, choices: Choices) -> Modelled:
    """A regular series is declustered. Other dates just say how many values a year has."""
    is_set = choices.settings.is_set
    if choices.method is not None:
        one_of("method", choices.method, [*WITHOUT_K, *_OF_MAXIMA])
    if has_business(subject, choices):
        if is_set or choices.is_of_series or choices.minima or choices.method in _OF_MAXIMA:
            raise InputError(
                "--exposure and --reported-above are for a list of losses; leave out the options "
                "for series, maxima and formulas"
            )
        return model_values(subject, replace(choices, method=choices.method or ADAPTIVE))
    has_maxima = choices.block is not None or (_is_yearly(subject) and not choices.is_of_series)
    if choices.method in _OF_MAXIMA:
        if not has_maxima:
            raise InputError(f'the "{choices.method}" fit is of yearly maxima; pass --block year')
        return _of_yearly_maxima(subject, choices)
    if choices.method is not None:
        if is_set or choices.block is not None:
            raise InputError(
                f'the "{choices.method}" fit takes no blocks, formulas or fixed parameters; leave '
                "out those or the method"
            )
    elif has_maxima:
        try:
            return _of_yearly_maxima(subject, choices)
        except FitError as error:
            if is_set or choices.block is not None or choices.minima:
                raise
            cause = str(error).partition(";")[0]
            warn(
                "no_fit",
                f"the maxima have no GEV fit ({cause}), so this is the adaptive fit",
                "quote its intervals, not the estimates",
            )
    sample = subject.sample
    record = subject.record
    if is_set:
        as_complete_sample(sample, "a fit of peaks", of_tail=True)
        if record is None or not (subject.rate.years or record.times is not None):
            raise InputError(
                "--loc, --scale and --gamma give levels in years; name the dates with --date, or "
                f"{GIVE_RATE}, which is 1 for yearly maxima"
            )
        return model_peaks(subject, choices)
    is_complete = not sample.n_censored and sample.entry is None
    if choices.is_of_series or (is_complete and record is not None and record.kind == "series"):
        as_complete_sample(sample, "declustering", of_tail=True)
        return model_peaks(subject, choices)
    if choices.minima:
        raise InputError(
            "--minima takes a regular series or a value a year, without entries or censoring; "
            "name the column of dates with --date"
        )
    for_clusters = "name the column of dates with --date"
    if subject.data.dates is not None:
        for_clusters = "fit the largest value of each cluster alone"
    return model_values(subject, replace(choices, method=choices.method or ADAPTIVE), for_clusters)


def _is_yearly(subject: Subject) -> bool:
    """Whether there is one value a year, none of which was selected by its size."""
    record = subject.record
    if record is None or subject.sample.entry is not None or subject.data.start is not None:
        return False
    is_counted = record.kind == "yearly" or record.timing.per_year == 1
    return is_counted and record.timing.months is None and record.values.size == record.years


def _of_yearly_maxima(subject: Subject, choices: Choices) -> Modelled:
    if subject.data.start is not None:
        raise InputError("the GEV is a law of all maxima; leave out --start or --block")
    maxima = planned(subject, choices)
    if abs((maxima.rate.per_year or 0) - 1) > 0.01:
        raise InputError(
            "the report takes blocks of a year, such as year, Y-SEP, or 365 with --per-year "
            "365; for others, use evtport gev"
        )
    return maxima.modelled()
