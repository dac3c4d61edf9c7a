"""Compare Python results with a named list from R, and describe where they part."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtport._checks import real_number
from evtport._errors import InputError
from evtport._text import plural
from evtport.io.formats import robjects
from evtport.io.formats.robjects import RValue
from evtport.io.formats.unpacking import Source, unpacked_bytes
from evtport.io.tables.table import Cells
from evtport.rcompat.conversion import is_masked
from evtport.rcompat.random import RRandom
from evtport.testing.labels import Labels, label_differences, labels_in_r, row_name_differences
from evtport.testing.streams import stream_differences

_SEED = ".Random.seed"  # a workspace holds it unasked, so it counts only if Python names it


class _Array(NamedTuple):
    cells: Cells
    labels: list[Labels]


class _List(NamedTuple):
    entries: dict[Any, _Array | _List]
    is_named: bool
    row_names: Cells | None


def assert_matches_r(
    file: Source,
    results: Mapping[str, Any] | pd.DataFrame | RRandom,
    *,
    rtol: float = 0,
    atol: float = 0,
) -> None:
    """Assert that each result equals the entry of that name in a list that R saved.

    Both sides must have the same names, so that nothing passes unchecked. NaN equals NA, a factor
    stands for its labels, and a vector equals a matrix of one column or row. Where both sides
    have names, row names or the labels of a table, these must agree too.

    Parameters
    ----------
    file : path or file object
        From ``saveRDS(list(...))``, or from ``save(...)``.
    results : mapping, pandas.DataFrame or RRandom
        Numbers, texts, arrays, data frames, or further mappings and lists of these. An `RRandom`
        stands against a saved ``.Random.seed``; the error says how many draws apart they are.
    rtol, atol : float
        A number may differ by ``atol + rtol * abs(R's)``. By default it must be equal to the bit.

    Raises
    ------
    AssertionError
        With the name and position of the earliest difference, and its units in the last place.
    """
    __tracebackhide__ = True  # for pytest
    if min(real_number("rtol", rtol), real_number("atol", atol)) < 0:
        raise InputError("rtol and atol must be at least 0")
    if not isinstance(results, pd.DataFrame | RRandom) and not (
        isinstance(results, Mapping) and results
    ):
        raise InputError("results must map at least one name to its value")
    data = unpacked_bytes(file)
    if not data.startswith(robjects.SIGNATURES):
        raise InputError("this is no R file; write it with saveRDS(list(name = value), file)")
    with robjects.opened(data) as saved:
        expected = _converted(saved, "the file")
    if isinstance(results, RRandom):
        expected = (
            expected.entries.get(_SEED, expected) if isinstance(expected, _List) else expected
        )
    elif not (isinstance(expected, _List) and expected.is_named):
        raise InputError("the R file must hold a named list, as from saveRDS(list(name = value))")
    name = _SEED if isinstance(results, RRandom) else ""
    for difference in _differences(name, results, expected, rtol, atol):
        raise AssertionError(difference)


def _converted(value: RValue, name: str) -> _Array | _List:
    if value.kind in ("VEC", "LIST"):
        items = value.items()
        entries = [_converted(each, key or name) for key, each in items]
        keys = [key for key, _ in items]
        is_named = all(keys) and len(set(keys)) == len(keys)
        rows = value.attributes.get("row.names")
        return _List(
            dict(zip(keys, entries, strict=True) if is_named else enumerate(entries)),
            is_named,
            None if rows is None else rows.cells(),
        )
    if value.kind == "NILVALUE":
        return _Array(np.empty(0), [None])
    if value.kind not in robjects.VECTORS or "integer64" in value.texts("class"):
        raise InputError(f"{name} is neither numbers, text nor a list; leave it out in R")
    cells = value.cells()
    if "factor" in value.texts("class"):
        cells = np.array([None, *value.texts("levels")])[np.nan_to_num(cells).astype(np.intp)]
    return _Array(cells.reshape(value.shape, order="F"), labels_in_r(value))


def _differences(
    name: str, ours: Any, theirs: _Array | _List, rtol: float, atol: float
) -> Iterator[str]:
    if isinstance(theirs, _Array) and isinstance(ours, RRandom):
        yield from stream_differences(name, ours, theirs.cells)
    elif isinstance(theirs, _Array):
        yield from label_differences(name, ours, theirs.cells.shape, theirs.labels)
        yield from _array_differences(name, ours, theirs.cells, rtol, atol)
    else:
        yield from row_name_differences(name or "the rows", ours, theirs.row_names)
        yield from _list_differences(name, ours, theirs, rtol, atol)


def _list_differences(
    name: str, ours: Any, saved: _List, rtol: float, atol: float
) -> Iterator[str]:
    if not saved.is_named and isinstance(ours, list | tuple | np.ndarray):
        ours = dict(enumerate(ours))
    if not isinstance(ours, Mapping | pd.DataFrame | pd.Series):
        yield f"{name}: R has a list, and Python a {type(ours).__name__}"
        return
    entries = dict(ours.items())
    theirs = saved.entries
    prefix = f"{name}$" if name else ""
    if len(entries) != len(ours.keys()):
        yield f"{name or 'the results'}: a name comes twice in Python"
    for key in entries:
        if key in theirs:
            yield from _differences(f"{prefix}{key}", entries[key], theirs[key], rtol, atol)
        else:
            yield f"{prefix}{key}: R's list has no such entry; it has {', '.join(map(str, theirs))}"
    missing = [key for key in theirs if key not in entries and key != _SEED]
    yield from (f"{prefix}{key}: missing in Python" for key in missing)


def _array_differences(
    name: str, given: Any, theirs: Cells, rtol: float, atol: float
) -> Iterator[str]:
    ours = np.asarray([] if given is None else given)
    if is_masked(given):
        ours = ours.astype(object)
        ours[given.mask] = None
    if ours.squeeze().shape != theirs.squeeze().shape:
        yield f"{name}: the shape is {ours.shape} in Python and {theirs.shape} in R"
        return
    shape = theirs.shape
    is_text = theirs.dtype == object
    ours = ours.reshape(shape).ravel(order="F")
    theirs = theirs.ravel(order="F")
    if is_text:
        differ = (ours.astype(object) != theirs) & ~(pd.isna(ours) & pd.isna(theirs))
    elif ours.dtype.kind not in "biuf" and (odd := [x for x in ours.tolist() if not _is_real(x)]):
        yield f"{name}: R has numbers, and Python has {odd[0]!r}"
        return
    else:
        ours = np.where(pd.isna(ours), np.nan, ours).astype(np.float64)
        differ = ~np.isclose(ours, theirs, rtol=rtol, atol=atol, equal_nan=True)
        if not (rtol or atol):
            differ |= (theirs == 0) & (np.signbit(ours) != np.signbit(theirs))
    if differ.any():
        place = int(differ.argmax())
        position = np.unravel_index(place, shape, order="F")
        in_python, in_r = (", ".join(str(i + start) for i in position) for start in (0, 1))
        a = ours.item(place)
        b = theirs.item(place)
        yield (
            f"{name}[{in_python}] (in R, [{in_r}]): {a!r} in Python and {b!r} in R"
            f"{'' if is_text else _distance(a, b)}; {differ.sum()} of {differ.size} values differ"
        )


def _is_real(cell: Any) -> bool:
    return isinstance(cell, Real | np.bool_) or cell is None or cell is pd.NA


def _distance(a: float, b: float) -> str:
    if a == b or not np.isfinite([a, b]).all():
        return ""
    steps = [int(np.sign(x)) * int(np.float64(abs(x)).view(np.int64)) for x in (a, b)]
    units = abs(steps[0] - steps[1])
    return f", {units:,} {plural('unit', units)} in the last place apart"
