"""Parameters that are fixed, free, or given by formulas; and their fit to rows with covariates."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtport._checks import Flags, Floats, Integers, real_number
from evtport._errors import InputError
from evtport.likelihood.covariates.design import Basis, DesignMatrix
from evtport.likelihood.covariates.formulas import Covariates, Terms
from evtport.likelihood.families import Family
from evtport.likelihood.fitting import optimum_of, refitted
from evtport.likelihood.optimum import Observations, Optimum
from evtport.likelihood.parameters import GAMMA, LOC, LOG_SCALE, NAMES

Setting = str | float | None
_MOST_SLOPES = 200


def has_formula(settings: Mapping[Any, Setting]) -> bool:
    return any(isinstance(setting, str) for setting in settings.values())


class Specification(NamedTuple):
    """By the place of each parameter. A fixed scale is kept as its logarithm."""

    terms: dict[int, Terms]
    fixed: dict[int, float]

    @staticmethod
    def of(settings: Mapping[int, Setting], columns: Collection[str]) -> "Specification":
        terms = {}
        fixed = {}
        for place, setting in settings.items():
            if isinstance(setting, str):
                if (parsed := Terms.of(setting, columns)).variables:
                    terms[place] = parsed
            elif setting is not None:
                lowest = {LOC: -math.inf, LOG_SCALE: 0, GAMMA: -1}[place]
                value = real_number(NAMES[place], setting, lowest)
                fixed[place] = math.log(value) if place == LOG_SCALE else value
        return Specification(terms, fixed)

    @property
    def variables(self) -> list[str]:
        return list(dict.fromkeys(x for terms in self.terms.values() for x in terms.variables))

    def design_at(self, basis: Basis, places: pd.DataFrame) -> DesignMatrix:
        blocks = [terms.columns(places) for terms in self.terms.values()]
        return basis.design(np.vstack([np.empty((0, len(places))), *blocks]))


@dataclass(frozen=True, eq=False)
class Regression:
    """`covariates` has a row for each of the optimum's."""

    specification: Specification
    covariates: pd.DataFrame
    basis: Basis
    optimum: Optimum
    threshold: float = 0
    log_jacobian: float = field(default=0, kw_only=True)  # where the values were transformed

    @property
    def log_likelihood(self) -> float:
        return self.optimum.log_likelihood + self.log_jacobian

    def design_at(self, places: pd.DataFrame) -> DesignMatrix:
        return self.specification.design_at(self.basis, places)

    @property
    def row_parameters(self) -> Floats:
        """The location, the log scale and γ of each row."""
        design = self.optimum.design or self.design_at(self.covariates)
        return design.linear_predictors(self.optimum.point)

    def as_given(self) -> tuple[Floats, Floats]:
        """The intercepts and the slopes of the terms' own columns; and their covariance."""
        zero = self.basis.design(np.zeros((self.basis.origin.size, 1)))
        matrix = zero.moved_to(zero.columns[:, 0])
        matrix[3:, 3:] = self.basis.matrix.T
        regular = 1 if self.optimum.is_regular else np.nan
        covariance = matrix @ self.optimum.inverse_information @ matrix.T * regular
        return matrix @ self.optimum.point, covariance

    def resampled(self, rows: Integers) -> "Regression":
        return replace(
            self, covariates=self.covariates.iloc[rows], optimum=refitted(self.optimum, rows)
        )

    def with_design(self, design: DesignMatrix | None) -> Optimum:
        """The same rows and fixed parameters, under other covariates."""
        family = self.optimum.family
        data = self.optimum.data
        fixed = self.specification.fixed
        return optimum_of(family, data, design, fixed, self.threshold)


def regress(
    family: Family,
    data: Observations,
    specification: Specification,
    covariates: pd.DataFrame,
    threshold: float = 0,
    is_observed: Flags | None = None,
) -> Regression:
    """`is_observed` marks the rows that place a value, if others just bound one."""
    if len(specification.fixed) + family.of_excesses == 3:
        raise InputError("every parameter is fixed, so there is nothing to fit")
    if is_observed is None:
        is_observed = np.ones(data.values.size, bool) if data.event is None else data.event
    among = "among the values" if family.highest_gamma < math.inf else "above the threshold"
    specification, basis, design = designed(specification, covariates, is_observed, among)
    optimum = optimum_of(family, data, design, specification.fixed, threshold)
    return Regression(specification, covariates, basis, optimum, threshold)


def designed(
    specification: Specification, covariates: pd.DataFrame, is_observed: Flags, among: str
) -> tuple[Specification, Basis, DesignMatrix | None]:
    """With its terms built. `among` says which rows are observed, for the messages."""
    given = dict(covariates.items())
    check_categories(specification, given, is_observed, among)
    built = {place: each.built(given) for place, each in specification.terms.items()}
    specification = specification._replace(terms={place: x[0] for place, x in built.items()})
    _check_count(sum(len(terms.names) for terms, _ in built.values()), is_observed, specification)
    rows: Any = slice(None) if is_observed.all() else is_observed
    blocks = {place: (list(x.names), columns[:, rows]) for place, (x, columns) in built.items()}
    basis = Basis.of(blocks, among)
    design = basis.design(np.vstack([x for _, x in built.values()])) if built else None
    return specification, basis, design


def plain_regression(family: Family, data: Observations) -> Regression:
    no_covariates = pd.DataFrame(index=pd.RangeIndex(data.values.size))
    return regress(family, data, Specification({}, {}), no_covariates)


def check_categories(
    specification: Specification, covariates: Covariates, is_observed: Flags, among: str
) -> None:
    """Also that the terms are not too many, before their columns are built."""
    every = specification.terms.values()
    _check_count(sum(terms.most_columns(covariates) for terms in every), is_observed, specification)
    for name in {name: None for terms in every for name in terms.categorical(covariates)}:
        column = covariates[name]
        if (absent := column[~column.isin(column[is_observed].unique())]).size:
            raise InputError(
                f'the category {absent.tolist()[0]!r} of "{name}" has no events {among}; '
                "merge it with another, or leave its rows out"
            )


def _check_count(slopes: int, is_observed: Flags, specification: Specification) -> None:
    events = int(np.count_nonzero(is_observed))
    most = min((events - 6) // 2, _MOST_SLOPES)
    if slopes > max(most, 0):
        formulas = " and ".join(f'"{terms.text}"' for terms in specification.terms.values())
        needed = f"at least {6 + 2 * slopes} values, and there are {events}"
        raise InputError(
            f"{formulas} would take {slopes:,} coefficients, "
            + (f"and the limit is {most}" if most == _MOST_SLOPES else f"which need {needed}")
            + "; use fewer terms or categories"
        )
