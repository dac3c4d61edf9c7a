"""The command for block maxima and minima."""

import math
from argparse import Namespace
from typing import Any

import numpy as np
import pandas as pd

from evtport._errors import InputError
from evtport._text import number
from evtport.cli.fitting import Job
from evtport.cli.formulas import at_place, reading_for, settings_from
from evtport.cli.groups import run
from evtport.cli.models import check_is_plain_series
from evtport.cli.output import Output
from evtport.inference.diagnostics import announce
from evtport.maxima.fitting import fit_gev
from evtport.maxima.zeros import ZeroInflatedFit
from evtport.records.blocks import Blocks, blocks_of, rate_of_blocks
from evtport.records.history import unrecorded_years
from evtport.records.rates import Rate
from evtport.records.terms import time_columns, times_of
from evtport.samples.sample import Sample, as_complete_sample, check_bounds_below

_YEAR = "year"  # as a covariate of dated values, it needs no column


def gev(options: Namespace) -> Output:
    by_calendar = isinstance(options.block, str)
    if isinstance(options.block, int) and (options.date is not None or options.months):
        raise InputError("--block takes a number of rows, or with --date a period such as year")
    if options.start is not None:
        raise InputError(
            "the GEV is a law of all maxima, and cannot be conditioned; leave --start out"
        )
    if options.block is not None:
        check_is_plain_series(options)
    elif options.min_coverage is not None:
        raise InputError("--min-coverage leaves out thin blocks, and so needs --block")
    if options.covariate and any(isinstance(x, str) for x in settings_from(options).values()):
        raise InputError("--covariate is short for --loc; put its columns in that formula")
    if options.historic and (options.block is not None or options.per_year or options.years):
        raise InputError(
            "--historic takes one value a year; leave out --block and the time options"
        )
    if options.minima and options.above:
        raise InputError("--above does not apply to --minima; use --period")
    date = options.date or ("" if by_calendar or options.months or options.historic else None)
    columns = [name for name in options.covariate if date is None or name != _YEAR]
    reading = {"keep_gaps": options.block is not None, "covariate": columns, "date": date}
    return run(options, _gev, is_series=True, **reading, **reading_for(options))


def _gev(job: Job) -> Output:
    options = job.options
    extremes, covariates, blocks = _extremes(job)
    if _YEAR in options.covariate and len(covariates) < len(options.covariate):
        if not isinstance(extremes, pd.Series) or extremes.index.dtype.kind == "i":
            raise InputError('there is no column "year", and there are no dates to take it from')
        covariates[_YEAR] = extremes.index.year
    is_plain = not (job.sample.n_censored or job.sample.n_bounded) and job.sample.entry is None
    if blocks is None and (options.historic or not is_plain):
        extremes, covariates = _as_sample(job, extremes, covariates)
    settings = settings_from(options)
    fit: Any = fit_gev(
        extremes, options.method, covariates=covariates or None, minima=options.minima, **settings
    )
    rate = rate_of_blocks(job.record, options.block, blocks, fit.n)
    job.ask(rate=Rate("block", fit.n, fit.n, trials=fit.n) if options.historic else rate)
    kind, method = "minima" if options.minima else "maxima", getattr(fit, "method", "ml")
    about = f"GEV by {method}, on {fit.n:,} {kind}"
    job.output.add("method", about, method=method, n_maxima=fit.n, minima=options.minima)
    law = at_place(job, fit)
    job.add_index(law)
    for name, error in zip(("loc", "scale"), np.sqrt(law.covariance.diagonal()), strict=False):
        _add_with_error(job, name, getattr(law, name), error)
        job.output.fields |= {name: getattr(law, name), f"{name}_standard_error": error}
    if law is fit:
        job.add_numbers(fit, "log_likelihood")
    if isinstance(fit, ZeroInflatedFit):
        job.add_numbers(fit, "probability_of_zero")
    job.add_endpoint(law)
    job.drawn = fit
    return job.finish(law, 10 * fit.n)


def _extremes(job: Job) -> tuple[Any, dict[str, Any], Blocks | None]:
    """With their dates, if the file has some; and the covariates, each as its block's mean."""
    options, data, record = job.options, job.data, job.record
    covariates = {
        data.columns[x]: part for x, part in data.parts.items() if x.startswith("covariate")
    } | data.terms
    if options.block is None:
        announce([record.repeats] if record.repeats else [])
        dated = data.dated_series()
        return job.sample if dated is None else dated, covariates, None
    size = job.subject.given.series.size
    blocks = blocks_of(record, options.block, size, options.min_coverage, options.minima)
    extremes = blocks.each(record.values, "min" if options.minima else "max")
    sample = as_complete_sample(job.sample, "a block's extreme", of_tail=not options.minima)
    check_bounds_below(sample, np.nextafter(extremes.min(), -np.inf), "a block's maximum")
    for name, column in covariates.items():
        if isinstance(column, pd.Categorical):
            raise InputError(f'a block takes the mean of "{name}", which is text; use --by instead')
    means = {name: blocks.each(column, "mean").to_numpy() for name, column in covariates.items()}
    return extremes, means, blocks


def _as_sample(job: Job, dated: Any, covariates: dict[str, Any]) -> tuple[Sample, dict[str, Any]]:
    """A sample has no dates, so their terms become covariates. Old years below a mark join it."""
    sample, options = job.sample, job.options
    times = times_of(dated.dropna()) if isinstance(dated, pd.Series) else None
    covariates = {name: np.asarray(x) if name == _YEAR else x for name, x in covariates.items()}
    if any(isinstance(x, str) for x in settings_from(options).values()):
        covariates = time_columns(times, ()) | covariates
    if not options.historic:
        return sample, covariates
    if times is None or sample.entry is not None:
        raise InputError("--historic needs the year of each value, with --date, and no --entry")
    if others := covariates.keys() - {_YEAR, "month"}:
        raise InputError(f'the years of --historic have no value of "{others.pop()}"')
    years, marks = unrecorded_years(time_columns(times, ())[_YEAR], options.historic)
    beyond = marks + (np.inf if options.minima else -np.inf)
    low, high = sample.values if sample.low is None else sample.low, sample.values
    high = np.where(sample.event, high, np.inf)
    side = "above" if options.minima else "below"
    text = f"{years.size:,} years without a value stayed {side} their mark"
    job.output.add("historic", text, n_historic=years.size)
    whole = Sample.between(np.r_[np.fmin(marks, beyond), low], np.r_[np.fmax(marks, beyond), high])
    return whole, {x: np.r_[years, covariates[x]] for x in covariates.keys() & {_YEAR}}


def _add_with_error(job: Job, label: str, value: float, error: float) -> None:
    job.output.add(
        label, number(value) + ("" if math.isnan(error) else f"  (standard error {number(error)})")
    )
