"""Compare Python's results with R's, entry by entry, and list where they part."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtport._errors import InputError
from evtport._text import aligned
from evtport.io.formats import robjects
from evtport.io.formats.unpacking import unpacked_bytes
from evtport.rcompat.random import RRandom
from evtport.rcompat.searches.optim import Optim
from evtport.testing.arguments import as_r_value
from evtport.testing.cells import Difference, cell_differences
from evtport.testing.labels import label_differences, row_name_differences
from evtport.testing.streams import stream_differences
from evtport.testing.tolerances import Path, Tolerance, Tolerances, path_of
from evtport.testing.values import RArray, RList, ROpaque, Value, value_in

_SEED = ".Random.seed"  # a workspace holds it unasked, so it counts just if Python names it
_MOST_ROWS = 200
_WHOLE = "the result"


class Options(NamedTuple):
    rtol: Tolerance = 0
    atol: Tolerance = 0
    digits: Tolerance | None = None
    only: str | Sequence[str] | None = None


def assert_matches_r(
    file: Any,
    results: Any,
    *,
    rtol: Tolerance = 0,
    atol: Tolerance = 0,
    digits: Tolerance | None = None,
    only: str | Sequence[str] | None = None,
) -> None:
    """Assert that Python's results equal those that R saved.

    Both sides must have the same entries, so that nothing passes unchecked. R's calls, functions
    and environments are passed over. NaN and None equal NA, a factor stands for its labels, and a
    vector equals a matrix of one column or row. Where both sides have names, row names or levels,
    these must agree too.

    Parameters
    ----------
    file : path, file object or mapping
        From ``saveRDS`` or ``save``. A mapping holds figures that you have copied from a paper.
    results : any
        Numbers, texts, dates, arrays, data frames, or mappings and lists of these. A mapping stands
        for a list or a named vector, and so does a result of `rcompat` or `rpackages`. An `RRandom`
        stands against a saved ``.Random.seed``; the error says how many draws apart they are.
    rtol, atol : float, or mapping of entry to float
        A number may differ by ``atol + rtol * abs(R's)``. By default it must be equal to the bit.
        An entry has a name such as "se" or "fit$se", in which "_" may stand for ".".
    digits : int, or mapping of entry to int, optional
        A number may also agree to so many significant digits, as a printed figure does.
    only : str or list of str, optional
        Compare these entries alone.

    Raises
    ------
    AssertionError
        With a table of the differences, their relative errors, and the `rtol` that would pass.

    Examples
    --------
    >>> from evtport.testing import assert_matches_r
    >>> assert_matches_r({"shape": -0.0501}, {"shape": -0.050117}, digits=3)
    """
    __tracebackhide__ = True  # for pytest
    if isinstance(results, Mapping) and not results:
        raise InputError("results must map at least one name to its value")
    if isinstance(file, Mapping):
        expected = as_r_value(file)
    else:
        if not (isinstance(file, str | os.PathLike) or hasattr(file, "read")):
            raise InputError(f"file must be a path or a mapping of figures, not {file!r:.60}")
        data = unpacked_bytes(file)
        if not data.startswith(robjects.SIGNATURES):
            raise InputError("this is no R file; write it with saveRDS(list(name = value), file)")
        expected = value_in(data)
    if isinstance(results, RRandom):
        results = {_SEED: results}
        found = dict(expected.entries).get(_SEED) if isinstance(expected, RList) else None
        expected = RList([(_SEED, found or expected)])
    raise_for(differences(results, expected, Options(rtol, atol, digits, only)))


def raise_for(rows: list[Difference]) -> None:
    __tracebackhide__ = True
    if len(rows) > _MOST_ROWS:
        rows = [*rows[:_MOST_ROWS], [f"and {len(rows) - _MOST_ROWS:,} more differences"]]
    if rows:
        # A sentence stands outside the columns of the numbers.
        raise AssertionError(aligned([row if len(row) > 2 else [" ".join(row)] for row in rows]))


def differences(ours: Any, theirs: Value, options: Options) -> list[Difference]:
    tolerances = Tolerances(options.rtol, options.atol, options.digits)
    chosen = None
    if options.only is not None:
        names = [options.only] if isinstance(options.only, str) else list(options.only)
        chosen = list(map(path_of, names))
        if not chosen:
            raise InputError("only must name at least one entry")
    if chosen or tolerances.are_by_entry:
        paths = set(_paths(theirs))
        for path in paths:
            tolerances.note(path)
        tolerances.check_all_used()
        if lacking := [path for path in chosen or () if path not in paths]:
            raise InputError(f'only names "{"$".join(lacking[0])}", which R\'s result lacks')
    return list(Comparison(tolerances, chosen).of(ours, theirs, "", ()))


def _children(value: Value) -> list[tuple[str, Value]]:
    """The entries of a list, or those of a vector whose names tell them apart."""
    if isinstance(value, RList):
        if value.is_named:
            return value.entries
        return [(str(at), each) for at, (_, each) in enumerate(value.entries)]
    if not isinstance(value, RArray) or value.cells.ndim != 1:
        return []
    names = value.labels[0] or []
    if not all(names) or len(set(names)) < len(names):
        return []
    return [
        (name, replace(value, cells=value.cells[at : at + 1], labels=[None]))
        for at, name in enumerate(names)
    ]


def _step(name: Any) -> Path:
    return (str(name).replace("_", "."),)


def _paths(value: Value, path: Path = ()) -> Iterator[Path]:
    yield path
    for name, child in _children(value):
        yield from _paths(child, path + _step(name))


def _is_record(ours: Any) -> bool:
    """Whether it is a result whose attributes stand for the entries of a list."""
    return (
        dataclasses.is_dataclass(ours)
        or isinstance(ours, SimpleNamespace)
        or (isinstance(ours, tuple) and hasattr(ours, "_fields"))
    )


class Comparison(NamedTuple):
    tolerances: Tolerances
    chosen: list[Path] | None

    def of(self, ours: Any, theirs: Value, name: str, path: Path) -> Iterator[Difference]:
        label = name or _WHOLE
        if isinstance(theirs, ROpaque):
            yield [f"{label}:", "R has neither numbers, text nor a list; leave it out with only="]
        elif isinstance(theirs, RList):
            yield from row_name_differences(name or "the rows", ours, theirs.row_names)
            yield from self._of_lists(ours, theirs, name, path)
        elif isinstance(ours, RRandom):
            yield from stream_differences(label, ours, theirs.cells)
        elif isinstance(ours, Mapping) or (_is_record(ours) and not isinstance(ours, tuple)):
            if _children(theirs) or not theirs.cells.size:
                yield from self._of_entries(ours, _children(theirs), name, path)
            else:
                yield [f"{label}:", "Python has named entries, and R no distinct names"]
        else:
            yield from self._of_arrays(ours, theirs, name, path)

    def _is_wanted(self, path: Path) -> bool:
        """Whether it is a chosen entry, lies in one, or holds one."""
        if self.chosen is None:
            return True
        return any(path[: len(each)] == each[: len(path)] for each in self.chosen)

    def _of_arrays(self, ours: Any, theirs: RArray, name: str, path: Path) -> Iterator[Difference]:
        label = name or _WHOLE
        is_by_entry = self.chosen is not None or self.tolerances.are_by_entry
        children = _children(theirs) if is_by_entry else []
        paths = [path + _step(each) for each, _ in children]
        if not all(map(self._is_wanted, paths)):
            names = [each for each, _ in children]
            if not isinstance(ours, pd.Series) or isinstance(ours.index, pd.RangeIndex):
                if np.size(ours) != len(names):
                    yield [f"{label}:", f"Python has {np.size(ours)} values, and R {len(names)}"]
                    return
                ours = pd.Series(np.ravel(ours), names)
            yield from self._of_entries(ours, children, name, path)
            return
        yield from label_differences(label, ours, theirs.cells.shape, theirs.labels)
        yield from cell_differences(
            label, ours, theirs, list(map(self.tolerances.at, paths or [path]))
        )

    def _of_lists(self, ours: Any, theirs: RList, name: str, path: Path) -> Iterator[Difference]:
        is_sequence = isinstance(ours, list | tuple) or (isinstance(ours, np.ndarray) and ours.ndim)
        if is_sequence and not (theirs.is_named and theirs.entries):
            ours = dict(enumerate(ours))
        if isinstance(ours, Mapping | pd.DataFrame | pd.Series) or _is_record(ours):
            yield from self._of_entries(ours, _children(theirs), name, path)
        else:
            yield [f"{name or _WHOLE}:", f"R has a list, and Python a {type(ours).__name__}"]

    def _of_entries(
        self, ours: Any, children: list[tuple[str, Value]], name: str, path: Path
    ) -> Iterator[Difference]:
        theirs = dict(children)
        prefix = f"{name}$" if name else ""
        entries = _entries(ours, theirs)
        if not _is_record(ours) and len(entries) != len(ours.keys()):
            yield [f"{name or 'the results'}:", "a name comes twice in Python"]
        for key, value in entries.items():
            if not self._is_wanted(path + _step(key)):
                continue
            if key in theirs:
                yield from self.of(value, theirs[key], prefix + key, path + _step(key))
            else:
                yield [f"{prefix}{key}:", f"R's list has no such entry; it has {', '.join(theirs)}"]
        for key, value in theirs.items():
            is_named = self.chosen is not None and path + _step(key) in self.chosen
            is_optional = key == _SEED or _is_code(value) or (_is_record(ours) and _is_void(value))
            is_needed = is_named or not is_optional
            if key not in entries and is_needed and self._is_wanted(path + _step(key)):
                yield [
                    f"{prefix}{key}:",
                    "missing in Python; give it, or choose entries with only=",
                ]


def _is_code(value: Value) -> bool:
    return isinstance(value, ROpaque) and value.is_code


def _is_void(value: Value) -> bool:
    """Whether it is NULL or a lone NA, as R leaves the fields that do not apply."""
    return isinstance(value, RArray) and value.cells.size < 2 and pd.isna(value.cells).all()


def _entries(ours: Any, theirs: Mapping[str, Value]) -> dict[str, Any]:
    """Python's entries under R's names. A record gives just the attributes that R has too."""
    if _is_record(ours):
        names = {key: key.replace(".", "_") for key in theirs if not _is_code(theirs[key])}
        own = {key: name for key, name in names.items() if hasattr(ours, name)}
        entries = {key: getattr(ours, name) for key, name in own.items()}
        if isinstance(ours, Optim) and "counts" in theirs and len(_children(theirs["counts"])) == 2:
            entries["counts"] = [ours.counts, ours.gradient_counts]
        return entries
    dotted = {key.replace(".", "_"): key for key in theirs}
    pairs = [(str(key), value) for key, value in ours.items()]
    return {key if key in theirs else dotted.get(key, key): value for key, value in pairs}
