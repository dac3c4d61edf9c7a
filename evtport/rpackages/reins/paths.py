"""A sample in ReIns's order, the paths that its estimators share, and their results."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np

from evtport._checks import Flags, Floats, Integers
from evtport._errors import InputError
from evtport.rcompat.arithmetic import cumsum, log
from evtport.rcompat.conversion import vector
from evtport.rpackages import printing
from evtport.rpackages.arguments import data_vector, refuse_options
from evtport.samples.sample import Sample
from evtport.samples.survival import product_limit


class ReinsPath(SimpleNamespace):
    """The list that a function of ReIns returns. `k` counts the largest values, from 1."""

    def __str__(self) -> str:
        return printing.listing(vars(self)).removesuffix("\n")


@dataclass(frozen=True, eq=False)
class Descending:
    """The values from the largest down. Within a tie, the later row is the larger."""

    values: Floats
    event: Flags

    @property
    def k(self) -> Integers:
        return np.arange(1, self.values.size)

    @property
    def thresholds(self) -> Floats:
        return self.values[1:]

    @cached_property
    def logs(self) -> Floats:
        return log(self.values)

    @cached_property
    def hill(self) -> Floats:
        """The mean of the k log excesses."""
        return cumsum(self.logs[:-1]) / self.k - self.logs[1:]

    @property
    def light_part(self) -> Floats:
        """1 - 1 / (2 (1 - H² / M)), for the mean square M of the log excesses.

        At k = 1 it is rounding error over 0, which ReIns returns as it comes.
        """
        logs = self.logs
        mean_square = cumsum(logs[:-1] * logs[:-1]) / self.k
        mean_square = mean_square - 2 * cumsum(logs[:-1]) / self.k * logs[1:] + logs[1:] * logs[1:]
        with np.errstate(all="ignore"):
            return 1 - 0.5 / (1 - self.hill * self.hill / mean_square)

    @property
    def event_share(self) -> Floats:
        return self.event[:-1].cumsum() / self.k

    def per_event(self, path: Floats) -> Floats:
        """An estimate for censored data: that of the values, over their share of events."""
        with np.errstate(all="ignore"):
            return path / self.event_share[: path.size]

    @property
    def plotting_survival(self) -> Floats:
        return (self.k + 1) / (self.values.size + 1)

    @property
    def survival(self) -> Floats:
        """Kaplan-Meier at each threshold."""
        return product_limit(Sample(self.values, event=self.event)).sf(self.thresholds)

    def path(self, name: str, given: Any, shorter_by: int = 1) -> Floats:
        """An argument that holds an estimate for each k."""
        estimates = vector(name, given)
        wanted = self.values.size - shorter_by
        if estimates.size != wanted:
            raise InputError(f"{name} must hold {wanted} estimates, one for each k")
        return estimates


def descending_of(function: str, data: Any, censored: Any, options: dict[str, Any]) -> Descending:
    refuse_options(function, options, plot=False, add=False, logk=False)
    values = data_vector("data", data)
    if values.size < 3 or values.min() <= 0:
        raise InputError("data must hold at least 3 values, and all above 0, as ReIns demands")
    flags = vector("censored", censored)
    if flags.size not in (1, values.size) or not np.isin(flags, (0, 1)).all():
        raise InputError("censored must hold True or False for each value")
    order = values.argsort(kind="stable")[::-1]
    return Descending(values[order], np.broadcast_to(flags == 0, values.shape)[order])
