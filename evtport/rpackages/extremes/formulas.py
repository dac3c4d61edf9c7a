"""R's formulas, such as "~ t + I(t^2)", as columns of covariates."""

import ast
import math
import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtport._checks import Floats
from evtport._errors import InputError
from evtport.likelihood.covariates.columns import aligned_columns, checked_frame, is_category
from evtport.likelihood.covariates.formulas import Terms
from evtport.rcompat.conversion import factor_codes

_NO_INTERCEPT = re.compile(r"(^|\+)\s*0\s*($|\+)|-\s*1\s*($|\+)")
_CALL = re.compile(r"\w+\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)")
_OFFERED = {"I", "factor", "as.factor", "log", "log10", "exp", "sqrt", "sin", "cos", "abs"}
_QUOTED = re.compile(r"""`[^`]*`|"[^"]*"|'[^']*'""")
_OTHER_IN_PYTHON = re.compile(r"%\w*%|[&|]+|!(?!=)")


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
    if others := _unmatched_in(text):
        raise InputError(
            f"fevd cannot give R's digits with {others[0]} in {name}; make it a column of data"
        )
    text = _in_python(text, list(data))
    terms = Terms.of(text, list(data))
    if lacking := set(terms.variables) - set(data):
        raise InputError(f'{name} names "{lacking.pop()}", which data lacks')
    columns = {variable: data[variable] for variable in terms.variables}
    frame = checked_frame(aligned_columns(np.empty(size), columns, columns))
    categories = {variable for variable in columns if is_category(frame[variable])}
    for variable in categories:
        _check_levels(variable, data[variable])
    _check_interactions(name, terms, categories)
    return RFormula(text, terms.built(dict(frame.items()))[1])


def _unmatched_in(text: str) -> list[str]:
    """The functions that are not offered, and the operators that Python reads otherwise."""
    bare = _QUOTED.sub("x", text)
    functions = [f"{x}()" for x in re.findall(r"([\w.]+)\s*\(", bare) if x not in _OFFERED]
    return functions + _OTHER_IN_PYTHON.findall(bare)


def _check_levels(variable: str, column: pd.Series) -> None:
    """The levels' order decides the coefficients, and so where the search goes."""
    factor_codes(f'"{variable}"', column)
    if is_category(column) and column.cat.ordered:
        raise InputError(
            f'fevd cannot give R\'s digits for the ordered factor "{variable}", to which R fits '
            "polynomials; make those columns of data, or pass the factor without its order"
        )


def _check_interactions(name: str, terms: Terms, categories: set[str]) -> None:
    """Where a formula lacks an interaction's lower terms, R has its own rule for the columns.

    That rule agrees with ours for a formula with one interaction, of one category.
    """
    products = [set(factors) for factors in terms.products or ()]
    interactions = [factors for factors in products if len(factors) > 1]
    for factors in interactions:
        coded = [x for x in factors if x in categories or x.startswith("C(")]
        is_plain = len(interactions) == len(coded) == 1
        if not is_plain and any(factors - {x} not in products for x in coded):
            raise InputError(
                f"fevd cannot give R's digits with {':'.join(sorted(factors))} in {name} without "
                "its lower terms; write * for :, or make it columns of data"
            )


def _in_python(text: str, names: list[Any]) -> str:
    text = re.sub(r"\b(as\.)?factor\(", "C(", text)
    text = _CALL.sub(lambda call: _call_in_python(call[0]), text)
    if "pi" not in names:
        text = re.sub(r"(?<![\w.`])pi(?![\w.`])", repr(math.pi), text)
    for dotted in (name for name in names if "." in name):
        text = re.sub(rf"(?<![\w.`]){re.escape(dotted)}(?![\w.`])", f"`{dotted}`", text)
    return text


def _call_in_python(text: str) -> str:
    """In R a comparison is a category as a term, and 0 or 1 in arithmetic."""
    text = text.replace("^", "**")
    if not re.search(r"[<>]|[=!]=", text):
        return text
    try:
        call: Any = ast.parse(text, mode="eval").body
    except SyntaxError:
        raise InputError(f"fevd cannot read the term {text}; make it a column of data") from None
    if call.func.id in ("I", "C") and call.args and isinstance(call.args[0], ast.Compare):
        return f"C({ast.unparse(_ComparisonsAsNumbers().generic_visit(call.args[0]))})"
    return ast.unparse(_ComparisonsAsNumbers().visit(call))


class _ComparisonsAsNumbers(ast.NodeTransformer):
    def visit_Compare(self, node: ast.Compare) -> ast.expr:
        self.generic_visit(node)
        return ast.BinOp(ast.Constant(1.0), ast.Mult(), node)
