"""The commands for autoregression, light tails and truncation."""

from argparse import Namespace
from typing import Any

import pandas as pd

from evtport._errors import InputError
from evtport._text import number
from evtport.cli.fitting import Job
from evtport.cli.output import Output
from evtport.inference.fit import model_of
from evtport.maxima.gumbel_ar import fit_gumbel_ar
from evtport.samples.sample import as_complete_sample
from evtport.truncation.fit import fit_truncated
from evtport.weibull.fit import WeibullModel, fit_weibull_tail


def series_of(job: Job, purpose: str) -> Any:
    as_complete_sample(job.sample, purpose)
    if job.options.counts is not None or job.options.start is not None:
        raise InputError("a series takes neither --start nor --counts; leave them out")
    return pd.Series(job.data.series, index=job.data.dates)


def ar(options: Namespace) -> Output:
    job = Job(options, keep_gaps=True)
    series = series_of(job, "the autoregressive model")
    fit = fit_gumbel_ar(series, margin=options.margin, nan_policy="omit")
    job.ask(rate=job.questions.rate._replace(observation="step"))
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
    job = Job(options)
    fit = fit_weibull_tail(
        job.sample, options.k, options.method, k_max=options.k_max, tau=options.tau
    )
    job.output.add("method", f"Weibull tail, {fit.method}", method=fit.method)
    job.add_threshold(fit)
    job.add_index(fit)
    return job.finish(fit, fit.n, model_of(fit, WeibullModel).path)


def truncated(options: Namespace) -> Output:
    job = Job(options)
    values = as_complete_sample(job.sample, "the fit under truncation").values
    assert job.data.limits is not None
    fit = fit_truncated(
        values, job.data.limits, options.k, k_limits=options.k_limits, alpha=options.alpha
    )
    job.output.add("method", "right truncation, after Gardes and Stupfler", method="truncated")
    job.output.add("k", f"{fit.k} values and {fit.k_limits} limits", k=fit.k, k_limits=fit.k_limits)
    job.add_index(fit)
    job.add_numbers(fit, "alpha", "threshold", "gamma_observed", "gamma_limits")
    return job.finish(fit, fit.n)
