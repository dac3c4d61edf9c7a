"""The log-likelihood of a sample, as a sum of terms for what is known of each row.

With density f, survival S and counts c,

    ℓ = Σ c log f(x) over the exact values
      + Σ c log S(x) over the censored ones
      + Σ c log(S(low) - S(x)) over those within bounds
      - Σ c log S(entry) over all rows, if they have entries.

A family's prior adds its logarithm at γ, which then has no covariates.

Each parameter θ is linear in its covariates: θ = Σ β_j v_j, where v_0 = 1. So a coefficient β_j of
the parameter a, and β_k of b, have ∂ℓ/∂β_j = Σ c T_a v_j and ∂²ℓ/∂β_j∂β_k = Σ c T_ab v_j v_k.
"""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from evtport._checks import Flags, Floats, Integers
from evtport.likelihood.covariates.design import DesignMatrix
from evtport.likelihood.derivatives import (
    HESSIAN_LAYERS,
    LAYERS,
    log_density,
    log_mass,
    log_survival,
)
from evtport.likelihood.families import Family
from evtport.likelihood.parameters import GAMMA, LOC, LOG_SCALE
from evtport.likelihood.problem import Observations
from evtport.likelihood.search import Surface, hold

_BLOCK = 4096  # rows, whose arrays stay in the processor's cache
_CELLS = 12_000  # likewise, of rows times problems
_FEW_COLUMNS = 3  # up to here, the products of columns are worth keeping


class _Term(NamedTuple):
    """A block of rows of one kind. Arrays that differ between series have a leading axis more."""

    formula: Callable[..., Floats]
    values: Floats  # (rows,)
    low: Floats | None  # (rows,), for values within bounds
    columns: Floats  # (columns, rows)
    weights: Floats  # ±c, as (rows, 1); with few columns ±c v_j v_k, as (rows, (1 + columns)²)
    series_counts: Floats | None  # (series, rows)


class Likelihood:
    """Gives the height, gradient and Hessian at many points at once.

    `values` have the shape (rows,), or (series, rows) for a stack of series. A stack's `counts`
    and covariates may differ between its series too. The derivatives hold `fixed` parameters.
    """

    def __init__(
        self,
        family: Family,
        values: Floats,
        event: Flags | None = None,
        entry: Floats | None = None,
        counts: Floats | None = None,
        design: DesignMatrix | None = None,
        *,
        low: Floats | None = None,
        fixed: tuple[int, ...] = (),
    ) -> None:
        self.family = family
        self.n = values.shape[-1]
        self.is_stack = values.ndim == 2
        self.fixed = [LOC, *fixed] if family.of_excesses else list(fixed)
        self._slopes = () if design is None else tuple(design.parameters.tolist())
        self._columns = np.empty((0, self.n)) if design is None else design.columns
        self._counts = counts
        self._terms: list[_Term] = []
        is_exact = None if event is None or event.all() else event
        if is_exact is not None:
            self._add(log_survival, values, ~is_exact)
        if low is not None:
            self._add(log_mass, values, low < values, low=low)
            is_exact = low == values if is_exact is None else is_exact & (low == values)
        self._add(log_density, values, is_exact)
        if entry is not None:
            self._add(log_survival, np.maximum(entry, 0) if family.of_excesses else entry, sign=-1)

    def _add(
        self,
        formula: Callable[..., Floats],
        values: Floats,
        chosen: Flags | None = None,
        *,
        low: Floats | None = None,
        sign: float = 1,
    ) -> None:
        """Add the terms of the `chosen` rows, or of all, a block at a time."""
        numbers = np.arange(self.n) if chosen is None else np.flatnonzero(chosen)
        block = _BLOCK if len(self._slopes) <= _FEW_COLUMNS else _BLOCK // 4
        for start in range(0, numbers.size, block):
            rows: Any = slice(start, start + block)
            weights = np.full((numbers[rows].size, 1), float(sign))
            if chosen is not None:
                rows = numbers[rows]
            series_counts = None
            if self._counts is not None and self._counts.ndim == 1:
                weights *= self._counts[rows, None]
            elif self._counts is not None:
                series_counts = self._counts[:, rows]
            columns = self._columns[..., rows]
            if 0 < len(self._slopes) <= _FEW_COLUMNS:
                weights = weights * _products(columns)
            bounds = None if low is None else low[rows]
            self._terms.append(
                _Term(formula, values[..., rows], bounds, columns, weights, series_counts)
            )

    def __call__(self, points: Floats, series: Integers | slice = slice(None)) -> Surface:
        """At each point, for its own one of a stack's `series`. Outside the model it is -inf."""
        gamma = points[:, GAMMA]
        of_gradient, of_hessian = _positions(self._slopes)
        with np.errstate(all="ignore"):
            sums = self._total(points, series).reshape(len(points), -1)
            if self.family.log_prior is not None:
                places = [0, of_gradient[GAMMA], of_hessian[GAMMA, GAMMA]]
                sums[:, places] += self.family.prior_weight * np.transpose(
                    self.family.log_prior(gamma)
                )
            is_valid = (gamma >= self.family.lowest_gamma) & (gamma <= self.family.highest_gamma)
            is_valid &= np.isfinite(sums.sum(axis=1))
        if not is_valid.all():
            sums[~is_valid] = 0
            sums[~is_valid, 0] = -np.inf
        gradient = sums[:, of_gradient]
        hessian = sums[:, of_hessian]
        for parameter in self.fixed:
            hold(parameter, slice(None), gradient, hessian)
        return Surface(points, sums[:, 0], gradient, hessian)

    def _total(self, points: Floats, series: Integers | slice) -> Any:
        """The sums of all terms, a few points at a time so that the arrays stay in the cache."""
        most = max(_CELLS // self.n, 1)
        if len(points) <= most:
            first, *others = (self._sums(term, points, series) for term in self._terms)
            return sum(others, first)
        numbers = np.arange(len(points)) if isinstance(series, slice) else series
        pieces = (slice(start, start + most) for start in range(0, len(points), most))
        return np.concatenate([self._total(points[piece], numbers[piece]) for piece in pieces])

    def _sums(self, term: _Term, points: Floats, series: Integers | slice) -> Floats:
        """Σ c T v_j v_k for each of the ten layers T: an array (points, 10, (1 + columns)²)."""
        values = term.values[series] if term.values.ndim == 2 else term.values
        columns = term.columns[series] if term.columns.ndim == 3 else term.columns
        weights = term.weights[series] if term.weights.ndim == 3 else term.weights
        counts = None if term.series_counts is None else term.series_counts[series]
        parameters = [points[:, parameter, None] for parameter in (LOC, LOG_SCALE, GAMMA)]
        for column, parameter in enumerate(self._slopes):
            effect = points[:, 3 + column, None] * columns[..., column, :]
            parameters[parameter] = parameters[parameter] + effect
        if GAMMA in self._slopes:
            is_too_low = parameters[GAMMA] < self.family.lowest_gamma
            if counts is not None:
                is_too_low &= counts > 0
            parameters[GAMMA] = np.where(is_too_low, np.nan, parameters[GAMMA])
        if counts is not None:  # a row that does not count must not leave the law's range
            values = np.where(counts > 0, values, parameters[LOC])
        if term.low is None:
            layers = term.formula(self.family, values, *parameters)
        else:
            layers = term.formula(self.family, term.low, values, *parameters)
        if counts is not None:
            layers *= counts[:, None]
        if len(self._slopes) <= _FEW_COLUMNS:
            return layers @ weights
        layers *= weights.mT
        design = _with_ones(columns)
        return np.stack([(layers[:, x, None] * design) @ design.mT for x in range(LAYERS)], axis=1)


def likelihood_of(
    family: Family, data: Observations, design: DesignMatrix | None, fixed: Iterable[int]
) -> Likelihood:
    """The likelihood of one series, or of a stack, whose gaps count for nothing."""
    counts = data.counts
    if data.values.ndim == 2 and np.isnan(data.values).any():
        counts = 1.0 * ~np.isnan(data.values)
    return Likelihood(
        family,
        data.values,
        data.event,
        data.entry,
        counts,
        design,
        low=data.low,
        fixed=tuple(fixed),
    )


def _with_ones(columns: Floats) -> Floats:
    """The columns v_j, with v_0 = 1 in front."""
    ones = np.ones((*columns.shape[:-2], 1, columns.shape[-1]))
    return np.concatenate([ones, columns], axis=-2)


def _products(columns: Floats) -> Floats:
    """v_j v_k for each pair of columns, as an array (rows, (1 + columns)²)."""
    design = _with_ones(columns)
    products = design[..., None, :] * design[..., None, :, :]
    return products.reshape(*design.shape[:-2], -1, design.shape[-1]).mT


@cache
def _positions(slopes: tuple[int, ...]) -> tuple[Integers, Integers]:
    """Where the gradient's and the Hessian's entries stand among the flattened sums.

    The sum of layer T with the columns j and k stands at (T · width + j) · width + k.
    """
    width = 1 + len(slopes)
    parameter = np.array([LOC, LOG_SCALE, GAMMA, *slopes])  # of each coefficient
    column = np.r_[0, 0, np.arange(width)]
    gradient = (1 + parameter) * width**2 + column
    layers = HESSIAN_LAYERS[parameter][:, parameter]
    return gradient, layers * width**2 + column[:, None] * width + column
