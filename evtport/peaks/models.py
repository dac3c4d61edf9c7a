"""The point process of peaks as a regression, and its year at given covariates."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from evtport._checks import Floats
from evtport._errors import InputError
from evtport._text import number
from evtport.inference.covariates.models import PlacedModel, RegressionModel, fingerprint, placed
from evtport.inference.laws import Law, tail_alone
from evtport.inference.likelihoods import SHAPE, Coefficients
from evtport.inference.model import Fingerprint
from evtport.likelihood.covariates.design import DesignMatrix
from evtport.likelihood.optimum import END_VARIATE, FARTHEST_END
from evtport.likelihood.parameters import GAMMA, Parameters
from evtport.likelihood.regression import Regression
from evtport.likelihood.seasons import Seasons
from evtport.peaks.clusters import Clusters
from evtport.peaks.lows import troughs_of
from evtport.peaks.result import POINT_PROCESS, PeaksFit
from evtport.peaks.seasons import peak_law
from evtport.samples.interval import PROFILE, Interval, mapped, normal_cutoff
from evtport.samples.sample import Sample, rows_of


@dataclass(frozen=True, eq=False)
class PointProcess(RegressionModel):
    """The peaks are its first rows. `year` has the seasonal covariates of each of `lengths`."""

    clusters: Clusters
    year: pd.DataFrame
    lengths: Floats
    latest: pd.DataFrame

    @property
    def name(self) -> str:
        return "point process"

    @property
    def title(self) -> str:
        side = "above" if self.sign > 0 else "below"
        threshold = number(self.sign * self.clusters.threshold + 0, 6)
        return (
            f"{super().title}; peaks of {number(self.clusters.years, 3)} years {side} {threshold}"
        )

    @property
    def needed(self) -> list[str]:
        return [name for name in super().needed if name not in self.year]

    @property
    def seasonal(self) -> list[str]:
        """None, since `fit_at` sums over the seasons itself."""
        return []

    @property
    def covariates(self) -> pd.DataFrame:
        names = [*self.needed, "month"] if "month" in self.year else self.needed
        return self.regression.covariates[names]

    @property
    def last_row(self) -> pd.DataFrame:
        return self.latest

    def fit_at(self, place: pd.DataFrame) -> PeaksFit:
        fit = self.own_fit_at(place)
        return fit if self.sign > 0 else troughs_of(fit)

    def own_fit_at(self, place: pd.DataFrame) -> PeaksFit:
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
        _, scale, gamma = model.parameters_at(model.optimum.point)
        return PeaksFit(
            model,
            n=self.sample.n,
            method=POINT_PROCESS,
            gamma=gamma,
            standard_error=model.standard_error("gamma"),
            scale=scale,
            **self.clusters.numbers,
            n_clusters=self.sample.n,
            rate=model.rate,
        )

    def resampled(self, rng: np.random.Generator) -> Self:
        """The fit to a Poisson number of the peaks, in the same time."""
        n = self.sample.n
        size = len(self.regression.covariates)
        peaks = rng.integers(n, size=rng.poisson(n))
        rows = np.r_[peaks, n:size]
        return replace(
            self, regression=self.regression.resampled(rows), sample=rows_of(self.sample, peaks)
        )

    def as_regression(self) -> tuple[Fingerprint, Regression]:
        return process_fingerprint(self.sample, self.clusters), self.regression


def process_fingerprint(peaks: Sample, clusters: Clusters) -> Fingerprint:
    return fingerprint(f"peaks above {clusters.threshold} in {clusters.years} years", peaks)


@dataclass(frozen=True, eq=False)
class PlacedProcess(PlacedModel):
    """A probability is a yearly rate over the fitted `rate`, so its error is in every interval."""

    source: PointProcess
    seasons: DesignMatrix
    lengths: Floats

    @property
    def clusters(self) -> Clusters:
        return self.source.clusters

    def check_level(self, x: float) -> None:
        self.clusters.check_level(x)

    @property
    def coefficients(self) -> Coefficients:
        """Where γ goes round the year, the fit reports that of the heaviest season."""
        return {} if self.seasons.columns[self.seasons.parameters == GAMMA].any() else SHAPE

    @property
    def parameters(self) -> tuple[str, ...]:
        return ("gamma", "scale")

    @property
    def frequency(self) -> float:
        return self.rate

    @cached_property
    def rate(self) -> float:
        return self._peak_law(self.optimum.point, None)[1]

    def parameters_at(self, point: Floats) -> Parameters:
        curve, _, scale = self._peak_law(point, None)
        return Parameters(curve.start, scale, curve.gamma)

    def law_at(self, point: Floats, error: float = 0) -> Law:
        return tail_alone(self._peak_law(point, self.rate)[0])

    def quantile_interval(self, p: float, confidence: float) -> Interval:
        variate = -math.log(p * self.rate)
        z = normal_cutoff(confidence)
        return self.optimum.quantile_interval(variate + self._log_length, z, seasons=self._year)

    def rate_interval(self, x: float, confidence: float) -> Interval:
        self.check_level(x)
        variates = self.optimum.variate_interval(x, normal_cutoff(confidence), -25, self._year)
        high, low = (np.exp(self._log_length - variates) / self.rate).tolist()
        return Interval(low, high, PROFILE)

    def probability_interval(self, x: float, confidence: float) -> Interval:
        return mapped(self.rate_interval(x, confidence), lambda end: min(end, 1.0))

    def endpoint_interval(self, confidence: float) -> Interval:
        z = normal_cutoff(confidence)
        if self._year is not None or self.optimum.parameters.gamma >= 0:
            return self.likelihood.endpoint_interval(z)
        return self.optimum.quantile_interval(END_VARIATE, z, FARTHEST_END)

    def _peak_law(self, point: Floats, unit: float | None) -> tuple[Any, float, float]:
        parameters = self.seasons.linear_predictors(point)
        return peak_law(self.source.clusters.threshold, parameters, self.lengths, unit)

    @property
    def _log_length(self) -> float:
        """The logarithm of the part of the year that counts, by which its rates are lower."""
        return math.log(self.lengths.sum())

    @cached_property
    def _year(self) -> Seasons | None:
        shares = self.lengths / self.lengths.sum()
        return Seasons(self.seasons, shares) if shares.size > 1 else None
