"""Numbers at risk: all that Kaplan-Meier and a hazard likelihood need to know of a sample."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from evtport._checks import Floats
from evtport._errors import Notice
from evtport.samples.sample import Sample, descending

_FEW_AT_RISK = 20


class RiskTable(NamedTuple):
    """`at_risk` rows are exposed between each point and the one before; `events` happen at it."""

    points: Floats  # distinct and ascending
    events: Floats
    at_risk: Floats

    def rows(self, chosen: slice) -> "RiskTable":
        return RiskTable(*(column[chosen] for column in self))

    @property
    def hazard(self) -> Floats:
        """0 where nobody is at risk."""
        return self.events / np.maximum(self.at_risk, 1e-300)

    @property
    def cumhaz(self) -> Floats:
        """After each point. A tie adds as much as its events would one by one."""
        return -np.log1p(-self.events / (self.at_risk + 0.5)).cumsum()

    def log_survival(self) -> tuple[float, float]:
        """The logarithm of Kaplan-Meier after the last point, and Greenwood's variance for it."""
        hazard = self.hazard
        left = self.at_risk - self.events
        with np.errstate(divide="ignore"):
            return float(np.log1p(-hazard).sum()), float(hazard @ (1 / np.where(hazard, left, 1)))


def risk_table(sample: Sample, *, with_entries: bool = True) -> RiskTable:
    """Delayed entries are points too, unless the numbers at the values alone are wanted."""
    table = rank_table(sample)
    return table if sample.entry is None else entered(table, np.sort(sample.entry), with_entries)


def rank_table(sample: Sample) -> RiskTable:
    """The table that the values would have if all were at risk from the start."""
    ascending = descending(sample)[::-1]
    values = ascending.values
    events = ascending.event.astype(np.float64)
    is_new = values[1:] != values[:-1]
    if is_new.all():
        return RiskTable(values, events, np.arange(float(values.size), 0, -1))
    firsts = np.flatnonzero(np.r_[True, is_new])
    return RiskTable(values[firsts], np.add.reduceat(events, firsts), values.size - firsts * 1.0)


def entered(table: RiskTable, entries: Floats, as_points: bool = True) -> RiskTable:
    """A `rank_table` less the rows that are still to enter. The entries are sorted."""
    if as_points:
        new = np.unique(entries[(entries > table.points[0]) & (entries < table.points[-1])])
        places = table.points.searchsorted(new)
        is_new = table.points[places] != new
        new = new[is_new]
        places = places[is_new]
        columns = zip(table, (new, 0, table.at_risk[places]), strict=True)
        table = RiskTable(*(np.insert(column, places, added) for column, added in columns))
    still_to_enter = entries.size - entries.searchsorted(table.points)
    return table._replace(at_risk=np.maximum(table.at_risk - still_to_enter, table.events))


def entry_warnings(sample: Sample) -> Iterator[Notice]:
    """With delayed entries, all probabilities can hang on a few rows at the bottom."""
    if sample.entry is None:
        return
    points, events, at_risk = risk_table(sample, with_entries=False)
    rising = slice(int(at_risk.argmax()))
    is_thin = (at_risk < min(_FEW_AT_RISK, at_risk.max() / 10)) | (at_risk == events)
    thin = np.flatnonzero((is_thin & (events > 0))[rising])
    thin = np.union1d(thin, np.flatnonzero((at_risk == events)[:-1]))
    if thin.size:
        fewest = thin[at_risk[thin].argmin()]
        start = points[thin[-1]]
        effect = (
            "Kaplan-Meier falls to 0"
            if at_risk[fewest] == events[fewest]
            else "all probabilities are rough"
        )
        yield Notice(
            "entries",
            f"the number at risk thins out at the bottom: it is {at_risk[fewest]:.0f} at "
            f"{points[fewest]:.10g}, so {effect}",
            f"condition on a later start, with --start {start:.10g} or sample.above({start:.10g})",
        )
