"""The door of the commands that read a file: from parsed flags to typed values."""

import os
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

from evtport import datasets
from evtport._checks import MAX_RESAMPLES, probability, whole_number
from evtport._errors import InputError
from evtport.answers.choices import Choices
from evtport.answers.questions import Questions
from evtport.answers.subjects import categories_named, columns_named
from evtport.cli.output import FIGURE_FORMATS, check_target
from evtport.io.formats.unpacking import Source
from evtport.io.roles.request import Request
from evtport.likelihood.covariates.specification import Settings
from evtport.records.record import Timing
from evtport.records.windows import window_of

DEFAULT_RESAMPLES = 1000


@dataclass(frozen=True, kw_only=True)
class Call:
    """What to read, what to fit, what to ask, and what to write."""

    file: str | None
    example: str | None
    request: Request
    timing: Timing
    choices: Choices
    questions: Questions
    resamples: int | None  # None leaves their number to the command
    as_json: bool
    plot: str | None
    path: str | None
    is_conditional: bool = True  # whether probabilities are given the smallest entry

    @property
    def is_grouped(self) -> bool:
        return bool(self.request.by)

    @property
    def shows_details(self) -> bool:
        """Whether more of a fit is printed than its row in a table of groups."""
        return self.as_json or not self.is_grouped

    @property
    def has_business(self) -> bool:
        return self.request.lists_years

    @property
    def needs_dates(self) -> bool:
        window = self.choices.window
        has_span = window is not None and isinstance(window.length, str)
        is_by_calendar = isinstance(self.choices.block, str) or self.timing.months is not None
        return has_span or is_by_calendar or self.has_business

    @property
    def source_name(self) -> str:
        return "standard input" if self.file == "-" else str(self.example or self.file)

    def reading(self, **changes: Any) -> "Call":
        """The same call, with these fields of its request changed."""
        return replace(self, request=replace(self.request, **changes))

    def with_formulas(self) -> "Call":
        """The same call, which also reads bounds and the columns that its formulas name."""
        settings = self.choices.settings
        terms = partial(columns_named, settings) if settings.formulas else None
        return self.reading(takes_bounds=True, terms=terms, categories=categories_named(settings))

    def check_is_plain_series(self) -> None:
        if self.request.counts is not None or self.request.start is not None:
            raise InputError("a series takes neither --start nor --counts; leave them out")

    @contextmanager
    def opened(self) -> Iterator[Source]:
        if self.file is not None:
            yield self.file
            return
        assert self.example is not None
        with datasets.open_file(self.example) as file:
            yield file


def call_from(options: Namespace) -> Call:
    """Refuse, before any work, what cannot be honoured."""
    if (options.file is None) == (options.example is None):
        raise InputError("give a FILE or --example NAME, and just one of them")
    whole_number("--seed", options.seed, 0)
    if options.resamples:
        whole_number("--resamples", options.resamples, 2, MAX_RESAMPLES)
    _check_targets(options)
    return Call(
        file=options.file,
        example=options.example,
        request=_with_business(request_from(options), options.reported_above),
        timing=Timing(
            options.per_year, options.years, options.months, isinstance(options.block, str)
        ),
        choices=_choices_from(options),
        questions=_questions_from(options),
        resamples=options.resamples,
        as_json=options.json,
        plot=options.plot,
        path=options.path,
    )


def request_from(options: Namespace) -> Request:
    """A field of the request takes the flag of its name, where the command has one."""
    names = {each.name for each in fields(Request)}
    return Request(**{name: value for name, value in vars(options).items() if name in names})


def _with_business(request: Request, reported_above: str | None) -> Request:
    """A fit takes reporting limits as entries."""
    if reported_above is None:
        return replace(request, lists_years=request.exposure is not None)
    if request.entry not in (None, "none"):
        raise InputError("give --entry for deductibles or --reported-above for limits, not both")
    return replace(request, entry=reported_above, lists_years=True)


def _check_targets(options: Namespace) -> None:
    check_target(options.plot, options.file, FIGURE_FORMATS)
    check_target(options.path, options.file)
    if options.path is None:
        return
    if options.plot and os.path.realpath(options.plot) == os.path.realpath(options.path):
        raise InputError("--plot and --path name the same file")
    if options.by:
        raise InputError("--path takes one sample; leave it or --by out")


def _choices_from(options: Namespace) -> Choices:
    return Choices(
        method=options.method,
        k=options.k,
        threshold=options.threshold,
        rho=options.rho,
        run=options.run,
        block=options.block,
        min_coverage=options.min_coverage,
        minima=options.minima,
        window=window_of(options.mean_over, options.sum_over),
        is_reported=options.reported_above is not None,
        exposure_now=options.exposure_now,
        historic=options.historic,
        covariate=options.covariate,
        settings=Settings(options.loc, options.scale, options.gamma),
        at=options.at,
        against=options.against,
        seed=options.seed,
    )


def _questions_from(options: Namespace) -> Questions:
    return Questions(
        exceedance=options.exceedance,
        period=options.period,
        above=options.above,
        retention=options.retention,
        limit=options.layer_limit,
        total=options.total,
        aggregate_deductible=options.aggregate_deductible,
        reinstatements=options.reinstatements,
        confidence_level=probability("--confidence", options.confidence),
        method=options.interval,
        n_resamples=DEFAULT_RESAMPLES if options.resamples is None else options.resamples,
        seed=options.seed,
    )
