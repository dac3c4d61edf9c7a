"""Diagnostic plots. Each function draws on a matplotlib Axes and returns it."""

from evtport.plots.checks import (
    generalised_quantiles,
    mean_excess,
    pareto_quantiles,
    quantiles,
    weibull_quantiles,
)
from evtport.plots.covariates import covariate, residuals
from evtport.plots.grids import maps
from evtport.plots.paths import event_share, path, stability
from evtport.plots.resampling import bootstrap_distribution
from evtport.plots.sheets import sheet
from evtport.plots.tails import fitted_tail, groups, return_levels

__all__ = [
    "bootstrap_distribution",
    "covariate",
    "event_share",
    "fitted_tail",
    "generalised_quantiles",
    "groups",
    "maps",
    "mean_excess",
    "pareto_quantiles",
    "path",
    "quantiles",
    "residuals",
    "return_levels",
    "sheet",
    "stability",
    "weibull_quantiles",
]
