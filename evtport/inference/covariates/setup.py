"""From a user's settings, covariates and dates to any model's specification and its frame."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from evtport._errors import InputError
from evtport.likelihood.covariates.columns import aligned_columns, checked_frame, columns_of
from evtport.likelihood.covariates.formulas import Terms
from evtport.likelihood.covariates.specification import Settings, Specification, no_covariates
from evtport.likelihood.parameters import LOC
from evtport.records.terms import with_time_terms
from evtport.samples.arrays import as_numbers


def specified(
    settings: Settings, covariates: Any, times: Any, coordinates: Mapping[str, Any] | None = None
) -> tuple[Specification, dict[str, Any]]:
    """The specification, and all the columns that its formulas may read.

    These are the `covariates`, a grid's `coordinates`, and the terms that `times` bring. Covariates
    without any formula all act on the location.
    """
    columns = columns_of(covariates)
    if settings.formulas:
        spelt, columns = with_time_terms(settings, {**(coordinates or {}), **columns}, times)
        return Specification.of(Settings(*spelt), columns), columns
    specification = Specification.of(settings, columns)
    if columns:
        if LOC in specification.fixed:
            raise InputError("a fixed location takes no covariates; give scale or gamma a formula")
        for name, column in columns.items():
            as_numbers(f'the covariate "{name}"', column)
        specification.terms[LOC] = Terms.linear_in(columns)
    return specification, columns


def frame_of(values: Any, columns: Mapping[str, Any], specification: Specification) -> pd.DataFrame:
    """The columns that the formulas read, with a row for each of the values."""
    if not specification.terms:
        return no_covariates(len(values))
    return checked_frame(aligned_columns(values, columns, specification.variables))
