"""A regression over a whole year, where its terms go round with the seasons.

A row comes from the season s with the share w_s, and so exceeds x with the probability
Σ w_s S_s(x). The yearly number of rows then turns that into the sum over the seasons.
"""

from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from evtport._checks import Floats
from evtport.inference.covariates.models import PlacedModel, RegressionModel
from evtport.inference.fit import model_of, with_model
from evtport.inference.laws import Curve, Law
from evtport.inference.likelihoods import Coefficients
from evtport.likelihood.covariates.design import DesignMatrix
from evtport.likelihood.parameters import Parameters
from evtport.records.terms import parts_of_a_year
from evtport.samples.interval import PROFILE, Interval, normal_cutoff

_BISECTIONS = 50
_HIGH_LEVEL = np.array(1e-4)  # the probability by which the heaviest season is told


@dataclass(frozen=True, eq=False)
class Mixture(Curve):
    """Of curves of one kind with one start. `shares` are their parts of its probability."""

    members: list[Curve]
    shares: Floats

    @staticmethod
    def of(members: list[Curve], weights: Floats) -> "Mixture":
        chances = weights * [each.probability for each in members]
        gamma = max(each.gamma for each in members)
        total = float(chances.sum())
        return Mixture(members[0].start, total, gamma, members, chances / total)

    def cumhaz_of(self, x: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return -np.log(np.exp(-self._all.cumhaz_of(np.asarray(x)[..., None])) @ self.shares)

    def value_at(self, cumhaz: Floats) -> Floats:
        """It lies between the members' own values, and is found by bisection."""
        own = self._all.value_at(np.asarray(cumhaz)[..., None])
        low = own.min(axis=-1)
        high = own.max(axis=-1)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            is_short = self.cumhaz_of(middle) < cumhaz
            low = np.where(is_short, middle, low)
            high = np.where(is_short, high, middle)
        return high

    @property
    def endpoint(self) -> float:
        return max(each.endpoint for each in self.members)

    @property
    def mirrored(self) -> Curve | None:
        members: list[Any] = [each.mirrored for each in self.members]
        return None if members[0] is None else Mixture.of(members, self.shares)

    @cached_property
    def _all(self) -> Curve:
        return _stacked(self.members)


def _stacked(members: list[Any]) -> Any:
    """One curve whose numbers are arrays, with an element for each member."""
    if not is_dataclass(members[0]):
        return np.array(members)
    columns = {x.name: [getattr(each, x.name) for each in members] for x in fields(members[0])}
    return replace(members[0], **{name: _stacked(each) for name, each in columns.items()})  # type: ignore[type-var]


@dataclass(frozen=True, eq=False)
class SeasonalModel(PlacedModel):
    """Its parameters are those of the heaviest season, from whose columns `offsets` count."""

    heaviest: PlacedModel
    members: list[PlacedModel]
    offsets: DesignMatrix
    weights: Floats

    @property
    def parameters(self) -> tuple[str, ...]:
        return self.heaviest.parameters

    @property
    def coefficients(self) -> Coefficients:
        return self.heaviest.coefficients

    @property
    def title(self) -> str:
        return f"{super().title}; over all seasons, with the parameters of the heaviest"

    def parameters_at(self, point: Floats) -> Parameters:
        return self.heaviest.parameters_at(point)

    def error_correlation(self, other: Self) -> float:
        return self.heaviest.error_correlation(other.heaviest)

    def law_at(self, point: Floats, error: float = 0) -> Law:
        seasons = zip(self.members, self.offsets.linear_predictors(point).T, strict=True)
        laws = [member.law_at(np.r_[own, point[3:]], error) for member, own in seasons]
        curves: list[Any] = [law.tail for law in laws]
        return Law(laws[0].body, Mixture.of(curves, self.weights))

    @cached_property
    def law(self) -> Law:
        return replace(self.law_at(self.optimum.point), body=self.heaviest.law.body)

    def refit(self, rng: np.random.Generator) -> Any:
        return fit_over_seasons(self.source.resampled(rng), self.place, self.source.covariates)

    def index_replicates(self, count: int, rng: np.random.Generator) -> Floats:
        return self.heaviest.index_replicates(count, rng)

    def quantile_interval(self, p: float, confidence: float) -> Interval:
        self.law.isf(np.asarray(p))  # for its check
        z = normal_cutoff(confidence)
        return self.likelihood.interval(lambda law: float(law.isf(np.asarray(p))), z, PROFILE)

    def probability_interval(self, x: float, confidence: float) -> Interval:
        z = normal_cutoff(confidence)
        return self.likelihood.interval(lambda law: float(law.sf(np.asarray(x))), z, PROFILE)

    def endpoint_interval(self, confidence: float) -> Interval:
        return self.likelihood.endpoint_interval(normal_cutoff(confidence))


def fit_over_seasons(model: RegressionModel, place: pd.DataFrame, rows: pd.DataFrame) -> Any:
    """As `own_fit_at`, for a place that names no season. The seasons are those of `rows`."""
    seasons, weights = parts_of_a_year(rows[model.seasonal], model.has_even_seasons)
    places = seasons.merge(place, how="cross")
    fits = [model.own_fit_at(places[at : at + 1]) for at in range(len(places))]
    members = [model_of(fit, PlacedModel) for fit in fits]
    curves: list[Any] = [member.law.tail for member in members]
    at = int(np.argmax([curve.isf(_HIGH_LEVEL) for curve in curves]))
    design = model.regression.design_at(places)
    offsets = design._replace(columns=design.columns - design.columns[:, at, None])
    heaviest = members[at]
    whole = SeasonalModel(
        model, place, heaviest.optimum, heaviest, members=members, offsets=offsets, weights=weights
    )
    return with_model(fits[at], whole)
