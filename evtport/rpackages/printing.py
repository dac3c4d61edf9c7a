"""Numbers, vectors and matrices as R prints them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from evtport.rcompat.formatting import formatted

_WIDTH = 80


def single(value: float) -> str:
    """As R's ``cat`` writes one number."""
    return formatted(value)[0]


def named_vector(values: "pd.Series[float]", digits: int = 7, gap: int = 1) -> str:
    names = list(map(str, values.index))
    texts = formatted(values, digits)
    width = max(map(len, [*names, *texts]))
    in_a_line = max(_WIDTH // (width + gap), 1)
    lines = []
    for start in range(0, len(names), in_a_line):
        for cells in (names, texts):
            part = cells[start : start + in_a_line]
            lines.append("".join(cell.rjust(width) + " " * gap for cell in part))
    return "\n".join(lines)


def plain_vector(values: Any) -> str:
    texts = formatted(values)
    label_width = len(f"[{len(texts)}]")
    in_a_line = max((_WIDTH - label_width) // (len(texts[0]) + 1), 1)
    return "\n".join(
        " ".join([f"[{start + 1}]".rjust(label_width), *texts[start : start + in_a_line]])
        for start in range(0, len(texts), in_a_line)
    )


def matrix(table: pd.DataFrame) -> str:
    """Each column has a format of its own."""
    columns = []
    for name, column in table.items():
        cells = [str(name), *formatted(column)]
        columns.append([cell.rjust(max(map(len, cells))) for cell in cells])
    return _side_by_side(table, columns, gap=1)


def matrix_as_text(table: pd.DataFrame, digits: int, gap: int) -> str:
    """All cells have one format, and stand on the left as R's texts do."""
    texts = np.reshape(formatted(table, digits), table.shape)
    columns = []
    for name, column in zip(table.columns, texts.T.tolist(), strict=True):
        cells = [str(name), *column]
        columns.append([cell.ljust(max(map(len, cells))) for cell in cells])
    return _side_by_side(table, columns, gap)


def _side_by_side(table: pd.DataFrame, columns: Sequence[Sequence[str]], gap: int) -> str:
    """Columns that would pass the line's end go on below."""
    names = ["", *map(str, table.index)]
    labels = [name.ljust(max(map(len, names))) for name in names]
    blocks = [labels]
    for cells in columns:
        if blocks[-1] is not labels and len(blocks[-1][0]) + gap + len(cells[0]) > _WIDTH:
            blocks.append(labels)
        blocks[-1] = [line + " " * gap + cell for line, cell in zip(blocks[-1], cells, strict=True)]
    return "\n".join(line for block in blocks for line in block)


def listing(fields: Mapping[str, Any], prefix: str = "") -> str:
    """A named list. A Python list stands for an unnamed one, and None for ``NULL``."""
    return "".join(_entry(f"{prefix}${name}", value) for name, value in fields.items())


def _entry(title: str, value: Any) -> str:
    if isinstance(value, list):
        body = "".join(_entry(f"{title}[[{at}]]", each) for at, each in enumerate(value, 1))
        return f"{title}\n{body}\n"
    if value is None:
        body = "NULL"
    elif isinstance(value, str):
        body = f'[1] "{value}"'
    elif isinstance(value, pd.Series):
        body = named_vector(value)
    elif np.ndim(value) == 2:
        rows, columns = (range(1, size + 1) for size in np.shape(value))
        body = matrix(pd.DataFrame(value, [f"[{i},]" for i in rows], [f"[,{j}]" for j in columns]))
    else:
        body = plain_vector(value)
    return f"{title}\n{body}\n\n"


def call_of(function: str, arguments: Mapping[str, Any]) -> str:
    """The call, without what is None. Data go by their argument's name, for want of their own."""
    parts = []
    for name, value in arguments.items():
        if isinstance(value, bool):
            parts.append(f"{name} = {str(value).upper()}")
        elif isinstance(value, int | float):
            parts.append(f"{name} = {value:.15g}")
        elif isinstance(value, str):
            parts.append(f"{name} = {value}" if value.startswith("~") else f'{name} = "{value}"')
        elif value is not None:
            parts.append(f"{name} = {name}")
    return f"{function}({', '.join(parts)})"
