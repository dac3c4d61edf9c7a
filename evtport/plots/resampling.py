"""Plots of a bootstrap."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from evtport._checks import Floats
from evtport.inference.replicates import BootstrapResult
from evtport.plots.canvas import DATA, MARK, MODEL, axes, dots, legend, percent, value_axis
from evtport.tail.result import TailFit


def bootstrap_distribution(
    result: BootstrapResult,
    ax: Axes | None = None,
    *,
    label: str = "estimate",
    confidence_level: float = 0.95,
) -> Axes:
    """Draw the replicates, with the estimate and the percentile interval.

    Parameters
    ----------
    result : BootstrapResult
    ax : matplotlib.axes.Axes, optional
    label : str
        The name of the statistic.
    confidence_level : float

    Returns
    -------
    matplotlib.axes.Axes
    """
    finite = result.distribution[np.isfinite(result.distribution)]
    ax = axes(ax, "Bootstrap distribution", label, "resamples")
    ax.hist(finite, bins=40, color=DATA, alpha=0.6)
    ax.axvline(result.estimate, ymax=0.82, color=MODEL, label="estimate")
    for end, name in zip(
        result.confidence_interval(confidence_level),
        (f"{percent(confidence_level)} percentile interval", None),
        strict=True,
    ):
        ax.axvline(end, ymax=0.82, color=MARK, linestyle=":", label=name)
    ax.margins(y=0.25)
    return legend(ax)


def normal_quantiles(replicates: Floats, ax: Axes) -> Axes:
    """The finite replicates against a normal law, with the line of R's ``qqline``."""
    finite = np.sort(replicates[np.isfinite(replicates)])
    dots(ax, special.ndtri((np.arange(finite.size) + 0.5) / finite.size), finite)
    if not finite.size:
        return ax
    quartiles = zip(special.ndtri([0.25, 0.75]), np.quantile(finite, [0.25, 0.75]), strict=True)
    ax.axline(*quartiles, color=MODEL, linewidth=1, label="line through the quartiles")
    return legend(ax)


def replicate_quantiles(result: BootstrapResult, ax: Axes, label: str) -> Axes:
    axes(ax, "Replicates against a normal law", "normal quantile", label)
    return normal_quantiles(result.distribution, ax)


def mse_curves(fit: TailFit, ax: Axes) -> Axes:
    """The two curves of the double bootstrap, their lowest points, and the k that they give."""
    assert fit.mse_curves is not None
    axes(ax, "Bootstrap MSE of Hill at k less Hill at k/2", "k", "MSE")
    for (size, curve), colour in zip(fit.mse_curves.groupby("size"), (MARK, DATA), strict=False):
        ax.plot(curve.k, curve.mse, color=colour, linewidth=1, label=f"resamples of {size:,}")
        lowest = curve.loc[curve.mse.idxmin()]
        ax.plot(lowest.k, lowest.mse, "o", color=colour)
    ax.axvline(fit.k, color=MODEL, label=f"k = {fit.k:,} for all {fit.n:,} values")
    value_axis(ax, "x", is_log=True)
    value_axis(ax, "y", is_log=True)
    return legend(ax)
