"""Numbers and tables for people to read."""

import math
import re
from collections.abc import Sequence

_WORDS = {6: " million", 9: " billion", 12: " trillion"}


def number(value: float, digits: int = 4) -> str:
    """Rounded to these significant digits, but never before the point; and grouped from 10,000."""
    if math.isnan(value):
        return "none"
    if math.isinf(value):
        return "infinity" if value > 0 else "-infinity"
    if 10 ** min(digits, 4) - 0.5 <= abs(value) < 1e15:
        places = max(digits - 1 - int(math.log10(abs(value))), 0)
        return f"{value:,.{places}f}".rstrip("0").rstrip(".") if places else f"{value:,.0f}"
    return f"{value:.{digits}g}"


def rounded(value: float, interval: tuple[float, float]) -> tuple[str, str]:
    """An estimate and its interval, as in "2.3 million" and "1.4 to 6.0 million"."""
    (middle, low, high), word = _supported(value, interval)
    if math.isnan(interval[0]):
        return middle + word, ""
    ends = f"{low}{word} to {high}" if high == "infinity" else f"{low} to {high}{word}"
    return middle + word, ends


def with_ends(value: float, interval: tuple[float, float]) -> str:
    """As in "2.3 million (1.4 to 6.0)"."""
    (middle, low, high), word = _supported(value, interval)
    if interval[0] < interval[1]:
        return f"{middle}{word} ({low} to {high})"
    return middle + word


def _supported(value: float, interval: tuple[float, float]) -> tuple[list[str], str]:
    """The last digit is at most a third of the way to the nearer end. A far end is coarser."""
    numbers = (value, *interval)
    reaches = [abs(x - value) if math.isfinite(x - value) else 0 for x in numbers]
    if nearest := min(filter(None, reaches), default=0):
        last = max(_power(nearest / 3), _power(value or nearest) - 12)
        powers = [max(last, _power(reach) - 1) if reach else last for reach in reaches]
    else:
        powers = [_power(x) - (9 if interval[0] == interval[1] else 2) for x in numbers]
    if not interval[0] < 0 < interval[1]:  # a small number keeps two digits
        powers = [min(power, _power(x) - 1) for x, power in zip(numbers, powers, strict=True)]
    size = _power(value) // 3 * 3
    if size not in _WORDS or powers[0] < _power(value) - 3 or 0 < interval[0] < 10**size / 100:
        size = 0
    texts = [_to_power(x / 10**size, p - size) for x, p in zip(numbers, powers, strict=True)]
    if not nearest:
        texts = [re.sub(r"(\.\d*[1-9])0+(?!\d)|\.0+(?!\d)", r"\1", text) for text in texts]
    return texts, _WORDS.get(size, "")


def _power(value: float) -> int:
    return math.floor(math.log10(abs(value))) if value and math.isfinite(value) else 0


def _to_power(value: float, power: int) -> str:
    if not value or not math.isfinite(value):
        return number(value + 0)
    if not -5 < _power(value) < 15 and power <= _power(value):
        return f"{value:.{_power(value) - power}e}"
    return f"{round(float(value), -power) + 0:,.{max(-power, 0)}f}"


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Pad each cell but a row's last. A row of one cell is a heading."""
    padded = max(map(len, rows)) - 1
    widths = [max(len(row[c]) for row in rows if c < len(row) - 1) for c in range(padded)]
    lines = ("  ".join([*map(str.ljust, row[:-1], widths), row[-1]]) for row in rows)
    return "\n".join(line.rstrip() for line in lines)


def plural(noun: str, count: float) -> str:
    """The noun as it stands after this number."""
    return noun if count == 1 else f"{noun}s"


def listed(names: Sequence[str], most: int) -> str:
    """The names between commas, with dots in place of those beyond `most`."""
    text = ", ".join(names[:most])
    if len(names) > most:
        text += ", ..."
    return text
