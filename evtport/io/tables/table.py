"""A file's cells as columns, before any meaning is given to them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evtport._checks import Flags, Integers
from evtport._errors import InputError, warn
from evtport.io.tables import names

Cells = NDArray[Any]
"""Numbers, or objects: text, numbers, dates, and None or NaN where a cell is empty.

A column of dates alone can be a `pandas.DatetimeIndex`.
"""

HEAD = 200  # the rows from which a file's form is judged


@dataclass(frozen=True)
class Format:
    """What the user said about the file. `names` are the columns asked for."""

    sheet: str | int | None = None
    separator: str | None = None
    decimal: str | None = None
    header: bool | None = None
    names: tuple[str, ...] = ()
    skip: int | None = None  # lines at the top
    labels: tuple[str, ...] = ()  # the columns that must stay text

    def refuse(self, kind: str, *options: str) -> None:
        for option in options:
            if getattr(self, option) is not None:
                raise InputError(f"--{option} does not apply to {kind}; leave it out")


@dataclass(frozen=True, eq=False)
class Table:
    """A column's fault or note is told when that column is used, and not before."""

    names: list[str]
    columns: list[Cells]
    lines: Integers
    unit: str = "line"
    separator: str | None = None
    has_header: bool = True
    faults: dict[int, str] = field(default_factory=dict)
    notes: dict[int, str] = field(default_factory=dict)
    survs: dict[int, dict[str, int]] = field(default_factory=dict)
    """For the time of each R Surv, the columns of its event and any entry."""
    declared: tuple[str, ...] = ()  # by the file, as codes for a missing value

    @property
    def free_columns(self) -> list[int]:
        """All but those that belong to a Surv's time."""
        owned = {column for parts in self.survs.values() for column in parts.values()}
        return [column for column in range(len(self.names)) if column not in owned]

    def use(self, column: int) -> Cells:
        if column in self.faults:
            raise InputError(f"{self.label(column)} {self.faults[column]}")
        if column in self.notes:
            warn("reading", f"{self.label(column)} {self.notes[column]}")
        return self.columns[column]

    def key(self, column: int) -> str:
        return names.key(self.names[column])

    def head(self, column: int) -> list[Any]:
        """From its first value, if it starts with a long blank."""
        cells = self.columns[column]
        start = int(pd.isna(cells).argmin()) if pd.isna(cells[:HEAD]).all() else 0
        return cells[start : start + HEAD].tolist()

    def where(self, row: int) -> str:
        return f"{self.unit} {self.lines[row]}"

    def label(self, column: int) -> str:
        name = self.names[column]
        return f'column "{name}"' if self.has_header and name else f"column {column + 1}"

    def spelling(self, column: int) -> str:
        """How an option names this column."""
        name = self.names[column]
        if not name or self.names.count(name) > 1:
            return str(column + 1)
        return name if name.replace(".", "_").isidentifier() or name.isdecimal() else f'"{name}"'

    def listing(self, columns: Sequence[int] | None = None) -> str:
        columns = self.free_columns if columns is None else columns
        return ", ".join(map(self.spelling, columns[:30])) + (", ..." if len(columns) > 30 else "")

    def keeping(self, rows: Flags) -> "Table":
        if rows.all():
            return self
        return replace(self, columns=[each[rows] for each in self.columns], lines=self.lines[rows])

    def find(self, name: str | int) -> int:
        """By exact name, else in any letter case, else by position from 1."""
        for fold in (str, lambda x: str(x).lstrip("# "), lambda x: names.key(x).lstrip("# ")):
            matches = [place for place, each in enumerate(self.names) if fold(each) == fold(name)]
            if len(matches) > 1:
                places = " and ".join(str(place + 1) for place in matches)
                raise InputError(
                    f'columns {places} are both named "{name}"; give the number of one'
                )
            if matches:
                return matches[0]
        place = str(name).removeprefix("V")
        if place.isdecimal() and 1 <= int(place) <= len(self.names):
            return int(place) - 1
        known = "the columns are" if self.has_header else "the file has no header; its columns are"
        raise InputError(f'there is no column "{name}"; {known} {self.listing()}')

    def blank_rows(self) -> Flags:
        return np.logical_and.reduce([pd.isna(each) for each in self.columns])


def choose_part(titles: list[str], name: str | int, kind: str) -> int:
    """By name in any letter case, or by position from 1."""
    for spelled in (titles, [title.casefold().strip() for title in titles]):
        for wanted in (str(name), str(name).casefold().strip()):
            if wanted in spelled:
                return spelled.index(wanted)
    if str(name).isdecimal() and 1 <= int(name) <= len(titles):
        return int(name) - 1
    raise InputError(f'there is no {kind} "{name}"; the file has {", ".join(titles)}')


def as_text(cell: Any) -> str:
    """A workbook holds the year 2023 as 2023.0."""
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell).strip()
