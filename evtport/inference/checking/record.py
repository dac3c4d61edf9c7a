"""Whether the fitted levels contradict the record.

The j-th largest residual r is reached by j rows. Nelson and Aalen's cumulative hazard A(r) of the
residuals would be near r under the model, which therefore expects j exp(A(r) - r) rows there.
"""

from typing import NamedTuple

import numpy as np

from evtport._checks import Flags, Floats, Integers
from evtport.likelihood.variates import from_reduced

_RANKS = 2 ** np.arange(8)
_DEVIANCE = 13.0  # Poisson's, of the number seen
# A law that is just an approximation fails any test on enough data, so these must be exceeded too.
_COUNT_RATIO = 4.0
_LEVEL_RATIO = 1.2
_GROSS_LEVEL_RATIO = 1.5


class Counts(NamedTuple):
    """Along the last axis, for the ranks 1, 2, 4, ..."""

    seen: Integers
    expected: Floats
    deviance: Floats  # 0 where the two agree, or differ too little to matter
    is_gross: Flags  # the levels differ so much that no approximation explains it


def counts_at_the_top(
    descending: Floats, event: Flags, gamma: Floats | float, gamma_error: float = 0
) -> Counts:
    """`gamma_error` is for an estimator that need not follow the top, as a likelihood does."""
    size = descending.shape[-1]
    seen = _RANKS[: _RANKS.searchsorted(size / 4, side="right")]
    rows = seen - 1
    # A row's own event counts by half, which centres A on the residual that the law expects.
    hazards = event / np.arange(1, size + 1)
    so_far = hazards.cumsum()
    own = so_far[-1] - so_far[rows] + hazards[rows] / 2
    fitted = descending[..., rows]
    if gamma_error:  # an error δ in γ moves a residual r by about δ r² / 2
        slack = 1.5 * gamma_error * own**2
        fitted = fitted - np.clip(fitted - own, -slack, slack)
    log_ratio = own - fitted
    expected = seen * np.exp(log_ratio)
    deviance = 2 * (expected - seen - seen * log_ratio)
    is_clear = deviance > _DEVIANCE
    is_gross = is_clear
    if is_clear.any():
        is_clear &= abs(log_ratio) > np.log(_COUNT_RATIO)
        with np.errstate(all="ignore"):
            errors = abs(np.log(from_reduced(fitted, gamma) / from_reduced(own, gamma)))
        is_clear &= errors > np.log(_LEVEL_RATIO)
        is_gross = is_clear & (errors > np.log(_GROSS_LEVEL_RATIO))
    return Counts(seen, expected, deviance * is_clear, is_gross)
