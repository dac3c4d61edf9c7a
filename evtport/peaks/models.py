"""The point process of peaks as a regression, and its year at given covariates."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from evtport._checks import Floats
from evtport._errors import InputError
from evtport._text import number
from evtport.inference.covariates.models import PlacedModel, RegressionModel, fingerprint, placed
from evtport.inference.laws import Law
from evtport.inference.model import Fingerprint, evaluate
from evtport.inference.replicates import summarise
from evtport.likelihood.covariates.design import DesignMatrix
from evtport.likelihood.optimum import END_VARIATE, FARTHEST_END
from evtport.likelihood.parameters import Parameters
from evtport.likelihood.regression import Regression
from evtport.likelihood.seasons import Seasons
from evtport.peaks.result import POINT_PROCESS, ClusterModel, PeaksFit
from evtport.peaks.seasons import peak_law
from evtport.samples.interval import Interval, normal_cutoff
from evtport.samples.survival import Survival


@dataclass(frozen=True, eq=False)
class PointProcess(RegressionModel):
    """The peaks are its first rows. `year` has the seasonal covariates of each of `lengths`."""

    about: dict[str, Any]
    year: pd.DataFrame
    lengths: Floats
    latest: pd.DataFrame

    name: ClassVar[str] = "point process"

    @property
    def title(self) -> str:
        above = f"{number(self.about['years'], 3)} years above {number(self.about['threshold'], 6)}"
        return f"{super().title}; peaks of {above}"

    @property
    def needed(self) -> list[str]:
        return [name for name in super().needed if name not in self.year]

    @property
    def covariates(self) -> pd.DataFrame:
        return self.regression.covariates[self.needed + ["month"] * ("month" in self.year)]

    @property
    def last_row(self) -> pd.DataFrame:
        return self.latest

    def fit_at(self, place: pd.DataFrame) -> PeaksFit:
        rows = np.ones(self.lengths.size, bool)
        if "month" in self.year and "month" in place:
            rows = (self.year.month == place.month.item()).to_numpy()
            if not rows.any():
                raise InputError(f"the record has no month {place.month.item():g}")
        year = self.year[rows].merge(place[self.needed], how="cross")
        design = self.regression.design_at(year)
        lengths = self.lengths[rows]
        middle = np.average(design.columns, axis=1, weights=lengths)
        seasons = design._replace(columns=design.columns - middle[:, None])
        model = PlacedProcess(self, place, placed(self.regression, middle), seasons, lengths)
        _, scale, gamma = model.reported(model.optimum.point)
        error = model.standard_error("gamma")
        n = self.sample.n
        return PeaksFit(
            model,
            n,
            POINT_PROCESS,
            gamma,
            error,
            scale,
            **self.about,
            n_clusters=n,
            rate=model.rate,
        )

    def resampled(self, rng: np.random.Generator) -> Self:
        """A Poisson number of the peaks, in the same time."""
        n = self.sample.n
        size = len(self.regression.covariates)
        rows = np.r_[rng.integers(n, size=rng.poisson(n)), n:size]
        return replace(self, regression=self.regression.resampled(rows))

    def as_regression(self) -> tuple[Fingerprint, Regression]:
        kind = f"peaks above {self.about['threshold']} in {self.about['years']} years"
        return fingerprint(kind, self.sample), self.regression


@dataclass(frozen=True, eq=False)
class PlacedProcess(ClusterModel, PlacedModel):
    """A probability is a yearly rate over the fitted `rate`, so its error is in every interval."""

    source: PointProcess
    seasons: DesignMatrix
    lengths: Floats

    @property
    def about(self) -> dict[str, Any]:  # type: ignore[override]
        return self.source.about

    @property
    def parameters(self) -> tuple[str, ...]:
        return ("gamma", "scale")

    @cached_property
    def rate(self) -> float:
        return self._peak_law(self.optimum.point, None)[1]

    def reported(self, point: Floats) -> Parameters:
        curve, _, scale = self._peak_law(point, None)
        return Parameters(curve.start, scale, curve.gamma)

    def law_of(self, point: Floats, rng: np.random.Generator | None = None) -> Law:
        return Law(self._at_threshold, self._peak_law(point, self.rate)[0])

    def _at_threshold(self) -> Survival:
        """Where a drawn law with a lower rate has the rest of its probability."""
        return Survival(np.array([self.about["threshold"]]), np.zeros(1), np.zeros(1))

    def quantile_interval(self, p: float, confidence: float) -> Interval:
        variate = -math.log(p * self.rate)
        z = normal_cutoff(confidence)
        return self.optimum.quantile_interval(variate + self._log_length, z, 100, self._year)

    def rate_interval(self, x: float, confidence: float) -> Interval:
        self.check_level(x)
        variates = self.optimum.variate_interval(x, normal_cutoff(confidence), -25, self._year)
        return Interval(*(np.exp(self._log_length - variates[::-1]) / self.rate).tolist())

    def probability_interval(self, x: float, confidence: float) -> Interval:
        return Interval(*np.minimum(self.rate_interval(x, confidence), 1).tolist())

    def endpoint_interval(self, confidence: float) -> Interval:
        if self._year is not None or self.optimum.parameters.gamma >= 0:
            return self._drawn_endpoints(confidence)
        return self.optimum.quantile_interval(END_VARIATE, normal_cutoff(confidence), FARTHEST_END)

    def _drawn_endpoints(self, confidence: float) -> Interval:
        draws = [np.random.default_rng(0)] * 1000
        ends = evaluate([attrgetter("endpoint")], self.plausible_fits(0), draws)[0]
        return summarise(math.nan, ends).confidence_interval(confidence)

    def _peak_law(self, point: Floats, unit: float | None) -> tuple[Any, float, float]:
        parameters = self.seasons.linear_predictors(point)
        return peak_law(self.about["threshold"], parameters, self.lengths, unit)

    @property
    def _log_length(self) -> float:
        """Of the part of the year that counts."""
        return math.log(self.lengths.sum())

    @cached_property
    def _year(self) -> Seasons | None:
        shares = self.lengths / self.lengths.sum()
        return Seasons(self.seasons, shares) if shares.size > 1 else None
