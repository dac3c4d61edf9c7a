"""The Kaplan-Meier curves that `censboot` draws from."""

from typing import Any, NamedTuple

import numpy as np

from evtport._checks import Floats
from evtport._errors import InputError
from evtport.rcompat.conversion import doubles
from evtport.samples.survival import Survival, as_running_product


class Steps(NamedTuple):
    times: Floats
    survival: Floats

    def law(self) -> tuple[Floats, Floats]:
        """Points and their masses. What the curve leaves unassigned lies at infinity."""
        masses = -np.diff(np.r_[1, self.survival, 0])
        size = self.times.size + bool(masses[-1])
        return np.r_[self.times, np.inf][:size], masses[:size]


def curves_of(name: str, given: Any, strata: int) -> list[Steps]:
    if given is None:
        raise InputError(f"this scheme needs {name}, a Kaplan-Meier curve")
    curves = [given] if _is_one_curve(given) else given
    if not (isinstance(curves, list | tuple) and all(map(_is_one_curve, curves))):
        raise InputError(f"{name} must be a result of kaplan_meier, or a pair (times, survival)")
    if len(curves) != strata:
        raise InputError(f"{name} has {len(curves)} curves for {strata} strata; each needs one")
    return [_of_kaplan_meier(x) if isinstance(x, Survival) else _checked(name, *x) for x in curves]


def _is_one_curve(given: Any) -> bool:
    if not (isinstance(given, list | tuple | np.ndarray) and len(given) == 2):
        return isinstance(given, Survival)
    return all(np.iterable(part) and all(map(np.isscalar, part)) for part in given)


def _of_kaplan_meier(curve: Survival) -> Steps:
    """As a running product, like R's: the last bits of the masses decide what `sample` draws."""
    return Steps(curve.values, as_running_product(curve))


def _checked(name: str, given_times: Any, given_survival: Any) -> Steps:
    times = doubles(name, given_times)
    survival = doubles(name, given_survival)
    if not (
        0 < times.size == survival.size
        and np.isfinite(times).all()
        and (np.diff(times) > 0).all()
        and (np.diff(np.r_[1, survival, 0]) <= 0).all()
    ):
        raise InputError(
            f"{name} must pair rising times with as many probabilities that do not rise; "
            "with strata, give a list of such pairs"
        )
    return Steps(times, survival)
