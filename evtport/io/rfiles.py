"""Read a data frame, a matrix, a vector or a Surv object from an .rds or .RData file."""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtport._errors import InputError
from evtport.io.table import Cells, Table
from evtport.io.workbook import choose_part

_WORKSPACE = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n")
SIGNATURES = (*_WORKSPACE, b"X\n\x00\x00\x00", b"A\n2\n1", b"A\n2\n2", b"A\n3\n1", b"A\n3\n2")


class _Surv(NamedTuple):
    matrix: Any
    kind: str


class _Frame(NamedTuple):
    columns: dict[str, Any]


def _factor(codes: Any, attributes: Any) -> Cells:
    """A factor stands for its labels, never for its codes."""
    return np.array([None, *map(str, attributes["levels"])], dtype=object)[np.ma.filled(codes, 0)]


def _unsupported(_: Any, attributes: Any) -> Cells:
    return np.full(np.shape(_), f"<{attributes['class'][0]}>", dtype=object)


_CONSTRUCTORS = {
    "data.frame": lambda columns, _: _Frame(columns),
    "Surv": lambda matrix, attributes: _Surv(np.asarray(matrix), str(attributes["type"][0])),
    "factor": _factor,
    "Date": lambda days, _: pd.to_datetime(np.ma.filled(days * 1.0, np.nan), unit="D").astype(
        object
    ),
    "POSIXct": lambda seconds, _: pd.to_datetime(seconds, unit="s").astype(object),
    "integer64": _unsupported,  # its bits are not those of a double
}


def read(data: bytes, name: str | int | None) -> Table:
    try:
        columns = _columns(_chosen_object(data, name))
    except InputError:
        raise
    except Exception as error:  # a damaged file can fail in many ways
        raise InputError(f"the R file cannot be read ({type(error).__name__}: {error})") from None
    if len({cells.size for _, cells in columns}) != 1 or not columns[0][1].size:
        raise InputError("the R object is not a data frame, a matrix, a vector or a Surv with rows")
    names, cells = (list(each) for each in zip(*columns, strict=True))
    return Table(names, cells, np.arange(1, cells[0].size + 1), "row")


def _chosen_object(data: bytes, name: str | int | None) -> Any:
    import rdata

    is_workspace = data.startswith(_WORKSPACE)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about classes that need no conversion
        parsed = rdata.parser.parse_data(data, extension=".rda" if is_workspace else ".rds")
        content = rdata.conversion.convert(parsed, _CONSTRUCTORS, default_encoding="utf-8")
    if not is_workspace:
        if name is not None:
            raise InputError("--sheet is for workbooks and .RData files; an .rds holds one object")
        return content
    names = [str(key) for key in content if not key.startswith(".")]
    if name is None and len(names) != 1:
        raise InputError(
            f"the file holds {len(names)} objects; pass --sheet with one of {', '.join(names)}"
        )
    return content[names[0 if name is None else choose_part(names, name, "object")]]


def _columns(item: Any, name: str = "") -> list[tuple[str, Cells]]:
    if isinstance(item, _Surv):
        if item.kind != "right":
            raise InputError(f'the Surv object is of type "{item.kind}"; "right" is supported')
        return [(name or "time", item.matrix[:, 0]), ("event", item.matrix[:, 1])]
    if isinstance(item, _Frame):
        parts = item.columns.items()
        return [column for key, part in parts for column in _columns(part, str(key))]
    if isinstance(item, list | dict) or not hasattr(item, "ndim") or item.ndim not in (1, 2):
        return []
    if item.ndim == 1:
        return [(name or "value", _cells(item))]
    labels = getattr(item, "coords", {}).get("dim_1")
    names = (
        [f"V{p + 1}" for p in range(item.shape[1])] if labels is None else labels.values.tolist()
    )
    return [(label, _cells(item[:, place])) for place, label in enumerate(names)]


def _cells(vector: Any) -> Cells:
    array = np.asarray(vector)
    missing = np.ma.getmaskarray(vector) if np.ma.isMaskedArray(vector) else False
    if array.dtype.kind in "iuf":
        return np.where(missing, np.nan, array)
    if array.dtype.kind == "b":
        array = np.where(array, "TRUE", "FALSE")
    return np.where(missing, np.nan, array.astype(object))
