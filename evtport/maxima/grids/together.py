"""Search for many series at once, on behalf of a `fit_gev` of each that follows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from evtport._checks import Floats
from evtport.likelihood.covariates.design import DesignMatrix
from evtport.likelihood.many import optima_of
from evtport.likelihood.optimum import END_VARIATE, FARTHEST_END
from evtport.likelihood.parameters import GAMMA, LOC
from evtport.likelihood.variates import gumbel_variate
from evtport.maxima.fitting import Solved
from evtport.records.calendar import years_of
from evtport.samples.interval import Interval, normal_cutoff

_FEWEST = 8  # values, as a trend needs


def solved_together(
    series: Sequence[Any], minima: bool, probabilities: Sequence[float], confidence: float
) -> list[Solved | None]:
    """Each is a Sample or a Series. None stands where a single fit must do the work."""
    columns = [(-1 if minima else 1) * np.asarray(each.values, np.float64) for each in series]
    rows = [row for row, x in enumerate(columns) if x.size >= _FEWEST and np.ptp(x) > 0]
    solved: list[Solved | None] = [None] * len(series)
    if not rows:
        return solved
    values = np.full((len(rows), max(columns[row].size for row in rows)), np.nan)
    for place, row in enumerate(rows):
        values[place, : columns[row].size] = columns[row]
    optima = optima_of(values)
    z = normal_cutoff(confidence)
    keys = [(float(gumbel_variate(p)), z, 100.0) for p in probabilities if 0 < p < 1]
    ends = {key: optima.quantile_intervals(*key) for key in keys}
    key = (END_VARIATE, z, FARTHEST_END)
    ends[key] = optima.quantile_intervals(*key, wanted=optima.best.point[:, GAMMA] < 0)
    trends = _with_trends([columns[row] for row in rows], [years_of(series[row]) for row in rows])
    pvalues = special.chdtrc(1, np.maximum(2 * (trends - optima.log_likelihood), 0))
    for place in np.flatnonzero(optima.best.converged).tolist():
        intervals = {key: Interval(*each[:, place].tolist()) for key, each in ends.items()}
        solved[rows[place]] = Solved(replace(optima.one(place), solved=intervals), pvalues[place])
    return solved


def _with_trends(columns: list[Floats], years: list[Any]) -> Floats:
    """The log-likelihoods, if the series share a time axis; else NaN."""
    if any(each is None or np.unique(each).size < each.size for each in years):
        return np.full(len(columns), np.nan)
    axis = np.unique(np.concatenate(years))
    if axis.size > 3 * max(map(len, columns)):
        return np.full(len(columns), np.nan)
    values = np.full((len(columns), axis.size), np.nan)
    for row, (column, each) in enumerate(zip(columns, years, strict=True)):
        values[row, axis.searchsorted(each)] = column
    design = DesignMatrix(((axis - axis.mean()) / axis.std())[None], np.array([LOC]))
    return optima_of(values, design).log_likelihood
