"""The unit, starts and boundary of laws above a threshold. Each problem here is one series."""

import math

import numpy as np

from evtport._checks import Floats
from evtport.likelihood.problem import Problem
from evtport.likelihood.starts import grimshaw
from evtport.likelihood.starts.ladder import (
    BOUNDARY,
    Rung,
    gammas_on,
    typical_values,
    usual_failure,
    with_fixed,
)
from evtport.likelihood.variates import from_reduced

_SCANNED_UP_TO = 100  # excesses, whose likelihood can have several peaks
_GUESS = np.array([0.2])  # of γ


def largest_excess(problem: Problem) -> tuple[Floats, Floats]:
    """The threshold as the centre, and the largest excess as the unit."""
    centre = np.array([problem.threshold])
    return centre, problem.data.values.max() - centre


def median_excess(problem: Problem) -> tuple[Floats, Floats]:
    """The threshold as the centre, and the median excess as the unit."""
    values = typical_values(problem).values
    unit = np.median(values) - problem.threshold or np.ptp(values)
    return np.array([problem.threshold]), np.array([unit])


def gpd_starts(problem: Problem, rung: Rung) -> Floats:
    """From Grimshaw's closed form where that holds, whose scan leaves nothing for the last rung."""
    if not _has_closed_form(problem):
        return _matching_median(problem, rung, rate=1)
    is_large = problem.data.values.size > _SCANNED_UP_TO
    if is_large and rung is Rung.GUESS:
        return grimshaw.by_weighted_moments(problem.data)[None]
    if rung is (Rung.OTHER_SHAPES if is_large else Rung.GUESS):
        return grimshaw.peaks(problem.data)[None]
    return np.empty((1, 0, 3))


def gpd_boundary(problem: Problem) -> float:
    return grimshaw.boundary(problem.data) if _has_closed_form(problem) else -math.inf


def gpd_failure(problem: Problem, is_on_boundary: bool) -> str:
    data = problem.data
    if not _has_closed_form(problem):
        return usual_failure(problem, is_on_boundary)
    if ties := np.count_nonzero(data.values[data.is_event] == problem.threshold):
        return (
            f"the likelihood has no maximum, because {ties} values equal the threshold; "
            "give a threshold instead of k"
        )
    if data.entry is not None and data.entry.max() > problem.threshold:
        return f"{BOUNDARY}, or too few rows entered near the threshold"
    return BOUNDARY


def starts_with_rate(problem: Problem, rung: Rung) -> Floats:
    """For laws whose location gives the rate above the threshold: by the year, or by the row."""
    data = problem.data
    assert data.low is not None
    is_above = data.low > -np.inf
    exposure = is_above.size if data.counts is None else data.counts[~is_above].sum()
    return _matching_median(problem, rung, rate=is_above.sum() / exposure)


def process_boundary(problem: Problem) -> float:
    """At γ = -1, n peaks in t years have the even intensity n / (t m) up to the top excess m."""
    data = problem.data
    if not problem.is_free or data.counts is None:
        return -math.inf
    is_peak = data.is_exact
    intensity = is_peak.sum() / (data.counts[~is_peak].sum() * data.values.max())
    return is_peak.sum() * (math.log(intensity) - 1)


def no_boundary(problem: Problem) -> float:
    return -math.inf


def _has_closed_form(problem: Problem) -> bool:
    return problem.is_free and problem.data.low is None


def _matching_median(problem: Problem, rung: Rung, rate: float) -> Floats:
    """For each γ of the rung, the law with the excesses' median, widened until it holds them all.

    Excesses of scale s, at the rate λ, have μ = s (λ^γ - 1) / γ and σ = s λ^γ.
    """
    excesses, sizes, _ = typical_values(problem)
    gammas = gammas_on(rung, problem, _GUESS, sizes)
    median = np.median(excesses) or excesses.mean()
    by_median = median / from_reduced(math.log(2), gammas)
    by_largest = excesses.max() / from_reduced(math.log(excesses.size) + 3, gammas)
    scale = np.maximum(by_median, by_largest)
    laws = np.zeros((*gammas.shape, 3 + problem.slopes.size))
    laws[..., 0] = scale * from_reduced(math.log(rate), gammas)
    laws[..., 1] = np.log(scale) + gammas * math.log(rate)
    laws[..., 2] = gammas
    return with_fixed(laws, problem, rung)
