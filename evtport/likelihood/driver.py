"""The one driver, which finds the maximum for any family, rows, covariates and fixed parameters.

It standardises each series, and climbs from the family's starts, a rung at a time. The result is
the highest peak that lies above the boundary γ = -1. A single series is a batch of one.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from evtport._checks import Flags, Floats, Integers
from evtport._errors import FitError
from evtport.likelihood.families import Family
from evtport.likelihood.optimum import Optima, Optimum, single
from evtport.likelihood.parameters import GAMMA, LOC, LOG_SCALE, REGULAR_ABOVE
from evtport.likelihood.problem import Problem, stacked
from evtport.likelihood.profile import with_gamma_held
from evtport.likelihood.search import Maximum, Surface, maximise
from evtport.likelihood.starts.ladder import Rung
from evtport.likelihood.terms import Likelihood, likelihood_of

_TOLERANCE = 5e-12  # for each row
_LOST_BELOW = -0.999  # a search that has come so near γ = -1 does not return
_ON_BOUNDARY_BELOW = -0.9  # of γ, where a search ends without a peak
_BOUNDARY_CAN_WIN_UP_TO = 100  # rows, against a peak with γ above -1/2


def optima_of(family: Family, problem: Problem, start: Floats | None = None) -> Optima:
    """Each series' maximum. A `start` in the data's own unit replaces the family's starts."""
    if family.takes_counts:
        problem = problem.merged()
    centre, unit = family.standardisation(problem)
    if not (unit > 0).all():
        raise FitError("the values are all equal, which leaves no law to fit")
    standard = _standardised(problem, centre, unit)
    likelihood = likelihood_of(family, standard.data, problem.design, problem.fixed)
    sizes = problem.n_exact if problem.is_stack else np.array([problem.size])
    with np.errstate(all="ignore"):
        if start is None:
            best, is_beaten = _from_the_ladder(likelihood, standard, sizes)
        else:
            start = _in_standard_unit(start, problem, centre.item(), unit.item())
            best = _highest(likelihood, start[None, None], sizes)
            is_beaten = _is_below_boundary(family, standard, best, sizes)
    for parameter, value in standard.fixed.items():  # a search can move it by a rounding error
        best.point[:, parameter] = value
    is_on_boundary = is_beaten
    if not best.converged.all() and GAMMA not in problem.fixed:
        is_on_boundary = is_beaten | (~best.converged & (best.point[:, GAMMA] < _ON_BOUNDARY_BELOW))
    best.converged[is_beaten] = False
    return Optima(family, problem, centre, unit, best, is_on_boundary)


def optimum_of(family: Family, problem: Problem, start: Floats | None = None) -> Optimum:
    """The maximum of one series, or a `FitError` that says why it has none."""
    return single(optima_of(family, problem, start), 0, problem)


class Maximisation:
    """One series' problem, whose maximum is looked for once: on demand, or along with others."""

    def __init__(self, family: Family, problem: Problem, found: Optimum | None = None) -> None:
        self.family = family
        self.problem = problem
        self.outcome: Optimum | str | None = found  # the maximum, or why there is none

    @property
    def optimum(self) -> Optimum:
        if self.outcome is None:
            self.settle(optima_of(self.family, self.problem), 0)
        if not isinstance(self.outcome, Optimum):
            raise FitError(self.outcome)
        return self.outcome

    def settle(self, optima: Optima, row: int) -> None:
        """Keep what the driver has found in this row of a batch."""
        try:
            self.outcome = single(optima, row, self.problem)
        except FitError as error:
            self.outcome = str(error)


def maximise_together(maximisations: Iterable[Maximisation]) -> None:
    """Search at once for all that can share a stack. The others are left to their own time."""
    stacks: dict[Any, list[Maximisation]] = defaultdict(list)
    for each in dict.fromkeys(maximisations):
        key = each.problem.stacking_key
        if key is not None and each.family.of_maxima:
            stacks[each.family, key].append(each)
    for (family, _), members in stacks.items():
        if len(members) > 1:
            optima = optima_of(family, stacked([each.problem for each in members]))
            for row, each in enumerate(members):
                each.settle(optima, row)


def _standardised(problem: Problem, centre: Floats, unit: Floats) -> Problem:
    """The problem in the family's unit. A fixed parameter gets a value for each series."""
    fixed = dict(problem.fixed)
    if LOC in fixed:
        fixed[LOC] = (fixed[LOC] - centre) / unit
    if LOG_SCALE in fixed:
        fixed[LOG_SCALE] = fixed[LOG_SCALE] - np.log(unit)
    return Problem(problem.standardised(centre, unit), problem.design, fixed)


def _in_standard_unit(point: Floats, problem: Problem, centre: float, unit: float) -> Floats:
    point = point.copy()
    point[LOC] -= centre
    point[LOG_SCALE] -= np.log(unit)
    point[np.r_[LOC, LOG_SCALE, GAMMA, problem.slopes] == LOC] /= unit
    return point


def _from_the_ladder(
    likelihood: Likelihood, problem: Problem, sizes: Integers
) -> tuple[Maximum, Flags]:
    """Each series' best end, and whether the boundary is higher still.

    A peak with γ ≤ -1/2 is often one of several, so it gets the second rung too.
    """
    family = likelihood.family
    best = _highest(likelihood, family.starts(problem, Rung.GUESS), sizes)
    is_beaten = _is_below_boundary(family, problem, best, sizes)
    is_open = ~best.converged | is_beaten | (best.point[:, GAMMA] <= REGULAR_ABOVE)
    for rung in (Rung.OTHER_SHAPES, Rung.NEAR_BOUNDARY):
        if not is_open.any():
            break
        series = np.flatnonzero(is_open)
        starts = family.starts(_some_series(problem, series), rung)
        holds_gamma = rung is Rung.NEAR_BOUNDARY and GAMMA not in problem.fixed
        found = _highest(likelihood, starts, sizes, series, holds_gamma)
        is_better = _merit(found) > _merit(best.rows(series))
        if is_better.any():
            for whole, part in zip(best, found, strict=True):
                whole[series[is_better]] = part[is_better]
            is_beaten = _is_below_boundary(family, problem, best, sizes)
        is_open = ~best.converged | is_beaten
    return best, is_beaten


def _some_series(problem: Problem, series: Integers) -> Problem:
    fixed = {x: value[series] if np.ndim(value) else value for x, value in problem.fixed.items()}
    return replace(problem.series(series), fixed=fixed)


def _highest(
    likelihood: Likelihood,
    starts: Floats,
    sizes: Integers,
    series: Integers | None = None,
    holds_gamma: bool = False,
) -> Maximum:
    """Climb from the starts of these series, or of all, and keep the best end of each."""
    count, _, size = starts.shape
    is_start = np.isfinite(starts).all(axis=2)
    rows = np.nonzero(is_start)[0]
    owners = rows if series is None else series[rows]
    points = starts[is_start]
    if not rows.size:
        return _nowhere(count, size)
    if holds_gamma:
        points = with_gamma_held(likelihood, points, owners)

    def surface(point: Floats, problems: Integers) -> Surface:
        at = likelihood(point, owners[problems])
        if point[:, GAMMA].min() < _LOST_BELOW and GAMMA not in likelihood.fixed:
            # A flat pit ends the search of a hopeless series at once.
            is_lost = point[:, GAMMA] < _LOST_BELOW
            at.gradient[is_lost] = 0
            at.hessian[is_lost] = np.eye(size)
        return at

    found = maximise(surface, points, _TOLERANCE * sizes[owners], likelihood.is_stack)
    if is_start.size == rows.size == count:
        return found
    best = _nowhere(count, size)
    order = np.lexsort((-_merit(found), rows))
    winners = order[np.r_[True, np.diff(rows[order]) > 0]]
    for whole, part in zip(best, found, strict=True):
        whole[rows[winners]] = part[winners]
    return best


def _merit(found: Maximum) -> Floats:
    """Any peak ranks above any other end, and within each kind the higher ranks above."""
    return np.where(found.converged, found.height, np.minimum(found.height, 1e12) - 1e13)


def _nowhere(count: int, size: int) -> Maximum:
    """The result of searches that have no start."""
    hessian = np.tile(-np.eye(size), (count, 1, 1))
    return Maximum(np.zeros((count, size)), np.full(count, -np.inf), hessian, np.zeros(count, bool))


def _is_below_boundary(family: Family, problem: Problem, best: Maximum, sizes: Integers) -> Flags:
    """Whether the likelihood is higher at γ = -1 than where each series' search has ended."""
    is_in_doubt = (sizes <= _BOUNDARY_CAN_WIN_UP_TO) | (best.point[:, GAMMA] <= REGULAR_ABOVE)
    if not is_in_doubt.any():
        return is_in_doubt
    return is_in_doubt & (best.height <= family.boundary(problem)) & (best.height > -np.inf)
