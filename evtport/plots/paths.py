"""Plots over k."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from evtport._errors import InputError
from evtport.inference.fit import index_of, model_of, sample_of
from evtport.plots.canvas import (
    DATA,
    MARK,
    MODEL,
    Pen,
    axes,
    frame_on,
    legend,
    once,
    percent,
    thinned,
    value_axis,
)
from evtport.samples.interval import normal_cutoff
from evtport.samples.sample import Sample, as_sample, descending
from evtport.samples.top import geometric_grid
from evtport.tail.adaptive.model import AdaptiveModel, weighted_quantiles
from evtport.tail.methods import METHODS, WITHOUT_K
from evtport.tail.path import tail_path
from evtport.tail.result import TailFit
from evtport.truncation.fit import TruncatedFit, TruncatedModel
from evtport.weibull.fit import WeibullModel, WeibullTailFit


def _band(
    ax: Axes,
    x: ArrayLike,
    table: pd.DataFrame,
    column: str,
    label: str,
    z: float,
    colour: str = DATA,
) -> None:
    centre = table[column].to_numpy()
    if "standard_error" not in table:
        ax.plot(x, centre, color=colour, linewidth=1, label=label)
        return
    half_width = z * table.standard_error.to_numpy()
    ax.fill_between(
        x, centre - half_width, centre + half_width, color=colour, alpha=0.15, linewidth=0
    )
    ax.plot(x, centre, color=colour, linewidth=1, label=f"{label} ± {z:.3g} standard errors")


def _shown_k(fit: TailFit | WeibullTailFit | TruncatedFit, largest: int) -> int:
    return min(max(6 * fit.k, 50), largest)


def path(
    fit: TailFit | WeibullTailFit | TruncatedFit,
    ax: Axes | None = None,
    *,
    confidence_level: float = 0.95,
) -> Axes:
    """Draw the estimate over k with its band, and the fit with its interval.

    The adaptive fits have no k. For them, draw γ against how far out in the tail it holds.

    Parameters
    ----------
    fit : TailFit, WeibullTailFit or TruncatedFit
    ax : matplotlib.axes.Axes, optional
    confidence_level : float

    Returns
    -------
    matplotlib.axes.Axes
    """
    if isinstance(fit, TailFit) and fit.method in WITHOUT_K:
        return shape_along_tail(model_of(fit, AdaptiveModel), ax, confidence_level)
    if isinstance(fit, WeibullTailFit):
        table = model_of(fit, WeibullModel).path().loc[: _shown_k(fit, fit.n)]
        label = fit.method
        symbol = "θ"
        table = table.iloc[thinned(len(table))]
    elif isinstance(fit, TruncatedFit):
        table = model_of(fit, TruncatedModel).path().loc[: _shown_k(fit, fit.n)]
        table = table.iloc[thinned(len(table))]
        label = "Gardes and Stupfler"
        symbol = "γ"
    elif isinstance(fit, TailFit):
        method = METHODS[fit.method]
        ks = 1 + thinned(_shown_k(fit, method.largest_k(fit.n)), 150 if method.costly else 2000)
        table = tail_path(sample_of(fit), fit.method, k=ks, rho=fit.rho)
        label = method.label
        symbol = "γ"
    else:
        raise InputError(f"a path over k needs a tail fit, not {type(fit).__name__}")
    name = model_of(fit).index_name
    estimate = index_of(fit)
    low, high = fit.confidence_interval(confidence_level)
    ax = axes(ax, f"Estimate of {symbol} over k", "k", symbol)
    earlier = ax.get_ylim() if ax.lines else ()
    pen = Pen.next_on(ax, label)
    z = normal_cutoff(confidence_level)
    _band(ax, table.index, table, name, pen.label, z, colour=pen.data_colour)
    ax.vlines(fit.k, low, high, color=pen.colour)
    ax.plot(
        fit.k,
        estimate,
        "o",
        color=pen.colour,
        label=f"{pen.label} at k = {fit.k:,}, {percent(confidence_level)} interval",
    )
    if (corrected := getattr(fit, f"{name}_corrected", None)) is not None:
        ax.plot(fit.k, corrected, "x", color=pen.colour, label=once(ax, "drift-corrected"))
    bulk = table[name][table.index >= fit.k / 4]
    frame_on(ax, bulk, np.repeat([low, high], len(bulk) // 10 + 1))
    ax.set_ylim(min(*ax.get_ylim(), *earlier), max(*ax.get_ylim(), *earlier))
    value_axis(ax, "x")
    return legend(ax)


def shape_along_tail(
    model: AdaptiveModel, ax: Axes | None, confidence: float, is_of_lows: bool = False
) -> Axes:
    tail = model.posterior
    levels = [(1 - confidence) / 2, 0.5, (1 + confidence) / 2]
    low, middle, high = np.transpose(
        [weighted_quantiles(x, model.weights, levels) for x in tail.profile.T]
    )
    edges = np.exp(-tail.cumhaz - tail.border_cumhazards)
    title = "Local index along the tail" if model.is_heavy else "Shape along the tail"
    ax = axes(ax, title, f"probability of {'falling below' if is_of_lows else 'exceeding'}", "γ")
    pen = Pen.next_on(ax, "adaptive fit")
    ax.stairs(high, edges, baseline=low, fill=True, **pen.band(ax, confidence))
    ax.stairs(middle, edges, baseline=None, color=pen.colour, linewidth=1.5, label=pen.label)
    if model.is_heavy:
        ax.axhline(tail.gamma, color=pen.colour, linestyle="--", label=once(ax, "its limit"))
    else:
        ax.axhline(0, color=MARK, linestyle=":")
    ax.use_sticky_edges = False
    value_axis(ax, "x", is_log=True)
    ax.xaxis.set_inverted(True)
    return legend(ax)


def event_share(fit: TailFit, ax: Axes | None = None) -> Axes:
    """Draw the share of events among the k largest values.

    Parameters
    ----------
    fit : TailFit
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes
    """
    ks = 1 + thinned(_shown_k(fit, fit.n))
    ax = axes(ax, "Share of events in the tail", "k", "share of the k largest values")
    ax.plot(ks, descending(sample_of(fit)).event_share(ks), color=DATA, linewidth=1)
    ax.axhline(0.5, color=MARK, linestyle=":", label="half censored")
    ax.plot(fit.k, fit.event_share, "o", color=MODEL, label=f"k = {fit.k}")
    ax.set_ylim(0, 1.05)
    return legend(ax)


def stability(
    sample: Sample | ArrayLike,
    ax: Axes | None = None,
    *,
    label: str = "value",
    scale: bool = False,
    confidence_level: float = 0.95,
) -> Axes:
    """Draw the generalised Pareto fit against the threshold. It is level where the law holds.

    Parameters
    ----------
    sample : Sample or array_like
    ax : matplotlib.axes.Axes, optional
    label : str
        The name of the values.
    scale : bool
        Draw the modified scale, scale - γ · threshold, instead of γ.
    confidence_level : float
        Of the band.

    Returns
    -------
    matplotlib.axes.Axes
    """
    sample = as_sample(sample)
    top = descending(sample).values
    ks = geometric_grid(min(15, sample.n - 1), sample.n - 1, 80)
    between_ties = np.unique((-top).searchsorted(-top[ks]))
    table = tail_path(sample, "gpd", k=np.maximum(between_ties, 1))
    name = "modified scale" if scale else "γ"
    ax = axes(ax, f"Stability of {name}", f"threshold ({label})", name)
    value_axis(ax, "x")
    if scale:
        value_axis(ax, "y")
        ax.plot(table.threshold, table.scale - table.gamma * table.threshold, color=DATA)
        return ax
    _band(ax, table.threshold, table, "gamma", "γ", normal_cutoff(confidence_level))
    return legend(ax)
