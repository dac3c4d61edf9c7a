"""The block maxima or minima of a subject, and of many groups at once."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtport._checks import Floats
from evtport._errors import InputError, announce
from evtport.answers.choices import Choices, Modelled, modelled_at
from evtport.answers.questions import Questions
from evtport.answers.subjects import Group, Subject
from evtport.inference.groups import Attempt, successes
from evtport.likelihood.driver import maximise_together
from evtport.maxima.plan import DryYears, Plan, plan_of, profile_levels_together
from evtport.records.blocks.cutting import Blocks, blocks_of, rate_of_blocks, yearly_blocks
from evtport.records.calendar import years_of
from evtport.records.history import unrecorded_years
from evtport.records.rates import Rate
from evtport.records.seasons import uneven_warnings
from evtport.records.terms import time_columns, times_of
from evtport.samples.sample import Sample, as_complete_sample, check_bounds_below

YEAR = "year"  # as a covariate of dated values, it needs no column
_ROWS_AT_ONCE = 1_000_000
_GROUPS_AT_ONCE = 1000


class Extremes(NamedTuple):
    """What is fitted: a Series with any dates as its index, or a `Sample` with its `years`."""

    values: Any
    covariates: dict[str, Any]
    blocks: Blocks | None = None
    years: Floats | None = None
    n_historic: int = 0


class Planned(NamedTuple):
    subject: Subject
    choices: Choices
    extremes: Extremes
    rate: Rate
    plan: Plan | DryYears

    def modelled(self) -> Modelled:
        modelled = modelled_at(self.subject, self.plan.fitted(), self.choices, self.rate)
        return replace(modelled, blocks=self.extremes.blocks, n_historic=self.extremes.n_historic)


def planned(subject: Subject, choices: Choices) -> Planned:
    """The model of the subject's maxima, before its searches."""
    assert subject.record is not None
    extremes = _of_rows(subject, choices) if choices.block is None else _of_blocks(subject, choices)
    count = len(extremes.values)
    if choices.historic:
        rate = yearly_blocks(count)
    else:
        rate = rate_of_blocks(subject.record, choices.block, extremes.blocks, count)
    plan = plan_of(
        extremes.values,
        choices.method or "ml",
        extremes.covariates or None,
        choices.settings,
        minima=choices.minima,
        years=extremes.years,
    )
    return Planned(subject, choices, extremes, rate, plan)


def model_maxima(
    groups: Mapping[str, Group], choices: Choices, questions: Questions, *, endpoints: bool
) -> Iterator[tuple[str, Attempt[Modelled]]]:
    """Each group's model. A batch of groups shares its searches, and those of its intervals.

    `endpoints` says that the intervals of the end points will be asked for too.
    """
    for batch in _batches(groups):
        subjects = [Attempt(groups[name]).then(lambda group: group.subject()) for name in batch]
        plans = [each.then(partial(planned, choices=choices)) for each in subjects]
        maximise_together(x for each in successes(plans) for x in each.plan.maximisations)
        models = [each.then(Planned.modelled) for each in plans]
        if len(batch) > 1 and questions.method != "normal":
            periods = questions.periods
            asked = [(x.fit, list(map(x.rate.probability, periods))) for x in successes(models)]
            profile_levels_together(asked, questions.confidence_level, endpoints=endpoints)
        yield from zip(batch, models, strict=True)


def _batches(groups: Mapping[str, Group]) -> Iterator[list[str]]:
    batch = []
    rows = 0
    for name, group in groups.items():
        batch.append(name)
        rows += group.size
        if rows >= _ROWS_AT_ONCE or len(batch) == _GROUPS_AT_ONCE:
            yield batch
            batch = []
            rows = 0
    if batch:
        yield batch


def _of_rows(subject: Subject, choices: Choices) -> Extremes:
    """Each row is the extreme of a block."""
    assert subject.record is not None
    if subject.record.repeats:
        announce([subject.record.repeats])
    sample = subject.sample
    dated = subject.data.dated_series()
    if dated is not None and dated.size > sample.n:
        dated = dated.dropna()
    covariates = _with_year(_columns(subject), dated, choices)
    is_plain = not (sample.n_censored or sample.n_bounded) and sample.entry is None
    if dated is not None and is_plain and not choices.historic:
        return Extremes(dated, covariates)
    # A sample has no dates, so their terms become covariates.
    if choices.settings.formulas:
        covariates = time_columns(times_of(dated), ()) | covariates
    if choices.historic:
        return _with_history(sample, dated, covariates, choices)
    return Extremes(sample, covariates, years=years_of(dated))


def _of_blocks(subject: Subject, choices: Choices) -> Extremes:
    """Each block gives its extreme, and the mean of each covariate."""
    record = subject.record
    assert record is not None and choices.block is not None
    size = subject.given.series.size
    blocks = blocks_of(record, choices.block, size, choices.min_coverage, choices.minima)
    extremes = blocks.extremes(record.values, choices.minima)
    sample = as_complete_sample(subject.sample, "a block's extreme", of_tail=not choices.minima)
    check_bounds_below(sample, np.nextafter(extremes.min(), -np.inf), "a block's maximum")
    if (blocks.per_year or 1) > 1.5 and not (choices.settings.formulas or choices.minima):
        remedy = "let the law follow the seasons, with --loc cycle"
        announce(uneven_warnings(record, float(extremes.median()), remedy))
    means = {}
    for name, column in _columns(subject).items():
        if isinstance(column, pd.Categorical):
            raise InputError(f'a block takes the mean of "{name}", which is text; use --by instead')
        means[name] = blocks.each(column, "mean").to_numpy()
    return Extremes(extremes, _with_year(means, extremes, choices), blocks)


def _columns(subject: Subject) -> dict[str, Any]:
    """The columns that --covariate or a formula names."""
    data = subject.data
    roles = [role for role in data.parts if role.startswith("covariate")]
    return {data.columns[role]: data.parts[role] for role in roles} | data.terms


def _with_year(columns: dict[str, Any], dated: Any, choices: Choices) -> dict[str, Any]:
    """The columns, and the dates' year if --covariate names it and no column has it."""
    if YEAR not in choices.covariate or len(columns) == len(choices.covariate):
        return columns
    if dated is None or dated.index.dtype.kind == "i":
        raise InputError('there is no column "year", and there are no dates to take it from')
    return columns | {YEAR: np.asarray(dated.index.year)}


def _with_history(
    sample: Sample, dated: Any, covariates: dict[str, Any], choices: Choices
) -> Extremes:
    """Each old year without a value joins the sample, bounded by its mark."""
    if dated is None or sample.entry is not None:
        raise InputError("--historic needs the year of each value, with --date, and no --entry")
    if others := covariates.keys() - {YEAR, "month"}:
        raise InputError(f'the years of --historic have no value of "{others.pop()}"')
    years, marks = unrecorded_years(np.asarray(dated.index.year, float), choices.historic)
    beyond = marks + (np.inf if choices.minima else -np.inf)
    low = sample.values if sample.low is None else sample.low
    high = np.where(sample.event, sample.values, np.inf)
    whole = Sample.between(np.r_[np.fmin(marks, beyond), low], np.r_[np.fmax(marks, beyond), high])
    of_years = {YEAR: np.r_[years, covariates[YEAR]]} if YEAR in covariates else {}
    return Extremes(whole, of_years, n_historic=years.size)
