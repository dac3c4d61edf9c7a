"""A stream's coming uniform numbers, drawn ahead so that a small call need not draw at all."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from evtport._checks import Floats, Integers
from evtport.rcompat.draws.engines import Engine
from evtport.rcompat.draws.variates import LONGEST_DRAW, Lengths, exponentials_by_start, normals_of

_SHORTEST_STRETCH = 2**8
_LONGEST_STRETCH = 2**13
_MANY = 2**11  # so many numbers are quicker to draw on their own
_MARGIN = 2 * LONGEST_DRAW + 6  # what a variate may read beyond a stretch's last start


class Stretch:
    """Uniform numbers, and the standard variates that would begin at each of them."""

    def __init__(self, uniforms: Floats) -> None:
        self.uniforms = uniforms

    @cached_property
    def normals(self) -> Floats:
        return normals_of(self.uniforms[:-1], self.uniforms[1:])

    @cached_property
    def exponentials(self) -> tuple[Floats, Lengths]:
        return exponentials_by_start(self.uniforms)

    @cached_property
    def leading_16_bits(self) -> Integers:
        return (self.uniforms * 2.0**16).astype(np.int64)


class Starts:
    """Some places on a stretch. Its arrays are the stretch's own, and must not be changed."""

    def __init__(self, stretch: Stretch, places: slice | Integers) -> None:
        self._stretch = stretch
        self._places = places

    def after(self, lengths: int | Lengths) -> Starts:
        """The places that lie so many numbers further on."""
        places = self._places
        if not isinstance(places, slice):
            return Starts(self._stretch, places + lengths)
        if isinstance(lengths, int):
            return Starts(self._stretch, slice(places.start + lengths, places.stop + lengths))
        return Starts(self._stretch, np.arange(places.start, places.stop) + lengths)

    def among(self, chosen: Integers) -> Starts:
        if isinstance(self._places, slice):
            return Starts(self._stretch, self._places.start + chosen)
        return Starts(self._stretch, self._places[chosen])

    def uniforms(self) -> Floats:
        return self._stretch.uniforms[self._places]

    def normals(self) -> Floats:
        return self._stretch.normals[self._places]

    def exponentials(self) -> tuple[Floats, Lengths]:
        values, lengths = self._stretch.exponentials
        return values[self._places], lengths[self._places]

    def leading_16_bits(self) -> Integers:
        return self._stretch.leading_16_bits[self._places]


class VariateTable(NamedTuple):
    """A law's variates for each start before the position `end`, and how many numbers they take."""

    parameters: tuple[float, ...]
    end: int
    values: Floats
    lengths: bytes


class Bookmark(NamedTuple):
    """A place in a stream: a state that the engine has had, and the number of draws since."""

    state: Integers
    draws: int


class Tape:
    """The engine runs ahead, to the end of the stretch. R's state is worked out when asked for."""

    _origin: Bookmark | None  # of position 0, while there is a stretch

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._drop_stretch()

    def uniform(self) -> float:
        if self._place >= self._end:
            self._wind(1)
        self._place += 1
        return self._stretch.uniforms.item(self._place - 1)

    def normal(self) -> float:
        if self._place >= self._end:
            self._wind(1)
        self._place += 2
        return self._stretch.normals.item(self._place - 2)

    def exponential(self) -> float:
        if self._place >= self._end:
            self._wind(1)
        place = self._place
        values, lengths = self._stretch.exponentials
        self._place += lengths.item(place)
        return values.item(place)

    def uniforms(self, count: int) -> Floats:
        if self._place + count > self._end:
            rest = self._stretch.uniforms[self._place :]
            if count > max(rest.size, _MANY):
                self._drop_stretch()
                fresh = self._engine.uniforms(count - rest.size)
                return np.concatenate([rest, fresh]) if rest.size else fresh
            self._wind(count)
        self._place += count
        return self._stretch.uniforms[self._place - count : self._place].copy()

    def normals(self, count: int) -> Floats:
        if 4 * count > _MANY:
            normals = np.empty(count)
            for start in range(0, count, _LONGEST_STRETCH):
                block = normals[start : start + _LONGEST_STRETCH]
                uniforms = self.uniforms(2 * block.size)
                block[:] = normals_of(uniforms[::2], uniforms[1::2])
            return normals
        if self._place + 2 * count > self._end:
            self._wind(2 * count)
        self._place += 2 * count
        return self._stretch.normals[self._place - 2 * count : self._place : 2].copy()

    def coming(self, count: int) -> Starts:
        """Look at the next `count` places, without moving on."""
        if self._place + count > self._end:
            self._wind(count)
        return Starts(self._stretch, slice(self._place, self._place + count))

    def skip(self, count: int) -> None:
        """Move past numbers that `coming` has shown."""
        self._place += count

    @property
    def position(self) -> int:
        """A count that rises by one with each number that single variates take."""
        return self._before + self._place

    def bookmark(self) -> Bookmark:
        if self._origin is None:
            return Bookmark(self._engine.state, 0)
        return Bookmark(self._origin.state, self._origin.draws + self.position)

    def rewind(self, bookmark: Bookmark) -> None:
        self._engine = self._engine_at(bookmark)
        self._drop_stretch()

    def engine(self) -> Engine:
        """The engine where R's stands, for drawing from it in bulk."""
        if self._origin is not None:
            self.rewind(self.bookmark())
        return self._engine

    def engine_copy(self) -> Engine:
        """Another engine where R's stands. The stretch stays in use."""
        engine = self._engine_at(self.bookmark())
        if self._origin is not None:
            self._origin = Bookmark(engine.state, -self.position)
        return engine

    def _engine_at(self, bookmark: Bookmark) -> Engine:
        engine = type(self._engine)(bookmark.state)
        engine.skip(bookmark.draws)
        return engine

    def _drop_stretch(self) -> None:
        self._origin = None
        self.tables: dict[object, VariateTable] = {}  # the latest of each sampler
        self._stretch = Stretch(np.empty(0))
        self._before = 0  # the position at which the stretch begins
        self._place = 0
        self._end = 0  # of the places at which a variate may start

    def _wind(self, count: int) -> None:
        """Begin a stretch here, with at least `count` starts. Stretches grow while calls go on."""
        if self._origin is None:
            self._origin = Bookmark(self._engine.state, 0)
        rest = self._stretch.uniforms[self._place :]
        self._end = max(count, _SHORTEST_STRETCH, min(2 * self._end, _LONGEST_STRETCH))
        fresh = self._engine.uniforms(self._end + _MARGIN - rest.size)
        self._stretch = Stretch(np.concatenate([rest, fresh]))
        self._before += self._place
        self._place = 0
