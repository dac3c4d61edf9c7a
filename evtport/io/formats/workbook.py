"""Read a sheet of an Excel or OpenDocument workbook."""

import io
import zipfile
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtport._errors import InputError, warn
from evtport.io.formats import sheet_xml
from evtport.io.tables.layout import Row, assemble, judged, locate, numeric_columns
from evtport.io.tables.table import Cells, Format, Table, choose_part


class Sheet(NamedTuple):
    title: str
    cells: Cells  # a matrix, with None where a cell is empty
    lines: Any
    uncomputed: set[int]  # columns


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return bool({"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()))


def read(data: bytes, archive: zipfile.ZipFile | None, form: Format) -> Table:
    form.refuse("a workbook", "separator")
    try:
        sheet = _chosen_sheet(data, archive, form.sheet)
    except (InputError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # on a damaged file, calamine can also panic
        raise InputError(
            f"the file is not a readable workbook ({error}); if it has a password or is a Word "
            "file, save the table as .xlsx or CSV"
        ) from None
    if not sheet.lines.size:
        raise InputError("the sheet is empty")
    if form.skip:
        is_kept = sheet.lines > form.skip
        if not is_kept.any():
            raise InputError("no row is left after --skip")
        sheet = sheet._replace(cells=sheet.cells[is_kept], lines=sheet.lines[is_kept])
    layout = locate(_head(sheet), form, "row")
    columns = [_narrowed(cells) for cells in sheet.cells[layout.first :, : layout.width].T]
    table = assemble(layout, columns, sheet.lines[layout.first :], "row", None)
    fault = (
        "holds formulas that were never computed; open the workbook in a spreadsheet and save it"
    )
    return replace(table, faults=dict.fromkeys(sheet.uncomputed, fault))


def _chosen_sheet(data: bytes, archive: zipfile.ZipFile | None, name: str | int | None) -> Sheet:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    if archive and "content.xml" in archive.namelist():
        sheet_xml.check_repeats(archive.read("content.xml"))
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    titles = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    if name is not None:
        return _load(book, archive, titles[choose_part(titles, name, "sheet")])
    sheets = [_load(book, archive, title) for title in titles]
    with_data = [each for each in sheets if each.lines.size > 2 and numeric_columns(_head(each))]
    if len(with_data) > 1:
        listing = ", ".join(sheet.title for sheet in with_data)
        raise InputError(f"several sheets hold numbers; pass --sheet with one of {listing}")
    chosen = (with_data or sheets)[0]
    if sum(sheet.lines.size > 0 for sheet in sheets) > 1:
        warn("reading", f'read the sheet "{chosen.title}"', "the others hold no table of numbers")
    return chosen


def _load(book: Any, archive: zipfile.ZipFile | None, title: str) -> Sheet:
    xml = sheet_xml.markup_of(archive, title) if archive else b""
    sheet_xml.check_extent(xml, title)
    found = book.get_sheet_by_name(title)
    top, left = found.start or (0, 0)
    cells = np.array(found.to_python() or [[]], dtype=object)
    for column in cells.T:
        if not set(map(type, column)) <= {float, int}:
            column[:] = [cell if type(cell) is float else _tidy(cell) for cell in column]
    for (row, place), error in sheet_xml.errors(xml):
        if 0 <= row - top < len(cells) and 0 <= place - left < cells.shape[1]:
            cells[row - top, place - left] = error
    filled = np.flatnonzero(pd.notna(cells).any(axis=1))
    uncomputed = sheet_xml.uncomputed_columns(archive, xml) if archive else set()
    return Sheet(title, cells[filled], top + 1 + filled, {place - left for place in uncomputed})


def _tidy(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).upper()
    return (value.strip() or None) if isinstance(value, str) else value


def _head(sheet: Sheet) -> list[Row]:
    rows = (
        Row(int(line), cells.tolist()) for line, cells in zip(sheet.lines, sheet.cells, strict=True)
    )
    return judged(Row(row.line, row.cells[: row.width]) for row in rows)


def _narrowed(cells: Cells) -> Cells:
    return cells.astype(np.float64) if set(map(type, cells)) <= {float, int, type(None)} else cells
