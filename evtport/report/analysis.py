"""What the report says of one sample: the answers and the warnings."""

import math
from dataclasses import dataclass, replace
from typing import Any

from evtport._errors import InputError, Notice, announce, by_urgency, collected_warnings, warn
from evtport.answers.automatic import suitable_model
from evtport.answers.choices import Choices, Modelled
from evtport.answers.questions import Answer, Questions
from evtport.answers.subjects import Group
from evtport.inference.fit import model_of
from evtport.inference.lows import LowsFit, upper_fit
from evtport.records.rates import Rate
from evtport.samples.sample import Sample
from evtport.tail.adaptive.model import AdaptiveModel

_FEW_VALUES = 50
_DEFAULT_YEARS = (10, 100, 200)


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis(Modelled):
    name: str  # of its group, if any
    choices: Choices
    questions: Questions
    answers: list[Answer]
    warnings: list[Notice]

    @property
    def quantiles(self) -> list[Answer]:
        return [answer for answer in self.answers if answer.exceedance]

    @property
    def sign(self) -> int:
        """-1 for a fit of low values."""
        return -1 if isinstance(self.fit, LowsFit) else 1

    @property
    def adaptive(self) -> AdaptiveModel | None:
        return _adaptive_model(self.fit)

    @property
    def observed(self) -> Sample:
        """The values, peaks or maxima that were fitted."""
        return model_of(self.fit).observed

    @property
    def farthest(self) -> Answer:
        return max(self.quantiles, key=lambda answer: answer.period)


def examine(name: str, group: Group, questions: Questions, choices: Choices) -> Analysis:
    if choices.block is not None and questions.retention:
        raise InputError(
            "a layer pays for every value, not just a year's largest; leave --block out"
        )
    if choices.minima and questions.exceedance:
        raise InputError("--exceedance does not apply to --minima; use --period")
    with collected_warnings() as warnings:
        modelled = suitable_model(group.subject(), choices)
        fit = modelled.fit
        if not (questions.exceedance or questions.period):
            questions = _with_sensible_quantiles(questions, modelled.rate, model_of(fit).smallest_p)
        answers = questions.answers(modelled)
        adaptive = _adaptive_model(fit)
        if adaptive and not warnings and (count := adaptive.steps.values.size) < _FEW_VALUES:
            warn(
                "few_data",
                f"there are just {count} distinct values, so the answer leans on the fit's prior",
                "quote the intervals, not the estimates",
            )
    warnings = by_urgency(sorted(warnings, key=is_trend, reverse=True))
    announce(warnings)
    return Analysis(
        **vars(modelled),
        name=name,
        choices=choices,
        questions=questions,
        answers=answers,
        warnings=warnings,
    )


def is_trend(warning: Notice) -> bool:
    return warning.kind == "trend"


def _adaptive_model(fit: Any) -> AdaptiveModel | None:
    model = model_of(upper_fit(fit)).given_number
    return model if isinstance(model, AdaptiveModel) else None


def _with_sensible_quantiles(questions: Questions, rate: Rate, smallest_p: float) -> Questions:
    """In years, the usual periods. Else powers of ten, up to one step beyond the data."""
    if rate.per_year is not None:
        periods = [period for period in _DEFAULT_YEARS if rate.probability(period) < 1]
        return replace(questions, period=periods or [rate.period(0.1)])
    last = max(round(-math.log10(smallest_p) + 0.6), 2)
    powers = range(max(last - 2, 1), last + 1)
    return replace(questions, exceedance=[10.0**-power for power in powers])
