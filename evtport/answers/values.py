"""The tail of a subject's values, taken to be independent."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from evtport._errors import InputError, Notice, announce, warn
from evtport.answers.choices import Choices, Modelled, modelled_at
from evtport.answers.counting import counts_its_rows
from evtport.answers.subjects import Subject
from evtport.inference.covariates.trends import year_test
from evtport.maxima.models import gev_regression
from evtport.records.calendar import years_of
from evtport.records.clusters import cluster_warnings
from evtport.records.rates import Rate
from evtport.records.record import Record
from evtport.records.seasons import uneven_warnings
from evtport.records.terms import time_columns, times_of
from evtport.records.trends import trend_warnings
from evtport.samples.loaded import TERM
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
    modelled = modelled_at(subject, whole, choices.at, subject.rate)
    if modelled.regression is None:
        announce(_time_warnings(subject, modelled.fit.threshold, for_clusters))
    record = subject.record
    if record is None or not subject.rate.years or counts_its_rows(modelled.fit, record.timing):
        return modelled
    warn(
        "time",
        "results are for one value at these covariates",
        "for years, pass --per-year or use peaks",
    )
    return replace(modelled, rate=Rate())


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
