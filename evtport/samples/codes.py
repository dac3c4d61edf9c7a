"""Numbers that look like codes for a missing value: nines, or a negative round number."""

import re
from collections.abc import Iterator

import numpy as np

from evtport._checks import Floats, Integers
from evtport._errors import Notice

_NINES = re.compile(r"9[9.]*9")
_NEGATIVE = re.compile(r"-(9[9.]*|[1-9]0*|([1-8])\2{2,}|3276[78]|[1-9]e\+\d+)")
_USUAL_CODES = [99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999]
_MOST_JUDGED = 200_000


def _text(value: float) -> str:
    return f"{value:.12g}"


def is_code_like(value: float) -> bool:
    return bool(_NINES.fullmatch(_text(value)) or _NEGATIVE.fullmatch(_text(value)))


def code_warning(code: float) -> Notice:
    return Notice(
        "code",
        f"{_text(code)} looks like a code for a missing value, but is read as a value",
        f"if it is one, pass --missing {_text(code)}",
    )


def code_warnings(values: Floats) -> Iterator[Notice]:
    """Such a number is suspect if it lies far from the rest, or repeats as no neighbour does."""
    if values.size < 8:
        return
    sampled = values[:: 1 + values.size // _MOST_JUDGED]
    is_suspect = is_code_like(values.min()) or is_code_like(values.max())
    if not is_suspect and np.count_nonzero(np.isin(sampled, _USUAL_CODES)) < 5:
        return
    distinct, counts = np.unique(values, return_counts=True)
    if distinct.size >= 6:
        low = _outer_codes(distinct, counts)
        high = _outer_codes(distinct[::-1], counts[::-1])
        codes = (
            [x for x in low if x < 0] + [x for x in high if x > 0] + _inner_codes(distinct, counts)
        )
        yield from map(code_warning, dict.fromkeys(codes))


def _outer_codes(distinct: Floats, counts: Integers) -> list[float]:
    """Up to three codes at the end with which `distinct` starts."""
    leading = next((place for place in range(3) if not is_code_like(distinct[place])), 3)
    other_end = distinct[counts.cumsum().searchsorted(0.9 * counts.sum())]
    for size in range(leading, 0, -1):
        code = distinct[size - 1]
        count = counts[size - 1]
        nearest = distinct[size]
        gap = abs(code - nearest)
        spread = abs(nearest - other_end)
        is_plain_code = _text(code).count("9") >= 3 or code <= -32767
        is_far = gap > (0.3 if is_plain_code else 1.5) * spread > 0
        is_pile = count >= 3 and count > 4 * counts[size : size + 5].mean()
        is_apart = gap > 3 * abs(distinct[size + 1] - nearest)
        has_zeros = nearest == 0 and counts[size] > 0.1 * counts.sum()
        is_sole_negative = code < 0 <= nearest and (is_apart or has_zeros)
        is_marked = count > 1 or "9" in _text(code)
        if is_far or (is_pile and (is_plain_code or is_apart)) or (is_sole_negative and is_marked):
            return distinct[:size].tolist()
    return []


def _inner_codes(distinct: Floats, counts: Integers) -> list[float]:
    """Piles in the upper tail, with true values above them."""
    above = counts[::-1].cumsum()[::-1] - counts
    return [
        float(distinct[place])
        for place in np.flatnonzero(np.isin(distinct, _USUAL_CODES) & (above < 0.1 * counts.sum()))
        if counts[place] >= max(5, 8 * np.median(counts[max(place - 5, 0) : place + 6]))
    ]
