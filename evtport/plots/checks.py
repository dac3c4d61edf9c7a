"""Plots that hold the data against a model."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from evtport._checks import Floats
from evtport._errors import collected_warnings
from evtport.inference.fit import Fit, model_of
from evtport.inference.replicates import BootstrapResult
from evtport.maxima.gev import GevFit
from evtport.plots.canvas import DATA, MARK, MODEL, axes, dots, legend, thinned
from evtport.samples.sample import Sample, as_sample
from evtport.samples.survival import Survival, kaplan_meier


def _points(curve: Survival) -> tuple[Floats, Floats]:
    """The values at which a step curve falls, largest first, each with the middle of its fall."""
    before = np.r_[1, curve.survival[:-1]]
    falls = np.flatnonzero(curve.survival < before)[::-1]
    falls = falls[thinned(falls.size)]
    return curve.values[falls], (curve.survival + before)[falls] / 2


def _data_points(source: Fit | Sample | ArrayLike) -> tuple[Floats, Floats]:
    return _points(model_of(source).steps if isinstance(source, Fit) else kaplan_meier(source))


def _tail_mass(fit: Fit) -> float:
    tail = model_of(fit).law.tail
    assert tail is not None
    return tail.mass


def _quantile_plot(source: Fit | Sample | ArrayLike, ax: Axes, across: np.ufunc) -> Axes:
    values, survival = _data_points(source)
    shown = (values > 0) & (survival < 0.9)
    dots(ax, across(-np.log(survival[shown])), np.log(values[shown]), "data")
    if isinstance(source, Fit) and shown.any():
        levels = np.geomspace(min(_tail_mass(source), 0.9), survival.min(), 50)
        with np.errstate(all="ignore"):
            ax.plot(
                across(-np.log(levels)),
                np.log(model_of(source).law.isf(levels)),
                color=MODEL,
                label="fit",
            )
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
    curve = kaplan_meier(sample)
    values, survival = (each[curve.values > 0] for each in (curve.values, curve.survival))
    areas = (np.diff(np.log(values)) * survival[:-1])[::-1].cumsum()
    shown = thinned(areas.size)
    values, survival = values[-2::-1][shown], survival[-2::-1][shown]
    ax = axes(ax, "Generalised quantile plot", "−log survival", f"log UH of {label}")
    dots(ax, np.log((1 + 1 / sample.n) / survival), np.log(values * areas[shown] / survival))
    return ax


def fitted_tail(fit: Fit, ax: Axes | None = None, *, label: str = "value") -> Axes:
    """Draw the fitted probability of exceeding each value, over the data's.

    Parameters
    ----------
    fit : Fit
    ax, label
        As in `pareto_quantiles`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    values, survival = _data_points(fit)
    mass = min(_tail_mass(fit), 0.99)
    shown = survival <= max(min(3 * mass, 0.5), mass, survival.min())
    levels = np.geomspace(mass, min(survival.min(), mass) / 5, 100)
    curve = model_of(fit).law.isf(levels)
    ax = axes(ax, "Fitted tail", label, "probability of exceeding")
    dots(ax, values[shown], survival[shown], "data")
    ax.plot(curve, levels, color=MODEL, label="fit")
    ax.set_yscale("log")
    if 0 < 30 * min(values[shown].min(), curve[0]) < curve[-1]:
        ax.set_xscale("log")
    return legend(ax)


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
    values, survival = _data_points(fit)
    shown = survival <= _tail_mass(fit)
    ax = axes(ax, "Quantile plot", "fitted quantile", label)
    dots(ax, model_of(fit).law.isf(survival[shown]), values[shown])
    ax.axline((values[0], values[0]), slope=1, color=MODEL, linewidth=1)
    return ax


def return_levels(fit: GevFit, ax: Axes | None = None, *, label: str = "value") -> Axes:
    """Draw return levels with their 95 % intervals, over the observed maxima.

    Parameters
    ----------
    fit : GevFit
    ax, label
        As in `pareto_quantiles`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    values, survival = _data_points(fit)
    periods = np.geomspace(1.2, 10 * fit.n, 9)
    with collected_warnings():
        low, high = np.array([fit.return_level_interval(period) for period in periods]).T
    smooth = np.geomspace(1.01, 10 * fit.n, 200)
    ax = axes(ax, "Return levels", "return period (blocks)", label)
    ax.fill_between(periods, low, high, color=MODEL, alpha=0.15, linewidth=0, label="95 % interval")
    ax.plot(smooth, fit.return_level(smooth), color=MODEL, label="fit")
    dots(ax, 1 / survival, values, "data")
    ax.set_xscale("log")
    return legend(ax)


def mean_excess(
    sample: Sample | ArrayLike, ax: Axes | None = None, *, label: str = "value"
) -> Axes:
    """Draw the mean excess over each threshold, which is linear where the generalised Pareto holds.

    Under censoring it comes from Kaplan-Meier, up to the largest value.

    Parameters
    ----------
    sample : Sample or array_like
    ax, label
        As in `pareto_quantiles`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    curve = kaplan_meier(as_sample(sample))
    areas = (np.diff(curve.values) * curve.survival[:-1])[::-1].cumsum()
    thresholds, survival = curve.values[-2::-1], curve.survival[-2::-1]
    shown = thinned(areas.size)[min(3, areas.size // 2) :]  # the last few are noise
    ax = axes(ax, "Mean excess", f"threshold ({label})", "mean excess")
    dots(ax, thresholds[shown], areas[shown] / survival[shown])
    return ax


def bootstrap_distribution(
    result: BootstrapResult, ax: Axes | None = None, *, label: str = "estimate"
) -> Axes:
    """Draw the replicates, with the estimate and the 95 % percentile interval.

    Parameters
    ----------
    result : BootstrapResult
    ax : matplotlib.axes.Axes, optional
    label : str
        The name of the statistic.

    Returns
    -------
    matplotlib.axes.Axes
    """
    finite = result.distribution[np.isfinite(result.distribution)]
    ax = axes(ax, "Bootstrap distribution", label, "resamples")
    ax.hist(finite, bins=40, color=DATA, alpha=0.6)
    ax.axvline(result.estimate, ymax=0.82, color=MODEL, label="estimate")
    for end, name in zip(
        result.confidence_interval(), ("95 % percentile interval", None), strict=True
    ):
        ax.axvline(end, ymax=0.82, color=MARK, linestyle=":", label=name)
    ax.margins(y=0.25)
    return legend(ax)
