"""The log-likelihood of a sample: what is known of each row becomes a term here."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from evtport._checks import Flags, Floats, Integers
from evtport.likelihood.covariates import DesignMatrix
from evtport.likelihood.families import GAMMA, LOC, Family
from evtport.likelihood.search import Surface, hold
from evtport.likelihood.variates import reduced_derivatives

_BLOCK = 4096  # rows, whose arrays stay in the processor's cache
_SECOND_DERIVATIVES = np.array([[4, 5, 6], [5, 7, 8], [6, 8, 9]])  # their rows in `_by_row`


class _Term(NamedTuple):
    """Rows that each add their log density, or else their log survival, times a weight."""

    is_density: bool
    values: Floats
    columns: Floats  # ones, then the covariates
    weights: Floats  # for each row, its weight times each product of two columns


class Likelihood:
    """Of many problems at once. Values, entries and counts may have a leading axis of them."""

    def __init__(
        self,
        family: Family,
        values: Floats,
        event: Flags | None = None,
        entry: Floats | None = None,
        counts: Floats | None = None,
        design: DesignMatrix | None = None,
    ) -> None:
        self.family, self.n, self._terms = family, values.shape[-1], list[_Term]()
        self._slopes = () if design is None else tuple(design.parameters.tolist())
        ones = np.ones((1, self.n))
        columns = ones if design is None else np.vstack([ones, design.columns])
        weights = ones.T if design is None else (columns[:, None] * columns).reshape(-1, self.n).T
        weights = weights if counts is None else weights * counts[..., None]

        def add(is_density: bool, x: Floats, rows: Any = slice(None), sign: int = 1) -> None:
            x, terms, signed = x[..., rows], columns[:, rows], sign * weights[..., rows, :]
            for part in (slice(at, at + _BLOCK) for at in range(0, x.shape[-1], _BLOCK)):
                block = x[..., part], terms[:, part], signed[..., part, :]
                self._terms.append(_Term(is_density, *block))

        if event is None or event.all():
            add(True, values)
        else:
            add(True, values, event)
            add(False, values, ~event)
        if entry is not None:  # a row is in the data because it exceeds its entry
            add(False, np.maximum(entry, 0) if family.of_excesses else entry, sign=-1)

    def __call__(self, coefficients: Floats, problems: Integers | slice = slice(None)) -> Surface:
        """One row of coefficients for each problem. The height is -inf outside the model."""
        gradient_places, hessian_places = _places(self._slopes)
        sums: Any = 0
        with np.errstate(all="ignore"):
            for term in self._terms:
                values = term.values if term.values.ndim == 1 else term.values[problems]
                weights = term.weights if term.weights.ndim == 2 else term.weights[problems]
                parameters = [coefficients[:, place, None] for place in range(3)]
                for row, place in enumerate(self._slopes, 1):
                    slope = coefficients[:, 2 + row, None]
                    parameters[place] = parameters[place] + slope * term.columns[row]
                sums = sums + _by_row(self.family, term.is_density, values, *parameters) @ weights
            sums, gamma = sums.reshape(len(sums), -1), coefficients[:, GAMMA]
            is_valid = (gamma >= self.family.lowest_gamma) & (gamma <= self.family.highest_gamma)
            is_valid &= np.isfinite(sums.sum(axis=1))
        if not is_valid.all():
            sums[~is_valid], sums[~is_valid, 0] = 0, -np.inf
        gradient, hessian = sums[:, gradient_places], sums[:, hessian_places]
        if self.family.of_excesses:
            hold(LOC, slice(None), gradient, hessian)
        return Surface(coefficients, sums[:, 0], gradient, hessian)


@cache
def _places(slopes: tuple[int, ...]) -> tuple[Integers, Integers]:
    """Where each derivative stands among the sums."""
    parameter, width = np.array([0, 1, 2, *slopes]), 1 + len(slopes)
    column = np.r_[0, 0, np.arange(width)]
    gradient = (1 + parameter) * width**2 + column
    hessian = _SECOND_DERIVATIVES[parameter][:, parameter] * width**2
    return gradient, hessian + width * column[:, None] + column


def _by_row(
    family: Family, is_density: bool, x: Floats, loc: Floats, log_scale: Floats, gamma: Floats
) -> Floats:
    """Each row's term, its 3 derivatives and its 6 second ones, by the chain rule."""
    inverse_scale = np.exp(-log_scale)
    z = (x - loc) * inverse_scale
    if not is_density:  # below the lower end point, the survival is 1
        z = np.where(gamma > 0, np.maximum(z, (1e-15 - 1) / gamma), z)
    u, by_z, by_gamma, by_gamma_twice = reduced_derivatives(z, gamma)
    term, first, second = (family.log_density if is_density else family.log_survival)(u)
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
