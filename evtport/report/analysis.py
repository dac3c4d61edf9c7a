"""What the report says of one sample: the answers, the evidence and the warnings."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from evtport._errors import FitError, InputError, collected_warnings, warn
from evtport._text import number
from evtport.inference.diagnostics import announce
from evtport.inference.fit import model_of
from evtport.inference.groups import rows_by_group
from evtport.maxima.fitting import trend_warnings
from evtport.peaks.fit import PeaksFit, fit_peaks
from evtport.records import clusters
from evtport.records.calendar import years_of
from evtport.records.rates import Rate, rate_of_events
from evtport.records.record import as_record
from evtport.report.questions import Answer, Questions
from evtport.samples.interval import Interval
from evtport.samples.sample import Sample, as_complete_sample, descending, rows_of
from evtport.tail.adaptive.fit import AdaptiveModel
from evtport.tail.fitting import fit_tail
from evtport.tail.methods import ADAPTIVE, METHODS
from evtport.tail.result import TailFit

_CLASSICAL = ("hill", "moment", "gpd")
_LARGEST_SEARCH = 20_000  # values, among which the likelihood may look for its own k
_FEW_VALUES = 50
_DEFAULT_YEARS = (10, 100, 200)


class Subject(NamedTuple):
    name: str  # of its group, if any
    sample: Sample
    dates: Any = None
    share: float = 1  # of all values, and so of those in a year
    unasked_series: Any = None


class Rival(NamedTuple):
    """A classical estimator's answer to the leading question."""

    label: str
    k: str
    gamma: str
    quantile: str
    verdict: str


@dataclass(frozen=True, eq=False)
class Analysis:
    subject: Subject
    fit: TailFit | PeaksFit
    questions: Questions
    answers: list[Answer]
    warnings: list[str]

    @property
    def quantiles(self) -> list[Answer]:
        return [answer for answer in self.answers if answer.exceedance]

    @property
    def adaptive(self) -> AdaptiveModel:
        return model_of(self.fit, AdaptiveModel)

    @property
    def farthest(self) -> Answer:
        return min(self.quantiles, key=lambda answer: answer.exceedance or 1)


def subjects_of(sample: Sample, dates: Any, labels: Any) -> list[Subject]:
    if labels is None:
        return [Subject("", sample, dates)]
    return [
        Subject(
            name,
            rows_of(sample, rows),
            None if dates is None else dates[rows],
            rows.size / sample.n,
        )
        for name, rows in rows_by_group(labels).items()
    ]


def examine(subject: Subject, questions: Questions, run: Any) -> Analysis:
    with collected_warnings() as warnings:
        questions = replace(questions, rate=questions.rate.part(subject.share))
        fit, questions = _fit(subject, questions, run)
        if not (questions.exceedance or questions.period):
            questions = _with_sensible_quantiles(questions, model_of(fit).smallest_p)
        answers = questions.answers(fit)
        if not fit.warnings and (count := model_of(fit).steps.values.size) < _FEW_VALUES:
            warn(
                f"there are just {count} distinct values, so the answer leans on the fit's prior; "
                "quote the intervals, not the estimates"
            )
        if subject.unasked_series is not None:
            remedy = "name the column of dates with --date"
            announce(clusters.cluster_warnings(subject.unasked_series, fit.threshold, remedy))
        dated = (
            subject.unasked_series
            if subject.dates is None
            else pd.Series(subject.sample.values, subject.dates)
        )
        if dated is not None and _is_yearly(dated.index):
            announce(
                trend_warnings(
                    Sample(dated.dropna()), years_of(dated.dropna()), 1, "use evtport gev"
                )
            )
    return Analysis(subject, fit, questions, answers, warnings)


def _is_yearly(dates: Any) -> bool:
    return bool(dates.year.is_unique)


def _fit(subject: Subject, questions: Questions, run: Any) -> tuple[TailFit | PeaksFit, Questions]:
    """A regular series is declustered. Other dates just say how many values a year has."""
    sample, dates = subject.sample, subject.dates
    series = sample if dates is None else pd.Series(sample.values, dates)
    is_complete = not sample.n_censored and sample.entry is None
    if run is not None or (is_complete and dates is not None and _is_regular(series)):
        as_complete_sample(sample, "declustering")
        peaks = fit_peaks(series, run=run, per_year=questions.rate.per_year)
        return peaks, replace(questions, rate=Rate(peaks.rate, "cluster"))
    if dates is not None and questions.rate.per_year is None:
        questions = replace(questions, rate=rate_of_events(series))
    return fit_tail(sample, ADAPTIVE), questions


def _is_regular(series: Any) -> bool:
    try:
        as_record(series, None, "raise")
    except InputError:
        return False
    return not _is_yearly(series.index)


def _with_sensible_quantiles(questions: Questions, smallest_p: float) -> Questions:
    """In years, the usual periods. Else powers of ten, up to one step beyond the data."""
    if questions.rate.per_year is not None:
        periods = [x for x in _DEFAULT_YEARS if questions.rate.probability(x) < 1]
        return replace(questions, period=periods or [questions.rate.period(0.1)])
    last = max(round(-math.log10(smallest_p) + 0.6), 2)
    return replace(
        questions, exceedance=[10.0**-power for power in range(max(last - 2, 1), last + 1)]
    )


def rivals(analysis: Analysis) -> Iterator[Rival]:
    sample, ours = analysis.adaptive.sample, analysis.farthest
    p, level, chosen = (
        float(ours.exceedance or 0),
        analysis.questions.confidence_level,
        _LARGEST_SEARCH,
    )
    for method in _CLASSICAL:
        label = METHODS[method].label
        if sample.entry is not None and not METHODS[method].takes_entry:
            continue
        options: dict[str, Any] = {}
        if method == "gpd" and sample.n > _LARGEST_SEARCH:
            options["threshold"] = descending(sample).values[min(chosen, _LARGEST_SEARCH // 4)]
        try:
            with collected_warnings():
                fit = fit_tail(sample, method, **options)
                shape, value, interval = (
                    fit.confidence_interval(level),
                    fit.isf(p),
                    fit.isf_interval(p, level),
                )
        except (FitError, InputError) as error:
            yield Rival(label, "", "", "", f"No fit: {error}")
            continue
        chosen = fit.k
        if ours.interval.low <= value <= ours.interval.high:
            verdict = "Agrees"
        else:
            overlap = interval.low <= ours.interval.high and ours.interval.low <= interval.high
            verdict = "Differs, though the intervals overlap" if overlap else "Disagrees"
        warning = "".join(
            f". Its warning: {re.split('[:;,]| [(]', each)[0]}" for each in fit.warnings[:1]
        )
        yield Rival(
            label,
            f"{fit.k:,}",
            with_ends(fit.gamma, shape, 2),
            with_ends(value, interval),
            verdict + warning,
        )


def with_ends(value: float, interval: Interval, digits: int = 4) -> str:
    return "{} ({} to {})".format(*(number(x, digits) for x in (value, *interval)))
