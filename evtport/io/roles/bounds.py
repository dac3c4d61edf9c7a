"""Values that a file gives by bounds: in two columns, or in cells such as <0.8."""

import numpy as np

from evtport._checks import Flags, Floats
from evtport._errors import InputError
from evtport.io.roles.request import Request
from evtport.io.tables.numbers import read_column, read_with_sides
from evtport.io.tables.table import Table


def read_values(
    table: Table, chosen: dict[str, int], request: Request
) -> tuple[Floats, Flags, Floats | None]:
    """The values or upper bounds; which are censored; and the lower bounds, if any row has one."""
    if "low" in chosen:
        return _from_two_columns(table, chosen, request)
    if not request.takes_bounds:
        return *read_column(table, chosen["value"], request.decimal, request.codes), None
    values, sides = read_with_sides(table, chosen["value"], request.decimal, request.codes)
    return values, sides > 0, np.where(sides < 0, -np.inf, values) if sides.min(initial=0) else None


def _from_two_columns(
    table: Table, chosen: dict[str, int], request: Request
) -> tuple[Floats, Flags, Floats]:
    """An empty cell is an open end, and a row with neither end has no value."""
    (low, below), (high, above) = (
        read_with_sides(table, chosen[role], request.decimal, request.codes, may_be_infinite=True)
        for role in ("low", "value")
    )
    low = np.where(np.isnan(low), -np.inf, low)
    high = np.where(np.isnan(high), np.inf, high)
    faults = {"the lower bound exceeds the upper": low > high, "a bound has < or >": below | above}
    for fault, rows in faults.items():
        if rows.any():
            raise InputError(f"{table.where(int(np.flatnonzero(rows)[0]))}: {fault}")
    values = np.where(high == np.inf, low, high)
    return np.where(np.isinf(values), np.nan, values), high == np.inf, low
