"""The certainty equivalent of a loss: Laidi (2021), Definition 4.4."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy import optimize

from evtport._checks import Floats
from evtport._errors import InputError, warn
from evtport.inference.fit import model_of
from evtport.risk.integrals import mean_of
from evtport.risk.sources import Source, as_fit


def certainty_equivalent(source: Source, utility: Callable[[float], float]) -> float:
    """The sure amount whose utility is the mean utility of the values: u⁻¹(E u(X)).

    Parameters
    ----------
    source
        As in `value_at_risk`.
    utility : callable
        A rising function of one number. A concave one gives less than the mean, and a convex one
        more, as a premium needs.

    Returns
    -------
    float
        Infinite, with a warning, if the tail is too heavy for the utility.

    Examples
    --------
    >>> import math, evtport as evt
    >>> round(evt.risk.certainty_equivalent([1, 4, 16], math.log), 10)
    4.0
    """
    if not callable(utility):
        raise InputError(f"the utility must be a function, such as math.log, not {utility!r}")
    seen: dict[float, float] = {}

    def utilities(values: Floats) -> Floats:
        found = [_utility_at(utility, x) for x in values.tolist()]
        seen.update(zip(values.tolist(), found, strict=True))
        return np.array(found)

    mean = mean_of(model_of(as_fit(source)).law, utilities)
    values, heights = np.array(sorted(seen.items())).T
    if (heights[1:] < heights[:-1] - 1e-12 * abs(heights[:-1].clip(-1e300, 1e300))).any():
        raise InputError("the utility must rise with the value")
    if mean == math.inf:
        problem = "the result is infinite: this utility has no mean under so heavy a tail"
        warn("infinite", problem, "take a utility that grows more slowly")
        return math.inf
    above = min(int(heights.searchsorted(mean)), values.size - 1)
    if above == 0 or heights[above] <= mean:
        return float(values[above])
    low, high = values[above - 1 : above + 1]
    return optimize.brentq(
        lambda x: _utility_at(utility, x) - mean, low, high, xtol=1e-14 * (high - low)
    )


def _utility_at(utility: Callable[[float], float], x: float) -> float:
    try:
        with np.errstate(all="ignore"):
            height = float(utility(x))
    except OverflowError:
        return math.inf
    except (ValueError, TypeError, ZeroDivisionError):
        height = math.nan
    if not height > -math.inf:
        raise InputError(f"the utility has no value at {x:.10g}, which the law can take")
    return height
