"""Whether a file in one of the classic formats is whole.

The library reads zeros from the part that such a file has lost. Its header says where each
variable begins (Unidata, "NetCDF File Format Specifications").
"""

import math
import os
from typing import BinaryIO

from evtport._errors import InputError

_SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}  # of each type


def check_is_whole(path: str) -> None:
    with open(path, "rb") as file:
        signature = file.read(4)
        if not signature.startswith(b"CDF"):
            return
        try:
            is_whole = _Header(file, version=signature[3]).end_of_data() <= os.path.getsize(path)
        except EOFError:
            is_whole = False
        except (KeyError, IndexError, OSError, OverflowError, ValueError):
            raise InputError("the NetCDF file cannot be read: its header is damaged") from None
    if not is_whole:
        raise InputError("the NetCDF file is cut short; copy it again")


def _padded(size: int) -> int:
    return -(-size // 4) * 4


class _Header:
    def __init__(self, file: BinaryIO, version: int) -> None:
        self._file = file
        self._count_bytes = 8 if version == 5 else 4
        self._offset_bytes = 4 if version == 1 else 8

    def end_of_data(self) -> int:
        records = self._count()
        if records == 256**self._count_bytes - 1:  # a stream does not say
            records = 0
        lengths = [self._dimension() for _ in self._list()]
        self._skip_attributes()
        ends = [0]
        by_record = []
        for _ in self._list():
            self._skip_name()
            shape = [lengths[self._count()] for _ in range(self._count())]
            self._skip_attributes()
            size = _SIZES[self._number(4)] * math.prod(filter(None, shape))
            self._count()  # the padded size, which a large variable overflows
            begin = self._number(self._offset_bytes)
            if 0 in shape:
                by_record.append((begin, size))
            else:
                ends.append(begin + size)
        if records and by_record:
            sizes = [size for _, size in by_record]
            step = sizes[0] if len(sizes) == 1 else sum(map(_padded, sizes))
            ends += [begin + (records - 1) * step + size for begin, size in by_record]
        return max(ends)

    def _number(self, size: int) -> int:
        data = self._file.read(size)
        if len(data) < size:
            raise EOFError
        return int.from_bytes(data)

    def _count(self) -> int:
        return self._number(self._count_bytes)

    def _list(self) -> range:
        self._number(4)  # its kind
        return range(self._count())

    def _skip_name(self) -> None:
        self._file.seek(_padded(self._count()), os.SEEK_CUR)

    def _dimension(self) -> int:
        self._skip_name()
        return self._count()

    def _skip_attributes(self) -> None:
        for _ in self._list():
            self._skip_name()
            size = _SIZES[self._number(4)]
            self._file.seek(_padded(size * self._count()), os.SEEK_CUR)
