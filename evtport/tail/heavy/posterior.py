"""The posterior of the local index g, by generalised least squares under each component.

A cell with e events has the exposure T = g times a gamma variate of shape e. So

    y = log T - ψ(e)

has the mean log g and the variance ψ'(e), and is nearly normal. Under a component with the mean m
and the covariance K, y is normal with the mean log γ + m and the covariance K + diag ψ'(e) = L L'.
The prior of log γ is flat. With r = L⁻¹ (y - m) and o = L⁻¹ 1,

    log γ is normal, with the mean μ = o·r / o·o and the variance 1 / o·o,
    log evidence = -log det L - log(o·o) / 2 - |r - μ o|² / 2.

At other positions, with A = L⁻¹ K(cells, others) and u = 1 - A'o, log g is normal with

    the mean μ + m + A'(r - μ o),    the covariance K - A'A + u u' / o·o.

This is universal kriging (Rasmussen and Williams 2006, section 2.7). The draws come from a fixed
lattice, so the result is a function of the data alone.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from evtport._checks import Floats
from evtport.tail.adaptive.lattice import BLOCK, lattice_blocks
from evtport.tail.heavy.cells import Cells
from evtport.tail.heavy.prior import drift_prior

_BLOCKS = 48  # of draws, which the components share out
_NEGLIGIBLE = 1e-3  # a component with a smaller share of the evidence gets no draws
_JITTER = 1e-9  # keeps each covariance invertible


class IndexDraws(NamedTuple):
    weights: Floats
    log_indices: Floats  # (draws, positions)
    noise: Floats  # standard normal, for the cumulative hazard at the threshold


class NormalMixture(NamedTuple):
    """Normal laws, one a row."""

    weights: Floats
    means: Floats
    covariances: Floats


def index_posterior(cells: Cells, positions: Floats) -> NormalMixture:
    """The law of log g at these cumulative hazards."""
    size = cells.events.size
    prior = drift_prior(np.r_[cells.cumhazards, positions])
    observed = np.log(cells.exposure) - special.digamma(cells.events)
    variances = special.zeta(2, cells.events)  # ψ'(e)
    roots = np.linalg.cholesky(prior.covariances[:, :size, :size] + np.diag(variances))
    sides = np.ones((len(roots), size, 2 + positions.size))
    sides[..., 0] = observed - prior.means[:, :size]
    sides[..., 2:] = prior.covariances[:, :size, size:]
    whitened = _solved(roots, sides)
    ones = whitened[..., 1]
    precision = np.square(ones).sum(axis=1)
    level = (ones * whitened[..., 0]).sum(axis=1) / precision
    residuals = whitened[..., 0] - level[:, None] * ones

    log_determinant = np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1)
    log_evidence = -log_determinant - (np.log(precision) + np.square(residuals).sum(axis=1)) / 2
    weights = special.softmax(np.log(prior.weights) + log_evidence)
    kept = weights > _NEGLIGIBLE

    crossed = whitened[kept, :, 2:]
    means = level[kept, None] + prior.means[kept, size:] + (residuals[kept, None] @ crossed)[:, 0]
    unexplained = 1 - ones[kept, None] @ crossed
    covariances = prior.covariances[kept, size:, size:] - crossed.mT @ crossed
    covariances += unexplained.mT * unexplained / precision[kept, None, None]
    return NormalMixture(weights[kept] / weights[kept].sum(), means, covariances)


def _solved(roots: Floats, sides: Floats) -> Floats:
    """L⁻¹ B for a stack of lower triangles L, by forward substitution; NumPy has no such solver."""
    solved = np.empty_like(sides)
    for row in range(roots.shape[1]):
        known = (roots[:, row, None, :row] @ solved[:, :row])[:, 0]
        solved[:, row] = (sides[:, row] - known) / roots[:, row, row, None]
    return solved


def draws_from(mixture: NormalMixture) -> IndexDraws:
    """Each component gets at least one block of draws, and more in proportion to its weight."""
    size = mixture.means.shape[1]
    blocks = np.ceil(_BLOCKS * mixture.weights).astype(np.intp)
    owner = np.arange(blocks.size).repeat(blocks)
    normal = lattice_blocks(np.arange(owner.size), 2 + size)
    roots = np.linalg.cholesky(mixture.covariances + _JITTER * np.eye(size))
    log_indices = mixture.means[owner, None] + normal[..., 2:] @ roots[owner].mT
    weights = (mixture.weights / blocks / BLOCK)[owner].repeat(BLOCK)
    return IndexDraws(weights, log_indices.reshape(-1, size), normal[..., 1].ravel())
