"""The command that tells what an R script needs."""

import textwrap
from argparse import Namespace
from collections import Counter
from collections.abc import Sequence

from evtport._errors import InputError
from evtport._text import listed, plural
from evtport.cli.output import Output
from evtport.io.formats.unpacking import raw_bytes
from evtport.rpackages.names import AGREEMENTS, ALWAYS_LOADED
from evtport.rpackages.survey.calls import Script, Use, uses_in
from evtport.rpackages.survey.tokens import code_of_markdown, is_markdown, tokens_of
from evtport.rpackages.survey.traps import Trap, traps_in

_LONGEST_SCRIPT = 20_000_000  # bytes
_MOST_LINES = 6  # that are named for one function
_WIDTH = 100


def port(options: Namespace) -> Output:
    text = _text_of(options.script)
    if options.script.lower().endswith((".rmd", ".qmd")) or (
        options.script == "-" and is_markdown(text)
    ):
        text = code_of_markdown(text)
    tokens = tokens_of(text)
    script = Script(tokens)
    uses = uses_in(script)
    traps = list(traps_in(tokens, script, uses))
    fields = {
        "calls": [each._asdict() for each in uses],
        "traps": [each._asdict() for each in traps],
        "packages": list(dict.fromkeys(package for _, package in script.libraries())),
    }
    return Output(fields, _rows(uses, traps))


def _text_of(file: str) -> str:
    data = raw_bytes(file)
    if len(data) > _LONGEST_SCRIPT:
        raise InputError(f"{file} has more than {_LONGEST_SCRIPT:,} bytes, and so is no script")
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        text = data.decode("utf-16", errors="replace")
    elif b"\0" in data:
        raise InputError(f"{file} holds binary data, and is no R script")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("latin-1")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _rows(uses: list[Use], traps: list[Trap]) -> list[Sequence[str]]:
    """What we lack leads. A note stands once, below the table, and plain calls share a line."""
    order = ["none", "close", "digits", "exact", "plain"]
    shown = [each for each in uses if each.agreement != "plain" or each.note]
    shown.sort(key=lambda each: order.index(each.agreement))
    notes: dict[str, int] = {}
    rows: list[Sequence[str]] = [("function", "lines", "agreement", "use")] if shown else []
    for each in shown:
        name = _printable(each.name)
        if each.package not in ("", *ALWAYS_LOADED):
            name = f"{_printable(each.package)}::{name}"
        use = each.use
        if each.note:
            use += f" [{notes.setdefault(each.note, len(notes) + 1)}]"
        rows.append((name, _lines(each.lines), each.agreement, use.strip()))
    paragraphs = [f"[{mark}] {note}" for note, mark in notes.items()]
    if plain := [each.name for each in uses if each not in shown]:
        paragraphs.append(f"Plain Python does: {', '.join(plain)}.")
    for trap in traps:
        paragraphs.append(f"{plural('Line', len(trap.lines))} {_lines(trap.lines)}: {trap.note}")
    counts = Counter(each.agreement for each in uses)
    summary = ", ".join(f"{counts[name]} {name}" for name in AGREEMENTS if counts[name])
    paragraphs.append(f"{len(uses)} {plural('function', len(uses))}: {summary or 'none to port'}.")
    lines = [
        x for text in paragraphs for x in textwrap.wrap(text, _WIDTH, subsequent_indent="    ")
    ]
    return [*rows, *([("",)] if rows else []), *((line,) for line in lines)]


def _lines(lines: list[int]) -> str:
    return listed(list(map(str, lines)), _MOST_LINES)


def _printable(name: str) -> str:
    """A name in backticks can hold anything, such as a terminal's control codes."""
    return name if name.isprintable() else repr(name)
