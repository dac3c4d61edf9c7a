"""A variable's values, piece by piece: masked as the netCDF4 library masks them, and unpacked."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from evtport._checks import Flags, Floats
from evtport._errors import InputError, warn

PACKING = (
    "_FillValue",
    "missing_value",
    "valid_range",
    "valid_min",
    "valid_max",
    "_Unsigned",
    "scale_factor",
    "add_offset",
)
_VALUES_AT_ONCE = 8_000_000
_BLOCKS_AT_ONCE = 8_000_000


class Packing(NamedTuple):
    """A value is its stored number times `factor`, plus `offset`. The rest is of stored numbers."""

    stored: Any  # their type
    dtype: Any  # that of the values
    factor: float
    offset: float
    codes: Any  # that stand for a missing value
    lowest: float
    highest: float

    def unpacked(self, raw: Any, missing: list[float]) -> Floats:
        """`missing` has the user's codes, which are values."""
        raw = raw.astype(self.stored, copy=False)
        is_missing: Flags = np.zeros(raw.shape, dtype=bool)
        for code in self.codes:
            is_missing |= raw == code
        if self.lowest > -math.inf or self.highest < math.inf:
            is_missing |= (raw < self.lowest) | (raw > self.highest)
        values = raw.astype(self.dtype)
        if (self.factor, self.offset) != (1, 0):
            values *= self.factor
            values += self.offset
        for code in missing:
            if self.stored.kind == "f":
                is_missing |= np.isclose(values, code, rtol=2e-7, atol=0)
            elif (self.factor, self.offset) != (1, 0) or code % 1 == 0:
                is_missing |= raw == np.round((code - self.offset) / self.factor)
        values[is_missing] = np.nan
        return values


def packing_of(variable: Any) -> Packing:
    return variable.encoding["packing"]


def checked_packing(dtype: Any, attributes: Mapping[str, Any], fills: Mapping[str, Any]) -> Packing:
    """`fills` are the library's values for cells that were never written, by type."""
    dtype = dtype.newbyteorder("=")
    stored = dtype
    if dtype.kind == "i" and str(attributes.get("_Unsigned")).lower() == "true":
        stored = np.dtype(f"u{dtype.itemsize}")

    def as_stored(numbers: Any) -> Any:
        if stored.kind == "f":
            with np.errstate(over="ignore"):
                return numbers.astype(stored)
        is_wrapped = (numbers < 0) & (stored != dtype)
        return np.where(is_wrapped, numbers + 256.0**dtype.itemsize, numbers)

    (factor,) = _numbers(attributes, "scale_factor", [1], size=1)
    (offset,) = _numbers(attributes, "add_offset", [0], size=1)
    if not (factor and math.isfinite(factor + offset)):
        raise InputError(f"the variable's scale_factor and add_offset are {factor} and {offset}")
    unwritten = [fills[dtype.str[1:]]] if dtype.itemsize > 1 else []
    codes = np.r_[
        _numbers(attributes, "_FillValue", unwritten), _numbers(attributes, "missing_value", [])
    ]
    is_packed = stored.kind != "f" and (factor, offset) != (1, 0)
    limits, are_values = _limits(attributes, is_packed)
    if are_values:
        limits = np.sort((limits - offset) / factor) + np.array([-0.5, 0.5])
    else:
        limits = np.where(np.isinf(limits), limits, as_stored(limits))
    # The values have the type of the packing's own numbers, as CF says.
    kinds = [
        np.asarray(attributes[x]).dtype for x in ("scale_factor", "add_offset") if x in attributes
    ]
    unpacked = np.result_type(stored, np.float32, *(x if x.kind == "f" else float for x in kinds))
    return Packing(stored, unpacked, float(factor), float(offset), as_stored(codes), *limits)


def _numbers(attributes: Mapping[str, Any], name: str, default: Any, size: int = 0) -> Floats:
    """Some files write a number as text."""
    given = attributes.get(name, default)
    try:
        cells = given.replace(",", " ").split() if isinstance(given, str) else given
        numbers = np.array(cells, dtype=np.float64).ravel()
    except ValueError:
        numbers = None
    if numbers is None or (size and numbers.size != size):
        count = {0: "numbers", 1: "one number", 2: "two numbers"}[size]
        raise InputError(f"the variable's {name} must be {count}, not {given!r}; mend the file")
    return numbers


def _limits(attributes: Mapping[str, Any], is_packed: bool) -> tuple[Floats, bool]:
    """The valid range, and whether it is of the values. Floats beside packed integers are."""
    usable = {}
    for name in ("valid_range", "valid_min", "valid_max"):
        if is_packed and isinstance(attributes.get(name), str):
            problem = f'ignored the {name} "{attributes[name]}", which is text and so has no unit'
            warn("reading", problem, "name any code for a missing value with --missing")
        elif name in attributes:
            usable[name] = attributes[name]
    lowest = _numbers(usable, "valid_min", [-np.inf], size=1)
    highest = _numbers(usable, "valid_max", [np.inf], size=1)
    limits = _numbers(usable, "valid_range", np.r_[lowest, highest], size=2)
    return limits, is_packed and any(np.asarray(x).dtype.kind == "f" for x in usable.values())


def tiles(variable: Any, time: str, blocks: int) -> Iterator[dict[str, slice]]:
    """Parts of the grid, cut at the file's own chunks, whose block extremes fit in memory."""
    chunks = variable.encoding.get("preferred_chunks", {})
    room = min(_BLOCKS_AT_ONCE // blocks, _VALUES_AT_ONCE // chunks.get(time, 1))
    sides = {}
    for dim in reversed([x for x in variable.dims if x != time]):
        sides[dim] = min(_whole_chunks(room, chunks.get(dim, 1)), variable.sizes[dim])
        room //= sides[dim]
    for corner in np.ndindex(*(math.ceil(variable.sizes[x] / side) for x, side in sides.items())):
        yield {
            x: slice(at * side, (at + 1) * side)
            for (x, side), at in zip(sides.items(), corner, strict=True)
        }


def slabs(tile: Any, time: str, missing: list[float]) -> Iterator[tuple[int, Any]]:
    """The first step of each stretch of time, and its values by step and cell, NaN if missing."""
    steps = tile.sizes[time]
    chunk = tile.encoding.get("preferred_chunks", {}).get(time, 1)
    length = _whole_chunks(_VALUES_AT_ONCE * steps // tile.size, chunk)
    for start in range(0, steps, length):
        try:
            part = tile.variable.isel({time: slice(start, start + length)}).load()
        except (OSError, RuntimeError) as error:
            raise InputError(f"the NetCDF file is damaged: {error}") from None
        raw = part.transpose(time, ...).values.reshape(part.sizes[time], -1)
        yield start, packing_of(tile).unpacked(raw, missing)


def _whole_chunks(most: int, chunk: int) -> int:
    return max(most // chunk * chunk or most, 1)
