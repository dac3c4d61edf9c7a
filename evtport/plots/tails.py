"""Plots of what a fit says beyond the data."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from evtport import risk
from evtport._checks import Floats, real_number
from evtport._errors import collected_warnings
from evtport._text import number, rounded
from evtport.inference.fit import Fit, model_of
from evtport.inference.lows import LowsFit, upper_fit
from evtport.maxima.gev import GevFit
from evtport.peaks.result import PeaksFit
from evtport.plots.canvas import DATA, Pen, axes, dots, keep_above_0, legend, value_axis
from evtport.plots.points import (
    data_points,
    extreme_points,
    pen_for,
    quantile_band,
    tail_probability,
)
from evtport.records.calendar import is_yearly, years_of
from evtport.samples.sample import labels_of
from evtport.samples.survival import as_probabilities
from evtport.tail.comparison import TailComparison

_BAND_POINTS = 10


def fitted_tail(
    fit: Fit,
    ax: Axes | None = None,
    *,
    label: str = "value",
    exceedance: ArrayLike = (),
    confidence_level: float = 0.95,
) -> Axes:
    """Draw the fitted probability of exceeding each value, with its band, over the data's.

    Parameters
    ----------
    fit : Fit
    ax, label
        As in `pareto_quantiles`.
    exceedance : float or array_like
        Mark the values that are exceeded with these probabilities.
    confidence_level : float
        Of the band.

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax = axes(ax, "Fitted tail", label, "probability of exceeding")
    marks = as_probabilities(exceedance).ravel()
    _draw_tail(fit, ax, pen_for(ax, fit), marks, confidence_level)
    _name_marks(fit, ax, marks, marks, confidence_level, "left")
    return legend(ax)


def lower_tail(
    fit: LowsFit, ax: Axes, *, label: str, exceedance: ArrayLike, confidence_level: float
) -> Axes:
    """As `fitted_tail`, with the probability of falling below each value."""
    axes(ax, "Fitted lower tail", label, "probability of falling below")
    values, survival = data_points(fit)
    law = model_of(fit).law
    marks = as_probabilities(exceedance).ravel()
    pen = pen_for(ax, fit)
    smallest = min((1 - survival.max()) / 5, *((1 - marks) / 1.5), 0.1)
    levels, knots = (np.geomspace(0.99, smallest, size) for size in (100, 2 * _BAND_POINTS))
    curve = law.isf(1 - levels)
    low, high = quantile_band(fit, 1 - knots, confidence_level)
    dots(ax, values, 1 - survival, "data")
    pen.line(ax, curve, levels)
    left = min(curve[-1], values[-1])
    width = values[0] - min(curve[-1], values[-1])
    with _running_off(ax, np.c_[np.maximum(low, left - 0.3 * width), knots]):
        band = pen.band(ax, confidence_level)
        ax.fill_betweenx(knots, np.maximum(low, left - 1e3 * width), high, **band)
    ax.plot(law.isf(marks), 1 - marks, "D", color=pen.colour, markeredgecolor="white")
    _name_marks(fit, ax, marks, 1 - marks, confidence_level, "right")
    ax.set_yscale("log")
    value_axis(ax, "x")
    keep_above_0(ax, "x", values)
    return legend(ax)


def _name_marks(
    fit: Fit, ax: Axes, marks: Floats, heights: Floats, confidence: float, side: str
) -> None:
    if marks.size:
        ends = quantile_band(fit, marks, confidence).T
        offset = (7 if side == "left" else -7, 4)
        for value, height, (low, high) in zip(
            model_of(fit).law.isf(marks), heights, ends, strict=True
        ):
            text = rounded(value, (low, high))[0]
            ax.annotate(
                text, (value, height), offset, textcoords="offset points", size="small", ha=side
            )


def groups(
    comparison: TailComparison,
    ax: Axes | None = None,
    *,
    label: str = "value",
    confidence_level: float = 0.95,
) -> Axes:
    """Draw each group's fitted tail and data, in a colour of its own.

    Parameters
    ----------
    comparison : TailComparison
    ax, label
        As in `pareto_quantiles`.
    confidence_level : float
        Of the band.

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax = axes(ax, "Fitted tails", label, "probability of exceeding")
    for name, fit in comparison.fits.items():
        pen = Pen.next_on(ax, f"{name}: γ = {fit.gamma:.2f}")
        _draw_tail(fit, ax, pen._replace(data_colour=pen.colour), np.empty(0), confidence_level)
    return legend(ax)


def _draw_tail(fit: Fit, ax: Axes, pen: Pen, marks: Floats, confidence: float) -> None:
    values, survival = data_points(fit)
    law = model_of(fit).law
    tail_p = min(tail_probability(fit), 0.99)
    shown = survival <= max(min(3 * tail_p, 0.5), tail_p, survival.min(), *marks)
    smallest = min(survival.min() / 5, tail_p / 5, *(marks / 1.5))
    levels, knots = (np.geomspace(tail_p, smallest, size) for size in (100, _BAND_POINTS))
    curve = law.isf(levels)
    low, high = quantile_band(fit, knots, confidence)
    left = min(values[shown].min(), curve[0])
    right = max(values[0], curve[-1])
    is_log = ax.get_xscale() == "log" or (0 < 10 * left < right and not ax.lines)
    dots(
        ax,
        values[shown],
        survival[shown],
        "data" if pen.data_colour == DATA else None,
        pen.data_colour,
    )
    pen.line(ax, curve, levels)
    edge = right * (right / left) ** 0.3 if is_log and left > 0 else right + 0.3 * (right - left)
    with _running_off(ax, np.c_[np.minimum(high, edge), knots]):
        ax.fill_betweenx(
            knots, low, np.minimum(high, edge + 1e3 * (right - left)), **pen.band(ax, confidence)
        )
    if marks.size:
        ax.plot(law.isf(marks), marks, "D", color=pen.colour, markeredgecolor="white")
    ax.set_yscale("log")
    value_axis(ax, "x", is_log and left > 0)


@contextmanager
def _running_off(ax: Axes, shown: Floats) -> Iterator[None]:
    """An open or very wide band widens the view to these points, and no further."""
    limits = ax.dataLim.frozen()
    yield
    ax.dataLim.set(limits)
    ax.update_datalim(shown[np.isfinite(shown).all(axis=1)])


def return_levels(
    fit: GevFit | PeaksFit,
    ax: Axes | None = None,
    *,
    label: str = "value",
    per_year: float | None = None,
    confidence_level: float = 0.95,
) -> Axes:
    """Draw return levels with their intervals, over the observed maxima or peaks.

    Parameters
    ----------
    fit : GevFit or PeaksFit
    ax, label
        As in `pareto_quantiles`.
    per_year : float, optional
        The number of blocks in a year. Blocks that are labelled by their years need none.
    confidence_level : float
        Of the band.

    Returns
    -------
    matplotlib.axes.Axes
    """
    per_year = _per_year(fit, per_year)
    ax = _level_axes(ax, label, per_year)
    _draw_levels_of(fit, ax, pen_for(ax, fit), confidence_level, per_year)
    return legend(ax)


def group_levels(
    fits: Mapping[str, Any],
    rates: Mapping[str, float | None],
    ax: Axes,
    label: str,
    confidence: float,
) -> Axes:
    """`rates` has each group's blocks in a year, where they are known."""
    for name, fit in fits.items():
        per_year = _per_year(fit, rates[name])
        pen = Pen.next_on(_level_axes(ax, label, per_year), f"{name}: γ = {fit.gamma:.2f}")
        _draw_levels_of(fit, ax, pen._replace(data_colour=pen.colour), confidence, per_year)
    return legend(ax)


def _per_year(fit: Fit, given: float | None) -> float | None:
    """The clusters or blocks in a year, if anything tells."""
    if isinstance(fit, PeaksFit):
        return fit.rate
    if given is not None:
        return real_number("per_year", given, 0)
    labels = labels_of(model_of(fit).observed)
    return 1 if labels is not None and is_yearly(years_of(pd.Series(0, labels))) else None


def _level_axes(ax: Axes | None, label: str, per_year: float | None) -> Axes:
    return axes(ax, "Return levels", f"return period ({'years' if per_year else 'blocks'})", label)


def _draw_levels_of(
    fit: GevFit | PeaksFit, ax: Axes, pen: Pen, confidence: float, per_year: float | None
) -> None:
    values, survival = extreme_points(fit)
    rate = per_year or 1
    longest = max(10 * fit.n, 100 * rate)
    shortest = 1.1 if isinstance(fit, GevFit) else max(1.1, 1 / tail_probability(upper_fit(fit)))
    periods, knots = (np.geomspace(shortest, longest, size) / rate for size in (200, _BAND_POINTS))
    levels = 1 / (knots * rate)
    if isinstance(fit, LowsFit):
        levels = 1 - levels
    low, high = quantile_band(fit, levels, confidence)
    with collected_warnings():
        curve = fit.return_level(periods if isinstance(fit, PeaksFit) else periods * rate)
    draw_levels(
        ax, pen, (periods, curve), (knots, low, high), (1 / (survival * rate), values), confidence
    )
    if isinstance(fit, LowsFit):
        keep_above_0(ax, "y", values)


def draw_levels(
    ax: Axes,
    pen: Pen,
    curve: tuple[Floats, Floats],
    band: tuple[Floats, Floats, Floats],
    data: tuple[Floats, Floats],
    confidence: float,
) -> None:
    """Each part has its return periods, and then its levels."""
    knots, *ends = band
    heights = np.r_[curve[1], data[1]]
    bottom = heights[np.isfinite(heights)].min()
    top = heights[np.isfinite(heights)].max()
    pen.line(ax, *curve)
    dots(ax, *data, "data" if pen.data_colour == DATA else None, pen.data_colour)
    near, far = (
        np.clip(ends, bottom - x * (top - bottom), top + x * (top - bottom)) for x in (0.6, 1e3)
    )
    with _running_off(ax, np.c_[np.tile(knots, 2), near.ravel()]):
        ax.fill_between(knots, far[0], far[1], **pen.band(ax, confidence))
    value_axis(ax, "x", is_log=True)
    value_axis(ax, "y")


def risk_measures(fit: Fit, ax: Axes, *, label: str, level: float) -> Axes:
    """The value at risk and the CTE at each level, with those of the level asked for."""
    p = 1 - level
    tails = np.geomspace(min(20 * p, max(0.5, p)), p / 10, 25)
    axes(ax, f"Risk measures at level {level:g}", "1 − level", label)
    for name, measure in (("value at risk", risk.value_at_risk), ("CTE", risk.cte)):
        with collected_warnings():
            value = measure(fit, level)
            curve = [measure(fit, 1 - each) for each in tails]
        pen = Pen.next_on(ax, f"{name}: {number(value)}")
        pen.line(ax, tails, curve)
        ax.plot(p, value, "D", color=pen.colour, markeredgecolor="white")
    ax.set_xscale("log")
    ax.invert_xaxis()
    value_axis(ax, "y")
    return legend(ax)
