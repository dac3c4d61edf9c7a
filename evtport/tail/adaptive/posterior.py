"""Weighted draws from the posterior, by importance sampling around each component's mode.

The draws come from a fixed lattice, so the result is a function of the data alone.
"""

import itertools
import math
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from evtport._checks import Floats, Integers
from evtport.tail.adaptive.likelihood import KNOT_SPACING, Likelihood
from evtport.tail.adaptive.prior import shape_prior

PIECES_BEYOND = 12
_BLOCK, _BLOCKS = 32, 64  # draws come in blocks, which the components share out
_NEGLIGIBLE = 3e-4  # a component with a smaller share of the evidence gets no draws
_DEGREES, _WIDENING = 10, 1.1  # of the Student proposal
_STEP_SIZES = np.r_[0, 1.4, 0.5 ** np.arange(7)]
_MOST_STEPS, _SETTLED = 60, 0.03


class Draws(NamedTuple):
    weights: Floats
    heights: Floats  # the reciprocal hazard at the likelihood's borders, in its unit
    beyond: Floats  # the shapes beyond the data
    noise: Floats  # standard normal, for the depth of the threshold


@dataclass(frozen=True, eq=False)
class Components:
    """The prior's components, one a row. Under each, `standardised` parameters are N(0, I)."""

    likelihood: Likelihood
    log_weights: Floats
    whitening: Floats
    offsets: Floats
    means_beyond: Floats
    roots_beyond: Floats

    def rows(self, chosen: Integers) -> "Components":
        arrays = (getattr(self, each.name)[chosen] for each in fields(self)[1:])
        return Components(self.likelihood, *arrays)

    def standardised(self, parameters: Floats) -> Floats:
        return parameters @ self.whitening - self.offsets

    def log_density(self, parameters: Floats, end_power: float = 0) -> Floats:
        """The prior of the scale is flat in its logarithm. `end_power` keeps r at the end off 0."""
        ends = np.log(np.maximum(parameters[..., [0, -1]], 1e-300)) @ [-1, end_power]
        of_shapes = -np.square(self.standardised(parameters)).sum(axis=-1) / 2
        return self.likelihood.log(parameters) + ends + of_shapes + self.log_weights[:, None]


def components(likelihood: Likelihood, threshold_depth: float) -> Components:
    borders = likelihood.border_depths
    seen, end = borders.size - 1, float(borders[-1])
    further = end + KNOT_SPACING * (np.arange(PIECES_BEYOND) + 0.5)
    depths = np.r_[(borders[1:] + borders[:-1]) / 2, further]
    prior = shape_prior(depths, seen - 1, end, unseen=math.exp(-threshold_depth - end))
    roots = np.linalg.cholesky(prior.covariances)
    inverse = np.linalg.inv(roots[:, :seen, :seen]).mT
    return Components(
        likelihood,
        log_weights=np.log(prior.weights) + _log_determinant(inverse),
        whitening=likelihood.to_shapes @ inverse,
        offsets=prior.means[:, None, :seen] @ inverse,
        means_beyond=prior.means[:, None, seen:],
        roots_beyond=roots[:, seen:].mT,
    )


def posterior(likelihood: Likelihood, threshold_depth: float) -> Draws:
    every = components(likelihood, threshold_depth)
    modes, heights, information = _modes(every)
    roots = _WIDENING * np.linalg.inv(np.linalg.cholesky(information))
    shares = special.softmax(heights + _log_determinant(roots))
    blocks = np.where(shares > _NEGLIGIBLE, shares**0.7, 0)
    blocks = np.ceil(_BLOCKS * blocks / blocks.sum() - 1e-6).astype(np.intp)
    owner = np.arange(blocks.size).repeat(blocks)
    chosen, size = every.rows(owner), modes.shape[1]
    student, log_proposal, normal = _proposal(owner.size, size)
    parameters = modes[owner, None] + student @ roots[owner]
    log_weights = chosen.log_density(parameters) - log_proposal
    log_weights += (_log_determinant(roots[owner]) - np.log(blocks[owner]))[:, None]
    shocks = np.concatenate([chosen.standardised(parameters), normal[..., 1:]], axis=-1)
    beyond = chosen.means_beyond + shocks @ chosen.roots_beyond
    kept = np.isfinite(log_weights)
    heights = parameters[kept] * likelihood.rough
    return Draws(special.softmax(log_weights[kept]), heights, beyond[kept], normal[..., 0][kept])


def _modes(model: Components) -> tuple[Floats, Floats, Floats]:
    """Each component's mode, its log density and its information, by Fisher scoring."""
    count, size = model.whitening.shape[:2]
    modes, precision = np.ones((count, size)), model.whitening @ model.whitening.mT
    for _ in range(_MOST_STEPS):
        gradient, information = model.likelihood.score(modes)
        gradient -= (model.standardised(modes[:, None]) @ model.whitening.mT)[:, 0]
        gradient[:, [0, -1]] += [-1, 1] / modes[:, [0, -1]]
        information += precision
        information[:, -1, -1] += 0.5 / modes[:, -1] ** 2
        step = np.linalg.solve(information, gradient[..., None]).mT
        trials = modes[:, None] + _STEP_SIZES[:, None] * step
        heights = model.log_density(trials, end_power=1)
        modes, best = trials[np.arange(count), heights.argmax(axis=1)], heights.max(axis=1)
        matters = best + 20 * (best - heights[:, 0]) > best.max() - 30
        if (best - heights[:, 0])[matters].max() < _SETTLED:
            break
    return modes, best - np.log(modes[:, -1]), information


def _proposal(blocks: int, size: int) -> tuple[Floats, Floats, Floats]:
    """Student vectors with their log density, and the normal numbers that go with each."""
    lattice = _normal_lattice(2 + PIECES_BEYOND + size, 128 * math.ceil(blocks / 128))[:blocks]
    student = lattice[..., -size:] / lattice[..., :1]
    log_density = -(_DEGREES + size) / 2 * np.log1p(np.square(student).sum(axis=-1) / _DEGREES)
    return student, log_density, lattice[..., 1:-size]


@lru_cache(maxsize=8)
def _normal_lattice(dimensions: int, blocks: int) -> Floats:
    """Multiples of the primes' roots, modulo 1, made normal. Column 0 is Student's divisor."""
    primes = (p for p in itertools.count(2) if all(p % q for q in range(2, math.isqrt(p) + 1)))
    steps = np.sqrt(list(itertools.islice(primes, dimensions)))
    uniform = (np.arange(1, blocks * _BLOCK + 1)[:, None] * steps + 0.5) % 1
    lattice = special.ndtri(uniform)
    lattice[:, 0] = np.sqrt(special.chdtri(_DEGREES, uniform[:, 0]) / _DEGREES)
    return lattice.reshape(blocks, _BLOCK, dimensions)


def _log_determinant(triangles: Floats) -> Floats:
    return np.log(np.diagonal(triangles, axis1=-2, axis2=-1)).sum(axis=-1)
