"""Which blocks count, and what to say of those that have too few values."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from evtport._checks import Flags, Floats, Integers
from evtport._errors import InputError, warn
from evtport._text import number

LEAVE_OUT = "leave them out with --min-coverage 0.9"
_MOST_NAMED = 10
_HIGH = 0.25  # the share of the blocks whose extremes count as high


class Coverage(NamedTuple):
    """Of all blocks from the earliest to the last. `shares` is NaN outside the calendar."""

    labels: Any
    counts: Integers
    shares: Floats
    extremes: Callable[[], Floats]  # are worked out just where some block is thin
    minima: bool

    @property
    def is_thin(self) -> Flags:
        is_filled = self.counts > 0
        usual = min(float(np.nanmedian(self.shares[is_filled])), 1)
        chance = 3 * np.sqrt(usual * (1 - usual) / np.median(self.counts[is_filled]))
        return is_filled & (self.shares < max(0.9 * usual - chance, 0.5 * (usual < 0.5)))

    def kept(self, least: float | None) -> Flags:
        is_filled = self.counts > 0
        self._mention(
            ~is_filled & ~np.isnan(self.shares), f"have no values, and so no {self._word}"
        )
        if least is None:
            self._mention_thin()
            return is_filled
        is_kept = is_filled & (self.shares >= least - 1e-9)
        if not is_kept.any():
            raise InputError(f"no block has a coverage of {least:g}; lower --min-coverage")
        is_lost = is_filled & ~is_kept
        if highest := self._highest_among(is_lost):
            problem = f"{highest}, is left out for its coverage, so the levels are too mild"
            warn("lost_extreme", problem, "keep it: leave out --min-coverage, or lower it")
        self._mention(is_lost, f"are left out for a coverage below {least:g}")
        return is_kept

    @property
    def _word(self) -> str:
        return "minimum" if self.minima else "maximum"

    def _mention_thin(self) -> None:
        """A thin block with a high extreme has missed nothing that matters, and must stay."""
        is_thin = self.is_thin
        if not is_thin.any():
            return
        highest = self._highest_among(self.shares < 0.9)
        remedy = f"take their rows out, but keep {highest}" if highest else LEAVE_OUT
        side = "high" if self.minima else "low"
        problem = f"have few values, so the {self._word} may be too {side}"
        self._mention(is_thin & ~self._is_high, problem, remedy)

    @property
    def _is_high(self) -> Flags:
        sizes = -self.extremes() if self.minima else self.extremes()
        return sizes > np.nanquantile(sizes, 1 - _HIGH)

    def _highest_among(self, chosen: Flags) -> str:
        """The most extreme of these blocks in words, if it is a high one."""
        if not chosen.any() or not (chosen := chosen & self._is_high).any():
            return ""
        extremes = np.where(chosen, self.extremes(), np.nan)
        at = np.nanargmin(extremes) if self.minima else np.nanargmax(extremes)
        return f"the block {self.labels[at]}, with the {self._word} {number(extremes[at], 10)}"

    def _mention(self, chosen: Flags, problem: str, remedy: str = "") -> None:
        if chosen.any():
            total = np.count_nonzero(~np.isnan(self.shares))
            names = ", ".join(map(str, self.labels[chosen][:_MOST_NAMED]))
            warn("coverage", f"{chosen.sum()} of {total} blocks {problem}, such as {names}", remedy)
