"""The commands for autoregression, light tails and truncation."""

from argparse import Namespace

import pandas as pd

from evtport._errors import InputError
from evtport._text import number
from evtport.cli.fitting import Job
from evtport.cli.groups import run
from evtport.cli.output import Output
from evtport.inference.fit import model_of
from evtport.maxima.gumbel_ar import fit_gumbel_ar
from evtport.records.rates import Rate
from evtport.samples.sample import as_complete_sample
from evtport.truncation.fit import fit_truncated
from evtport.weibull.fit import WeibullModel, fit_weibull_tail


def check_is_plain_series(options: Namespace) -> None:
    if options.counts is not None or options.start is not None:
        raise InputError("a series takes neither --start nor --counts; leave them out")


def ar(options: Namespace) -> Output:
    check_is_plain_series(options)
    return run(options, _ar, keep_gaps=True)


def _ar(job: Job) -> Output:
    options = job.options
    given = job.subject.given
    as_complete_sample(job.sample, "the autoregressive model")
    series = pd.Series(given.series, given.dates)
    fit = fit_gumbel_ar(series, margin=options.margin, nan_policy="omit")
    job.ask(
        rate=job.subject.rate._replace(observation="step") if options.per_year else Rate("step")
    )
    about = f"AR(1) with a {fit.margin} margin, {fit.n_missing} gaps"
    job.output.add("method", about, method=fit.margin, n_missing=fit.n_missing)
    job.add_index(fit)
    job.add_numbers(fit, "loc", "scale", "gamma")
    forecasts = [{"level": level, "value": fit.forecast(level)} for level in options.level]
    text = ", ".join(f"{number(each['value'])} at {each['level']:g}" for each in forecasts)
    job.output.add("next value's quantiles", text, forecasts=forecasts, covariance=fit.covariance)
    if options.backtest is not None:
        _add_backtest(job, fit.backtest(options.backtest).dropna())
    return job.finish(fit, fit.n)


def _add_backtest(job: Job, table: pd.DataFrame) -> None:
    inside = int(table.observed.between(table.low, table.high).sum())
    text = f"{inside} of {len(table)} values lie within their forecast's quartiles; half should"
    job.output.add("backtest", text, backtest=table.to_dict("list"))


def weibull(options: Namespace) -> Output:
    return run(options, _weibull, takes_bounds=True)


def _weibull(job: Job) -> Output:
    options = job.options
    fit = fit_weibull_tail(
        job.sample, options.k, options.method, k_max=options.k_max, tau=options.tau
    )
    job.output.add("method", f"Weibull tail, {fit.method}", method=fit.method)
    job.add_threshold(fit)
    job.add_index(fit)
    return job.finish(fit, fit.n, model_of(fit, WeibullModel).path)


def truncated(options: Namespace) -> Output:
    return run(options, _truncated)


def _truncated(job: Job) -> Output:
    options = job.options
    values = as_complete_sample(job.sample, "the fit under truncation").values
    fit = fit_truncated(
        values, job.data.fitted("limit"), options.k, k_limits=options.k_limits, alpha=options.alpha
    )
    job.output.add("method", "right truncation, after Gardes and Stupfler", method="truncated")
    job.output.add("k", f"{fit.k} values and {fit.k_limits} limits", k=fit.k, k_limits=fit.k_limits)
    job.add_index(fit)
    job.add_numbers(fit, "alpha", "threshold", "gamma_observed", "gamma_limits")
    return job.finish(fit, fit.n)
