"""Old floods: years that are in a record for their size, among years that stayed below a mark."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import special

from evtport._checks import Floats, Integers
from evtport._errors import InputError, Notice
from evtport.samples.sample import Sample

_FEWEST_OLD = 3
_LONGEST_PERIOD = 100_000
_CHANCE = 1e-3


def history_warnings(sample: Sample, years: Floats | None) -> Iterator[Notice]:
    """Whether the record starts with scattered years that are all large."""
    if years is None or sample.n_bounded or sample.entry is not None:
        return
    order = years.argsort()
    years = np.floor(years[order])
    values = sample.values[order]
    counts = np.arange(1, years.size // 2 + 1)
    ranks = np.sort(values).searchsorted(np.minimum.accumulate(values[: counts.size]))
    # The chance that so many values, taken at random, all lie this high.
    chances = np.exp(_log_ways(years.size - ranks, counts) - _log_ways(years.size, counts))
    is_scattered = (years[counts] - years[0] > 3 * counts) & (counts >= _FEWEST_OLD)
    chances = np.where(is_scattered, chances, 1)
    if chances.min(initial=1) < _CHANCE:
        old = counts[chances.argmin()]
        first = int(years[0])
        last = int(years[old]) - 1
        yield Notice(
            "historic",
            f"the {old} values from {first} to {last} are scattered and all extreme, like old "
            "floods that were noted for their size. As ordinary years they make every level far "
            "too extreme",
            f"if the other years stayed short of a mark, pass --historic {first} {last} MARK, or "
            "add them with Sample.between",
        )


def _log_ways(size: Integers | int, counts: Integers) -> Floats:
    """The logarithm of the number of ordered choices."""
    return special.gammaln(size + 1) - special.gammaln(size - counts + 1)


def unrecorded_years(years: Floats, periods: Sequence[Sequence[float]]) -> tuple[Floats, Floats]:
    """The years without a value in each period of a first year, a last year and a mark.

    Each comes with its mark.
    """
    found: dict[float, float] = {}
    for first, last, mark in periods:
        if (
            first % 1
            or last % 1
            or not 0 <= last - first < _LONGEST_PERIOD
            or not np.isfinite(mark)
        ):
            raise InputError("--historic takes a first year, a last year and a mark, in that order")
        lacking = np.setdiff1d(np.arange(first, last + 1), np.floor(years)).tolist()
        if found.keys() & lacking:
            raise InputError("the periods of --historic overlap; give each year one mark")
        found |= dict.fromkeys(lacking, mark)
    if not found:
        raise InputError("every year of --historic has a value already; leave it out")
    return np.array(list(found)), np.array(list(found.values()))
