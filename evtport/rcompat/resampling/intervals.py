"""R's `boot.ci`. Equation numbers are Davison and Hinkley's (1997)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np
from scipy import special

from evtport._checks import Flags, Floats, one_of, probability, whole_number
from evtport._errors import FitError, InputError, warn
from evtport.rcompat.arithmetic import mean, sd
from evtport.rcompat.resampling.boot import Boot

IntervalType = Literal["norm", "basic", "stud", "perc", "bca"]


def boot_ci(
    boot_out: Boot,
    conf: float = 0.95,
    type: IntervalType = "bca",
    *,
    index: int | Sequence[int] | None = None,
) -> tuple[float, float]:
    """One interval of R's ``boot.ci``, which leaves out replicates that are not finite.

    Parameters
    ----------
    boot_out : Boot
    conf : float
    type : {"norm", "basic", "stud", "perc", "bca"}
        As in R, "bca" needs at least as many resamples as rows.
    index : int or pair of int
        Which number of the statistic, counted from 0; and for "stud", which is its variance. By
        default these are the numbers 0 and 1.

    Returns
    -------
    low, high : float
    """
    if not isinstance(boot_out, Boot):
        raise InputError("boot_ci takes the result of boot, censboot or tsboot")
    one_of("type", type, get_args(IntervalType))
    levels = (1 + np.array([-1, 1]) * probability("conf", conf)) / 2
    columns = _columns(index, type, boot_out.t.shape[1])
    estimates = np.ravel(boot_out.t0, order="F")[columns]
    estimate = estimates[0]
    finite = np.isfinite(boot_out.t[:, columns[0]])
    t = boot_out.t[finite, columns[0]]
    if t.size < 2 or t.min() == t.max():
        raise FitError("the finite replicates are all equal, so there is no interval")
    if not finite.all():
        warn(
            "resampling",
            f"left out {finite.size - t.size} replicates that are not finite, as R does",
        )
    if type == "norm":
        ends = 2 * estimate - mean(t) + sd(t) * special.ndtri(levels)
    elif type == "basic":
        ends = 2 * estimate - _interpolated(t, levels[::-1])
    elif type == "stud":  # (5.7)
        with np.errstate(all="ignore"):
            pivots = (t - estimate) / np.sqrt(boot_out.t[finite, columns[1]])
        pivots = pivots[np.isfinite(pivots)]
        if pivots.size < 2 or not estimates[1] >= 0:
            raise FitError(f"the statistic's number {columns[1]} is no variance")
        ends = estimate - np.sqrt(estimates[1]) * _interpolated(pivots, levels[::-1])
    elif type == "perc":
        ends = _interpolated(t, levels)
    else:
        influence = _influence(boot_out, t, finite)
        acceleration = (influence**3).sum() / (6 * (influence**2).sum() ** 1.5)
        ends = _interpolated(t, bca_levels(t, estimate, acceleration, levels))
    return float(ends[0]), float(ends[1])


def _columns(index: int | Sequence[int] | None, type: IntervalType, size: int) -> list[int]:
    given = np.ravel([0, 1][:size] if index is None else index).tolist()
    if len(given) not in (1, 2):
        raise InputError(f"index must be one number or two, not {index!r}")
    if type == "stud" and len(given) < 2:
        raise InputError(
            "the studentised interval needs a statistic that gives its variance too, and both "
            "positions in index"
        )
    return [whole_number("index", each, 0, size - 1) for each in given]


def bca_levels(replicates: Floats, estimate: float, acceleration: float, levels: Floats) -> Floats:
    """(5.21) and (5.22)."""
    bias = special.ndtri(np.mean(replicates < estimate))
    if not np.isfinite(bias):
        raise FitError(
            "all replicates lie on one side of the estimate, so there is no BCa interval; "
            "use the percentile one"
        )
    z = bias + special.ndtri(levels)
    return special.ndtr(bias + z / (1 - acceleration * z))


def _interpolated(replicates: Floats, levels: Floats) -> Floats:
    """(5.8): between order statistics, on the scale of normal quantiles."""
    count = replicates.size
    if ((count + 1) * np.minimum(levels, 1 - levels) <= 1).any():
        warn("resampling", "an end of the interval is the most extreme replicate", "raise R")
    knots = special.ndtri(np.arange(1, count + 1) / (count + 1))
    return np.interp(special.ndtri(levels), knots, np.sort(replicates))


def _influence(result: Boot, replicates: Floats, finite: Flags) -> Floats:
    """Section 2.7.4: the regression of the replicates on each row's share of its stratum."""
    if result._drawn_rows is None:
        raise InputError("the BCa interval needs sim='ordinary', as in R; choose another type")
    scheme, start = result._drawn_rows
    strata = scheme.strata
    resamples = scheme.rows(start.copy())[finite]
    n = resamples.shape[1]
    if len(resamples) <= n - len(strata):
        raise FitError(f"as in R, the BCa interval needs at least {n} resamples here; raise R")
    shares = np.array([np.bincount(rows, minlength=n) for rows in resamples], dtype=np.float64)
    for members in strata:
        shares[:, members] /= members.size
    free = np.concatenate([members[1:] for members in strata])
    design = np.c_[np.ones(len(shares)), shares[:, free]]
    influence = np.zeros(n)
    influence[free] = np.linalg.lstsq(design, replicates)[0][1:]
    for members in strata:
        influence[members] -= influence[members].mean()
    return influence
