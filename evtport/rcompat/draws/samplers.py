"""Three ways to run a sampler that accepts or rejects, all with the same result.

Each sampler is written for one variate, as it was published, and `one_by_one` runs that. For many
variates of one law it is also written for arrays. `by_starts` runs that form, and `by_pairs` does
so more quickly if every trial takes two uniform numbers.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from evtport._checks import Flags, Floats
from evtport.rcompat.draws.arguments import Parameter
from evtport.rcompat.draws.tape import Starts, Tape, VariateTable
from evtport.rcompat.draws.variates import Lengths

FEW = 48  # fewer variates do not repay the making of arrays
_VERY_FEW = 8  # fewer do not even repay the reading of a table
_BLOCK = 2**15  # stays in the processor's cache
_SHORTEST_TABLE = 2**10
_LONGEST_TABLE = 2**13
_LONGEST_LENGTH = 200  # leaves room in a byte
_STOP = bytes(256)

Trials = Callable[..., tuple[Floats, Flags]]
"""Of the parameters and two arrays of uniforms: each pair's candidate, and whether it is taken."""


class Sampler(NamedTuple):
    """A law's two forms. Each takes the tape or its starts, and then the parameters.

    `variates_by_start` gives the length 0 to a start that it leaves to `variate`.
    """

    variate: Callable[..., Any]
    variates_by_start: Callable[..., tuple[Floats, Lengths]]
    trials: Trials | None = None


def are_several_of_one_law(count: int, *parameters: Parameter) -> bool:
    return count >= _VERY_FEW and np.ndarray not in map(type, parameters)


def one_by_one(
    tape: Tape,
    count: int,
    variate: Callable[..., Any],
    *parameters: Parameter,
    set_up: Callable[..., Iterable[Any]] | None = None,
) -> Floats:
    """Call `variate` with the tape and each row of parameters, or what `set_up` makes of them."""
    if np.ndarray not in map(type, parameters):
        constants = parameters if set_up is None else list(map(float, set_up(*parameters)))
        return np.array([variate(tape, *constants) for _ in range(count)], dtype=np.float64)
    blocks = []
    for start in range(0, count or 1, _BLOCK):
        columns: Any = [np.broadcast_to(each, count)[start : start + _BLOCK] for each in parameters]
        if set_up is not None:
            with np.errstate(all="ignore"):  # a constant of one regime may be undefined in another
                columns = set_up(*columns)
        drawn = map(partial(variate, tape), *(each.tolist() for each in columns))
        blocks.append(np.array(list(drawn), dtype=np.float64))
    return np.concatenate(blocks)


def by_starts(
    tape: Tape, count: int, sampler: Sampler, *parameters: float, mean_length: float
) -> Floats:
    """Work out the variate that would begin at each coming place, and then follow the lengths."""
    blocks: list[Floats] = []
    while count:
        size = min(int(mean_length * count) + 16, _BLOCK)
        table = _table(tape, sampler, parameters, size, is_few=count < FEW)
        if table is None:
            blocks.append(one_by_one(tape, count, sampler.variate, *parameters))
            break
        blocks.append(_followed(tape, table, size, count, sampler))
        count -= len(blocks[-1])
    return blocks[0] if len(blocks) == 1 else np.concatenate(blocks)


def _table(
    tape: Tape, sampler: Sampler, parameters: tuple[float, ...], size: int, is_few: bool
) -> VariateTable | None:
    """A table that holds the tape's position, if one pays.

    While calls for the same law follow closely on each other, their tables grow and serve many.
    """
    position = tape.position
    last = tape.tables.get(sampler)
    if last is not None and last.parameters == parameters and position < last.end + 3 * size:
        if position < last.end:
            return last
        grown = max(2 * len(last.lengths), _SHORTEST_TABLE)
        size = max(size, min(grown, _LONGEST_TABLE))
    elif is_few:
        tape.tables[sampler] = VariateTable(parameters, position, np.empty(0), b"")
        return None
    with np.errstate(all="ignore"):
        values, lengths = sampler.variates_by_start(tape.coming(size), *parameters)
    tape.tables[sampler] = VariateTable(parameters, position + size, values, lengths.tobytes())
    return tape.tables[sampler]


def _followed(tape: Tape, table: VariateTable, size: int, most: int, sampler: Sampler) -> Floats:
    """Up to `most` variates that begin at the next `size` places. The tape moves past them."""
    origin = tape.position
    row = origin - table.end + len(table.lengths)
    values = table.values[row : row + size]
    lengths = table.lengths[row : row + size] + _STOP
    is_start = bytearray(len(values))
    place = 0
    found = 0
    while place < len(values) and found < most:
        run = place
        while length := lengths[place]:
            is_start[place] = 1
            place += length
        found += is_start.count(1, run, place)
        if place < len(values) and found < most:
            tape.skip(origin + place - tape.position)
            values[place] = sampler.variate(tape, *table.parameters)
            is_start[place] = 1
            found += 1
            place = tape.position - origin
    starts = np.frombuffer(is_start, dtype=bool).nonzero()[0]
    if found > most:
        place = starts.item(most)
    tape.skip(origin + place - tape.position)
    return values.take(starts[:most], axis=0)


def after_rejections(
    values: Floats, lengths: Lengths, is_rejected: Flags, starts: Any = slice(None)
) -> tuple[Floats, Lengths]:
    """From the trial at each place to the next accepted one, for the places `starts`.

    Those that find none soon, or before the arrays end, get the length 0.
    """
    places = np.arange(lengths.size)
    accepted = places + lengths * is_rejected
    accepted = np.where(accepted < lengths.size, accepted, places)
    for _ in range(5):  # each round doubles the number of trials that are passed
        accepted = accepted.take(accepted)
    accepted = accepted[starts]
    totals = accepted - places[starts] + lengths[accepted]
    is_found = ~is_rejected[accepted] & (totals <= _LONGEST_LENGTH)
    return values.take(accepted, axis=0), (totals * is_found).astype(np.uint8)


def of_pairs(variate: Callable[..., float], trials: Trials) -> Sampler:
    """The sampler of a law whose every trial takes two uniform numbers."""

    def variates_by_start(starts: Starts, *parameters: float) -> tuple[Floats, Lengths]:
        candidates, is_accepted = trials(*parameters, starts.uniforms(), starts.after(1).uniforms())
        return after_rejections(candidates, np.full(candidates.size, 2, np.uint8), ~is_accepted)

    return Sampler(variate, variates_by_start, trials)


def by_pairs(tape: Tape, count: int, sampler: Sampler, *parameters: float) -> Floats:
    """Many draws need the trials of every second start alone, and no lengths."""
    if count < _SHORTEST_TABLE // 2 or sampler.trials is None:
        return by_starts(tape, count, sampler, *parameters, mean_length=3)
    blocks = []
    while count:
        pairs = min(count + count // 2 + 8, _BLOCK // 2)
        uniforms = tape.coming(2 * pairs).uniforms().reshape(pairs, 2).T.copy()
        with np.errstate(all="ignore"):
            candidates, is_accepted = sampler.trials(*parameters, *uniforms)
        accepted = is_accepted.nonzero()[0][:count]
        blocks.append(candidates[accepted])
        count -= accepted.size
        tape.skip(2 * (pairs if count else accepted.item(-1) + 1))
    return np.concatenate(blocks)


_EXPONENTIAL = Sampler(Tape.exponential, Starts.exponentials)


def exponentials(tape: Tape, count: int) -> Floats:
    if count < 2 * _VERY_FEW:
        return np.array([tape.exponential() for _ in range(count)])
    return by_starts(tape, count, _EXPONENTIAL, mean_length=1.8)
