"""The table of R's names, with what stands for each here and how closely that agrees."""

from collections import defaultdict
from functools import cache
from importlib import resources
from typing import NamedTuple

ALWAYS_LOADED = ("base", "stats", "utils", "graphics", "grDevices")
AGREEMENTS = {
    "exact": "to the last bit",
    "digits": "to the seven digits that R prints, or four where a numerical Hessian is involved",
    "close": "our own method or NumPy's, which differs for the reason given",
    "plain": "NumPy, pandas or Python does the same",
    "none": "nothing here stands for it",
}


class NameRow(NamedTuple):
    """Some functions of one package that share their agreement and their note."""

    package: str
    names: list[str]
    agreement: str
    use: str  # with {} for the function's own name
    note: str

    def use_of(self, name: str) -> str:
        return self.use.format(name.replace(".", "_"))


@cache
def name_rows() -> list[NameRow]:
    text = resources.files("evtport.rpackages").joinpath("names.txt").read_text(encoding="utf-8")
    rows = []
    for line in text.splitlines():
        if not line.startswith("#"):
            package, names, agreement, use, note = (cell.strip() for cell in line.split("|"))
            rows.append(NameRow(package, names.split(), agreement, use, note))
    return rows


@cache
def rows_by_name() -> dict[str, dict[str, NameRow]]:
    """For each name, its row in each package that has it."""
    rows: dict[str, dict[str, NameRow]] = defaultdict(dict)
    for row in name_rows():
        for name in row.names:
            rows[name][row.package] = row
    return dict(rows)


def as_markdown() -> str:
    """The manual's table. It leaves out what is plain without a trap, and what we lack."""
    lines = ["| In R | Here | Agreement | Note |", "|---|---|---|---|"]
    for row in name_rows():
        if row.agreement == "none" or (row.agreement == "plain" and not row.note):
            continue
        names = ", ".join(f"`{name}`" for name in row.names)
        if row.package not in ALWAYS_LOADED:
            names = f"{row.package}: {names}"
        use = row.use.removesuffix(".{}")
        if use not in ("NumPy", "pandas", "Python", "a loop"):
            use = f"`{use}`"
        note = row.note.replace("*", r"\*")
        lines.append(f"| {names} | {use} | {row.agreement} | {note} |")
    return "\n".join(lines) + "\n"
