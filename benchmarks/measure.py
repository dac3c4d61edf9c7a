"""Timing, memory and R, for all benchmarks."""

import multiprocessing
import os
import shutil
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
Rows = Iterator[dict[str, Any]]


def seconds(*works: Callable[[], Any], repeats: int = 5) -> list[float]:
    """The least time of each. They take turns, so a busy spell hits them alike."""
    best = [float("inf")] * len(works)
    for _ in range(repeats):
        for place, work in enumerate(works):
            start = time.perf_counter()
            work()
            best[place] = min(best[place], time.perf_counter() - start)
    return best


def allocated_megabytes(work: Callable[[], Any]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def process_megabytes(code: str) -> float:
    """The peak resident memory of a fresh Python that runs `code`. Needs Linux."""
    report = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    done = subprocess.run(
        [sys.executable, "-c", f"{code}\n{report}"], capture_output=True, check=True
    )
    return int(done.stdout.split()[-1]) * 1024 / 1e6


def r_output(*arguments: str) -> str:
    if shutil.which("Rscript") is None:
        sys.exit("this benchmark needs R, with its packages evd and boot")
    return subprocess.run(
        ["Rscript", *arguments], stdout=subprocess.PIPE, text=True, check=True
    ).stdout


def pool(workers: int = 2) -> ProcessPoolExecutor:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # for the workers, which share the cores
    return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))


def duration(time_taken: float) -> str:
    return f"{time_taken:.3g} s" if time_taken >= 0.1 else f"{1000 * time_taken:.3g} ms"


def compared(work: str, peer: str, ours: float, theirs: float) -> dict[str, str]:
    ratio = (
        f"{float(f'{theirs / ours:.3g}'):,g} times faster"
        if theirs > 1.005 * ours
        else f"{ours / theirs:.3g} times as long"
    )
    return {
        "Work": work,
        "Against": peer,
        "Ours": duration(ours),
        "Theirs": duration(theirs),
        "Ratio": ratio,
    }
