"""Tell a file's format from its content, and read it as a table."""

import os
import re
import zipfile
from dataclasses import replace

from evtport._errors import InputError
from evtport.io import limits
from evtport.io.formats import bulk, dput, frames, rfiles, robjects, text, workbook
from evtport.io.formats.unpacking import ZIP, Source, open_archive, table_in, unpacked_bytes
from evtport.io.tables.table import Format, Table

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_UNREAD = {
    rb"%PDF": "a PDF",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"\x89HDF": "an HDF5 or NetCDF file (evtport gev reads NetCDF)",
    rb"CDF[\x01\x02\x05]": "a NetCDF file (evtport gev reads it)",
    rb"MATLAB \d": "a MATLAB file",
    rb"SQLite format": "an SQLite database",
    rb"\x00\x01\x00\x00Standard": "an Access database",
    rb"ARROW1|FEA1": "a Feather or Arrow file",
    rb"\x93NUMPY": "a NumPy file",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"7z\xbc\xaf": "a 7z archive",
    rb"Rar!": "a RAR archive",
    rb"\x28\xb5\x2f\xfd": "a Zstandard file",
    rb"(?s:.{257})ustar": "a tar archive",
    rb"\{\\rtf": "an RTF document",
    rb"(\xef\xbb\xbf)?\s*<(?i:!doctype html|html|table)": "an HTML page",
    rb"(\xef\xbb\xbf)?\s*<\?xml": "an XML file",
    rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*(\{|\[|-?[\d.]+\s*,))': "a JSON file",
}
_UNREAD_ARCHIVES = {
    "word/": "a Word document",
    "ppt/": "a PowerPoint file",
    "Index/": "an Apple Numbers file",
}


def read_table(source: Source, form: Format) -> Table:
    if isinstance(source, str | os.PathLike) and source != "-" and os.path.isfile(source):
        limits.check_bytes(os.path.getsize(source), limits.MAX_FILE_BYTES, "the file")
        large = bulk.survey(os.path.abspath(source)) if os.access(source, os.R_OK) else None
        if large and not (
            large.head.startswith(robjects.SIGNATURES) or dput.OPENING.match(large.head)
        ):
            _check_is_text(large.head, form)
            return text.read(large, form)
    return _table_of(unpacked_bytes(source), form)


def _table_of(data: bytes, form: Format, in_archive: bool = False) -> Table:
    if data.startswith(ZIP):
        archive = open_archive(data)
        if workbook.is_workbook(archive):
            return workbook.read(data, archive, form)
        _check_holds_files(archive, in_archive)
        data, is_named = table_in(archive, form.sheet)
        return _table_of(data, replace(form, sheet=None) if is_named else form, in_archive=True)
    if data.startswith(_OLD_OFFICE):
        return workbook.read(data, None, form)
    if data.startswith(robjects.SIGNATURES):
        form.refuse("an R file", "separator", "header", "skip")
        with robjects.opened(data) as content:
            return rfiles.table_of(content, form.sheet, data.startswith(robjects.WORKSPACE))
    if dput.OPENING.match(data):
        form.refuse("R code", "separator", "header", "skip")
        return rfiles.table_of(dput.parse(data), form.sheet, is_workspace=False)
    if kind := frames.format_of(data):
        form.refuse(f"a {kind} file", "sheet", "separator", "header", "skip")
        return frames.read(data, kind)
    _check_is_text(data, form)
    return text.read(data, form)


def _check_is_text(data: bytes, form: Format) -> None:
    for signature, name in _UNREAD.items():
        if re.match(signature, data):
            raise _unread(name)
    form.refuse("a text file", "sheet")


def _check_holds_files(archive: zipfile.ZipFile, in_archive: bool) -> None:
    if in_archive:
        raise _unread("a zip inside a zip")
    for folder, name in _UNREAD_ARCHIVES.items():
        if any(member.startswith(folder) for member in archive.namelist()):
            raise _unread(name)


def _unread(name: str) -> InputError:
    return InputError(f"this is {name}, which cannot be read; save the table as CSV")
