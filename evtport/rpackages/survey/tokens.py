"""An R script, or the R chunks of an R Markdown document, as tokens with their lines."""

import re
from typing import Any, ClassVar, NamedTuple

from pygments import token
from pygments.lexer import inherit
from pygments.lexers.r import SLexer

_OPENS_A_CHUNK = re.compile(r"[\s>]*```+\s*\{\s*[rR](?![\w.])(.*)\}\s*$")
_CLOSES_A_CHUNK = re.compile(r"[\s>]*```+\s*$")
_NOT_RUN = re.compile(r"\beval\s*=\s*F(ALSE)?\b|^\s*#\|\s*eval:\s*false\b")
_INLINE = re.compile(r"`r\s+([^`]+)`")


class RToken(NamedTuple):
    kind: str  # "name", "number", "text", "sign" or "comment"
    text: str
    line: int


class ScriptLexer(SLexer):
    """Pygments' lexer, with raw strings, names in any alphabet, and a sign apart from a number."""

    tokens: ClassVar[dict[str, Any]] = {
        "root": [
            (
                r"""[rR](["'])(-*)(?:\([\s\S]*?\)|\[[\s\S]*?\]|\{[\s\S]*?\})\2\1""",
                token.String,
            ),
            (r""""(?:[^"\\]|\\[\s\S])*"|'(?:[^'\\]|\\[\s\S])*'""", token.String),
            (r"`[^`]+`|(?:[^\W\d_]|\.(?!\d))[\w.]*", token.Name),
            (r"->>?|[-+\\]", token.Operator),
            inherit,
        ]
    }


def tokens_of(code: str) -> list[RToken]:
    found = []
    line = 1
    for _, kind, text in ScriptLexer().get_tokens_unprocessed(code + "\n"):
        if token.is_token_subtype(kind, token.Comment):
            found.append(RToken("comment", text, line))
        elif token.is_token_subtype(kind, token.String):
            found.append(RToken("text", text[1:-1], line))
        elif token.is_token_subtype(kind, token.Name):
            found.append(RToken("name", text.strip("`"), line))
        elif token.is_token_subtype(kind, token.Number):
            found.append(RToken("number", text, line))
        elif text.strip():
            found.append(RToken("sign", text.strip(), line))
        line += text.count("\n")
    return found


def is_markdown(text: str) -> bool:
    return any(map(_OPENS_A_CHUNK.match, text.split("\n")))


def code_of_markdown(text: str) -> str:
    """The R code that the document runs, each line in its place. Its prose becomes comments."""
    lines = []
    chunk: list[str] | None = None
    for line in [*text.split("\n"), "```"]:
        if chunk is None and _OPENS_A_CHUNK.match(line):
            chunk = [f"# {line}"]
        elif chunk is None:
            lines.append("".join(f"{code}; " for code in _INLINE.findall(line)) + f"# {line}")
        elif _CLOSES_A_CHUNK.match(line):
            is_run = not any(_NOT_RUN.search(each) for each in chunk if each.lstrip()[:1] == "#")
            lines += [*chunk, ""] if is_run else [""] * (len(chunk) + 1)
            chunk = None
        else:
            chunk.append(line)
    return "\n".join(lines)
