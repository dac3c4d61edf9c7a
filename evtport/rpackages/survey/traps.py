"""What a script does, beyond its calls, that a port is likely to get wrong."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from evtport.rpackages.names import rows_by_name
from evtport.rpackages.survey.calls import Script, Use
from evtport.rpackages.survey.tokens import RToken

_DRAWING = {"sample", "sample.int", "boot", "censboot", "tsboot", "revd", "jitter", "arima.sim"}
_SAMPLING = _DRAWING - {"revd", "jitter", "arima.sim"}
_GENERATORS = re.compile(
    r"r(unif|norm|lnorm|exp|weibull|cauchy|logis|gamma|chisq|t|f|beta|binom|nbinom|pois|geom|hyper"
    r"|multinom|gev|gpd|gumbel|frechet|rweibull|pareto|burr)"
)
_OLD_R = re.compile(r"\bR(?: version)? ?(?:2\.\d+|3\.[0-5])\b")
# R 3.6.0 came out in April 2019. A year alone is more often that of the data or of a paper.
_YEAR = r"(?:199\d|200\d|201[0-8])"
_DATED = re.compile(
    rf"(?i)\b(?:date|created|written|modified|updated|version|copyright|author)\b.*\b{_YEAR}\b"
    rf"|^\W*(?:{_YEAR}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]{_YEAR})\W*$"
)


class Trap(NamedTuple):
    kind: str
    lines: list[int]
    note: str


def traps_in(tokens: list[RToken], script: Script, uses: list[Use]) -> Iterator[Trap]:
    if lines := _ranges_with_a_sum(script):
        note = (
            "R reads 1:n-1 as (1:n)-1, which runs from 0 to n - 1. Port what it does, whatever was "
            "meant."
        )
        yield Trap("range", lines, note)
    drawing = [x for x in uses if x.name in _DRAWING or _GENERATORS.fullmatch(x.name)]
    if drawing:
        yield from _seed_traps(script, drawing, uses)
    if any(each.name in _SAMPLING for each in uses) and (lines := _signs_of_age(tokens)):
        note = (
            "The script seems to be from before R 3.6.0, whose sample and boot drew otherwise. For "
            'the numbers of that time, pass sample_kind="Rounding" to RRandom.'
        )
        yield Trap("old_r", lines, note)
    if lines := sorted({x.line for at, x in enumerate(script.tokens) if script.is_sign(at, "^")}):
        row = rows_by_name()["^"]["base"]
        yield Trap("power", lines, f"For x^y, use {row.use}. {row.note}")


def _ranges_with_a_sum(script: Script) -> list[int]:
    """The lines on which a plus or a minus follows the end of a range."""
    lines = set()
    for at, each in enumerate(script.tokens):
        if not script.is_sign(at, ":") or script[at + 1].kind not in ("name", "number"):
            continue
        end = at + 1
        while script.is_sign(end + 1, "$"):
            end += 2
        if script.is_sign(end + 1, "(", "["):
            end = _closing(script, end + 1)
        is_formula = any(
            x.text == "~" and x.line == each.line for x in script.tokens[max(at - 50, 0) : at]
        )
        if (
            script.is_sign(end + 1, "-", "+")
            and script[end + 1].line == each.line
            and not is_formula
        ):
            lines.add(each.line)
    return sorted(lines)


def _closing(script: Script, start: int) -> int:
    depth = 0
    for at in range(start, len(script.tokens)):
        if script[at].kind == "sign":
            depth += sum(map(script[at].text.count, "([")) - sum(map(script[at].text.count, ")]"))
        if depth <= 0:
            return at
    return len(script.tokens)


def _seed_traps(script: Script, drawing: list[Use], uses: list[Use]) -> Iterator[Trap]:
    first_draw = min(each.lines[0] for each in drawing)
    has_state = any(each.text == ".Random.seed" for each in script.tokens)
    if not has_state and not any(each.name == "set.seed" for each in uses):
        note = (
            "The script draws random numbers without set.seed, so R itself gives other digits each "
            "time. Add one, or pass seed= to r_golden."
        )
        yield Trap("no_seed", [first_draw], note)


def _signs_of_age(tokens: list[RToken]) -> list[int]:
    lines = set()
    for at, each in enumerate(tokens):
        is_old_version = at > 1 and tokens[at - 2].text == "RNGversion" and each.text < "3.6"
        is_dated = each.kind == "comment" and (_OLD_R.search(each.text) or _DATED.search(each.text))
        asks_for_old = each.kind == "text" and (each.text == "Rounding" or is_old_version)
        if is_dated or asks_for_old:
            lines.add(each.line)
    return sorted(lines)
