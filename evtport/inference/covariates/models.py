"""A regression as a model, and the model that it gives at one place among its covariates."""

import math
from abc import abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from evtport._checks import Floats
from evtport._errors import InputError, Notice
from evtport._text import number
from evtport.inference.checking.residuals import Residuals, residuals_of
from evtport.inference.fit import Fit, model_of
from evtport.inference.intervals import log_normal_interval, normal_interval
from evtport.inference.laws import Law
from evtport.inference.likelihoods import Coefficients, FittedLikelihood
from evtport.inference.model import Fingerprint, Model
from evtport.likelihood.covariates.columns import in_words
from evtport.likelihood.optimum import Optimum
from evtport.likelihood.parameters import GAMMA, LOC, LOG_SCALE, NAMES, Parameters
from evtport.likelihood.regression import Regression
from evtport.records.terms import as_written, is_seasonal
from evtport.samples.interval import Interval, normal_cutoff
from evtport.samples.sample import Sample, unchecked_sample
from evtport.samples.survival import Survival, product_limit


@dataclass(frozen=True, eq=False)
class RegressionModel(Model):
    """A model whose law changes with its covariates, so that it answers just at a place."""

    regression: Regression
    sample: Sample  # the values that were fitted
    sign: int = field(default=1, kw_only=True)  # -1 where those are the user's, negated
    has_even_seasons: bool = field(default=False, kw_only=True)  # as blocks of the calendar have
    as_fit: Any = field(default=None, kw_only=True)  # makes the user's result of such a model

    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    def labels(self) -> dict[int, str]:
        """The name under which the fit reports each of the family's parameters."""
        return NAMES

    @abstractmethod
    def fit_at(self, place: pd.DataFrame) -> Any:
        """The ordinary fit at one row of covariates."""

    def own_fit_at(self, place: pd.DataFrame) -> Any:
        """The same, of the values as they were fitted, and so before any mirroring."""
        return self.fit_at(place)

    def place_warnings(self, place: pd.DataFrame) -> list[Notice]:
        return []

    def as_given(self, own_fit: Any) -> Any:
        return own_fit

    @abstractmethod
    def resampled(self, rng: np.random.Generator) -> Self: ...

    @property
    def needed(self) -> list[str]:
        """The covariates that a place must name."""
        return self.regression.specification.variables

    @property
    def seasonal(self) -> list[str]:
        """Those among `needed` that go round the year. A place may leave them all out."""
        return list(filter(is_seasonal, self.needed))

    @property
    def covariates(self) -> pd.DataFrame:
        """The covariates that a place may name."""
        return self.regression.covariates[: self.regression.rows_shown]

    @property
    def last_row(self) -> pd.DataFrame:
        return self.covariates[-1:]

    @property
    def points(self) -> tuple[pd.DataFrame, Floats]:
        """The covariates and values of the rows that a plot shows."""
        data = self.regression.problem.data
        rows = np.flatnonzero((data.values if data.low is None else data.low) > -np.inf)
        rows = rows[: self.regression.rows_shown]
        return self.regression.covariates.iloc[rows], self.sign * data.values[rows]

    @cached_property
    def n_points(self) -> int:
        data = self.regression.problem.data
        count = data.values.size if data.low is None else np.count_nonzero(data.low > -np.inf)
        return self.regression.rows_shown or int(count)

    @cached_property
    def to_given(self) -> Floats:
        """The matrix that takes a point to the coefficients as the user gave their terms."""
        of_loc = np.r_[LOC, LOG_SCALE, GAMMA, self.regression.problem.slopes] == LOC
        return np.where(of_loc, self.sign, 1)[:, None] * self.regression.to_given

    @property
    def observed(self) -> Sample:
        return self.sample

    @property
    def log_likelihood(self) -> float:
        return self.regression.log_likelihood

    @property
    def residuals(self) -> Residuals:
        return residuals_of(self.regression)

    def lacks_a_place(self) -> InputError:
        """The error for any question that needs one law."""
        example = ", ".join(f"{name}=..." for name in self.needed)
        return InputError(f"this law changes with its covariates; choose them with .at({example})")

    @property
    def law(self) -> Law:
        raise self.lacks_a_place()

    @property
    def likelihood(self) -> FittedLikelihood:
        raise self.lacks_a_place()

    @property
    def steps(self) -> Survival:
        raise self.lacks_a_place()

    @property
    def smallest_p(self) -> float:
        return 1 / self.sample.n

    def quantile_interval(self, p: float, confidence: float) -> Interval:
        raise self.lacks_a_place()

    def endpoint_interval(self, confidence: float) -> Interval:
        raise self.lacks_a_place()

    def refit(self, rng: np.random.Generator) -> Any:
        return self.as_fit(self.resampled(rng))

    @property
    def title(self) -> str:
        """The model's name, with its formulas and fixed parameters."""
        terms, fixed = self.regression.specification
        parts = [f"{self.labels[x]} by {as_written(each.text)}" for x, each in terms.items()]
        for parameter in fixed.keys() & self.labels.keys():
            value = fixed[parameter]
            if parameter == LOG_SCALE:
                value = math.exp(value)
            elif parameter == LOC:
                value = self.sign * value + 0
            parts.append(f"{self.labels[parameter]} fixed at {number(value)}")
        return f"{self.name}, with {' and '.join(parts)}" if parts else self.name


@dataclass(frozen=True, eq=False)
class PlacedModel(Model):
    """`optimum` has its parameters at `place`. Its profiles run over all the coefficients."""

    source: Any  # a RegressionModel
    place: pd.DataFrame
    optimum: Optimum

    has_quantile_formula: ClassVar[bool] = True

    @property
    def derives_by_profile(self) -> bool:
        return self.independent_sample is None

    @abstractmethod
    def law_at(self, point: Floats, error: float = 0) -> Law:
        """The law under these coefficients, and this standard normal error of anything else."""

    @property
    @abstractmethod
    def coefficients(self) -> Coefficients: ...

    def error_correlation(self, other: Self) -> float:
        """Between the `error` of `law_at` here and at another place."""
        return 1.0

    def parameters_at(self, point: Floats) -> Parameters:
        """The parameters as the fit reports them."""
        return Parameters(float(point[LOC]), math.exp(point[LOG_SCALE]), float(point[GAMMA]))

    @cached_property
    def likelihood(self) -> FittedLikelihood:
        log_jacobian = self.source.regression.log_jacobian
        return FittedLikelihood(
            self.optimum, self.law_at, self.parameters_at, self.coefficients, log_jacobian
        )

    @cached_property
    def law(self) -> Law:
        return self.law_at(self.optimum.point)

    @property
    def observed(self) -> Sample:
        return self.source.sample

    @property
    def residuals(self) -> Residuals:
        return self.source.residuals

    @cached_property
    def sample(self) -> Sample:
        """The values as they would be at this place."""
        if self.independent_sample is not None:
            return self.independent_sample
        residuals = self.residuals
        assert self.law.tail is not None
        return unchecked_sample(self.law.tail.value_at(residuals.values), residuals.event)

    @cached_property
    def steps(self) -> Survival:
        steps = product_limit(self.sample)
        assert self.law.tail is not None
        return replace(steps, survival=steps.survival * self.law.tail.probability)

    @property
    def smallest_p(self) -> float:
        assert self.law.tail is not None
        return self.law.tail.probability / self.source.n_points

    @property
    def title(self) -> str:
        if self.place.columns.empty:
            return self.source.title
        return f"{self.source.title}, at {in_words(self.place.iloc[0])}"

    def refit(self, rng: np.random.Generator) -> Any:
        return self.source.resampled(rng).own_fit_at(self.place)

    def as_regression(self) -> tuple[Fingerprint, Regression]:
        return self.source.as_regression()

    def standard_error(self, name: str) -> float:
        return math.sqrt(self.likelihood.covariance([name]).item())

    def index_interval(self, confidence: float) -> Interval:
        return self.parameter_interval("gamma", confidence)

    def parameter_interval(self, name: str, confidence: float) -> Interval:
        estimate = getattr(self.parameters_at(self.optimum.point), name)
        error = self.standard_error(name)
        if name in ("scale", self.source.labels[LOG_SCALE]):
            return log_normal_interval(estimate, error, normal_cutoff(confidence))
        return normal_interval(estimate, error, normal_cutoff(confidence))


def is_placed(fit: Fit) -> bool:
    """Whether the fit's data show its law just through their residuals."""
    model = model_of(fit)
    return isinstance(model, PlacedModel) and model.independent_sample is None


def placed(regression: Regression, place: pd.DataFrame | Floats) -> Optimum:
    """The maximum with its parameters at a row of covariates, or of the design's columns."""
    optimum = regression.optimum
    if regression.problem.design is not None:
        if isinstance(place, pd.DataFrame):
            place = regression.design_at(place).columns[:, 0]
        optimum = optimum.around(place)
    _, log_scale, gamma = optimum.point[:3].tolist()
    family = regression.family
    if not (family.lowest_gamma < gamma < family.highest_gamma and abs(log_scale) < 700):
        raise InputError(
            "at these covariates the formulas give no usable law; stay nearer the data"
        )
    return optimum


def fingerprint(kind: Any, sample: Sample, rows: Any = slice(None)) -> Fingerprint:
    """What tells these rows from other data. Their order changes no likelihood, so it is lost."""
    columns = (sample.entry, sample.low, sample.event, sample.values)
    parts = [column[rows] for column in columns if column is not None]
    order = np.lexsort(parts)
    return [str(kind), *(part[order] for part in parts)]
