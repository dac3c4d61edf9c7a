"""From a job's rows to the extremes that are fitted, with their covariates and their rate."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from evtport._errors import InputError
from evtport.cli.fitting import Job
from evtport.cli.formulas import settings_from
from evtport.likelihood.regression import has_formula
from evtport.maxima.fitting import Solved
from evtport.maxima.grids.together import solved_together
from evtport.records.blocks import rate_of_blocks
from evtport.records.history import unrecorded_years
from evtport.records.rates import Rate
from evtport.records.terms import time_columns, times_of
from evtport.report.fits import extremes_of, is_plain
from evtport.samples.sample import Sample, as_sample

YEAR = "year"  # as a covariate of dated values, it needs no column


@dataclass
class _Extremes:
    values: Any
    covariates: dict[str, Any]
    solved: Solved | None = None


def solve(jobs: list[Job]) -> None:
    """The levels are those of the first group's rate. A group with another finds its own."""
    plain = [job for job in jobs if is_plain(as_sample(job.staged.values))]
    options = jobs[0].options
    rate = jobs[0].questions.rate
    probabilities = [rate.probability(period) for period in options.period if period > 0]
    series = [job.staged.values for job in plain]
    found = solved_together(series, options.minima, probabilities, options.confidence)
    for job, solved in zip(plain, found, strict=True):
        job.staged.solved = solved


def stage(job: Job) -> None:
    options = job.options
    extremes, covariates, blocks = extremes_of(
        job.subject, options.block, options.min_coverage, options.minima
    )
    if YEAR in options.covariate and len(covariates) < len(options.covariate):
        if not isinstance(extremes, pd.Series) or extremes.index.dtype.kind == "i":
            raise InputError('there is no column "year", and there are no dates to take it from')
        covariates[YEAR] = extremes.index.year
    if blocks is None and (options.historic or not is_plain(job.sample)):
        extremes, covariates = _as_sample(job, extremes, covariates)
    rate = rate_of_blocks(job.record, options.block, blocks, n := len(extremes))
    job.ask(rate=Rate("block", n, n, trials=n) if options.historic else rate)
    job.staged = _Extremes(extremes, covariates)


def _as_sample(job: Job, dated: Any, covariates: dict[str, Any]) -> tuple[Sample, dict[str, Any]]:
    """A sample has no dates, so their terms become covariates. Old years below a mark join it."""
    sample = job.sample
    options = job.options
    times = times_of(dated.dropna()) if isinstance(dated, pd.Series) else None
    covariates = {name: np.asarray(x) if name == YEAR else x for name, x in covariates.items()}
    if has_formula(settings_from(options)):
        covariates = time_columns(times, ()) | covariates
    if not options.historic:
        return sample, covariates
    if times is None or sample.entry is not None:
        raise InputError("--historic needs the year of each value, with --date, and no --entry")
    if others := covariates.keys() - {YEAR, "month"}:
        raise InputError(f'the years of --historic have no value of "{others.pop()}"')
    years, marks = unrecorded_years(time_columns(times, ())[YEAR], options.historic)
    beyond = marks + (np.inf if options.minima else -np.inf)
    low = sample.values if sample.low is None else sample.low
    high = sample.values
    high = np.where(sample.event, high, np.inf)
    side = "above" if options.minima else "below"
    text = f"{years.size:,} years without a value stayed {side} their mark"
    job.output.add("historic", text, n_historic=years.size)
    whole = Sample.between(np.r_[np.fmin(marks, beyond), low], np.r_[np.fmax(marks, beyond), high])
    return whole, {x: np.r_[years, covariates[x]] for x in covariates.keys() & {YEAR}}
