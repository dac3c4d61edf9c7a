"""How far each entry may be from R's."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from evtport._checks import Flags, Floats, real_number, whole_number
from evtport._errors import InputError

Tolerance = float | Mapping[str, float]
Path = tuple[str, ...]  # the names from the whole result down to an entry
_ROUNDING = 1e-14


def path_of(text: str) -> Path:
    """As in "fit$estimate". R's dot and Python's underscore are one."""
    if not isinstance(text, str):
        raise InputError(f"an entry goes by its name, as text; not {text!r}")
    return tuple(text.replace("_", ".").split("$"))


class Allowance(NamedTuple):
    rtol: float
    atol: float
    digits: int | None

    @property
    def is_exact(self) -> bool:
        return not (self.rtol or self.atol or self.digits)

    def for_times(self) -> "Allowance":
        """A time counts from 1970, so a share of it can stand for no more than rounding."""
        return Allowance(min(self.rtol, _ROUNDING), self.atol, None)

    def allows(self, ours: Floats, theirs: Floats) -> Flags:
        with np.errstate(all="ignore"):
            is_close = np.isclose(ours, theirs, self.rtol, self.atol, equal_nan=True)
        if self.is_exact:
            return is_close & ((theirs != 0) | (np.signbit(ours) == np.signbit(theirs)))
        if self.digits:
            for at in np.flatnonzero(~is_close & np.isfinite(theirs) & (theirs != 0)):
                is_close[at] = _share_digits(ours[at], theirs[at], self.digits)
        return is_close


def _share_digits(ours: float, theirs: float, digits: int) -> bool:
    """Whether both print alike, or lie within half a unit of the last digit."""
    printed = f"{theirs:.{digits - 1}e}"
    unit = 10.0 ** (int(f"{theirs:.15e}".partition("e")[2]) - digits + 1)
    return f"{ours:.{digits - 1}e}" == printed or abs(ours - theirs) <= unit / 2


class Tolerances:
    """Each option is one number, or maps entries to theirs. An entry inherits its list's."""

    def __init__(self, rtol: Tolerance, atol: Tolerance, digits: Tolerance | None) -> None:
        self._rules: dict[str, dict[Path, Any]] = {}
        self._unused: dict[Path, str] = {}
        for name, given in (("rtol", rtol), ("atol", atol), ("digits", digits)):
            rules = self._rules[name] = {}
            if isinstance(given, Mapping):
                for key, value in given.items():
                    rules[path_of(key)] = _checked(name, value)
                    self._unused[path_of(key)] = f'{name} names "{key}"'
            elif given is not None:
                rules[()] = _checked(name, given)

    @property
    def are_by_entry(self) -> bool:
        return any(path for rules in self._rules.values() for path in rules)

    def at(self, path: Path) -> Allowance:
        """The innermost rule wins. A rule's name may start at any depth."""
        found = {}
        for name, rules in self._rules.items():
            for end in range(len(path) + 1):
                for start in range(end, -1, -1):
                    if path[start:end] in rules and (start < end or not end):
                        found[name] = rules[path[start:end]]
        return Allowance(found.get("rtol", 0), found.get("atol", 0), found.get("digits"))

    def note(self, path: Path) -> None:
        """R's result has this entry."""
        for start in range(len(path)):
            self._unused.pop(path[start:], None)

    def check_all_used(self) -> None:
        if self._unused:
            raise InputError(f"{next(iter(self._unused.values()))}, which R's result lacks")


def _checked(name: str, value: Any) -> float:
    if name == "digits":
        return whole_number(name, value, 1, 17)
    if real_number(name, value) < 0:
        raise InputError("rtol and atol must be at least 0")
    return float(value)
