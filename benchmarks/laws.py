"""Laws with exact quantiles, and ways of censoring them. Nothing here uses evtport."""

from collections.abc import Callable

import numpy as np
from scipy import optimize, special

Isf = Callable[[np.ndarray], np.ndarray]
"""The value that is exceeded with probability p."""


def lognormal(sigma: float) -> Isf:
    return lambda p: np.exp(-sigma * special.ndtri(p))


def burr(gamma: float, rho: float) -> Isf:
    return lambda p: (p**rho - 1) ** (-gamma / rho)


def frechet(gamma: float) -> Isf:
    return lambda p: (-np.log1p(-np.minimum(p, 1 - 1e-16))) ** -gamma


def weibull(shape: float) -> Isf:
    return lambda p: (-np.log(p)) ** (1 / shape)


def spliced(body: Isf, share: float, gamma: float) -> Isf:
    return lambda p: np.where(p < share, body(share) * (p / share) ** -gamma, body(p))


def two_paretos(share: float, alpha: float) -> Isf:
    """Survival (1 - share) x^(-2 alpha) + share x^(-alpha)."""
    return lambda p: (2 * p / (share + np.sqrt(share**2 + 4 * (1 - share) * p))) ** (-1 / alpha)


def cut(whole: Isf, share: float) -> Isf:
    return lambda p: whole(share + (1 - share) * p)


def tempered(alpha: float, length: float) -> Isf:
    """Survival x^(-alpha) exp(-(x - 1) / length)."""
    rate = 1 / (alpha * length)
    return lambda p: special.lambertw(rate * np.exp(rate) * p ** (-1 / alpha)).real / rate


def from_survival(survival: Callable[[np.ndarray], np.ndarray]) -> Isf:
    x = np.geomspace(1e-7, 1e9, 200_000)
    cumhaz = -np.log(np.maximum(survival(x), 1e-300))
    return lambda p: np.interp(-np.log(p), cumhaz, x)


Laws = dict[str, tuple[str, Isf]]

SCOREBOARD: Laws = {
    "pareto": ("heavy", lambda p: p**-0.5),
    "lomax": ("heavy", lambda p: p**-0.5 - 1),
    "student 3": ("heavy", lambda p: -special.stdtrit(3, p)),
    "log-gamma": ("heavy", lambda p: np.exp(0.5 * special.gammainccinv(2, p))),
    "frechet 1": ("heavy", frechet(1)),
    "burr": ("heavy", burr(0.25, -0.5)),
    "log-logistic": ("heavy", burr(0.4, -1)),
    "lognormal then pareto": ("changing", spliced(lognormal(1), 0.05, 0.7)),
    "two paretos": ("changing", two_paretos(0.05, 1.5)),
    "pareto + 100": ("changing", lambda p: 100 + p**-0.5),
    "pareto cut at 99.8 %": ("changing", cut(lambda p: p**-0.7, 0.002)),
    "lognormal 1": ("light", lognormal(1)),
    "lognormal 2": ("light", lognormal(2)),
    "weibull 0.5": ("light", weibull(0.5)),
    "weibull 1.5": ("light", weibull(1.5)),
    "exponential": ("light", weibull(1)),
    "gamma 0.5": ("light", lambda p: special.gammainccinv(0.5, p)),
    "normal + 10": ("light", lambda p: 10 - special.ndtri(p)),
    "beta 2, 4": ("bounded", lambda p: special.betainccinv(2, 4, p)),
    "beta 2, 2": ("bounded", lambda p: special.betainccinv(2, 2, p)),
}
# The adaptive fit's prior was tuned on the laws above and on these.
TUNING: Laws = {
    "pareto 0.2": ("heavy", lambda p: p**-0.2),
    "lomax 1.5": ("heavy", lambda p: p**-1.5 - 1),
    "student 6": ("heavy", lambda p: -special.stdtrit(6, p)),
    "burr 0.8, -0.4": ("heavy", burr(0.8, -0.4)),
    "frechet 0.3": ("heavy", frechet(0.3)),
    "burr 0.7, -2": ("heavy", burr(0.7, -2)),
    "exponential then pareto": ("changing", spliced(weibull(1), 0.02, 0.4)),
    "pareto then lighter": ("changing", spliced(lambda p: p**-0.8, 0.03, 0.35)),
    "tempered pareto": ("changing", tempered(1.2, 100)),
    "two exponentials": (
        "changing",
        from_survival(lambda x: 0.95 * np.exp(-x) + 0.05 * np.exp(-x / 4)),
    ),
    "lognormal cut at 99 %": ("changing", cut(lognormal(1), 0.01)),
    "lognormal 0.4": ("light", lognormal(0.4)),
    "weibull 0.3": ("light", weibull(0.3)),
    "gamma 5": ("light", lambda p: special.gammainccinv(5, p)),
    "gpd -0.12": ("bounded", lambda p: 1 - p**0.12),
    "uniform": ("bounded", lambda p: 1 - p),
}
# No constant was chosen by looking at these.
HELD_OUT: Laws = {
    "pareto 0.9": ("heavy", lambda p: p**-0.9),
    "gpd 0.3": ("heavy", lambda p: p**-0.3 - 1),
    "half-cauchy": ("heavy", lambda p: 1 / np.tan(np.pi * p / 2)),
    "student 4": ("heavy", lambda p: -special.stdtrit(4, p)),
    "inverse gamma 2.5": ("heavy", lambda p: 1 / special.gammaincinv(2.5, p)),
    "F 5, 3": ("heavy", lambda p: 1 / special.fdtri(3, 5, p)),
    "burr 0.6, -0.75": ("heavy", burr(0.6, -0.75)),
    "weibull then pareto": ("changing", spliced(weibull(0.7), 0.1, 0.55)),
    "two paretos 0.1, 2": ("changing", two_paretos(0.1, 2)),
    "two lognormals": (
        "changing",
        from_survival(
            lambda x: 0.9 * special.ndtr(-np.log(x) / 0.6) + 0.1 * special.ndtr(1 - np.log(x))
        ),
    ),
    "lomax cut at 99.5 %": ("changing", cut(lambda p: p**-0.5 - 1, 0.005)),
    "lognormal 1.5": ("light", lognormal(1.5)),
    "weibull 0.7": ("light", weibull(0.7)),
    "weibull 3": ("light", weibull(3)),
    "gumbel + 5": ("light", lambda p: 5 + np.log(frechet(1)(p))),
    "half-logistic": ("light", lambda p: np.log(2 / p - 1)),
    "half-normal": ("light", lambda p: -special.ndtri(p / 2)),
    "inverse gaussian": (
        "light",
        from_survival(
            lambda x: special.ndtr((1 - x) / x**0.5) - np.e**2 * special.ndtr(-(1 + x) / x**0.5)
        ),
    ),
    "beta 1, 3": ("bounded", lambda p: 1 - p ** (1 / 3)),
    "beta 5, 1.5": ("bounded", lambda p: special.betainccinv(5, 1.5, p)),
}
LAWS = SCOREBOARD | TUNING | HELD_OUT
DESIGNS = [
    ("complete", 1000),
    ("complete", 10_000),
    ("random", 200),
    ("limits", 1000),
    ("cap", 3000),
    ("follow-up", 1000),
]


def censoring(isf: Isf, scheme: str) -> Callable[[np.random.Generator, int], np.ndarray | float]:
    """A function that draws n censoring values."""
    if scheme == "complete":
        return lambda rng, n: np.inf
    if scheme == "random":  # 30 % at every level
        return lambda rng, n: isf((1 - rng.random(n)) ** (7 / 3))
    if scheme == "cap":  # one limit, which the top 2 % reach
        return lambda rng, n: isf(np.array(0.02))
    if scheme == "low cap":  # one limit, which 30 % reach
        return lambda rng, n: isf(np.array(0.3))
    if scheme == "limits":  # three policy limits
        return lambda rng, n: rng.choice(isf(np.array([0.1, 0.02, 0.002])), n, p=[0.3, 0.4, 0.3])
    values = isf((np.arange(20_000) + 0.5) / 20_000)  # uniform follow-up that censors 20 %
    end = optimize.brentq(lambda t: np.clip(values / t, 0, 1).mean() - 0.2, 1e-3, 1e7)
    return lambda rng, n: end * rng.random(n)
