"""The table of estimators. A new one needs a function in an `estimators` module and a line here."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from evtport._checks import Integers, real_number
from evtport._errors import InputError
from evtport.samples.top import Top, sum_to
from evtport.tail.excesses import estimators as gpd_estimators
from evtport.tail.index import estimators
from evtport.tail.index.estimators import Estimate


@dataclass(frozen=True)
class Method:
    label: str
    formula: Callable[..., Estimate]  # of the largest values and k
    heavy_only: bool = True
    takes_logs: bool = True
    smallest_k: int = 1
    values_per_k: int = 1
    values_beyond: int = 1  # the threshold, and any that the formula needs below it
    costly: bool = False  # each k takes its own pass over the values
    on_excesses: bool = False  # fits the generalised Pareto law to the excesses
    by_likelihood: bool = False  # its intervals are profile ones
    complete_only: bool = False
    takes_limits: bool = False  # its theory holds when many values are censored at one limit
    takes_entry: bool = False
    bias_reduced: bool = False  # its formula takes the second-order parameter ρ
    drifts: bool = False  # its bias is too large to leave out when k is automatic
    regular_range: str = "above -1/2 (-1/2 divided by the share of events, under censoring)"

    def values_read(self, k: int) -> int:
        """How many of the largest values the formula reads."""
        return self.values_per_k * k + self.values_beyond

    def largest_k(self, available: int) -> int:
        return (available - self.values_beyond) // self.values_per_k

    def threshold_position(self, k: Integers) -> Integers:
        return k if self.values_per_k == 1 else self.values_per_k * k - 1

    def estimate(self, top: Top, k: Integers) -> Estimate:
        """The formula's result, with NaN in every field where it is no estimate."""
        with np.errstate(all="ignore"):
            raw = self.formula(top, k)
        valid = np.isfinite(raw.gamma) & (k >= self.smallest_k) & (sum_to(top.event, k) > 0)
        if self.heavy_only:
            valid &= raw.gamma > 0
        if self.complete_only:
            valid &= top.event_share(k) == 1
        if valid.all():
            return raw
        fields = {name: x for name, x in raw._asdict().items() if isinstance(x, np.ndarray)}
        masked: dict[str, Any] = {name: np.where(valid, x, np.nan) for name, x in fields.items()}
        return raw._replace(**masked)


_bias_reduced = partial(Method, smallest_k=2, costly=True, bias_reduced=True)
_any_sign = partial(Method, heavy_only=False)
_on_excesses = partial(_any_sign, takes_logs=False, smallest_k=4, costly=True, on_excesses=True)
_on_complete_excesses = partial(_on_excesses, complete_only=True)

METHODS = {
    "hill": Method("Hill", estimators.hill, takes_limits=True, takes_entry=True),
    "moment": _any_sign("moment", estimators.moment, smallest_k=2, drifts=True),
    "uh": _any_sign("UH", estimators.uh, values_beyond=2, drifts=True),
    "km": Method("Kaplan-Meier integral", estimators.kaplan_meier_integral),
    "leurgans": Method("Leurgans", estimators.leurgans),
    "km_reduced": _bias_reduced("bias-reduced Kaplan-Meier", estimators.reduced_kaplan_meier),
    "epd": _bias_reduced("extended Pareto", estimators.extended_pareto),
    "gpd": _on_excesses(
        "generalised Pareto",
        gpd_estimators.likelihood,
        by_likelihood=True,
        takes_limits=True,
        takes_entry=True,
    ),
    "one_step": _on_excesses("one-step", gpd_estimators.one_step, takes_logs=True),
    "pickands": _any_sign(
        "Pickands", estimators.pickands, takes_logs=False, values_per_k=4, values_beyond=0
    ),
    "zipf": Method("Zipf", estimators.zipf, smallest_k=2),
    "gpd_moments": _on_complete_excesses(
        "GPD moments", gpd_estimators.moments, regular_range="below 1/4"
    ),
    "gpd_pwm": _on_complete_excesses(
        "GPD weighted moments", gpd_estimators.weighted_moments, regular_range="below 1/2"
    ),
    "gpd_percentile": _on_complete_excesses("GPD percentile", gpd_estimators.percentiles),
}


def checked_rho(name: str, rho: float | None) -> float | None:
    if rho is None:
        return None
    if name not in METHODS or not METHODS[name].bias_reduced:
        raise InputError(f'rho is for the methods "epd" and "km_reduced", not for "{name}"')
    return real_number("rho", rho, high=0)


def method_at(name: str, rho: float | None) -> Method:
    """The table's line, with ρ if it is given."""
    if rho is None:
        return METHODS[name]
    return replace(METHODS[name], formula=partial(METHODS[name].formula, rho=rho))


ADAPTIVE = "adaptive"
ADAPTIVE_HEAVY = "adaptive_heavy"
WITHOUT_K = (ADAPTIVE, ADAPTIVE_HEAVY)
NAMES = (*METHODS, *WITHOUT_K)
"""What `fit_tail` takes. The adaptive fits have no k, and so are no lines of the table."""
