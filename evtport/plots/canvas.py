"""What all plots share: colours, labels, and thinning of large samples."""

import math
import re
import textwrap
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation
from numpy.typing import ArrayLike

from evtport._checks import Floats, Integers, probability
from evtport.samples.top import geometric_grid

DATA = "#1f5f8b"
MODEL = "#d1495b"
MARK = "#555555"
_FURTHER = ("#2a9d5c", "#e08e0b", "#7b4fa3", "#00a3b5", "#8c564b", "#d56bb0", "#7f7f00", "#222222")
_LINES = ("-", "--", "-.", ":")
_SUFFIXES = {"T": 1e12, "G": 1e9, "M": 1e6, "k": 1e3}


class Pen(NamedTuple):
    """How one fit is drawn. Each further fit on an Axes gets another colour and label."""

    label: str
    colour: str
    data_colour: str
    style: str

    @staticmethod
    def next_on(ax: Axes, name: str) -> "Pen":
        taken: list[str] = vars(ax).setdefault("evtport_fits", [])
        label = textwrap.fill(name, 38)
        if name in taken:
            label += f" ({taken.count(name) + 1})"
        round_, place = divmod(len(taken), 1 + len(_FURTHER))
        taken.append(name)
        colour = (MODEL, *_FURTHER)[place]
        return Pen(label, colour, colour if len(taken) > 1 else DATA, _LINES[round_ % len(_LINES)])

    def line(self, ax: Axes, x: ArrayLike, y: ArrayLike) -> None:
        ax.plot(x, y, color=self.colour, linestyle=self.style, label=self.label)

    def band(self, ax: Axes, confidence: float) -> dict[str, Any]:
        return {
            "color": self.colour,
            "alpha": 0.15,
            "linewidth": 0,
            "label": once(ax, f"{percent(confidence)} interval"),
        }


def percent(confidence: float) -> str:
    return f"{100 * probability('confidence_level', confidence):g} %"


def once(ax: Axes, label: str) -> str | None:
    """The label, unless the Axes have it already."""
    return None if any(each.get_label() == label for each in ax.get_children()) else label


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


def legend(ax: Axes, is_below: bool = False) -> Axes:
    """Labels may hold a user's group names, which stay text even with a $ or a leading _."""
    entries = [
        each
        for each in (*ax.lines, *ax.collections, *ax.patches)
        if not str(each.get_label()).startswith(("_child", "_nolegend"))
    ]
    entries = [each for each in entries if each.get_label()]
    place: dict[str, Any] = {}
    if is_below:  # where it can hide nothing
        drop = ScaledTranslation(0, -0.42 if ax.get_xlabel() else -0.22, ax.figure.dpi_scale_trans)
        place = {
            "loc": "upper center",
            "bbox_to_anchor": (0.5, 0),
            "ncols": 2 + 2 * (not ax.get_xlabel()),
        }
        place["bbox_transform"] = ax.transAxes + drop
    box = ax.legend(entries, ["x"] * len(entries), edgecolor="none", fontsize="small", **place)
    for text, entry in zip(box.get_texts(), entries, strict=True):
        text.set(text=entry.get_label(), parse_math=False)
    return ax


def short_number(value: float, _: object = None) -> str:
    suffix, size = next(
        (each for each in _SUFFIXES.items() if abs(value) >= max(each[1], 1e4)), ("", 1)
    )
    return f"{value / size:.6g}{suffix}".replace("-", "−") if abs(value) < 1e15 else f"{value:.3g}"


def is_wide(low: float, high: float) -> bool:
    """Whether this range calls for a log scale."""
    return bool(0 < 30 * low < high)


def value_axis(ax: Axes, which: Literal["x", "y"], is_log: bool = False) -> None:
    """Short tick labels that do not run into each other, whatever the range."""
    axis = getattr(ax, f"{which}axis")
    if is_log:
        ax.set(**{f"{which}scale": "log"})
        low, high = sorted(axis.get_view_interval())
        decades = math.log10(high / low)
        if decades > 3:
            steps = [1]
        elif decades > 2:
            steps = [1, 3]
        else:
            steps = [1, 2, 5]
        axis.set_major_locator(
            ticker.LogLocator(subs=steps, numticks=7) if decades > 0.9 else ticker.MaxNLocator(5)
        )
        axis.set_minor_formatter(ticker.NullFormatter())
    elif axis.get_scale() == "linear":
        axis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(ticker.FuncFormatter(short_number))


def keep_above_0(ax: Axes, which: Literal["x", "y"], values: Floats) -> None:
    """A fit of low values can reach below 0, where values that never do have no place."""
    low, high = ax.get_xlim() if which == "x" else ax.get_ylim()
    if low < 0 <= values.min():
        ax.set(**{f"{which}lim": (0, high)})


def dots(ax: Axes, x: Floats, y: Floats, label: str | None = None, colour: str = DATA) -> None:
    """Points that are drawn already, as by another fit of the same data, are not drawn again."""
    drawn = [line for line in ax.lines if line.get_marker() == "."]
    if not any(
        np.isin(x, line.get_xdata()).all() and np.isin(y, line.get_ydata()).all() for line in drawn
    ):
        ax.plot(x, y, ".", color=colour, markersize=4, label=label and once(ax, label))


def thinned(count: int, most: int = 1500) -> Integers:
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


def single(width: float = 7.2, height: float = 4.6) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.add_subplot()


def grid(count: int, paired: bool = False) -> tuple[Figure, list[Axes]]:
    """The panels of a short last row share its whole width."""
    if count <= 3:
        columns = count
    elif count == 6 and paired:
        columns = 2
    else:
        columns = math.ceil(math.sqrt(count))
    lengths = [len(row) for row in np.array_split(range(count), math.ceil(count / columns))]
    figure = Figure(figsize=(4.4 * lengths[0], 3.5 * len(lengths)), layout="constrained")
    width = math.lcm(*lengths)
    cells = figure.add_gridspec(len(lengths), width)
    return figure, [
        figure.add_subplot(cells[row, start : start + width // length])
        for row, length in enumerate(lengths)
        for start in range(0, width, width // length)
    ]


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


def valid_svg(svg: bytes) -> bytes:
    """XML allows no control character, which a user's label may hold."""
    return re.sub(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]", "\ufffd".encode(), svg)
