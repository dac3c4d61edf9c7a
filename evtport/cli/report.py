"""The command that writes the report."""

import hashlib
import io
import math
import os
from argparse import Namespace

from evtport._errors import announce, collected_warnings
from evtport._text import number
from evtport.answers.subjects import Group, dated_if_yearly, groups_of
from evtport.cli import rows
from evtport.cli.calls import Call, call_from
from evtport.cli.groups import GroupRow, add_table
from evtport.cli.output import Output, check_target
from evtport.io.formats.unpacking import raw_bytes
from evtport.io.roles.loading import load
from evtport.report.analysis import Analysis
from evtport.report.page import Origin, Page, write_page
from evtport.samples.loaded import Loaded


def report(options: Namespace) -> Output:
    check_target(options.output, options.file, (".html", ".htm"))
    return _report(call_from(options), options.output, options.command_line)


def _report(call: Call, target: str, command_line: str) -> Output:
    if call.choices.block is not None or call.choices.window is not None:
        call.check_is_plain_series()
    with collected_warnings() as notices:
        data, checksum = _load(call)
        groups = groups_of(data, call.timing, call.choices.is_of_series, call.choices.window)
    announce(notices)
    output = rows.output_about(data, call, is_whole=call.is_grouped)
    origin = Origin(
        name=os.path.basename(call.source_name),
        label=data.columns["value"],
        facts=[(label, text) for label, text in output.rows],
        notices=notices,
        command=command_line,
        checksum=("file", checksum),
    )
    page = write_page(target, groups, call.questions, call.choices, origin)
    if call.is_grouped:
        _add_groups(output, data.columns["by"], groups, page, call)
    else:
        _add_analysis(output, page.analyses[0])
    output.add("report", target, report=target)
    return output


def _load(call: Call) -> tuple[Loaded, str]:
    """The rows, and the file's checksum.

    Unnamed dates are used if an option needs them, or if they make each row a year.
    """
    choices = call.choices
    date = call.request.date or None
    if date is None and (call.needs_dates or choices.settings.is_set or choices.minima):
        date = ""  # find their column
    keeps_gaps = choices.block is not None or choices.window is not None
    request = call.with_formulas().reading(date=date, keep_gaps=keeps_gaps).request
    with call.opened() as source:
        if not (isinstance(source, str) and os.path.isfile(source)):  # it can be read just once
            source = io.BytesIO(raw_bytes(source))
        data = load(source, request)
        with source if isinstance(source, io.BytesIO) else open(source, "rb") as file:
            file.seek(0)
            checksum = hashlib.file_digest(file, "sha256").hexdigest()
    return data if choices.is_of_series else dated_if_yearly(data, call.timing), checksum


def _add_analysis(output: Output, analysis: Analysis) -> None:
    rows.add_time(output, analysis)
    slopes = rows.add_covariates(output, analysis, analysis.questions)
    confidence = analysis.questions.confidence_level
    output.lead += [rows.answer_row(answer, confidence) for answer in analysis.answers]
    output.fields |= rows.answer_fields(analysis.answers)
    rows.add_methods(output, [*slopes, *analysis.answers])


def _add_groups(
    output: Output, column: str, groups: dict[str, Group], page: Page, call: Call
) -> None:
    fields = {
        name: {"group": name, "n": group.size, "reason": page.failures.get(name)}
        for name, group in groups.items()
    }
    table = {}
    for analysis in page.analyses:
        own = rows.output_about(analysis.subject.data, call)
        _add_analysis(own, analysis)
        fields[analysis.name] |= own.fields
        index = rows.index_answer(analysis.fit, call.questions)
        table[analysis.name] = GroupRow(own.fields, index, analysis.answers)
    output.fields["groups"] = list(fields.values())
    add_table(output, column, table, call.questions.confidence_level)
    if not math.isnan(page.pvalue):
        output.add("equal gamma", f"p-value {number(page.pvalue, 2)}")
    output.fields["test"] = {"statistic": page.statistic, "pvalue": page.pvalue}
