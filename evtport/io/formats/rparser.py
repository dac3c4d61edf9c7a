"""rdata's parser, extended to what a workspace can hold, and bounded in memory."""

import struct
from typing import Any

from rdata.parser import RObject, RObjectInfo, RObjectType, parse_data
from rdata.parser._xdr import ParserXDR  # rdata has no public way to extend its parser

from evtport._errors import InputError
from evtport.io.limits import check_rows

_MOST_OBJECTS = 1_000_000
_MOST_STRINGS = 50_000_000
_STRINGS = 16
_RAW = 24
_WEAK_REFERENCE = 23
_PACKAGE = 248
_BASE_NAMESPACE = 250
_UNBOUND = 252
_HAS_ATTRIBUTES = 1 << 9
_LATIN_1 = 1 << 14


def parse(data: bytes) -> Any:
    """The tree of a serialised R object, with compact sequences left compact."""
    if data.startswith(b"X\n"):
        parser = _Parser(memoryview(data)[2:], expand_altrep=False, altrep_constructor_dict={})
        parsed = parser.parse_all()
        parser.check_complete()
    else:
        parsed = parse_data(data, expand_altrep=False, extension=".rds")
    return parsed.object


def decoded(text: bytes, is_latin_1: bool) -> str:
    try:
        return text.decode("latin-1" if is_latin_1 else "utf-8")
    except UnicodeDecodeError:  # the native encoding of R on Windows before 4.2
        return text.decode("cp1252", errors="replace")


class _Parser(ParserXDR):  # type: ignore[misc]
    objects = strings = 0

    def parse_R_object(
        self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: int | None = None
    ) -> Any:
        self.objects += 1
        if self.objects > _MOST_OBJECTS:
            raise InputError(
                f"the R file holds more than the limit of {_MOST_OBJECTS:,} objects; "
                "save the table alone, with saveRDS"
            )
        references = [] if reference_list is None else reference_list
        if info_int in (None, _STRINGS, _RAW):
            flags = self._integer()
            if (node := self._beyond_rdata(flags & 0xFF, references)) is not None:
                if flags & _HAS_ATTRIBUTES:
                    node.attributes = self.parse_R_object(references)
                return node
            self.file.seek(-4, 1)
        return super().parse_R_object(references, bytecode_rep_list, info_int)

    def _beyond_rdata(self, kind: int, references: list[Any]) -> Any:
        if kind == _STRINGS:
            return _node(RObjectType.STR, self._strings())
        if kind == _RAW:
            self.file.seek(self._integer(), 1)
        elif kind == _PACKAGE:
            self._integer()
            self._strings()
        elif kind not in (_WEAK_REFERENCE, _BASE_NAMESPACE, _UNBOUND):
            return None
        opaque = _node(RObjectType.RAW, None)
        if kind in (_PACKAGE, _WEAK_REFERENCE):
            references.append(opaque)
        return opaque

    def _integer(self) -> int:
        return int(struct.unpack(">i", self.file.read(4))[0])

    def _strings(self) -> list[str | None]:
        """Far quicker and smaller than an object for each."""
        count = self._integer()
        texts = []
        check_rows(count)
        self.strings += count
        if self.strings > _MOST_STRINGS:
            raise InputError(f"the R file holds more than the limit of {_MOST_STRINGS:,} texts")
        for _ in range(count):
            flags, size = struct.unpack(">ii", self.file.read(8))
            is_latin_1 = bool(flags & _LATIN_1)
            texts.append(None if size < 0 else decoded(self.file.read(size), is_latin_1))
        return texts


def _node(kind: Any, value: Any) -> Any:
    return RObject(RObjectInfo(kind, False, False, False, 0, 0), value, None)
