"""The commands built on a tail fit: estimate, gpd and risk."""

import math
from argparse import Namespace
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from evtport import risk as measures
from evtport._checks import one_of, probability
from evtport._errors import FitError, InputError, announce, warn
from evtport._text import number
from evtport.cli.fitting import Job
from evtport.cli.formulas import at_place, reading_for, settings_from
from evtport.cli.groups import run
from evtport.cli.output import Output
from evtport.inference.covariates.models import PlacedModel
from evtport.inference.fit import Fit, model_of
from evtport.io.roles.request import TERM
from evtport.likelihood.regression import has_formula
from evtport.records.clusters import cluster_warnings
from evtport.records.rates import Rate
from evtport.records.terms import time_columns, times_of
from evtport.records.trends import trend_warnings
from evtport.risk.intervals import Measure, intervals
from evtport.samples.interval import Interval
from evtport.samples.sample import descending
from evtport.tail.excesses.neyman import gpd_test, gpd_threshold
from evtport.tail.fitting import fit_tail, tail_path
from evtport.tail.index.hall import HallFit, fit_hall
from evtport.tail.methods import ADAPTIVE, METHODS, NAMES
from evtport.tail.result import TailFit


def _add_tail_fit(job: Job, given: float | None = None) -> TailFit:
    options = job.options
    given = options.threshold if given is None else given
    settings = _with_covariates(job, settings_from(options))
    tuning = {"k": options.k, "threshold": given, "rng": options.seed}
    job.drawn = fit_tail(job.sample, options.method, **tuning, **settings)
    fit = at_place(job, job.drawn)
    threshold = number(fit.threshold, 10)
    events = f"{fit.event_share:.0%} events"
    if fit.method == ADAPTIVE:
        job.output.add("method", "adaptive; gamma is the shape at the top of the data")
        job.output.add("values used", f"{fit.k:,} above {threshold}, {events}")
    else:
        is_chosen = given is None and not isinstance(options.k, int)
        chosen = " (chosen from the data)" * is_chosen
        job.output.add("method", METHODS[fit.method].label)
        job.output.add("k", f"{fit.k:,}{chosen}, threshold {threshold}, {events}")
    job.add_fields(fit, "method", "k", "threshold", "event_share", "scale")
    job.add_index(fit)
    if fit.method != ADAPTIVE and not METHODS[fit.method].heavy_only:
        job.add_numbers(fit, "scale")
    job.add_endpoint(fit)
    if "covariates" in settings:
        return fit
    if (series := job.data.dated_series()) is not None:
        announce(cluster_warnings(series, fit.threshold, "use evtport peaks"))
    if (record := job.subject.record) is not None:
        announce([record.repeats] if record.repeats else trend_warnings(record, fit.threshold))
    return fit


def _with_covariates(job: Job, settings: dict[str, Any]) -> dict[str, Any]:
    """The file's dates count all rows, and not those at one place; so they give no rate here."""
    options = job.options
    entry = job.sample.entry
    if settings and getattr(options, "path", None):
        raise InputError("a fit with formulas or fixed parameters has no path; leave --path out")
    if not has_formula(settings):
        if settings and job.questions.rate.years and entry is not None and np.ptp(entry):
            raise InputError(
                "with --scale or --gamma, entries that differ give no yearly results; "
                "free the parameter, or leave out the dates and --years"
            )
        return settings
    if options.years or (options.per_year and entry is not None and np.ptp(entry)):
        raise InputError(
            "with formulas, yearly results need --per-year, the number of values at these "
            "covariates that exceed the smallest entry; --years and entries that differ will not do"
        )
    if job.questions.rate.years and not options.per_year:
        job.ask(rate=Rate())
        warn(
            "time",
            "results are for one value at these covariates",
            "for years, pass --per-year or use peaks",
        )
    dated = job.data.dated_series()
    columns = {name: job.data.fitted(f"{TERM}{name}") for name in job.data.terms}
    of_time = time_columns(None if dated is None else times_of(dated.dropna()), ())
    return settings | {"covariates": of_time | columns or None}


def _values_each(fit: Fit, resampled: int) -> int | None:
    """A fit whose intervals need no bootstrap gets one on request alone."""
    is_placed = isinstance(model_of(fit), PlacedModel)
    return None if is_placed or getattr(fit, "method", "") == ADAPTIVE else resampled


def _finish(job: Job, fit: TailFit) -> Output:
    return job.finish(fit, _values_each(fit, fit.k), lambda: tail_path(job.sample, fit.method))


def estimate(options: Namespace) -> Output:
    if options.method == ADAPTIVE and options.path is not None:
        raise InputError("the adaptive fit has no k, and so no path; leave out --path")
    one_of("method", options.method, NAMES)
    return run(options, lambda job: _finish(job, _add_tail_fit(job)), **reading_for(options))


def gpd(options: Namespace) -> Output:
    one_of("method", options.method, [name for name, each in METHODS.items() if each.on_excesses])
    if options.threshold_by_test and (options.k is not None or options.threshold is not None):
        raise InputError("give just one of --k, --threshold and --threshold-by-test")
    return run(options, _gpd, **reading_for(options))


def _gpd(job: Job) -> Output:
    options = job.options
    by_test = gpd_threshold(job.sample, options.order) if options.threshold_by_test else None
    fit = _add_tail_fit(job, by_test.threshold if by_test else None)
    job.output.fields["test"] = None
    if isinstance(model_of(fit), PlacedModel):
        job.output.add("goodness of fit", "not tested: see the residuals, with --plot")
        return _finish(job, fit)
    if (
        fit.event_share < 1
        or fit.k < 5
        or descending(job.sample).delayed_entries(min(fit.k, fit.n - 1)).size
    ):
        job.output.add(
            "goodness of fit", "not tested: it needs 5 or more excesses, with no censoring or entry"
        )
        return _finish(job, fit)
    try:
        test = gpd_test(descending(job.sample).values[: fit.k] - fit.threshold, options.order)
    except FitError as error:
        warn("no_test", f"there is no goodness-of-fit test: {error}")
    else:
        details = f"statistic {number(test.statistic)}, order {test.order}"
        text = f"p-value {number(test.pvalue)}  ({details})"
        summary = {key: asdict(test)[key] for key in ("statistic", "pvalue", "order")}
        job.output.add("goodness of fit", text, test=summary)
    return _finish(job, fit)


def risk(options: Namespace) -> Output:
    one_of("method", options.method, [*NAMES, "hall"])
    level = {"level": probability("--level", options.risk_level)}
    wanted: dict[str, tuple[str, Measure]] = {
        "value_at_risk": ("value at risk", Measure(measures.value_at_risk, level)),
        "cte": ("CTE (TVaR)", Measure(measures.cte, level)),
        "stop_loss": ("stop-loss premium", Measure(measures.stop_loss, level)),
        "tail_variance": ("tail variance", Measure(measures.tail_variance, level)),
        "tail_skewness": ("tail skewness", Measure(measures.tail_skewness, level)),
    }
    if options.distortion:
        name, constant = options.distortion
        try:
            settings = {"function": name, "alpha": float(constant)}
        except ValueError:
            raise InputError(
                f"--distortion needs a number after its name, not {constant!r}"
            ) from None
        wanted["distortion"] = (f"{name} distortion", Measure(measures.distortion, settings))
    return run(options, partial(_risk, wanted), **reading_for(options))


def _risk(wanted: dict[str, tuple[str, Measure]], job: Job) -> Output:
    options = job.options
    fit: HallFit | TailFit = _add_hall_fit(job) if options.method == "hall" else _add_tail_fit(job)
    job.output.add("level", f"{options.risk_level:g}, for one value", level=options.risk_level)
    values = {key: request(fit) for key, (_, request) in wanted.items()}
    finite = {key: request for key, (_, request) in wanted.items() if math.isfinite(values[key])}
    found = dict.fromkeys(wanted, Interval(math.nan, math.nan))
    # A distortion reads the whole law; the other measures read its top.
    resampled = (
        job.sample.n if options.distortion else round(job.sample.n * (1 - options.risk_level))
    )
    if (count := job.resamples(resampled)) and finite:
        ends = intervals(list(finite.values()), fit, job.level, count, options.seed)
        found |= zip(finite, ends, strict=True)
    job.output.fields["measures"] = {
        key: job.entry(label, values[key], found[key]) for key, (label, _) in wanted.items()
    }
    return job.finish(fit, _values_each(fit, fit.k))


def _add_hall_fit(job: Job) -> HallFit:
    if settings_from(job.options):
        raise InputError("formulas and fixed parameters need the gpd or hill method, not hall")
    if not isinstance(job.options.k, int) or job.options.threshold is not None:
        raise InputError("--method hall needs a number for --k, and no --threshold")
    fit = fit_hall(job.sample, job.options.k)
    job.output.add("method", "Hall's model, by censored likelihood", method="hall")
    job.add_threshold(fit)
    job.add_index(fit)
    job.add_numbers(fit, "alpha", "beta")
    return fit
