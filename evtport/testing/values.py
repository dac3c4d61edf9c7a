"""R's values as plain records, and how they are read from R's own files."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from evtport.io.formats import robjects
from evtport.io.formats.robjects import RValue
from evtport.io.tables.table import Cells
from evtport.rcompat.formatting import formatted

Labels = list[str] | None  # of one axis
SECONDS_IN_A_DAY = 86_400
_TYPES = {"REAL": "double", "INT": "integer", "LGL": "logical", "STR": "character"}
_CODE = {"LANG", "SYM", "CLO", "BUILTIN", "SPECIAL", "EXPR", "BCODE", "PROM", "EXTPTR", "NAMESPACE"}


@dataclass(frozen=True, eq=False)
class RArray:
    """A vector, a matrix or an array. ``NULL`` is a vector of the type "NULL".

    `cells` are doubles with NaN for NA, or texts with None. A factor has its labels as texts.
    """

    type: str  # "double", "integer", "logical", "character", "factor", "Date" or "POSIXct"
    cells: Cells
    labels: list[Labels] = field(default_factory=lambda: [None])
    levels: list[str] | None = None
    zone: str = ""  # of a "POSIXct"
    is_ordered: bool = False
    is_na: Any = None  # marks the doubles that are to reach R as NA, and not as NaN

    @property
    def is_text(self) -> bool:
        return self.type in ("character", "factor")


@dataclass(frozen=True, eq=False)
class RList:
    """A list, or with `row_names` a data frame. An entry without a name has the name ""."""

    entries: list[tuple[str, "Value"]]
    row_names: list[Any] | None = None

    @property
    def is_named(self) -> bool:
        names = [name for name, _ in self.entries]
        return all(names) and len(set(names)) == len(names)


@dataclass(frozen=True)
class ROpaque:
    """What cannot be compared. Code, such as a fit's call, holds no result and is passed over."""

    is_code: bool


Value = RArray | RList | ROpaque
NULL = RArray("NULL", np.empty(0))


def value_in(data: bytes) -> Value:
    """What R has serialised. A workspace is a named list."""
    with robjects.opened(data) as saved:
        return value_of(saved)


def value_of(saved: RValue) -> Value:
    if saved.kind in ("VEC", "LIST"):
        return RList([(name, value_of(each)) for name, each in saved.items()], _row_names(saved))
    if saved.kind == "NILVALUE":
        return NULL
    classes = saved.texts("class")
    if saved.kind not in robjects.VECTORS or "integer64" in classes:
        return ROpaque(is_code=saved.kind in _CODE or saved.kind.endswith("ENV"))
    kind = "character" if saved.is_text_of_numbers else _TYPES[saved.kind]
    cells = _cells(saved)
    levels = None
    if "factor" in classes:
        kind = "factor"
        levels = _texts(saved.attributes["levels"])
        cells = np.array([None, *levels], dtype=object)[np.nan_to_num(cells).astype(np.intp)]
    elif kind != "character":
        kind = next((name for name in ("Date", "POSIXct") if name in classes), kind)
    return RArray(
        kind,
        cells.reshape(saved.shape, order="F"),
        _labels(saved),
        levels,
        zone="".join(saved.texts("tzone")[:1]),
        is_ordered="ordered" in classes,
    )


def _cells(saved: RValue) -> Cells:
    cells = saved.cells()
    if not saved.is_text_of_numbers:
        return cells
    return np.array([None if np.isnan(x) else formatted(x, 15)[0] for x in cells], dtype=object)


def _texts(saved: RValue) -> list[str]:
    return [cell or "" for cell in _cells(saved)] if saved.is_text_of_numbers else saved.labels()


def _labels(saved: RValue) -> list[Labels]:
    if "dimnames" in saved.attributes:
        axes = [each for _, each in saved.entries("dimnames")]
        return [_texts(axis) if axis.kind in robjects.VECTORS else None for axis in axes]
    if len(saved.shape) == 1 and "names" in saved.attributes:
        return [_texts(saved.attributes["names"])]
    return [None] * len(saved.shape)


def _row_names(saved: RValue) -> list[Any] | None:
    """R writes the row names 1, ..., n as NA and ±n."""
    if "row.names" not in saved.attributes:
        return None
    cells = _cells(saved.attributes["row.names"])
    if cells.dtype == object:
        return cells.tolist()
    if cells.size == 2 and np.isnan(cells[0]):
        return list(range(1, abs(int(cells[1])) + 1))
    return cells.astype(np.int64).tolist()


def in_python(value: Value) -> Any:
    """Dicts, lists, frames, Series and arrays; a plain number or text for a vector of one."""
    if isinstance(value, ROpaque) or (isinstance(value, RArray) and value.type == "NULL"):
        return None
    if isinstance(value, RArray):
        cells = _typed(value)
        if value.cells.ndim == 2 and any(value.labels):
            return pd.DataFrame(cells, *value.labels)
        if value.cells.ndim == 1 and value.labels[0]:
            return pd.Series(cells, value.labels[0])
        return pd.Series(cells).tolist()[0] if value.cells.shape == (1,) else cells
    if not value.is_named:
        return [in_python(each) for _, each in value.entries]
    columns = [each for _, each in value.entries if isinstance(each, RArray)]
    is_table = len(columns) == len(value.entries) and all(x.cells.ndim == 1 for x in columns)
    if value.row_names is None or not is_table:
        return {name: in_python(each) for name, each in value.entries}
    index = value.row_names if any(isinstance(name, str) for name in value.row_names) else None
    names = [name for name, _ in value.entries]
    return pd.DataFrame(dict(zip(names, map(_typed, columns), strict=True)), index)


def _typed(array: RArray) -> Any:
    cells = array.cells
    if array.type == "factor" and cells.ndim == 1:
        return pd.Categorical(cells, array.levels, array.is_ordered)
    if array.type == "Date" and cells.ndim == 1:
        return pd.to_datetime(cells, unit="D")
    if array.type == "POSIXct" and cells.ndim == 1:
        return pd.to_datetime(cells, unit="s", utc=True).tz_convert(array.zone or "UTC")
    if array.type in ("integer", "logical") and not np.isnan(cells).any():
        return cells.astype(np.int64 if array.type == "integer" else bool)
    return cells.copy()
