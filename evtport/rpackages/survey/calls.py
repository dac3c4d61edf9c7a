"""The functions that a script calls, and the package from which each comes."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from evtport.rpackages.names import ALWAYS_LOADED, NameRow, rows_by_name
from evtport.rpackages.survey.tokens import RToken

_KEYWORDS = {"function", "if", "else", "for", "while", "repeat", "in"}
# These take a function as an argument, which they then call.
_CALLERS = {
    *("apply", "sapply", "lapply", "vapply", "mapply", "tapply", "outer", "aggregate", "by"),
    *("do.call", "Map", "Reduce", "Filter", "Vectorize", "mclapply", "parSapply", "parLapply"),
    *("boot", "censboot", "tsboot", "integrate", "optimize", "uniroot", "curve"),
    *("gev.fit", "gum.fit", "gpd.fit", "pp.fit", "rlarg.fit"),
}
_NOTHING = RToken("sign", "", 0)


class Use(NamedTuple):
    """One function that the script calls. `package` is "" where it is unknown."""

    name: str
    package: str
    lines: list[int]
    agreement: str
    use: str
    note: str


class Script:
    """The tokens without comments, each with the call or bracket in which it stands."""

    def __init__(self, tokens: list[RToken]) -> None:
        self.tokens = [each for each in tokens if each.kind != "comment"]
        self.within: list[str] = []
        open_ones = [""]
        for at, each in enumerate(self.tokens):
            if each.kind == "sign" and each.text in (")", "]", "]]", "}"):
                del open_ones[max(len(open_ones) - len(each.text), 1) :]
            self.within.append(open_ones[-1])
            if self.is_sign(at, "("):
                is_call = self[at - 1].kind == "name" or self.is_sign(at - 1, "\\")
                open_ones.append(self[at - 1].text if is_call else "(")
            elif each.kind == "sign" and each.text in ("[", "[[", "{"):
                open_ones += list(each.text)

    def __getitem__(self, at: int) -> RToken:
        return self.tokens[at] if 0 <= at < len(self.tokens) else _NOTHING

    def is_sign(self, at: int, *signs: str) -> bool:
        return self[at].kind == "sign" and self[at].text in signs

    def is_call(self, at: int) -> bool:
        """Whether a name and a bracket stand here. On a new line, a bracket starts anew."""
        is_continued = self[at + 1].line == self[at].line or self.within[at] not in ("", "{")
        is_member = self.is_sign(at - 1, "$", "@")
        is_name = self[at].kind == "name" and self[at].text not in _KEYWORDS
        return is_name and self.is_sign(at + 1, "(") and is_continued and not is_member

    def definitions(self) -> tuple[set[str], set[str]]:
        """The names that the script gives to functions, and those of its other variables."""
        functions = set()
        variables = set()
        for at, each in enumerate(self.tokens):
            if each.kind not in ("name", "text") or self.is_sign(at - 1, "$", "@"):
                continue
            is_statement = self.within[at] in ("", "{")
            is_assigned = self.is_sign(at + 1, "<-", "<<-") or (
                is_statement and self.is_sign(at + 1, "=")
            )
            is_parameter = self.within[at] in ("function", "\\", "for") and self.is_sign(
                at - 1, "(", ","
            )
            if is_assigned and self[at + 2].text in ("function", "\\"):
                functions.add(each.text)
            elif is_assigned or is_parameter or self.is_sign(at - 1, "->", "->>"):
                variables.add(each.text)
        return functions, variables

    def libraries(self) -> list[tuple[int, str]]:
        """Where each package is attached."""
        found = []
        for at, each in enumerate(self.tokens):
            if each.text in ("library", "require", "p_load") and self.is_call(at):
                end = at + 2
                while end < len(self.tokens) and self.within[end] == each.text:
                    is_value = self[end].kind in ("name", "text") and not self.is_sign(end + 1, "=")
                    if is_value and (
                        self[end - 2].text == "package" or not self.is_sign(end - 1, "=")
                    ):
                        found.append((at, self[end].text))
                    end += 1
        return found

    def called(self) -> Iterator[tuple[int, str | None]]:
        """Where a function other than the script's own is called, and any package named there."""
        functions, variables = self.definitions()
        for at, each in enumerate(self.tokens):
            package = self[at - 2].text if self.is_sign(at - 1, "::", ":::") else None
            is_known = each.text in rows_by_name()
            if each.kind == "sign" and each.text.startswith("%") and each.text not in functions:
                if each.text not in ("%%", "%/%", "%in%"):
                    yield at, None
            elif package and (self.is_call(at) or self._is_passed(at, 2)):
                yield at, package
            elif each.text not in functions:
                # R looks past a variable that is no function, so c(1, 2) works after c <- 5.
                is_variable = each.text in variables
                is_called = self.is_call(at) and (is_known or not is_variable)
                if is_called or (is_known and not is_variable and self._is_passed(at, 0)):
                    yield at, None

    def _is_passed(self, at: int, prefix: int) -> bool:
        """Whether this name is a whole argument of a function that calls its arguments."""
        is_whole = self.is_sign(at - prefix - 1, "(", ",", "=") and self.is_sign(at + 1, ",", ")")
        return self[at].kind == "name" and is_whole and self.within[at] in _CALLERS


def uses_in(script: Script) -> list[Use]:
    """In the order of their first calls."""
    libraries = script.libraries()
    lines = defaultdict(list)
    for at, named in script.called():
        name = script[at].text
        lines[name, named or _package_of(name, at, libraries)].append(script[at].line)
    mentioned = {package for _, package in libraries}
    mentioned |= {named for _, named in script.called() if named}
    return [_use(*key, sorted(set(each)), mentioned) for key, each in lines.items()]


def _package_of(name: str, at: int, libraries: list[tuple[int, str]]) -> str:
    """The package that was attached last masks the others."""
    rows = rows_by_name().get(name, {})
    first_attached: dict[str, int] = {}
    for place, package in libraries:
        if package in rows:
            first_attached.setdefault(package, place)
    earlier = [package for package, place in first_attached.items() if place < at]
    candidates = earlier or list(first_attached)
    if candidates:
        return candidates[-1]
    own = [package for package in rows if package in ALWAYS_LOADED] or list(rows)
    return own[0] if len(own) == 1 else ""


def _use(name: str, package: str, lines: list[int], mentioned: set[str]) -> Use:
    rows = rows_by_name().get(name, {})
    row: NameRow | None = rows.get(package)
    if row is None and package in ALWAYS_LOADED:
        row = next((rows[each] for each in ALWAYS_LOADED if each in rows), None)
    if row is None:
        note = "It is not in our table of R's names. Port it by hand, and pin it with r_golden."
        if rows and not package:
            note = f"It is in {', '.join(rows)}, which differ, and the script loads none of them."
        return Use(name, package, lines, "none", "", note)
    notes = [row.note]
    if rivals := [each for each in rows if each != package and each in mentioned]:
        notes.insert(0, f"This is {package}'s, though {' and '.join(rivals)} has one too.")
    elif package not in (*ALWAYS_LOADED, *mentioned):
        notes.insert(0, f"This takes it for {package}'s, which the script does not load.")
    return Use(name, package, lines, row.agreement, row.use_of(name), " ".join(notes).strip())
