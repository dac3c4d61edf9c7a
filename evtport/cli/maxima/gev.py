"""The command for block maxima and minima."""

import math
from argparse import Namespace
from typing import Any

import numpy as np
import pandas as pd

from evtport._errors import InputError
from evtport._text import number
from evtport.cli.batches import Batching
from evtport.cli.fitting import Job
from evtport.cli.formulas import at_place, reading_for, settings_by_place, settings_from
from evtport.cli.groups import run
from evtport.cli.maxima.extremes import YEAR, solve, stage
from evtport.cli.models import check_is_plain_series
from evtport.cli.output import Output, check_target
from evtport.io.netcdf import is_netcdf
from evtport.io.writing import write_csv
from evtport.likelihood.regression import has_formula
from evtport.maxima.fitting import gev_of
from evtport.maxima.zeros import ZeroInflatedFit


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
    if options.covariate and has_formula(settings_from(options)):
        raise InputError("--covariate is short for --loc; put its columns in that formula")
    if options.historic and (options.block is not None or options.per_year or options.years):
        raise InputError(
            "--historic takes one value a year; leave out --block and the time options"
        )
    if options.minima and options.above:
        raise InputError("--above does not apply to --minima; use --period")
    if is_netcdf(options.file):
        from evtport.cli.maxima.grids import gev_of_grid  # xarray is slow to load

        return gev_of_grid(options)
    check_target(options.output, options.file, (".csv",))
    date = options.date or ("" if by_calendar or options.months or options.historic else None)
    columns = [name for name in options.covariate if date is None or name != YEAR]
    reading = {"keep_gaps": options.block is not None, "covariate": columns, "date": date}
    is_plain = options.method == "ml" and not (options.covariate or settings_from(options))
    batching = Batching(stage, solve) if is_plain else None
    output = run(options, _gev, True, batching, **reading, **reading_for(options))
    if options.output is not None:
        write_csv(_table(output.fields, output.fields["columns"].get("by")), options.output)
    return output


def _table(fields: dict[str, Any], by: str | None) -> pd.DataFrame:
    """A row for each group, with its parameters and levels."""
    rows = []
    for group in fields.get("groups", [fields]):
        row = {x: group.get(x) for x in ("n_maxima", "loc", "scale", "gamma", "log_likelihood")}
        for level in group.get("return_levels", []):
            names = {"value": "level", "low": "low", "high": "high"}
            row |= {f"{name}_{level['period']:g}": level[key] for key, name in names.items()}
        rows.append(row | group.get("coefficients", {}))
    table = pd.DataFrame(rows).apply(pd.to_numeric)
    if by is not None:
        table.insert(0, by, [group["group"] for group in fields["groups"]], allow_duplicates=True)
        reasons = [group["reason"] for group in fields["groups"]]
        table.insert(table.shape[1], "reason", reasons, allow_duplicates=True)
    return table


def _gev(job: Job) -> Output:
    if job.staged is None:
        stage(job)
    options = job.options
    values, covariates, solved = vars(job.staged).values()
    settings = settings_by_place(options)
    fit: Any = gev_of(values, options.method, covariates or None, options.minima, settings, solved)
    kind = "minima" if options.minima else "maxima"
    method = getattr(fit, "method", "ml")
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


def _add_with_error(job: Job, label: str, value: float, error: float) -> None:
    job.output.add(
        label, number(value) + ("" if math.isnan(error) else f"  (standard error {number(error)})")
    )
