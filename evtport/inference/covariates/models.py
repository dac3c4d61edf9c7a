"""A regression as a model, and the model that it gives at one place among its covariates."""

import math
from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, NoReturn, Self

import numpy as np
import pandas as pd

from evtport._checks import Floats
from evtport._errors import FitError, InputError
from evtport._text import number
from evtport.inference.covariates.residuals import residuals_of
from evtport.inference.fit import Fit
from evtport.inference.intervals import log_normal_interval, normal_interval
from evtport.inference.laws import Law
from evtport.inference.model import Fingerprint, GivenLaw, Model
from evtport.likelihood.covariates.columns import in_words
from evtport.likelihood.optimum import Optimum
from evtport.likelihood.parameters import GAMMA, LOG_SCALE, NAMES, Parameters
from evtport.likelihood.regression import Regression
from evtport.records.terms import as_written
from evtport.samples.interval import Interval, normal_cutoff
from evtport.samples.sample import Sample, unchecked_sample
from evtport.samples.survival import Survival, product_limit


@dataclass(frozen=True, eq=False)
class RegressionModel(Model):
    """It has no one law. `sample` has the values as they were given."""

    regression: Regression
    sample: Sample
    as_fit: Any = field(default=None, kw_only=True)  # makes the user's result of such a model

    name: ClassVar[str]
    labels: ClassVar[dict[int, str]] = NAMES  # of the parameters, by their place
    signs: ClassVar[tuple[int, int, int]] = (1, 1, 1)

    @abstractmethod
    def fit_at(self, place: pd.DataFrame) -> Any:
        """The ordinary fit at one row of covariates."""

    @abstractmethod
    def resampled(self, rng: np.random.Generator) -> Self: ...

    @property
    def needed(self) -> list[str]:
        """The covariates that a place must name."""
        return self.regression.specification.variables

    @property
    def covariates(self) -> pd.DataFrame:
        """Those that a place may name."""
        return self.regression.covariates

    @property
    def last_row(self) -> pd.DataFrame:
        return self.covariates[-1:]

    @property
    def points(self) -> tuple[pd.DataFrame, Floats]:
        """For a plot: the covariates and values of the rows that were fitted."""
        data = self.regression.optimum.data
        rows = (data.values if data.low is None else data.low) > -np.inf
        return self.regression.covariates[rows], self.signs[0] * data.values[rows]

    @property
    def observed(self) -> Sample:
        return self.sample

    @property
    def law(self) -> NoReturn:
        example = ", ".join(f"{name}=..." for name in self.needed)
        raise InputError(f"this law changes with its covariates; choose them with .at({example})")

    @property
    def steps(self) -> Survival:
        return self.law

    @property
    def smallest_p(self) -> float:
        return 1 / self.sample.n

    def quantile_interval(self, p: float, confidence: float) -> Interval:
        return self.law

    def endpoint_interval(self, confidence: float) -> Interval:
        return self.law

    def refit(self, rng: np.random.Generator) -> Any:
        return self.as_fit(self.resampled(rng))

    @property
    def title(self) -> str:
        terms, fixed = self.regression.specification
        parts = [
            f"{self.labels[place]} by {as_written(each.text)}" for place, each in terms.items()
        ]
        for place in fixed.keys() & self.labels.keys():
            value = math.exp(fixed[place]) if place == LOG_SCALE else fixed[place]
            parts.append(f"{self.labels[place]} fixed at {number(self.signs[place] * value + 0)}")
        return self.name + f", with {' and '.join(parts)}" * bool(parts)


@dataclass(frozen=True, eq=False)
class PlacedModel(Model):
    """`optimum` has its parameters at `place`. Its profiles run over all the coefficients."""

    source: Any  # a RegressionModel
    place: pd.DataFrame
    optimum: Optimum

    has_quantile_formula: ClassVar[bool] = True

    @abstractmethod
    def law_of(self, point: Floats, rng: np.random.Generator | None = None) -> Law:
        """Under these coefficients; with `rng`, any other error is drawn too."""

    def reported(self, point: Floats) -> Parameters:
        """The parameters as the fit shows them."""
        return Parameters(float(point[0]), math.exp(point[LOG_SCALE]), float(point[GAMMA]))

    @cached_property
    def law(self) -> Law:
        return self.law_of(self.optimum.point)

    @property
    def observed(self) -> Sample:
        return self.source.sample

    @cached_property
    def sample(self) -> Sample:
        """The values as they would be at this place."""
        residuals, event, _ = residuals_of(self.source.regression)
        tail = self.law.tail
        assert tail is not None
        return unchecked_sample(tail.value_at(residuals), event)

    @cached_property
    def steps(self) -> Survival:
        steps = product_limit(self.sample)
        tail = self.law.tail
        assert tail is not None
        return replace(steps, survival=steps.survival * tail.probability)

    @property
    def smallest_p(self) -> float:
        assert self.law.tail is not None
        return self.law.tail.probability / self.source.points[1].size

    @property
    def title(self) -> str:
        where = in_words(self.place.iloc[0])
        return self.source.title + f", at {where}" * bool(where)

    def refit(self, rng: np.random.Generator) -> Any:
        return self.source.resampled(rng).fit_at(self.place)

    def as_regression(self) -> tuple[Fingerprint, Regression]:
        return self.source.as_regression()

    def standard_error(self, name: str) -> float:
        """By the delta method, for a parameter that is no coefficient itself."""
        point = self.optimum.point
        errors = self._errors * 1e-5
        slopes = [
            getattr(self.reported(point + step), name) - getattr(self.reported(point - step), name)
            for step in errors.T
        ]
        return math.hypot(*slopes) / 2e-5 if self.optimum.is_regular else math.nan

    def index_interval(self, confidence: float) -> Interval:
        return self.parameter_interval("gamma", confidence)

    def parameter_interval(self, name: str, confidence: float) -> Interval:
        estimate = getattr(self.reported(self.optimum.point), name)
        is_positive = name in ("scale", self.source.labels[LOG_SCALE])
        return (log_normal_interval if is_positive else normal_interval)(
            estimate, self.standard_error(name), normal_cutoff(confidence)
        )

    def plausible_fits(self, largest_p: float) -> Callable[[np.random.Generator], Any]:
        """From the normal law of the coefficients; `bounding_laws` adds the likelihood's skew."""

        def draw(rng: np.random.Generator) -> Fit:
            point = self.optimum.point + self._errors @ rng.standard_normal(self._errors.shape[1])
            return Fit(GivenLaw(self.law_of(point, rng)), self.source.sample.n)

        return draw

    def bounding_laws(self, confidence: float) -> list[Law]:
        laws = []
        for point in self.optimum.edges(normal_cutoff(confidence)):
            with suppress(FitError):
                laws.append(self.law_of(point))
        return laws

    @cached_property
    def _errors(self) -> Floats:
        """A column for each independent error of the coefficients."""
        free = np.flatnonzero(self.optimum.is_free)
        errors = np.zeros((self.optimum.is_free.size, free.size))
        errors[free] = np.linalg.cholesky(self.optimum.inverse_information[np.ix_(free, free)])
        return errors


def placed(regression: Regression, place: pd.DataFrame | Floats) -> Optimum:
    """At a row of covariates, or at these values of the design's columns."""
    if isinstance(place, pd.DataFrame):
        place = regression.design_at(place).columns[:, 0]
    optimum = regression.optimum.around(place)
    gamma = optimum.best.point[0, GAMMA]
    family = optimum.family
    if not (family.lowest_gamma < gamma < family.highest_gamma and abs(optimum.point[1]) < 700):
        raise InputError(
            "at these covariates the formulas give no usable law; stay nearer the data"
        )
    return optimum


def fingerprint(kind: Any, sample: Sample, rows: Any = slice(None)) -> Fingerprint:
    """The order of the rows changes no likelihood."""
    parts = [
        x[rows] for x in (sample.entry, sample.low, sample.event, sample.values) if x is not None
    ]
    order = np.lexsort(parts)
    return [str(kind), *(part[order] for part in parts)]
