"""Get a file's bytes, out of any compression or archive, within the limits."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from evtport._errors import InputError, warn
from evtport.io import limits
from evtport.io.tables.table import choose_part

Source = str | os.PathLike[str] | IO[Any]

ZIP = b"PK\x03\x04"
_DECOMPRESSORS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ\x00": lzma}
_HELD_BYTES = 200_000_000  # more than this waits on disk until it is known to be within the limits
_NO_TABLE = re.compile(r"(?i)(^|/)(__MACOSX|\.|readme|licen[cs]e|lisez)|/$|\.(pdf|md|docx?|png)$")
_UNPACKED = "the file, once unpacked,"


def unpacked_bytes(source: Source) -> bytes:
    return decompressed(raw_bytes(source))


def decompressed(data: bytes) -> bytes:
    for signature, module in _DECOMPRESSORS.items():
        if data.startswith(signature):
            with _damage("compressed file"):
                return _read_limited(module.open(io.BytesIO(data)), _UNPACKED)
    return data


def open_archive(data: bytes) -> zipfile.ZipFile:
    with _damage("zip file or workbook"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(member.file_size for member in archive.infolist())
    limits.check_bytes(size, limits.MAX_UNPACKED_BYTES, _UNPACKED)
    return archive


def table_in(archive: zipfile.ZipFile, name: str | int | None) -> tuple[bytes, bool]:
    """The archive's table, and whether `name` was used up in choosing it."""
    members = [member for member in archive.namelist() if not _NO_TABLE.search(member)]
    if not members:
        raise InputError("the zip file holds no table")
    is_named = len(members) > 1 or name in members
    if is_named and name is None:
        raise InputError(
            f"the zip holds several files; pass --sheet with one of {', '.join(members)}"
        )
    chosen = members[choose_part(members, name, "file") if name and is_named else 0]
    if not is_named and sum(not each.endswith("/") for each in archive.namelist()) > 1:
        warn("reading", f'read "{chosen}"', "the other files in the zip are no tables")
    with _damage("zip file"), archive.open(chosen) as file:
        return decompressed(_read_limited(file, _UNPACKED)), is_named


@contextmanager
def _damage(what: str) -> Iterator[None]:
    try:
        yield
    except (
        OSError,
        EOFError,
        RuntimeError,
        zipfile.BadZipFile,
        lzma.LZMAError,
        zlib.error,
    ) as error:
        raise InputError(f"the {what} is damaged or locked: {error}") from None


def raw_bytes(source: Source) -> bytes:
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "read"):
            raise InputError(f"expected a path or an open file, not {type(source).__name__}")
        return _read_limited(source, "the input")
    if source == "-":
        return _read_limited(getattr(sys.stdin, "buffer", sys.stdin), "standard input")
    try:
        with open(source, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            limits.check_bytes(size, limits.MAX_FILE_BYTES, "the file")
            return _read_limited(file, "the file", size)
    except OSError as error:
        raise InputError(f"cannot read {os.fspath(source)}: {error.strerror}") from None


def _read_limited(file: IO[Any], what: str, known_size: int = 0) -> bytes:
    lines = 0
    with tempfile.SpooledTemporaryFile(_HELD_BYTES) as spool:
        while chunk := file.read(2**22):
            chunk = chunk.encode() if isinstance(chunk, str) else chunk
            spool.write(chunk)
            limits.check_bytes(spool.tell(), max(limits.MAX_UNPACKED_BYTES, known_size), what)
            lines += chunk.count(b"\n")
            limits.check_rows(lines - 1)
        spool.seek(0)
        return spool.read()
