"""From a sample and a threshold to the rows of the likelihood."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from evtport._checks import Flags
from evtport._errors import FitError, InputError
from evtport.likelihood.covariates.specification import Specification, check_categories
from evtport.likelihood.families import GPD, WHOLE_TAIL
from evtport.likelihood.parameters import GAMMA, LOG_SCALE
from evtport.likelihood.problem import Observations
from evtport.likelihood.regression import Regression, regression_of
from evtport.samples.sample import Sample, unchecked_sample
from evtport.samples.survival import log_error, product_limit
from evtport.tail.likelihoods import in_logarithms
from evtport.tail.regression.chance import Chance, chance_of
from evtport.tail.regression.entered import EnteredChance, entered_chance
from evtport.tail.regression.models import TailRegression

_FEWEST_EXCESSES = 4


def tail_regression(
    sample: Sample,
    method: str,
    threshold: float,
    specification: Specification,
    covariates: pd.DataFrame,
) -> TailRegression:
    """The model above a threshold. For Hill's law, the specification has γ as its log scale."""
    is_above = sample.values > threshold
    data = Observations.of(sample)
    if np.count_nonzero(is_above & sample.event) < _FEWEST_EXCESSES:
        raise FitError(f"fewer than {_FEWEST_EXCESSES} events exceed {threshold:.10g}; lower it")
    if sample.low is not None:
        is_above |= ~sample.event & (sample.values == threshold)  # an open class from there on
        if (straddles := is_above & (sample.low < threshold)).any():
            regression = _with_chance(sample, threshold, specification, covariates, straddles)
            return TailRegression(regression, sample, method, threshold, covariates)
    check_categories(specification, covariates, is_above & sample.event, "above the threshold")
    data = data.rows(is_above)
    rows = covariates if is_above.all() else covariates[is_above]
    if method == "gpd":
        regression = regression_of(GPD, data, specification, rows, threshold=threshold)
    elif threshold > 0:
        logs, log_jacobian = in_logarithms(data, threshold)
        regression = regression_of(GPD, logs, specification._replace(fixed={GAMMA: 0}), rows)
        regression = replace(regression, log_jacobian=log_jacobian)
    else:
        raise InputError("the Hill estimator takes logarithms, so the threshold must be positive")
    chance = _chance(sample, threshold, is_above, regression, covariates)
    return TailRegression(regression, sample, method, threshold, covariates, chance)


def _chance(
    sample: Sample, threshold: float, is_above: Flags, regression: Regression, every: pd.DataFrame
) -> Chance | EnteredChance:
    """It reads the directions of the design that differ, since two parameters can share a term."""
    design = regression.problem.design
    squares = np.empty((0, 0)) if design is None else design.columns @ design.columns.T
    sizes, directions = np.linalg.eigh(squares / np.count_nonzero(is_above))
    distinct = (directions[:, sizes > 1e-8] / np.sqrt(sizes[sizes > 1e-8])).T
    if design is None and sample.entry is None and (sample.event | is_above).all():
        share = float(is_above.mean())  # which is Kaplan-Meier's, without its sort
        error = math.sqrt((1 - share) / share / sample.n)
        return chance_of(is_above, np.empty((0, 0)), share, error)._replace(directions=distinct)
    just_above = np.nextafter(threshold, np.inf)
    values = np.where(is_above, np.maximum(sample.values, just_above), sample.values)
    placed = unchecked_sample(values, sample.event, 0, sample.entry)
    steps = product_limit(placed)
    overall = steps.sf(threshold)
    is_known = is_above | sample.event
    if sample.entry is not None:
        is_known &= sample.entry < threshold
    if not overall:
        raise FitError("too few rows entered below the threshold to give its chance; raise it")
    has_late_entries = sample.entry is not None and sample.entry.min() < sample.entry.max()
    if has_late_entries and len(distinct) and overall < 1:
        return entered_chance(placed, threshold, regression.design_at(every).columns, distinct)
    columns = np.empty((len(distinct), 0))
    if overall < 1:
        columns = distinct @ regression.design_at(every[is_known]).columns
    chance = chance_of(is_above[is_known], columns, overall, log_error(steps, threshold))
    return chance._replace(directions=distinct)


def _with_chance(
    sample: Sample,
    threshold: float,
    specification: Specification,
    covariates: pd.DataFrame,
    straddles: Flags,
) -> Regression:
    """A value below a bound may lie below the threshold too, so the likelihood needs its chance."""
    assert sample.low is not None
    is_below = sample.values <= threshold
    if (closed := straddles & (sample.low > -np.inf)).any():
        low = sample.low[closed][0]
        high = sample.values[closed][0]
        raise InputError(
            f"the threshold, {threshold:.10g}, lies inside the bounds {low:.10g} to {high:.10g}; "
            "put it at one of them"
        )
    if (
        specification.terms
        or LOG_SCALE in specification.fixed
        or sample.entry is not None
        or not sample.event[is_below].all()
    ):
        raise InputError(
            f"some values are known just to lie below {sample.values[straddles].max():.10g}. With "
            "formulas, a fixed scale, entries or censoring, the threshold must be at least that"
        )
    values = np.maximum(sample.values, threshold)
    low = np.where(is_below, -np.inf, sample.low)
    data = Observations(values, sample.event, low=low)
    return regression_of(
        WHOLE_TAIL, data, specification, covariates, threshold=threshold, is_observed=low > -np.inf
    )
