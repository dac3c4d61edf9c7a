"""Decode a text file, tell its separator, and split its lines into cells."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator, Sequence

from evtport._errors import InputError
from evtport.io.tables.dates import is_date
from evtport.io.tables.layout import Row, counts_rows, typical
from evtport.io.tables.numbers import is_number, is_text

NO_SEPARATOR = "\x1f"  # a control character that decoded text never holds
SEPARATORS = {",": ",", ";": ";", "|": "|", "tab": "\t", "space": " ", "none": NO_SEPARATOR}

LONE_CR = re.compile(rb"\r(?!\n)")

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORD = re.compile(r'"((?:[^"\\]|\\.|"")*)"(?=[ \t]|$)|([^ \t]+)')


def to_utf8(data: bytes) -> bytes:
    """The text in UTF-8, without a byte-order mark or a lone CR."""
    encodings = [encoding for bom, encoding in _BOMS if data.startswith(bom)][:1]
    if not encodings and data[:100].count(0) > len(data[:100]) / 4:
        encodings = [
            "utf-16-le" if data[1::2][:50].count(0) > data[::2][:50].count(0) else "utf-16-be"
        ]
    if encodings or not data.isascii():
        for encoding in encodings or ["utf-8", "cp1252"]:
            try:
                data = data.decode(encoding).replace("\ufeff", "").replace("\u200b", "").encode()
                break
            except UnicodeError:
                continue
        else:
            raise InputError(
                "the file is not text in UTF-8, UTF-16 or Windows-1252, nor a workbook"
            )
    data = data.removesuffix(b"\x1a")
    for control in (b"\0", NO_SEPARATOR.encode()):  # harmless in a note, an error in a number
        if control in data:
            if data.count(control) > 1 + len(data) / 100:
                raise InputError(
                    "the file holds binary data; it is not text, a workbook or an R file"
                )
            data = data.replace(control, "\ufffd".encode())
    if b"\r" in data and LONE_CR.search(data):
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data


def split(lines: Iterable[str], separator: str) -> Iterator[Row]:
    """The rows that are not empty, with the number of the line on which each starts."""
    records = _words(lines) if separator == " " else _records(lines, separator)
    for line, fields in records:
        cells = [field.strip() or None for field in fields]
        if any(cells):
            yield Row(line, cells)


def _words(lines: Iterable[str]) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines, start=1):
        yield number, [quoted or bare for quoted, bare in _WORD.findall(line)]


def _records(lines: Iterable[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    end = f"(?={re.escape(separator)}|$)"
    padding = re.compile(f'" +{end}')
    r_escape = re.compile(rf'\\"(?!{end})')
    tidy = (
        r_escape.sub('""', padding.sub('"', line)) + "\n" if '"' in line else line + "\n"
        for line in lines
    )
    reader = csv.reader(tidy, delimiter=separator, skipinitialspace=True, strict=True)
    start = 1
    try:
        for fields in reader:
            yield start, fields
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {start}: a quotation mark is out of place ({error})") from None


def _cells(lines: Sequence[str], separator: str) -> list[list[str]]:
    """Each line on its own, leniently: a wrong separator must not raise."""
    if separator == " ":
        return [fields for _, fields in _words(lines)]
    readers = (
        csv.reader([line[:50_000]], delimiter=separator, skipinitialspace=True) for line in lines
    )
    return [[field.strip() for field in next(reader)] for reader in readers]


def guess_separator(lines: Sequence[str], decimal: str | None) -> str:
    """`lines` are the file's head, stripped, without empty ones."""
    body = typical(lines)

    def splits(separator: str) -> bool:
        return sum(len(cells) > 1 for cells in _cells(body, separator)) > len(body) / 2

    def has_numbers(separator: str) -> bool:
        return any(is_number(x) or is_date(x) for row in _cells(body, separator) for x in row)

    for separator in sorted(";\t|", key=lambda mark: -sum(mark in line for line in lines)):
        if splits(separator) and has_numbers(separator):
            return _unless_commas_rule(lines, separator) if has_numbers(",") else separator
    candidates = [separator for separator in ", " if splits(separator)]
    whole = [cells[0] for cells in _cells(body, NO_SEPARATOR)]
    if not candidates:
        return NO_SEPARATOR
    if sum(map(is_text, whole)) > len(body) / 10:
        with_commas = [cell for row in _cells(body, " ") for cell in row if "," in cell]
        return candidates[-1] if all(map(is_number, with_commas)) else candidates[0]
    found = _column_or_number(lines, candidates[-1], decimal)
    is_named_with_commas = any("," in line and not re.search(r"\d", line) for line in lines[:5])
    if found == NO_SEPARATOR and len(candidates) > 1 and is_named_with_commas:
        return _column_or_number(lines, ",", decimal)
    return found


def _unless_commas_rule(lines: Sequence[str], separator: str) -> str:
    """The other separator may stand inside the notes of a comma-separated file."""
    lines = [line for line in lines if "," in line or separator in line]  # no titles
    rows = _cells(lines, ",")
    rival = _cells(lines, separator)
    if len({len(row) for row in rows}) > 1 or len(rows[0]) < 2:
        return separator
    if len(rival[0]) == 1 or len({len(row) for row in rival}) > 1:
        return ","
    pieces = [re.split(r"(?<!\d),|,(?!\d)", line) for line in typical(lines)]
    if all(len(row) > 1 and any(map(is_number, row)) for row in pieces):
        other = "tab" if separator == "\t" else f'"{separator}"'
        raise InputError(
            f'two marks could part the columns; pass --separator "," or --separator {other}'
        )
    return separator


def _column_or_number(lines: Sequence[str], separator: str, decimal: str | None) -> str:
    """Lines such as 12,5 or 1 234 are either one number or two."""
    top = next((place for place, line in enumerate(lines) if is_number(line)), 0)
    rows = _cells([line for line in lines[top:] if is_number(line)], separator)
    header = _cells(lines[top - 1 : top], separator)[0] if top else []
    if not rows or (separator == "," and decimal == ","):
        return NO_SEPARATOR
    full = [row for row in rows if len(row) == max(map(len, rows))]
    first = [row[0] for row in full]
    rest = [cell for row in full for cell in row[1:]]
    names_match = len(header) == len(full[0]) > 1
    if separator == "," and names_match and ", " not in lines[top - 1]:
        return separator
    if not rest or not all(map(is_number, first + rest)):
        return NO_SEPARATOR
    padded = any(len(cell) > 1 and cell[0] == "0" and cell[1].isdigit() for cell in rest)
    flags = set(rest) <= {"0", "1"} or set(rest) == {"1", "2"}
    if separator == "," and names_match and flags:
        return separator
    if len(full) < len(rows) or padded:
        return NO_SEPARATOR
    is_grouped = {len(cell) for cell in rest} == {3}
    if counts_rows(first) and len(first) > 2 and int(first[0]) <= 1 and not is_grouped:
        return separator
    if flags and not header:
        return separator
    if not flags and not names_match and (header or max(map(len, rest)) > 6):
        return NO_SEPARATOR
    name = "," if separator == "," else "space"
    example = separator.join(full[0])
    as_one = "--separator none for one"
    if is_grouped and separator == ",":
        if decimal == ".":
            return NO_SEPARATOR
        as_one = f'--decimal "." for {"".join(full[0])}'
        if len(full[0]) == 2:
            as_one += f', --decimal "," for {".".join(full[0])}'
    raise InputError(
        f'lines such as "{example}" could hold one number or two; '
        f'pass {as_one}, or --separator "{name}" for two'
    )
