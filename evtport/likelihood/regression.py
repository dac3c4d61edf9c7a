"""A family fitted to rows with covariates. A plain fit is a regression with no terms."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from evtport._checks import Flags, Floats, Integers
from evtport._errors import InputError
from evtport.likelihood.covariates.design import Basis, DesignMatrix
from evtport.likelihood.covariates.specification import Specification, designed, no_covariates
from evtport.likelihood.driver import Maximisation, optimum_of
from evtport.likelihood.families import Family
from evtport.likelihood.optimum import Optimum
from evtport.likelihood.parameters import LOC, LOG_SCALE
from evtport.likelihood.problem import Observations, Problem


@dataclass(frozen=True, eq=False)
class Regression:
    """`covariates` has a row for each of the problem's. The maximum is found when it is needed."""

    specification: Specification
    covariates: pd.DataFrame
    basis: Basis
    maximisation: Maximisation
    log_jacobian: float = field(default=0, kw_only=True)  # where the values were transformed
    rows_shown: int | None = field(default=None, kw_only=True)  # in plots, if not all of them

    @property
    def family(self) -> Family:
        return self.maximisation.family

    @property
    def problem(self) -> Problem:
        return self.maximisation.problem

    @property
    def optimum(self) -> Optimum:
        return self.maximisation.optimum

    @property
    def log_likelihood(self) -> float:
        return self.optimum.log_likelihood + self.log_jacobian

    def design_at(self, places: pd.DataFrame) -> DesignMatrix:
        return self.specification.design_at(self.basis, places)

    @cached_property
    def to_given(self) -> Floats:
        """The matrix that takes a point to the intercepts and slopes of the terms' own columns."""
        origin = self.basis.design(np.zeros((self.basis.origin.size, 1)))
        matrix = origin.moved_to(origin.columns[:, 0])
        matrix[3:, 3:] = self.basis.matrix.T
        return matrix

    def resampled(self, rows: Integers) -> "Regression":
        """The fit to some rows. With terms, it starts where the whole data have their maximum."""
        design = self.problem.design
        problem = replace(self.problem, data=self.problem.data.rows(rows))
        if design is None:
            optimum = optimum_of(self.family, problem)
            covariates = no_covariates(rows.size)
        else:
            problem = replace(problem, design=design.rows(rows))
            optimum = optimum_of(self.family, problem, start=self.optimum.point)
            covariates = self.covariates.iloc[rows]
        found = Maximisation(self.family, problem, optimum)
        return replace(self, covariates=covariates, maximisation=found)

    def with_design(self, design: DesignMatrix | None) -> Maximisation:
        """The same rows and fixed parameters, under other covariates."""
        return Maximisation(self.family, replace(self.problem, design=design))

    @cached_property
    def without_terms(self) -> Maximisation:
        return self.maximisation if self.problem.design is None else self.with_design(None)

    @cached_property
    def with_moving_scale(self) -> Maximisation | None:
        """Where the location alone has terms, the model in which the scale has the same ones."""
        design = self.problem.design
        terms, fixed = self.specification
        if design is None or terms.keys() != {LOC} or LOG_SCALE in fixed:
            return None
        parameters = np.repeat([LOC, LOG_SCALE], len(design.columns))
        return self.with_design(DesignMatrix(np.tile(design.columns, (2, 1)), parameters))


def regression_of(
    family: Family,
    data: Observations,
    specification: Specification | None = None,
    covariates: pd.DataFrame | None = None,
    *,
    threshold: float = 0,
    is_observed: Flags | None = None,
) -> Regression:
    """Check the terms and build their design. `is_observed` marks the rows that place a value."""
    specification = specification or Specification({}, {})
    if len(specification.fixed) == (2 if family.of_excesses else 3):
        raise InputError("every parameter is fixed, so there is nothing to fit")
    if covariates is None:
        covariates = no_covariates(data.values.size)
    if is_observed is None:
        is_observed = data.is_event
    among = "among the values" if family.of_maxima else "above the threshold"
    specification, basis, design = designed(specification, covariates, is_observed, among)
    problem = Problem(data, design, specification.fixed, threshold)
    return Regression(specification, covariates, basis, Maximisation(family, problem))
