"""From a formula to its columns. formulaic runs a formula as Python, so it gets no other text."""

import ast
import math
import re
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from evtport._checks import Floats
from evtport._errors import InputError
from evtport.likelihood.covariates.columns import is_category
from evtport.likelihood.covariates.factors import (
    QUOTED,
    check_arithmetic,
    is_plainly_by_row,
    width_of,
)

Covariates: TypeAlias = pd.DataFrame | dict[str, pd.Series]  # the latter is quicker to look into
_FUNCTIONS = {"cos": np.cos, "sin": np.sin, "sqrt": np.sqrt, "pi": np.pi}  # beside formulaic's
_STAND_IN = "column_as_named"
_GUARD = "\u2060"  # a character without width


@dataclass(frozen=True)
class Terms:
    """One parameter's formula. If that is just a column's name, it is never parsed."""

    text: str
    variables: tuple[str, ...]
    products: tuple[tuple[str, ...], ...] | None = None  # the factors of each term, if parsed
    names: tuple[str, ...] = ()  # of the columns, once they are built
    spec: Any = None
    across_rows: str | None = None  # a factor that has no value apart from the fit's own rows

    @staticmethod
    def of(text: str, columns: Collection[str]) -> "Terms":
        if text in columns:
            return Terms(text, (text,))
        from formulaic import Formula  # slow to load

        check_arithmetic(text)
        with _explained(text):
            parsed: Any = Formula(text)
        if "~" in QUOTED.sub("", text) or not hasattr(parsed, "append") or "1" not in parsed:
            raise InputError(
                f'the formula "{text}" must be a right-hand side with its intercept, such as '
                '"year + line"; a number instead of text fixes the parameter'
            )
        factors = [[x for x in term.factors if x.eval_method.value != "literal"] for term in parsed]
        names = [name for term in factors for x in term for name in _variables(x, columns)]
        products = tuple(tuple(x.expr for x in term) for term in factors if term)
        return Terms(text, tuple(dict.fromkeys(names)), products)

    @staticmethod
    def linear_in(names: Collection[str]) -> "Terms":
        return Terms(", ".join(names), tuple(names))

    @property
    def formula(self) -> str:
        """A text to which further terms can be added."""
        if self.products is not None:
            return self.text
        return " + ".join(x if x.isidentifier() else f"`{x}`" for x in self.variables)

    def most_columns(self, frame: Covariates) -> int:
        """About the number of columns, without building them."""

        def width(factor: str) -> int:
            if factor in self.variables:
                return max(frame[factor].nunique() - 1, 1) if is_category(frame[factor]) else 1
            return width_of(factor, {name: frame[name] for name in self.variables}, _FUNCTIONS)

        products = [(x,) for x in self.variables] if self.products is None else self.products
        return sum(math.prod(map(width, factors)) for factors in products)

    def categorical(self, frame: Covariates) -> list[str]:
        factors = {factor for term in self.products or () for factor in term}
        return [x for x in self.variables if is_category(frame[x]) or f"C({x})" in factors]

    def built(self, frame: Covariates) -> tuple["Terms", Floats]:
        """These terms with what they learn from the data, such as knots; and their columns."""
        if self.products is None and not self.categorical(frame):
            terms = replace(self, names=self.variables)
            return terms, terms.columns(frame)
        from formulaic import model_matrix

        for name in self.categorical(frame):
            if frame[name].nunique() == 1:
                raise InputError(f'the term "{name}" is constant among the values; leave it out')
        with _explained(self.text):
            text = _STAND_IN if self.products is None else self.text
            matrix = model_matrix(
                text, self._data(frame), context=_FUNCTIONS, na_action="ignore", output="numpy"
            )
        names = [name.replace(_GUARD, "") for name in matrix.model_spec.column_names[1:]]
        if not names:
            raise InputError(
                f'the formula "{self.text}" is constant among the values; leave it out'
            )
        if self.products is None:
            names = [name.replace(_STAND_IN, self.text, 1) for name in names]
        terms = replace(self, names=tuple(names), spec=matrix.model_spec)
        columns = terms._checked(matrix)
        return replace(terms, across_rows=terms._factor_across_rows(frame, columns)), columns

    def _factor_across_rows(self, frame: Covariates, columns: Floats) -> str | None:
        """One that gives a row alone another value than it has among all rows, if any does."""
        factors = [x for term in self.products or () for x in term if x not in self.variables]
        doubtful = [factor for factor in factors if not is_plainly_by_row(factor)]
        if not doubtful:
            return None
        orders = [np.argsort(frame[name].array) for name in self.variables]
        for row in {int(order[at]) for order in orders for at in (0, order.size // 2, -1)}:
            try:
                alone = self.columns({name: frame[name][row : row + 1] for name in self.variables})
            except InputError:
                return doubtful[0]
            if not np.allclose(alone[:, 0], columns[:, row], atol=1e-9 * np.ptp(columns, axis=1)):
                return doubtful[0]
        return None

    def columns(self, frame: Covariates) -> Floats:
        """The terms' values at the frame's rows, as an array (names, rows)."""
        if self.across_rows is not None:
            raise InputError(
                f'the term "{self.across_rows}" depends on the other rows, so it has no value at '
                "one place; use center(x) or scale(x), which remember the fit's rows, or a number, "
                "or make it a column"
            )
        if self.spec is None:
            return np.array([frame[name].to_numpy(np.float64) for name in self.variables])
        with _explained(self.text):
            return self._checked(self.spec.get_model_matrix(self._data(frame), context=_FUNCTIONS))

    def _data(self, frame: Covariates) -> pd.DataFrame:
        data = pd.DataFrame({name: _guarded(frame[name]) for name in self.variables}, copy=False)
        return data.set_axis([_STAND_IN], axis=1) if self.products is None else data

    def _checked(self, matrix: Any) -> Floats:
        columns = np.asarray(matrix, dtype=np.float64).T[1:]
        for name, column in zip(self.names, columns, strict=True):
            if not np.isfinite(column).all():
                raise InputError(f'the term "{name}" is not a finite number for some covariates')
        return columns


def _guarded(column: pd.Series) -> Any:
    """formulaic drops a category whose label starts with two underscores."""
    if not is_category(column) or not any(str(x).startswith("__") for x in column.cat.categories):
        return column.array
    return column.array.rename_categories(lambda x: _GUARD + x if str(x).startswith("__") else x)


def _variables(factor: Any, columns: Collection[str]) -> list[str]:
    """The columns that a factor reads, or would read if they were there."""
    if factor.eval_method.value == "lookup":
        return [factor.expr]
    from formulaic.transforms import TRANSFORMS

    with _explained(factor.expr):
        nodes = list(ast.walk(ast.parse(QUOTED.sub("None", factor.expr), mode="eval")))
    calls = [node for node in nodes if isinstance(node, ast.Call)]
    called = [call.func for call in calls]
    names = [x.id for x in nodes if isinstance(x, ast.Name) and x not in called]
    names = [x for x in names if x in columns or x not in (*TRANSFORMS, *_FUNCTIONS)]
    looked_up = [
        call.args[0] for call in calls if getattr(call.func, "id", "") == "Q" and call.args
    ]
    quoted = [str(x.value) for x in looked_up if isinstance(x, ast.Constant)]
    return [*QUOTED.findall(factor.expr), *quoted, *names]


@contextmanager
def _explained(text: str) -> Iterator[None]:
    from formulaic.errors import DataMismatchWarning

    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("error", DataMismatchWarning)
            yield
    except (InputError, MemoryError):
        raise
    except DataMismatchWarning:
        raise InputError(f'the formula "{text}" has a category that the data lack') from None
    except Exception as error:  # a formula is Python, and can fail in any way
        cause = re.sub(r"\x1b\[[0-9;]*m", "", str(error)).split("\n")[0]
        raise InputError(f'the formula "{text}" cannot be used: {cause}') from None
