"""The peaks of a subject's record."""

from evtport.answers.choices import Choices, Modelled, modelled_at
from evtport.answers.subjects import Subject
from evtport.peaks.fit import lowest_threshold, peaks_of
from evtport.records.terms import TIME_TERMS
from evtport.samples.sample import as_complete_sample
from evtport.tail.methods import ADAPTIVE


def model_peaks(subject: Subject, choices: Choices) -> Modelled:
    assert subject.record is not None
    sample = as_complete_sample(subject.sample, "a fit of peaks", of_tail=not choices.minima)
    lowest = lowest_threshold(sample, choices.threshold)
    given = subject.given
    # The dates' own year and month go on between the rows, and a level sums over their seasons.
    of_dates = set(given.columns.get("date", "").casefold().split(",")) & set(TIME_TERMS)
    columns = {name: column for name, column in given.terms.items() if name not in of_dates}
    whole = peaks_of(
        subject.record,
        choices.threshold,
        choices.run,
        choices.settings,
        covariates=columns or None,
        series=given.series,
        lowest=given.start if lowest is None else lowest,
        method=choices.method or ADAPTIVE,
        minima=choices.minima,
    )
    return modelled_at(subject, whole, choices, rate=None)
