"""Get a file's bytes within the limits, and read them as whichever format they are."""

import bz2
import gzip
import io
import lzma
import os
import sys
import zlib
from dataclasses import dataclass
from typing import IO, Any

from evtport._errors import InputError
from evtport.io import bulk, rfiles, text, workbook
from evtport.io.table import Table

Source = str | os.PathLike[str] | IO[Any]

MAX_FILE_BYTES = 4_000_000_000
_DECOMPRESSORS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ\x00": lzma}
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Format:
    """What the user said about the file. `names` are the columns asked for."""

    sheet: str | int | None = None
    separator: str | None = None
    decimal: str | None = None
    names: tuple[str, ...] = ()


def read_table(source: Source, form: Format) -> Table:
    if isinstance(source, str | os.PathLike) and source != "-" and os.path.isfile(source):
        _check_size(os.path.getsize(source), "the file")
        large = bulk.survey(os.path.abspath(source)) if os.access(source, os.R_OK) else None
        if large and form.sheet is None and not large.head.startswith(rfiles.SIGNATURES):
            return text.read(large, form.separator, form.decimal, form.names)
    data = unpacked_bytes(source)
    if data.startswith(b"PK\x03\x04"):
        return workbook.read(data, form.sheet, form.names)
    if data.startswith(rfiles.SIGNATURES):
        return rfiles.read(data, form.sheet)
    if data.startswith(_OLD_EXCEL):
        raise InputError("this is an old .xls or a protected workbook; save it as .xlsx or CSV")
    if form.sheet is not None:
        raise InputError("--sheet is for workbooks and .RData files, and this is a text file")
    return text.read(data, form.separator, form.decimal, form.names)


def unpacked_bytes(source: Source) -> bytes:
    data = _bytes_of(source)
    for signature, module in _DECOMPRESSORS.items():
        if data.startswith(signature):
            try:
                data = _read_limited(module.open(io.BytesIO(data)), "the file, once unpacked,")
            except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
                raise InputError(f"the compressed file is damaged: {error}") from None
    return data


def _bytes_of(source: Source) -> bytes:
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "read"):
            raise InputError(f"expected a path or an open file, not {type(source).__name__}")
        return _read_limited(source, "the input")
    if source == "-":
        return _read_limited(getattr(sys.stdin, "buffer", sys.stdin), "standard input")
    try:
        with open(source, "rb") as file:
            return _read_limited(file, "the file")
    except OSError as error:
        raise InputError(f"cannot read {os.fspath(source)}: {error.strerror}") from None


def _read_limited(file: IO[Any], what: str) -> bytes:
    buffer = io.BytesIO()
    while chunk := file.read(2**22):
        buffer.write(chunk.encode() if isinstance(chunk, str) else chunk)
        _check_size(buffer.tell(), what)
    return buffer.getvalue()


def _check_size(size: int, what: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{what} is larger than the limit of {MAX_FILE_BYTES / 1e9:g} GB")
