"""The command that writes the report."""

import hashlib
import io
import os
from argparse import Namespace

import numpy as np

from evtport._errors import collected_warnings
from evtport.cli.fitting import (
    answer_fields,
    answer_row,
    opened_input,
    output_about,
    questions_from,
    request_from,
)
from evtport.cli.output import Output, check_target
from evtport.inference.diagnostics import announce
from evtport.io.formats.unpacking import raw_bytes
from evtport.io.roles.loading import load
from evtport.report.analysis import subjects_of
from evtport.report.page import Origin, write_page


def report(options: Namespace) -> Output:
    check_target(options.output, options.file, (".html", ".htm"))
    questions = questions_from(options)
    with opened_input(options) as source, collected_warnings() as notices:
        if not (isinstance(source, str) and os.path.isfile(source)):  # it can be read just once
            source = io.BytesIO(raw_bytes(source))
        data = load(source, request_from(options))
        with source if isinstance(source, io.BytesIO) else open(source, "rb") as file:
            checksum = hashlib.file_digest(file, "sha256").hexdigest()
    announce(notices)
    output = output_about(data, options)
    name = options.example or (
        "standard input" if options.file == "-" else os.path.basename(options.file)
    )
    facts = [(label, text) for label, text in output.rows]
    origin = Origin(
        name, data.columns["value"], facts, notices, options.command_line, ("file", checksum)
    )
    dates = None if data.dates is None else data.dates[~np.isnan(data.series)]
    subjects = subjects_of(data.sample, dates, data.groups)
    if dates is None and data.groups is None:
        subjects[0] = subjects[0]._replace(unasked_series=data.dated_series())
    analyses = write_page(options.output, subjects, questions, options.run, origin)
    for analysis in analyses:
        heading = [(f"{data.columns['by']} = {analysis.subject.name}",)] if options.by else []
        output.lead += heading + [
            answer_row(answer, options.confidence) for answer in analysis.answers
        ]
    results = [{"group": x.subject.name, **answer_fields(x.answers)} for x in analyses]
    output.fields |= {"groups": results} if options.by else answer_fields(analyses[0].answers)
    output.add("report", options.output, report=options.output)
    return output
