"""Find the maximum for any family, rows, covariates and fixed parameters."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from evtport._checks import Flags, Floats, Integers
from evtport._errors import FitError
from evtport.likelihood.covariates.design import DesignMatrix
from evtport.likelihood.families import BOUNDARY, GEV, Family
from evtport.likelihood.optimum import Observations, Optimum
from evtport.likelihood.parameters import GAMMA, LOC, LOG_SCALE
from evtport.likelihood.profile import maximise_from_profile
from evtport.likelihood.search import maximise
from evtport.likelihood.starts import (
    NEAR_BOUNDARY,
    OTHER_GAMMAS,
    SEVERAL_PEAKS_UP_TO,
    Marks,
    centre_and_unit,
    tail_starts,
)

_TOLERANCE = 5e-12  # for each row
_ONE_START_FROM = 20_000  # rows


def optimum_of(
    family: Family,
    data: Observations,
    design: DesignMatrix | None,
    fixed: Mapping[int, float],
    threshold: float = 0,
) -> Optimum:
    """The highest peak from several starts. `fixed` has a location, a log scale or γ."""
    is_placed = np.ones(data.values.size, bool) if data.low is None else data.low > -np.inf
    if family is GEV and not (is_placed.any() and np.ptp(data.values[is_placed])):
        is_placed[:] = True
    middles = data.values if data.low is None else (data.values + data.low) / 2
    typical = np.where(np.isfinite(middles), middles, data.values)[is_placed]
    if family is GEV:
        centre, unit = centre_and_unit(np.sort(typical))
    else:
        centre = threshold
        unit = float(np.median(typical) - threshold or np.ptp(typical))
    if not unit > 0:
        raise FitError("the values are all equal, which leaves no law to fit")
    held = {LOC: (fixed.get(LOC, 0) - centre) / unit, GAMMA: fixed.get(GAMMA, 0)}
    held[LOG_SCALE] = fixed.get(LOG_SCALE, 0) - math.log(unit)
    standard = data.mapped(lambda x: (x - centre) / unit)
    likelihood = standard.likelihood(family, design, tuple(fixed))
    typical = (typical - centre) / unit
    columns = np.empty((0, data.values.size)) if design is None else design.columns
    acts_on = np.empty(0, np.intp) if design is None else design.parameters

    def starts(gammas: list[float] | None) -> Floats:
        gammas = [fixed[GAMMA]] if GAMMA in fixed else gammas
        if family is GEV:
            every = np.vstack([*_of_maxima(typical, columns[:, is_placed], acts_on, gammas)])
        else:
            every = tail_starts(typical, gammas or [0.2], _rate(family, data, is_placed))
            every = np.pad(every, ((0, 0), (0, len(columns))))
        for place in fixed:
            every[:, place] = held[place]
        return every if not fixed else np.vstack([every, _widened(every[:1], fixed, standard)])

    tolerance = _TOLERANCE * data.values.size
    n = typical.size
    for gammas in (None, OTHER_GAMMAS, NEAR_BOUNDARY):
        points = starts(gammas)
        if gammas is None and n <= SEVERAL_PEAKS_UP_TO:
            points = np.vstack([points, starts(OTHER_GAMMAS)])
        elif gammas is None and n >= _ONE_START_FROM:
            points = points[:1]
        climb = (
            maximise_from_profile if gammas is NEAR_BOUNDARY and GAMMA not in fixed else maximise
        )
        with np.errstate(all="ignore"):
            found = climb(likelihood, points, tolerance)
        if best := found.highest():
            return Optimum(family, data, centre, unit, best, design, tuple(fixed))
    raise FitError(_failure(found.point[found.height.argmax()], design, fixed))


def refitted(optimum: Optimum, rows: Integers) -> Optimum:
    """On a resample of the rows, from where the whole data have their maximum."""
    data = optimum.data.rows(rows)
    design = optimum.design and optimum.design.rows(rows)
    standard = data.mapped(lambda x: (x - optimum.centre) / optimum.unit)
    likelihood = standard.likelihood(optimum.family, design, optimum.fixed)
    if best := maximise(likelihood, optimum.best.point, _TOLERANCE * rows.size).highest():
        return replace(optimum, data=data, design=design, best=best)
    raise FitError("the likelihood of this resample has no maximum")


def _of_maxima(
    values: Floats, columns: Floats, acts_on: Integers, gammas: list[float] | None
) -> Iterator[Floats]:
    """With the slopes of least squares in the location, and with none."""
    slopes = np.zeros(len(columns))
    of_loc = acts_on == LOC
    if of_loc.any():
        slopes[of_loc] = np.linalg.lstsq(columns[of_loc].T, values - values.mean())[0]
    for each in [slopes, 0 * slopes][: 1 + of_loc.any()]:
        residuals = np.sort(values - each @ columns)
        if residuals[-1] - residuals[0] <= 1e-9 * np.ptp(values):
            raise FitError("the covariates give the maxima exactly, which leaves no law to fit")
        marks = Marks.of(residuals)
        laws = marks.starts(gammas or [marks.guessed_gamma])
        yield np.c_[laws, np.tile(each, (len(laws), 1))]


def _rate(family: Family, data: Observations, is_placed: Flags) -> float:
    """Peaks in a year, or the share of the rows that exceed the threshold."""
    if family.of_excesses:
        return 1.0
    whole = is_placed.size if data.counts is None else data.counts[~is_placed].sum()
    return float(is_placed.sum() / whole)


def _widened(start: Floats, fixed: Mapping[int, float], data: Observations) -> Floats:
    """A law whose end point lies beyond all rows, though a fixed parameter has moved it."""
    start = start.copy()
    lowest, highest = (data.values.min(), data.values.max())
    loc, log_scale, gamma = start[0, :3]
    start[:, 3:] = 0
    if GAMMA not in fixed:
        start[:, GAMMA] = 0
    elif LOG_SCALE not in fixed:
        reach = 2 * abs(gamma) * max(loc - lowest, highest - loc)
        start[:, LOG_SCALE] = math.log(math.exp(log_scale) + reach)
    elif LOC not in fixed:
        start[:, LOC] = lowest if gamma > 0 else highest
    return start


def _failure(point: Floats, design: DesignMatrix | None, fixed: Mapping[int, float]) -> str:
    if GAMMA not in fixed and point[GAMMA] < -0.9:
        return "with these covariates, " * (design is not None) + BOUNDARY
    remedy = "free a fixed parameter" if fixed else "use more data or fewer terms"
    return f"the search finds no maximum of the likelihood; {remedy}"
