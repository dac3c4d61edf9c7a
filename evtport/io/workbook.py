"""Read a sheet of an .xlsx workbook."""

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any

from evtport._errors import InputError, warn
from evtport.io.layout import Row, locate, numeric_columns, tabulate
from evtport.io.table import HEAD, Table

MAX_UNPACKED_BYTES = 1_000_000_000
_UNCOMPUTED_FORMULA = re.compile(rb"</f>(<v ?/>|<v></v>)?</c>")


def read(data: bytes, sheet: str | int | None, wanted: Sequence[str]) -> Table:
    try:
        rows = _read_rows(data, sheet)
    except InputError:
        raise
    except Exception as error:  # openpyxl and zipfile raise many kinds on damaged files
        raise InputError(f"the file is not a readable .xlsx workbook ({error})") from None
    if not rows:
        raise InputError("the sheet is empty")
    margin = min(next(p for p, cell in enumerate(row.cells) if cell is not None) for row in rows)
    rows = [Row(row.line, row.cells[margin : row.width]) for row in rows]
    return tabulate(rows, locate(rows, wanted, "row"), "row", None)


def _read_rows(data: bytes, sheet: str | int | None) -> list[Row]:
    import openpyxl

    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB"
        )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which do not matter
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        chosen = _choose(book.worksheets, sheet)
        rows = list(_rows(chosen))
    sheets = (name for name in archive.namelist() if name.startswith("xl/worksheets/sheet"))
    if any(_UNCOMPUTED_FORMULA.search(archive.read(name)) for name in sheets):
        warn("some formulas have no saved result and are read as empty; save the workbook in Excel")
    return rows


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record a range that is too small
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        cells = [_tidy(value) for value in values]
        if any(cell is not None for cell in cells):
            yield Row(number, cells)


def _tidy(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).upper()
    return (value.strip() or None) if isinstance(value, str) else value


def _choose(sheets: list[Any], name: str | int | None) -> Any:
    titles = [sheet.title for sheet in sheets]
    if name is not None:
        return sheets[choose_part(titles, name, "sheet")]
    heads = [list(itertools.islice(_rows(sheet), HEAD)) for sheet in sheets]
    with_data = [
        s for s, head in zip(sheets, heads, strict=True) if len(head) > 2 and numeric_columns(head)
    ]
    if len(with_data) > 1:
        listing = ", ".join(sheet.title for sheet in with_data)
        raise InputError(f"several sheets hold numbers; pass --sheet with one of {listing}")
    chosen = (with_data or sheets)[0]
    if sum(map(bool, heads)) > 1:
        warn(f'read the sheet "{chosen.title}"; the others hold no table of numbers')
    return chosen


def choose_part(titles: list[str], name: str | int, kind: str) -> int:
    """By name in any letter case, or by position from 1."""
    for spelled in (titles, [title.casefold().strip() for title in titles]):
        for wanted in (str(name), str(name).casefold().strip()):
            if wanted in spelled:
                return spelled.index(wanted)
    if str(name).isdecimal() and 1 <= int(name) <= len(titles):
        return int(name) - 1
    raise InputError(f'there is no {kind} "{name}"; the file has {", ".join(titles)}')
