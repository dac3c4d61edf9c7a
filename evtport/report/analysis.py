"""What the report says of one sample: the answers, the evidence and the warnings."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from evtport._errors import FitError, InputError, collected_warnings, warn
from evtport._text import number
from evtport.inference.diagnostics import announce
from evtport.inference.fit import model_of
from evtport.maxima.fitting import gev_trend_warnings
from evtport.peaks.fit import peaks_of
from evtport.peaks.result import PeaksFit, rate_of
from evtport.records import clusters
from evtport.records.calendar import years_of
from evtport.records.record import as_record
from evtport.records.trends import trend_warnings
from evtport.report.questions import Answer, Questions
from evtport.report.subjects import Group, Subject
from evtport.samples.interval import Interval
from evtport.samples.sample import Sample, as_complete_sample, descending, highest_bound
from evtport.tail.adaptive.fit import AdaptiveModel
from evtport.tail.fitting import fit_tail
from evtport.tail.methods import ADAPTIVE, METHODS
from evtport.tail.result import TailFit

_CLASSICAL = ("hill", "moment", "gpd")
_LARGEST_SEARCH = 20_000  # values, among which the likelihood may look for its own k
_FEW_VALUES = 50
_DEFAULT_YEARS = (10, 100, 200)


class Rival(NamedTuple):
    """A classical estimator's answer to the leading question."""

    label: str
    k: str
    gamma: str
    quantile: str
    verdict: str


@dataclass(frozen=True, eq=False)
class Analysis:
    name: str  # of its group, if any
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
        return min(self.quantiles, key=lambda answer: -answer.period)


def examine(name: str, group: Group, questions: Questions, run: Any) -> Analysis:
    with collected_warnings() as warnings:
        subject = group.subject()
        fit = _fit(subject, run)
        questions = replace(
            questions, rate=rate_of(fit) if isinstance(fit, PeaksFit) else subject.rate
        )
        if not (questions.exceedance or questions.period):
            questions = _with_sensible_quantiles(questions, model_of(fit).smallest_p)
        answers = questions.answers(fit)
        if not fit.warnings and (count := model_of(fit).steps.values.size) < _FEW_VALUES:
            warn(
                f"there are just {count} distinct values, so the answer leans on the fit's prior; "
                "quote the intervals, not the estimates"
            )
        announce(_time_warnings(subject, fit))
    announce(warnings)
    return Analysis(name, subject, fit, questions, answers, warnings)


def _fit(subject: Subject, run: Any) -> TailFit | PeaksFit:
    """A regular series is declustered. Other dates just say how many values a year has."""
    sample, record = subject.sample, subject.record
    is_complete = not sample.n_censored and sample.entry is None
    if run is None and not (is_complete and record is not None and record.kind == "series"):
        return fit_tail(sample, ADAPTIVE)
    as_complete_sample(sample, "declustering", of_tail=True)
    lowest = highest_bound(sample) if sample.n_bounded else subject.data.start
    return peaks_of(record or as_record(sample.values), None, run, lowest)


def _time_warnings(subject: Subject, fit: TailFit | PeaksFit) -> Iterator[str]:
    record, dated = subject.record, subject.data.dated_series()
    if isinstance(fit, PeaksFit) or dated is None:
        return
    if subject.data.dates is None:
        remedy = "name the column of dates with --date"
        yield from clusters.cluster_warnings(dated, fit.threshold, remedy)
    if (known := dated.dropna()).index.year.is_unique:
        yield from gev_trend_warnings(Sample(known), years_of(known), 1, "use evtport gev")
    elif record is not None:
        yield from [record.repeats] if record.repeats else trend_warnings(record, fit.threshold)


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
