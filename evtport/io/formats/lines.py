"""The lines of a text file that can hold its table. The others are emptied in place."""

import re
from itertools import pairwise
from typing import NamedTuple

from evtport._errors import InputError, warn
from evtport.io.tables import names

_COMMENT = re.compile(r"#(\s|#|$|[A-Za-z]\D*$|[A-Za-z]\D*[:=])|sep=")
_SECTION = re.compile(r"(?m)^[ \t]*\[[A-Za-z][^\]\n]*\][ \t,;]*$")
_RIVAL = 0.25  # a section with this share of the longest one's lines could be the table too


class Lines(NamedTuple):
    lines: list[str]
    comments: list[str]  # the leading ones, with Excel's hint of the separator
    skipped: list[str]  # at the user's wish; they may still declare a code for missing values


def lines_of(data: bytes, skip: int | None) -> Lines:
    text = data.decode().replace("\r\n", "\n")
    lines = text.split("\n")
    skipped = lines[: skip or 0]
    lines[: len(skipped)] = [""] * len(skipped)
    if lines[0].lstrip().startswith("[1] "):  # a vector as R prints it
        return Lines([re.sub(r"^ *\[\d+\]", "", line) for line in lines], [], skipped)
    if "[" in text and len(_SECTION.findall(text)) > 1:
        lines = _one_section(lines, is_next_wanted=bool(skip))
    return Lines(lines, _without_comments(lines), skipped)


def _without_comments(lines: list[str]) -> list[str]:
    """Empty the leading comments, and return them. A lone line with a # can be the header."""
    marked = []
    for place, line in enumerate(lines):
        if line.startswith(("#", "sep=")):
            marked.append(place)
        elif line.strip():
            break
    else:
        marked = [place for place in marked if _COMMENT.match(lines[place])]
    comments = []
    for place in marked:
        line = lines[place]
        is_comment = _COMMENT.match(line) or (len(marked) > 1 and re.match("#[A-Za-z]", line))
        if not is_comment or names.KNOWN & set(re.split(r"[,;\t]", line.lower())[1:]):
            break
        comments.append(line.lstrip("#"))
        lines[place] = ""
    return comments


def _one_section(lines: list[str], is_next_wanted: bool) -> list[str]:
    """Lines such as [Values] part a file into sections, which must not be read as one table."""
    borders = [-1, *(at for at, line in enumerate(lines) if _SECTION.match(line)), len(lines)]
    sizes = {
        (a + 1, b): sum(map(bool, map(str.strip, lines[a + 1 : b]))) for a, b in pairwise(borders)
    }
    sections = [section for section, size in sizes.items() if size]
    if not sections:
        return [""] * len(lines)
    if not is_next_wanted:
        sections.sort(key=lambda section: -sizes[section])
        if sections[1:] and sizes[sections[1]] > _RIVAL * sizes[sections[0]]:
            choices = " or ".join(f"--skip {max(start, 1)}" for start, _ in sorted(sections[:2]))
            raise InputError(f"the file has several sections with data; choose one, with {choices}")
    start, end = sections[0]
    if sections[1:]:
        warn(
            "reading",
            f"read the section of lines {start + 1} to {end}, and left out the others, which may "
            "say that some of its values are unsound",
            "for another section, pass --skip with the lines above it",
        )
    return [line if start <= at < end else "" for at, line in enumerate(lines)]
