"""Plots that hold the data against a model."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from evtport.inference.fit import Fit, model_of
from evtport.plots.canvas import (
    MARK,
    Pen,
    axes,
    dots,
    is_wide,
    legend,
    thinned,
    value_axis,
)
from evtport.plots.points import data_points, pen_for, tail_probability
from evtport.samples.interval import normal_cutoff
from evtport.samples.sample import Sample, as_sample, check_exact_top
from evtport.samples.survival import known_from, mean_excesses, product_limit


def _quantile_plot(source: Fit | Sample | ArrayLike, ax: Axes, across: np.ufunc) -> Axes:
    values, survival = data_points(source)
    shown = (values > 0) & (survival < 0.9)
    pen = pen_for(ax, source) if isinstance(source, Fit) else Pen.next_on(ax, "")
    dots(ax, across(-np.log(survival[shown])), np.log(values[shown]), "data", pen.data_colour)
    if isinstance(source, Fit) and shown.any():
        levels = np.geomspace(min(tail_probability(source), 0.9), survival.min(), 50)
        with np.errstate(all="ignore"):
            pen.line(ax, across(-np.log(levels)), np.log(model_of(source).law.isf(levels)))
    return legend(ax)


def pareto_quantiles(
    source: Fit | Sample | ArrayLike, ax: Axes | None = None, *, label: str = "value"
) -> Axes:
    """Draw the Kaplan-Meier Pareto quantile plot, which ends in a line of slope γ if γ > 0.

    Parameters
    ----------
    source : Fit, Sample or array_like
        A fit adds its own curve.
    ax : matplotlib.axes.Axes, optional
    label : str
        The name of the values.

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax = axes(ax, "Pareto quantile plot", "−log survival", f"log of {label}")
    return _quantile_plot(source, ax, np.positive)


def weibull_quantiles(
    source: Fit | Sample | ArrayLike, ax: Axes | None = None, *, label: str = "value"
) -> Axes:
    """Draw the Weibull quantile plot, which ends in a line of slope θ for a Weibull tail.

    Parameters
    ----------
    source, ax, label
        As in `pareto_quantiles`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax = axes(ax, "Weibull quantile plot", "log(−log survival)", f"log of {label}")
    return _quantile_plot(source, ax, np.log)


def generalised_quantiles(
    sample: Sample | ArrayLike, ax: Axes | None = None, *, label: str = "value"
) -> Axes:
    """Draw Toulemonde's generalised quantile plot, which ends in a line of slope γ of any sign.

    UH is a value times the mean log-excess over it. Under censoring both axes use Kaplan-Meier.

    Parameters
    ----------
    sample : Sample or array_like
    ax, label
        As in `pareto_quantiles`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    sample = as_sample(sample)
    check_exact_top(sample, "this plot")
    curve = product_limit(sample)
    values, survival = (
        each[curve.values > max(known_from(curve), 0)] for each in (curve.values, curve.survival)
    )
    areas = (np.diff(np.log(values)) * survival[:-1])[::-1].cumsum()
    shown = thinned(areas.size)
    values = values[-2::-1][shown]
    survival = survival[-2::-1][shown]
    ax = axes(ax, "Generalised quantile plot", "−log survival", f"log UH of {label}")
    dots(ax, np.log((1 + 1 / sample.n) / survival), np.log(values * areas[shown] / survival))
    return ax


def quantiles(fit: Fit, ax: Axes | None = None, *, label: str = "value") -> Axes:
    """Draw the data's quantiles against the fit's, where the model applies.

    Parameters
    ----------
    fit : Fit
    ax, label
        As in `pareto_quantiles`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    values, survival = data_points(fit)
    shown = survival <= tail_probability(fit)
    ax = axes(ax, "Quantile plot", "fitted quantile", label)
    pen = pen_for(ax, fit)
    fitted = model_of(fit).law.isf(survival[shown])
    ax.plot(fitted, values[shown], ".", color=pen.data_colour, markersize=4, label=pen.label)
    ends = [values[shown].min(), values[0]] if shown.any() else []
    ax.plot(ends, ends, color=MARK, linewidth=1)
    is_log = bool(ends) and is_wide(min(ends[0], fitted.min()), ends[1])
    value_axis(ax, "x", is_log)
    value_axis(ax, "y", is_log)
    return legend(ax) if len(ax.lines) > 2 else ax  # one fit's dot would pass for a value


def mean_excess(
    sample: Fit | Sample | ArrayLike,
    ax: Axes | None = None,
    *,
    label: str = "value",
    confidence_level: float = 0.95,
) -> Axes:
    """Draw the mean excess over each threshold, which is linear where the generalised Pareto holds.

    Under censoring it comes from Kaplan-Meier, up to the largest value. The band is Greenwood's.

    Parameters
    ----------
    sample : Fit, Sample or array_like
        A fit adds its threshold.
    confidence_level : float
        Of the band.
    ax, label
        As in `pareto_quantiles`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    curve = model_of(sample).steps if isinstance(sample, Fit) else product_limit(as_sample(sample))
    columns = np.array(mean_excesses(curve))
    columns = columns[:, columns[0] >= known_from(curve)]
    count = columns.shape[1]
    thresholds, means, errors = columns[:, thinned(count)[min(3, count // 2) :]]  # the top is noise
    ax = axes(ax, "Mean excess", f"threshold ({label})", "mean excess")
    pen = pen_for(ax, sample) if isinstance(sample, Fit) else Pen.next_on(ax, "")
    band: dict[str, Any] = pen.band(ax, confidence_level) | {"color": pen.data_colour}
    errors = normal_cutoff(confidence_level) * errors
    ax.fill_between(thresholds, means - errors, means + errors, **band)
    dots(ax, thresholds, means, colour=pen.data_colour)
    if isinstance(sample, Fit) and (threshold := getattr(sample, "threshold", None)) is not None:
        ax.axvline(threshold, color=pen.colour, label=f"threshold of the {pen.label}")
    value_axis(ax, "x")
    value_axis(ax, "y")
    return legend(ax)
