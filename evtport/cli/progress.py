"""Tell how long work will take. Short work shows nothing."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from evtport._checks import Progress

LONG_SECONDS = 20
_UNITS = {"years": 31_557_600, "days": 86_400, "hours": 3600, "minutes": 60}


def in_words(seconds: float) -> str:
    unit, size = next((each for each in _UNITS.items() if seconds >= 2 * each[1]), ("seconds", 1))
    return f"{seconds / size:,.0f} {unit}"


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """A bar on a terminal. In a log, a sentence each time that the time spent has doubled."""
    if sys.stderr.isatty():
        from tqdm import tqdm

        form = "{desc} {percentage:3.0f}% {bar} {elapsed}, {remaining} left"
        with tqdm(desc=label, total=1, bar_format=form, delay=1, leave=False) as bar:
            yield lambda share: bar.update(share - bar.n)
        return
    start = time.monotonic()
    due = float(LONG_SECONDS)

    def report(share: float) -> None:
        nonlocal due
        spent = time.monotonic() - start
        if spent >= due and (left := spent * (1 - share) / share) > LONG_SECONDS:
            print(f"evtport: {label} has about {in_words(left)} to go", file=sys.stderr, flush=True)
            due = 2 * spent

    yield report
