"""The log-likelihood of a sample: what is known of each row becomes a term here."""

from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np

from evtport._checks import Flags, Floats, Integers
from evtport.likelihood.design import DesignMatrix
from evtport.likelihood.families import GAMMA, LOC, Family, Formula
from evtport.likelihood.search import Surface, hold
from evtport.likelihood.variates import reduced_derivatives

_BLOCK = 4096  # rows, whose arrays stay in the processor's cache
_CELLS = 12_000  # likewise, of rows times problems
_FEW_COLUMNS = 3  # up to here, the products of columns are worth keeping
_PAIRS = np.triu_indices(3)
_SECOND_DERIVATIVES = np.array([[4, 5, 6], [5, 7, 8], [6, 8, 9]])  # their rows in `_by_row`


class _Term(NamedTuple):
    """Rows that each add a log density, a log survival or the log of a mass, times a weight."""

    kind: Literal["density", "survival", "mass"]
    values: Floats
    low: Floats | None
    columns: Floats  # the covariates
    weights: Floats  # with few columns, times each product of two of them or 1
    counts: Floats | None  # further weights, which differ between the problems


class Likelihood:
    """Of many problems at once. Values, entries and counts may have a leading axis of them.

    An event above its `low` lies between the two. The search leaves `fixed` parameters alone.
    """

    def __init__(
        self,
        family: Family,
        values: Floats,
        event: Flags | None = None,
        entry: Floats | None = None,
        counts: Floats | None = None,
        design: DesignMatrix | None = None,
        low: Floats | None = None,
        fixed: tuple[int, ...] = (),
    ) -> None:
        self.family, self.n, self._terms = family, values.shape[-1], list[_Term]()
        self.fixed = [LOC] * family.of_excesses + list(fixed)
        self._slopes = () if design is None else tuple(design.parameters.tolist())
        columns = np.empty((0, self.n)) if design is None else design.columns
        is_shared = counts is not None and counts.ndim == 1
        weights = counts[:, None] if counts is not None and is_shared else np.ones((self.n, 1))

        def add(kind: Any, x: Floats, rows: Flags | None = None, sign: int = 1) -> None:
            places = np.arange(self.n) if rows is None else np.flatnonzero(rows)
            block = _BLOCK if len(columns) <= _FEW_COLUMNS else _BLOCK // 4
            for at in range(0, places.size, block):
                part: Any = slice(at, at + block) if rows is None else places[at : at + block]
                signed = sign * weights[part]
                if 0 < len(columns) <= _FEW_COLUMNS:
                    whole = _with_ones(columns[:, part])
                    signed = signed * (whole[:, None] * whole).reshape(len(whole) ** 2, -1).T
                lows = low[part] if kind == "mass" and low is not None else None
                own = None if counts is None or is_shared else counts[:, part]
                self._terms.append(_Term(kind, x[..., part], lows, columns[:, part], signed, own))

        exact = None if event is None or event.all() else event
        if exact is not None:
            add("survival", values, ~exact)
        if low is not None:
            add("mass", values, low < values)
            exact = low == values if exact is None else exact & (low == values)
        add("density", values, exact)
        if entry is not None:  # a row is in the data because it exceeds its entry
            add("survival", np.maximum(entry, 0) if family.of_excesses else entry, sign=-1)

    def __call__(self, coefficients: Floats, problems: Integers | slice = slice(None)) -> Surface:
        """One row of coefficients for each problem. The height is -inf outside the model."""
        gradient_places, hessian_places = _places(self._slopes)
        with np.errstate(all="ignore"):
            sums = self._total(coefficients, problems)
            sums, gamma = sums.reshape(len(sums), -1), coefficients[:, GAMMA]
            is_valid = (gamma >= self.family.lowest_gamma) & (gamma <= self.family.highest_gamma)
            is_valid &= np.isfinite(sums.sum(axis=1))
        if not is_valid.all():
            sums[~is_valid], sums[~is_valid, 0] = 0, -np.inf
        gradient, hessian = sums[:, gradient_places], sums[:, hessian_places]
        for place in self.fixed:
            hold(place, slice(None), gradient, hessian)
        return Surface(coefficients, sums[:, 0], gradient, hessian)

    def _total(self, coefficients: Floats, problems: Integers | slice) -> Any:
        """A few problems at a time, so that their arrays stay in the cache."""
        most = max(_CELLS // self.n, 1)
        if len(coefficients) <= most:
            return sum(self._sums(term, coefficients, problems) for term in self._terms)
        numbers = np.arange(len(coefficients)) if isinstance(problems, slice) else problems
        pieces = (slice(at, at + most) for at in range(0, len(coefficients), most))
        return np.concatenate([self._total(coefficients[x], numbers[x]) for x in pieces])

    def _sums(self, term: _Term, coefficients: Floats, problems: Integers | slice) -> Floats:
        """Each of the 10 results of `_by_row`, times each product of two columns."""
        values = term.values if term.values.ndim == 1 else term.values[problems]
        weights, counts = term.weights, None if term.counts is None else term.counts[problems]
        parameters = [coefficients[:, place, None] for place in range(3)]
        for row, place in enumerate(self._slopes):
            slope = coefficients[:, 3 + row, None]
            parameters[place] = parameters[place] + slope * term.columns[row]
        if GAMMA in self._slopes:
            gamma = parameters[GAMMA]
            parameters[GAMMA] = np.where(gamma < self.family.lowest_gamma, np.nan, gamma)
        if counts is not None:  # a row that does not count must not leave the law's range
            values = np.where(counts > 0, values, parameters[LOC])
        if term.low is not None:
            rows = _of_mass(self.family, term.low, values, *parameters)
        elif term.kind == "density":
            rows = _by_row(self.family.log_density, True, values, *parameters)
        else:
            rows = _by_row(self.family.log_survival, False, values, *parameters)
        if counts is not None:
            rows *= counts[:, None]
        if len(term.columns) <= _FEW_COLUMNS:
            return rows @ weights
        whole = _with_ones(term.columns)
        return np.stack(
            [(row * whole) @ whole.T for row in np.moveaxis(rows * weights.mT, 1, 0)[:, :, None]], 1
        )


def _with_ones(columns: Floats) -> Floats:
    return np.vstack([np.ones(columns.shape[1]), columns])


@cache
def _places(slopes: tuple[int, ...]) -> tuple[Integers, Integers]:
    """Where each derivative stands among the sums."""
    parameter, width = np.array([0, 1, 2, *slopes]), 1 + len(slopes)
    column = np.r_[0, 0, np.arange(width)]
    gradient = (1 + parameter) * width**2 + column
    hessian = _SECOND_DERIVATIVES[parameter][:, parameter] * width**2
    return gradient, hessian + width * column[:, None] + column


def _of_mass(
    family: Family, low: Floats, high: Floats, loc: Floats, log_scale: Floats, gamma: Floats
) -> Floats:
    """As `_by_row`, for the difference of two survivals, or of two distribution functions."""

    def at(x: Floats) -> Floats:
        z = (x - loc) * np.exp(-log_scale)
        is_outside = np.isinf(x) | (gamma * z <= -1)
        formula, inside = family.log_cdf or family.log_survival, np.where(is_outside, loc, x)
        rows = _by_row(formula, False, inside, loc, log_scale, gamma) * ~is_outside[:, None]
        is_empty = is_outside & ((z < 0) if family.log_cdf else (z > 0))
        rows[:, 0] = np.where(is_empty, -np.inf, rows[:, 0])
        return rows

    def relative_derivatives(rows: Floats) -> Floats:
        slopes = rows[:, 1:4]
        return np.hstack([slopes, rows[:, 4:] + slopes[:, _PAIRS[0]] * slopes[:, _PAIRS[1]]])

    if family.log_cdf and np.isneginf(low).all():  # as for the time without peaks
        return at(high)
    rows, inner = (at(high), at(low)) if family.log_cdf else (at(low), at(high))
    gap = inner[:, :1] - rows[:, :1]
    share = -np.expm1(gap)
    rows[:, 1:] = (relative_derivatives(rows) - np.exp(gap) * relative_derivatives(inner)) / share
    rows[:, 4:] -= rows[:, 1 + _PAIRS[0]] * rows[:, 1 + _PAIRS[1]]
    rows[:, :1] += np.log(share)
    return rows


def _by_row(
    formula: Formula, is_density: bool, x: Floats, loc: Floats, log_scale: Floats, gamma: Floats
) -> Floats:
    """Each row's term, its 3 derivatives and its 6 second ones, by the chain rule."""
    inverse_scale = np.exp(-log_scale)
    z = (x - loc) * inverse_scale
    if not is_density:  # below the lower end point, the survival is 1
        z = np.where(gamma > 0, np.maximum(z, (1e-15 - 1) / gamma), z)
    u, by_z, by_gamma, by_gamma_twice = reduced_derivatives(z, gamma)
    term, first, second = formula(u)
    if is_density:  # the Jacobian of the reduced variate
        term, first = term - gamma * u - log_scale, first - gamma
    by_loc, by_scale = by_z * -inverse_scale, -z * by_z
    second_by_gamma = second * by_gamma - is_density
    with_scale, with_gamma = second * by_scale - first * by_z, second_by_gamma + first * by_scale
    rows = (
        term,
        first * by_loc,
        first * by_scale - is_density,
        first * by_gamma - u if is_density else first * by_gamma,
        by_loc * by_loc * (second - first * gamma),
        by_loc * with_scale,
        by_loc * with_gamma,
        by_scale * with_scale,
        by_scale * with_gamma,
        by_gamma * (second_by_gamma - is_density) + first * by_gamma_twice,
    )
    return np.concatenate(rows, axis=1).reshape(len(z), 10, -1)
