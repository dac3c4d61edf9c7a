"""The golden files of ``r_golden``: JSON with one number a line. This is a stored format."""

import base64
import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from evtport._checks import Integers
from evtport._errors import InputError
from evtport.io.writing import whole_file
from evtport.testing.values import RArray, RList, ROpaque, Value

FORMAT = "evtport r_golden"
VERSION = 1


@dataclass(frozen=True, eq=False, kw_only=True)
class Recording:
    """One call of an R function. The hashes are SHA-256."""

    function: str
    scripts: dict[str, str]  # the hash of the script and of each that it sources, by relative path
    arguments: str  # the hash of the arguments and the seed
    r: str
    packages: dict[str, str]
    error: str | None
    warnings: list[str]
    state: Integers | None  # .Random.seed afterwards
    value: Value


def write_recording(path: Path, recording: Recording) -> None:
    """The file is written whole or not at all, and is left alone if nothing has changed."""
    fields = {"format": FORMAT, "version": VERSION} | vars(recording)
    if recording.state is not None:
        fields["state"] = base64.b64encode(recording.state.astype(">i4").tobytes()).decode()
    fields["value"] = _encoded(recording.value)
    data = (json.dumps(fields, indent=1, ensure_ascii=False, allow_nan=False) + "\n").encode()
    if path.is_file() and path.read_bytes() == data:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with whole_file(path) as scratch:
        scratch.write_bytes(data)


def read_recording(path: Path) -> Recording:
    try:
        fields = json.loads(path.read_bytes())
        kind = fields.pop("format")
        version = fields.pop("version")
        if (kind, version) == (FORMAT, VERSION):
            if fields["state"] is not None:
                words = base64.b64decode(fields["state"], validate=True)
                fields["state"] = np.frombuffer(words, ">i4").astype(np.int64)
            return Recording(**(fields | {"value": _decoded(fields["value"])}))
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"it is damaged ({type(error).__name__}: {error})") from None
    raise InputError(
        f"it has version {version} of the format {kind!r}, which needs a later evtport"
    )


def _encoded(value: Value) -> dict[str, Any]:
    if isinstance(value, ROpaque):
        return {"type": "code" if value.is_code else "other"}
    if isinstance(value, RList):
        fields: dict[str, Any] = {"type": "list"}
        if value.row_names is not None:
            is_counting = value.row_names == list(range(1, len(value.row_names) + 1))
            fields["rows"] = len(value.row_names) if is_counting else value.row_names
        return fields | {"entries": [{"name": x} | _encoded(each) for x, each in value.entries]}
    optional = {
        "dim": list(value.cells.shape) if value.cells.ndim > 1 else None,
        "names": value.labels if any(value.labels) else None,
        "levels": value.levels,
        "ordered": value.is_ordered or None,
        "zone": value.zone or None,
    }
    cells = value.cells.ravel(order="F").tolist()
    if not value.is_text:
        cells = [_written(cell, value.type) for cell in cells]
    present = {name: each for name, each in optional.items() if each is not None}
    return {"type": value.type, **present, "values": cells}


def _written(number: float, kind: str) -> Any:
    """JSON has the shortest digits that give the same double back."""
    if math.isnan(number):
        return None
    if math.isinf(number):
        return "Inf" if number > 0 else "-Inf"
    return {"integer": int, "logical": bool}.get(kind, float)(number)


def _decoded(fields: dict[str, Any]) -> Value:
    kind = fields["type"]
    if kind in ("code", "other"):
        return ROpaque(is_code=kind == "code")
    if kind == "list":
        rows = fields.get("rows")
        entries = [(each["name"], _decoded(each)) for each in fields["entries"]]
        return RList(entries, list(range(1, rows + 1)) if isinstance(rows, int) else rows)
    cells = np.array(fields["values"], dtype=object if kind in ("character", "factor") else float)
    shape = fields.get("dim", [cells.size])
    return RArray(
        kind,
        cells.reshape(shape, order="F"),
        fields.get("names", [None] * len(shape)),
        fields.get("levels"),
        zone=fields.get("zone", ""),
        is_ordered=fields.get("ordered", False),
    )
