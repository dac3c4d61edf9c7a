"""From ismev's arguments for covariates to its predictors, and to the clean model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtport._checks import Floats, whole_number
from evtport._errors import InputError
from evtport.likelihood.covariates.specification import Settings
from evtport.rcompat.conversion import doubles, vector
from evtport.rpackages.counterparts import LINEAR_SCALE, formula_of, is_exponential
from evtport.rpackages.searching import Predictor, Predictors

Columns = int | Sequence[int] | None
Link = Callable[[Any], Any] | None


class Term(NamedTuple):
    """What the user says of one parameter."""

    columns: Columns
    link: Link
    start: Any

    @property
    def positions(self) -> list[Any]:
        return [] if self.columns is None else np.ravel(self.columns).tolist()


@dataclass(frozen=True, eq=False)
class IsmevModel:
    """A law that lacks a parameter has None for it."""

    ydat: Any
    loc: Term | None
    scale: Term
    shape: Term | None

    @property
    def terms(self) -> list[Term]:
        return [term for term in (self.loc, self.scale, self.shape) if term is not None]

    def predictors(self, size: int, rows: Any = slice(None)) -> Predictors:
        """For these rows among the `size` that were given."""
        table = self._table(size)

        def predictor(term: Term) -> Predictor:
            if not (term.link is None or callable(term.link)):
                raise InputError(
                    f"a link must be a function such as rcompat.exp, not {term.link!r}"
                )
            if term.positions and self.ydat is None:
                raise InputError("mul, sigl and shl name columns of ydat, which is missing")
            chosen = [whole_number("a column", x, 1, table.shape[1]) - 1 for x in term.positions]
            columns = doubles("ydat", table.iloc[:, chosen]).T[:, rows]
            if not np.isfinite(columns).all():
                raise InputError("ydat has missing or infinite values")
            return Predictor(columns, term.link)

        return Predictors(
            self.loc and predictor(self.loc),
            predictor(self.scale),
            self.shape and predictor(self.shape),
        )

    def start(self, loc: float, scale: float) -> Floats:
        """The shape starts at 0.1 and all slopes at 0, whatever the links."""
        parts = []
        for term, intercept in ((self.loc, loc), (self.scale, scale), (self.shape, 0.1)):
            if term is None:
                continue
            usual = np.r_[intercept, np.zeros(len(term.positions))]
            parts.append(usual if term.start is None else vector("a start", term.start))
            if parts[-1].size != usual.size:
                raise InputError(f"a start needs {usual.size} numbers here, not {term.start!r}")
        return np.concatenate(parts)

    def clean(self, size: int) -> dict[str, Any]:
        """The fields of the `Counterpart` that follow from the terms."""
        table = self._table(size)

        def formula(term: Term | None) -> str | None:
            return term and formula_of([table.columns[int(x) - 1] for x in term.positions])

        is_log_linear = is_exponential(self.scale.link)
        obstacle = ""
        if any(term.link and term.positions for term in (self.loc, self.shape) if term):
            obstacle = "its location or shape has a link"
        elif self.scale.positions and not is_log_linear:
            obstacle = LINEAR_SCALE if self.scale.link is None else "its scale's link is not exp"
        gamma = 0 if self.shape is None else formula(self.shape)
        settings = Settings(formula(self.loc), formula(self.scale), gamma)
        return {"settings": settings, "covariates": table, "obstacle": obstacle}

    @property
    def links(self) -> str:
        names = [getattr(term.link, "__name__", "identity") for term in self.terms]
        return f"c({', '.join(names)})"

    def _table(self, size: int) -> pd.DataFrame:
        """Columns without names are called V1, V2 and so on, as in R."""
        if self.ydat is None:
            return pd.DataFrame(index=range(size))
        if np.ndim(self.ydat) != 2 or len(self.ydat) != size:
            raise InputError(f"ydat must be a matrix with {size} rows, not {np.shape(self.ydat)}")
        if isinstance(self.ydat, pd.DataFrame):
            return self.ydat.reset_index(drop=True).rename(columns=str)
        return pd.DataFrame(doubles("ydat", self.ydat)).rename(columns=lambda at: f"V{at + 1}")
