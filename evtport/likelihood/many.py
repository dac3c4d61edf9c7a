"""The GEV's likelihood for many series at once, with the starts and rules of a single fit."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from evtport._checks import Flags, Floats, Integers
from evtport.likelihood.covariates.design import DesignMatrix
from evtport.likelihood.families import GEV
from evtport.likelihood.optimum import Observations, Optimum, moved
from evtport.likelihood.parameters import GAMMA, LOC, LOG_SCALE
from evtport.likelihood.profile import Profile, maximise_from_profile
from evtport.likelihood.quantities import Quantile
from evtport.likelihood.search import Maximum, Surface, maximise
from evtport.likelihood.starts import (
    NEAR_BOUNDARY,
    OTHER_GAMMAS,
    SEVERAL_PEAKS_UP_TO,
    Marks,
    centre_and_unit,
)
from evtport.likelihood.terms import Likelihood

_TOLERANCE = 5e-12  # for each value
_LOST_BELOW = -0.999  # a search that has come so near γ = -1 does not return


@dataclass(frozen=True, eq=False)
class Optima:
    """As `Optimum`, with a row for each series. NaN is a missing value."""

    values: Floats
    centre: Floats
    unit: Floats
    best: Maximum
    design: DesignMatrix | None
    fixed: tuple[int, ...]

    @cached_property
    def sizes(self) -> Integers:
        return np.count_nonzero(~np.isnan(self.values), axis=1)

    @property
    def points(self) -> Floats:
        """The location, the scale itself, γ and the slopes; NaN without a maximum."""
        points = self.best.point * self._in_unit(self.unit)
        points[:, LOC] += self.centre
        points[:, LOG_SCALE] = self.unit * np.exp(points[:, LOG_SCALE])
        return np.where(self.best.converged[:, None], points, np.nan)

    @property
    def log_likelihood(self) -> Floats:
        heights = self.best.height - self.sizes * np.log(self.unit)
        return np.where(self.best.converged, heights, np.nan)

    def one(self, row: int) -> Optimum:
        """Of a series without covariates."""
        data = Observations(self.values[row][~np.isnan(self.values[row])])
        best = self.best.rows(slice(row, row + 1))
        return Optimum(GEV, data, float(self.centre[row]), float(self.unit[row]), best)

    def quantile_intervals(
        self, variate: float, z: float, highest: float = 100, wanted: Flags | bool = True
    ) -> Floats:
        """The lower ends, then the upper ones."""
        ends = np.full((2, len(self.values)), np.nan)
        loc, scale = self.points[:, :2].T
        is_small = self.sizes <= SEVERAL_PEAKS_UP_TO
        for chosen in (is_small, ~is_small):
            if (rows := np.flatnonzero(chosen & wanted & self.best.converged)).size:
                values = (self.values[rows] - loc[rows, None]) / scale[rows, None]
                likelihood = _likelihood(values, self.design, self.fixed)
                profile = Profile(likelihood, self._standardised(rows), Quantile(variate))
                ends[:, rows] = profile.interval(z, -100, highest, int(self.sizes[rows[0]]))
        return loc + scale * np.sinh(ends)

    def around(self, offsets: Floats) -> "Optima":
        if self.design is None:
            return self
        best, design = moved(self.best, self.design, offsets)
        return replace(self, best=best, design=design)

    def _in_unit(self, unit: Floats) -> Floats:
        slopes = () if self.design is None else self.design.parameters
        return np.where(np.array([LOC, LOG_SCALE, GAMMA, *slopes]) == LOC, unit[:, None], 1.0)

    def _standardised(self, rows: Integers) -> Maximum:
        point, height, hessian, converged = self.best.rows(rows)
        log_scale = point[:, LOG_SCALE]
        units = self._in_unit(np.exp(log_scale))
        is_kept = np.arange(point.shape[1]) >= GAMMA
        height = height + self.sizes[rows] * log_scale
        hessian = hessian * units[:, None]
        return Maximum(point / units * is_kept, height, hessian * units[..., None], converged)


def optima_of(
    values: Floats, design: DesignMatrix | None = None, gamma: float | None = None
) -> Optima:
    """Each series has five values or more, which differ. Those that fail get further starts."""
    sizes = np.count_nonzero(~np.isnan(values), axis=1)
    ordered = np.sort(values, axis=1)
    centre, unit = centre_and_unit(ordered, sizes)
    standard = (values - centre[:, None]) / unit[:, None]
    fixed = () if gamma is None else (GAMMA,)
    size = 3 + (len(design.columns) if design else 0)
    best = Maximum(
        np.zeros((len(values), size)),
        _on_boundary(standard, sizes) if design is None and gamma is None else 0 * unit - np.inf,
        np.tile(-np.eye(size), (len(values), 1, 1)),
        np.zeros(len(values), dtype=bool),
    )
    tolerance = _TOLERANCE * values.shape[1]
    stages: list[Any] = [None, OTHER_GAMMAS, NEAR_BOUNDARY] if gamma is None else [[gamma]]
    for gammas in stages:
        is_open = ~best.converged | (gammas is OTHER_GAMMAS) & (sizes <= SEVERAL_PEAKS_UP_TO)
        if not (rows := np.flatnonzero(is_open)).size:
            break
        starts = _starts(standard[rows], sizes[rows], design, gammas)
        repeated = standard[np.tile(rows, len(starts))]
        climb = maximise_from_profile if gammas is NEAR_BOUNDARY else maximise
        with np.errstate(all="ignore"):
            found = climb(
                _likelihood(repeated, design, fixed, _Abandoning),
                np.concatenate(starts),
                tolerance,
                True,
            )
        heights = np.where(found.converged, found.height, -np.inf).reshape(len(starts), -1)
        rose = heights.max(axis=0) > best.height[rows]
        winners = (heights.argmax(axis=0) * rows.size + np.arange(rows.size))[rose]
        for whole, part in zip(best, found, strict=True):
            whole[rows[rose]] = part[winners]
    return Optima(values, centre, unit, best, design, fixed)


class _Abandoning(Likelihood):
    """It is a flat pit near γ = -1, which ends the search of a hopeless series at once."""

    def __call__(self, coefficients: Floats, problems: Integers | slice = slice(None)) -> Surface:
        surface = super().__call__(coefficients, problems)
        is_lost = coefficients[:, GAMMA] < _LOST_BELOW
        surface.gradient[is_lost] = 0
        surface.hessian[is_lost] = np.eye(coefficients.shape[1])
        return surface


def _likelihood(
    values: Floats,
    design: DesignMatrix | None,
    fixed: tuple[int, ...],
    kind: type[Likelihood] = Likelihood,
) -> Likelihood:
    is_known = ~np.isnan(values)
    counts = None if is_known.all() else 1.0 * is_known
    return kind(GEV, values, counts=counts, design=design, fixed=fixed)


def _on_boundary(values: Floats, sizes: Integers) -> Floats:
    """At γ = -1 the law is a mirrored exponential, whose best fit is in closed form."""
    return -sizes * (np.log(np.nanmax(values, axis=1) - np.nansum(values, axis=1) / sizes) + 1)


def _starts(values: Floats, sizes: Integers, design: DesignMatrix | None, gammas: Any) -> Floats:
    """By start and series. With covariates: from the slopes of least squares, and from none."""
    columns = np.empty((0, values.shape[1])) if design is None else design.columns
    trials = [np.zeros((len(values), len(columns)))]
    if design is not None and (of_loc := design.parameters == LOC).any():
        centred = np.nan_to_num(values - np.nanmean(values, axis=1, keepdims=True))
        trials.append(np.einsum("sn,cn->sc", centred, columns) * of_loc / sizes[:, None])
    starts = []
    for slopes in trials:
        residuals = values - np.einsum("sc,cn->sn", slopes, columns) if slopes.any() else values
        marks = Marks.of(np.sort(residuals, axis=1), sizes)
        with np.errstate(all="ignore"):
            laws = marks.starts([marks.guessed_gamma] if gammas is None else np.c_[gammas])
        starts += [np.c_[np.nan_to_num(each, neginf=-math.log(1e9)), slopes] for each in laws]
    return np.array(starts)
