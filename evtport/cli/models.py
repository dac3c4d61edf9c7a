"""The commands for autoregression, light tails and truncation."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial

import pandas as pd

from evtport._errors import FitError, InputError
from evtport._text import number
from evtport.answers.choices import Choices, Modelled
from evtport.answers.subjects import Subject
from evtport.cli.calls import call_from
from evtport.cli.groups import run
from evtport.cli.output import Output
from evtport.cli.results import Results
from evtport.inference.fit import model_of
from evtport.maxima.gumbel_ar import Margin, fit_gumbel_ar
from evtport.records.rates import Rate
from evtport.samples.sample import as_complete_sample
from evtport.truncation.fit import TruncatedModel, fit_truncated
from evtport.weibull.fit import WeibullModel, fit_weibull_tail
from evtport.weibull.heaviness import weibull_tail_test


def ar(options: Namespace) -> Output:
    call = call_from(options).reading(keep_gaps=True)
    call.check_is_plain_series()
    model = partial(_model_ar, margin=options.margin)
    return run(call, model, partial(_show_ar, levels=options.level, backtest=options.backtest))


def _model_ar(subject: Subject, _: Choices, *, margin: Margin) -> Modelled:
    as_complete_sample(subject.sample, "the autoregressive model")
    series = pd.Series(subject.given.series, subject.given.dates)
    fit = fit_gumbel_ar(series, margin=margin, nan_policy="omit")
    rate = subject.rate if subject.record and subject.record.timing.per_year else Rate()
    return Modelled(subject=subject, fit=fit, rate=rate._replace(observation="step"))


def _show_ar(results: Results, *, levels: Sequence[float], backtest: int | None) -> None:
    fit = results.fit
    output = results.output
    about = f"AR(1) with a {fit.margin} margin, {fit.n_missing} gaps"
    output.add("method", about, method=fit.margin, n_missing=fit.n_missing)
    results.add_index()
    results.add_numbers("loc", "scale", "gamma", "chi", "chi_bar")
    forecasts = [{"level": level, "value": fit.forecast(level)} for level in levels]
    text = ", ".join(f"{number(each['value'])} at {each['level']:g}" for each in forecasts)
    output.add("next value's quantiles", text, forecasts=forecasts, covariance=fit.covariance)
    if backtest is not None:
        _add_backtest(output, fit.backtest(backtest).dropna())
    results.finish(fit.n)


def _add_backtest(output: Output, table: pd.DataFrame) -> None:
    inside = int(table.observed.between(table.low, table.high).sum())
    text = f"{inside} of {len(table)} values lie within their forecast's quartiles; half should"
    output.add("backtest", text, backtest=table.to_dict("list"))


def weibull(options: Namespace) -> Output:
    call = call_from(options).reading(takes_bounds=True)
    return run(call, partial(_model_weibull, k_max=options.k_max, tau=options.tau), _show_weibull)


def _model_weibull(
    subject: Subject, choices: Choices, *, k_max: int | None, tau: float | None
) -> Modelled:
    fit = fit_weibull_tail(subject.sample, choices.k, choices.method, k_max=k_max, tau=tau)
    return Modelled(subject=subject, fit=fit, rate=subject.rate)


def _show_weibull(results: Results) -> None:
    fit = results.fit
    results.output.add("method", f"Weibull tail, {fit.method}", method=fit.method)
    results.add_threshold()
    results.add_index()
    _add_heaviness(results)
    results.finish(fit.n, path=model_of(fit, WeibullModel).path)


def _add_heaviness(results: Results) -> None:
    try:
        test = weibull_tail_test(results.modelled.subject.sample)
    except (FitError, InputError) as error:
        results.output.add("against a heavy tail", f"not tested: {error}", test=None)
        return
    text = f"p-value {number(test.pvalue, 2)}  (the {test.k:,} largest values)"
    results.output.add("against a heavy tail", text, test=asdict(test))


def truncated(options: Namespace) -> Output:
    model = partial(_model_truncated, k_limits=options.k_limits, alpha=options.alpha)
    return run(call_from(options), model, _show_truncated)


def _model_truncated(
    subject: Subject, choices: Choices, *, k_limits: int | None, alpha: float | None
) -> Modelled:
    values = as_complete_sample(subject.sample, "the fit under truncation").values
    limits = subject.data.fitted("limit")
    fit = fit_truncated(values, limits, choices.k, k_limits=k_limits, alpha=alpha)
    return Modelled(subject=subject, fit=fit, rate=subject.rate)


def _show_truncated(results: Results) -> None:
    fit = results.fit
    output = results.output
    output.add("method", "right truncation, after Gardes and Stupfler", method="truncated")
    output.add("k", f"{fit.k} values and {fit.k_limits} limits", k=fit.k, k_limits=fit.k_limits)
    results.add_index()
    results.add_numbers("alpha", "threshold", "gamma_observed", "gamma_limits")
    results.finish(fit.n, path=model_of(fit, TruncatedModel).path)
