"""What a formula's factors will do, told before any of their columns is built."""

import ast
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from evtport._errors import InputError

QUOTED = re.compile(r"`([^`]*)`")
# Each of these works on one row at a time, or remembers what it learns at the fit.
_BY_ROW = {
    "I",
    "C",
    "Q",
    "log",
    "log2",
    "log10",
    "exp",
    "exp2",
    "exp10",
    "cos",
    "sin",
    "sqrt",
    "abs",
}
_BY_ROW |= {"center", "scale", "standardize", "poly", "bs", "cr", "cs", "cc"}
_TEXT = re.compile(r"""`[^`]*`|"[^"]*"|'[^']*'""")
_NUMBER = r"(?<![\w.])(?![01](?![\w.]))\d[\d.]*(?:e[-+]?\d+)?(?![\w.])"
_ARITHMETIC = re.compile(rf"[-+/]\s*{_NUMBER}(?!\s*:)|(?<!\*)\*\s*{_NUMBER}|{_NUMBER}\s*[-+*/]")
_POWER = re.compile(r"(\w+)\s*(?:\^|\*\*)\s*(\d+)")


def check_arithmetic(text: str) -> None:
    """Outside a function, a formula's signs join terms, and would drop the arithmetic unseen."""
    outer, inner = _parted(_TEXT.sub("x", text))
    if "^" in inner:
        raise InputError(f'in the formula "{text}", write a power with **, as in I(year**2)')
    if _POWER.search(outer):
        raise InputError(f'in the formula "{text}", a power needs I(), as in I(year**2)')
    if _ARITHMETIC.search(re.sub(r"(\^|\*\*)\s*\d+", "", outer)):
        raise InputError(f'in the formula "{text}", arithmetic needs I(), as in I(year - 1950)')


def _parted(text: str) -> tuple[str, str]:
    """The formula with an x for each piece of Python in it; and those pieces."""
    outer = ""
    inner = ""
    depth = 0
    for character in text:
        if depth:
            inner += character
            depth += (character in "({") - (character in ")}")
        elif character == "{" or (character == "(" and re.search(r"\w$", outer)):
            outer += "x"
            depth = 1
        else:
            outer += character
    return outer, inner


def is_plainly_by_row(factor: str) -> bool:
    """Whether the factor's text shows that a row's value depends on no other row."""
    for node in ast.walk(ast.parse(QUOTED.sub("x", factor), mode="eval")):
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") not in _BY_ROW:
            return False
        if isinstance(node, ast.Subscript | ast.Attribute | ast.MatMult | ast.comprehension):
            return False
    return True


def width_of(factor: str, data: Mapping[str, Any], functions: Mapping[str, Any]) -> int:
    """About the number of the factor's columns. Stand-ins take the calls that make several."""
    from formulaic.transforms import TRANSFORMS
    from formulaic.utils.stateful_transforms import stateful_eval

    widths = [1]

    def categories(column: Any, *_: Any, levels: Any = (), **__: Any) -> Any:
        widths.append(max(len(levels), len(pd.unique(np.asarray(column)))) - 1)
        return np.zeros(len(column))

    def spline(column: Any, df: Any = 0, knots: Any = None, degree: Any = 3, **_: Any) -> Any:
        widths.append(max(df or 0, np.size(knots) + degree - 1))
        return column

    def polynomial(column: Any, degree: Any = 1, **_: Any) -> Any:
        widths.append(degree)
        return column

    stand_ins: dict[str, Any] = dict.fromkeys(("bs", "cr", "cs", "cc"), spline)
    stand_ins |= {"C": categories, "poly": polynomial, "Q": data.get}
    try:
        with np.errstate(all="ignore"):
            value = stateful_eval(
                factor, {**TRANSFORMS, **functions, **stand_ins, **data}, {}, {}, None
            )
        if np.ndim(value) == 1 and np.asarray(value).dtype.kind in "OUST":
            categories(value)
        return int(max(widths))
    except MemoryError:
        raise
    except Exception:  # building the columns will say what is wrong
        return 1
