"""Read censoring flags in the codings that people use."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from evtport._errors import InputError, warn
from evtport._text import listed

Role = Literal["event", "censored"]

MISSING_WORDS = frozenset(["", "na", "n/a", "nan", "<na>", "#n/a", "null", ".", "-"])
_WORD_CODES = {
    **dict.fromkeys(["true", "t", "vrai", "yes", "y", "oui", "ja", "wahr", "sí", "si"], "1"),
    **dict.fromkeys(["false", "f", "faux", "no", "n", "non", "nein", "falsch"], "0"),
}
# Letters that mean yes beside the no of their own language, and ticks, beside which a blank is no.
SHORT_YES = {"o": "n", "j": "n", "s": "n", "v": "f"}
_TICKS = frozenset(["x", "✓", "✔", "☑", "*", "+"])
# Words that say what they mean, whatever their column is called.
_OUTCOMES = dict.fromkeys(["censored", "censuré", "censurée", "alive", "vivant", "capped"], 0.0)
_OUTCOMES |= dict.fromkeys(["uncensored", "non censuré", "event", "observed", "observé"], 1.0)
_OUTCOMES |= dict.fromkeys(["dead", "death", "died", "décédé", "décès"], 1.0)
_SURV_CODING = {"1": 0.0, "2": 1.0}


def code_of(cell: Any) -> str:
    """One spelling for each code: 1, 1.0 and " 1,0 " are all "1". Missing is ""."""
    text = str(cell).strip().casefold()
    if cell is None or text in MISSING_WORDS:
        return ""
    try:
        return f"{float(text.replace(',', '.')) + 0:.15g}"
    except ValueError:
        return _WORD_CODES.get(text, text)


def distinct_codes(cells: Any) -> set[str]:
    return {code_of(cell) for cell in cells} - {""}


def yes_and_no(codes: set[str]) -> dict[str, float] | None:
    """1 for each code that says yes and 0 for no, if these are such codes."""
    if codes <= {"0", "1"}:
        return {"1": 1.0, "0": 0.0}
    if len(marks := codes - {"0"}) == 1 and marks <= _TICKS:
        return {marks.pop(): 1.0, "0": 0.0} | ({} if "0" in codes else {"": 0.0})
    return None


def decode_events(
    cells: Any,
    role: Role,
    *,
    name: str,
    remedy: str,
    event_value: Any = None,
    surv_coding: bool = True,
    where: Callable[[int], str] = "position {}".format,
) -> NDArray[Any]:
    """1 for an event, 0 for a censored value and NaN for a missing flag."""
    if cells.dtype.kind in "biu" and event_value is None and ((cells == 0) | (cells == 1)).all():
        return (cells == (role == "event")).astype(np.float32)
    positions, labels = pd.factorize(cells)
    codes = [code_of(label) for label in labels]
    letters = {str(label).strip().casefold() for label in labels} - MISSING_WORDS
    for yes, no in SHORT_YES.items():
        if event_value is None and letters == {yes, no}:
            codes = ["1" if code == yes else code for code in codes]
    found = set(codes) - {""}
    has_blanks = "" in codes or bool((positions < 0).any())
    shown = listed([_spelling(label) for label in labels[:9]], 8)
    if event_value is not None:
        if code_of(event_value) not in found:
            raise InputError(f"{name} never holds the event value {event_value!r}; it has {shown}")
        meaning = {code: float(code == code_of(event_value)) for code in found}
        if len(found) > 2:
            warn(
                "flags",
                f"{name} holds {shown}",
                f"every code but {event_value} is read as censored",
            )
        elif len(found) == 1 and has_blanks:
            warn(
                "flags",
                f"{name} holds {event_value} or nothing",
                "an empty cell is read as censored",
            )
            meaning[""] = 0.0
    elif role == "censored" and has_blanks and len(found) == 1 and _marks_censoring(*found):
        warn("flags", f"{name} holds one mark or nothing", "an empty cell is read as not censored")
        meaning = {found.pop(): 0.0, "": 1.0}
    elif (answers := yes_and_no(found)) is not None:
        meaning = {code: yes if role == "event" else 1 - yes for code, yes in answers.items()}
    elif found <= _OUTCOMES.keys():
        meaning = _OUTCOMES
    elif found == {"1", "2"} and role == "event" and surv_coding:
        warn(
            "flags", f"{name} holds 1 and 2, read as in R's Surv: 2 is the event and 1 is censored"
        )
        meaning = _SURV_CODING
    else:
        odd = next(place for place, code in enumerate(codes) if code not in ("", "0", "1"))
        raise InputError(
            f"{name} is not a 0/1 or yes/no flag: it holds {shown} ({_spelling(labels[odd])} at "
            f"{where(int((positions == odd).argmax()))}); {remedy}"
        )
    # A missing cell has position -1, and so takes the last entry.
    return np.array([meaning.get(code, np.nan) for code in [*codes, ""]], np.float32)[positions]


def _marks_censoring(code: str) -> bool:
    return code in ("1", "c", "o", "v") or _OUTCOMES.get(code) == 0


def _spelling(label: Any) -> str:
    return f"{label:g}" if isinstance(label, float) else str(label).strip() or "blanks"
