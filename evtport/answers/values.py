"""The tail of a subject's values, taken to be independent."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from evtport._errors import InputError, Notice, announce, warn
from evtport.answers.choices import Choices, Modelled, modelled_at
from evtport.answers.dispatch import check_takes_business, counts_its_rows
from evtport.answers.subjects import Subject
from evtport.inference.covariates.trends import year_test
from evtport.maxima.models import gev_regression
from evtport.records.calendar import years_of
from evtport.records.clusters import cluster_warnings
from evtport.records.counts.business import Business, business_of
from evtport.records.rates import Rate
from evtport.records.record import NOT_GIVEN, Record
from evtport.records.seasons import uneven_warnings
from evtport.records.terms import time_columns, times_of
from evtport.records.trends import trend_warnings
from evtport.samples.loaded import TERM, Loaded
from evtport.samples.sample import Sample
from evtport.tail.fitting import fit_tail


def model_values(
    subject: Subject, choices: Choices, for_clusters: str = "use evtport peaks"
) -> Modelled:
    """`for_clusters` is the advice for a dated series whose exceedances come in clusters."""
    whole = fit_tail(
        subject.sample,
        choices.method,
        k=choices.k,
        threshold=choices.threshold,
        rho=choices.rho,
        rng=choices.seed,
        covariates=_covariates(subject) if choices.settings.formulas else None,
        scale=choices.settings.scale,
        gamma=choices.settings.gamma,
    )
    modelled = with_business(modelled_at(subject, whole, choices, subject.rate), choices)
    if modelled.regression is None and modelled.rate.business is None:
        announce(_time_warnings(subject, modelled.fit.threshold, for_clusters))
    record = subject.record
    if record is None or not subject.rate.years or counts_its_rows(modelled.fit, record.timing):
        return modelled
    warn(
        "time",
        "results are for one value at these covariates",
        "for years, pass --per-year or use peaks",
    )
    baseline = modelled.baseline and replace(modelled.baseline, rate=Rate())
    return replace(modelled, rate=Rate(), baseline=baseline)


def has_business(subject: Subject, choices: Choices) -> bool:
    is_in_columns = "exposure" in subject.given.parts or choices.is_reported
    return is_in_columns or choices.exposure_now is not None or choices.business is not None


def with_business(modelled: Modelled, choices: Choices) -> Modelled:
    """The same model, counted by the exposures and reporting limits of the file's rows."""
    subject = modelled.subject
    if not has_business(subject, choices):
        return modelled
    check_takes_business(
        modelled.fit, NOT_GIVEN if subject.record is None else subject.record.timing
    )
    business = choices.business or _business_in(subject.given, choices)
    rate = modelled.rate._replace(n=subject.sample.n).with_business(business, subject.sample)
    return replace(modelled, rate=rate)


def _business_in(given: Loaded, choices: Choices) -> Business:
    exposure = given.parts.get("exposure")
    if given.dates is None and (exposure is not None or choices.is_reported):
        raise InputError(
            "--exposure and --reported-above go by years; name their column with --date"
        )
    return business_of(
        None if exposure is None else pd.Series(exposure, given.dates),
        choices.exposure_now,
        pd.Series(given.parts["entry"], given.dates) if choices.is_reported else None,
    )


def _covariates(subject: Subject) -> dict[str, Any] | None:
    """The columns that the formulas name, and the terms that the dates bring."""
    data = subject.data
    columns = {name: data.fitted(f"{TERM}{name}") for name in data.terms}
    dated = data.dated_series()
    if dated is not None:
        columns = time_columns(times_of(dated.dropna()), ()) | columns
    return columns or None


def _time_warnings(subject: Subject, threshold: float, for_clusters: str) -> Iterator[Notice]:
    """Warnings that the dates, named or not, speak against independent values from one law."""
    dated = subject.data.dated_series()
    if dated is None:
        return
    yield from cluster_warnings(dated, threshold, for_clusters)
    known: Any = dated.dropna()
    record = subject.record
    if known.index.year.is_unique:
        with suppress(InputError):
            test = year_test(gev_regression(Sample(known)).regression, years_of(known))
            if test is not None:
                yield from test.warnings(remedy="use evtport gev")
    elif record is not None and record.repeats:
        yield record.repeats
    elif record is not None:
        yield from _record_warnings(record, subject.sample, threshold)


def _record_warnings(record: Record, sample: Sample, threshold: float) -> Iterator[Notice]:
    """A fit of peaks takes neither censored values nor entries, so those get other advice."""
    if sample.n_censored or sample.entry is not None:
        model = f"evtport gpd --threshold {threshold:.6g} --scale"
        remedy = f"fit the trend in the sizes with {model} year, or fit the latest years alone"
        yield from trend_warnings(record, threshold, remedy=remedy)
        by_season = "fit the whole years alone"
    else:
        yield from trend_warnings(record, threshold)
        by_season = "use evtport peaks, which counts by season"
    if record.kind == "series":
        yield from uneven_warnings(record, threshold, by_season)
