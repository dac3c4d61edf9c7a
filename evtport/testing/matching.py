"""Compare Python results with a named list from R, and describe where they part."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from evtport._checks import real_number
from evtport._errors import InputError
from evtport.io.formats import robjects
from evtport.io.formats.robjects import RValue
from evtport.io.formats.unpacking import Source, unpacked_bytes
from evtport.io.tables.table import Cells


def assert_matches_r(
    file: Source, results: Mapping[str, Any], *, rtol: float = 0, atol: float = 0
) -> None:
    """Assert that each result equals the entry of that name in a list that R saved.

    Both sides must have the same names, so that nothing passes unchecked. NaN equals NA, a factor
    stands for its labels, and a vector equals a matrix of one column or row.

    Parameters
    ----------
    file : path or file object
        From ``saveRDS(list(...))``, or from ``save(...)``.
    results : mapping
        Numbers, texts, arrays, data frames, or further mappings and lists of these.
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
    if not isinstance(results, Mapping) or not results:
        raise InputError("results must map at least one name to its value")
    data = unpacked_bytes(file)
    if not data.startswith(robjects.SIGNATURES):
        raise InputError("this is no R file; write it with saveRDS(list(name = value), file)")
    with robjects.opened(data) as saved:
        expected = _converted(saved, "the file")
    if not isinstance(expected, dict):
        raise InputError("the R file must hold a named list, as from saveRDS(list(name = value))")
    for difference in _differences("", results, expected, rtol, atol):
        raise AssertionError(difference)


def _converted(value: RValue, name: str) -> Any:
    if value.kind in ("VEC", "LIST"):
        items = [(key, each) for key, each in value.items() if key != ".Random.seed"]
        entries = [_converted(each, key or name) for key, each in items]
        keys = [key for key, _ in items]
        is_named = all(keys) and len(set(keys)) == len(keys)
        return dict(zip(keys, entries, strict=True)) if is_named else entries
    if value.kind == "NILVALUE":
        return np.empty(0)
    if value.kind not in robjects.VECTORS or "integer64" in value.texts("class"):
        raise InputError(f"{name} is neither numbers, text nor a list; leave it out in R")
    cells = value.cells()
    if "factor" in value.texts("class"):
        cells = np.array([None, *value.texts("levels")])[np.nan_to_num(cells).astype(np.intp)]
    return cells.reshape(value.shape, order="F")


def _differences(name: str, ours: Any, theirs: Any, rtol: float, atol: float) -> Iterator[str]:
    if isinstance(theirs, np.ndarray):
        yield from _array_differences(name, ours, theirs, rtol, atol)
        return
    if isinstance(theirs, list):
        theirs = dict(enumerate(theirs))
        ours = dict(enumerate(ours)) if isinstance(ours, list | tuple | np.ndarray) else ours
    if not isinstance(ours, Mapping | pd.DataFrame | pd.Series):
        yield f"{name}: R has a list, and Python a {type(ours).__name__}"
        return
    entries = dict(ours.items())
    prefix = f"{name}$" if name else ""
    for key in entries:
        if key in theirs:
            yield from _differences(f"{prefix}{key}", entries[key], theirs[key], rtol, atol)
        else:
            yield f"{prefix}{key}: R's list has no such entry; it has {', '.join(map(str, theirs))}"
    yield from (f"{prefix}{key}: missing in Python" for key in theirs if key not in entries)


def _array_differences(
    name: str, given: Any, theirs: Cells, rtol: float, atol: float
) -> Iterator[str]:
    ours = np.asarray([] if given is None else given)
    if ours.squeeze().shape != theirs.squeeze().shape:
        yield f"{name}: the shape is {ours.shape} in Python and {theirs.shape} in R"
        return
    shape, is_text = theirs.shape, theirs.dtype == object
    ours, theirs = ours.reshape(shape).ravel(order="F"), theirs.ravel(order="F")
    if is_text:
        differ = (ours.astype(object) != theirs) & ~(pd.isna(ours) & pd.isna(theirs))
    elif any(isinstance(cell, str | Mapping) for cell in ours[:1].tolist()):
        yield f"{name}: R has numbers, and Python has {ours[0]!r}"
        return
    else:
        ours = np.where(pd.isna(ours), np.nan, ours).astype(np.float64)
        differ = ~np.isclose(ours, theirs, rtol=rtol, atol=atol, equal_nan=True)
    if differ.any():
        place = int(differ.argmax())
        position = np.unravel_index(place, shape, order="F")
        in_python, in_r = (", ".join(str(i + start) for i in position) for start in (0, 1))
        a, b = ours.item(place), theirs.item(place)
        yield (
            f"{name}[{in_python}] (in R, [{in_r}]): {a!r} in Python and {b!r} in R"
            f"{'' if is_text else _distance(a, b)}; {differ.sum()} of {differ.size} values differ"
        )


def _distance(a: float, b: float) -> str:
    if not np.isfinite([a, b]).all():
        return ""
    steps = [int(np.sign(x)) * int(np.float64(abs(x)).view(np.int64)) for x in (a, b)]
    units = abs(steps[0] - steps[1])
    return f", {units:,} unit{'s' * (units != 1)} in the last place apart"
