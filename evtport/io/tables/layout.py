"""Find the header and the data among the rows of a text file or a sheet."""

import itertools
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from evtport._errors import InputError, warn
from evtport.io.tables import names
from evtport.io.tables.codes import declared_codes
from evtport.io.tables.dates import is_date
from evtport.io.tables.numbers import is_missing, is_number, is_text
from evtport.io.tables.table import HEAD, Format, Table, as_text

_LONGEST_PREAMBLE = 30
_BLANKS_KEPT = 60
_DATED_RUN = 4
_WIDTH = re.compile(r"\d+[sdn]")
_UNIT = re.compile(
    r"[\[(].*[\])]|(0\.1 ?)?([cmk]?m|[mk]?g|ft|in(ch(es)?)?|[hk]Pa|mbar|deg ?[A-Za-z]?|°[CF]?|%|cfs"
    r"|kts?|knots|mph|sec|nmi|days|hours|EUR|USD|GBP|CHF|[€$£]|(m[3³]|mm|km|m|[lL]|[mµu]g|W)/\w+)"
)


class Row(NamedTuple):
    line: int
    cells: list[Any]  # None where empty

    def at(self, column: int) -> Any:
        return self.cells[column] if column < len(self.cells) else None

    @property
    def width(self) -> int:
        return max(
            (place + 1 for place, cell in enumerate(self.cells) if cell is not None), default=0
        )

    @property
    def text(self) -> str:
        return " ".join(as_text(cell) for cell in self.cells if cell is not None)


class Layout(NamedTuple):
    header: list[str] | None
    first: int  # the position of the top data row
    width: int
    preamble: tuple[str, ...] = ()  # the text above the data


def typical(entries: Sequence[Any]) -> Sequence[Any]:
    """The part of a file's head that is least likely to be a title or a footer."""
    head = entries[:HEAD]
    return head[len(head) // 2 :] if len(head) < 8 else head[len(head) // 3 : -len(head) // 8]


def numeric_columns(rows: Sequence[Row]) -> list[int]:
    body = typical(rows)
    return [
        column
        for column in range(max((len(row.cells) for row in body), default=0))
        if sum(is_number(row.at(column)) - is_text(row.at(column)) / 2 for row in body) > 0
    ]


def counts_rows(cells: Sequence[Any]) -> bool:
    """Whether the cells are whole numbers that rise by one."""
    texts = [str(cell).removesuffix(".0") for cell in cells]
    if len(texts) < 2 or not all(text.isdecimal() and len(text) < 12 for text in texts):
        return False
    return bool((np.diff([int(text) for text in texts]) == 1).all())


def locate(rows: Sequence[Row], form: Format, unit: str) -> Layout:
    """`rows` are not empty. Whatever stands above the header is skipped, with a notice."""
    numeric = numeric_columns(rows)
    start = _start_of_dated_table(rows, numeric, _end_of_preamble(rows))
    legends = [
        p for p, row in enumerate(rows[: start + _LONGEST_PREAMBLE]) if _is_legend(rows, p, numeric)
    ]
    kept = [place for place in range(start, len(rows)) if place not in legends[:1]]
    layout, skipped = _locate([rows[place] for place in kept], form, unit)
    if skipped := [*rows[:start], *skipped]:
        lines = str(skipped[0].line) + (f" to {skipped[-1].line}" if len(skipped) > 1 else "")
        warn("reading", f'skipped {unit} {lines} as a title: "{skipped[0].text[:60]}"')
    for row in (rows[place] for place in legends[:1]):
        warn(
            "reading", f'skipped {unit} {row.line}, which gives units or widths: "{row.text[:60]}"'
        )
    return layout._replace(first=kept[layout.first], preamble=tuple(row.text for row in skipped))


def judged(rows: Iterable[Row]) -> list[Row]:
    """The rows from which the form is told: the head, or what follows a long blank start."""
    rows = iter(rows)
    head = list(itertools.islice(rows, HEAD))
    if numeric_columns(head):
        return head
    filled = (
        row for row in itertools.chain(head[_BLANKS_KEPT:], rows) if any(map(is_number, row.cells))
    )
    later = list(itertools.islice(filled, HEAD - _BLANKS_KEPT))
    is_blank_start = (
        all(any(map(is_missing, row.cells)) or row.width < later[0].width for row in typical(head))
        if later
        else False
    )
    return head[: min(_BLANKS_KEPT, len(later))] + later if is_blank_start else head


def _end_of_preamble(rows: Sequence[Row]) -> int:
    """The place after leading rows that all have another number of fields than the data."""
    counts = {len(row.cells) for row in typical(rows)}
    if len(rows) < 8 or len(counts) > 1 or not _is_name(rows[0].at(0)):
        return 0
    start = next(place for place, row in enumerate(rows) if len(row.cells) in counts)
    is_header = start and all(map(_is_name, rows[start - 1].cells))  # one that lacks a name
    opens_table = all(map(_is_name, rows[start].cells)) or is_date(rows[start].at(0))
    is_table = all(len(row.cells) in counts for row in rows[start : start + 3])
    return (
        start
        if start > 1 and opens_table and is_table and not (is_header and is_date(rows[start].at(0)))
        else 0
    )


def _start_of_dated_table(rows: Sequence[Row], numeric: list[int], start: int) -> int:
    """Where each row opens with a date, the dates show where the data begin.

    That corrects a `start` that would skip some of them, or take a line above them for data.
    """
    is_dated = [is_date(row.at(0)) for row in rows]
    if not numeric or len(rows) < 2 * _DATED_RUN or not all(typical(is_dated)):
        return start
    first = next((at for at in range(len(rows)) if all(is_dated[at : at + _DATED_RUN])), 0)
    has_numbers = any(is_number(row.at(c)) for row in rows[start:first] for c in numeric)
    above = rows[first - 1]
    is_no_data = as_text(above.at(0)).endswith(":") or not any(map(is_number, above.cells))
    is_preamble = sum(is_dated[:first]) <= 2 and first > 1 and _is_name(above.at(0)) and is_no_data
    if not (start > first or (has_numbers and is_preamble)):
        return start
    top = first
    while top > max(first - 2, 0) and _is_heading(rows[top - 1], numeric):
        top -= 1
    return top


def _is_heading(row: Row, numeric: list[int]) -> bool:
    """A row of names or units, and no line such as "Unit: mm"."""
    cells = [cell for cell in row.cells if cell is not None]
    is_parameter = as_text(cells[0]).endswith(":")
    return row.width > numeric[-1] and not is_parameter and all(map(is_text, cells))


def _is_legend(rows: Sequence[Row], place: int, numeric: list[int]) -> bool:
    """A row of units, or of the widths of fields, right under the names."""
    cells = [as_text(cell) for cell in rows[place].cells if cell is not None]
    above = rows[place - 1]
    if (
        not place
        or not numeric
        or above.width < rows[place].width
        or any(map(is_number, above.cells))
    ):
        return False
    units = [as_text(x) for x in map(rows[place].at, numeric) if x is not None]
    has_units = bool(units) and 2 * sum(bool(_UNIT.fullmatch(x)) for x in units) >= len(units)
    is_row_of_data = any(is_number(cell) or is_date(cell) for cell in cells)
    is_second_header = _is_name(above.at(numeric[0])) and above.line + 1 == rows[place].line
    return all(map(_WIDTH.fullmatch, cells)) or (
        has_units
        and is_second_header
        and not is_row_of_data
        and not _is_title(above, rows[place : place + 1])
        and (above.width > 1 or " " not in above.text)
    )


def _locate(rows: Sequence[Row], form: Format, unit: str) -> tuple[Layout, Sequence[Row]]:
    """With the rows that it skips."""
    numeric = numeric_columns(rows)
    if not numeric:
        shown = f'; {unit} {rows[-1].line} holds "{rows[-1].text[:60]}"' if len(rows) > 1 else ""
        raise InputError(f"the file has no rows of numbers{shown}")
    place = _header_position(rows, numeric, names.KNOWN | set(map(names.key, form.names)))
    if place is None or _is_title(rows[place], rows[place + 1 : place + 2]):
        place = _header_of_numbers(rows, numeric, form, unit, place)
    if form.header is False:
        place = None
    first = 0 if place is None else place + 1
    while place is None and not any(is_number(rows[first].at(column)) for column in numeric):
        if not any(map(_is_name, rows[first].cells)):
            break
        first += 1
    skipped = rows[: first if place is None else place]
    if first == len(rows):
        raise InputError("the file has a header but no rows below it")
    width = max(row.width for row in typical(rows[first:]))
    if place is None:
        return Layout(None, first, width), skipped
    header = ["" if cell is None else as_text(cell) for cell in rows[place].cells]
    return Layout(header, first, max(width, len(header))), skipped


def _is_title(row: Row, below: Sequence[Row]) -> bool:
    return any(row.width == 1 < each.width for each in below)


def _header_of_numbers(
    rows: Sequence[Row], numeric: list[int], form: Format, unit: str, otherwise: int | None
) -> int | None:
    """A year can name a column as well as be its top value."""
    top = next(p for p, row in enumerate(rows) if any(is_number(row.at(c)) for c in numeric))
    if form.header is not None:
        return top
    years = [
        as_text(rows[top].at(column))
        for column in numeric
        if is_year(rows[top].at(column))
        and not all(is_year(row.at(column)) for row in rows[top + 1 : top + 4])
    ]
    is_all_names = len(years) == sum(map(is_number, rows[top].cells))
    if years and is_all_names and (years != ["2000"] or rows[top].width > 1):  # as likely an amount
        raise InputError(
            f"{unit} {rows[top].line} holds {years[0]}, which could name its column or be a value; "
            "pass --header if it is a name, or --no-header if it is a value"
        )
    return otherwise


def is_year(cell: Any) -> bool:
    return bool(re.fullmatch(r"19[5-9]\d|20[0-4]\d", as_text(cell)))


def _header_position(rows: Sequence[Row], numeric: list[int], known: frozenset[str]) -> int | None:
    def is_data(row: Row) -> bool:
        cells = [row.at(column) for column in numeric]
        return any(map(is_number, cells)) and not any(map(is_text, cells))

    if (place := _header_below_parameters(rows, numeric)) is not None:
        return place
    data_seen = 0
    for place, row in enumerate(rows[:_LONGEST_PREAMBLE]):
        if is_data(row):
            data_seen += 1
        elif data_seen <= 2 and _is_plain_header(row, numeric, known):
            below = rows[place + 1 : place + 2]
            if not any(_is_plain_header(each, numeric, known) for each in below):
                return place
    first = next((place for place, row in enumerate(rows[:HEAD]) if is_data(row)), 0)
    if rows[0].at(0) is None and first == 0 and counts_rows([row.at(0) for row in rows[1:9]]):
        return 0  # pandas names an unnamed column 0, beside an unnamed index
    # Row names push the columns one place to the right of their names.
    named = [
        place
        for place, row in enumerate(rows[:first])
        if row.width >= numeric[-1] and any(map(_is_name, row.cells))
    ]
    wordy = [place for place in named if not any(is_number(cell) for cell in rows[place].cells)]
    wordy = [p for p in wordy if not all(is_missing(rows[p].at(c)) for c in numeric)] or wordy
    if not (wordy or named):
        return None
    place = (wordy or named)[-1]
    # Text right under a row that could be the header is a fault in the data, not a second header.
    while place - 1 in wordy and _could_head(rows[place - 1], rows[place]):
        place -= 1
    return place


def _is_name(cell: Any) -> bool:
    """Not so for a faulty number, such as <5 or 12-15."""
    return is_text(cell) and not re.fullmatch(r"[\W_]*\d[\W\d_]*", str(cell))


def _header_below_parameters(rows: Sequence[Row], numeric: list[int]) -> int | None:
    """Lines such as "Retention, 500", then an empty line, then a full row of names."""
    for place, row in enumerate(rows[1 : min(_LONGEST_PREAMBLE, len(rows) // 2 + 1)], start=1):
        above = rows[place - 1]
        if not _is_name(above.at(0)) or (above.width > 1 and all(map(_is_name, above.cells))):
            return None
        is_names = row.width > max(numeric[-1], 1) and all(map(_is_name, row.cells[: row.width]))
        if is_names and row.line > above.line + 1:
            return place
    return None


def _is_plain_header(row: Row, numeric: list[int], known: frozenset[str]) -> bool:
    spans_the_data = row.width >= numeric[-1] and not any(is_number(row.at(c)) for c in numeric)
    return spans_the_data and any(names.key(cell) in known for cell in row.cells)


def _could_head(above: Row, below: Row) -> bool:
    is_sentence = above.width == 1 and " " in above.text
    return above.line + 1 == below.line and above.width == below.width and not is_sentence


def assemble(
    layout: Layout, columns: list[Any], lines: Any, unit: str, separator: str | None
) -> Table:
    header = layout.header or []
    labels = header + [""] * (len(columns) - len(header))
    if layout.header is None:
        labels = [f"V{place + 1}" for place in range(len(columns))]
    has_header = layout.header is not None
    declared = declared_codes(layout.preamble)
    return Table(labels, columns, lines, unit, separator, has_header, declared=declared)


def tabulate(rows: Sequence[Row], layout: Layout, unit: str, separator: str | None) -> Table:
    body = rows[layout.first :]
    cells = np.full((len(body), layout.width), None, dtype=object)
    for place, row in enumerate(body):
        kept = row.cells[: layout.width]
        cells[place, : len(kept)] = kept
    return assemble(layout, list(cells.T), np.array([row.line for row in body]), unit, separator)
