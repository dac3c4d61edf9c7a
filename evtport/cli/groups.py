"""Run a command on a file, or with `--by` on each of its groups."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from evtport._checks import Progress
from evtport._errors import warn
from evtport._text import aligned, number
from evtport.answers.choices import Choices, Modelled
from evtport.answers.questions import Answer
from evtport.answers.subjects import Group, Subject, groups_of
from evtport.cli.calls import Call
from evtport.cli.output import Output, save_figure
from evtport.cli.progress import progress_bar
from evtport.cli.results import Results
from evtport.cli.rows import add_methods, output_about
from evtport.inference.covariates.models import is_placed
from evtport.inference.fit import Fit
from evtport.inference.groups import Attempt, fit_each
from evtport.io.roles.loading import load
from evtport.likelihood.covariates.columns import in_words
from evtport.samples.loaded import Loaded
from evtport.tail.comparison import TailComparison, equal_shapes, needs_refit
from evtport.tail.result import TailFit

Models = Iterable[tuple[str, Attempt[Modelled]]]
_MOST_DRAWN = 36


class GroupRow(NamedTuple):
    fields: dict[str, Any]
    gamma: Answer
    answers: list[Answer]


class _FittedGroup(NamedTuple):
    """What is kept of a group. Its rows and its record are let go, since there can be thousands."""

    row: GroupRow
    fit: Fit
    per_year: float | None


def loaded(call: Call) -> Loaded:
    with call.opened() as source:
        return load(source, call.request)


def run(
    call: Call,
    model: Callable[[Subject, Choices], Modelled],
    show: Callable[[Results], None],
    *,
    is_series: bool = False,
) -> Output:
    """Read the file, and model and show one group after another."""
    data = loaded(call)
    groups = groups_of(data, call.timing, is_series, call.choices.window)

    def attempt(group: Group) -> Attempt[Modelled]:
        return Attempt(group).then(lambda each: model(each.subject(), call.choices))

    return shown(call, data, groups, ((name, attempt(x)) for name, x in groups.items()), show)


def shown(
    call: Call,
    data: Loaded,
    groups: Mapping[str, Group],
    models: Models,
    show: Callable[[Results], None],
) -> Output:
    """The output on the one model, or a table of the groups' models."""

    def results_of(attempt: Attempt[Modelled]) -> Results:
        results = Results(call, attempt.result())
        show(results)
        return results

    def kept(attempt: Attempt[Modelled]) -> _FittedGroup:
        results = results_of(attempt)
        row = GroupRow(results.output.fields, results.index, results.answers)
        return _FittedGroup(row, results.fit, results.modelled.rate.per_year)

    if not call.is_grouped:
        return results_of(dict(models)[""]).output
    with progress_bar("fitting") as progress:
        results, reasons = fit_each(_counted(models, len(groups), progress), kept)
    output = output_about(data, call, is_whole=True)
    output.fields["groups"] = []
    for name, group in groups.items():
        fields = {"group": name, "n": group.size, "n_censored": None, "reason": reasons.get(name)}
        if name in results:
            fields |= results[name].row.fields
        output.fields["groups"].append(fields)
    table = {name: each.row for name, each in results.items()}
    add_table(output, data.columns["by"], table, call.questions.confidence_level)
    method = next(iter(table.values())).fields["method"]
    output.add("method", method, method=method)
    fits = {name: each.fit for name, each in results.items()}
    if all(isinstance(fit, TailFit) and not is_placed(fit) for fit in fits.values()):
        _add_test(output, fits, call.choices)
    if call.plot is not None:
        save_figure(_figure(results, data.columns["value"], call), call.plot)
    return output


def _counted(models: Models, total: int, progress: Progress) -> Iterator[Any]:
    for done, each in enumerate(models, 1):
        yield each
        progress(done / total)


def _add_test(output: Output, fits: dict[Any, Fit], choices: Choices) -> None:
    refit = needs_refit(choices.method, choices.k, choices.threshold)
    statistic, pvalue = equal_shapes(fits, refit)
    output.lead.append(("equal gamma", f"p-value {number(pvalue, 2)}"))
    output.fields["test"] = {"statistic": statistic, "pvalue": pvalue}


def add_table(output: Output, column: str, fitted: dict[str, GroupRow], confidence: float) -> None:
    """Add a row for each of the output's groups."""
    first = next(iter(fitted.values()))
    keys = [x for x in ("k", "n_clusters", "n_maxima", "years") if first.fields.get(x) is not None]
    if any(each.fields["conditional_on"] is not None for each in fitted.values()):
        keys.append("conditional_on")
    labels = [answer.label.strip() for answer in first.answers]
    titles = [key.removeprefix("n_").replace("_", " ") for key in keys]
    rows = [[column, "n", *titles, f"gamma ({100 * confidence:g} % interval)", *labels]]
    for group in output.fields["groups"]:
        cells = [f"no fit: {group['reason']}"]
        if row := fitted.get(group["group"]):
            cells = [_cell(key, group[key]) for key in keys]
            cells += [answer.cell for answer in (row.gamma, *row.answers)]
        rows.append([group["group"], f"{group['n']:,}", *cells])
    output.lead = [(line,) for line in aligned(rows).split("\n")]
    if places := {in_words(x.fields["at"]) for x in fitted.values() if x.fields.get("at")}:
        where = places.pop() if len(places) == 1 else "each group's last row; see --at"
        output.add("results at", where)
    add_methods(output, [x for row in fitted.values() for x in (row.gamma, *row.answers)])


def _cell(key: str, value: float | None) -> str:
    return number(math.nan if value is None else value, 4 if key == "years" else 10)


def _figure(results: dict[Any, _FittedGroup], label: str, call: Call) -> Any:
    from evtport import plots
    from evtport.plots.canvas import single
    from evtport.plots.tails import group_levels

    fits = {name: each.fit for name, each in results.items()}
    if len(fits) > _MOST_DRAWN:
        warn("figure", f"the figure shows the first {_MOST_DRAWN} of the {len(fits):,} groups")
    figure, ax = single()
    drawn: dict[Any, Any] = dict(list(fits.items())[:_MOST_DRAWN])
    confidence = call.questions.confidence_level
    if isinstance(next(iter(drawn.values())), TailFit):
        comparison = TailComparison(pd.DataFrame(), math.nan, math.nan, drawn)
        plots.groups(comparison, ax, label=label, confidence_level=confidence)
    else:
        rates = {name: each.per_year for name, each in results.items()}
        group_levels(drawn, rates, ax, label, confidence)
    return figure
