"""Read a large, regular text file through pandas' parser."""

import codecs
import io
import re
import warnings
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtport.io.formats.dialect import LONE_CR, NO_SEPARATOR
from evtport.io.limits import check_rows
from evtport.io.tables import names
from evtport.io.tables.layout import Layout, Row, assemble
from evtport.io.tables.numbers import is_missing, marks_shown
from evtport.io.tables.table import Format, Table

LARGE_BYTES = 1_000_000
_CHUNK_BYTES = 500_000
_PLAIN = {mark: re.compile(rf"-?[0-9]+([{mark}][0-9]+)?([eE][-+]?[0-9]+)?") for mark in ".,"}
# Before 3.1, pandas' default parser can be wrong in the last digit.
_PANDAS_VERSION = tuple(int(part) for part in pd.__version__.split(".")[:2])
_EXACT = {"float_precision": "round_trip"} if _PANDAS_VERSION < (3, 1) else {}


class Survey(NamedTuple):
    """`origin` is the text, or the path of a file that holds it, which pandas reads quickest."""

    origin: str | bytes
    head: bytes
    line_count: int


def survey(origin: str | bytes) -> Survey | None:
    """One pass that keeps nothing but the head. None unless it is large and plain UTF-8."""
    head = b""
    last = b""
    size = 0
    line_ends = 0
    with io.BytesIO(origin) if isinstance(origin, bytes) else open(origin, "rb") as file:
        while chunk := file.read(_CHUNK_BYTES) + file.readline(_CHUNK_BYTES):
            if not _is_plain(chunk if head else chunk.removeprefix(codecs.BOM_UTF8)):
                return None
            line_ends += int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n")))
            check_rows(line_ends - 1)
            head = head or chunk
            last = chunk
            size = size + len(chunk)
    if size <= LARGE_BYTES:
        return None
    return Survey(origin, head.removeprefix(codecs.BOM_UTF8), line_ends + (last[-1:] != b"\n"))


def _is_plain(chunk: bytes) -> bool:
    if (
        b"\0" in chunk
        or NO_SEPARATOR.encode() in chunk
        or (b"\r" in chunk and LONE_CR.search(chunk))
    ):
        return False
    return chunk.isascii() or not re.search("[\ufffd\ufeff\u200b]", chunk.decode(errors="replace"))


def read(text: Survey, rows: list[Row], layout: Layout, mark: str, form: Format) -> Table | None:
    """The same table as the line-by-line reader gives, or None if the file is irregular."""
    decimal = form.decimal
    body = rows[layout.first :]
    if any(row.width > layout.width for row in body):
        return None
    heads = [[row.at(column) for row in body] for column in range(layout.width)]
    shown = set().union(*map(marks_shown, heads))
    point = decimal or ("," if shown == {","} and mark != "," else ".")
    if point == mark:
        return None
    settled = [bool(decimal) or marks_shown(cells) == {point} for cells in heads]
    as_text = {
        column
        for column, cells in enumerate(heads)
        if not all(is_missing(cell) or _PLAIN[point].fullmatch(cell) for cell in cells)
    }
    # A label such as 1.10 or 007 must keep its zeros.
    labels = set(map(names.key, form.labels))
    titles = [*(layout.header or []), *[""] * layout.width][: layout.width]
    as_text |= {
        at for at, x in enumerate(titles) if {names.key(x), str(at + 1), f"v{at + 1}"} & labels
    }
    above = body[0].line - 1
    parse = partial(_parse, text.origin, above, layout.width, mark, point)
    frame = parse(as_text)
    if frame is None or above + len(frame) != text.line_count:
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
    return table.keeping(~table.blank_rows())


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
