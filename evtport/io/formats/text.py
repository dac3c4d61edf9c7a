"""Read delimited text."""

import itertools
from pathlib import Path

from evtport._checks import one_of
from evtport._errors import InputError, warn
from evtport.io.formats import bulk
from evtport.io.formats.dialect import SEPARATORS, guess_separator, split, to_utf8
from evtport.io.formats.lines import lines_of
from evtport.io.tables import names
from evtport.io.tables.dates import is_date
from evtport.io.tables.layout import Layout, Row, counts_rows, judged, locate, tabulate, typical
from evtport.io.tables.numbers import is_text
from evtport.io.tables.table import HEAD, Format, Table

_LONGEST_PREAMBLE = 60


def read(content: bytes | bulk.Survey, form: Format) -> Table:
    separator = form.separator
    decimal = form.decimal
    if isinstance(content, bytes):
        data = to_utf8(content)
        content = bulk.survey(data) or data
    lines, comments, skipped = lines_of(
        content if isinstance(content, bytes) else content.head, form.skip
    )
    head = list(itertools.islice((x.strip(" \r") for x in lines if x.strip()), HEAD))
    if not head:
        raise InputError("no line is left after --skip" if form.skip else "the file is empty")
    if separator is not None:
        separator = {"\t": "tab", " ": "space"}.get(separator, separator)
        one_of("separator", separator, SEPARATORS)
    mark = guess_separator(head, decimal) if separator is None else SEPARATORS[separator]
    rows = judged(split(lines, mark))
    layout = _with_row_names(rows, locate(rows, form, "line"), lines, mark)
    if layout.header is None and form.header is not False:
        layout = layout._replace(header=_header_among(comments, mark, layout.width))
    layout = layout._replace(preamble=(*skipped, *comments, *layout.preamble))
    if isinstance(content, bulk.Survey):
        if table := bulk.read(content, rows, layout, mark, form):
            return table
        origin = content.origin
        lines, _, _ = lines_of(
            origin if isinstance(origin, bytes) else to_utf8(Path(origin).read_bytes()), form.skip
        )
    rows = list(split(lines, mark))
    is_vector = layout.header is None and mark == " "  # perhaps, as R's write gives it
    if is_vector and names.ALL in form.names:
        return tabulate(rows, layout._replace(width=max(row.width for row in rows)), "line", mark)
    if layout.header is None and is_date(rows[layout.first].at(0)):
        layout = _with_column_of_remarks(rows, layout)
    for row in rows[layout.first :]:
        _check_width(row, layout.width, mark, is_vector)
    return tabulate(rows, layout, "line", mark)


def _header_among(comments: list[str], mark: str, width: int) -> list[str] | None:
    """The top one of the last comments that have a word for each column. The others give units."""
    header = None
    for line in filter(str.strip, reversed(comments)):
        try:
            cells = next(split([line], mark)).cells
        except (InputError, StopIteration):
            break
        if len(cells) != width or not all(map(is_text, cells)) or (width == 1 and " " in cells[0]):
            break
        header = cells
    return header


def _with_column_of_remarks(rows: list[Row], layout: Layout) -> Layout:
    """Some agencies add a letter to just a few rows, such as E for estimated."""
    extra = [row.cells[layout.width :] for row in rows[layout.first :] if row.width > layout.width]
    are_remarks = extra and all(len(cells) == 1 and cells[0].isalpha() for cells in extra)
    return layout._replace(width=layout.width + 1) if are_remarks else layout


def _with_row_names(rows: list[Row], layout: Layout, lines: list[str], mark: str) -> Layout:
    """R's write.table gives the row names no entry in the header."""
    if layout.header is None or len(layout.header) >= layout.width:
        return layout
    body = typical(rows[layout.first :])
    labels = [row.cells[0] for row in body]
    is_name = len(layout.header) + 1 == layout.width and len(set(labels)) == len(labels)
    quoted = lines[body[0].line - 1].lstrip().startswith('"')
    if is_name and (quoted or counts_rows(labels) or all(map(is_text, labels))):
        return layout._replace(header=["", *layout.header])
    if is_name and mark != "," and all(str(label).isdecimal() for label in labels):
        warn(
            "reading", "the header has one name too few, so the leading column is read as row names"
        )
        return layout._replace(header=["", *layout.header])
    return layout._replace(width=len(layout.header))


def _check_width(row: Row, width: int, mark: str, is_vector: bool) -> None:
    count = len(row.cells)
    too_many = count > width and row.width > width
    if too_many or (mark == " " and count < width):  # a gap between spaces would shift the cells
        label = names.key(row.cells[0])
        if names.FOOTNOTE.match(label) or (not too_many and names.SUMMARY.fullmatch(label)):
            return
        hint = ""
        if mark == ",":
            hint += "; numbers with a comma need quotes or another separator"
        if row.line < _LONGEST_PREAMBLE:
            hint += "; if the table starts further down, pass --skip with the lines above it"
        if is_vector:
            hint += "; pass --value all if every number is a value"
        raise InputError(
            f"line {row.line} has {row.width} fields where {width} are expected: "
            f'"{row.text[:60]}"{hint}'
        )
