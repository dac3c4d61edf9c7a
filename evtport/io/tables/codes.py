"""Codes that stand for a missing value or a trace, as the user or the file declares them."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from evtport.samples.codes import is_code_like

_MEANS_MISSING = r"missing|no.?value|no.?data|fill.?value|fehl|manquant|absent|undefined"
_NUMBER = r"(?<![\w.-])(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)(?![\w-])"
_DECLARATIONS = [
    re.compile(rf"(?i)(?:{_MEANS_MISSING})[^\d\n]{{0,40}}?{_NUMBER}"),
    re.compile(rf"(?i){_NUMBER}[^\d\n]{{1,25}}(?:{_MEANS_MISSING})"),
    re.compile(r"\bRINVAL(-?\d+(?:\.\d+)?)"),  # in the ZRXP files of hydrological services
]
_LEGEND = re.compile(r"(?i)^\W*([a-z]{1,3})\W+missing(?: data| value)?\W*$")
_COUNT = re.compile(r"(?i)(number|count|total|percent\w*) of")


class Codes(NamedTuple):
    missing: tuple[str, ...] = ()
    zero: tuple[str, ...] = ()


NO_CODES = Codes()


def as_codes(given: Any) -> tuple[str, ...]:
    is_one = isinstance(given, str) or not isinstance(given, Iterable)
    return () if given is None else tuple(str(x).strip() for x in ([given] if is_one else given))


def declared_codes(preamble: Iterable[str]) -> tuple[str, ...]:
    """A small positive number is more likely a quality code, and is not taken."""
    codes = []
    for line in (line[:300] for line in preamble if not _COUNT.search(line)):
        numbers = [text for pattern in _DECLARATIONS for text in pattern.findall(line)]
        codes += [x for x in numbers if float(x) < 0 or _is_large_code(float(x))]
        codes += _LEGEND.findall(line)
    return tuple(dict.fromkeys(codes))


def _is_large_code(value: float) -> bool:
    return value >= 1e9 or value in (32767, 65535) or (value >= 99 and is_code_like(value))
