"""`--loc`, `--scale`, `--gamma` and `--at`, for the commands that take them."""

import math
from argparse import Namespace
from collections.abc import Collection
from typing import Any

import pandas as pd

from evtport._errors import InputError
from evtport._text import number
from evtport.cli.fitting import Job
from evtport.inference.covariates.fit import CovariateFit
from evtport.inference.covariates.models import RegressionModel
from evtport.inference.fit import Fit, model_of
from evtport.likelihood.covariates import in_words, is_category
from evtport.likelihood.formulas import Terms
from evtport.likelihood.regression import NAMES, Setting
from evtport.records.terms import TIME_TERMS


def settings_from(options: Namespace) -> dict[str, Any]:
    given = {name: getattr(options, name, None) for name in ("loc", "scale", "gamma")}
    return {name: setting for name, setting in given.items() if setting is not None}


def settings_by_place(options: Namespace) -> dict[int, Setting]:
    return {place: getattr(options, name) for place, name in NAMES.items()}


def reading_for(options: Namespace) -> dict[str, Any]:
    """What a request needs to bring the formulas' columns. Dates stand in for those of time."""
    formulas = [x for x in settings_from(options).values() if isinstance(x, str)]
    if options.at and not (formulas or getattr(options, "covariate", [])):
        raise InputError("--at gives values of covariates, and so needs a formula or --covariate")

    def terms(columns: Collection[str]) -> list[str]:
        keys = {name.casefold() for name in columns}
        named = dict.fromkeys(x for text in formulas for x in Terms.of(text, columns).variables)
        return [x for x in named if x not in TIME_TERMS or x in keys]

    return {"takes_bounds": True, "terms": terms if formulas else None}


def at_place(job: Job, fit: Fit) -> Any:
    """Report on the covariates. Returns the law at `--at`, or else at their last values."""
    if not isinstance(fit, CovariateFit):
        return fit
    model = model_of(fit, RegressionModel)
    place = {name: model.last_row[name].tolist()[0] for name in model.needed}
    asked = dict(_setting(text, model.covariates) for text in job.options.at)
    table = fit.summary(job.level).iloc[-len(fit.coefficients) :]
    for name, slope, low, high in table.itertuples():
        error = f"standard error {number(fit.coefficient_errors[name])}"
        interval = f"{100 * job.level:g} % interval {number(low)} to {number(high)}"
        note = "" if math.isnan(low) else f"  ({error}, {interval})"
        job.output.add(f"slope of {name}", number(slope) + note)
    test = f"p-value {number(fit.pvalue, 3)}  (likelihood ratio {number(fit.likelihood_ratio)})"
    job.output.add("no covariates", test, pvalue=fit.pvalue, likelihood_ratio=fit.likelihood_ratio)
    job.add_numbers(fit, "log_likelihood")
    where = in_words(place | asked)
    rest = [name for name in place if name not in asked]
    note = f"  ({'' if not asked else ', '.join(rest) + ' '}from the last row; see --at)" * bool(
        rest
    )
    if where:
        job.output.lead.append(("results at", where + note))
    job.output.fields |= {
        "coefficients": fit.coefficients.to_dict(),
        "coefficient_errors": fit.coefficient_errors.to_dict(),
        "coefficient_intervals": table[["low", "high"]].to_dict("index"),
        "at": place | asked,
    }
    return fit.at(**place | asked)


def _setting(text: str, covariates: pd.DataFrame) -> tuple[str, Any]:
    for name in sorted(covariates, key=len, reverse=True):
        if text.casefold().startswith(f"{name.casefold()}="):
            value = text[len(name) + 1 :]
            try:
                return name, value if is_category(covariates[name]) else float(value)
            except ValueError:
                break
    raise InputError(
        f"--at takes NAME=NUMBER or NAME=CATEGORY for one of {', '.join(covariates)}; not {text!r}"
    )
