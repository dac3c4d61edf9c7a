"""Variates one at a time, for the methods that accept or reject."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from evtport._checks import Floats
from evtport.rcompat.draws.stream import Stream
from evtport.rcompat.draws.variates import LONGEST_DRAW, exponentials_by_start, normals_of

_BLOCK = 2**14


class Tape:
    """Looks ahead in the stream, and works out the variates for every start in one go."""

    _uniforms: list[float]
    _normals: list[float]
    _exponentials: list[float]

    def __init__(self, stream: Stream, length: int) -> None:
        self._stream = stream
        self._length = length
        self._place = 0
        self._wind()

    def uniform(self) -> float:
        place = self._place
        if place >= self._length:
            place = self._wind()
        self._place = place + 1
        return self._uniforms[place]

    def normal(self) -> float:
        place = self._place
        if place >= self._length:
            place = self._wind()
        if not self._normals:
            self._normals = normals_of(self._ahead[:-1], self._ahead[1:]).tolist()
        self._place = place + 2
        return self._normals[place]

    def exponential(self) -> float:
        place = self._place
        if place >= self._length:
            place = self._wind()
        if not self._exponentials:
            values, lengths = exponentials_by_start(self._ahead)
            self._exponentials = values.tolist()
            self._lengths = lengths.tolist()
        self._place = place + self._lengths[place]
        return self._exponentials[place]

    def release(self) -> None:
        """Move the stream past what was used."""
        self._stream.engine.skip(self._place)
        self._place = 0

    def _wind(self) -> int:
        self.release()
        self._ahead = self._stream.coming_uniforms(self._length + LONGEST_DRAW)
        self._uniforms = self._ahead.tolist()
        self._normals = []
        self._exponentials = []
        return 0


def one_by_one(
    stream: Stream,
    draw: Callable[..., float],
    *parameters: Floats,
    set_up: Callable[..., Iterable[Floats]] = lambda *columns: columns,
) -> Floats:
    """Call `draw` with a tape and the constants that `set_up` makes of each row of parameters."""
    drawn = np.empty(parameters[0].size)
    tape = Tape(stream, min(4 * drawn.size + 8, _BLOCK))
    for start in range(0, drawn.size, _BLOCK):
        block = slice(start, start + _BLOCK)
        with np.errstate(all="ignore"):  # a constant of one regime may be undefined in another
            columns = [each.tolist() for each in set_up(*(each[block] for each in parameters))]
        drawn[block] = list(map(partial(draw, tape), *columns))
    tape.release()
    return drawn


def power_series(terms: tuple[float, ...], x: float) -> float:
    """Horner's rule, highest power leading."""
    total = 0.0
    for term in terms:
        total = total * x + term
    return total
