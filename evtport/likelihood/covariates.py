"""Covariates: each adds a slope to the location, the logarithm of the scale, or γ."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtport._checks import Floats, Integers
from evtport._errors import InputError
from evtport.samples.arrays import as_numbers, check_aligned


class DesignMatrix(NamedTuple):
    """The coefficients are the three parameters at `origin`, then a slope for each covariate."""

    columns: Floats  # a row for each covariate, less its `origin` and over its `unit`
    parameters: Integers  # the one that each covariate acts on
    origin: Floats
    units: Floats

    @staticmethod
    def around(origin: Floats, covariates: Floats, parameter: int | Integers) -> "DesignMatrix":
        offsets = (covariates - origin).T
        units = np.sqrt(np.mean(offsets**2, axis=1))
        columns = offsets / np.where(units > 0, units, 1)[:, None]
        return DesignMatrix(columns, np.full(origin.size, parameter), origin, units)

    def check_rank(self) -> None:
        with_intercept = np.vstack([np.ones(self.columns.shape[1]), self.columns])
        if np.linalg.matrix_rank(with_intercept, tol=1e-7) < len(with_intercept):
            raise InputError("a covariate is constant, or follows from the others; leave it out")

    def moved_to(self, origin: Floats, units: Floats | float = 1) -> Floats:
        """The matrix that gives the coefficients for another origin and other units."""
        matrix = np.diag(np.r_[1, 1, 1, units / self.units])
        matrix[self.parameters, 3 + np.arange(origin.size)] = (origin - self.origin) / self.units
        return matrix


def as_covariates(covariates: Any, maxima: Any) -> pd.DataFrame:
    if isinstance(covariates, Mapping | pd.DataFrame):
        given = list(covariates.items())
    elif hasattr(covariates, "get_columns"):  # polars
        given = [(column.name, column) for column in covariates.get_columns()]
    elif np.ndim(covariates) == 1:
        given = [(getattr(covariates, "name", None) or "x", covariates)]
    else:
        raise InputError(
            "covariates must be a data frame, a mapping of name to column, or one column"
        )
    columns = {str(name): as_numbers(f'the covariate "{name}"', column) for name, column in given}
    if len(columns) < max(len(given), 1):
        raise InputError("covariates needs at least one column, and a different name for each")
    for name, column in given:
        check_aligned(**{"the maxima": maxima, f'the covariate "{name}"': column})
    for name, column in columns.items():
        if np.isnan(column).any():
            raise InputError(f'the covariate "{name}" has missing values; leave those rows out')
    return pd.DataFrame(columns)
