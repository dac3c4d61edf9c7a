"""The command that checks the published results."""

from argparse import Namespace
from collections import Counter
from collections.abc import Sequence
from typing import Any

from evtport._checks import one_of, whole_number
from evtport._text import number
from evtport.cli.output import Output, make_folder, save_figures
from evtport.cli.progress import progress_bar
from evtport.cli.workers import executor_for
from evtport.studies import verdicts
from evtport.studies.papers import PAPERS
from evtport.studies.runner import Runner

_SECTIONS = {
    verdicts.SIMULATION: (
        "Checks that run our code",
        (verdicts.CONSISTENT, verdicts.INCONCLUSIVE, verdicts.NOT_REPRODUCED),
    ),
    verdicts.ARITHMETIC: (
        "Arithmetic on the printed numbers and laws, which runs none of our estimators",
        (verdicts.REPRODUCED, verdicts.NOT_REPRODUCED),
    ),
}
_MOST_RUNS = 100_000


def verify(options: Namespace) -> Output:
    if options.paper is not None:
        one_of("PAPER", options.paper, PAPERS)
    if options.runs is not None:
        whole_number("--runs", options.runs, 2, _MOST_RUNS)
    whole_number("--seed", options.seed, 0)
    make_folder(options.figures)
    checks: list[dict[str, Any]] = []
    with executor_for(options.jobs, options.scheduler) as executor:
        for name in [options.paper] if options.paper else PAPERS:
            paper = PAPERS[name]
            with progress_bar(name) as progress:
                runner = Runner(options.seed, executor, progress)
                report = paper.verify(
                    verdicts.published(name), runner, options.runs or paper.DEFAULT_RUNS
                )
                if options.figures is not None:
                    from evtport.plots.canvas import panels

                    figures = {
                        f"{name}_{key}": panels(each) for key, each in report.figures().items()
                    }
                    save_figures(figures, options.figures)
            checks += [
                {"paper": name, "table": check.table, "quantity": check.quantity}
                | {"settings": check.settings, **check.finding._asdict()}
                for check in report.checks
            ]
    rows: list[Sequence[str]] = []
    for basis, (title, possible) in _SECTIONS.items():
        if part := [check for check in checks if check["basis"] == basis]:
            table = _each_check(part) if options.paper else _counts(part, possible)
            rows += [(title,), *table, ("",)]
    hint = "Name a paper, or pass --json, for each check with its reason."
    return Output({"checks": checks}, rows[:-1] if options.paper else [*rows, (hint,)])


def _counts(checks: list[dict[str, Any]], possible: Sequence[str]) -> list[Sequence[str]]:
    groups: dict[tuple[str, str], Counter[str]] = {}
    for check in checks:
        log = check["settings"].get("log")
        table = check["table"] + (f", log {log}" if log else "")
        groups.setdefault((check["paper"], table), Counter())[check["verdict"]] += 1
    rows = [(*group, *(str(count[v] or "-") for v in possible)) for group, count in groups.items()]
    return [("paper", "checked", *possible), *rows]


def _each_check(checks: list[dict[str, Any]]) -> list[Sequence[str]]:
    """Reasons that many checks share stand once, below the table."""
    rows: list[Sequence[str]] = [("quantity", "settings", "published", "computed", "verdict")]
    notes: dict[str, int] = {}
    for table in dict.fromkeys(check["table"] for check in checks):
        rows += [("",), (table,)]
        for check in (each for each in checks if each["table"] == table):
            shown = (
                f"{key}={value}" for key, value in check["settings"].items() if value is not None
            )
            published = check["published"]
            verdict = check["verdict"]
            if verdict in (verdicts.NOT_REPRODUCED, verdicts.INCONCLUSIVE):
                finding, _, cause = check["reason"].partition("; ")
                marks = [
                    notes.setdefault(part, len(notes) + 1) for part in cause.split("; ") if part
                ]
                verdict += f": {finding}" + "".join(f" [{mark}]" for mark in marks)
            published = published if isinstance(published, str) else number(published, 7)
            rows.append(
                (
                    f"  {check['quantity']}",
                    " ".join(shown),
                    published,
                    number(check["computed"], 5),
                    verdict,
                )
            )
    if notes:
        rows.append(("",))
    return rows + [(f"[{mark}] {note}",) for note, mark in notes.items()]
