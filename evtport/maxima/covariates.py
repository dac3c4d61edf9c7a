"""The extreme-value law with formulas or fixed parameters, and on censored or bounded maxima."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from evtport._checks import Floats, Integers
from evtport._errors import InputError
from evtport.inference.covariates.fit import CovariateFit
from evtport.inference.covariates.models import PlacedModel, RegressionModel, fingerprint, placed
from evtport.inference.laws import Law
from evtport.inference.model import Fingerprint
from evtport.likelihood.families import GEV
from evtport.likelihood.optimum import Observations
from evtport.likelihood.parameters import LOC
from evtport.likelihood.regression import Regression, Specification, regress
from evtport.maxima.gev import GevFit, GevProfiles, extreme_value_law, fit_of
from evtport.maxima.minima import mirrored
from evtport.samples.sample import Sample, check_fittable


@dataclass(frozen=True, eq=False)
class GevTrendFit(CovariateFit):
    """The `CovariateFit` of `fit_gev`.

    Without formulas, its `coefficients` have the names of the columns, and act on the location.
    """


@dataclass(frozen=True, eq=False)
class GevRegression(RegressionModel):
    """For minima, `sample` is negated."""

    name: ClassVar[str] = "extreme-value law"

    def fit_at(self, place: pd.DataFrame) -> GevFit:
        return self.of_maxima_at(place)

    def of_maxima_at(self, place: pd.DataFrame) -> GevFit:
        return fit_of(PlacedGev(self, place, placed(self.regression, place)), self.sample.n)

    @property
    def given_rows(self) -> Integers:
        return np.lexsort((self.sample.event, -self.sample.values))

    def resampled(self, rng: np.random.Generator) -> Self:
        return self.of_rows(rng.choice(self.given_rows, self.sample.n))

    def of_rows(self, rows: Integers) -> Self:
        return replace(self, regression=self.regression.resampled(rows))

    def fit_to_rows(self, rows: Integers) -> Any:
        return self.as_fit(self.of_rows(rows))

    def as_regression(self) -> tuple[Fingerprint, Regression]:
        return fingerprint("maxima", self.sample), self.regression


class MinimaRegression(GevRegression):
    signs: ClassVar[tuple[int, int, int]] = (-1, 1, 1)

    def fit_at(self, place: pd.DataFrame) -> GevFit:
        return mirrored(self.of_maxima_at(place))


@dataclass(frozen=True, eq=False)
class PlacedGev(GevProfiles, PlacedModel):
    def law_of(self, point: Floats, rng: np.random.Generator | None = None) -> Law:
        return extreme_value_law(*self.reported(point))

    @property
    def given_rows(self) -> Integers:
        return self.source.given_rows

    def refit(self, rng: np.random.Generator) -> Any:
        return self.source.resampled(rng).of_maxima_at(self.place)

    def fit_to_rows(self, rows: Integers) -> Any:
        return self.source.of_rows(rows).of_maxima_at(self.place)


def gev_regression(
    sample: Sample, specification: Specification, covariates: pd.DataFrame, minima: bool
) -> GevRegression:
    """`sample` is negated for minima, but a fixed location is not."""
    check_fittable(sample, 5)
    if minima and LOC in (fixed := specification.fixed):
        specification = specification._replace(fixed=fixed | {LOC: -fixed[LOC]})
    regression = regress(GEV, Observations.of(sample), specification, covariates)
    return (MinimaRegression if minima else GevRegression)(regression, sample)


def negated(sample: Sample) -> Sample:
    if sample.entry is not None:
        raise InputError("minima cannot take entry points, which would hide the lowest of them")
    if not (sample.n_censored or sample.n_bounded):
        return Sample(-sample.values)
    low = sample.values if sample.low is None else sample.low
    return Sample.between(-np.where(sample.event, sample.values, np.inf), -low)
