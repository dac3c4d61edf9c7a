"""Read what R's `dput` writes for vectors, lists and data frames. Nothing is evaluated."""

import re
from collections import deque
from typing import Any

import numpy as np

from evtport._errors import InputError
from evtport.io.formats.dialect import to_utf8
from evtport.io.formats.robjects import RValue
from evtport.io.limits import check_rows
from evtport.io.tables.table import Cells

OPENING = re.compile(rb"(\xef\xbb\xbf)?\s*([\w.]+\s*(<-|=)\s*)?(c|list|structure)\(")
_TOKEN = re.compile(r""""(?:[^"\\]|\\.)*"|`[^`]*`|<pointer:[^>]*>|<-|[(),=:]|[^\s(),=:"`<]+|\S""")
_CONSTANTS = {"TRUE": 1.0, "FALSE": 0.0, "T": 1.0, "F": 0.0, "NA": np.nan}
_OLD_NAMES = {".Dim": "dim", ".Dimnames": "dimnames", ".Label": "levels", ".Names": "names"}
Arguments = list[tuple[str, "Written"]]


class Written(RValue):
    def __init__(self, kind: str, content: list[Any]) -> None:
        self.kind = kind
        self.content = content
        self.attributes = {}

    @property
    def size(self) -> int:
        return len(self.content)

    def cells(self) -> Cells:
        return np.array(self.content, dtype=object if self.kind == "STR" else np.float64)

    def items(self) -> list[tuple[str, RValue]]:
        names = self.texts("names") or [""] * self.size
        return list(zip(names, self.content, strict=True)) if self.kind == "VEC" else []


def parse(data: bytes) -> Written:
    tokens = deque(_TOKEN.findall(to_utf8(data).decode()))
    try:
        if tokens[1] in ("<-", "="):
            del tokens[1], tokens[0]
        value = _expression(tokens)
        if tokens:
            raise ValueError(f"more follows the object: {tokens[0]}")
    except IndexError:
        raise InputError("the R code ends too soon") from None
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"the R code is not plain output of dput ({error}); use saveRDS") from None
    return value


def _expression(tokens: deque[str]) -> Written:
    token = tokens.popleft()
    if tokens and tokens[0] == "(":
        return _call(token, _arguments(tokens))
    if token[0] == '"' or token == "NA_character_":
        return Written("STR", [token[1:-1] if token[0] == '"' else None])
    if token == "NULL" or token.startswith("<pointer"):
        return Written("NILVALUE", [])
    if token in _CONSTANTS:
        return Written("LGL", [_CONSTANTS[token]])
    number = np.nan if token.startswith("NA_") else _number(token)
    if not tokens or tokens[0] != ":":
        return Written("REAL", [number])
    tokens.popleft()
    last = _number(tokens.popleft())
    check_rows(int(abs(last - number)) * 10)  # a list of floats takes that much more memory
    step = 1 if last >= number else -1
    return Written("REAL", np.arange(number, last + step / 2, step).tolist())


def _number(token: str) -> float:
    return float.fromhex(token) if "0x" in token else float(token.removesuffix("L"))


def _arguments(tokens: deque[str]) -> Arguments:
    arguments = []
    closing = tokens.popleft()
    if tokens[0] == ")":
        closing = tokens.popleft()
    while closing != ")":
        name = ""
        if tokens[1] == "=":
            name = tokens.popleft().strip('"`')
            _ = tokens.popleft()
        arguments.append((name, _expression(tokens)))
        if (closing := tokens.popleft()) not in ",)":
            raise ValueError(f"{closing} is out of place")
    return arguments


def _call(function: str, arguments: Arguments) -> Written:
    values = [value for _, value in arguments]
    if function == "structure":
        values[0].attributes |= {_OLD_NAMES.get(key, key): each for key, each in arguments[1:]}
        return values[0]
    if function == "list":
        entries = Written("VEC", values)
        entries.attributes["names"] = Written("STR", [name for name, _ in arguments])
        return entries
    kinds = {value.kind for value in values}
    if function != "c" or "VEC" in kinds:
        raise ValueError(f"it calls {function}")
    if kinds >= {"STR", "REAL"}:
        raise ValueError("it mixes numbers and text")
    kind = next((each for each in ("STR", "REAL") if each in kinds), "LGL")
    cells = [cell for value in values for cell in value.content]
    return Written(
        kind,
        [cell if isinstance(cell, str) else None for cell in cells] if kind == "STR" else cells,
    )
