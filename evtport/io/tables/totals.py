"""Keep totals and footnotes out of the data.

A total is known by its arithmetic. Its label, or the fields that it lacks, say where to look.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from evtport._checks import Flags, Floats, Integers
from evtport._errors import InputError, warn
from evtport.io.tables import names
from evtport.io.tables.numbers import is_missing, is_number
from evtport.io.tables.table import Cells, Table, as_text

_LONGEST_FOOT = 10
_FEWEST_UNLABELLED = 4  # addends
_NEAR_ROWS = 40  # of its kind, among which a subtotal's block can start
_TRIAL_ROWS = 30  # a kind that shows no totals among this many rows has none
_EMPTY, _NUMBER, _CODE, _WORDS, _SUMMARY = range(5)
_ZEROED = str.maketrans("123456789", "0" * 9)
_KEEP = "pass --keep-totals if it is data"


def without_foot(table: Table) -> Table:
    """Leave out the last rows, for as long as they are labelled as summaries or are notes."""
    kept = np.ones(table.lines.size, dtype=bool)
    for row in range(kept.size - 1, max(kept.size - _LONGEST_FOOT, 0), -1):
        cells = [column[row] for column in table.columns]
        filled = [cell for cell in cells if not is_missing(cell)]
        if not filled:
            continue
        summary = any(_labels_summary(column, row) for column in table.columns)
        summary |= not kept.all() and names.key(filled[0]) in ("n", "nombre", "anzahl")
        after_gap = table.lines[row] > table.lines[row - 1] + 1
        words = not any(map(is_number, filled)) and len(filled) == 1 and " " in str(filled[0])
        note = names.FOOTNOTE.match(names.key(filled[0])) and not any(map(is_number, filled))
        if not (summary or note or (words and after_gap)):
            break
        kept[row] = False
        text = " ".join(map(as_text, filled))[:60]
        role = "total" if summary else "note"
        warn("reading", f'left out {table.where(row)} as a {role}: "{text}"', _KEEP)
    return table.keeping(kept)


def _labels_summary(cells: Cells, row: int) -> bool:
    """A label that also stands elsewhere can be a category."""
    if not isinstance(cells[row], str) or not names.SUMMARY.fullmatch(names.key(cells[row])):
        return False
    return bool(np.count_nonzero(cells == cells[row]) == 1)


def summary_rows(table: Table, column: int, values: Floats) -> Flags:
    """The rows whose value sums up others, in this column of values."""
    found = np.zeros(values.size, dtype=bool)
    kinds = sorted(_odd_kinds(table, column), key=lambda kind: -kind[0].size)
    for _ in range(2):  # one kind of total may add up just when another is out of the way
        for rows, is_labelled in kinds:
            rows = rows[~np.isnan(values[rows])]
            if rows.size and not found[rows].all():
                found[_totals_among(rows, np.where(found, np.nan, values), table, is_labelled)] = (
                    True
                )
        if not found.any():
            break
    explained = np.zeros_like(found)
    for rows, _ in kinds:
        explained[rows] |= found[rows].all()
    for rows, is_labelled in kinds:
        _check_strays(
            table, rows if is_labelled else rows[~explained[rows]], values, found, is_labelled
        )
    found[_unlabelled(np.where(found, np.nan, values) if found.any() else values)] = True
    for row in np.flatnonzero(found)[:5]:
        warn(
            "reading",
            f"left out {table.where(row)} as a total: {values[row]:.10g} sums up others",
            f"{_KEEP}",
        )
    if found.sum() > 5:
        warn("reading", f"left out {found.sum()} totals in all")
    return found


def _odd_kinds(table: Table, value_column: int) -> Iterator[tuple[Integers, bool]]:
    """Each minority of rows that a column or gaps set apart, and whether by a word for totals."""
    gaps = np.flatnonzero(np.diff(table.lines) > 1)
    if 0 < gaps.size < table.lines.size / 3:  # the rows beside empty lines
        yield from ((gaps, False), (gaps + 1, False))
    for column, cells in enumerate(table.columns):
        if column == value_column or cells.dtype.kind in "iu":
            continue
        if cells.dtype != object:
            masks = [(np.asarray(pd.isna(cells)), False)]
        else:
            positions, labels = pd.factorize(cells)
            forms = np.r_[_forms_of(labels), _EMPTY][positions]
            masks = [(forms == form, form == _SUMMARY) for form in range(_SUMMARY + 1)]
            is_single = np.bincount(positions + 1)[positions + 1] == 1
            masks.append((is_single & (forms != _NUMBER), False))
        for mask, is_labelled in masks:
            if 0 < np.count_nonzero(mask) <= mask.size / 2:
                yield np.flatnonzero(mask), is_labelled


def _forms_of(labels: Cells) -> Integers:
    """Labels that differ in their digits alone have one form, which is found once."""
    texts = [label if isinstance(label, str) else "0" for label in labels.tolist()]
    patterns = "\0".join(texts).translate(_ZEROED).split("\0")
    positions, distinct = pd.factorize(
        np.array(patterns if len(patterns) == len(texts) else texts, dtype=object)
    )
    return np.array([_form_of(pattern) for pattern in distinct], dtype=np.int8)[positions]


def _form_of(cell: str) -> int:
    text = cell.strip().casefold()
    if not any(map(str.isalpha, text)):
        return _EMPTY if is_missing(text) else _NUMBER
    if names.SUMMARY.fullmatch(text):
        return _SUMMARY
    if "0" in text:
        return _CODE
    return _EMPTY if is_missing(text) else _WORDS


def _totals_among(rows: Integers, values: Floats, table: Table, is_labelled: bool) -> Integers:
    """Chance can make one row of a kind add up, but not half of them."""
    is_leaf = ~np.isnan(values)
    is_leaf[rows] = False
    leaves = values[is_leaf]
    if leaves.size < 2:
        return rows[:0]
    running = np.r_[0, leaves.cumsum()]
    before = is_leaf.cumsum()
    after_gaps = before[np.flatnonzero(np.diff(table.lines) > 1)]
    borders = np.unique(np.r_[0, before[rows], after_gaps, leaves.size])
    spreads = [leaves.std(), leaves.std(ddof=1), leaves.var(ddof=1)]
    matches = []
    for row in rows.tolist():
        at = borders.searchsorted(before[row])
        ends = np.r_[0, borders[max(at - _NEAR_ROWS, 0) : at + _NEAR_ROWS], leaves.size]
        if is_labelled and rows.size < _TRIAL_ROWS:  # its block may start anywhere
            ends = np.r_[
                ends, max(before[row] - 10_000, 0) : min(before[row] + 10_000, leaves.size)
            ]
        sums = np.r_[np.abs(running[ends] - running[before[row]]), abs(running[-1])]
        counts = np.r_[np.abs(ends - before[row]), leaves.size]
        value = abs(values[row])
        is_outside = before[row] in (0, leaves.size)
        addends = _summed(value, sums, counts, is_labelled)
        # A rounded value amid the data equals their mean by chance too often.
        if is_labelled or _last_place(value) < (value / 50 if is_outside else spreads[0] / 500):
            addends = max(addends, _averaged(value, sums, counts, spreads))
        matches.append(addends if value else 0)
        if len(matches) == _TRIAL_ROWS and np.mean(np.array(matches) > 1) < 0.2:
            return rows[:0]
    sizes = np.array(matches)
    is_kind = sizes.max() > 1 and np.mean(sizes > 0) >= 0.5
    return rows[sizes > 0] if is_kind else rows[:0]


def _summed(value: float, sums: Floats, counts: Integers, is_labelled: bool) -> int:
    """The size of the largest block whose sum this is; 0 if there is none."""
    is_precise = is_labelled or _last_place(value) < value / 50
    fits = _is_sum(value, sums, counts) & (is_precise | (counts >= _FEWEST_UNLABELLED))
    return int(counts[fits].max(initial=0))


def _averaged(value: float, sums: Floats, counts: Integers, spreads: list[Any]) -> int:
    """Likewise for a mean, or for a spread of the last block, which is the whole column."""
    unit = _last_place(value)
    nearest = counts[counts > 0].min()
    is_block = (counts == counts.max()) | (counts == nearest) | (unit < value / 1e4)
    fits = is_block & (counts > 2) & (np.abs(sums - value * counts) <= 0.51 * unit * counts)
    fits[-1] |= any(abs(spread - value) <= 0.51 * unit for spread in spreads)
    return int(counts[fits].max(initial=0))


def _last_place(value: float) -> float:
    return 10.0 ** -next((digits for digits in range(7) if round(value, digits) == value), 7)


def _is_sum(total: float, sums: Any, counts: Any) -> Any:
    """Allows for a total of the unrounded values, or one that was rounded itself."""
    rounding = np.minimum(_last_place(total) * np.sqrt(counts), 1e-3 * total)
    return np.abs(sums - total) <= np.maximum(rounding, 1e-9 * total)


def _check_strays(
    table: Table, rows: Integers, values: Floats, found: Flags, is_labelled: bool
) -> None:
    """Stop at a row that is of a kind with totals, or is called one, and yet does not add up."""
    rows = rows[~np.isnan(values[rows])]
    strays = rows[~found[rows]]
    among_totals = np.count_nonzero(found[rows]) > max(strays.size, not is_labelled)
    foot = rows[rows - np.arange(rows.size) == values.size - rows.size]  # unbroken to the end
    if found[foot].any() and not found[foot[-1]] and foot.size <= _LONGEST_FOOT:
        strays = foot[-1:]
    elif not among_totals:
        if not is_labelled or strays.size > _TRIAL_ROWS:
            return
        strays = np.array([row for row in strays if _looks_summed(table, row, values)])
    for row in strays[:1].tolist():
        raise InputError(
            f"{table.where(row)} looks like a total, but {values[row]:.10g} does not add up; "
            f"delete the row, or {_KEEP}"
        )


def _looks_summed(table: Table, row: int, values: Floats) -> bool:
    is_large = row == 0 or values[row] >= np.nanmax(values[max(row - 5, 0) : row + 3])
    return bool(is_large) and any(_labels_summary(cells, row) for cells in table.columns)


def _unlabelled(values: Floats) -> Integers:
    """One total or mean of all other rows, and subtotals that part the whole column into blocks."""
    is_known = ~np.isnan(values)
    places = None if is_known.all() else np.flatnonzero(is_known)
    known = values if places is None else values[places]
    found = []
    if known.size <= _FEWEST_UNLABELLED:
        return np.empty(0, dtype=np.intp)
    top = int(known.argmax())
    first = 0
    last = known.size
    with np.errstate(over="ignore", invalid="ignore"):
        rest = known.sum() - known[top]
        is_at_an_end = top in (0, last - 1)
        for end in (0, last - 1):
            if last > 2 * _FEWEST_UNLABELLED and _is_mean_of_the_rest(known, end):
                found.append(end)
        is_unique = np.count_nonzero(known == known[top]) == 1
        if is_at_an_end and is_unique and _is_sum(known[top], rest, last):
            found.append(top)
        else:
            if is_at_an_end and _is_sum(known[top], rest / 2, last):  # a total beside subtotals
                first, last = (1, last) if top == 0 else (0, last - 1)
            inner = known[first:last]
            chain = [first + row for row in _chain(inner)]
            chain = chain or [last - 1 - row for row in _chain(inner[::-1])]
            found += chain + [top] * (bool(chain) and inner.size < known.size)
    return np.array(found, dtype=np.intp) if places is None else places[found]


def _is_mean_of_the_rest(values: Floats, row: int) -> bool:
    """To so many digits that chance is no explanation."""
    value = float(values[row])
    unit = _last_place(float(values[row]))
    is_mean = abs((values.sum() - value) / (values.size - 1) - value) <= 0.51 * unit
    return bool(is_mean and np.quantile(np.abs(values - value), 0.25) > 1000 * unit)


def _chain(values: Floats) -> list[int]:
    """Two or more rows that each add up those since the one before, and end with the last row."""
    found = []
    total = 0.0
    count = 0
    largest = float(values.max())
    for row, value in enumerate(values[:1_000_000]):
        if count > 1 and value > 10 and _is_sum(value, total, count):
            found.append(row)
            total = 0.0
            count = 0
        elif (total := total + value) > 1.01 * largest or count > 10_000:
            return []
        else:
            count += 1
    return found if len(found) > 1 and not count else []
