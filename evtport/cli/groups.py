"""`--by`: one row for each group."""

from dataclasses import replace
from typing import Any

from evtport._errors import InputError
from evtport._text import aligned, number
from evtport.cli.fitting import Job, answer_fields, index_fields
from evtport.cli.output import Output, save_figure
from evtport.inference.groups import fit_each, rows_by_group
from evtport.report.questions import Answer
from evtport.samples.interval import Interval
from evtport.samples.sample import rows_of
from evtport.tail.comparison import compare_tails
from evtport.tail.result import TailFit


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
    samples = {x: rows_of(job.sample, rows) for x, rows in rows_by_group(job.data.groups).items()}
    comparison = compare_tails(
        samples,
        options.method,
        k=options.k,
        threshold=options.threshold,
        confidence_level=job.level,
    )

    def answer(fit: TailFit) -> tuple[list[Answer], dict[str, Any]]:
        questions = replace(job.questions, rate=job.questions.rate.part(fit.n / job.sample.n))
        answers, index = questions.answers(fit), index_fields(fit, job.level)
        numbers = {name: getattr(fit, name) for name in ("k", "threshold", "scale")}
        gamma = Answer("", "gamma", fit.gamma, Interval(**index["interval"]), {})
        return [gamma, *answers], index | answer_fields(answers) | numbers

    results, reasons = fit_each(comparison.fits, answer)
    groups, rows = [], []
    for name, sample in samples.items():
        reason = reasons.get(name) or comparison.table.reason[name] or None
        answers, fields = results.get(name, ([], {}))
        about = {"group": name, "n": sample.n, "n_censored": sample.n_censored, "reason": reason}
        groups.append(about | fields)
        cells = [f"no fit: {reason}"] if reason else [f"{fields['k']:,}", *map(_cell, answers)]
        rows.append([name, f"{sample.n:,}", *cells])
    labels = [each.label.strip() for each in next(iter(results.values()))[0][1:]]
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
