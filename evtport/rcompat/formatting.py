"""Numbers as R writes them."""

import math
from typing import Any

import numpy as np


def formatted(values: Any, digits: int = 7) -> list[str]:
    """R's ``format``: the fewest decimals that show each number to `digits`, in one width.

    The notation is fixed unless the scientific one is narrower.
    """
    numbers = np.ravel(values).astype(float).tolist()
    finite = [number for number in numbers if math.isfinite(number)]
    needs = [_digits_and_power(number, digits) for number in finite] or [(1, 0)]
    decimals = max(max(count - power - 1, 0) for count, power in needs)
    mantissa = max(count for count, _ in needs) - 1
    fixed = [_written(number, f".{decimals}f") for number in numbers]
    scientific = [_written(number, f".{mantissa}e") for number in numbers]
    texts = min(fixed, scientific, key=lambda each: max(map(len, each), default=0))
    return [text.rjust(max(map(len, texts))) for text in texts]


def _digits_and_power(number: float, digits: int) -> tuple[int, int]:
    mantissa, _, power = f"{abs(number):.{digits - 1}e}".partition("e")
    return max(len(mantissa.replace(".", "").rstrip("0")), 1), int(power)


def _written(number: float, form: str) -> str:
    if math.isnan(number):
        return "NaN"
    if math.isinf(number):
        return "Inf" if number > 0 else "-Inf"
    return format(number + 0, form)
