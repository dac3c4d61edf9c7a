"""What the report says of one sample: the answers and the warnings."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from evtport._errors import FitError, InputError, Notice, announce, collected_warnings, warn
from evtport.inference.covariates.comparison import compare_fits
from evtport.inference.covariates.fit import CovariateFit
from evtport.inference.covariates.models import RegressionModel
from evtport.inference.fit import model_of
from evtport.likelihood.parameters import LOC
from evtport.maxima.fitting import gev_trend_warnings
from evtport.maxima.gev import GevFit
from evtport.peaks.result import PeaksFit, rate_of
from evtport.records import clusters
from evtport.records.blocks import Blocks
from evtport.records.calendar import years_of
from evtport.records.trends import CLEAR_TREND, trend_warnings
from evtport.report.fits import Choices, modelled, place_of
from evtport.report.questions import Answer, Questions
from evtport.report.subjects import Group, Subject
from evtport.samples.sample import Sample
from evtport.tail.adaptive.model import AdaptiveModel
from evtport.tail.result import TailFit

_FEW_VALUES = 50
_DEFAULT_YEARS = (10, 100, 200)


@dataclass(frozen=True, eq=False)
class Analysis:
    name: str  # of its group, if any
    subject: Subject
    choices: Choices
    fit: TailFit | PeaksFit | GevFit  # at `place`, if there are covariates
    regression: CovariateFit | None
    place: dict[str, Any]
    blocks: Blocks | None
    questions: Questions
    answers: list[Answer]
    warnings: list[Notice]

    @property
    def quantiles(self) -> list[Answer]:
        return [answer for answer in self.answers if answer.exceedance]

    @property
    def adaptive(self) -> AdaptiveModel | None:
        return model if isinstance(model := model_of(self.fit), AdaptiveModel) else None

    @property
    def observed(self) -> Sample:
        """The values, peaks or maxima that were fitted."""
        return model_of(self.fit).observed

    @property
    def farthest(self) -> Answer:
        return min(self.quantiles, key=lambda answer: -answer.period)


def examine(name: str, group: Group, questions: Questions, choices: Choices) -> Analysis:
    if choices.block is not None and questions.retention:
        raise InputError(
            "a layer pays for every value, not just a year's largest; leave --block out"
        )
    with collected_warnings() as warnings:
        subject = group.subject()
        whole, rate, blocks = modelled(subject, choices)
        regression = whole if isinstance(whole, CovariateFit) else None
        place = {} if regression is None else place_of(regression, choices.at)[0]
        fit = whole if regression is None else regression.at(**place)
        questions = replace(questions, rate=rate or rate_of(fit))
        if not (questions.exceedance or questions.period):
            questions = _with_sensible_quantiles(questions, model_of(fit).smallest_p)
        answers = questions.answers(fit)
        model = model_of(fit)
        is_silent = isinstance(model, AdaptiveModel) and not (fit.warnings or warnings)
        if is_silent and (count := model.steps.values.size) < _FEW_VALUES:
            warn(
                "few_data",
                f"there are just {count} distinct values, so the answer leans on the fit's prior",
                "quote the intervals, not the estimates",
            )
        announce(_time_warnings(subject, fit))
        if not any(map(is_trend, warnings)):
            announce(_left_over_trend(subject, choices, whole))
    warnings.sort(key=is_trend, reverse=True)
    announce(warnings)
    return Analysis(
        name, subject, choices, fit, regression, place, blocks, questions, answers, warnings
    )


def is_trend(warning: Notice) -> bool:
    return warning.kind == "trend"


def _left_over_trend(subject: Subject, choices: Choices, fit: Any) -> Iterator[Notice]:
    """The likelihood ratio test of the year, beside whatever else the parameters follow."""
    record = subject.record
    if isinstance(fit, CovariateFit):
        if "year" in map(str.casefold, model_of(fit, RegressionModel).covariates):
            return
    elif not (isinstance(fit, GevFit) and subject.sample.n_censored + subject.sample.n_bounded):
        return  # the fit has made this test itself
    if record is None or record.times is None or isinstance(choices.settings[LOC], int | float):
        return
    pvalue = 1.0
    with_year = choices.with_year()
    with suppress(FitError, InputError), collected_warnings():
        pvalue = compare_fits(fit, modelled(subject, with_year).whole).pvalue
    if pvalue < CLEAR_TREND:
        yield Notice(
            "trend",
            f"there is a clear trend over the years (p-value {pvalue:.2g}) that the model lacks, "
            "so these levels hold for no one year",
            f'pass --loc "{with_year.settings[LOC]}"',
        )


def _time_warnings(subject: Subject, fit: Any) -> Iterator[Notice]:
    record = subject.record
    dated = subject.data.dated_series()
    if not isinstance(fit, TailFit) or dated is None:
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
