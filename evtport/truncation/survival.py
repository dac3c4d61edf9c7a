"""Right-truncated pairs, and their survival function without a model for the tail."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, Integers
from evtport._errors import InputError
from evtport.samples.arrays import NanPolicy, as_numbers, check_aligned, complete_rows
from evtport.samples.survival import Survival


def truncated_survival(
    values: ArrayLike, limits: ArrayLike, *, nan_policy: NanPolicy = "raise"
) -> Survival:
    """Estimate the survival function of right-truncated values, without a model for the tail.

    Parameters
    ----------
    values, limits, nan_policy
        As in `fit_truncated`.

    Returns
    -------
    Survival
    """
    y, t, _ = checked_pairs(values, limits, nan_policy)
    return survival_of(y, np.sort(t))


def checked_pairs(
    values: ArrayLike, limits: ArrayLike, nan_policy: NanPolicy
) -> tuple[Floats, Floats, Integers]:
    """The pairs, sorted so that no result depends on row order; and each one's row as given."""
    y = as_numbers("values", values)
    t = as_numbers("limits", limits)
    check_aligned(values=values, limits=limits)
    kept = complete_rows(nan_policy, values=y, limits=t)
    if (y > t).any():
        row = int((y > t).argmax())
        raise InputError(
            f"{np.count_nonzero(y > t)} values lie above their own limit, such as {y[row]:g} above "
            f"{t[row]:g} at position {row}. Under right truncation such a value is never seen; "
            "are the columns swapped?"
        )
    order = np.flatnonzero(kept)[y[kept].argsort()]
    if (np.diff(y[order]) == 0).any():
        order = order[np.lexsort((t[order], y[order]))]
    return y[order], t[order], (kept.cumsum() - 1)[order]


def survival_of(y: Floats, t: Floats) -> Survival:
    """F(x) = exp(-Σ 1 / at risk) over the values above x. Both arguments are sorted."""
    last_of_tie = np.flatnonzero(np.r_[y[1:] != y[:-1], True])
    distinct = y[last_of_tie]
    ties = np.diff(last_of_tie, prepend=-1)
    at_risk = last_of_tie + 1.0 - t.searchsorted(distinct)  # pairs with value ≤ x ≤ limit

    def total_above(terms: Floats) -> Floats:
        return np.r_[terms[:0:-1].cumsum()[::-1], 0]

    hazard = total_above(ties / at_risk)
    with np.errstate(invalid="ignore", over="ignore"):
        log_variance = total_above(ties / at_risk**2) / np.expm1(hazard) ** 2
    return Survival(distinct, -np.expm1(-hazard), log_variance)
