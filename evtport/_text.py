"""Numbers and tables for people to read."""

import math
from collections.abc import Sequence


def number(value: float, digits: int = 4) -> str:
    """Rounded to these significant digits, but never before the point; and grouped from 10,000."""
    if not math.isfinite(value):
        return "none" if math.isnan(value) else "infinity" if value > 0 else "-infinity"
    if 10 ** min(digits, 4) - 0.5 <= abs(value) < 1e15:
        places = max(digits - 1 - int(math.log10(abs(value))), 0)
        return f"{value:,.{places}f}".rstrip("0").rstrip(".") if places else f"{value:,.0f}"
    return f"{value:.{digits}g}"


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Pad each cell but a row's last. A row of one cell is a heading."""
    padded = max(map(len, rows)) - 1
    widths = [max(len(row[c]) for row in rows if c < len(row) - 1) for c in range(padded)]
    lines = ("  ".join([*map(str.ljust, row[:-1], widths), row[-1]]) for row in rows)
    return "\n".join(line.rstrip() for line in lines)
