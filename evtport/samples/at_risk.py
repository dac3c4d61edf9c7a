"""Numbers at risk: all that Kaplan-Meier and a hazard likelihood need to know of a sample."""

from typing import NamedTuple

import numpy as np

from evtport._checks import Floats
from evtport.samples.sample import Sample, descending


class RiskTable(NamedTuple):
    """`at_risk` rows are exposed between each point and the one before; `events` happen at it."""

    points: Floats  # distinct and ascending
    events: Floats
    at_risk: Floats

    def rows(self, chosen: slice) -> "RiskTable":
        return RiskTable(*(column[chosen] for column in self))

    def log_survival(self) -> tuple[float, float]:
        """The logarithm of Kaplan-Meier after the last point, and Greenwood's variance for it."""
        hazard = self.events / self.at_risk
        with np.errstate(divide="ignore"):
            return float(np.log1p(-hazard).sum()), float(
                hazard @ (1 / (self.at_risk - self.events))
            )


def risk_table(sample: Sample) -> RiskTable:
    ascending = descending(sample)[::-1]
    values, events = ascending.values, ascending.event.astype(np.float64)
    is_new = values[1:] != values[:-1]
    if is_new.all():
        return RiskTable(values, events, np.arange(float(values.size), 0, -1))
    firsts = np.flatnonzero(np.r_[True, is_new])
    return RiskTable(values[firsts], np.add.reduceat(events, firsts), values.size - firsts * 1.0)
