"""Heavy tails under random censoring: the laws that tuned "adaptive_heavy", and others."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

import evtport as evt
from evtport._checks import Floats

Quantile = Callable[[Floats, float], Floats]
"""The value that is exceeded with probability p, when the tail index is g."""


def _burr(rho: float) -> Quantile:
    return lambda p, g: np.expm1(-rho * np.log(p)) ** (g / rho)


def _dagum(shape: float) -> Quantile:
    return lambda p, g: np.expm1(-np.log1p(-p) / shape) ** -g


def _log_gamma(shape: float) -> Quantile:
    return lambda p, g: np.exp(g * special.gammainccinv(shape, p))


def _beta_prime(shape: float) -> Quantile:
    return lambda p, g: 1 / special.betaincinv(1 / g, shape, p) - 1


def _inverted(survival: Callable[[Floats, float], Floats]) -> Quantile:
    """The quantiles of a survival function of log x, by interpolation."""

    def quantile(p: Floats, g: float) -> Floats:
        logs = np.linspace(-15, 15 + 30 * g, 200_001)
        return np.exp(np.interp(-np.log(p), -np.log(survival(logs, g)), logs))

    return quantile


def _spliced(p: Floats, g: float) -> Floats:
    """A lognormal body with a Pareto tail on its top quarter."""
    return np.exp(-special.ndtri(np.maximum(p, 0.25))) * np.minimum(4 * p, 1) ** -g


def _two_paretos(y: Floats, g: float) -> Floats:
    return np.exp(-y.clip(0) / g) * (1 + np.exp(-y.clip(0) / g)) / 2


def _pareto_times_lognormal(y: Floats, g: float) -> Floats:
    spread = 0.8 * g
    in_tail = special.log_ndtr(y / spread - spread / g) - y / g + (spread / g) ** 2 / 2
    return special.ndtr(-y / spread) + np.exp(in_tail)


def _lomax_and_exponential(y: Floats, g: float) -> Floats:
    return (np.exp(-np.logaddexp(0, y) / g) + np.exp(-np.exp(y.clip(None, 20)) * 4)) / 2


def _lomax_and_lognormal(y: Floats, g: float) -> Floats:
    return 0.4 * np.exp(-np.logaddexp(0, y) / g) + 0.6 * special.ndtr(-(y + 1) / 0.7)


def _three_paretos(y: Floats, g: float) -> Floats:
    survival = np.exp(-y.clip(0) / g)
    return 0.6 * survival + 0.25 * survival**1.8 + 0.15 * survival**4


def _spliced_on_gamma(p: Floats, g: float) -> Floats:
    """A gamma body with a Pareto tail on its top 40 %."""
    return special.gammainccinv(2, np.maximum(p, 0.4)) * np.minimum(p / 0.4, 1) ** -g


FAMILIES: dict[str, Quantile] = {
    "Pareto": lambda p, g: p**-g,
    "Fréchet": lambda p, g: (-np.log1p(-p)) ** -g,
    "Student": lambda p, g: -special.stdtrit(1 / g, p / 2),
    "Lomax": lambda p, g: p**-g - 1,
    **{f"Burr {rho:g}": _burr(rho) for rho in (0.5, 0.6, 0.75, 1, 1.25, 1.5, 2, 3)},
    **{f"log-gamma {shape:g}": _log_gamma(shape) for shape in (0.7, 1.25, 1.5, 2)},
    **{f"Dagum {shape:g}": _dagum(shape) for shape in (0.5, 0.8, 2, 4)},
    **{f"beta prime {shape:g}": _beta_prime(shape) for shape in (0.6, 1.5, 3)},
    "inverse gamma": lambda p, g: 1 / special.gammaincinv(1 / g, p),
    "shifted Pareto": lambda p, g: p**-g + 0.5,
    "lowered Pareto": lambda p, g: p**-g - 0.5,
    "upper half of Burr 1": lambda p, g: _burr(1)(p / 2, g),
    "upper third of Lomax": lambda p, g: (p / 3) ** -g - 1,
    "spliced": _spliced,
    "two Paretos": _inverted(_two_paretos),
    "Pareto times lognormal": _inverted(_pareto_times_lognormal),
    "Lomax and exponential": _inverted(_lomax_and_exponential),
    "two-sided Student": lambda p, g: -special.stdtrit(1 / g, p),
    "GEV": lambda p, g: 3 + ((-np.log1p(-p)) ** -g - 1) / g,
    "Pareto with a logarithm": lambda p, g: (np.sqrt(1 - np.log(p)) / p) ** g,
    "Hall": lambda p, g: p**-g * (1 - 0.5 * p**0.7) ** g,
    "Hall from above": lambda p, g: p**-g * (1 + 0.4 * p**1.2) ** g,
    "Lomax and lognormal": _inverted(_lomax_and_lognormal),
    "three Paretos": _inverted(_three_paretos),
    "spliced on gamma": _spliced_on_gamma,
    "raised Lomax": lambda p, g: p**-g - 0.8,
    "Fréchet less a constant": lambda p, g: (-np.log1p(-p)) ** -g - 0.3,
    "upper half of Fréchet": lambda p, g: (-np.log1p(-p / 2)) ** -g,
    "Tukey": lambda p, g: p**-g - (1 - p) ** -0.1 + 1,
}


class CensoredLaw(NamedTuple):
    values: str
    limits: str
    gamma: float

    def sample(self, censored: float, n: int, rng: np.random.Generator) -> evt.Sample:
        """The share `censored` of the far tail is censored. Limits of another family are scaled."""
        limit_gamma = self.gamma * (1 - censored) / censored
        x = FAMILIES[self.values](1 - rng.random(n), self.gamma)
        limits = FAMILIES[self.limits](1 - rng.random(n), limit_gamma)
        if self.limits != self.values:
            middle = FAMILIES[self.limits](np.array(0.5), limit_gamma)
            limits *= self.quantile(0.4) / middle
        return evt.Sample(np.minimum(x, limits), event=x <= limits)

    def quantile(self, p: float) -> float:
        return float(FAMILIES[self.values](np.array(p), self.gamma))


SCOREBOARD = [
    CensoredLaw(name, name, 0.5)
    for name in (
        "Pareto",
        "Fréchet",
        "Burr 0.5",
        "Burr 1",
        "Burr 2",
        "Student",
        "Lomax",
        "log-gamma 2",
    )
]
TUNED_ON = [
    CensoredLaw("Pareto", "Lomax", 0.3),
    CensoredLaw("Fréchet", "Burr 2", 1),
    CensoredLaw("Burr 1", "Pareto", 0.25),
    CensoredLaw("Lomax", "Lomax", 1),
    CensoredLaw("Lomax", "Fréchet", 0.35),
    CensoredLaw("Student", "Student", 0.25),
    CensoredLaw("Dagum 2", "Dagum 2", 0.5),
    CensoredLaw("inverse gamma", "inverse gamma", 0.4),
    CensoredLaw("beta prime 3", "Burr 1", 0.6),
    CensoredLaw("shifted Pareto", "shifted Pareto", 0.6),
    CensoredLaw("upper half of Burr 1", "Pareto", 0.4),
    CensoredLaw("upper third of Lomax", "upper third of Lomax", 0.5),
    CensoredLaw("spliced", "Fréchet", 0.6),
    CensoredLaw("two Paretos", "Pareto", 0.7),
    CensoredLaw("Burr 0.75", "Fréchet", 0.3),
    CensoredLaw("Burr 1.5", "Burr 0.75", 1),
    CensoredLaw("Burr 3", "Student", 0.7),
    CensoredLaw("Dagum 0.5", "Dagum 4", 0.4),
    CensoredLaw("Dagum 4", "Pareto", 0.8),
    CensoredLaw("beta prime 0.6", "beta prime 0.6", 0.6),
    CensoredLaw("log-gamma 1.5", "Burr 1", 0.3),
    CensoredLaw("log-gamma 0.7", "log-gamma 0.7", 0.7),
    CensoredLaw("lowered Pareto", "lowered Pareto", 0.8),
    CensoredLaw("Pareto times lognormal", "Fréchet", 0.5),
    CensoredLaw("Lomax and exponential", "Burr 1", 0.7),
    CensoredLaw("two-sided Student", "Student", 1 / 3),
    CensoredLaw("GEV", "GEV", 0.4),
    CensoredLaw("Pareto with a logarithm", "Pareto", 0.5),
    CensoredLaw("Hall", "Hall", 1.2),
]
HELD_OUT = [
    CensoredLaw("Burr 0.6", "Burr 1.25", 0.8),
    CensoredLaw("Burr 1.25", "Lomax", 0.2),
    CensoredLaw("Dagum 0.8", "Fréchet", 1.5),
    CensoredLaw("beta prime 1.5", "beta prime 1.5", 0.35),
    CensoredLaw("log-gamma 1.25", "Pareto", 0.9),
    CensoredLaw("Hall from above", "Hall from above", 0.45),
    CensoredLaw("Lomax and lognormal", "Lomax", 0.8),
    CensoredLaw("three Paretos", "Burr 2", 0.4),
    CensoredLaw("spliced on gamma", "Burr 1", 0.55),
    CensoredLaw("raised Lomax", "raised Lomax", 0.65),
    CensoredLaw("Fréchet less a constant", "Fréchet", 0.6),
    CensoredLaw("upper half of Fréchet", "Student", 0.3),
    CensoredLaw("Tukey", "Dagum 2", 0.7),
    CensoredLaw("inverse gamma", "log-gamma 1.25", 1.1),
    CensoredLaw("Student", "Lomax", 0.75),
]
