"""Maps of the levels of many series."""

from __future__ import annotations

import textwrap
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator

from evtport._errors import InputError
from evtport.maxima.grids.cells import Status
from evtport.plots.canvas import DATA, axes, grid

_MOST_PERIODS = 3
_MOST_NAMED = 30
_LONGEST = 1e4  # return period that is drawn; a longer one looks the same
_NO_FIT = "0.35"
_CROSS: dict[str, Any] = {
    "marker": "x",
    "linestyle": "",
    "color": "#e4007c",
    "markeredgewidth": 0.8,
}


def maps(levels: Any) -> Figure:
    """Draw the result of `fit_gev_each`: its levels, one interval's width, any periods, and γ.

    Cells without values are white, those whose fit has failed are grey, and doubtful ones have a
    cross. Series along one dimension are drawn as points with intervals.

    Parameters
    ----------
    levels : xarray.Dataset
        With one or two dimensions beside `period`.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if "return_level" not in getattr(levels, "data_vars", ()):
        raise InputError("maps takes the result of fit_gev_each")
    levels = levels.squeeze([x for x in levels.status.dims if levels.sizes[x] == 1]).compute()
    if levels.status.ndim > 2:
        raise InputError("a map has two dimensions at most; select along the others first")
    levels = levels if levels.status.ndim else levels.expand_dims("series")
    unit = "year" if levels.period.attrs.get("units") == "year" else "block"
    shown = [levels.sel(period=x) for x in levels.period.values[-_MOST_PERIODS:]]
    kind = "low" if "minima" in levels.n.attrs.get("long_name", "") else "level"
    panels = [(f"{float(x.period):,g}-{unit} {kind}", x.return_level, x) for x in shown]
    if "low" in levels and levels.status.ndim == 2:
        width = (shown[-1].high - shown[-1].low).assign_attrs(shown[-1].low.attrs)
        title = f"Width of its {100 * levels.attrs['confidence_level']:g} % interval"
        panels.append((title, width, None))
    for x in levels.above.values[-_MOST_PERIODS:] if "return_period" in levels else ():
        periods = levels.return_period.sel(above=x).clip(max=_LONGEST)
        title = f"Return period of {x:g} {_unit(levels.above)}".rstrip()
        panels.append((title, periods.assign_attrs(units=f"{unit}s"), None))
    panels.append(("γ", levels.gamma, None))
    figure, places = grid(len(panels))
    for (title, values, ends), ax in zip(panels, places, strict=True):
        if values.ndim == 2:
            _map(ax, title, values, levels)
        else:
            _points(ax, title, values, ends)
            ax.plot(
                _positions(values[values.dims[0]]), values.where(_is_doubtful(levels)), **_CROSS
            )
    _legend(figure, levels)
    at = f", at {levels.attrs['at']}" if "at" in levels.attrs else ""
    figure.suptitle(textwrap.fill(levels.attrs.get("title", "") + at, 90), parse_math=False)
    return figure


def _is_doubtful(levels: Any) -> Any:
    """A file from an earlier release has no such variable."""
    return levels.get("doubt", 0 * levels.status) > 0


def _has_failed(levels: Any) -> Any:
    return levels.status > Status.empty


def _legend(figure: Figure, levels: Any) -> None:
    entries: dict[str, Any] = {}
    if levels.status.ndim == 2 and (levels.status == Status.empty).any():
        entries["no values"] = Patch(facecolor="white", edgecolor=_NO_FIT)
    if levels.status.ndim == 2 and _has_failed(levels).any():
        entries["no fit"] = Patch(color=_NO_FIT)
    if _is_doubtful(levels).any():
        entries["doubtful fit"] = Line2D([], [], **_CROSS)
    if entries:
        place: Any = "outside lower center"
        figure.legend(entries.values(), entries, loc=place, ncols=3, edgecolor="none")


def _unit(values: Any) -> str:
    return "" if values.attrs.get("units", "1") == "1" else str(values.attrs["units"])


def _map(ax: Axes, title: str, values: Any, levels: Any) -> None:
    """The colours span the middle 96 % of the cells, so that a few wild ones hide nothing."""
    values = values.assign_coords(has_failed=_has_failed(levels), is_doubtful=_is_doubtful(levels))
    if str(values.dims[0]).casefold() in ("x", "lon", "longitude", "rlon"):
        values = values.T
    rows, columns = (values[dim] for dim in values.dims)
    axes(
        ax, title, *(f"{x.name} ({_unit(x)})" if _unit(x) else str(x.name) for x in (columns, rows))
    )
    finite = values.values[np.isfinite(values.values)]
    low, high = np.quantile(finite, [0.02, 0.98]) if finite.size else (0, 1)
    low, high = (-max(-low, high), max(-low, high)) if title == "γ" else (low, high)
    colours = colormaps["RdBu_r" if title == "γ" else "viridis"]
    is_period = values.name == "return_period"
    if is_period:  # where a level is common, the map is as bright as where the levels are high
        colours = colours.reversed()
    values = values.sortby(
        [x for x in values.dims if values[x].dtype.kind in "iuf" and x in values.coords]
    )
    across, up = (_positions(values[dim]) for dim in reversed(values.dims))
    heights = np.minimum(values.values, 2 * abs(high) + 1)  # an open interval is wide, not missing
    scale = LogNorm if is_period else Normalize
    mesh = ax.pcolormesh(across, up, heights, cmap=colours, norm=scale(low, high), rasterized=True)
    failed = np.where(values.has_failed.transpose(*values.dims), 1, np.nan)
    ax.pcolormesh(across, up, failed, cmap=ListedColormap([_NO_FIT]), rasterized=True)
    at_rows, at_columns = np.nonzero(values.is_doubtful.transpose(*values.dims).values)
    size = min(120 / max(values.shape), 5)
    ax.plot(across[at_columns], up[at_rows], **_CROSS, markersize=size, rasterized=True)
    bar = ax.figure.colorbar(mesh, ax=ax, extend="both")
    bar.set_label(_unit(values), parse_math=False)
    if is_period:
        ticks = LogLocator(subs=(1, 2, 5)).tick_values(low, high)
        ticks = [tick for tick in ticks if low <= tick <= high]
        bar.set_ticks(ticks, labels=[f"{tick:,g}" for tick in ticks])
        bar.minorticks_off()


def _positions(coordinate: Any) -> Any:
    return coordinate.values if coordinate.dtype.kind in "iuf" else np.arange(coordinate.size)


def _points(ax: Axes, title: str, values: Any, ends: Any) -> None:
    names = values[values.dims[0]]
    across = _positions(names)
    axes(ax, title, str(names.name), _unit(values))
    ax.plot(across, values, ".", color=DATA, markersize=4)
    if values.name == "return_period":
        ax.set_yscale("log")
    if ends is not None and "low" in ends:
        ax.vlines(across, ends.low, ends.high.clip(max=3 * abs(values).max()), DATA, alpha=0.3)
    if names.dtype.kind not in "iuf" and names.size <= _MOST_NAMED:
        ax.set_xticks(across, list(map(str, names.values)), rotation=90, parse_math=False)
