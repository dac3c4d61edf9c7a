"""One page of diagnostics for each kind of fit."""

from __future__ import annotations

import textwrap
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from evtport._checks import probability
from evtport._errors import FitError, InputError
from evtport.inference.covariates.fit import CovariateFit
from evtport.inference.covariates.models import RegressionModel, is_placed
from evtport.inference.fit import Fit, model_of, sample_of
from evtport.inference.lows import LowsFit
from evtport.inference.replicates import BootstrapResult
from evtport.maxima.gev import GevFit
from evtport.maxima.gumbel_ar import Autoregression, GumbelArFit, backtest_of
from evtport.peaks.result import PeaksFit
from evtport.plots import checks, paths, resampling, tails
from evtport.plots.canvas import DATA, MODEL, axes, curves, dots, grid, legend, percent
from evtport.plots.covariates import levels_along, residuals
from evtport.tail.methods import METHODS, WITHOUT_K
from evtport.tail.result import TailFit
from evtport.truncation.fit import TruncatedFit
from evtport.weibull.fit import WeibullTailFit

_SYMBOLS = {"gamma": "γ", "theta": "θ", "alpha": "α"}


def sheet(
    fit: Fit,
    bootstrap: BootstrapResult | None = None,
    *,
    label: str = "value",
    exceedance: ArrayLike = (),
    level: float | None = None,
    per_year: float | None = None,
    confidence_level: float = 0.95,
) -> Figure:
    """Draw the plots that suit a fit on one figure.

    Parameters
    ----------
    fit : Fit
    bootstrap : BootstrapResult, optional
        The bootstrap of the fit's index, for one more panel. If the double bootstrap chose k, the
        sheet has its curves of MSE, and the replicates against a normal law.
    label : str
        The name of the values.
    exceedance : float or array_like
        As in `fitted_tail`.
    level : float, optional
        Add a panel with the risk measures at this level.
    per_year : float, optional
        As in `return_levels`.
    confidence_level : float
        Of every band and interval.

    Returns
    -------
    matplotlib.figure.Figure
        Keep it with its ``savefig``.
    """
    if not isinstance(fit, Fit):
        raise InputError(f"sheet takes a fit, such as fit_tail's, not {type(fit).__name__}")
    drawings = _drawings(fit, label, exceedance, confidence_level, per_year)
    if level is not None:
        drawings.insert(
            0, partial(tails.risk_measures, fit, label=label, level=probability("level", level))
        )
    is_memoires_analysis = isinstance(fit, TailFit) and fit.mse_curves is not None
    if isinstance(fit, TailFit) and is_memoires_analysis:
        drawings.append(partial(resampling.mse_curves, fit))
    if bootstrap is not None:
        symbol = _SYMBOLS[model_of(fit).index_name]
        drawings.append(
            partial(
                resampling.bootstrap_distribution,
                bootstrap,
                label=symbol,
                confidence_level=confidence_level,
            )
        )
        if is_memoires_analysis:
            drawings.append(partial(resampling.replicate_quantiles, bootstrap, label=symbol))
    figure, places = grid(len(drawings))
    for draw, ax in zip(drawings, places, strict=True):
        draw(ax)
    figure.suptitle(textwrap.fill(f"{label}: {model_of(fit).title}", 100), parse_math=False)
    return figure


def _drawings(
    fit: Fit, label: str, exceedance: ArrayLike, confidence: float, per_year: float | None
) -> list[Callable[[Axes], Axes]]:
    path, return_levels, stability, mean_excess = (
        partial(plot, confidence_level=confidence)
        for plot in (paths.path, tails.return_levels, paths.stability, checks.mean_excess)
    )
    return_levels = partial(return_levels, per_year=per_year)
    fitted_tail = partial(
        tails.lower_tail if isinstance(fit, LowsFit) else tails.fitted_tail,
        exceedance=exceedance,
        confidence_level=confidence,
    )

    def labelled(*plots: Callable[..., Axes], of: Any = fit) -> list[Callable[[Axes], Axes]]:
        return [partial(plot, of, label=label) for plot in plots]

    check = partial(residuals, fit, confidence_level=confidence)
    if isinstance(fit, CovariateFit):
        names = list(model_of(fit, RegressionModel).covariates)[:5]
        along = partial(
            levels_along, fit, label=label, confidence=confidence, is_yearly=per_year == 1
        )
        return [*(partial(along, name) for name in names), check]
    if is_placed(fit):
        return [*labelled(fitted_tail if isinstance(fit, TailFit) else return_levels), check]
    if isinstance(fit, TailFit) and fit.method in WITHOUT_K:
        return [partial(path, fit), *labelled(fitted_tail, checks.quantiles)]
    if isinstance(fit, TailFit):
        drawings: list[Callable[[Axes], Axes]] = [partial(path, fit)]
        if fit.event_share < 1:
            drawings.append(partial(paths.event_share, fit))
        drawings += labelled(checks.pareto_quantiles, fitted_tail)
        if not METHODS[fit.method].heavy_only:
            drawings += labelled(checks.generalised_quantiles, of=sample_of(fit))
        if METHODS[fit.method].on_excesses:
            modified_scale = partial(stability, scale=True)
            drawings += labelled(checks.quantiles, mean_excess)
            drawings += labelled(stability, modified_scale, of=sample_of(fit))
        return drawings
    if isinstance(fit, WeibullTailFit):
        return [partial(path, fit), *labelled(checks.weibull_quantiles, fitted_tail)]
    if isinstance(fit, GevFit | PeaksFit):
        return labelled(return_levels, checks.quantiles, fitted_tail)
    if isinstance(fit, GumbelArFit):
        neighbours, backtest = (partial(x, confidence=confidence) for x in (_neighbours, _backtest))
        return labelled(_series, neighbours, checks.quantiles, backtest)
    drawings = labelled(checks.pareto_quantiles, fitted_tail)
    if isinstance(fit, TruncatedFit):
        drawings.insert(0, partial(path, fit))
    return drawings


def _series(fit: GumbelArFit, ax: Axes, label: str) -> Axes:
    series = model_of(fit, Autoregression).series
    axes(ax, "Series", "time step", label).plot(series, color=DATA, linewidth=0.6)
    return ax


def _neighbours(fit: GumbelArFit, ax: Axes, label: str, confidence: float) -> Axes:
    series = model_of(fit, Autoregression).series
    axes(ax, "Each value against the one before", f"previous {label}", label)
    dots(ax, series[:-1], series[1:])
    previous = np.linspace(np.nanmin(series), np.nanmax(series), 6)
    levels = [(1 - confidence) / 2, 0.5, (1 + confidence) / 2]
    low, middle, high = np.array([fit.forecast(levels, last=x) for x in previous]).T
    ax.fill_between(
        previous,
        low,
        high,
        color=MODEL,
        alpha=0.15,
        linewidth=0,
        label=f"{percent(confidence)} forecast",
    )
    ax.plot(previous, middle, color=MODEL, label="median forecast")
    return legend(ax)


def _backtest(fit: GumbelArFit, ax: Axes, label: str, confidence: float) -> Axes:
    axes(ax, "Forecasts from a fit to the earlier values", "time step", label)
    with suppress(FitError, InputError):  # too short a series leaves the panel empty
        table = backtest_of(fit, min(fit.n // 4, 150), confidence)
        curves(ax, table, f"{percent(confidence)} forecast")
    return ax
