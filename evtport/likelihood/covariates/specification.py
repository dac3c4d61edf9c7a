"""Which parameters are free, fixed or given by formulas; and the design that follows."""

import math
from collections.abc import Collection
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtport._checks import Flags, real_number
from evtport._errors import InputError
from evtport.likelihood.covariates.design import NO_BASIS, Basis, DesignMatrix
from evtport.likelihood.covariates.formulas import Covariates, Terms
from evtport.likelihood.parameters import GAMMA, LOC, LOG_SCALE, NAMES

Setting = str | float | None
_MOST_SLOPES = 200
_FIXED_ABOVE = {LOC: -math.inf, LOG_SCALE: 0, GAMMA: -1}


class Settings(NamedTuple):
    """What the user says of each parameter: a formula, a number that fixes it, or nothing."""

    loc: Setting = None
    scale: Setting = None
    gamma: Setting = None

    @property
    def is_set(self) -> bool:
        return any(setting is not None for setting in self)

    @property
    def formulas(self) -> list[str]:
        return [setting for setting in self if isinstance(setting, str)]

    def says_nothing(self, columns: Collection[str]) -> bool:
        """Whether the model is the plain one, as it is for the formula "1"."""
        if any(isinstance(setting, str) for setting in self):
            specification = Specification.of(self, columns)
            return not (specification.terms or specification.fixed)
        return not self.is_set


class Specification(NamedTuple):
    """The terms and the fixed values, by parameter. A fixed scale is kept as its logarithm."""

    terms: dict[int, Terms]
    fixed: dict[int, float]

    @staticmethod
    def of(settings: Settings, columns: Collection[str]) -> "Specification":
        terms = {}
        fixed = {}
        for parameter, setting in enumerate(settings):
            if isinstance(setting, str):
                parsed = Terms.of(setting, columns)
                if parsed.variables:
                    terms[parameter] = parsed
            elif setting is not None:
                value = real_number(NAMES[parameter], setting, _FIXED_ABOVE[parameter])
                fixed[parameter] = math.log(value) if parameter == LOG_SCALE else value
        return Specification(terms, fixed)

    @property
    def variables(self) -> list[str]:
        """The names of the columns that the formulas read."""
        return list(dict.fromkeys(x for terms in self.terms.values() for x in terms.variables))

    def design_at(self, basis: Basis, places: pd.DataFrame) -> DesignMatrix:
        """The design's columns at these rows of covariates."""
        blocks = [terms.columns(places) for terms in self.terms.values()]
        return basis.design(np.vstack([np.empty((0, len(places))), *blocks]))


@lru_cache(maxsize=256)
def no_covariates(rows: int) -> pd.DataFrame:
    """A frame without columns. Making one anew would take a tenth of a plain fit's time."""
    return pd.DataFrame(index=pd.RangeIndex(rows))


def designed(
    specification: Specification, covariates: pd.DataFrame, is_observed: Flags, among: str
) -> tuple[Specification, Basis, DesignMatrix | None]:
    """The specification with its terms built, their basis and their design.

    Every term must vary in the rows that are `is_observed`. Messages call those rows `among`.
    """
    if not specification.terms:
        return specification, NO_BASIS, None
    given = dict(covariates.items())
    check_categories(specification, given, is_observed, among)
    terms = {}
    columns = {}
    for parameter, each in specification.terms.items():
        terms[parameter], columns[parameter] = each.built(given)
    specification = specification._replace(terms=terms)
    _check_count(sum(len(each.names) for each in terms.values()), is_observed, specification)
    rows: Any = slice(None) if is_observed.all() else is_observed
    basis = Basis.of({x: (list(terms[x].names), columns[x][:, rows]) for x in terms}, among)
    return specification, basis, basis.design(np.vstack(list(columns.values())))


def check_categories(
    specification: Specification, covariates: Covariates, is_observed: Flags, among: str
) -> None:
    """Refuse a category without events, and too many terms, before any column is built."""
    every = specification.terms.values()
    _check_count(sum(terms.most_columns(covariates) for terms in every), is_observed, specification)
    for name in dict.fromkeys(name for terms in every for name in terms.categorical(covariates)):
        column = covariates[name]
        absent = column[~column.isin(column[is_observed].unique())]
        if absent.size:
            raise InputError(
                f'the category {absent.tolist()[0]!r} of "{name}" has no events {among}; '
                "merge it with another, or leave its rows out"
            )


def fewest_events(slopes: int) -> int:
    """How many events a regression with so many slopes needs."""
    return 6 + 2 * slopes


def _check_count(slopes: int, is_observed: Flags, specification: Specification) -> None:
    events = int(np.count_nonzero(is_observed))
    if not slopes or (slopes <= _MOST_SLOPES and events >= fewest_events(slopes)):
        return
    formulas = " and ".join(f'"{terms.text}"' for terms in specification.terms.values())
    if events >= fewest_events(_MOST_SLOPES):
        cause = f"and the limit is {_MOST_SLOPES}"
    else:
        cause = f"which need at least {fewest_events(slopes)} values, and there are {events}"
    raise InputError(
        f"{formulas} would take {slopes:,} coefficients, {cause}; use fewer terms or categories"
    )
