"""The command for block maxima and minima."""

import math
from argparse import Namespace
from typing import Any

import numpy as np

from evtport._errors import InputError, collected_warnings
from evtport._text import number
from evtport.cli.fitting import Job
from evtport.cli.models import series_of
from evtport.cli.output import Output
from evtport.maxima.covariates import GevTrendFit
from evtport.maxima.fitting import fit_gev
from evtport.maxima.gev import GevFit
from evtport.records.blocks import block_maxima, in_blocks
from evtport.records.rates import Rate, blocks_in_a_year
from evtport.samples.sample import as_complete_sample

_YEAR = "year"  # as a covariate of dated values, it needs no column


def gev(options: Namespace) -> Output:
    if isinstance(options.block, str) != (options.date is not None and options.block is not None):
        raise InputError("--block takes a number of rows, or with --date a period such as year")
    if options.at and not options.covariate:
        raise InputError("--at gives values of covariates, and so needs --covariate")
    if options.minima and options.above:
        raise InputError("--above does not apply to --minima; use --period")
    by_date = options.date is not None and _YEAR in options.covariate
    columns = [name for name in options.covariate if not (by_date and name == _YEAR)]
    job = Job(options, keep_gaps=options.block is not None, covariate=columns)
    extremes, covariates = _extremes(job)
    if by_date:
        covariates[_YEAR] = extremes.index.year
    fit: Any = fit_gev(
        extremes, options.method, covariates=covariates or None, minima=options.minima
    )
    job.ask(
        rate=Rate(
            blocks_in_a_year(job.data.dated_series(), options.block, options.per_year), "block"
        )
    )
    kind = "minima" if options.minima else "maxima"
    about = f"GEV by {options.method}, on {fit.n:,} {kind}"
    job.output.add("method", about, method=options.method, n_maxima=fit.n, minima=options.minima)
    job.add_index(fit)
    law = _add_trend(job, fit, covariates) if covariates else fit
    for name, error in zip(("loc", "scale"), np.sqrt(law.covariance.diagonal()), strict=False):
        _add_with_error(job, name, getattr(law, name), error)
        job.output.fields |= {name: getattr(law, name), f"{name}_standard_error": error}
    job.add_numbers(fit, "log_likelihood")
    job.add_endpoint(law)
    return job.finish(law, 10 * fit.n, drawn=fit)


def _extremes(job: Job) -> tuple[Any, dict[str, Any]]:
    """With their dates, if the file has some; and the covariates, each as its block's mean."""
    options, data = job.options, job.data
    covariates = {} if data.covariates is None else dict(data.covariates.items())
    if options.block is None:
        as_complete_sample(job.sample, "the GEV fit")
        dated = data.dated_series()
        return job.sample if dated is None else dated.dropna(), {
            name: x.to_numpy() for name, x in covariates.items()
        }
    series = series_of(job, "the GEV fit")
    extremes = block_maxima(series, options.block, minima=options.minima, nan_policy="omit")
    means = {}
    for name, column in covariates.items():
        whole = series.copy()
        whole[series.notna().to_numpy()] = column.to_numpy()
        with collected_warnings():
            means[name] = in_blocks(whole, options.block, "omit")[0].mean().dropna().to_numpy()
    return extremes, means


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
