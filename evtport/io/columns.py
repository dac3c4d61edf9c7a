"""Decide which columns hold the values and the flags, where the user has not said."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from evtport._errors import InputError, warn
from evtport.io import names
from evtport.io.layout import counts_rows
from evtport.io.numbers import is_number, is_text
from evtport.io.table import HEAD, Table
from evtport.samples.flags import Role, distinct_codes

_MOST_CODES = 6
_REMEDY = (
    "pass --event {0} if 1 or yes means observed in full, --censored {0} if it means censored, "
    "or --complete to ignore it"
)


def _codes(table: Table, column: int) -> set[str]:
    """The column's distinct codes, or none if it has too many to be a flag."""
    for cells in (table.columns[column][:HEAD], table.columns[column]):
        is_plain_flag = cells.dtype.kind == "i" and (cells.min(), cells.max()) == (0, 1)
        distinct = [0, 1] if is_plain_flag else pd.unique(cells)
        if len(distinct) > 4 * _MOST_CODES or len(codes := distinct_codes(distinct)) > _MOST_CODES:
            return set()
    return codes


def _is_binary(table: Table, column: int) -> bool:
    codes = _codes(table, column)
    return bool(codes) and (codes <= {"0", "1"} or codes == {"1", "2"})


def _is_numeric(table: Table, column: int) -> bool:
    head = table.columns[column][:HEAD].tolist()
    return sum(map(is_number, head)) > sum(map(is_text, head)) / 2


def _is_label(table: Table, column: int) -> bool:
    name, head = names.key(table.names[column]), table.columns[column][:HEAD].tolist()
    if name in names.VALUE or (not name and column):
        return False
    return name in names.LABEL or (len(head) > 2 and counts_rows(head))


def _has_flag_name(table: Table, column: int) -> bool:
    name = names.key(table.names[column])
    return name in names.EVENT | names.CENSORED or bool(names.FLAG_HINT.search(name))


def value_column(table: Table, taken: Collection[int]) -> int:
    free = [column for column in range(len(table.names)) if column not in taken]
    numeric = [column for column in free if _is_numeric(table, column)]
    plain = [column for column in free if names.key(table.names[column]) in names.VALUE]
    measured = [
        column
        for column in numeric
        if names.key(table.names[column]) not in names.EVENT | names.CENSORED
        and not _is_label(table, column)
        and not _is_binary(table, column)
        and not (_has_flag_name(table, column) and _codes(table, column))
    ]
    # A plain name over text is a fault to report, unless the text is dates beside the numbers.
    if measured:
        plain = [column for column in plain if any(map(is_number, table.columns[column][:HEAD]))]
    for candidates in (plain, measured, numeric if len(free) == 1 else []):
        if len(candidates) == 1:
            return candidates[0]
    raise InputError(f"which column holds the values? Pass --value with one of {table.listing()}")


def limit_column(table: Table) -> int:
    plain = [place for place, name in enumerate(table.names) if names.key(name) in names.LIMIT]
    if len(plain) != 1:
        raise InputError(
            f"which column holds the limits? Pass --limit with one of {table.listing()}"
        )
    return plain[0]


def flag_column(table: Table, taken: Collection[int]) -> tuple[Role, int] | None:
    """The one column whose name says what its flags mean. A name that merely hints is an error."""
    coded = [c for c in range(len(table.names)) if c not in taken and _codes(table, c)]
    keys = {column: names.key(table.names[column]) for column in coded}
    plain = [column for column in coded if keys[column] in names.EVENT | names.CENSORED]
    plain = plain or [column for column in coded if keys[column] in names.STATUS]
    if len(plain) > 1:
        listing = " and ".join(table.label(column) for column in plain)
        raise InputError(f"{listing} both look like censoring flags; pass --event or --censored")
    if plain:
        return ("censored" if keys[plain[0]] in names.CENSORED else "event"), plain[0]
    for column in coded:
        unnamed = not (table.has_header and keys[column])
        if _is_binary(table, column) and (unnamed or _has_flag_name(table, column)):
            name = str(column + 1) if unnamed else f'"{table.names[column]}"'
            raise InputError(
                f"{table.label(column)} looks like a censoring flag; {_REMEDY.format(name)}"
            )
    return None


def mention_unused_flags(table: Table, taken: Collection[int], has_flags: bool) -> None:
    """With flags in use, a mere 0/1 column such as sex is not worth a notice."""
    for column in range(len(table.names)):
        if column in taken:
            continue
        two_valued = not has_flags and (_is_binary(table, column) or _is_two_labels(table, column))
        if two_valued or _has_flag_name(table, column):
            warn(
                f"{table.label(column)} looks like a censoring flag but is not used"
                + ("" if has_flags else "; pass --event or --censored if it is one")
            )


def _is_two_labels(table: Table, column: int) -> bool:
    cells = table.columns[column]
    marks = len(_codes(table, column)) + int(np.any(pd.isna(cells[:HEAD])))
    return cells.size > 4 and marks in (2, 3) and not _is_numeric(table, column)
