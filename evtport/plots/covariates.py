"""Checks of a fit with covariates: its residuals, and its levels beside the data."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy import special

from evtport._checks import probability
from evtport._errors import FitError, InputError, collected_warnings
from evtport.inference.checking.residuals import residuals_of
from evtport.inference.covariates.fit import CovariateFit
from evtport.inference.covariates.models import RegressionModel
from evtport.inference.fit import Fit, model_of
from evtport.inference.lows import LowsFit
from evtport.likelihood.covariates.columns import is_category
from evtport.maxima.gev import GevFit
from evtport.peaks.result import PeaksFit
from evtport.plots.canvas import (
    DATA,
    MARK,
    Pen,
    axes,
    is_wide,
    keep_above_0,
    legend,
    percent,
    thinned,
    value_axis,
)
from evtport.samples.interval import Interval

_PLACES = 15
_BAND_PLACES = 6
_MOST_DOTS = 5000


def residuals(fit: Fit, ax: Axes | None = None, *, confidence_level: float = 0.95) -> Axes:
    """Each value's place in its own fitted law, against what a true law would give.

    Maxima are on the Gumbel scale, and excesses on the exponential one. Censored values count among
    those at risk. A value with bounds is drawn at random within them, and is hollow.

    Parameters
    ----------
    fit : Fit
        Any that `compare_fits` takes.
    ax : matplotlib.axes.Axes, optional
    confidence_level : float
        Of the band, which holds for each point on its own.

    Returns
    -------
    matplotlib.axes.Axes
    """
    level = probability("confidence_level", confidence_level)
    regression = model_of(fit).as_regression()[1]
    found = residuals_of(regression)
    assert found.is_drawn is not None
    is_gumbel = regression.family.of_maxima
    order = np.lexsort((~found.event, found.values))
    events = order[found.event[order]]
    steps = 1 / np.arange(order.size, 0, -1)[found.event[order]]
    # An exponential order statistic is a sum of exponential steps, and so nearly gamma.
    shown = events.size - 1 - thinned(events.size)[::-1]
    mean = steps.cumsum()[shown]
    variance = (steps**2).cumsum()[shown]
    events = events[shown]
    shares = np.c_[[(1 - level) / 2, 0.5, (1 + level) / 2]]
    table = np.vstack(
        [special.gammaincinv(mean**2 / variance, shares) * variance / mean, found.values[events]]
    )
    low, expected, high, seen = -np.log(-np.log(-np.expm1(-table))) if is_gumbel else table
    scale = "Gumbel" if is_gumbel else "exponential"
    ax = axes(ax, f"Residuals on the {scale} scale", "expected", "residual")
    ax.fill_between(
        expected, low, high, color=MARK, alpha=0.15, linewidth=0, label=f"{percent(level)} band"
    )
    ax.plot(expected, expected, color=MARK, linewidth=1)
    is_drawn = found.is_drawn[events]
    ax.plot(expected[~is_drawn], seen[~is_drawn], ".", color=DATA, markersize=4)
    if is_drawn.any():
        style: Any = {"color": DATA, "markersize": 3, "fillstyle": "none", "markeredgewidth": 0.4}
        ax.plot(expected[is_drawn], seen[is_drawn], "o", label="drawn within bounds", **style)
    return legend(ax)


def covariate(
    fit: CovariateFit,
    name: str,
    ax: Axes | None = None,
    *,
    label: str = "value",
    confidence_level: float = 0.95,
) -> Axes:
    """The data against one covariate, with the fitted levels.

    Other covariates stand at their median, or at their most common category.

    Parameters
    ----------
    fit : CovariateFit
    name : str
    ax, label
        As in `pareto_quantiles`.
    confidence_level : float
        Of the band around the rarest level.

    Returns
    -------
    matplotlib.axes.Axes
    """
    return levels_along(fit, name, ax, label, probability("confidence_level", confidence_level))


def levels_along(
    fit: CovariateFit,
    name: str,
    ax: Axes | None,
    label: str,
    confidence: float,
    is_yearly: bool = False,
    place: dict[str, Any] | None = None,
) -> Axes:
    """`is_yearly` says that blocks are years, and `place` where the other covariates stand."""
    model = model_of(fit, RegressionModel)
    if name not in model.covariates:
        raise InputError(f'the fit has no covariate "{name}"; it has {", ".join(model.covariates)}')
    frame, values = model.points
    column = model.covariates[name]
    is_discrete = is_category(column) or name == "month"
    grid = (
        np.linspace(column.min(), column.max(), _PLACES)
        if not is_discrete
        else column.sort_values().unique()
    )
    if not is_discrete and column.nunique() <= _PLACES:
        grid = np.unique(column)
    others = {x: _typical(model.covariates[x]) for x in model.needed} | (place or {})
    is_yearly |= any(x.casefold() == "year" and frame[x].is_unique for x in model.covariates)
    knots = np.arange(len(grid))
    if not is_discrete:
        knots = np.unique(np.linspace(0, len(grid) - 1, _BAND_PLACES).round().astype(int))
    found = [
        _levels(fit, others | {name: x}, is_yearly, confidence if row in knots else None)
        for row, x in enumerate(list(grid))
    ]
    levels = pd.DataFrame([each for each, _ in found])
    ends = np.array([x for _, x in found])[knots]
    ax = axes(ax, f"Change with {name}", name, label)
    across = frame[name]
    if is_category(column):
        jitter = np.random.default_rng(0).uniform(-0.25, 0.25, values.size)
        ax.set_xticks(range(len(grid)), list(map(str, grid)), parse_math=False)
        across = across.cat.codes + jitter
        grid = np.arange(len(grid))
    every = slice(None, None, 1 + values.size // _MOST_DOTS)
    ax.plot(np.asarray(across)[every], values[every], ".", color=DATA, markersize=3, label="data")
    for title, heights in levels.items():
        pen = Pen.next_on(ax, str(title))
        if is_discrete:
            ax.hlines(heights, grid - 0.35, grid + 0.35, colors=pen.colour, label=pen.label)
        else:
            pen.line(ax, grid, heights)
        if title == levels.columns[0]:
            band = pen.band(ax, confidence)
            across = grid[knots]
            reach = 2 * np.nanmax(model.sign * heights) - (model.sign * values).min()
            low, high = model.sign * np.minimum(model.sign * ends, reach).T
            if is_discrete:
                ax.bar(across, high - low, 0.7, low, **band).patches[0].set_label(band["label"])
            else:
                ax.fill_between(across, low, high, **band)
    value_axis(ax, "y", is_wide(values.min(), values.max()))
    if name.casefold() == "year" and not is_category(column):
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, nbins="auto", steps=[1, 2, 5, 10]))
        ax.ticklabel_format(axis="x", useOffset=False)
    if model.sign < 0:
        keep_above_0(ax, "y", values)
    return legend(ax, is_below=True)


def _typical(column: pd.Series) -> Any:
    return column.mode().tolist()[0] if is_category(column) else column.quantile(0.5, "lower")


def _levels(
    fit: CovariateFit, place: dict[str, Any], is_yearly: bool, confidence: float | None
) -> tuple[dict[str, float], Interval]:
    """Those that exist there, and the interval of the rarest."""
    levels = {}
    interval = Interval(np.nan, np.nan)
    with suppress(InputError, FitError), collected_warnings():
        law = fit.at(**place)
        if isinstance(law, GevFit | PeaksFit):
            unit = "year" if is_yearly or isinstance(law, PeaksFit) else "block"
            kind = "low" if isinstance(law, LowsFit) else "level"
            for period in (100, 10, 2):
                levels[f"{period}-{unit} {kind}"] = law.return_level(period)
                if confidence and period == 100:
                    interval = law.return_level_interval(period, confidence)
        else:
            for share in (0.01, 0.1, 0.5):
                levels[f"exceeded by {share:.0%} of these"] = law.isf(share * law.sf(law.threshold))
            if confidence:
                interval = law.isf_interval(0.01 * law.sf(law.threshold), confidence)
    return levels, interval
