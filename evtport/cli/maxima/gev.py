"""The command for block maxima and minima."""

from argparse import Namespace
from dataclasses import replace
from typing import Any

import pandas as pd

from evtport._errors import InputError
from evtport.answers.maxima import YEAR, model_maxima
from evtport.answers.subjects import dated_if_yearly, groups_of
from evtport.cli.calls import Call, call_from
from evtport.cli.groups import loaded, shown
from evtport.cli.output import Output, check_target
from evtport.cli.results import Results
from evtport.io.netcdf.opening import is_netcdf
from evtport.io.writing import write_csv
from evtport.maxima.zeros import DryMaximaFit, ZeroInflatedFit


def gev(options: Namespace) -> Output:
    call = replace(call_from(options), is_conditional=False)  # the GEV is a law of all maxima
    _check(call)
    if options.more_files or is_netcdf(call.file):
        from evtport.cli.maxima.grids import gev_of_grid  # xarray is slow to load

        return gev_of_grid(call, [options.file, *options.more_files], options.output)
    check_target(options.output, call.file, (".csv",))
    output = _gev_of_table(call)
    if options.output is not None:
        write_csv(_table(output.fields, output.fields["columns"].get("by")), options.output)
    return output


def _check(call: Call) -> None:
    choices = call.choices
    if isinstance(choices.block, int) and (call.request.date is not None or _has_months(call)):
        raise InputError("--block takes a number of rows, or with --date a period such as year")
    if call.request.start is not None:
        raise InputError(
            "the GEV is a law of all maxima, and cannot be conditioned; leave --start out"
        )
    if choices.block is not None:
        call.check_is_plain_series()
    if choices.window is not None and choices.block is None:
        raise InputError(f"a {choices.window} is taken within a series; pass --block year")
    if choices.historic and (choices.block is not None or call.timing.is_given):
        raise InputError(
            "--historic takes one value a year; leave out --block and the time options"
        )
    if choices.minima and call.questions.above:
        raise InputError("--above does not apply to --minima; use --period")


def _has_months(call: Call) -> bool:
    return call.timing.months is not None


def _gev_of_table(call: Call) -> Output:
    choices = call.choices
    date = call.request.date or None
    if date is None and (call.needs_dates or choices.historic):
        date = ""  # find their column
    columns = [name for name in choices.covariate if date is None or name != YEAR]
    reading = call.reading(keep_gaps=choices.block is not None, covariate=columns, date=date)
    data = loaded(reading.with_formulas())
    if choices.block is None:
        data = dated_if_yearly(data, call.timing)
    groups = groups_of(data, call.timing, is_series=True, window=choices.window)
    models = model_maxima(groups, choices, call.questions, endpoints=call.shows_details)
    return shown(call, data, groups, models, _show)


def _show(results: Results) -> None:
    fit = results.fit
    output = results.output
    minima = results.call.choices.minima
    if count := results.modelled.n_historic:
        text = f"{count:,} years without a value stayed {'above' if minima else 'below'} their mark"
        output.add("historic", text, n_historic=count)
    about = f"GEV by {fit.method}, on {fit.n:,} {'minima' if minima else 'maxima'}"
    output.add("method", about, method=fit.method, n_maxima=fit.n, minima=minima)
    results.add_covariates()
    results.add_index()
    results.add_with_error("loc")
    results.add_with_error("scale")
    results.add_log_likelihood()
    if isinstance(fit, ZeroInflatedFit | DryMaximaFit):
        results.add_numbers("probability_of_zero")
    results.add_endpoint()
    results.finish(10 * fit.n)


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
