"""The unit, starts and boundary of the extreme-value law, for block maxima and the r largest."""

import numpy as np

from evtport._checks import Flags, Floats, Integers
from evtport.likelihood.parameters import LOC
from evtport.likelihood.problem import Problem
from evtport.likelihood.starts.ladder import (
    Rung,
    Typical,
    gammas_on,
    typical_values,
    usual_failure,
    with_fixed,
)
from evtport.likelihood.variates import from_reduced

# The likelihood of any maxima grows without bound as γ does, so the search has a ceiling.
HIGHEST_GAMMA = 5.0
_ONE_START_FROM = 20_000  # rows
_QUARTILES = np.array([0, 0.25, 0.5, 0.75, 1])
# The two ends, and the probabilities of the reduced variates -1, 0.5 and 2.
_ANCHORS = np.r_[0, np.exp(-np.exp([1.0, -0.5, -2.0])), 1]
_GAMMAS_UNDER_PRIOR = {
    Rung.GUESS: np.array([0.1]),
    Rung.OTHER_SHAPES: np.array([-0.2, 0.0, 0.3]),
    Rung.NEAR_BOUNDARY: np.array([-0.4, 0.4]),
}


def standardisation(problem: Problem) -> tuple[Floats, Floats]:
    """Each series' median, and the distance between its quartiles, or else its range."""
    values, sizes, _ = typical_values(problem)
    least, lower, median, upper, most = _order_statistics(values, sizes, _QUARTILES)
    return median, np.where(upper > lower, upper - lower, most - least)


def starts_under_prior(problem: Problem, rung: Rung) -> Floats:
    return starts(problem, rung, _GAMMAS_UNDER_PRIOR[rung])


def starts(problem: Problem, rung: Rung, gammas: Floats | None = None) -> Floats:
    """Laws without slopes; and where the location has covariates, with those of least squares.

    `gammas` replace those of the rung.
    """
    typical = typical_values(problem)
    laws = _matching_quantiles(problem, rung, typical.values, typical.sizes, gammas)
    if LOC in problem.slopes:
        slopes, residuals, is_exact = _least_squares(problem, typical)
        sloping = _matching_quantiles(problem, rung, residuals, typical.sizes, gammas)
        sloping[..., 3:] = slopes[:, None]
        if rung is Rung.GUESS and typical.sizes.min() >= _ONE_START_FROM:
            laws = sloping
        else:
            laws = np.concatenate([sloping, laws], axis=1)
        laws[is_exact] = np.nan
    return with_fixed(laws, problem, rung)


def boundary(problem: Problem) -> Floats | float:
    """The likelihood's height at γ = -1, where that is in closed form.

    There the law is a mirrored exponential that ends at the largest value. Its scale is the mean
    distance s from that end, and the height is -n (log s + 1).
    """
    if not (problem.is_free and problem.data.is_complete):
        return -np.inf
    values = problem.data.values
    distances = np.fmax.reduce(values, axis=-1, keepdims=True) - values
    sizes = problem.n_exact
    return -sizes * (np.log(np.fmax(distances, 0).sum(axis=-1) / sizes) + 1)


def boundary_of_largest(problem: Problem) -> float:
    """As `boundary`, with s the sum of each block's last distance over the number of values."""
    if not problem.is_free:
        return -np.inf
    is_value = problem.data.is_exact
    distances = problem.data.values.max() - problem.data.values[~is_value]
    return -is_value.sum() * (np.log(distances.sum() / is_value.sum()) + 1)


def failure(problem: Problem, is_on_boundary: bool) -> str:
    if LOC in problem.slopes and _least_squares(problem, typical_values(problem))[2].all():
        return "the covariates give the maxima exactly, which leaves no law to fit"
    if is_on_boundary or not problem.is_free:
        return usual_failure(problem, is_on_boundary)
    return (
        f"the search finds no maximum with gamma below {HIGHEST_GAMMA:g}: the smallest "
        "values are tied or too few, or gamma is above 3, for which you can fit logarithms"
    )


def _order_statistics(values: Floats, sizes: Integers, shares: Floats) -> Floats:
    """The values that have these shares of their series below them, as (shares, series)."""
    ranks = np.minimum((shares[:, None] * sizes).astype(np.intp), sizes - 1)
    return np.sort(values, axis=1)[np.arange(sizes.size), ranks]


def _matching_quantiles(
    problem: Problem, rung: Rung, values: Floats, sizes: Integers, given: Floats | None
) -> Floats:
    """For each γ of the rung, the law through two quantiles, widened until it holds every value.

    The guess of γ is Pickands's. Three quantiles at reduced variates 1.5 apart have gaps in the
    ratio exp(1.5 γ).
    """
    least, low, middle, high, most = _order_statistics(values, sizes, _ANCHORS)[..., None]
    guess = np.log((high - middle) / (middle - low))[:, 0] / 1.5
    guess = np.where(np.isfinite(guess), np.minimum(np.maximum(guess, -0.7), 3), 0.1)
    gammas = gammas_on(rung, problem, guess, sizes)
    if given is not None:
        gammas = np.tile(given, (sizes.size, 1))
    # No value of a sample is expected beyond these two reduced variates.
    highest = np.log(sizes[:, None]) + 3
    lowest = -np.log(highest)
    variates = np.array([lowest, 0 * lowest - 1, 0 * lowest + 2, highest])
    z_least, z_low, z_high, z_most = from_reduced(variates, gammas)
    scale = np.where(high > low, high - low, most - least) / (z_high - z_low)
    loc = low - scale * z_low
    scale = np.maximum(scale, np.maximum((least - loc) / z_least, (most - loc) / z_most))
    laws = np.zeros((*gammas.shape, 3 + problem.slopes.size))
    laws[..., 0] = loc
    laws[..., 1] = np.log(scale)
    laws[..., 2] = gammas
    return laws


def _least_squares(problem: Problem, typical: Typical) -> tuple[Floats, Floats, Flags]:
    """Each series' slopes in the location, its residuals, and whether those are all 0."""
    assert problem.design is not None
    of_loc = problem.slopes == LOC
    columns = problem.design.columns[..., of_loc, :][..., typical.rows]
    is_known = ~np.isnan(typical.values[:, None])
    means = (columns * is_known).sum(axis=2, keepdims=True) / typical.sizes[:, None, None]
    centred = (columns - means) * is_known
    squares = centred @ centred.mT + 1e-12 * np.eye(of_loc.sum())
    fitted = np.linalg.solve(squares, centred @ np.where(is_known, typical.values[:, None], 0).mT)
    residuals = typical.values - (fitted.mT @ columns)[:, 0]
    slopes = np.zeros((len(residuals), of_loc.size))
    slopes[:, of_loc] = fitted[..., 0]
    return slopes, residuals, _range(residuals) <= 1e-9 * _range(typical.values)


def _range(values: Floats) -> Floats:
    return np.fmax.reduce(values, axis=1) - np.fmin.reduce(values, axis=1)
