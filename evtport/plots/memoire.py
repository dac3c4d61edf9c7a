"""The mémoire's Figures 3.1 to 3.17, by file name."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from evtport.memoire import Run, Sweep
from evtport.memoire.literal import search_range
from evtport.plots.canvas import DATA, MARK, MODEL, axes, dots, frame_on, legend, single
from evtport.plots.resampling import normal_quantiles

# The mémoire draws each of a run's four figures for these three values of gamma2, in this order.
_GAMMA2 = (2.5, 1, 0.5)


def _page(figures: dict[str, Figure], name: str, title: str, xlabel: str, ylabel: str) -> Axes:
    figures[name], ax = single(6.4, 4.2)
    return axes(ax, title, xlabel, ylabel)


def run_figures(run: Run, simulated: bool = True) -> dict[str, Figure]:
    figures: dict[str, Figure] = {}
    settings = run.settings
    censoring = f", γ₂ = {settings.gamma2:g}" if simulated else ""
    about = f"n = {settings.n}, γ₁ = {settings.gamma1:g}{censoring}, log {settings.log}"

    def page(number: int, name: str, title: str, xlabel: str, ylabel: str) -> Axes:
        if settings.gamma2 in _GAMMA2:
            name = f"figure_3.{number + 2 * _GAMMA2.index(settings.gamma2):02}_{name}"
        return _page(figures, name, f"{title} ({about})", xlabel, ylabel)

    ax = page(1, "sample", "The sample", "position", "z")
    positions = np.arange(1.0, settings.n + 1)
    event = run.delta == 1
    dots(ax, positions[event], run.z[event], "event")
    ax.plot(positions[~event], run.z[~event], "+", color=MODEL, markersize=4, label="censored")
    legend(ax)

    ax = page(2, "hill_path", "Censored Hill estimate", "k", "hills")
    ax.plot(positions[:-1], run.hills, color=DATA, linewidth=1, label="estimate")
    ax.axhline(settings.gamma1, color=MODEL, label=f"γ₁ = {settings.gamma1:g}")
    legend(ax)

    ax = page(7, "mse", "Bootstrap MSE", "k", "EQM")
    ax.plot(positions[: run.EQM.size], run.EQM, color=DATA, linewidth=1)
    ax.axvspan(*search_range(settings.n), color=MARK, alpha=0.08, label="k searched")
    ax.axvline(run.kopt, color=MODEL, label=f"kopt = {run.kopt}")
    frame_on(ax, run.EQM)
    ax.set_ylim(bottom=max(ax.get_ylim()[0], 0))
    legend(ax)

    ax = page(8, "normal_quantiles", "Replicates", "normal quantile", "hill1s")
    normal_quantiles(run.hill1s, ax)

    if run.warnings:
        notes = [textwrap.fill(f"Warning: {notice.problem}.", 105) for notice in run.warnings]
        for figure in figures.values():
            figure.supxlabel("\n".join(notes), x=0.01, ha="left", fontsize="small")
    return figures


def sweep_figures(sweep: Sweep) -> dict[str, Figure]:
    figures: dict[str, Figure] = {}
    sizes = np.arange(sweep.n_first, sweep.n_last + 1)
    about = f"γ₁ = {sweep.settings.gamma1:g}, γ₂ = {sweep.settings.gamma2:g}"
    pages = {
        "13_estimates": ("Estimate and bootstrap mean", "hill1n", "hillboot"),
        "14_standard_error": ("Bootstrap standard error", "Sd"),
        "15_bias": ("Bootstrap bias", "biais"),
        "16_mse": ("Bootstrap MSE", "EQMboot"),
        "17_interval": ("Estimate and percentile interval", "hill1n", "icinf", "icsup"),
    }
    for name, (title, *columns) in pages.items():
        ax = _page(figures, f"figure_3.{name}", f"{title} ({about})", "n", ", ".join(columns))
        for column, colour in zip(columns, (DATA, MODEL, MODEL), strict=False):
            values = getattr(sweep, column)[sizes - 1]
            ax.plot(sizes, values, ".-", color=colour, markersize=2, linewidth=0.7, label=column)
        if len(columns) > 1:
            ax.axhline(sweep.settings.gamma1, color=MARK, linestyle=":", label="γ₁")
            legend(ax)
    return figures
