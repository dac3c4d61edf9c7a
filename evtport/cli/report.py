"""The command that writes the report."""

import hashlib
import io
import math
import os
from argparse import Namespace

from evtport._errors import announce, collected_warnings
from evtport._text import number
from evtport.cli.fitting import (
    add_time,
    answer_fields,
    answer_row,
    index_fields,
    opened_input,
    output_about,
    questions_from,
    request_from,
    timing_from,
)
from evtport.cli.formulas import add_covariates, reading_for, settings_by_place
from evtport.cli.groups import Fitted, add_table
from evtport.cli.models import check_is_plain_series
from evtport.cli.output import Output, check_target
from evtport.io.formats.unpacking import raw_bytes
from evtport.io.roles.loading import Loaded, load
from evtport.report.fits import Choices
from evtport.report.page import Origin, write_page
from evtport.report.subjects import groups_of, is_yearly


def report(options: Namespace) -> Output:
    check_target(options.output, options.file, (".html", ".htm"))
    questions = questions_from(options)
    timing = timing_from(options)
    settings = settings_by_place(options)
    choices = Choices(options.run, options.block, options.min_coverage, settings, options.at)
    if options.block is not None:
        check_is_plain_series(options)
    with opened_input(options) as source, collected_warnings() as notices:
        if not (isinstance(source, str) and os.path.isfile(source)):  # it can be read just once
            source = io.BytesIO(raw_bytes(source))
        data = _load(source, options, choices)
        groups = groups_of(data, timing, choices.is_of_series)
        with source if isinstance(source, io.BytesIO) else open(source, "rb") as file:
            file.seek(0)
            checksum = hashlib.file_digest(file, "sha256").hexdigest()
    announce(notices)
    output = output_about(data, options, is_whole=bool(options.by))
    name = options.example or (
        "standard input" if options.file == "-" else os.path.basename(options.file)
    )
    facts = [(label, text) for label, text in output.rows]
    origin = Origin(
        name, data.columns["value"], facts, notices, options.command_line, ("file", checksum)
    )
    page = write_page(options.output, groups, questions, choices, origin)
    results = {
        name: {"n": group.size, "reason": page.failures.get(name)} for name, group in groups.items()
    }
    for analysis in page.analyses:
        own = output_about(analysis.subject.data, options) if options.by else output
        own.fields |= answer_fields(analysis.answers)
        add_time(own, analysis.subject, analysis.questions.rate)
        if analysis.regression is not None:
            add_covariates(own, analysis.regression, options)
        own.lead += [answer_row(answer, options.confidence) for answer in analysis.answers]
        results[analysis.name] |= own.fields
    if options.by:
        output.fields["groups"] = [{"group": name} | each for name, each in results.items()]
        fitted = {
            x.name: Fitted(
                results[x.name] | index_fields(x.fit, options.confidence), x.fit, x.answers
            )
            for x in page.analyses
        }
        add_table(output, data.columns["by"], fitted, options.confidence)
        if not math.isnan(page.pvalue):
            output.add("equal gamma", f"p-value {number(page.pvalue, 2)}")
        output.fields["test"] = {"statistic": page.statistic, "pvalue": page.pvalue}
    output.add("report", options.output, report=options.output)
    return output


def _load(source: str | io.BytesIO, options: Namespace, choices: Choices) -> Loaded:
    """Unnamed dates are used if an option needs them, or if they make each row a year."""

    def read(date: str | None) -> Loaded:
        if isinstance(source, io.BytesIO):
            source.seek(0)
        reading = reading_for(options) | {"keep_gaps": options.block is not None}
        return load(source, request_from(options, date=date, **reading))

    if options.date or options.months or choices.is_set or isinstance(options.block, str):
        return read(options.date or "")
    with collected_warnings() as notices:
        data = read(None)
    if (
        options.per_year in (None, 1)
        and not (options.years or choices.is_of_series)
        and is_yearly(data)
    ):
        return read("")
    announce(notices)
    return data
