"""`--loc`, `--scale`, `--gamma` and `--at`, for the commands that take them."""

from argparse import Namespace
from collections.abc import Collection
from typing import Any

from evtport._errors import InputError
from evtport._text import number, rounded
from evtport.cli.fitting import Job
from evtport.cli.output import Output
from evtport.inference.covariates.fit import CovariateFit, slopes_of
from evtport.inference.fit import Fit
from evtport.likelihood.covariates.columns import in_words
from evtport.likelihood.covariates.formulas import Terms
from evtport.likelihood.parameters import NAMES
from evtport.likelihood.regression import Setting
from evtport.records.terms import TIME_TERMS
from evtport.report.fits import place_of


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
    return fit.at(**add_covariates(job.output, fit, job.options))


def add_covariates(output: Output, fit: CovariateFit, options: Namespace) -> dict[str, Any]:
    """Returns the place of the results."""
    place, rest = place_of(fit, options.at)
    table = slopes_of(fit, options.confidence)
    for name, slope, low, high in table.itertuples():
        error = number(fit.coefficient_errors[name], 2)
        estimate, ends = rounded(slope, (low, high))
        note = f"  (standard error {error}, {100 * options.confidence:g} % interval {ends})"
        output.add(f"slope of {name}", estimate + note * bool(ends))
    test = f"p-value {number(fit.pvalue, 3)}  (likelihood ratio {number(fit.likelihood_ratio)})"
    output.add("no covariates", test, pvalue=fit.pvalue, likelihood_ratio=fit.likelihood_ratio)
    output.add("log likelihood", number(fit.log_likelihood), log_likelihood=fit.log_likelihood)
    if place:
        which = f"{', '.join(rest)} " * bool(options.at)
        note = f"  ({which}from the last row; see --at)" * bool(rest)
        output.lead.append(("results at", in_words(place) + note))
    output.fields |= {
        "coefficients": fit.coefficients.to_dict(),
        "coefficient_errors": fit.coefficient_errors.to_dict(),
        "coefficient_intervals": table[["low", "high"]].to_dict("index"),
        "at": place,
    }
    return place
