"""The law of α log S, for S positive stable of index α. S itself would overflow."""

import math
from typing import Any

import numpy as np
from scipy import integrate, optimize

from evtport._checks import Floats


def _angle_term(angle: Any, alpha: float) -> Any:
    return (
        alpha * np.log(np.sin(alpha * angle))
        + (1 - alpha) * np.log(np.sin((1 - alpha) * angle))
        - np.log(np.sin(angle))
    )


def draw(alpha: float, size: int, rng: np.random.Generator) -> Floats:
    """Kanter's representation. At α = 0 the limit is the standard Gumbel law."""
    angle = math.pi * (1 - rng.random(size))
    return (_angle_term(angle, alpha) if alpha else 0) + (1 - alpha) * rng.gumbel(size=size)


def quantile(level: float, alpha: float) -> float:
    """Invert the distribution function, which is that representation averaged over the angle."""
    gumbel = -math.log(-math.log(level))
    if alpha < 1e-9:
        return gumbel

    def excess_probability(y: float) -> float:
        def survival_given(gap: float) -> float:
            exponent = (_angle_term(math.pi - gap, alpha) - y) / (1 - alpha)
            return -math.expm1(-math.exp(min(exponent, 700)))

        # Large values come from angles near π, so the breaks crowd there.
        breaks = math.pi * 0.5 ** np.arange(1, 30)
        area, *_ = integrate.quad(
            survival_given,
            0,
            math.pi,
            points=breaks,
            limit=400,
            epsabs=0,
            epsrel=1e-9,
            full_output=1,
        )
        return area / math.pi - (1 - level)

    return float(optimize.brentq(excess_probability, -6, max(gumbel, 0) + 3, xtol=1e-10))
