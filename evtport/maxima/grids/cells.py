"""From an array of series to a row of numbers for each, a block of them at a time."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from evtport._checks import Floats, Integers, Progress
from evtport.likelihood.covariates.design import Basis, DesignMatrix
from evtport.likelihood.covariates.specification import fewest_events
from evtport.likelihood.driver import optima_of
from evtport.likelihood.families import GEV, with_prior
from evtport.likelihood.optimum import Optima
from evtport.likelihood.parameters import GAMMA, LOC, LOG_SCALE
from evtport.likelihood.problem import Observations, Problem
from evtport.likelihood.variates import from_reduced, gumbel_variate, to_reduced
from evtport.maxima.diagnostics import CLEAR_SCORE
from evtport.maxima.estimators import from_moments, moment_weights
from evtport.maxima.grids.doubts import Doubt, doubts_of, zero_doubts
from evtport.maxima.models import FEWEST_MAXIMA
from evtport.maxima.zeros import pile_at_zero
from evtport.samples.interval import normal_cutoff

_VALUES_AT_ONCE = 500_000
_RESAMPLES = 1000
_RESAMPLED_AT_ONCE = 32


class Status(IntEnum):
    fitted = 0
    empty = 1
    too_few_values = 2
    constant = 3
    infinite_value = 4
    minima_pile_up_at_zero = 5
    no_maximum = 6


@dataclass(frozen=True, eq=False)
class Task:
    """What to do with each series. `offsets` is where the design's columns stand for the levels."""

    method: str
    minima: bool
    probabilities: Floats
    above: Floats
    confidence: float | None
    gamma: float | None
    basis: Basis
    design: DesignMatrix | None
    offsets: Floats

    @property
    def layout(self) -> dict[str, Any]:
        """Where each result stands in a series' row."""
        names = ("status", "n", "log_likelihood", "loc", "scale", "gamma")
        widths = {"coefficient": self.offsets.size, "return_level": self.probabilities.size}
        if self.above.size:
            widths["return_period"] = self.above.size
        if self.confidence is not None:
            widths |= dict.fromkeys(("low", "high"), self.probabilities.size)
        ends = len(names) + np.cumsum(list(widths.values()))
        stretches = {
            x: slice(end - widths[x], end) for x, end in zip(widths, ends.tolist(), strict=True)
        }
        leading = {name: place for place, name in enumerate(names)}
        return leading | stretches | {"doubt": int(ends[-1])}

    @property
    def width(self) -> int:
        return self.layout["doubt"] + 1

    def __call__(self, series: Any, progress: Progress | None = None) -> Floats:
        """The series run along the last axis. No more than a block of them is ever copied."""
        cube = series[None]
        shape = cube.shape[:-1]
        results = np.empty((*cube.shape[:-1], self.width))
        rows = results.reshape(-1, self.width)
        most = max(_VALUES_AT_ONCE // max(cube.shape[-1], 1), 1)
        for start in range(0, len(rows), most):
            cells = np.unravel_index(np.arange(start, min(start + most, len(rows))), shape)
            rows[start : start + most] = self._of_block(
                np.array(cube[cells], np.float64, order="C")
            )
            if progress:
                progress(min((start + most) / len(rows), 1))
        return results[0]

    def _of_block(self, values: Floats) -> Floats:
        sign = -1 if self.minima else 1
        at = self.layout
        results = np.full((len(values), self.width), np.nan)
        sizes = (~np.isnan(values)).sum(axis=1)
        status = self._status(values, sizes)
        results[:, at["doubt"]] = 0
        if (rows := np.flatnonzero(status == Status.fitted)).size:
            fit = self._by_moments if self.method == "pwm" else self._by_likelihood
            found = fit(sign * values[rows])
            loc, scale, gamma = (found[name][:, None] for name in ("loc", "scale", "gamma"))
            found["return_level"] = loc + scale * from_reduced(self._variates, gamma)
            if self.above.size:
                with np.errstate(over="ignore", divide="ignore"):
                    rates = np.exp(-to_reduced((self.above - loc) / scale, gamma))
                    found["return_period"] = 1 / -np.expm1(-rates) + 0 * gamma
            if not self.minima:
                found["doubt"] = np.maximum(found["doubt"], zero_doubts(values[rows]))
                found["doubt"] *= ~np.isnan(gamma[:, 0])
            if self.minima and "low" in found:
                found["low"], found["high"] = found["high"], found["low"]
            for name, numbers in found.items():
                is_signed = name in ("loc", "return_level", "low", "high")
                results[rows, at[name]] = sign * numbers if is_signed else numbers
            status[rows[np.isnan(gamma[:, 0])]] = Status.no_maximum
        results[:, at["status"]] = status
        results[:, at["n"]] = sizes
        return results

    @property
    def _variates(self) -> Floats:
        return gumbel_variate(self.probabilities)

    def _status(self, values: Floats, sizes: Integers) -> Integers:
        lowest = np.fmin.reduce(values, axis=1, initial=np.inf)
        highest = np.fmax.reduce(values, axis=1, initial=-np.inf)
        is_dry = np.zeros(len(values), dtype=bool)
        for row in np.flatnonzero((lowest == 0) & self.minima):
            is_dry[row] = pile_at_zero(values[row][~np.isnan(values[row])]) > 0
        fewest = fewest_events(self.offsets.size) if self.design else FEWEST_MAXIMA
        faults = {
            Status.empty: sizes == 0,
            Status.infinite_value: np.isinf(lowest) | np.isinf(highest),
            Status.too_few_values: sizes < fewest,
            Status.constant: lowest == highest,
            Status.minima_pile_up_at_zero: is_dry,
        }
        return np.select(list(faults.values()), list(faults), Status.fitted)

    def _by_likelihood(self, values: Floats) -> dict[str, Floats]:
        fixed = {} if self.gamma is None else {GAMMA: self.gamma}
        problem = Problem(Observations(values), self.design, fixed)
        family = with_prior(GEV) if self.method == "gml" else GEV
        optima = optima_of(family, problem).around(self.offsets)
        gamma = optima.best.point[:, GAMMA]
        optima.best.converged[(gamma <= GEV.lowest_gamma) | (gamma >= GEV.highest_gamma)] = False
        points = optima.points
        is_plain = self.method == "ml"
        signs = np.where(self.minima & (self.basis.parameters == LOC), -1, 1)
        found = {
            "loc": points[:, LOC],
            "scale": np.exp(points[:, LOG_SCALE]),
            "gamma": points[:, GAMMA],
            "coefficient": np.einsum("sc,ct->st", points[:, 3:], self.basis.matrix) * signs,
            "log_likelihood": optima.log_likelihoods,
            "doubt": doubts_of(
                _standardised(optima), points[:, GAMMA], is_plain, self.gamma is None
            ),
        }
        found["doubt"] |= Doubt.against_the_prior * (optima.scores_against_prior > CLEAR_SCORE)
        if self.confidence is not None:
            z = normal_cutoff(self.confidence)
            profiled = optima.for_intervals
            ends = [profiled.quantile_intervals(float(variate), z) for variate in self._variates]
            found["low"], found["high"] = np.stack(ends, axis=-1)
        return found

    def _by_moments(self, values: Floats) -> dict[str, Floats]:
        ordered = np.sort(values, axis=1)
        sizes = (~np.isnan(values)).sum(axis=1)
        laws = np.empty((3, len(values)))
        ends = np.empty((2, len(values), self._variates.size))
        lowest = ordered[:, 0].copy()
        ordered -= lowest[:, None]
        for size in np.unique(sizes).tolist():
            rows = np.flatnonzero(sizes == size)
            x = ordered[rows, :size]
            mean, spread, skew = np.einsum("mn,sn->ms", moment_weights(size), x)
            laws[:, rows] = from_moments(mean, spread, skew, self.gamma)
            if self.confidence is not None:
                ends[:, rows] = _percentile_intervals(
                    x, self._variates, self.confidence, self.gamma
                )
        found = {"loc": laws[0] + lowest, "scale": laws[1], "gamma": laws[2]}
        standard = (ordered - laws[0][:, None]) / laws[1][:, None]
        found["doubt"] = doubts_of(standard, laws[2], False, True)
        if self.confidence is not None:
            found["low"], found["high"] = ends + (lowest + 0 * laws[2])[:, None]
        return found


def _standardised(optima: Optima) -> Floats:
    """Each value as it would be under its series' γ, with the location 0 and the scale 1."""
    points = optima.points
    design = optima.problem.design
    parameters = [points[:, parameter, None] for parameter in (LOC, LOG_SCALE, GAMMA)]
    for column, parameter in enumerate(optima.problem.slopes):
        assert design is not None
        effect = points[:, 3 + column, None] * design.columns[column]
        parameters[parameter] = parameters[parameter] + effect
    loc, log_scale, gamma = parameters
    standard = (optima.problem.data.values - loc) * np.exp(-log_scale)
    if GAMMA not in optima.problem.slopes:
        return standard
    return from_reduced(to_reduced(standard, gamma), points[:, GAMMA, None])


def _percentile_intervals(
    ordered: Floats, variates: Floats, confidence: float, fixed: float | None
) -> Floats:
    """The levels' intervals on a single fit's resamples, whose moments are linear in the values."""
    size = ordered.shape[1]
    rng = np.random.default_rng(0)
    weights = np.zeros((3, _RESAMPLES, size))
    for resample in range(_RESAMPLES):
        ranks = size - 1 - np.sort(rng.integers(size, size=size))[::-1]
        weights[:, resample] = [np.bincount(ranks, each, size) for each in moment_weights(size)]
    shares = [(1 - confidence) / 2, (1 + confidence) / 2]
    ends = []
    for start in range(0, len(ordered), _RESAMPLED_AT_ONCE):
        mean, spread, skew = np.einsum(
            "mrn,sn->msr", weights, ordered[start : start + _RESAMPLED_AT_ONCE]
        )
        loc, scale, gamma = (each[..., None] for each in from_moments(mean, spread, skew, fixed))
        levels = loc + scale * from_reduced(variates, gamma)
        levels[np.isnan(levels).all(axis=(1, 2))] = 0  # such a series has no fit itself
        quantile = np.nanquantile if np.isnan(levels).any() else np.quantile
        ends.append(quantile(levels, shares, axis=1))
    return np.concatenate(ends, axis=1)
