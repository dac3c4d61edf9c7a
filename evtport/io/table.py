"""A file's cells as columns, before any meaning is given to them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evtport._checks import Flags, Integers
from evtport._errors import InputError
from evtport.io import names

Cells = NDArray[Any]
"""Numbers, or objects: text, numbers, dates, and None or NaN where a cell is empty."""

HEAD = 200  # the rows from which a file's form is judged


@dataclass(frozen=True, eq=False)
class Table:
    names: list[str]
    columns: list[Cells]
    lines: Integers
    unit: str = "line"
    separator: str | None = None
    has_header: bool = True
    decimal_marks: frozenset[str] = frozenset()  # seen in cells that are already numbers

    def where(self, row: int) -> str:
        return f"{self.unit} {self.lines[row]}"

    def label(self, column: int) -> str:
        name = self.names[column]
        return f'column "{name}"' if self.has_header and name else f"column {column + 1}"

    def listing(self) -> str:
        shown = [name or "(unnamed)" for name in self.names[:30]]
        return ", ".join(shown) + (", ..." if len(self.names) > 30 else "")

    def keeping(self, rows: Flags) -> "Table":
        if rows.all():
            return self
        return replace(self, columns=[each[rows] for each in self.columns], lines=self.lines[rows])

    def find(self, name: str | int) -> int:
        """By exact name, else in any letter case, else by position from 1."""
        for fold in (str, names.key):
            matches = [place for place, each in enumerate(self.names) if fold(each) == fold(name)]
            if len(matches) > 1:
                places = " and ".join(str(place + 1) for place in matches)
                raise InputError(
                    f'columns {places} are both named "{name}"; give the number of one'
                )
            if matches:
                return matches[0]
        if str(name).isdecimal() and 1 <= int(name) <= len(self.names):
            return int(name) - 1
        known = "the columns are" if self.has_header else "the file has no header; its columns are"
        raise InputError(f'there is no column "{name}"; {known} {self.listing()}')

    def blank_rows(self) -> Flags:
        return np.logical_and.reduce([pd.isna(each) for each in self.columns])
