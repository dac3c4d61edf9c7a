"""`--by`: one row for each group."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from evtport._errors import InputError, collected_warnings
from evtport._text import aligned, number
from evtport.cli.fitting import Job, answer_fields, index_fields
from evtport.cli.output import Output, save_figure
from evtport.inference.doubts import announce
from evtport.report.questions import Answer
from evtport.samples.interval import Interval
from evtport.samples.sample import by_group
from evtport.tail.groups import compare_tails


def compare_groups(job: Job) -> Output:
    options, output = job.options, job.output
    for name in ("path", "threshold_by_test"):
        if getattr(options, name, None):
            raise InputError(f"--{name.replace('_', '-')} takes one sample; leave it or --by out")
    if getattr(options, "order", 2) != 2:
        raise InputError("with --by there is no goodness-of-fit test; leave --order out")
    if options.seed and options.k == "double_bootstrap":
        raise InputError("with --by, the double bootstrap has a fixed seed; leave --seed out")
    if options.resamples and options.retention is None:
        raise InputError("with --by, --resamples serves a layer's interval alone; leave it out")
    assert job.data.groups is not None
    samples = by_group(job.sample, job.data.groups)
    comparison = compare_tails(
        samples,
        options.method,
        k=options.k,
        threshold=options.threshold,
        confidence_level=job.level,
    )
    groups: list[dict[str, Any]] = []
    rows: list[Sequence[str]] = []
    labels: list[str] = []
    for name, sample in samples.items():
        fields: dict[str, Any] = {"group": name, "n": sample.n, "n_censored": sample.n_censored}
        row = [name, f"{sample.n:,}"]
        if fit := comparison.fits.get(name):
            # The group has its share of the values in a year.
            per_year = options.per_year and options.per_year * sample.n / job.sample.n
            with collected_warnings() as doubts:
                answers = replace(job.questions, per_year=per_year).answers(fit)
                fields |= index_fields(fit, job.level) | answer_fields(answers)
            announce(f'group "{name}": {doubt}' for doubt in doubts)
            fields |= {"k": fit.k, "threshold": fit.threshold, "scale": fit.scale, "reason": None}
            index = Answer("", "gamma", fit.gamma, Interval(**fields["interval"]), {})
            labels = [answer.label.strip() for answer in answers]
            row += [f"{fit.k:,}", *map(_cell, [index, *answers])]
        else:
            fields["reason"] = comparison.table.reason[name]
            row.append(f"no fit: {fields['reason']}")
        groups.append(fields)
        rows.append(row)
    header = [job.data.columns["by"], "n", "k", f"gamma ({100 * job.level:g} % interval)", *labels]
    output.lead = [(line,) for line in aligned([header, *rows]).split("\n")]
    output.lead.append(("equal gamma", f"p-value {number(comparison.pvalue, 2)}"))
    output.add("method", options.method, method=options.method, groups=groups)
    output.fields["test"] = {"statistic": comparison.statistic, "pvalue": comparison.pvalue}
    if options.plot is not None:
        from evtport import plots
        from evtport.plots.canvas import single

        figure, ax = single()
        plots.groups(comparison, ax, label=job.data.columns["value"])
        save_figure(figure, options.plot)
    return output


def _cell(answer: Answer) -> str:
    return f"{answer.estimate} ({number(answer.interval.low)} to {number(answer.interval.high)})"
