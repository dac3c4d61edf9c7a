"""Which rows an ordinary bootstrap draws, stratum by stratum."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from evtport._checks import Integers
from evtport._errors import InputError
from evtport.rcompat.conversion import factor_codes
from evtport.rcompat.draws.stream import Stream
from evtport.rcompat.random import RRandom, stream_of

_BLOCK = 2**20


@dataclass(frozen=True, eq=False)
class Scheme:
    strata: Sequence[Integers]  # the rows of each
    count: int
    draws_for_a_single_row: bool = False

    def rows(self, stream: Stream) -> Integers:
        """One resample a row. R fills this matrix column by column, and stratum by stratum."""
        n = sum(members.size for members in self.strata)
        columns = np.empty((n, self.count), dtype=np.min_scalar_type(n))
        for members in self.strata:
            if members.size == 1 and not self.draws_for_a_single_row:
                columns[members] = members
                continue
            for part in np.array_split(members, min(1 + members.size * self.count // _BLOCK, n)):
                drawn = stream.offsets(members.size, part.size * self.count)
                columns[part] = members[drawn].reshape(part.size, self.count)
        return columns.T


def ordinary_rows(rng: RRandom, n: int, count: int) -> Integers:
    return Scheme([np.arange(n)], count).rows(stream_of(rng))


def rows_by_stratum(n: int, strata: Any) -> list[Integers]:
    """In the order of R's levels."""
    if strata is None:
        return [np.arange(n)]
    if np.shape(strata) != (n,):
        raise InputError(f"strata must have one entry for each of the {n} rows")
    codes = factor_codes("strata", strata)
    return [np.flatnonzero(codes == code) for code in np.unique(codes)]
