"""Whether the yearly numbers of rows vary as Poisson counts do."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from evtport._checks import Floats, Integers
from evtport._errors import Notice

_FEWEST_YEARS = 4
_CHANCE = 0.01
_SLACK = 0.01  # of a year, by which an anniversary may come early


def whole_years(times: Floats, observed: float) -> tuple[Integers, int]:
    """Each time's year, counted from the first time; and how many whole years there are.

    There are none if the `observed` years fall short of the times' span, since gaps would mislead.
    """
    passed = times - times.min() + _SLACK
    count = int(passed.max() + 5 * _SLACK)
    return passed.astype(np.intp), count if observed > 0.97 * count else 0


def dispersion_warnings(years: Integers, weights: Floats, level: float) -> Iterator[Notice]:
    """By Pearson's statistic, for the year of each row above `level` and each year's weight."""
    counts = np.bincount(years, minlength=weights.size)[: weights.size][weights > 0]
    if counts.size < _FEWEST_YEARS or counts.sum() < counts.size:
        return
    expected = counts.sum() * weights[weights > 0] / weights.sum()
    freedom = counts.size - 1
    statistic = float(((counts - expected) ** 2 / expected).sum())
    said = (
        f"the yearly number above {level:.10g} has {statistic / freedom:.2g} times the variance of "
        "the Poisson count that a total assumes"
    )
    if special.chdtrc(freedom, statistic) < _CHANCE:
        step = "if the business has changed, give its exposure; else read them as lower bounds"
        yield Notice("dispersion", f"{said}, so its high quantiles are too low", step)
    elif special.chdtr(freedom, statistic) < _CHANCE**3:
        step = "take a retention that few of the values exceed"
        yield Notice("dispersion", f"{said}, so its high quantiles are too high", step)
