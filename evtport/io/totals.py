"""Keep totals and footnotes out of the data."""

import numpy as np
import pandas as pd

from evtport._checks import Flags, Floats
from evtport._errors import warn
from evtport.io import names
from evtport.io.numbers import is_missing, is_number
from evtport.io.table import Table

_LONGEST_FOOT = 10
_FEWEST_ADDENDS = 4


def without_foot(table: Table) -> Table:
    """Leave out the last rows, for as long as they are labelled as summaries or are notes."""
    kept = np.ones(table.lines.size, dtype=bool)
    for row in range(kept.size - 1, max(kept.size - _LONGEST_FOOT, 0), -1):
        cells = [column[row] for column in table.columns]
        filled = [cell for cell in cells if not is_missing(cell)]
        if not filled:
            continue
        summary = any(_labels_summary(table, column, row) for column in range(len(cells)))
        after_gap = table.lines[row] > table.lines[row - 1] + 1
        words = not any(map(is_number, filled)) and len(filled) == 1 and " " in str(filled[0])
        note = names.FOOTNOTE.match(names.key(filled[0])) and not any(map(is_number, filled))
        if not (summary or note or (words and after_gap)):
            break
        kept[row] = False
        text = " ".join(map(str, filled))[:60]
        warn(f'left out {table.where(row)} as a {"total" if summary else "note"}: "{text}"')
    return table.keeping(kept)


def _labels_summary(table: Table, column: int, row: int) -> bool:
    """A label that also stands further up is a category, such as a total loss."""
    cells = table.columns[column]
    if not isinstance(cells[row], str) or not names.SUMMARY.fullmatch(names.key(cells[row])):
        return False
    return bool(np.count_nonzero(cells == cells[row]) == 1)


def sums(table: Table, values: Floats) -> Flags:
    """The rows that add up those above: labelled subtotals, and a last row even without a label."""
    found = np.zeros(values.size, dtype=bool)
    known, start = ~np.isnan(values), 0
    for row in _labelled_rows(table):
        if _adds_up(values[start:row][known[start:row]], values[row], 2) or (
            start and _adds_up(values[:row][known[:row] & ~found[:row]], values[row], 2)
        ):
            found[row], start = True, row + 1
    observed = known & ~found
    last = values.size - 1 - int(observed[::-1].argmax())
    addends = values[:last] if observed.all() else values[:last][observed[:last]]
    found[last] |= observed[last] and _adds_up(addends, values[last], _FEWEST_ADDENDS)
    for row in np.flatnonzero(found)[:5]:
        warn(
            f"left out {table.where(row)} as a total: {values[row]:.10g} is the sum of the values "
            "above it. Pass --keep-totals if it is data"
        )
    if found.sum() > 5:
        warn(f"left out {found.sum()} totals in all")
    return found


def _labelled_rows(table: Table) -> list[int]:
    labelled = np.zeros(table.lines.size, dtype=bool)
    for cells in table.columns:
        if cells.dtype == object and not any(map(is_number, cells[:5])):
            labels = [x for x in pd.unique(cells) if isinstance(x, str)]
            if summaries := [x for x in labels if names.SUMMARY.fullmatch(x.strip().casefold())]:
                labelled |= pd.Series(cells, dtype=object).isin(summaries).to_numpy()
    return np.flatnonzero(labelled)[:1000].tolist()


def _adds_up(addends: Floats, total: float, fewest: int) -> bool:
    """Allows for a total of the unrounded values, or one that was rounded itself."""
    if addends.size < fewest or not total > addends.max():
        return False
    decimals = next((d for d in range(7) if round(total, d) == total), 7)
    rounding = 10.0**-decimals * np.sqrt(addends.size)
    with np.errstate(over="ignore"):
        return bool(abs(addends.sum() - total) <= max(min(rounding, 1e-3 * total), 1e-9 * total))
