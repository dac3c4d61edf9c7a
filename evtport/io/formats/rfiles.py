"""Read an R data frame, list, matrix, vector or Surv as a table. No unknown class is guessed at."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtport._errors import InputError, warn
from evtport.io.formats.robjects import VECTORS, RValue
from evtport.io.limits import check_rows
from evtport.io.tables.table import Cells, Table, as_text, choose_part

# Classes whose storage holds the numbers that they print.
_PLAIN = {"AsIs", "numeric", "double", "integer", "character", "logical", "matrix", "array"}
_PLAIN |= {"ts", "mts", "zoo", "zooreg", "xts", "difftime", "hms", "units", "vctrs_vctr", "glue"}
_PLAIN |= {"labelled", "haven_labelled", "haven_labelled_spss"}
_SURV_PARTS = {"right": ("value", "event"), "counting": ("entry", "value", "event")}


class RColumn(NamedTuple):
    name: str
    cells: Cells
    fault: str = ""
    note: str = ""
    parts: tuple[tuple[str, Cells], ...] = ()  # the event and entry of a Surv


def table_of(content: RValue, name: str | int | None, is_workspace: bool) -> Table:
    if is_workspace or (_is_list(content) and not _has_columns(content)):
        content = _chosen_entry(content, name)
    elif name is not None:
        raise InputError("--sheet does not apply to an R file of one table; leave it out")
    entries = content.items() if _has_columns(content) else [("", content)]
    rows = _row_count(content)
    if not rows:
        raise InputError("the R object is not a data frame, list, matrix, vector or Surv with rows")
    check_rows(rows, sum(max(entry.size // rows, 1) for _, entry in entries))
    columns = [column for key, entry in entries for column in _columns(key, entry, rows)]
    survs: dict[int, dict[str, int]] = {}
    for place, column in enumerate(columns.copy()):
        for role, cells in column.parts:
            survs.setdefault(place, {})[role] = len(columns)
            columns.append(RColumn(f"{column.name}.{role}" if len(entries) > 1 else role, cells))
    return Table(
        [column.name for column in columns],
        [column.cells for column in columns],
        np.arange(1, rows + 1),
        "row",
        faults={place: column.fault for place, column in enumerate(columns) if column.fault},
        notes={place: column.note for place, column in enumerate(columns) if column.note},
        survs=survs,
    )


def _is_list(value: RValue) -> bool:
    classes = set(value.texts("class"))
    return value.kind == "VEC" and ("data.frame" in classes or classes <= {"list", "AsIs"})


def _has_columns(value: RValue) -> bool:
    if not _is_list(value) or not value.size:
        return False
    if "data.frame" in value.texts("class"):
        return True
    lengths = {entry.shape[0] if entry.kind in VECTORS else 0 for _, entry in value.items()}
    return len(lengths) == 1 and min(lengths) > 1


def _row_count(value: RValue) -> int:
    if _has_columns(value):
        entries = [entry for _, entry in value.items()]
        return next((each.shape[0] for each in entries if each.kind in VECTORS), 0)
    return value.shape[0] if value.kind in VECTORS else 0


def _chosen_entry(content: RValue, name: str | int | None) -> RValue:
    items = [(key or str(place), each) for place, (key, each) in enumerate(content.items(), 1)]
    # R hides the names that start with a dot, such as that of its random state.
    items = [(key, each) for key, each in items if not key.startswith(".") or _has_columns(each)]
    if name is not None:
        return items[choose_part([key for key, _ in items], name, "object")][1]
    tables = [(key, each) for key, each in items if _row_count(each) > 1 and each.kind != "STR"]
    if not tables:
        raise InputError("the R file holds no data frame, matrix, vector or Surv with several rows")
    if len(tables) > 1:
        listing = ", ".join(key for key, _ in tables)
        raise InputError(
            f"the file holds {len(tables)} objects with data; pass --sheet with one of {listing}"
        )
    if len(items) > 1:
        warn("reading", f'read the object "{tables[0][0]}"', "the others hold no table of numbers")
    return tables[0][1]


def _columns(name: str, value: RValue, rows: int) -> Iterator[RColumn]:
    classes = value.texts("class")
    if value.kind not in VECTORS or value.shape[0] != rows or len(value.shape) > 2:
        yield _unread(name or "value", classes[0] if classes else "list or array", rows)
    elif "Surv" in classes:
        yield _surv(name or "time", value, rows)
    elif len(value.shape) == 1:
        yield _converted(name or "value", value, rows)
    else:
        whole = _converted(name, value, value.size)
        labels = [each.labels() for _, each in value.entries("dimnames")[1:] if each.kind == "STR"]
        for place in range(value.shape[1]):
            label = labels[0][place] if labels else f"V{place + 1}"
            cells = whole.cells[place * rows : (place + 1) * rows]
            yield whole._replace(name=name if name and value.shape[1] == 1 else label, cells=cells)


def _unread(name: str, kind: str, rows: int) -> RColumn:
    fault = f'is of the R class "{kind}", whose storage may not be its numbers; convert it in R'
    return RColumn(name, np.zeros(rows), fault)


def _surv(name: str, value: RValue, rows: int) -> RColumn:
    kind = "".join(value.texts("type"))
    if kind not in _SURV_PARTS:
        fault = f'is a Surv of type "{kind}"; "right" and "counting" are supported'
        return RColumn(name, np.zeros(rows), fault, parts=(("event", np.zeros(rows)),))
    parts = dict(zip(_SURV_PARTS[kind], value.cells().reshape(-1, rows), strict=True))
    return RColumn(name, parts.pop("value"), parts=tuple(parts.items()))


def _converted(name: str, value: RValue, rows: int) -> RColumn:
    classes = value.texts("class")
    cells = value.cells()
    if "factor" in classes:  # it stands for its labels, never for its codes
        labels = np.array([None, *value.texts("levels")], dtype=object)
        return RColumn(name, labels[np.nan_to_num(cells).astype(np.intp)])
    if "Date" in classes and value.kind != "STR":
        return RColumn(name, _times(cells, 86_400))
    if "POSIXct" in classes and value.kind != "STR":
        return _local_times(name, _times(cells), "".join(value.texts("tzone")[:1]))
    if classes == ["integer64"]:
        whole = cells.view(np.int64)
        return RColumn(name, np.where(whole == np.iinfo(np.int64).min, np.nan, whole))
    if unknown := [each for each in classes if each not in _PLAIN]:
        return _unread(name, unknown[0], rows)
    if value.kind == "LGL":
        return RColumn(
            name, np.array(["FALSE", "TRUE", None])[np.nan_to_num(cells, nan=2).astype(int)]
        )
    return _without_declared_missing(name, cells, value)


def _times(ticks: Cells, seconds_in_one: int = 1) -> Any:
    known = seconds_in_one * np.where(np.abs(ticks) < 6e10 / seconds_in_one, ticks, np.nan)
    return pd.DatetimeIndex((1000 * known).round().astype("datetime64[ms]"))


def _local_times(name: str, times: Any, zone: str) -> RColumn:
    if not zone:
        note = 'has no time zone and is read in UTC; to change that, set its "tzone" attribute in R'
        return RColumn(name, times, note=note)
    try:
        return RColumn(name, times.tz_localize("UTC").tz_convert(zone))
    except (LookupError, ValueError):
        return RColumn(name, times, f'has the unknown time zone "{zone}"')


def _without_declared_missing(name: str, cells: Cells, value: RValue) -> RColumn:
    """SPSS lets a file declare codes, such as 99999, that mean no value."""
    missing = np.zeros(cells.size, dtype=bool)
    if codes := value.attributes.get("na_values"):
        missing |= pd.Series(cells).isin(codes.cells()).to_numpy()
    if span := value.attributes.get("na_range"):
        missing |= (span.cells()[0] <= cells) & (cells <= span.cells()[1])
    if not missing.any():
        return RColumn(name, cells)
    note = f"holds {as_text(cells[missing].item(0))}, which the file declares to be missing"
    return RColumn(name, np.where(missing, np.nan, cells), note=note)
