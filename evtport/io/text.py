"""Read delimited text. A large, regular file goes through pandas' parser."""

import io
import itertools
import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from evtport._checks import one_of
from evtport._errors import InputError, warn
from evtport.io import names
from evtport.io.dialect import NO_SEPARATOR, SEPARATORS, guess_separator, split, to_utf8
from evtport.io.layout import Layout, Row, assemble, counts_rows, locate, tabulate, typical
from evtport.io.numbers import is_missing, is_text, marks_shown
from evtport.io.table import HEAD, Table

_LARGE_BYTES = 1_000_000
_HEAD_BYTES = 500_000
_PLAIN = {mark: re.compile(rf"-?[0-9]+([{mark}][0-9]+)?([eE][-+]?[0-9]+)?") for mark in ".,"}
# Before 3.1, pandas' default parser can be wrong in the last digit.
_PANDAS_VERSION = tuple(int(part) for part in pd.__version__.split(".")[:2])
_EXACT = {"float_precision": "round_trip"} if _PANDAS_VERSION < (3, 1) else {}


def read(
    raw: bytes, path: str | None, separator: str | None, decimal: str | None, wanted: Sequence[str]
) -> Table:
    """`path` names a file that holds exactly `raw`, from which pandas can read on several cores."""
    data = to_utf8(raw)
    path = path if data is raw else None
    large = len(data) > _LARGE_BYTES
    lines = _lines(data[: data.rfind(b"\n", 0, _HEAD_BYTES) + 1 or None] if large else data)
    head = list(itertools.islice(filter(None, map(str.strip, lines)), HEAD))
    if not head:
        raise InputError("the file is empty")
    if separator is not None:
        separator = {"\t": "tab", " ": "space"}.get(separator, separator)
        one_of("separator", separator, SEPARATORS)
    mark = guess_separator(head, decimal) if separator is None else SEPARATORS[separator]
    rows = list(itertools.islice(split(lines, mark), HEAD))
    layout = _with_row_names(rows, locate(rows, wanted, "line"), lines, mark)
    if large and (table := _read_in_bulk(data, path, rows, layout, mark, decimal)):
        return table
    rows = list(split(_lines(data) if large else lines, mark))
    for row in rows[layout.first :]:
        _check_width(row, layout.width, mark)
    return tabulate(rows, layout, "line", mark)


def _lines(data: bytes) -> list[str]:
    """The lines, with comments and Excel's separator hint emptied."""
    lines = data.decode().replace("\r\n", "\n").split("\n")
    for place, line in enumerate(lines):
        if line.startswith(("# ", "##", "sep=")) and not _is_header_with_number_sign(line):
            lines[place] = ""
        elif line.strip():
            break
    return lines


def _is_header_with_number_sign(line: str) -> bool:
    return bool(names.KNOWN & set(re.split(r"[,;\t]", line.lower())[1:]))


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
        warn("the header has one name too few, so the leading column is read as row names")
        return layout._replace(header=["", *layout.header])
    return layout._replace(width=len(layout.header))


def _check_width(row: Row, width: int, mark: str) -> None:
    count = len(row.cells)
    too_many = count > width and row.width > width
    if too_many or (mark == " " and count < width):  # a gap between spaces would shift the cells
        label = names.key(row.cells[0])
        if names.FOOTNOTE.match(label) or (not too_many and names.SUMMARY.fullmatch(label)):
            return
        hint = "; numbers with a comma need quotes or another separator" * (mark == ",")
        raise InputError(
            f"line {row.line} has {row.width} fields where {width} are expected: "
            f'"{row.text[:60]}"{hint}'
        )


def _read_in_bulk(
    data: bytes, path: str | None, rows: list[Row], layout: Layout, mark: str, decimal: str | None
) -> Table | None:
    """The same table as the line-by-line reader gives, or None if the file is irregular."""
    body = rows[layout.first :]
    if any(row.width > layout.width for row in body):
        return None
    heads = [[row.at(column) for row in body] for column in range(layout.width)]
    shown = set().union(*map(marks_shown, heads))
    point = decimal or ("," if shown == {","} else ".")
    if point == mark:
        return None
    settled = [bool(decimal) or mark == "," or marks_shown(cells) == {point} for cells in heads]
    as_text = {
        column
        for column, cells in enumerate(heads)
        if not all(is_missing(cell) or _PLAIN[point].fullmatch(cell) for cell in cells)
    }
    above = body[0].line - 1
    parse = partial(_parse, path or data, above, layout.width, mark, point)
    frame = parse(as_text)
    if frame is None or above + len(frame) != _line_count(data):
        return None
    # Where no cell has shown the decimal mark yet, anything but whole numbers needs a closer look.
    unsure = {
        c for c in frame if c not in as_text and frame[c].dtype.kind != "i" and not settled[c]
    }
    if unsure:
        frame = parse(as_text | unsure)
    if frame is None or (
        mark == " " and (frame.isna().any(axis=1) != frame.isna().all(axis=1)).any()
    ):
        return None
    columns = [frame[column].to_numpy() for column in frame]
    table = assemble(
        layout,
        columns,
        np.arange(body[0].line, body[0].line + len(frame), dtype=np.int32),
        "line",
        mark,
    )
    return replace(table, decimal_marks=frozenset(shown)).keeping(~table.blank_rows())


def _line_count(data: bytes) -> int:
    """Several times faster than `bytes.count`."""
    codes = np.frombuffer(data, dtype=np.uint8)
    ends = (
        np.count_nonzero(codes[at : at + 2**18] == ord("\n")) for at in range(0, codes.size, 2**18)
    )
    return int(sum(ends)) + (not data.endswith(b"\n"))


def _parse(
    file: str | bytes, above: int, width: int, mark: str, point: str, as_text: set[int]
) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        try:
            frame = pd.read_csv(
                io.BytesIO(file) if isinstance(file, bytes) else file,
                compression=None,
                header=None,
                skiprows=above,
                sep=r"\s+" if mark == " " else mark,
                decimal=point,
                names=range(width),
                dtype=dict.fromkeys(as_text, object),
                keep_default_na=False,
                na_values=[""] if mark in (" ", NO_SEPARATOR) or width == 1 else ["", "NA"],
                skip_blank_lines=False,
                skipinitialspace=True,
                **_EXACT,
            )
        except (ValueError, OverflowError):
            return None
    return frame if isinstance(frame.index, pd.RangeIndex) else None
