"""Signs that values are not the block maxima, or the block minima, that a fit takes them for."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from evtport._checks import Floats
from evtport._errors import Notice

_MARK = "evtport_blocks"  # among the attributes of a Series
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
        yield from step_warnings(years)
        return
    lowest, _, highest = mark["values"]
    is_unchanged = given.between(lowest, highest).all() and given.isin(mark["values"]).any()
    if is_unchanged and mark["minima"] != minima:
        kind = "minima" if mark["minima"] else "maxima"
        yield Notice(
            "blocks",
            f"these are block {kind}, so this fit is of their wrong tail",
            f"pass minima={mark['minima']} to the fit, or minima={minima} to block_maxima",
        )


def step_warnings(years: Floats | None) -> Iterator[Notice]:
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
