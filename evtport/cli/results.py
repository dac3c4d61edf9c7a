"""What a command says of one fitted sample, and the files that it writes."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from evtport._errors import FitError, warn
from evtport._text import number
from evtport.answers.choices import Modelled
from evtport.answers.questions import Answer
from evtport.cli import rows
from evtport.cli.calls import DEFAULT_RESAMPLES, Call
from evtport.cli.output import save_figure
from evtport.inference.bootstrap import bootstrap
from evtport.inference.fit import model_of
from evtport.inference.replicates import BootstrapResult
from evtport.io.writing import write_csv
from evtport.samples.interval import Interval

_LARGEST_UNASKED_BOOTSTRAP = 50_000  # values in each resample
_OF_A_BOOTSTRAP = (
    "n_resamples",
    "n_failed",
    "standard_error",
    "bias",
    "mse",
    "corrected",
    "quantile_rule",
)


class Results:
    """The output on one model, which its command adds to and then finishes."""

    index: Answer
    answers: list[Answer]

    def __init__(self, call: Call, modelled: Modelled) -> None:
        self.call = call
        self.modelled = modelled
        self.fit = modelled.fit
        self.confidence = call.questions.confidence_level
        self.output = rows.output_about(modelled.subject.data, call)
        self.shown: list[Answer] = []  # all that has an interval
        self._leading: list[Answer] = []

    def add_covariates(self) -> None:
        self.shown += rows.add_covariates(self.output, self.modelled, self.call.questions)

    def add_leading(self, label: str, value: float, interval: Interval) -> dict[str, Any]:
        """Add a leading row for a value with its interval, and return the matching JSON."""
        answer = Answer(label, value, interval)
        self._leading.append(answer)
        self.shown.append(answer)
        return answer.fields

    def add_index(self) -> None:
        self.index = index = rows.index_answer(self.fit, self.call.questions)
        fields = rows.index_fields(self.fit, index)
        self.output.fields |= fields
        self.add_leading(index.label, index.value, index.interval)
        is_uncorrected = fields.get(f"{index.label}_corrected", 0) is None
        if is_uncorrected and not model_of(self.fit).allows_for_bias:
            self.output.add("bias", "any that remains at this k is not in the intervals")

    def add_fields(self, *names: str) -> None:
        """Add these attributes of the fit to the JSON."""
        self.output.fields |= {name: getattr(self.fit, name) for name in names}

    def add_numbers(self, *names: str) -> None:
        """Add these attributes of the fit to the JSON and to the summary."""
        for name in names:
            value = getattr(self.fit, name)
            self.output.add(name.replace("_", " "), number(value), **{name: value})

    def add_with_error(self, name: str) -> None:
        """Add a parameter with its standard error, if it has one."""
        value = getattr(self.fit, name)
        error = model_of(self.fit).standard_error(name)
        text = number(value)
        if error is None or math.isnan(error):
            error = math.nan
        else:
            text += f"  (standard error {number(error)})"
        self.output.add(name, text, **{name: value, f"{name}_standard_error": error})

    def add_log_likelihood(self) -> None:
        """A fit with covariates has shown its own with them."""
        if self.modelled.regression is None and not math.isnan(self.fit.log_likelihood):
            self.add_numbers("log_likelihood")

    def add_threshold(self) -> None:
        self.output.add("k", f"{self.fit.k:,}, threshold {number(self.fit.threshold, 10)}")
        self.add_fields("k", "threshold")

    def add_endpoint(self) -> None:
        self.output.fields["endpoint"] = None
        if not (self.call.shows_details and math.isfinite(self.fit.endpoint)):
            return
        interval = self.fit.endpoint_interval(self.confidence, method=self.call.questions.method)
        answer = Answer("end point", self.fit.endpoint, interval)
        self.output.add(*rows.answer_row(answer, self.confidence), endpoint=answer.fields)
        self.shown.append(answer)

    def resamples(self, values_each: int | None) -> int:
        """How many to draw. With None for their size, there are none unless they are asked for."""
        if self.call.resamples is not None:
            return self.call.resamples
        if values_each is None:
            return 0
        if values_each > _LARGEST_UNASKED_BOOTSTRAP:
            warn(
                "resampling",
                "skipped the bootstrap, which is slow at this size",
                "pass --resamples to run it",
            )
            return 0
        return DEFAULT_RESAMPLES

    def finish(
        self,
        values_each: int | None,
        *,
        path: Callable[[], pd.DataFrame] | None = None,
        risk_level: float | None = None,
    ) -> None:
        """Add the answers and the bootstrap, and write the files that were asked for."""
        call = self.call
        self.answers = call.questions.answers(self.modelled)
        rows.add_time(self.output, self.modelled)
        self.output.fields |= rows.answer_fields(self.answers)
        if not call.is_grouped:
            for answer in (*self._leading, *self.answers):
                self.output.lead.append(rows.answer_row(answer, self.confidence))
        rows.add_methods(self.output, [*self.shown, *self.answers])
        is_kept = call.as_json or call.plot or self._is_bootstrap_asked_for
        is_shown = call.resamples or (not call.is_grouped and is_kept)
        result = self._add_bootstrap(self.resamples(values_each) if is_shown else 0)
        if path is not None and call.path is not None:
            write_csv(path(), call.path)
        if call.plot is not None and not call.is_grouped:
            save_figure(self._sheet(result, risk_level), call.plot)

    @property
    def _is_bootstrap_asked_for(self) -> bool:
        return bool(self.call.resamples) or self.call.choices.k == "double_bootstrap"

    def _sheet(self, result: BootstrapResult | None, risk_level: float | None) -> Any:
        from evtport.plots import sheet

        marks = [
            1 - answer.exceedance if answer.about["tail"] == "lower" else answer.exceedance
            for answer in self.answers
            if answer.exceedance and answer.exceedance < 1
        ]
        return sheet(
            self.modelled.whole if risk_level is None else self.fit,
            result,
            label=self.modelled.subject.data.columns["value"],
            exceedance=marks,
            level=risk_level,
            per_year=self.modelled.rate.per_year,
            confidence_level=self.confidence,
        )

    def _add_bootstrap(self, count: int) -> BootstrapResult | None:
        self.output.fields["bootstrap"] = None
        if not count:
            return None
        try:
            result = bootstrap(self.fit, count, rng=self.call.questions.seed)
        except FitError as error:
            warn("resampling", f"there is no bootstrap: {error}")
            return None
        summary = {name: getattr(result, name) for name in _OF_A_BOOTSTRAP}
        interval = result.confidence_interval(self.confidence)
        summary["interval"] = interval._asdict()
        self.output.fields["bootstrap"] = summary
        if self._is_bootstrap_asked_for:
            text = f"standard error {number(result.standard_error)}, bias {number(result.bias, 2)}"
            self.output.add("bootstrap", f"{text}  ({count:,} resamples)")
            self.output.add("bootstrap MSE", number(result.mse, 3))
            self.output.add("less its bias", number(result.corrected))
            ends = f"{number(interval.low)} to {number(interval.high)}"
            self.output.add("percentile interval", f"{ends}  ({100 * self.confidence:g} %)")
        return result
