"""The command that writes the report."""

import hashlib
import io
import os
from argparse import Namespace
from typing import Any

from evtport._errors import collected_warnings
from evtport._text import number
from evtport.cli.fitting import (
    add_time,
    answer_fields,
    answer_row,
    opened_input,
    output_about,
    questions_from,
    request_from,
    timing_from,
)
from evtport.cli.output import Output, check_target
from evtport.inference.diagnostics import announce
from evtport.io.formats.unpacking import raw_bytes
from evtport.io.roles.loading import load
from evtport.report.page import Origin, write_page
from evtport.report.subjects import groups_of


def report(options: Namespace) -> Output:
    check_target(options.output, options.file, (".html", ".htm"))
    questions, timing = questions_from(options), timing_from(options)
    with opened_input(options) as source, collected_warnings() as notices:
        if not (isinstance(source, str) and os.path.isfile(source)):  # it can be read just once
            source = io.BytesIO(raw_bytes(source))
        date = options.date or ("" if options.months else None)
        data = load(source, request_from(options, date=date, takes_bounds=True))
        groups = groups_of(data, timing, is_series=options.run is not None)
        with source if isinstance(source, io.BytesIO) else open(source, "rb") as file:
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
    page = write_page(options.output, groups, questions, options.run, origin)
    results = {
        name: {"n": group.size, "reason": page.failures.get(name)} for name, group in groups.items()
    }
    for analysis in page.analyses:
        own = output_about(analysis.subject.data, options) if options.by else output
        own.fields |= answer_fields(analysis.answers)
        add_time(own, analysis.subject, analysis.questions.rate)
        rows: list[Any] = [answer_row(answer, options.confidence) for answer in analysis.answers]
        if options.by:
            results[analysis.name] |= own.fields
            rows = [(f"{data.columns['by']} = {analysis.name}",), *rows, *own.rows[2:]]
        output.lead += rows
    if options.by:
        output.add("equal gamma", f"p-value {number(page.pvalue, 2)}")
        output.fields["groups"] = [{"group": name} | each for name, each in results.items()]
        output.fields["test"] = {"statistic": page.statistic, "pvalue": page.pvalue}
    output.add("report", options.output, report=options.output)
    return output
