"""Values in R's binary format, version 2, as in section 1.8 of the manual "R Internals"."""

import struct
from typing import Any

import numpy as np

from evtport.testing.values import RArray, RList, Value

_HEADER = b"X\n" + struct.pack(">iii", 2, 0x040000, 0x020300)
_SYMBOL = 1
_PAIR = 2
_TEXT = 9
_LOGICAL = 10
_INTEGER = 13
_DOUBLE = 14
_STRINGS = 16
_LIST = 19
_NULL = 254
_IS_OBJECT = 1 << 8
_HAS_ATTRIBUTES = 1 << 9
_HAS_TAG = 1 << 10
_IS_UTF_8 = 1 << 15
_NA_INTEGER = -(2**31)
_NA_BITS = 0x7FF00000000007A2
_NAN_BITS = 0x7FF8000000000000


def serialised(value: Value) -> bytes:
    """What R's ``readRDS`` reads. Equal values give equal bytes on every platform."""
    return _HEADER + _item(value)


def _integers(*numbers: int) -> bytes:
    return struct.pack(f">{len(numbers)}i", *numbers)


def _text(text: str | None) -> bytes:
    if text is None:
        return _integers(_TEXT, -1)
    encoded = text.encode()
    return _integers(_TEXT | _IS_UTF_8, len(encoded)) + encoded


def _vector(kind: int, size: int, body: bytes, attributes: dict[str, bytes] | None = None) -> bytes:
    if not attributes:
        return _integers(kind, size) + body
    flags = kind | _HAS_ATTRIBUTES | (_IS_OBJECT if "class" in attributes else 0)
    pairs = [_integers(_PAIR | _HAS_TAG, _SYMBOL) + _text(x) + attributes[x] for x in attributes]
    return _integers(flags, size) + body + b"".join(pairs) + _integers(_NULL)


def _strings(texts: Any, attributes: dict[str, bytes] | None = None) -> bytes:
    return _vector(_STRINGS, len(texts), b"".join(map(_text, texts)), attributes)


def _whole(kind: int, numbers: Any, attributes: dict[str, bytes] | None = None) -> bytes:
    body = np.where(np.isnan(numbers), _NA_INTEGER, numbers).astype(">i4").tobytes()
    return _vector(kind, len(numbers), body, attributes)


def _item(value: Value) -> bytes:
    if isinstance(value, RList):
        return _list(value)
    assert isinstance(value, RArray)
    if value.type == "NULL":
        return _integers(_NULL)
    cells = value.cells.ravel(order="F")
    attributes = _attributes(value)
    if value.type == "character":
        return _strings(cells, attributes)
    if value.levels is not None:
        codes = {level: code for code, level in enumerate(value.levels, 1)}
        return _whole(_INTEGER, [codes.get(cell, np.nan) for cell in cells], attributes)
    if value.type in ("integer", "logical"):
        return _whole(_INTEGER if value.type == "integer" else _LOGICAL, cells, attributes)
    bits = cells.astype(np.float64).view(np.uint64)
    bits[np.isnan(cells)] = _NAN_BITS
    if value.is_na is not None:
        bits[value.is_na.ravel(order="F")] = _NA_BITS
    return _vector(_DOUBLE, cells.size, bits.astype(">u8").tobytes(), attributes)


def _attributes(array: RArray) -> dict[str, bytes]:
    attributes = {}
    if array.cells.ndim > 1:
        attributes["dim"] = _whole(_INTEGER, array.cells.shape)
    elif array.labels[0]:
        attributes["names"] = _strings(array.labels[0])
    if array.levels is not None:
        attributes["levels"] = _strings(array.levels)
        attributes["class"] = _strings(["ordered", "factor"] if array.is_ordered else ["factor"])
    elif array.type == "Date":
        attributes["class"] = _strings(["Date"])
    elif array.type == "POSIXct":
        attributes["class"] = _strings(["POSIXct", "POSIXt"])
        attributes["tzone"] = _strings([array.zone])
    return attributes


def _list(value: RList) -> bytes:
    names = [name for name, _ in value.entries]
    attributes = {"names": _strings(names)} if any(names) or value.row_names is not None else {}
    if (rows := value.row_names) is not None:
        attributes["class"] = _strings(["data.frame"])
        if rows and isinstance(rows[0], str):
            attributes["row.names"] = _strings(rows)
        else:
            attributes["row.names"] = _whole(_INTEGER, [np.nan, -len(rows)] if rows else [])
    return _vector(
        _LIST, len(names), b"".join(_item(each) for _, each in value.entries), attributes
    )
