"""Read a column of dates or years."""

import re
from collections.abc import Collection
from contextlib import suppress
from typing import Any

import pandas as pd

from evtport._errors import InputError
from evtport.io.tables import names
from evtport.io.tables.numbers import is_missing
from evtport.io.tables.table import Table, as_text

_YEAR_LAST = re.compile(r"(\d{1,2})[/.-](\d{1,2})[/.-](\d{4})( .*)?")


_is_iso_day = re.compile(r"\d{4}-\d\d-\d\d").fullmatch


def date_column(table: Table, taken: Collection[int]) -> int | None:
    """The one column of dates; failing any, the one of years."""
    free = [column for column in table.free_columns if column not in taken]
    dated = [column for column in free if all(map(_is_date, table.head(column)[:5]))]
    found = dated or [column for column in free if table.key(column) in names.YEAR]
    return found[0] if len(found) == 1 else None


def _is_date(cell: Any) -> bool:
    text = str(cell).strip()
    return bool(_YEAR_LAST.fullmatch(text) or re.match(r"\d{4}[-/]\d\d\b", text))


def read_dates(table: Table, column: int) -> Any:
    """ISO dates, years, or dates with the year last if some day above 12 shows their order."""
    cells = table.use(column)
    if cells.dtype.kind == "M" and not pd.isna(cells).any():
        return cells
    texts = ["" if is_missing(cell) else as_text(cell) for cell in cells.tolist()]
    if all(map(_is_iso_day, texts[:5])):  # the usual case, which needs no look at each cell
        with suppress(ValueError):
            if not (days := pd.to_datetime(texts, format="%Y-%m-%d")).hasnans:
                return days
    parts = [_YEAR_LAST.fullmatch(text) for text in texts]
    if any(parts):
        day_first, month_first = (any(int(p[place]) > 12 for p in parts if p) for place in (1, 2))
        if day_first == month_first:
            example = next(p for p in parts if p)[0]
            raise InputError(
                f'{table.label(column)}: dates such as "{example}" do not show whether the day or '
                "the month leads; write them as 2024-01-31"
            )
        order = r"\3-\2-\1\4" if day_first else r"\3-\1-\2\4"
        texts = [p.expand(order) if p else text for p, text in zip(parts, texts, strict=True)]
    # A date belongs to its local day, whatever its offset from UTC.
    local = [re.sub(r"(?<=:\d\d)(Z|[+-]\d\d:?\d\d)$", "", text) for text in texts]
    dates = pd.to_datetime(local, format="ISO8601", errors="coerce")
    if dates.hasnans:
        row = int(dates.isna().argmax())
        raise InputError(
            f'{table.where(row)}: {table.label(column)} holds "{texts[row]}", which is not a date '
            "such as 2024-01-31 or a year"
        )
    return dates
