"""What all commands that fit a file share: reading it, and reporting on the fit."""

import math
import os
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any

import pandas as pd

from evtport import datasets
from evtport._checks import MAX_RESAMPLES, probability, whole_number
from evtport._errors import FitError, InputError, warn
from evtport._text import number
from evtport.cli.output import FIGURE_FORMATS, Output, check_target, save_figure
from evtport.inference.bootstrap import bootstrap
from evtport.inference.fit import Fit, index_of, model_of
from evtport.inference.replicates import BootstrapResult
from evtport.io.formats.unpacking import Source
from evtport.io.roles.loading import Loaded
from evtport.io.roles.request import Request
from evtport.io.writing import write_csv
from evtport.records.rates import Rate
from evtport.records.record import Record, Timing
from evtport.report.questions import Answer, Questions
from evtport.report.subjects import Subject
from evtport.samples.interval import Interval

DEFAULT_RESAMPLES = 1000
_LARGEST_UNASKED_BOOTSTRAP = 50_000  # values in each resample


def request_from(options: Namespace, **more: Any) -> Request:
    given: dict[str, Any] = {
        each.name: getattr(options, each.name, each.default) for each in fields(Request)
    }
    return Request(**(given | more))


def timing_from(options: Namespace) -> Timing:
    return Timing(
        options.per_year, getattr(options, "years", None), getattr(options, "months", None)
    )


def check_options(options: Namespace) -> None:
    """Refuse, before any work, what cannot be honoured."""
    probability("--confidence", options.confidence)
    whole_number("--seed", options.seed, 0)
    if options.resamples:
        whole_number("--resamples", options.resamples, 2, MAX_RESAMPLES)
    questions_from(options)
    check_target(options.plot, options.file, FIGURE_FORMATS)
    check_target(path := getattr(options, "path", None), options.file)
    if options.plot and path and os.path.realpath(options.plot) == os.path.realpath(path):
        raise InputError("--plot and --path name the same file")
    if path and options.by:
        raise InputError("--path takes one sample; leave it or --by out")


class Job:
    """One sample of a command, and its growing output."""

    fit: Fit
    answers: list[Answer]
    staged: Any = None  # what a command has prepared, with other groups
    drawn: Fit | None = None  # for the sheet, if not the fit that answers

    def __init__(self, options: Namespace, subject: Subject) -> None:
        self.options = options
        self.subject = subject
        self.level = options.confidence
        self.data = subject.data
        self.sample = subject.sample
        self.questions = replace(questions_from(options), rate=subject.rate)
        self.output = output_about(self.data, options)

    @property
    def record(self) -> Record:
        assert self.subject.record is not None
        return self.subject.record

    def ask(self, **changes: Any) -> None:
        self.questions = replace(self.questions, **changes)

    def entry(self, label: str, value: float, interval: Interval) -> dict[str, Any]:
        """Add a leading row for a value with its interval, and return the matching JSON."""
        answer = Answer("", label, value, interval, {})
        self.output.lead.append(answer_row(answer, self.level))
        return answer.fields

    def add_index(self, fit: Fit) -> None:
        self.output.fields |= index_fields(fit, self.level)
        name = model_of(fit).index_name
        self.entry(name, index_of(fit), Interval(**self.output.fields["interval"]))
        is_plain = self.output.fields.get(f"{name}_corrected", 0) is None
        if is_plain and not model_of(fit).allows_for_bias:
            self.output.add("bias", "any that remains at this k is not in the intervals")

    def add_fields(self, fit: Fit, *names: str) -> None:
        self.output.fields |= {name: getattr(fit, name) for name in names}

    def add_threshold(self, fit: Any) -> None:
        self.output.add("k", f"{fit.k:,}, threshold {number(fit.threshold, 10)}")
        self.add_fields(fit, "k", "threshold")

    def add_numbers(self, fit: Fit, *names: str) -> None:
        for name in names:
            value = getattr(fit, name)
            self.output.add(name.replace("_", " "), number(value), **{name: value})

    def add_endpoint(self, fit: Fit) -> None:
        self.output.fields["endpoint"] = None
        if math.isfinite(fit.endpoint):
            answer = Answer("", "end point", fit.endpoint, fit.endpoint_interval(self.level), {})
            self.output.add(*answer_row(answer, self.level), endpoint=answer.fields)

    def resamples(self, values_each: int | None) -> int:
        if self.options.resamples is not None:
            return int(self.options.resamples)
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
        fit: Fit,
        values_each: int | None,
        path: Callable[[], pd.DataFrame] | None = None,
    ) -> Output:
        """Add the answers and the bootstrap, and write the files that were asked for."""
        options = self.options
        answers = self.questions.answers(fit)
        self.fit = fit
        self.answers = answers
        add_time(self.output, self.subject, self.questions.rate)
        self.output.lead += [answer_row(answer, self.level) for answer in answers]
        self.output.fields |= answer_fields(answers)
        is_shown = options.resamples or (not options.by and (options.json or options.plot))
        result = self._add_bootstrap(fit, self.resamples(values_each) if is_shown else 0)
        if path is not None and getattr(options, "path", None) is not None:
            write_csv(path(), options.path)
        if options.plot is not None and not options.by:
            from evtport.plots import sheet

            marks = [
                1 - x.exceedance if x.about["tail"] == "lower" else x.exceedance
                for x in answers
                if x.exceedance and x.exceedance < 1
            ]
            figure = sheet(
                fit if hasattr(options, "risk_level") else self.drawn or fit,
                result,
                label=self.data.columns["value"],
                exceedance=marks,
                level=getattr(options, "risk_level", None),
                confidence_level=self.level,
            )
            save_figure(figure, options.plot)
        return self.output

    def _add_bootstrap(self, fit: Fit, count: int) -> BootstrapResult | None:
        self.output.fields["bootstrap"] = None
        if not count:
            return None
        try:
            result = bootstrap(fit, count, rng=self.options.seed)
        except FitError as error:
            warn("resampling", f"there is no bootstrap: {error}")
            return None
        names = ("n_resamples", "n_failed", "standard_error", "bias", "mse", "corrected")
        summary = {name: getattr(result, name) for name in (*names, "quantile_rule")}
        summary["interval"] = result.confidence_interval(self.level)._asdict()
        self.output.fields["bootstrap"] = summary
        if self.options.resamples:
            text = f"standard error {number(result.standard_error)}, bias {number(result.bias, 2)}"
            self.output.add("bootstrap", f"{text}  ({count:,} resamples)")
        return result


def questions_from(options: Namespace) -> Questions:
    resamples = getattr(options, "resamples", None)
    return Questions(
        options.exceedance,
        getattr(options, "period", ()),
        options.above,
        getattr(options, "retention", ()),
        getattr(options, "layer_limit", ()),
        confidence_level=options.confidence,
        n_resamples=DEFAULT_RESAMPLES if resamples is None else resamples,
        seed=getattr(options, "seed", 0),
    )


@contextmanager
def opened_input(options: Namespace) -> Iterator[Source]:
    if (options.file is None) == (options.example is None):
        raise InputError("give a FILE or --example NAME, and just one of them")
    if options.file is not None:
        yield options.file
        return
    with datasets.open_file(options.example) as file:
        yield file


def index_fields(fit: Fit, level: float) -> dict[str, Any]:
    name = model_of(fit).index_name
    keys = [key for key in (name, "standard_error", f"{name}_corrected") if hasattr(fit, key)]
    interval = fit.confidence_interval(level)._asdict()
    return {key: getattr(fit, key) for key in keys} | {"interval": interval}


def answer_row(answer: Answer, level: float) -> tuple[str, str]:
    note = f"  ({100 * level:g} % interval {answer.ends})"
    return answer.label, answer.estimate + note * bool(answer.ends)


def answer_fields(answers: Sequence[Answer]) -> dict[str, Any]:
    keys = dict.fromkeys(["quantiles", "probabilities", *(x.key for x in answers if x.key)])
    return {key: [answer.fields for answer in answers if answer.key == key] for key in keys}


def output_about(data: Loaded, options: Namespace, is_whole: bool = False) -> Output:
    """`is_whole` says that these are all the rows of several groups."""
    sample = data.sample
    fields = {x: getattr(sample, x) for x in ("n", "n_censored", "n_bounded", "n_dropped")}
    fields |= {"columns": data.columns, "unused_columns": data.unused}
    output = Output(fields | {"confidence_level": options.confidence, "per_year": options.per_year})
    output.rows += describe(data, options.example or options.file)
    lowest = options.start if sample.entry is None else float(sample.entry.min())
    if options.handler.endswith(":gev"):  # the GEV is a law of all maxima
        lowest = None
    output.fields["conditional_on"] = lowest
    if lowest is not None:
        condition = (
            "each group's own smallest entry"
            if is_whole and sample.entry is not None
            else number(lowest, 10)
        )
        output.add("probabilities", f"of one value are conditional on exceeding {condition}")
    return output


def add_time(output: Output, subject: Subject, rate: Rate) -> None:
    """Every yearly result says what it rests on."""
    output.fields |= {"years": rate.years, "rate": rate.per_year}
    if rate.years and (record := subject.record) is not None:
        months = None if record.timing.months is None else record.timing.months.tolist()
        counted = rate.n / rate.years
        text = f"{number(rate.years)} years, with {number(counted)} "
        text += f"{rate.observation}{'s' * (counted != 1)} a year"
        if months:
            text += f" in the months {', '.join(map(str, months))}"
        elif record.kind == "events" and not record.timing.is_given and rate.observation != "block":
            text += "; from the first date to the last, unless you pass --years"
        if rate.fitted and number(rate.fitted, 3) != number(counted, 3):
            text += f"; these results have a fitted rate of {number(rate.fitted, 3)}"
        per_year = (
            record.timing.per_year or record.rate(record.values.size).per_year or rate.per_year
        )
        output.add("time observed", text, per_year=per_year, months=months)


def describe(data: Loaded, source: str) -> list[tuple[str, str]]:
    sample = data.sample
    dropped = f", {sample.n_dropped:,} rows left out" if sample.n_dropped else ""
    dropped = f", {sample.n_bounded:,} within bounds" * bool(sample.n_bounded) + dropped
    name = "standard input" if source == "-" else source
    unused = "; not used: " + ", ".join(data.unused[:10]) + ", ..." * (len(data.unused) > 10)
    roles = ", ".join(f"{role} = {column}" for role, column in data.columns.items())
    return [
        ("data", f"{name}: {sample.n:,} values, {sample.n_censored:,} censored{dropped}"),
        ("columns", roles + unused * bool(data.unused)),
    ]
