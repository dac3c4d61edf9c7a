"""The jobs of a file's groups, a batch at a time, so that one search can serve many."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from evtport._errors import FitError, InputError, Notice, announce, collected_warnings
from evtport.cli.fitting import Job
from evtport.report.subjects import Group

_ROWS_AT_ONCE = 1_000_000


class Batching(NamedTuple):
    stage: Callable[[Job], None]  # its errors and warnings are the group's own
    solve: Callable[[list[Job]], None]


def jobs_of(
    options: Namespace, groups: dict[str, Group], batching: Batching | None
) -> Iterator[tuple[str, Callable[[], Job]]]:
    """Each group's name, with a call that gives its job and repeats what was said in making it."""
    batch: list[tuple[str, Job | Exception, list[Notice]]] = []
    rows = 0
    for place, (name, group) in enumerate(groups.items(), 1):
        with collected_warnings() as notices:
            try:
                job: Job | Exception = _staged(Job(options, group.subject()), batching)
            except (FitError, InputError) as error:
                job = error
        batch.append((name, job, notices))
        rows += group.size
        if batching is None or rows >= _ROWS_AT_ONCE or place == len(groups):
            if batching and (jobs := [x for _, x, _ in batch if isinstance(x, Job)]):
                batching.solve(jobs)
            yield from ((x, partial(_replayed, made, said)) for x, made, said in batch)
            batch = []
            rows = 0


def _staged(job: Job, batching: Batching | None) -> Job:
    if batching is not None:
        batching.stage(job)
    return job


def _replayed(job: Job | Exception, notices: list[Notice]) -> Job:
    announce(notices)
    if isinstance(job, Exception):
        raise job
    return job
