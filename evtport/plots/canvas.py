"""What all plots share: colours, labels, and thinning of large samples."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from evtport._checks import Floats, Integers
from evtport.samples.top import geometric_grid

DATA, MODEL, MARK = "#1f5f8b", "#d1495b", "#555555"


def axes(ax: Axes | None, title: str, xlabel: str, ylabel: str) -> Axes:
    """Labels may hold a user's column name, so a $ in them is no mathematics."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    ax.set_title(title, parse_math=False, fontsize="medium")
    ax.set_xlabel(xlabel, parse_math=False)
    ax.set_ylabel(ylabel, parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def legend(ax: Axes) -> Axes:
    ax.legend(edgecolor="none", fontsize="small")
    return ax


def dots(ax: Axes, x: Floats, y: Floats, label: str | None = None) -> None:
    ax.plot(x, y, ".", color=DATA, markersize=4, label=label)


def thinned(count: int, most: int = 2000) -> Integers:
    """Positions from 0, all of them near the start, where the extremes are."""
    return np.arange(count) if count <= most else geometric_grid(1, count, most) - 1


def frame_on(ax: Axes, *lines: Floats) -> None:
    """Set the height by the bulk of the curves, not by their wild start."""
    values = np.concatenate([np.ravel(curve) for curve in lines])
    values = values[np.isfinite(values)]
    if values.size:
        low, high = np.quantile(values, [0.02, 0.98])
        margin = 0.25 * (high - low) or 0.1
        ax.set_ylim(low - margin, high + margin)


def grid(count: int, paired: bool = False) -> tuple[Figure, list[Axes]]:
    columns = count if count <= 3 else 2 if count == 6 and paired else math.ceil(math.sqrt(count))
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(4.4 * columns, 3.5 * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def curves(ax: Axes, table: pd.DataFrame, band: str = "band") -> Axes:
    """A line for each column, but for `low` and `high`, which make a band."""
    if "low" in table:
        ax.fill_between(
            table.index, table.low, table.high, color=MARK, alpha=0.2, linewidth=0, label=band
        )
    if {"low", "truth"} <= set(table):
        ax.set_yscale("log")
    for name in table.columns.drop(["low", "high"], errors="ignore"):
        style: dict[str, Any] = {"color": MARK, "linestyle": ":"} if name == "truth" else {}
        ax.plot(table.index, table[name], label=name, linewidth=1.2, **style)
    return legend(ax)


def panels(curves_by_title: Mapping[str, pd.DataFrame]) -> Figure:
    figure, places = grid(len(curves_by_title), paired=True)
    for ax, (title, table) in zip(places, curves_by_title.items(), strict=True):
        band = "quartiles of the forecast" if "observed" in table else "central 95 %"
        curves(axes(ax, title, str(table.index.name), ""), table, band)
    return figure
