"""What calamine does not tell of a sheet: its extent beforehand, its errors and its formulas."""

import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from evtport._errors import InputError, warn
from evtport.io.limits import check_rows

_SPARSE_CELLS = 10_000_000  # calamine takes memory for the whole rectangle, filled or not
_FILLED = re.compile(rb'<c [^>]*?r="([A-Z]+)(\d+)"[^>/]*>')
_ERROR = re.compile(rb'<c (?=[^>]*t="e")[^>]*?r="([A-Z]+)(\d+)"[^>/]*>.*?<v>([^<]*)', re.DOTALL)
_FORMULA = re.compile(rb'r="([A-Z]+)\d+"[^>]*><f(?:[^>]*/>|[^<]*</f>)(?:<v>([^<]*))?')
_REPEATED_COLUMNS = re.compile(
    rb'columns-repeated="(\d{2,})"(?:[^>]*|[^>]*/>\s*<table:table-cell[^>]*)value-type'
)


def markup_of(archive: zipfile.ZipFile, title: str) -> bytes:
    """Empty unless this is an .xlsx."""
    if "xl/workbook.xml" not in archive.namelist():
        return b""
    book, links = (
        ElementTree.fromstring(archive.read(f"xl/{name}"))
        for name in ("workbook.xml", "_rels/workbook.xml.rels")
    )
    sheet = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == title)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    if prefix := re.search(rb"<(\w+:)worksheet", xml[:1000]):
        xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
    return xml


def check_extent(xml: bytes, title: str) -> None:
    last_row = re.match(rb'<row [^>]*?r="(\d+)"', xml[max(xml.rfind(b"<row "), 0) :][:200])
    widest = max(map(_column_number, set(re.findall(rb' r="([A-Z]{2,3})\d', xml))), default=25)
    allowed = max(_SPARSE_CELLS, 5 * xml.count(b"</c>"))
    if not last_row or int(last_row[1]) * (widest + 1) <= allowed:
        return
    cells = _FILLED.findall(xml) or [(b"A", b"1")]
    right = max(cells, key=lambda cell: (len(cell[0]), cell[0]))
    bottom = cells[-1]
    if int(bottom[1]) * (_column_number(right[0]) + 1) > allowed:
        stray = dict.fromkeys(b"".join(cell).decode() for cell in (right, bottom))
        raise InputError(
            f'the sheet "{title}" reaches to {" and ".join(stray)} but is nearly empty; '
            "clear the stray cell, or save the table as CSV"
        )


def check_repeats(xml: bytes) -> None:
    """In an .ods, a few bytes can stand for a million rows."""
    used = xml[: xml.rfind(b"value-type")].rpartition(b"<table:table ")[2]
    rows = used.count(b"<table:table-row") + sum(
        map(int, re.findall(rb'rows-repeated="(\d+)"', used))
    )
    columns = max(map(int, _REPEATED_COLUMNS.findall(xml)), default=1)
    check_rows(rows)
    if rows * columns > max(_SPARSE_CELLS, 5 * xml.count(b"<table:table-cell")):
        raise InputError(
            f"the sheet reaches to row {rows} and past column {columns} but is nearly empty; "
            "clear the stray cell, or save the table as CSV"
        )


def errors(xml: bytes) -> Iterator[tuple[tuple[int, int], str]]:
    """Cells such as #DIV/0!, by row and column from 0."""
    if b't="e"' in xml:
        for letters, row, text in _ERROR.findall(xml):
            yield (int(row) - 1, _column_number(letters)), text.decode()


def uncomputed_columns(archive: zipfile.ZipFile, xml: bytes) -> set[int]:
    """Programs that write formulas save no result, or 0 and a request to compute on opening."""
    if b"</f>" not in xml:
        return set()
    formulas = set(_FORMULA.findall(xml))
    results = {result for _, result in formulas}
    if results == {b"0"} and b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml"):
        return {_column_number(letters) for letters, _ in formulas}
    if re.search(rb'<c (?![^>]*t="str")[^>]*><f[^<]*</f>(<v ?/>|<v></v>)?</c>', xml):
        warn(
            "reading",
            "some formulas have no saved result and are read as empty",
            "save the workbook in Excel",
        )
    return set()


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1
