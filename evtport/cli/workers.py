"""Where `verify` runs: in this process, on worker processes, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, ProcessPoolExecutor
from contextlib import contextmanager

from evtport._checks import whole_number
from evtport._errors import InputError

_DEFAULT_JOBS = 2


@contextmanager
def executor_for(jobs: int | None, scheduler: str | None) -> Iterator[Executor | None]:
    if scheduler is not None:
        if jobs is not None:
            raise InputError("give --jobs or --scheduler, not both")
        with _cluster(scheduler) as executor:
            yield executor
        return
    count = min(os.cpu_count() or 1, _DEFAULT_JOBS) if jobs is None else jobs
    if whole_number("--jobs", count, 1, 1024) == 1:
        yield None
        return
    try:
        with ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _serve) as pool:
            yield pool
    except BrokenExecutor:
        raise InputError(
            "a worker process was lost, perhaps for lack of memory; run again with --jobs 1"
        ) from None


def _serve() -> None:
    """A worker leaves Ctrl-C to the command, and ends when that does, however it ends."""

    def end_with_the_command() -> None:
        if command := multiprocessing.parent_process():
            command.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_the_command, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client, KilledWorker
        from distributed.client import ClosedClientError
        from distributed.comm import resolve_address
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    for name in ("distributed", "tornado"):  # they log a traceback for what is reported below
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        client = Client(resolve_address(address), timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    try:
        with client:
            yield client.get_executor()
    except (CancelledError, ClosedClientError, KilledWorker, OSError) as error:
        lost = "workers" if isinstance(error, KilledWorker) else "scheduler"
        raise InputError(
            f"lost the Dask {lost} at {address}; restart the cluster and run again"
        ) from None
