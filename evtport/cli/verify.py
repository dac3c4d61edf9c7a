"""The command that checks the published results."""

import multiprocessing
import os
import signal
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from evtport._checks import one_of, whole_number
from evtport._errors import InputError
from evtport.cli.output import Output, make_folder, number, progress_bar, save_figures
from evtport.studies import verdicts
from evtport.studies.papers import PAPERS
from evtport.studies.runner import Runner

_VERDICTS = (verdicts.REPRODUCED, verdicts.CONSISTENT, verdicts.NOT_REPRODUCED)
_DEFAULT_JOBS = 2
_MOST_RUNS = 100_000


@contextmanager
def _executor(options: Namespace) -> Iterator[Executor | None]:
    jobs = min(os.cpu_count() or 1, _DEFAULT_JOBS) if options.jobs is None else options.jobs
    if options.scheduler is not None:
        if options.jobs is not None:
            raise InputError("give --jobs or --scheduler, not both")
        try:
            from distributed import Client
            from distributed.comm import resolve_address
        except ImportError:
            raise InputError('--scheduler needs Dask: pip install "dask[distributed]"') from None
        try:
            client = Client(resolve_address(options.scheduler), timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {options.scheduler}: {error}") from None
        with client:
            yield client.get_executor()
    elif whole_number("--jobs", jobs, 1, 1024) > 1:
        # Workers ignore Ctrl-C; this process hears it and cancels what is left.
        context, ignore = multiprocessing.get_context("spawn"), (signal.SIGINT, signal.SIG_IGN)
        with ProcessPoolExecutor(jobs, context, signal.signal, ignore) as pool:
            yield pool
    else:
        yield None


def verify(options: Namespace) -> Output:
    if options.paper is not None:
        one_of("PAPER", options.paper, PAPERS)
    if options.runs is not None:
        whole_number("--runs", options.runs, 2, _MOST_RUNS)
    whole_number("--seed", options.seed, 0)
    make_folder(options.figures)
    checks: list[dict[str, Any]] = []
    with _executor(options) as executor:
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
    return Output({"checks": checks}, _each_check(checks) if options.paper else _counts(checks))


def _counts(checks: list[dict[str, Any]]) -> list[Sequence[str]]:
    groups: dict[tuple[str, str], Counter[str]] = {}
    for check in checks:
        log = check["settings"].get("log")
        table = check["table"] + (f", log {log}" if log else "")
        groups.setdefault((check["paper"], table), Counter())[check["verdict"]] += 1
    rows = [(*group, *(str(count[v] or "-") for v in _VERDICTS)) for group, count in groups.items()]
    hint = "Name a paper, or pass --json, for each check with its reason."
    return [("paper", "checked", *_VERDICTS), *rows, ("",), (hint,)]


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
            published, verdict = check["published"], check["verdict"]
            if verdict == verdicts.NOT_REPRODUCED:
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
    return rows + [("",)] * bool(notes) + [(f"[{mark}] {note}",) for note, mark in notes.items()]
