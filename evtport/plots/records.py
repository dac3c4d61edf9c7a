"""A record over time."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from evtport._checks import Flags, Floats
from evtport.plots.canvas import DATA, MARK, MODEL, axes, legend, short_number, value_axis
from evtport.records.exposure import DAY
from evtport.records.record import Record

_COLUMNS = 700
_MOST_DOTS = 1500
_LEFT_OUT = "#e08e0b"


def over_time(
    record: Record,
    ax: Axes,
    *,
    label: str,
    sign: int,
    threshold: float | None,
    left_out: Floats,
    is_open: Flags,
) -> Axes:
    """`left_out` has the start and the end of each block that the fit did without.

    `sign` is -1 where the low values matter, and `is_open` marks the censored ones.
    """
    assert record.times is not None
    times = record.times
    values = record.values
    axes(ax, "The record", "", label)
    dates = times.astype("M8[s]")
    name = "data"
    shown = np.argsort(sign * values)[-_MOST_DOTS:]
    if values.size > _MOST_DOTS:  # a line spans the values of each short stretch
        columns = ((times - times[0]) * _COLUMNS // max(np.ptp(times), 1)).astype(int)
        starts = np.flatnonzero(np.diff(columns, prepend=-1))
        low, high = (each.reduceat(values, starts) for each in (np.minimum, np.maximum))
        ax.vlines(dates[starts], low, high, color=DATA, alpha=0.45, linewidth=0.7, label="range")
        floor = values[shown[-_MOST_DOTS // 5]] if threshold is None else threshold
        name = "largest values" if sign > 0 else "smallest values"
        shown = shown[sign * values[shown] > sign * floor]
    size = 5 if values.size < 300 else 2.5
    exact = shown[~is_open[shown]]
    ax.plot(dates[exact], values[exact], ".", color=DATA, markersize=size, label=name)
    if (censored := shown[is_open[shown]]).size:
        style: Any = {"color": MODEL, "markersize": size, "fillstyle": "none"}
        ax.plot(dates[censored], values[censored], "^", label="open, or censored", **style)
    if threshold is not None:
        name = f"threshold, {short_number(float(f'{threshold:.4g}'))}"
        ax.axhline(threshold, color=MODEL, linewidth=1, label=name)
    least = max(float(np.ptp(times)), DAY) / _COLUMNS
    _shade(ax, record.gaps(), least, MARK, "gap")
    _shade(ax, left_out, least, _LEFT_OUT, "left out")
    value_axis(ax, "y", 0 < 300 * values.min() < values.max() and record.kind == "events")
    return legend(ax, is_below=True)


def _shade(ax: Axes, spans: Floats, least: float, colour: str, name: str) -> None:
    """A span too short to see is drawn wider, and paler."""
    if spans.size:
        starts = spans[:, 0]
        lengths = np.diff(spans)[:, 0]
        is_short = lengths < least
        lost = np.bincount(((starts - starts[0]) // least).astype(int), lengths * is_short) / least
        columns = np.flatnonzero(lost)
        bars = np.r_[
            np.c_[starts, lengths][~is_short],
            np.c_[starts[0] + least * columns, 0 * columns + least],
        ]
        strengths = np.r_[np.ones(len(bars) - columns.size), lost[columns].clip(0.4, 1)]
        ax.broken_barh(
            (bars / DAY).tolist(),
            (0, 1),
            transform=ax.get_xaxis_transform(),
            facecolors=[(colour, 0.3 * strength) for strength in strengths.tolist()],
            linewidth=0,
            label=name,
        )
