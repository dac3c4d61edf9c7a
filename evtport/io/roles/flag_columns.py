"""Find the column of censoring flags, and point out any that is left unused."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from evtport._errors import InputError, warn
from evtport.io.tables import names
from evtport.io.tables.numbers import is_number
from evtport.io.tables.table import HEAD, Table
from evtport.samples.flags import SHORT_YES, Role, distinct_codes, yes_and_no

_MOST_CODES = 6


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
    is_pair = codes in ({"1", "2"}, *({"0", letter} for letter in SHORT_YES))
    return bool(codes) and (is_pair or yes_and_no(codes) is not None)


def _has_flag_name(table: Table, column: int) -> bool:
    name = table.key(column)
    return name in names.EVENT | names.CENSORED or bool(names.FLAG_HINT.search(name))


def is_flag(table: Table, column: int) -> bool:
    if column in table.survs:
        return False
    if table.key(column) in names.EVENT | names.CENSORED or _is_binary(table, column):
        return True
    return _has_flag_name(table, column) and bool(_codes(table, column))


def named_flags(table: Table, taken: Collection[int]) -> list[int]:
    """The columns whose names say what their flags mean."""
    for spellings in (names.EVENT | names.CENSORED, names.STATUS):
        named = [c for c in table.free_columns if c not in taken and table.key(c) in spellings]
        if found := [column for column in named if _codes(table, column)]:
            return found
    return []


def flag_column(table: Table, value: int, taken: Collection[int]) -> tuple[Role, int] | None:
    """A name that just hints at a flag is an error, as is one that goes better with the values."""
    plain = named_flags(table, taken)
    if len(plain) > 1:
        listing = " and ".join(table.label(column) for column in plain)
        raise InputError(f"{listing} both look like censoring flags; pass --event or --censored")
    for column in table.free_columns:
        unnamed = not (table.has_header and table.key(column))
        is_rival = _words(table, column) & _words(table, value) if plain else True
        is_hinted = is_rival and (unnamed or _has_flag_name(table, column))
        if (
            column not in (*taken, *plain, *table.faults)
            and is_hinted
            and _is_binary(table, column)
        ):
            name = str(column + 1) if unnamed else table.spelling(column)
            raise InputError(
                f"{table.label(column)} looks like a censoring flag; pass --event {name} if 1 or "
                f"yes means observed in full, --censored {name} if it means censored, or "
                "--complete to ignore it"
            )
    if not plain:
        return None
    others = [c for c in table.free_columns if c != value and table.key(c) in names.TIME]
    if others and table.key(value) not in names.VALUE:
        warn(
            "flags",
            f"took the flags from {table.label(plain[0])}, which may belong to "
            f"{table.label(others[0])}",
            "pass --event, --censored or --complete to choose",
        )
    return ("censored" if table.key(plain[0]) in names.CENSORED else "event"), plain[0]


def _words(table: Table, column: int) -> set[str]:
    return set(re.findall(r"[^\W\d_]+|\d+", table.key(column))) - names.KNOWN


def mention_unused_flags(
    table: Table, taken: Collection[int], has_flags: bool, is_record: bool
) -> None:
    """Beside flags in use or in a regular record, it takes a name to make a column suspect."""
    for column in table.free_columns:
        if column in (*taken, *table.faults):
            continue
        is_explained = has_flags or is_record or names.CATEGORY_HINT.search(table.key(column))
        could_be = not is_explained and len(_codes(table, column)) + _has_blanks(table, column) > 1
        is_named = _has_flag_name(table, column) and bool(_codes(table, column))
        if is_named or (could_be and (_is_binary(table, column) or _is_outcome(table, column))):
            step = "" if has_flags else "pass --event or --censored if it is one"
            warn(
                "flags", f"{table.label(column)} looks like a censoring flag but is not used", step
            )


def _has_blanks(table: Table, column: int) -> bool:
    return bool(np.any(pd.isna(table.columns[column][:HEAD])))


def _is_outcome(table: Table, column: int) -> bool:
    """Two or three labels, which are single letters or speak of how a case ended."""
    codes = _codes(table, column)
    if table.lines.size < 5 or len(codes) > 3 or any(map(is_number, table.head(column))):
        return False
    return all(len(x) == 1 for x in codes) or any(map(names.OUTCOME_WORDS.search, codes))
