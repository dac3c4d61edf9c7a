"""Run a command on a file, or with `--by` on each of its groups."""

import math
from argparse import Namespace
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from evtport._errors import warn
from evtport._text import aligned, number
from evtport.cli.batches import Batching, jobs_of
from evtport.cli.fitting import (
    Job,
    check_options,
    opened_input,
    output_about,
    request_from,
    timing_from,
)
from evtport.cli.output import Output, save_figure
from evtport.inference.covariates.models import PlacedModel
from evtport.inference.fit import Fit, index_of, model_of
from evtport.inference.groups import fit_each
from evtport.io.roles.loading import load
from evtport.likelihood.covariates.columns import in_words
from evtport.report.questions import Answer
from evtport.report.subjects import groups_of
from evtport.samples.interval import Interval
from evtport.tail.comparison import TailComparison, equal_shapes, needs_refit
from evtport.tail.result import TailFit

_MOST_DRAWN = 36


class Fitted(NamedTuple):
    fields: dict[str, Any]
    fit: Fit
    answers: list[Answer]


def run(
    options: Namespace,
    command: Callable[[Job], Output],
    is_series: bool = False,
    batching: Batching | None = None,
    **reading: Any,
) -> Output:
    check_options(options)
    timing = timing_from(options)
    with opened_input(options) as source:
        data = load(source, request_from(options, **reading))
    groups = groups_of(data, timing, is_series)
    if not options.by:
        return command(Job(options, groups[""].subject()))

    def fit_group(make_job: Callable[[], Job]) -> Fitted:
        job = make_job()
        return Fitted(command(job).fields, job.fit, job.answers)

    results, reasons = fit_each(jobs_of(options, groups, batching), fit_group)
    output = output_about(data, options, is_whole=True)
    output.fields["groups"] = [
        {"group": name, "n": group.size, "n_censored": None, "reason": reasons.get(name)}
        | (results[name].fields if name in results else {})
        for name, group in groups.items()
    ]
    add_table(output, data.columns["by"], results, options.confidence)
    first = next(iter(results.values()))
    fits = {name: x.fit for name, x in results.items()}
    output.add("method", first.fields["method"], method=first.fields["method"])
    if isinstance(first.fit, TailFit) and not any(
        isinstance(model_of(fit), PlacedModel) for fit in fits.values()
    ):
        refit = needs_refit(options.method, options.k, options.threshold)
        statistic, pvalue = equal_shapes(fits, refit)
        output.lead.append(("equal gamma", f"p-value {number(pvalue, 2)}"))
        output.fields["test"] = {"statistic": statistic, "pvalue": pvalue}
    if options.plot is not None:
        _draw(fits, data.columns["value"], options)
    return output


def add_table(output: Output, column: str, results: dict[str, Fitted], confidence: float) -> None:
    """A row for each of the output's groups."""
    first = next(iter(results.values()))
    keys = [x for x in ("k", "n_clusters", "n_maxima", "years") if first.fields.get(x) is not None]
    keys += ["conditional_on"] * any(
        x.fields["conditional_on"] is not None for x in results.values()
    )
    labels = [answer.label.strip() for answer in first.answers]
    titles = [key.removeprefix("n_").replace("_", " ") for key in keys]
    rows = [[column, "n", *titles, f"gamma ({100 * confidence:g} % interval)", *labels]]
    for group in output.fields["groups"]:
        cells = [f"no fit: {group['reason']}"]
        if result := results.get(group["group"]):
            index = Answer("", "", index_of(result.fit), Interval(**result.fields["interval"]), {})
            cells = [
                number(math.nan if group[key] is None else group[key], 4 if key == "years" else 10)
                for key in keys
            ]
            cells += [answer.cell for answer in (index, *result.answers)]
        rows.append([group["group"], f"{group['n']:,}", *cells])
    output.lead = [(line,) for line in aligned(rows).split("\n")]
    if places := {in_words(x.fields["at"]) for x in results.values() if x.fields.get("at")}:
        where = places.pop() if len(places) == 1 else "each group's last row; see --at"
        output.add("results at", where)


def _draw(fits: dict[Any, Any], label: str, options: Namespace) -> None:
    from evtport import plots
    from evtport.plots.canvas import single
    from evtport.plots.tails import group_levels

    if len(fits) > _MOST_DRAWN:
        warn("figure", f"the figure shows the first {_MOST_DRAWN} of the {len(fits):,} groups")
    figure, ax = single()
    shown = dict(list(fits.items())[:_MOST_DRAWN])
    if isinstance(next(iter(shown.values())), TailFit):
        comparison = TailComparison(pd.DataFrame(), math.nan, math.nan, shown)
        plots.groups(comparison, ax, label=label, confidence_level=options.confidence)
    else:
        group_levels(shown, ax, label, options.confidence)
    save_figure(figure, options.plot)
