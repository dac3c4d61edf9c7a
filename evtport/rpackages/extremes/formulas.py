"""R's formulas, such as "~ t + I(t^2)", as columns of covariates."""

import math
import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtport._checks import Floats
from evtport._errors import InputError
from evtport.likelihood.covariates.columns import checked_frame, is_category
from evtport.likelihood.covariates.formulas import Terms
from evtport.rcompat.resampling.rows import rows_by_stratum

_NO_INTERCEPT = re.compile(r"(^|\+)\s*0\s*($|\+)|-\s*1\s*($|\+)")
_CALL = re.compile(r"\w\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)")
_OFFERED = {"I", "factor", "as.factor", "log", "log10", "exp", "sqrt", "sin", "cos", "abs"}


class RFormula(NamedTuple):
    text: str | None  # as the clean API writes it; None without terms
    columns: Floats  # (terms, rows)


def formula_in(name: str, given: str, data: pd.DataFrame | None, size: int) -> RFormula:
    if not isinstance(given, str) or given.strip()[:1] != "~":
        raise InputError(f'{name} must be a formula such as "~ t", not {given!r}')
    text = given.strip()[1:].strip()
    if text == "1":
        return RFormula(None, np.empty((0, size)))
    if data is None:
        raise InputError(f"{name} needs data, a frame with its columns")
    if _NO_INTERCEPT.search(_CALL.sub("f", text)):
        raise InputError(f"fevd cannot give R's digits for a {name} without an intercept")
    if others := set(re.findall(r"([\w.]+)\s*\(", text)) - _OFFERED:
        raise InputError(
            f"fevd cannot give R's digits with {others.pop()}() in {name}; make it a column of data"
        )
    text = _in_python(text, list(data))
    terms = Terms.of(text, list(data))
    if lacking := set(terms.variables) - set(data):
        raise InputError(f'{name} names "{lacking.pop()}", which data lacks')
    frame = checked_frame(data[list(terms.variables)])
    for variable in terms.variables:
        if is_category(frame[variable]):
            rows_by_stratum(size, data[variable])  # for its check of the levels' order
    return RFormula(text, terms.built(dict(frame.items()))[1])


def _in_python(text: str, names: list[Any]) -> str:
    text = re.sub(r"\b(as\.)?factor\(", "C(", text)
    text = _CALL.sub(lambda call: call[0].replace("^", "**"), text)
    if "pi" not in names:
        text = re.sub(r"(?<![\w.`])pi(?![\w.`])", repr(math.pi), text)
    for dotted in (name for name in names if "." in name):
        text = re.sub(rf"(?<![\w.`]){re.escape(dotted)}(?![\w.`])", f"`{dotted}`", text)
    return text
