"""A call of an R function: recorded by R on request, and otherwise read from its golden file."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from evtport._checks import whole_number
from evtport._errors import InputError
from evtport.rcompat.draws.stream import INT_MAX
from evtport.rcompat.random import RRandom
from evtport.testing.arguments import as_r_value
from evtport.testing.matching import Options, differences, raise_for
from evtport.testing.serialising import serialised
from evtport.testing.session import RSession
from evtport.testing.stored import Recording, read_recording, write_recording
from evtport.testing.streams import stream_differences
from evtport.testing.tolerances import Tolerance
from evtport.testing.values import NULL, RArray, RList, Value, in_python

_UPDATE = "run pytest --r-update"


@dataclass(frozen=True, eq=False)
class Golden:
    """What an R function gave. The fixture ``r_golden`` returns it.

    Attributes
    ----------
    error : str or None
        R's message, if the function stopped with an error.
    warnings : list of str
        R's warnings, in order.
    """

    error: str | None
    warnings: list[str]
    _recording: Recording = field(repr=False)

    @property
    def value(self) -> Any:
        """R's result, with dicts, frames and arrays for its lists, data frames and vectors."""
        self._check_no_error()
        return in_python(self._recording.value)

    def check(
        self,
        results: Any,
        *,
        rtol: Tolerance = 0,
        atol: Tolerance = 0,
        digits: Tolerance | None = None,
        only: str | Sequence[str] | None = None,
        rng: RRandom | None = None,
        warnings: Sequence[str] | None = None,
    ) -> None:
        """Assert that the port's results are R's.

        Parameters
        ----------
        results, rtol, atol, digits, only
            As in `assert_matches_r`.
        rng : RRandom, optional
            The port's generator, which must then stand where R's did after the call.
        warnings : list of str, optional
            A regular expression for each of R's warnings, in order; ``[]`` says that it had none.
        """
        __tracebackhide__ = True
        self._check_no_error()
        rows = differences(results, self._recording.value, Options(rtol, atol, digits, only))
        if rng is not None and self._recording.state is None:
            rows.append(["the stream:", "R has no random stream; pass seed= to r_golden"])
        elif rng is not None:
            rows += stream_differences("the stream", rng, self._recording.state)
        if warnings is not None and not _are_found(warnings, self.warnings):
            rows.append(["the warnings:", f"R gave {self.warnings}"])
        raise_for(rows)

    def check_error(self, match: str = "") -> None:
        """Assert that R stopped with an error.

        Parameters
        ----------
        match : str
            A regular expression that must be found in its message.
        """
        __tracebackhide__ = True
        if self.error is None:
            raise AssertionError("R gave a result, and no error")
        if not re.search(match, self.error):
            raise AssertionError(f"R's error does not match {match!r}: {self.error}")

    def _check_no_error(self) -> None:
        __tracebackhide__ = True
        if self.error is not None:
            raise AssertionError(
                f"R stopped with an error: {self.error}\nIf it should, pin that with check_error."
            )


def _are_found(patterns: Sequence[str], messages: Sequence[str]) -> bool:
    patterns = [patterns] if isinstance(patterns, str) else patterns
    return len(patterns) == len(messages) and all(map(re.search, patterns, messages))


@dataclass(frozen=True, eq=False)
class RCall:
    script: Path
    function: str
    inputs: list[tuple[str, Value]]  # the arguments and the seed

    @staticmethod
    def of(
        script: Path, function: str, arguments: Sequence[Any], named: Mapping[str, Any], seed: Any
    ) -> RCall:
        if not script.is_file():
            raise InputError(f"there is no R script {script}")
        if not (isinstance(function, str) and function):
            raise InputError(f"name the script's function, as text; not {function!r}")
        pairs = [*(("", each) for each in arguments), *named.items()]
        given = RList([(name, as_r_value(each)) for name, each in pairs])
        return RCall(script.resolve(), function, [("arguments", given), ("seed", _seed(seed))])

    @property
    def checksum(self) -> str:
        return hashlib.sha256(serialised(RList(self.inputs))).hexdigest()


def _seed(given: Any) -> Value:
    if given is None:
        return NULL
    if isinstance(given, RRandom):
        return RArray("integer", given.state.astype(float))
    return as_r_value(whole_number("seed", given, -INT_MAX, INT_MAX))


def _checksum(file: Path) -> str | None:
    """Git may change the ends of lines, which changes nothing for R."""
    if not file.is_file():
        return None
    return hashlib.sha256(file.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


class Recorder:
    """Serves the fixture for a whole run."""

    def __init__(self, updates: bool, seconds: float) -> None:
        self._session = RSession(seconds) if updates else None
        self._release = ""
        self._packages: dict[str, str] = {}

    def close(self) -> None:
        if self._session is not None:
            self._session.close()

    def golden(self, call: RCall, path: Path) -> Golden:
        if self._session is None:
            recording = _current_recording(call, path)
        else:
            recording = self._recorded(call)
            write_recording(path, recording)
        return Golden(recording.error, list(recording.warnings), recording)

    def _recorded(self, call: RCall) -> Recording:
        reply = self._ask(call)
        state = _numbers(reply.get("state"))
        # A stream that nothing seeded gives other numbers each time, unless no draw was made.
        if state is not None and "is_unseeded" in reply:
            again = self._ask(call)
            if not np.array_equal(state, _numbers(again.get("state"))):
                if differences(in_python(again["value"]), reply["value"], Options()):
                    raise InputError(
                        f"{call.function} draws random numbers; pass seed= to r_golden"
                    )
                state = None
        files = [call.script, *map(Path, _texts(reply.get("sourced")))]
        return Recording(
            function=call.function,
            scripts={_relative(file, call.script): str(_checksum(file)) for file in files},
            arguments=call.checksum,
            r=self._release,
            packages=self._packages,
            error="\n".join(_texts(reply["error"])) if "error" in reply else None,
            warnings=_texts(reply.get("warnings")),
            state=state,
            value=reply["value"],
        )

    def _ask(self, call: RCall) -> dict[str, Value]:
        assert self._session is not None
        about = {
            "script": str(call.script),
            "checksum": _checksum(call.script),
            "name": call.function,
        }
        texts = [(name, RArray("character", np.array([x], object))) for name, x in about.items()]
        reply = self._session.ask(RList([*texts, *call.inputs]))
        if "failure" in reply:
            cause = in_python(reply["failure"])
            raise InputError(f"R cannot call {call.function} of {call.script.name}: {cause}")
        if "r" in reply:
            self._release = in_python(reply["r"])
            self._packages = dict(in_python(reply["packages"])) if "packages" in reply else {}
        return reply


def _texts(value: Value | None) -> list[str]:
    return value.cells.tolist() if isinstance(value, RArray) else []


def _numbers(state: Value | None) -> Any:
    """The integers of a random state, among which R's NA can be."""
    if not (isinstance(state, RArray) and state.cells.size):
        return None
    return np.where(np.isnan(state.cells), -(2**31), state.cells).astype(np.int64)


def _relative(file: Path, script: Path) -> str:
    return Path(os.path.relpath(file, script.parent)).as_posix()


def _current_recording(call: RCall, path: Path) -> Recording:
    if not path.is_file():
        raise InputError(f"the golden file {path} is missing; {_UPDATE}")
    try:
        recording = read_recording(path)
    except InputError as error:
        raise InputError(f"the golden file {path} cannot be read: {error}; {_UPDATE}") from None
    folder = call.script.parent
    changes = [x for x, known in recording.scripts.items() if _checksum(folder / x) != known]
    if next(iter(recording.scripts), None) != call.script.name:
        changes = ["the script"]
    if recording.function != call.function:
        changes.append("the function's name")
    if recording.arguments != call.checksum:
        changes.append("the arguments or the seed")
    if changes:
        raise InputError(
            f"the golden file {path} is stale: {', '.join(changes)} changed; {_UPDATE}"
        )
    return recording
