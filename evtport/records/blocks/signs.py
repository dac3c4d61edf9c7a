"""Signs that values are not the block maxima, or the block minima, that a fit takes them for."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from evtport._checks import Floats
from evtport._errors import Notice

_MARK = "evtport_blocks"  # among the attributes of a Series, or in the encoding of a DataArray
_FEWEST_DATES = 20
_SHORTEST_BLOCK = 5  # days
_SHORTEST_MONTH = 25


def marked(extremes: pd.Series, minima: bool) -> pd.Series:
    """pandas hands the mark on to whatever is made of the Series, so it keeps some values too."""
    known = np.sort(extremes.dropna().to_numpy())
    if known.size:
        extremes.attrs[_MARK] = {
            "minima": minima,
            "values": known[[0, known.size // 2, -1]].tolist(),
        }
    return extremes


def block_warnings(given: Any, years: Floats | None, minima: bool) -> Iterator[Notice]:
    """`years` are the values' times, if they have any."""
    mark = given.attrs.get(_MARK) if isinstance(given, pd.Series) else None
    if mark is None:
        yield from _step_warnings(years)
        return
    lowest, _, highest = mark["values"]
    is_unchanged = given.between(lowest, highest).all() and given.isin(mark["values"]).any()
    if is_unchanged and mark["minima"] != minima:
        yield _wrong_tail_warning(minima)


def marked_cube(extremes: Any, minima: bool) -> Any:
    """xarray keeps an encoding through a selection, drops it in arithmetic, and saves no mark."""
    extremes.encoding[_MARK] = minima
    return extremes


def cube_warnings(cube: Any, years: Floats | None, minima: bool) -> Iterator[Notice]:
    """As `block_warnings`, for a DataArray."""
    if _MARK not in cube.encoding:
        yield from _step_warnings(years)
    elif cube.encoding[_MARK] != minima:
        yield _wrong_tail_warning(minima)


def _wrong_tail_warning(fits_minima: bool) -> Notice:
    kind = "maxima" if fits_minima else "minima"
    return Notice(
        "blocks",
        f"these are block {kind}, so this fit is of their wrong tail",
        f"pass minima={not fits_minima} to the fit, or minima={fits_minima} to block_maxima",
    )


def _step_warnings(years: Floats | None) -> Iterator[Notice]:
    """Whether the dates lie too close together for the extremes of blocks."""
    if years is None or years.size < _FEWEST_DATES or np.ptp(years) > years.size / 10:
        return
    waits = 366 * np.diff(np.unique(years))
    if waits.size < _FEWEST_DATES // 2:
        return
    usual = np.median(waits)
    is_regular = np.mean(abs(waits - usual) < 1.5) > 0.5
    if usual < (_SHORTEST_BLOCK if is_regular else _SHORTEST_MONTH):
        yield Notice(
            "blocks",
            f"the dates show {years.size / np.ptp(years):,.0f} values a year, yet each is fitted "
            "as the extreme of a block, so the levels are not those of yearly extremes",
            "take each year's extreme, with --block year or block_maxima",
        )
