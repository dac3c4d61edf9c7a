"""Write files whole or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from evtport._errors import InputError


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path beside `path`, which takes its place if the block succeeds."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise InputError(f"cannot write {path}: it is not a regular file")
    scratch = target.with_name(f".{secrets.token_hex(6)}{Path(path).suffix}")
    try:
        scratch.touch(exist_ok=False)
        try:
            if target.exists():  # before anything is written that others must not read
                scratch.chmod(target.stat().st_mode | stat.S_IWUSR)
            yield scratch
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def write_csv(table: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write a table, such as a path over k, so that R's ``read.csv`` gets the same numbers.

    Numbers have 17 digits and NaN is written as NA. Text that a spreadsheet would run as a
    formula gets a leading apostrophe. The file is written whole or not at all.

    Parameters
    ----------
    table : pandas.DataFrame
        A named index becomes the leading column.
    path : path
    """
    flat = table.reset_index(drop=not any(table.index.names)).rename(columns=_as_text)
    for place, dtype in enumerate(flat.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            flat.isetitem(place, flat.iloc[:, place].astype(object).map(_as_text))
    with whole_file(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        flat.to_csv(file, index=False, na_rep="NA", float_format="%.17g", lineterminator="\n")


def _as_text(cell: Any) -> Any:
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell
