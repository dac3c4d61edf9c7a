"""The check of each cell's fit against its maxima."""

from enum import IntFlag

import numpy as np

from evtport._checks import Floats, Integers
from evtport.inference.checking.residuals import cumhaz_of_maxima, maxima_residuals
from evtport.inference.checking.verdict import Checker, have_strays, may_misfit
from evtport.likelihood.variates import to_reduced
from evtport.maxima.diagnostics import SHORT_RECORD, runs_away
from evtport.maxima.zeros import pile_at_zero


class Doubt(IntFlag):
    runaway_shape = 1
    stray_value = 2
    misfit = 4
    maxima_pile_up_at_zero = 8
    against_the_prior = 16


def doubts_of(
    standard: Floats, gamma: Floats, by_likelihood: bool, is_gamma_free: bool
) -> Integers:
    """`standard` has a row for each cell: its maxima less their location, over their scale."""
    doubts = np.zeros(len(standard), np.intp)
    sizes = np.count_nonzero(~np.isnan(standard), axis=1)
    ascending = np.sort(standard, axis=1)
    for size in np.unique(sizes[sizes > 0]).tolist():
        cells = np.flatnonzero(sizes == size)
        descending = ascending[cells, size - 1 :: -1]
        checker = Checker("", gamma_error=0 if by_likelihood else size**-0.5)
        doubts[cells] = _checked(descending, gamma[cells], checker)
        if by_likelihood and is_gamma_free and size <= SHORT_RECORD:
            doubts[cells] |= Doubt.runaway_shape * runs_away(descending, gamma[cells])
    return doubts


def zero_doubts(maxima: Floats) -> Integers:
    doubts = np.zeros(len(maxima), np.intp)
    for cell in np.flatnonzero(np.fmin.reduce(maxima, axis=1) == 0):
        if pile_at_zero(maxima[cell][~np.isnan(maxima[cell])]):
            doubts[cell] = Doubt.maxima_pile_up_at_zero
    return doubts


def _checked(descending: Floats, gamma: Floats, checker: Checker) -> Integers:
    """A quick look at all cells, in single precision, leaves a few for a single fit's check."""
    shapes = np.where(gamma == 0, 1e-20, gamma).astype(np.float32)[:, None]
    residuals = cumhaz_of_maxima(to_reduced(descending.astype(np.float32), shapes))
    doubts = Doubt.stray_value * have_strays(descending)
    for cell in np.flatnonzero(may_misfit(residuals, shapes, checker.gamma_error) & (doubts == 0)):
        if checker.misfit_warnings(maxima_residuals(descending[cell], 0, 1, gamma[cell])):
            doubts[cell] = Doubt.misfit
    return doubts
