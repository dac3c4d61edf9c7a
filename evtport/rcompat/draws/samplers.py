"""Three ways to run a method that accepts or rejects, all with the same result.

Each method is written for one variate, as it was published, and `one_by_one` runs that. For many
variates of one law, its usual steps are also written for arrays: `by_pairs` runs those if every
trial takes two uniform numbers, and `by_starts` if the number varies.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from evtport._checks import Flags, Floats
from evtport.rcompat.draws.arguments import Parameter
from evtport.rcompat.draws.tape import Starts, Tape
from evtport.rcompat.draws.variates import Lengths

FEW = 48  # fewer variates are quicker one by one
_BLOCK = 2**15  # stays in the processor's cache
_MOST_TRIALS = 4


def are_many_of_one_law(count: int, *parameters: Parameter) -> bool:
    return count >= FEW and all(isinstance(each, float) for each in parameters)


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


def by_pairs(
    tape: Tape, count: int, trials: Callable[[Floats, Floats], tuple[Floats, Flags]]
) -> Floats:
    """`trials` gives a candidate for each pair of uniform numbers, and whether it is accepted."""
    blocks = []
    while count:
        pairs = min(count + count // 2 + 8, _BLOCK // 2)
        uniforms = tape.coming(2 * pairs).uniforms()
        with np.errstate(all="ignore"):
            candidates, is_accepted = trials(uniforms[::2].copy(), uniforms[1::2].copy())
        accepted = is_accepted.nonzero()[0][:count]
        blocks.append(candidates[accepted])
        count -= accepted.size
        tape.skip(2 * (pairs if count else accepted.item(-1) + 1))
    return np.concatenate(blocks)


def by_starts(
    tape: Tape,
    count: int,
    variate: Callable[..., Any],
    variates_by_start: Callable[..., tuple[Floats, Lengths]],
    *parameters: float,
    mean_length: float,
) -> Floats:
    """Work out the variate that would begin at each coming place, and then follow the lengths.

    `variates_by_start` gives the length 0 to a start that needs the method's rare steps, and
    `variate` takes those if the stream arrives there.
    """
    blocks = []
    while count:
        size = min(int(mean_length * count) + 16, _BLOCK)
        with np.errstate(all="ignore"):
            values, lengths = variates_by_start(tape.coming(size), *parameters)
        steps = lengths.tobytes()
        is_start = bytearray(size)
        origin = tape.position
        place = 0
        for _ in range(count):
            is_start[place] = True
            if steps[place]:
                place += steps[place]
            else:
                tape.skip(origin + place - tape.position)
                values[place] = variate(tape, *parameters)
                place = tape.position - origin
            if place >= size:
                break
        tape.skip(origin + place - tape.position)
        blocks.append(values.compress(np.frombuffer(is_start, dtype=bool), axis=0))
        count -= len(blocks[-1])
    return np.concatenate(blocks)


def exponentials(tape: Tape, count: int) -> Floats:
    if count < FEW:
        return np.array([tape.exponential() for _ in range(count)])
    return by_starts(tape, count, Tape.exponential, Starts.exponentials, mean_length=1.8)


def after_rejections(
    values: Floats, lengths: Lengths, is_rejected: Flags
) -> tuple[Floats, Lengths]:
    """From the trial at each start to the variate there, which is the next accepted trial.

    Starts that have found none after a few trials, or at the end of the arrays, get the length 0.
    """
    totals = lengths.copy()
    pending = is_rejected.nonzero()[0]
    for _ in range(_MOST_TRIALS):
        following = pending + totals[pending]
        totals[pending[following >= totals.size]] = 0
        pending = pending.compress(following < totals.size)
        following = following.compress(following < totals.size)
        values[pending] = values[following]
        totals[pending] += lengths[following]
        pending = pending.compress(is_rejected[following])
    totals[pending] = 0
    return values, totals
