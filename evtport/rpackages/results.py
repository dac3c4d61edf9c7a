"""What every fit of an R package has beside R's own fields."""

from __future__ import annotations

import math
import textwrap
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from evtport._errors import FitError, InputError, collected_warnings
from evtport._text import number
from evtport.inference.fit import Fit
from evtport.rpackages.counterparts import Counterpart
from evtport.rpackages.searching import Search

# So much log-likelihood is lost by an estimate that is a tenth of a standard error off.
_NOTABLE = 0.005


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PackageFit:
    """A fit with R's digits. It prints as in R, and then says if R's search stopped short."""

    _counterpart: Counterpart = field(repr=False)
    _search: Search | None = field(repr=False)  # None for a fit by moments

    def refit(self) -> Any:
        """The same model as a `Fit` of the clean API, which finds the likelihood's maximum.

        Returns
        -------
        Fit

        Raises
        ------
        InputError
            If the clean API lacks this very model, as for a scale that is linear in covariates.
        FitError
            If the likelihood has no maximum, though R has reported one.
        """
        fit: Fit = self._counterpart.fit()
        return fit

    @cached_property
    def shortfall(self) -> float:
        """The highest log-likelihood less that of R's estimates. It is worked out when asked for.

        It is NaN for a fit by moments, and where the likelihood has no maximum. For a model that
        `refit` lacks, it comes from a longer search of R's own function, and may be too low.
        """
        if self._search is None:
            return math.nan
        try:
            with collected_warnings():
                highest = self._counterpart.log_likelihood()
        except FitError:
            return math.nan
        except InputError:
            highest = -self._search.lowest_loss()
        shortfall = highest + self._search.found.value
        return 0.0 if -1e-6 < shortfall < 0 else shortfall

    def _as_r_prints(self) -> str:
        raise NotImplementedError

    def _verdict(self) -> str:
        if self._search is None:
            return ""
        shapes = self._search.loss.shapes(self._search.found.par[None])
        if np.min(shapes) <= -1 and not self.shortfall > _NOTABLE:
            return (
                "R's search ended at a shape of -1 or less, where the likelihood has no bound, so "
                "these are no maximum likelihood estimates. Fit by weighted moments instead."
            )
        if math.isnan(self.shortfall) or self.shortfall < -_NOTABLE:
            return (
                "evtport finds no maximum of this likelihood where R's search ended. Call refit() "
                "to see what it finds, or why it finds nothing."
            )
        if self.shortfall <= _NOTABLE:
            return ""
        said = (
            f"R's search stopped short of the maximum, by {number(self.shortfall, 3)} in "
            "log-likelihood."
        )
        if self._counterpart.obstacle:
            return f"{said} Give it another start, or rescale the data."
        return f"{said} Call refit() for the fit at the maximum."

    def __repr__(self) -> str:
        verdict = self._verdict()
        if not verdict:
            return self._as_r_prints()
        lines = textwrap.wrap(f"Note: {verdict}", 100)
        return "\n".join([self._as_r_prints().rstrip("\n"), "", *lines])
