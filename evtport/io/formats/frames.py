"""Read Stata, Parquet, SPSS and SAS files, through the libraries that give data frames."""

import io
import re
import tempfile
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from evtport._errors import InputError
from evtport.io.limits import check_rows
from evtport.io.tables.table import Cells, Table

_SIGNATURES = {
    "Stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01",
    "Parquet": rb"PAR1",
    "SPSS": rb"\$FL[23]",
    "SAS": rb"\x00{12}\xc2\xea\x81\x60",
    "SAS transport": rb"HEADER RECORD\*{7}LIB",
}
_READSTAT = {"SPSS": "read_sav", "SAS": "read_sas7bdat", "SAS transport": "read_xport"}


def format_of(data: bytes) -> str | None:
    return next(
        (name for name, signature in _SIGNATURES.items() if re.match(signature, data)), None
    )


def read(data: bytes, kind: str) -> Table:
    try:
        frame = {"Stata": _stata, "Parquet": _parquet}.get(kind, _readstat)(data, kind)
    except ImportError:
        raise InputError(
            f"reading a {kind} file needs an extra; in the clone of evtport, run "
            'pip install ".[formats]"'
        ) from None
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged file can fail in many ways
        raise InputError(f"the {kind} file cannot be read ({error})") from None
    if frame.empty:
        raise InputError(f"the {kind} file has no rows")
    columns = [_cells(frame.iloc[:, place]) for place in range(frame.shape[1])]
    return Table(list(map(str, frame.columns)), columns, np.arange(1, len(frame) + 1), "row")


def _stata(data: bytes, _: str) -> pd.DataFrame:
    """Labelled numbers stay numbers, here as in SPSS."""
    return pd.read_stata(io.BytesIO(data), convert_categoricals=False)


def _parquet(data: bytes, _: str) -> pd.DataFrame:
    from pyarrow import parquet

    file = parquet.ParquetFile(io.BytesIO(data))
    check_rows(file.metadata.num_rows, file.metadata.num_columns)
    frame = file.read().to_pandas()
    return frame.reset_index(drop=not any(frame.index.names))


def _readstat(data: bytes, kind: str) -> pd.DataFrame:
    import pyreadstat

    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "data")
        reader = getattr(pyreadstat, _READSTAT[kind])
        file.write_bytes(data)
        about = reader(str(file), metadataonly=True)[1]
        check_rows(about.number_rows or 0, about.number_columns)
        return reader(str(file))[0]


def _cells(column: pd.Series) -> Cells:
    if column.dtype.kind == "M":
        return pd.DatetimeIndex(column)
    if column.dtype.kind in "iuf":
        return column.to_numpy(np.float64, na_value=np.nan)
    return np.fromiter(map(_cell, column.astype(object)), dtype=object, count=len(column))


def _cell(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        return str(value).upper()
    if isinstance(value, Decimal):
        return float(value)
    if not pd.api.types.is_scalar(value):
        return str(value)
    return None if pd.isna(value) else value
