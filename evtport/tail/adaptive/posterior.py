"""Weighted draws from the posterior, by importance sampling around each component's mode.

The prior is a mixture. Its component c has the weight π_c, and makes the shapes of the pieces
within the data normal, with mean m_c and covariance L_c L_c'. The shapes are linear in the
likelihood's parameters θ, so s = L_c⁻¹ (shapes - m_c) is too, and is standard normal. The prior of
θ₀, the scale at the bottom, is flat in its logarithm. Up to a constant,

    log p(θ, c) = ℓ(θ) - log θ₀ - |s|² / 2 + log π_c - log det L_c.

Each component gets n_c draws θ = mode + t R, from Student vectors t of density q, and a root R of
the inverse information. A draw's weight is p(θ, c) det R / (n_c q(t)). The shapes beyond the data
follow from the rest of the Cholesky factor, given s.

The draws come from a fixed lattice, so the result is a function of the data alone.
"""

import math
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
from scipy import special

from evtport._checks import Floats, Integers
from evtport.tail.adaptive.lattice import DEGREES, lattice_blocks
from evtport.tail.adaptive.likelihood import KNOT_SPACING, HazardLikelihood
from evtport.tail.adaptive.prior import shape_prior

PIECES_BEYOND = 12
_BLOCKS = 64  # which the components share out
_STRIDE = 23  # each component starts so many blocks after the one before
_NEGLIGIBLE = 3e-4  # a component with a smaller share of the evidence gets no draws
_WIDENING = 1.1  # of the Student proposal, against the normal approximation
_CLIPPED = 5  # so many of the largest weights are made equal
_STEP_SIZES = np.r_[0, 1.4, 0.5 ** np.arange(7)]
_MOST_STEPS = 60
_SETTLED = 0.03


class Draws(NamedTuple):
    weights: Floats
    central_weights: Floats  # for the estimate
    heights: Floats  # the reciprocal hazard at the likelihood's borders, in its unit
    beyond: Floats  # the shapes beyond the data
    noise: Floats  # standard normal, for the cumulative hazard at the threshold


@dataclass(frozen=True, eq=False)
class Components:
    """The prior's components, one a row. Under each, `standardised` parameters are N(0, I)."""

    likelihood: HazardLikelihood
    log_weights: Floats  # log π - log det L
    whitening: Floats  # (components, borders, pieces): s is θ times this, less `offsets`
    offsets: Floats
    means_beyond: Floats  # (components, 1, pieces beyond)
    roots_beyond: Floats  # (components, all pieces, pieces beyond)
    says: Floats  # the factor on the weight, for the estimate

    def rows(self, chosen: Integers) -> "Components":
        arrays = (getattr(self, each.name)[chosen] for each in fields(self)[1:])
        return Components(self.likelihood, *arrays)

    def standardised(self, parameters: Floats) -> Floats:
        return parameters @ self.whitening - self.offsets

    def log_density(self, parameters: Floats, end_power: float = 0) -> Floats:
        """log p(θ, c), plus `end_power` times log θ at the top, which keeps a mode off θ = 0."""
        ends = np.log(np.maximum(parameters[..., [0, -1]], 1e-300)) @ [-1, end_power]
        of_shapes = -np.square(self.standardised(parameters)).sum(axis=-1) / 2
        return self.likelihood.log(parameters) + ends + of_shapes + self.log_weights[:, None]


def components(likelihood: HazardLikelihood, threshold_cumhaz: float) -> Components:
    borders = likelihood.border_cumhazards
    seen = borders.size - 1
    end = float(borders[-1])
    further = end + KNOT_SPACING * (np.arange(PIECES_BEYOND) + 0.5)
    cumhazards = np.r_[(borders[1:] + borders[:-1]) / 2, further]
    unseen = math.exp(-threshold_cumhaz - end)
    events = float(likelihood.events.sum())
    prior = shape_prior(cumhazards, seen - 1, likelihood.body, end, unseen, events)
    roots = np.linalg.cholesky(prior.covariances)
    inverse = np.linalg.inv(roots[:, :seen, :seen]).mT
    return Components(
        likelihood,
        log_weights=np.log(prior.weights) + _log_determinant(inverse),
        whitening=likelihood.to_shapes @ inverse,
        offsets=prior.means[:, None, :seen] @ inverse,
        means_beyond=prior.means[:, None, seen:],
        roots_beyond=roots[:, seen:].mT,
        says=prior.says,
    )


class Modes(NamedTuple):
    """One row for each component."""

    parameters: Floats
    log_density: Floats
    roots: Floats  # of the proposal's covariance


def posterior(likelihood: HazardLikelihood, threshold_cumhaz: float) -> Draws:
    mixture = components(likelihood, threshold_cumhaz)
    modes = _find_modes(mixture)
    return _importance_sample(mixture, modes, _allocate_blocks(modes))


def _find_modes(mixture: Components) -> Modes:
    """Each component's mode by Fisher scoring, until those that could matter have settled."""
    parameters: Floats = np.ones(mixture.whitening.shape[:2])
    for _ in range(_MOST_STEPS):
        step, information = _scoring_step(mixture, parameters)
        parameters, height, gain = _line_search(mixture, parameters, step)
        matters = height + 20 * gain > height.max() - 30
        if gain[matters].max() < _SETTLED:
            break
    roots = _WIDENING * np.linalg.inv(np.linalg.cholesky(information))
    return Modes(parameters, height - np.log(parameters[:, -1]), roots)


def _scoring_step(mixture: Components, parameters: Floats) -> tuple[Floats, Floats]:
    """The step and the information, from the likelihood, the shapes' prior and the two ends."""
    gradient, information = mixture.likelihood.score(parameters)
    gradient -= (mixture.standardised(parameters[:, None]) @ mixture.whitening.mT)[:, 0]
    information += mixture.whitening @ mixture.whitening.mT
    gradient[:, [0, -1]] += [-1, 1] / parameters[:, [0, -1]]
    information[:, -1, -1] += 0.5 / parameters[:, -1] ** 2
    return np.linalg.solve(information, gradient[..., None]).mT, information


def _line_search(mixture: Components, start: Floats, step: Floats) -> tuple[Floats, Floats, Floats]:
    """The best of several step sizes, its log density, and the gain in that."""
    trials = start[:, None] + _STEP_SIZES[:, None] * step
    heights = mixture.log_density(trials, end_power=1)
    best = heights.max(axis=1)
    return trials[np.arange(len(start)), heights.argmax(axis=1)], best, best - heights[:, 0]


def _allocate_blocks(modes: Modes) -> Floats:
    """Each component's number of blocks, by Laplace's approximation p(mode) det R to its evidence.

    The numbers are not whole, so that a block comes in by degrees as the data change.
    """
    evidence = special.softmax(modes.log_density + _log_determinant(modes.roots))
    shares = np.where(evidence > _NEGLIGIBLE, evidence**0.7, 0)
    return _BLOCKS * shares / shares.sum()


def _importance_sample(mixture: Components, modes: Modes, blocks: Floats) -> Draws:
    owner, turn = np.nonzero(np.arange(_BLOCKS) < blocks[:, None])
    chosen = mixture.rows(owner)
    roots = modes.roots[owner]
    student, log_proposal, normal = _proposal(_STRIDE * owner + turn, modes.parameters.shape[1])
    parameters = modes.parameters[owner, None] + student @ roots
    log_weights = chosen.log_density(parameters) - log_proposal
    share = np.minimum(blocks[owner] - turn, 1) / blocks[owner]
    log_weights += (_log_determinant(roots) + np.log(share))[:, None]
    shocks = np.concatenate([chosen.standardised(parameters), normal[..., 1:]], axis=-1)
    beyond = chosen.means_beyond + shocks @ chosen.roots_beyond
    kept = np.isfinite(log_weights)
    heights = parameters[kept] * mixture.likelihood.rough
    for_estimate = log_weights + np.log(chosen.says)[:, None]
    weights = special.softmax(_clipped(log_weights[kept]))
    central = special.softmax(_clipped(for_estimate[kept]))
    return Draws(weights, central, heights, beyond[kept], normal[..., 0][kept])


def _clipped(log_weights: Floats) -> Floats:
    """The log weights, with the largest few lowered to the least of them.

    A draw that ends right at the largest value could otherwise have any weight, and decide alone.
    """
    rank = min(_CLIPPED, log_weights.size)
    return np.minimum(log_weights, np.partition(log_weights, -rank)[-rank])


def _proposal(blocks: Integers, size: int) -> tuple[Floats, Floats, Floats]:
    """Student vectors with their log density, and the normal numbers that go with each."""
    lattice = lattice_blocks(blocks, 2 + PIECES_BEYOND + size)
    student = lattice[..., -size:] / lattice[..., :1]
    log_density = -(DEGREES + size) / 2 * np.log1p(np.square(student).sum(axis=-1) / DEGREES)
    return student, log_density, lattice[..., 1:-size]


def _log_determinant(triangles: Floats) -> Floats:
    return np.log(np.diagonal(triangles, axis1=-2, axis2=-1)).sum(axis=-1)
