"""The prior of the local index g along a heavy tail: a mixture of Gaussian processes.

g is one over the hazard of log x. It is γ all along a Pareto tail, and tends to γ in any heavy one.
At the cumulative hazard d, a component says that

    log g(d) = log γ + m(d) + Z₁ depth_sd v(d) / (1 - depth v(d)) + Z₂ stretch m(d) + W(d),

with the drift m(d) = -log(1 - depth v(d)) and standard normal Z. The drift dies out with
v(d) = exp(-ρd), or as slowly as 1 / (1 + √d + d). Z₁ moves its depth, and Z₂ scales it. A depth of
1 is Burr's law. W is an Ornstein-Uhlenbeck process whose standard deviation is size exp(-decay d).
It stands for all else that a body does, and so takes the place of a threshold.

The weights were set by simulation, on the laws that `benchmarks/censored_laws.py` lists for that.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from evtport._checks import Floats


class Depth(NamedTuple):
    weight: float
    mean: float
    sd: float


class Roughness(NamedTuple):
    weight: float
    size: float
    decay: float
    stretch: float


PARETO_WEIGHT = 0.24
SLOW = Depth(weight=0.19, mean=0.85, sd=0.08)  # as in a log-gamma law
DEPTHS = (
    Depth(weight=0.22, mean=-0.5, sd=0.25),  # g rises to γ, as in a mixture of Pareto laws
    Depth(weight=0.12, mean=0.6, sd=0.12),  # the data start above the law's bottom
    Depth(weight=0.14, mean=0.85, sd=0.08),
    Depth(weight=0.09, mean=1, sd=0.015),
)
RHOS = 2 ** np.arange(-2.5, 2.1, 0.5)
TYPICAL_RHO = 0.77
LOG_RHO_SD = 0.57
ROUGHNESSES = (
    Roughness(weight=0.55, size=0.02, decay=1, stretch=0.02),  # the law is nearly of this form
    Roughness(weight=0.12, size=0.2, decay=0.3, stretch=0.5),  # it is loosely so
    Roughness(weight=0.3, size=0.3, decay=0.15, stretch=0.5),  # it departs far into the tail
    Roughness(weight=0.03, size=1.5, decay=2, stretch=0.2),  # its body is of another kind
)
MEMORY = 1.5  # the cumulative hazard over which the correlation of W falls to 1 / e
_NEAREST_BOTTOM = 0.005  # Burr's drift is infinite at a cumulative hazard of 0


class DriftPrior(NamedTuple):
    """One row for each component. The means and covariances are those of log g - log γ."""

    weights: Floats
    means: Floats
    covariances: Floats


def drift_prior(cumhazards: Floats) -> DriftPrior:
    """The prior at these positions. The components run over drifts, and within each over W."""
    d = np.maximum(cumhazards, _NEAREST_BOTTOM)
    weights, depths, depth_sds, fading = _drifts(d)
    remaining = 1 - depths[:, None] * fading
    means = -np.log(remaining)
    of_depth = _outer(depth_sds[:, None] * fading / remaining)
    rough_weights, sizes, decays, stretches = np.array(ROUGHNESSES).T
    correlation = np.exp(-abs(d[:, None] - d) / MEMORY)
    of_body = _outer(sizes[:, None] * np.exp(-decays[:, None] * d)) * correlation
    covariances = _outer(means)[:, None] * stretches[:, None, None] ** 2
    covariances += of_depth[:, None]
    covariances += of_body
    return DriftPrior(
        np.outer(weights, rough_weights).ravel(),
        means.repeat(len(ROUGHNESSES), axis=0),
        covariances.reshape(-1, d.size, d.size),
    )


def _drifts(d: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Each drift's weight, depth, standard deviation of the depth, and v(d)."""
    rho_weights = special.softmax(-((np.log(RHOS / TYPICAL_RHO) / LOG_RHO_SD) ** 2) / 2)
    powers = np.tile(DEPTHS, (RHOS.size, 1))
    powers[:, 0] *= rho_weights.repeat(len(DEPTHS))
    weights, depths, depth_sds = np.vstack([Depth(PARETO_WEIGHT, 0, 0), SLOW, powers]).T
    slowly = 1 / (1 + np.sqrt(d) + d)
    by_powers = np.exp(-np.outer(RHOS, d)).repeat(len(DEPTHS), axis=0)
    return weights, depths, depth_sds, np.vstack([np.zeros_like(d), slowly, by_powers])


def _outer(rows: Floats) -> Floats:
    return rows[:, :, None] * rows[:, None]
