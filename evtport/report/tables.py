"""The table of groups, cut into as many tables as the page's width needs."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from evtport.report.words import capitalised

_PAGE_WIDTH = 86  # in characters, beside the groups' names
_PADDING = 2
_UNBROKEN = re.compile(r"\(.*?\)|\S+")  # an interval, or a word


class Column(NamedTuple):
    """A cell for each group. A column that `follows` another stays in the same table."""

    heading: str
    cells: Sequence[str]
    follows: bool = False
    links_to_groups: bool = False

    @property
    def width(self) -> int:
        pieces = _UNBROKEN.findall(" ".join([self.heading, *self.cells]))
        return max(map(len, pieces)) + _PADDING


def tables_of(sections: Sequence[dict[str, Any]]) -> list[list[Column]]:
    """Where one table is too narrow, the warnings and the answers lead, and the facts follow."""

    def column(heading: str, key: str) -> Column:
        return Column(heading, [section[key] or "" for section in sections])

    before = [column("Values", "size")]
    if sections[0]["years"]:
        before.append(column("Years", "years"))
    places = []
    if len({section["place"] for section in sections}) > 1:
        places.append(column("The levels hold", "place"))
    answers = _answer_columns(sections)
    after = [column("γ", "gamma")]
    if sections[0]["pvalue"]:
        after.append(column("p-value of the terms", "pvalue"))
    counts = [len(section["leading"] + section["warnings"]) for section in sections]
    warnings = Column("Warnings", [str(x) if x else "" for x in counts], links_to_groups=True)

    columns = [*before, *places, *answers, *after, warnings]
    if _width(columns) <= _PAGE_WIDTH:
        return [columns]
    facts = [each._replace(follows=True) for each in (*before[1:], *after)]
    return _packed([warnings, *places, *answers, before[0], *facts])


def _answer_columns(sections: Sequence[dict[str, Any]]) -> list[Column]:
    """An indented label belongs to the question before it. A group may lack such an answer."""
    questions: dict[str, dict[str, list[str]]] = {}
    for row, section in enumerate(sections):
        for answer, _ in section["answers"]:
            if not answer.label.startswith(" "):
                of_question = questions.setdefault(answer.label, {})
            of_question.setdefault(answer.label, [""] * len(sections))[row] = answer.cell
    return [
        Column(capitalised(label.strip()), cells, follows=label.startswith(" "))
        for of_question in questions.values()
        for label, cells in of_question.items()
    ]


def _packed(columns: Sequence[Column]) -> list[list[Column]]:
    runs: list[list[Column]] = []
    for column in columns:
        if column.follows:
            runs[-1].append(column)
        else:
            runs.append([column])
    tables = [runs[0]]
    for run in runs[1:]:
        if _width(tables[-1] + run) <= _PAGE_WIDTH:
            tables[-1] += run
        else:
            tables.append(run)
    return tables


def _width(columns: Sequence[Column]) -> int:
    return sum(column.width for column in columns)
