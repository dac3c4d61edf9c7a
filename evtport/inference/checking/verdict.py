"""The three checks of a fit's residuals, and the warnings that come of them."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from evtport._checks import Flags, Floats, Integers
from evtport._errors import Notice
from evtport._text import listed, number
from evtport.inference.checking import strays
from evtport.inference.checking.law import FEWEST_EVENTS, distance_from_law, law_test
from evtport.inference.checking.record import counts_at_the_top
from evtport.inference.checking.residuals import Residuals

_LAW_CHANCE = 0.003
# Of the test's statistic for each event. That is the mean square of the density's relative error.
_LAW_ERROR = 0.04
_LEAST_DISTANCE = 0.04
_ENOUGH_TO_LOOK = 2500  # evenly spread events, which give that distance to about 0.001


class Checker(NamedTuple):
    """`remedy` is the next step for a law that does not fit. `sign` is -1 for negated minima."""

    remedy: str
    sign: int = 1
    gamma_error: float = 0  # of an estimator that maximises no likelihood

    def stray_warnings(self, residuals: Residuals) -> Iterator[Notice]:
        if not can_tell_strays(residuals):
            return
        judged = _judged_count(residuals.levels.size, residuals.of_maxima)
        rows: Any = slice(judged)
        if not residuals.is_descending:
            rows = _leading(residuals.levels, judged)
        yield from self._of_end(
            residuals, rows, strays.TOP_OF_MAXIMA if residuals.of_maxima else strays.TOP_OF_A_TAIL
        )
        if residuals.of_maxima and residuals.entries is None:
            rows = slice(None, -judged - 1, -1)
            if not residuals.is_descending:
                rows = _leading(-residuals.levels, judged)
            yield from self._of_end(residuals, rows, strays.BOTTOM_OF_MAXIMA)

    def _of_end(self, residuals: Residuals, rows: Any, end: strays.End) -> Iterator[Notice]:
        levels = end.sign * residuals.levels[rows]
        are_apart = strays.stand_apart(levels, end, _base(residuals.levels, end))
        if not are_apart.any():
            return
        event = residuals.event[rows]
        is_exact = event if residuals.is_drawn is None else event & ~residuals.is_drawn[rows]
        entry = None if residuals.entries is None else residuals.entries[rows]
        for count in (1 + np.flatnonzero(are_apart)).tolist():
            if not is_exact[:count].all():
                return
            if strays.are_beyond_the_rest(levels[None], event, entry, count, end).item():
                values = self.sign * residuals.observed[rows][:count] + 0
                yield _stray_warning(values, "above" if end.sign * self.sign > 0 else "below")
                return

    def misfit_warnings(self, residuals: Residuals) -> list[Notice]:
        events = int(np.count_nonzero(residuals.event))
        if events < FEWEST_EVENTS:
            return []
        rows: Any = slice(None)
        if not residuals.is_descending:
            rows = residuals.values.argsort()[::-1]
        values = residuals.values[rows]
        event = residuals.event[rows]
        counts = counts_at_the_top(values, event, residuals.gamma, self.gamma_error)
        pvalue = None
        if not counts.is_gross.any():
            step = max(events // _ENOUGH_TO_LOOK, 1)
            spread = slice(step // 2, None, step)
            if not _is_worth_testing(distance_from_law(values[spread], event[spread]), events):
                return []
            statistic, pvalue, _ = law_test(residuals)
            if not (pvalue < _LAW_CHANCE and statistic > _LAW_ERROR * events):
                return []
        if counts.deviance.any():
            worst = np.flatnonzero(counts.deviance)[0]  # the nearest to the top
            seen = int(counts.seen[worst])
            level = residuals.observed[rows][seen - 1]
            return [self._record_warning(level, seen, counts.expected[worst])]
        problem = (
            f"the values do not follow the fitted law (p-value {pvalue:.2g}), as happens when they "
            "mix several kinds or pile up, so its levels may be far off"
        )
        return [Notice("misfit", problem, self.remedy)]

    def _record_warning(self, level: float, seen: int, expected: float) -> Notice:
        problem = (
            f"the fit contradicts the record: it expects {number(expected, 2)} values as extreme "
            f"as {number(self.sign * level + 0, 10)}, where the record has {seen}, so it "
            f"{'understates' if seen > expected else 'overstates'} the extremes"
        )
        return Notice("misfit", problem, self.remedy)


def can_tell_strays(residuals: Residuals) -> bool:
    return _judged_count(residuals.levels.size, residuals.of_maxima) >= strays.FEWEST_JUDGED


def have_strays(descending: Floats) -> Flags:
    """For a row of maxima in each series, whether `Checker.stray_warnings` finds any."""
    found = np.zeros(len(descending), dtype=bool)
    judged = _judged_count(descending.shape[1], of_maxima=True)
    if judged < strays.FEWEST_JUDGED:
        return found
    event = np.ones(judged, dtype=bool)
    ends = {
        strays.TOP_OF_MAXIMA: descending[:, :judged],
        strays.BOTTOM_OF_MAXIMA: -descending[:, : -judged - 1 : -1],
    }
    for end, levels in ends.items():
        series, places = np.nonzero(strays.stand_apart(levels, end, _base(descending, end)))
        for place in np.unique(places).tolist():
            own = series[places == place]
            found[own] |= strays.are_beyond_the_rest(levels[own], event, None, place + 1, end)
    return found


def may_misfit(descending: Floats, gamma: Floats, gamma_error: float) -> Flags:
    """For rows of complete residuals, whether `Checker.misfit_warnings` could find any."""
    size = descending.shape[1]
    if size < FEWEST_EVENTS:
        return np.zeros(len(descending), dtype=bool)
    event = np.ones(size, dtype=bool)
    counts = counts_at_the_top(descending, event, gamma, gamma_error)
    is_far = _is_worth_testing(distance_from_law(descending, event), size)
    return is_far | counts.is_gross.any(axis=1)


def _base(levels: Floats, end: strays.End) -> Floats | None:
    """Among many maxima, a low one matters just if it is far out for the whole sample."""
    size = levels.shape[-1]
    if end.sign > 0 or _judged_count(size, of_maxima=True) < strays.MOST_JUDGED:
        return None
    return -np.median(levels[..., :: 1 + size // 1000], axis=-1, keepdims=True)


def _judged_count(size: int, of_maxima: bool) -> int:
    """How many values at one end tell whether the outermost are strays."""
    return min(math.ceil(0.6 * size) if of_maxima else size, strays.MOST_JUDGED)


def _is_worth_testing(distance: Floats, events: Any) -> Any:
    """A quick look spares the test on all but a few sound fits in a hundred."""
    return (distance > _LEAST_DISTANCE) & (distance**2 * events > 1.12)


def _leading(values: Floats, count: int) -> Integers:
    rows = np.argpartition(values, -count)[-count:]
    return rows[values[rows].argsort()[::-1]]


def _stray_warning(values: Floats, side: str) -> Notice:
    texts = [f"{value:.12g}" for value in dict.fromkeys(values.tolist())]
    flags = " ".join(
        f"--missing={text}" if text[0] == "-" else f"--missing {text}" for text in texts[:3]
    )
    if values.size == 1:
        problem = f"the value {texts[0]} lies far {side} what the others allow, and bends the fit"
        step = f"check its source. Keep it if it is real, and else leave it out, as {flags} does"
    else:
        problem = (
            f"{values.size} values ({listed(texts, 3)}) lie far {side} what the others allow, and "
            "bend the fit"
        )
        step = f"check their source. Keep them if real, and else leave them out, as {flags} does"
    return Notice("outlier", problem, step)
