"""From a subject to the fit that suits its time: of values, of peaks, or of yearly maxima."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtport._errors import FitError, InputError, announce, warn
from evtport.inference.covariates.fit import CovariateFit
from evtport.inference.covariates.models import RegressionModel
from evtport.inference.fit import model_of
from evtport.likelihood.covariates.columns import is_category
from evtport.likelihood.parameters import LOC, NAMES
from evtport.likelihood.regression import Setting, has_formula
from evtport.maxima.fitting import gev_of
from evtport.peaks.fit import peaks_of
from evtport.peaks.process import fit_process
from evtport.records.blocks import Blocks, blocks_of, rate_of_blocks
from evtport.records.rates import Rate
from evtport.records.record import GIVE_RATE, Timing, as_record
from evtport.records.terms import TIME_TERMS, time_columns, times_of
from evtport.report.subjects import Subject
from evtport.samples.sample import Sample, as_complete_sample, check_bounds_below, highest_bound
from evtport.tail.fitting import fit_tail
from evtport.tail.methods import ADAPTIVE

Settings = dict[int, Setting]


@dataclass(frozen=True)
class Choices:
    """What the user says of the model."""

    run: Any = None
    block: int | str | None = None
    min_coverage: float | None = None
    settings: Settings = field(default_factory=lambda: dict.fromkeys(NAMES))
    at: Sequence[str] | Mapping[str, Any] = ()

    def __post_init__(self) -> None:
        if self.block is None and self.min_coverage is not None:
            raise InputError("--min-coverage leaves out thin blocks, and so needs --block")
        if self.block is not None and self.run is not None:
            raise InputError("--block fits maxima, and --run fits peaks; give one of them")
        if self.at and not has_formula(self.settings):
            raise InputError("--at gives values of covariates, and so needs a formula")

    @property
    def is_set(self) -> bool:
        return any(setting is not None for setting in self.settings.values())

    @property
    def is_of_series(self) -> bool:
        return self.run is not None or self.block is not None

    def with_year(self) -> "Choices":
        loc = self.settings[LOC]
        return replace(self, settings=self.settings | {LOC: f"{loc} + year" if loc else "year"})

    def without_formulas(self) -> "Choices":
        free = {place: None for place, x in self.settings.items() if isinstance(x, str)}
        return replace(self, settings=self.settings | free, at=())


class Modelled(NamedTuple):
    whole: Any  # a fit, with its covariates if there are any
    rate: Rate | None  # None for peaks, whose rate can depend on the covariates
    blocks: Blocks | None = None


def modelled(subject: Subject, choices: Choices) -> Modelled:
    """A regular series is declustered. Other dates just say how many values a year has."""
    sample = subject.sample
    record = subject.record
    if choices.block is not None or (_is_yearly(subject) and choices.run is None):
        try:
            return _of_maxima(subject, choices)
        except FitError as error:
            if choices.is_set or choices.block is not None:
                raise
            warn(
                "no_fit",
                f"the maxima have no GEV fit ({str(error).split(';')[0]}), so this is the "
                "adaptive fit",
                "quote its intervals, not the estimates",
            )
    is_complete = not sample.n_censored and sample.entry is None
    is_series = is_complete and record is not None and record.kind == "series"
    if choices.run is None and not (is_series or choices.is_set):
        return Modelled(fit_tail(sample, ADAPTIVE), subject.rate)
    as_complete_sample(sample, "a fit of peaks" if choices.is_set else "declustering", of_tail=True)
    lowest = highest_bound(sample) if sample.n_bounded else subject.data.start
    if choices.is_set:
        return Modelled(_of_process(subject, choices, lowest), None)
    return Modelled(peaks_of(record or as_record(sample.values), None, choices.run, lowest), None)


def _is_yearly(subject: Subject) -> bool:
    """One value a year, none of which was selected by its size."""
    record = subject.record
    if record is None or subject.sample.entry is not None or subject.data.start is not None:
        return False
    is_counted = record.kind == "yearly" or record.timing.per_year == 1
    return is_counted and record.timing.months is None and record.values.size == record.years


def _of_maxima(subject: Subject, choices: Choices) -> Modelled:
    sample = subject.sample
    record = subject.record
    assert record is not None
    if subject.data.start is not None:
        raise InputError("the GEV is a law of all maxima; leave out --start or --block")
    maxima, covariates, blocks = extremes_of(subject, choices.block, choices.min_coverage, False)
    if blocks is not None:
        per_year = rate_of_blocks(record, choices.block, blocks, len(maxima)).per_year
        if per_year is None or abs(per_year - 1) > 0.01:
            raise InputError(
                "the report takes blocks of a year, such as year, Y-SEP, or 365 with --per-year "
                "365; for others, use evtport gev"
            )
    elif not is_plain(sample):  # a sample has no dates, so their terms become covariates
        maxima, covariates = sample, time_columns(times_of(maxima), ()) | covariates
    given = covariates if covariates and has_formula(choices.settings) else None
    fit = gev_of(maxima, "ml", given, False, choices.settings)
    return Modelled(fit, Rate("block", fit.n, fit.n, trials=fit.n), blocks)


def _of_process(subject: Subject, choices: Choices, lowest: float | None) -> Any:
    record = subject.record
    run = choices.run
    if record is not None and record.times is not None and np.isnan(record.years):
        raise FitError("the dates are too few to show the time observed")
    if record is None or np.isnan(record.years):
        raise InputError(
            "--loc, --scale and --gamma give levels in years; name the dates with --date, or "
            f"{GIVE_RATE}, which is 1 for yearly maxima"
        )
    if record.kind == "events" and run is None and not record.repeats:
        # Each event is a peak, in the time that the dates span.
        timing = record.timing if record.timing.is_given else Timing(years=record.years)
        subject = subject._replace(record=replace(record, timing=timing))
        run = 0
    return process_of(subject, None, run, choices.settings, lowest)


def process_of(
    subject: Subject, threshold: float | None, run: Any, settings: Settings, lowest: float | None
) -> Any:
    given = subject.given
    record = subject.record
    assert record is not None
    # The dates' own year and month go on between the rows, and a level sums over their seasons.
    dated = given.columns.get("date", "").casefold().split(",")
    columns = {x: part for x, part in given.terms.items() if not (x in TIME_TERMS and x in dated)}
    return fit_process(record, threshold, run, settings, columns or None, given.series, lowest)


def is_plain(sample: Sample) -> bool:
    return not (sample.n_censored or sample.n_bounded) and sample.entry is None


def extremes_of(
    subject: Subject, block: int | str | None, min_coverage: float | None, minima: bool
) -> tuple[Any, dict[str, Any], Blocks | None]:
    """With their dates, if the file has some; and the covariates, each as its block's mean."""
    data = subject.data
    record = subject.record
    assert record is not None
    covariates = {
        data.columns[x]: part for x, part in data.parts.items() if x.startswith("covariate")
    } | data.terms
    if block is None:
        announce([record.repeats] if record.repeats else [])
        dated = data.dated_series()
        return subject.sample if dated is None else dated, covariates, None
    size = subject.given.series.size
    blocks = blocks_of(record, block, size, min_coverage, minima)
    extremes = blocks.each(record.values, "min" if minima else "max")
    sample = as_complete_sample(subject.sample, "a block's extreme", of_tail=not minima)
    check_bounds_below(sample, np.nextafter(extremes.min(), -np.inf), "a block's maximum")
    for name, column in covariates.items():
        if isinstance(column, pd.Categorical):
            raise InputError(f'a block takes the mean of "{name}", which is text; use --by instead')
    means = {name: blocks.each(column, "mean").to_numpy() for name, column in covariates.items()}
    return extremes, means, blocks


def place_of(
    fit: CovariateFit, at: Sequence[str] | Mapping[str, Any]
) -> tuple[dict[str, Any], list[str]]:
    """The covariates' values, and the names of those that come from the last row."""
    regression = model_of(fit, RegressionModel)
    place = {name: regression.last_row[name].tolist()[0] for name in regression.needed}
    asked = at if isinstance(at, Mapping) else dict(_setting(x, regression.covariates) for x in at)
    return place | dict(asked), [name for name in place if name not in asked]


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
