"""Read a column of dates or years."""

import re
from typing import Any

import pandas as pd

from evtport._errors import InputError
from evtport.io.numbers import is_missing
from evtport.io.table import Table

_YEAR_LAST = re.compile(r"(\d{1,2})[/.-](\d{1,2})[/.-](\d{4})( .*)?")


def read_dates(table: Table, column: int) -> Any:
    """ISO dates, years, or dates with the year last if some day above 12 shows their order."""
    texts = [
        "" if is_missing(cell) else str(cell).strip().removesuffix(".0")
        for cell in table.columns[column].tolist()
    ]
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
