"""The conditional and the weird bootstrap (Davison and Hinkley, 1997, section 3.5).

Each resample is the rows that lend their other columns, the new times, and the new flags.
"""

from collections.abc import Iterator

import numpy as np

from evtport._checks import Flags, Floats, Integers
from evtport._errors import InputError
from evtport.rcompat.random import RRandom
from evtport.rcompat.resampling.curves import Steps

Strata = list[tuple[Integers, Steps]]  # the rows of each, and its curve
Resamples = Iterator[tuple[Integers, Floats, Flags]]


def conditional_lifetimes(
    rng: RRandom, times: Floats, events: Flags, lifetimes: Strata, censoring: Strata, count: int
) -> Resamples:
    """Each row gets a new lifetime, and a censoring time that fits what was seen of it."""
    lives = np.empty((times.size, count))
    longest = np.empty(times.size)
    for rows, curve in lifetimes:
        points, masses = curve.law()
        drawn = rng.sample_int(points.size, rows.size * count, True, masses) - 1
        lives[rows] = points[drawn].reshape(rows.size, count)
        longest[rows] = times[rows][events[rows]].max(initial=-np.inf)
    limits = np.repeat(times[:, None], count, axis=1)
    for rows, curve in censoring:
        points, masses = curve.law()
        for row in rows[events[rows]]:
            limits[row] = _beyond(rng, points, masses, times[row], count)
    for life, limit in zip(lives.T, limits.T, strict=True):
        seen = np.minimum(life, limit)
        seen = np.where(seen < np.inf, seen, longest)
        order = np.lexsort([life > limit, seen])
        yield order, seen[order], (life <= limit)[order]


def _beyond(rng: RRandom, points: Floats, masses: Floats, time: float, count: int) -> Floats:
    is_later = points > time
    points = points[is_later]
    masses = masses[is_later]
    if not masses.any():
        raise InputError(
            f"G_surv has no censoring time beyond the event at {time:g}; "
            "estimate it from the same rows, with the flags reversed"
        )
    if points.size == 1:
        return points
    return points[rng.sample_int(points.size, count, True, masses) - 1]


def weird_lifetimes(
    rng: RRandom, times: Floats, events: Flags, lifetimes: Strata, count: int
) -> Resamples:
    """The censorings stay. The events at each time are binomial, at least one in each stratum."""
    tables = [_risk_table(times[rows], events[rows], curve) for rows, curve in lifetimes]
    at_risk, failures = np.concatenate(tables, axis=1)
    borders = np.cumsum([curve.times.size for _, curve in lifetimes])[:-1]
    for _ in range(count):
        drawn = [np.zeros(1, dtype=np.int64)]
        while not all(each.any() for each in drawn):
            drawn = np.split(rng.rbinom(at_risk.size, at_risk, failures / at_risk), borders)
        parts = []
        for (rows, curve), numbers in zip(lifetimes, drawn, strict=True):
            new = np.r_[curve.times.repeat(numbers), times[rows][~events[rows]]]
            order = new.argsort(kind="stable")
            parts.append((np.full(new.size, rows[0]), new[order], order < numbers.sum()))
        lenders, seen, flags = map(np.concatenate, zip(*parts, strict=True))
        yield lenders, seen, flags


def _risk_table(times: Floats, events: Flags, curve: Steps) -> Floats:
    """The numbers at risk and of events, which a curve does not carry, come from the data."""
    if not events.any():
        raise InputError("the weird bootstrap needs an event in each stratum")
    at_risk = times.size - np.sort(times).searchsorted(curve.times)
    failed = np.sort(times[events])
    failures = failed.searchsorted(curve.times, "right") - failed.searchsorted(curve.times)
    if not (
        at_risk.all()
        and failures.sum() == failed.size
        and np.allclose(np.cumprod(1 - failures / at_risk), curve.survival, rtol=1e-6, atol=1e-6)
    ):
        raise InputError(
            "for the weird bootstrap, F_surv must be the Kaplan-Meier curve of the data's own "
            "times and flags, without entry times or merged near ties"
        )
    return np.array([at_risk, failures], dtype=np.float64)
