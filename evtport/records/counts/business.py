"""How much business each year had, and how large a loss had to be for its report."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtport._checks import Flags, Floats, Integers, real_number
from evtport._errors import InputError, Notice
from evtport._text import listed

_CHANCE = 1e-3  # of so long a stretch without a row at one end of the years
_ADD_A_ROW = "give each year without claims a row with no value"


class Business(NamedTuple):
    """Whole calendar years, each with its exposure over today's, and any reporting limit.

    At today's business, let λ S(x) losses a year exceed x. A year with the share e and the limit r
    then lists a Poisson number with the mean λ e S(r), so that n rows give λ = n / Σ e S(r).
    """

    years: Integers
    shares: Floats
    limits: Floats | None

    def listed_above(self, law: Any, x: float) -> Floats:
        """In proportion to each year's mean number of rows above x."""
        if self.limits is None:
            return self.shares
        return self.shares * law.sf(np.maximum(self.limits, x))

    def complete_above(self, x: float, entry: Floats | None) -> tuple[Flags | slice, float]:
        """The rows of the years that list every loss above x, and the sum of their shares."""
        if self.limits is None or entry is None:
            return slice(None), float(self.shares.sum())
        return entry <= x, float(self.shares[self.limits <= x].sum())


class ReportedRows(NamedTuple):
    """As `EnteredRows`, for rows whose smaller fellows happened too: all losses, for each row."""

    business: Business
    n: int

    def sf(self, law: Any, x: Floats | float) -> Any:
        return self._losses_per_row(law) * law.sf(np.asarray(x))

    def isf(self, law: Any, p: float) -> float:
        if p >= self._losses_per_row(law):
            raise InputError(
                "so frequent a level lies below every reporting limit; ask for a rarer"
            )
        return float(law.isf(np.asarray(p / self._losses_per_row(law))))

    def layer(
        self, law: Any, retention: float, limit: float, of_law: Callable[[float, float], float]
    ) -> float:
        return self._losses_per_row(law) * of_law(retention, limit)

    def effective_count(self, law: Any, x: float) -> float:
        return self.n

    def _losses_per_row(self, law: Any) -> float:
        return float(self.business.shares.sum() / self.business.listed_above(law, -np.inf).sum())


def business_of(exposure: Any, now: float | None, limits: Any) -> Business:
    """From mappings or Series by year, of which one may be None."""
    if exposure is None and now is not None:
        raise InputError("today's exposure needs that of each year; give the exposure too")
    given = {"exposure": exposure, "reporting limit": limits}
    table = pd.DataFrame({x: _by_year(x, each) for x, each in given.items() if each is not None})
    table = table.sort_index().reindex(range(table.index.min(), table.index.max() + 1))
    for name, column in table.items():
        if column.hasnans:
            years = listed(list(map(str, column.index[column.isna()])), 5)
            raise InputError(f"the {name} of {years} is unknown; {_ADD_A_ROW}")
    shares = np.ones(len(table))
    if exposure is not None:
        amounts = table["exposure"].to_numpy()
        if (amounts < 0).any() or not amounts.any():
            raise InputError("an exposure must not be negative, and some must be positive")
        shares = amounts / real_number("today's exposure", amounts[-1] if now is None else now, 0)
    of_years = None if limits is None else table["reporting limit"].to_numpy()
    return Business(table.index.to_numpy(), shares, of_years)


def _by_year(name: str, given: Any) -> "pd.Series[float]":
    """One number for each year. A year may come several times, with that number or NaN."""
    try:
        if not isinstance(given, Mapping | pd.Series):
            raise TypeError
        series = pd.Series(given, dtype=np.float64)
        years = np.asarray(getattr(series.index, "year", series.index), dtype=np.float64)
        if (
            not series.size
            or (years % 1 != 0).any()
            or np.ptp(years) > 1e5
            or np.isinf(series).any()
        ):
            raise ValueError
    except (TypeError, ValueError):
        raise InputError(f"the {name} must map each year to a finite number") from None
    ends = series.groupby(years.astype(np.int64)).agg(["min", "max"])
    if (differs := ends["max"] - ends["min"] > 1e-9 * ends["max"].abs()).any():
        raise InputError(
            f"the {name} differs within {differs.idxmax()}, and must be one number a year; if your "
            "years start in another month, name their column with --date"
        )
    return ends["max"]


def check_rows(business: Business, years: Floats | None, entry: Floats | None) -> None:
    """The fitted rows must be of the business's years, and have entered at its limits."""
    if years is not None:
        strays = np.setdiff1d(np.floor(years), business.years[business.shares > 0])
        if strays.size:
            raise InputError(f"there are rows of {strays[0]:.0f}, which has no exposure")
    if business.limits is not None and (entry is None or not np.isin(entry, business.limits).all()):
        raise InputError("the fitted sample needs each row's reporting limit as its entry")


def part_year_warnings(business: Business, years: Floats) -> Iterator[Notice]:
    """Each year counts in full, which the dates at the two ends can belie."""
    if not (years % 1).any():
        return
    for year, part in ((business.years[0], "starts"), (business.years[-1], "ends")):
        within = years[np.floor(years) == year] - year
        if not within.size:
            continue
        share = float(within.max() if part == "ends" else 1 - within.min())
        if share < 0.9 and share**within.size < _CHANCE:
            yield Notice(
                "time",
                f"the listing {part} within {year}, of which its rows span {share:.0%}, and that "
                "year counts in full",
                "give it the exposure of that part alone, and today's with --exposure-now",
            )
