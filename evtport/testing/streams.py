"""How far a generator stands from a `.Random.seed` that R saved."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from evtport._errors import InputError
from evtport._text import plural
from evtport.rcompat.draws.stream import Stream
from evtport.rcompat.random import RRandom, stream_of

_BLOCK = 2**18
_BLOCKS = 64
_FINGERPRINT = 4  # uniform numbers that identify a place in the stream


def stream_differences(name: str, ours: RRandom, saved: Any) -> Iterator[list[str]]:
    stream_of(ours)
    try:
        theirs = RRandom.from_state(saved)
    except InputError as error:
        yield [f"{name}:", f"Python has an RRandom, and R no state of one ({error})"]
        return
    if ours.state[0] != theirs.state[0]:
        starts = f"the state starts with {ours.state[0]} in Python and {theirs.state[0]} in R"
        yield [f"{name}:", f"the generators differ in kind or sample_kind; {starts}"]
    elif not np.array_equal(ours.state, theirs.state):
        yield [f"{name}:", _distance(stream_of(ours), stream_of(theirs))]


def _distance(ours: Stream, theirs: Stream) -> str:
    searches = _draws_to(ours, theirs), _draws_to(theirs, ours)
    for behind, ahead in zip(*searches, strict=True):
        if draws := behind or ahead:
            side = "behind" if behind else "ahead of"
            return f"Python is {draws:,} uniform {plural('draw', draws)} {side} R"
    return f"the streams are not within {_BLOCK * _BLOCKS:,} draws of each other; check the seed"


def _draws_to(start: Stream, goal: Stream) -> Iterator[int | None]:
    """Block by block: the number of draws if the goal lies in it, and else None."""
    walker = start.copy()
    wanted = goal.copy().coming(_FINGERPRINT).uniforms()
    for block in range(_BLOCKS):
        ahead = walker.coming(_BLOCK + _FINGERPRINT).uniforms()
        places = np.flatnonzero(ahead[:_BLOCK] == wanted[0]).tolist()
        found = [at for at in places if np.array_equal(ahead[at : at + _FINGERPRINT], wanted)]
        yield block * _BLOCK + found[0] if found else None
        walker.skip(_BLOCK)
