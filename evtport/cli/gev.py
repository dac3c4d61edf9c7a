"""The command for block maxima and minima."""

import math
from argparse import Namespace
from typing import Any

import numpy as np
import pandas as pd

from evtport._errors import InputError
from evtport._text import number
from evtport.cli.fitting import Job
from evtport.cli.groups import run
from evtport.cli.models import check_is_plain_series
from evtport.cli.output import Output
from evtport.inference.diagnostics import announce
from evtport.maxima.covariates import GevTrendFit
from evtport.maxima.fitting import fit_gev
from evtport.maxima.gev import GevFit
from evtport.maxima.zeros import ZeroInflatedFit
from evtport.records.blocks import Blocks, blocks_of, rate_of_blocks
from evtport.samples.sample import as_complete_sample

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
    if options.at and not options.covariate:
        raise InputError("--at gives values of covariates, and so needs --covariate")
    if options.minima and options.above:
        raise InputError("--above does not apply to --minima; use --period")
    date = options.date or ("" if by_calendar or options.months else None)
    columns = [name for name in options.covariate if date is None or name != _YEAR]
    reading = {"keep_gaps": options.block is not None, "covariate": columns, "date": date}
    return run(options, _gev, is_series=True, **reading)


def _gev(job: Job) -> Output:
    options = job.options
    as_complete_sample(job.sample, "the GEV fit")
    extremes, covariates, blocks = _extremes(job)
    if _YEAR in options.covariate and len(covariates) < len(options.covariate):
        if not isinstance(extremes, pd.Series) or extremes.index.dtype.kind == "i":
            raise InputError('there is no column "year", and there are no dates to take it from')
        covariates[_YEAR] = extremes.index.year
    fit: Any = fit_gev(
        extremes, options.method, covariates=covariates or None, minima=options.minima
    )
    job.ask(rate=rate_of_blocks(job.record, options.block, blocks, fit.n))
    kind, method = "minima" if options.minima else "maxima", getattr(fit, "method", "ml")
    about = f"GEV by {method}, on {fit.n:,} {kind}"
    job.output.add("method", about, method=method, n_maxima=fit.n, minima=options.minima)
    job.add_index(fit)
    law = _add_trend(job, fit, covariates) if covariates else fit
    for name, error in zip(("loc", "scale"), np.sqrt(law.covariance.diagonal()), strict=False):
        _add_with_error(job, name, getattr(law, name), error)
        job.output.fields |= {name: getattr(law, name), f"{name}_standard_error": error}
    job.add_numbers(fit, "log_likelihood")
    if isinstance(fit, ZeroInflatedFit):
        job.add_numbers(fit, "probability_of_zero")
    job.add_endpoint(law)
    return job.finish(law, 10 * fit.n, drawn=fit)


def _extremes(job: Job) -> tuple[Any, dict[str, Any], Blocks | None]:
    """With their dates, if the file has some; and the covariates, each as its block's mean."""
    options, data, record = job.options, job.data, job.record
    covariates = {
        data.columns[x]: part for x, part in data.parts.items() if x.startswith("covariate")
    }
    if options.block is None:
        announce([record.repeats] if record.repeats else [])
        dated = data.dated_series()
        return job.sample if dated is None else dated, covariates, None
    size = job.subject.given.series.size
    blocks = blocks_of(record, options.block, size, options.min_coverage, options.minima)
    means = {name: blocks.each(column, "mean").to_numpy() for name, column in covariates.items()}
    return blocks.each(record.values, "min" if options.minima else "max"), means, blocks


def _add_with_error(job: Job, label: str, value: float, error: float) -> None:
    job.output.add(
        label, number(value) + ("" if math.isnan(error) else f"  (standard error {number(error)})")
    )


def _add_trend(job: Job, fit: GevTrendFit, covariates: dict[str, Any]) -> GevFit:
    """Returns the law at the covariates asked for, or else at the last ones."""
    place = {name: float(np.asarray(column)[-1]) for name, column in covariates.items()}
    for setting in job.options.at:
        name, _, text = setting.rpartition("=")
        try:
            place[next(key for key in place if key.casefold() == name.casefold())] = float(text)
        except (StopIteration, ValueError):
            raise InputError(
                f"--at takes NAME=NUMBER for one of {', '.join(place)}; not {setting!r}"
            ) from None
    for name, slope in fit.coefficients.items():
        _add_with_error(job, f"slope of {name}", slope, fit.coefficient_errors[name])
    test = f"p-value {number(fit.pvalue, 3)}  (likelihood ratio {number(fit.likelihood_ratio)})"
    job.output.add("no covariates", test, pvalue=fit.pvalue, likelihood_ratio=fit.likelihood_ratio)
    job.output.fields |= {
        "coefficients": fit.coefficients.to_dict(),
        "coefficient_errors": fit.coefficient_errors.to_dict(),
    }
    where = ", ".join(f"{name} = {value:g}" for name, value in place.items())
    job.output.lead.append(("levels and loc at", where))
    job.output.fields["at"] = place
    return fit.at(**place)
