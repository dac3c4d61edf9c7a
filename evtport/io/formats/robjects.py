"""The objects in an .rds or .RData file. Nothing is converted until it is asked for."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from evtport._errors import InputError
from evtport.io.limits import check_rows
from evtport.io.tables.table import Cells

WORKSPACE = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n")
_ASCII = (b"A\n2\n", b"A\n3\n", b"A\r\n2\r\n", b"A\r\n3\r\n")
_NATIVE = (b"B\n\x02\x00\x00\x00", b"B\n\x03\x00\x00\x00", b"RDB2\n", b"RDB3\n")
SIGNATURES = (
    *WORKSPACE,
    b"X\n\x00\x00\x00",
    *(x + y for x in _ASCII for y in (b"1", b"2")),
    *_NATIVE,
)
_SAVE_AGAIN = "load it in R, and save it again with saveRDS and its defaults"
VECTORS = ("REAL", "INT", "LGL", "STR")


@contextmanager
def opened(data: bytes) -> Iterator["RValue"]:
    """A workspace is a named list. Within the block, any fault counts as damage to the file."""
    from evtport.io.formats.rparser import parse

    if data.startswith(_NATIVE):
        raise InputError(f"the R file was written with xdr = FALSE, and is not read; {_SAVE_AGAIN}")
    body = data[5:] if data.startswith(WORKSPACE) else data
    try:
        yield RValue(parse(body))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged file can fail in many ways
        cause = f"{type(error).__name__}: {error}"
        if body.startswith(_ASCII):
            raise InputError(
                f"the R file was saved as ASCII, and cannot be read ({cause}); {_SAVE_AGAIN}"
            ) from None
        raise InputError(f"the R file cannot be read ({cause})") from None


class RValue:
    """`kind` is R's type of storage, such as REAL, INT, LGL, STR or VEC."""

    def __init__(self, node: Any) -> None:
        node = node.referenced_object or node
        self._attributes = node.attributes
        self._compact = ""
        self.is_text_of_numbers = False  # R keeps the numbers of as.character until it needs text
        while node.info.type.name == "ALTREP":
            about, node, attributes = node.value
            self._attributes = self._attributes or attributes
            form = RValue(about.value[0]).symbol
            if form.startswith("wrap_") or form == "deferred_string":
                self.is_text_of_numbers |= form == "deferred_string"
                node = node.value[0]
            elif form in ("compact_intseq", "compact_realseq"):
                self._compact = form
            else:
                raise InputError(f'the R file holds a vector of the unknown form "{form}"')
        self._node = node
        self.kind: str = node.info.type.name

    @property
    def symbol(self) -> str:
        return str(_text(self._node.value))

    @cached_property
    def attributes(self) -> dict[str, "RValue"]:
        return dict(_pairs(self._attributes))

    def texts(self, attribute: str) -> list[str]:
        found = self.attributes.get(attribute)
        return [] if found is None or found.kind not in VECTORS else found.labels()

    def entries(self, attribute: str) -> list[tuple[str, "RValue"]]:
        return self.attributes[attribute].items() if attribute in self.attributes else []

    def labels(self) -> list[str]:
        is_text = self.kind == "STR"
        return [(cell or "") if is_text else f"{cell:.15g}" for cell in self.cells().tolist()]

    @property
    def size(self) -> int:
        if self._compact:
            return int(self._node.value[0])
        return len(self._node.value) if self.kind in (*VECTORS, "VEC") else 0

    @property
    def shape(self) -> tuple[int, ...]:
        shape = tuple(int(float(side)) for side in self.texts("dim")) or (self.size,)
        if self.kind in VECTORS and math.prod(shape) != self.size:
            raise InputError("the R file is damaged: a matrix does not match its dimensions")
        return shape

    def cells(self) -> Cells:
        """The bare storage, column by column: doubles with NaN for NA, or texts with None."""
        check_rows(self.size)
        if self._compact:
            _, start, step = self._node.value
            return start + step * np.arange(self.size, dtype=np.float64)
        if self.kind == "STR":
            return np.array([_text(each) for each in self._node.value], dtype=object)
        numbers = np.ma.filled(self._node.value.astype(np.float64, copy=False), np.nan)
        is_bits = self.texts("class") == ["integer64"]
        # R's NA is a signalling NaN, on which arithmetic warns.
        return numbers if is_bits else np.where(np.isnan(numbers), np.nan, numbers)

    def items(self) -> list[tuple[str, "RValue"]]:
        """The entries of a list. One without a name has the name ""."""
        if self.kind != "VEC":
            return list(_pairs(self._node))
        names = self.texts("names") or [""] * self.size
        return list(zip(names, map(RValue, self._node.value), strict=True))


def _pairs(node: Any) -> Iterator[tuple[str, RValue]]:
    while node is not None and node.info.type.name == "LIST":
        head, rest = node.value
        yield RValue(node.tag).symbol if node.tag else "", RValue(head)
        node = rest


def _text(entry: Any) -> str | None:
    if entry is None or isinstance(entry, str):
        return entry
    from evtport.io.formats.rparser import decoded

    return None if entry.value is None else decoded(entry.value, bool(entry.info.gp & 4))
