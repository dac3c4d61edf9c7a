"""Porting scripts from R, and testing the ports."""

import math
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import scripts, scripts_held_out
from benchmarks.measure import Rows, compared, r_output, seconds
from benchmarks.scripts import Script
from evtport import rcompat
from evtport.rcompat import RRandom

_CASES = 1000
_SCRIPT = """
spread <- function(n, k) {
  z <- sort(rlnorm(n), decreasing = TRUE)
  list(gamma = mean(log(z[1:k] / z[k + 1])), top = z[1:k])
}
"""
_TESTS = f"""
import pytest

@pytest.mark.parametrize("seed", range({_CASES}))
def test_spread(r_golden, seed):
    assert r_golden("s.R", "spread", 500, k=30, seed=seed).error is None
"""


def golden_files() -> Rows:
    loop = f"{_SCRIPT}for (seed in 1:{_CASES}) {{ set.seed(seed); spread(500, 30) }}"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "s.R").write_text(_SCRIPT)
        Path(folder, "test_s.py").write_text(_TESTS)

        def run(*flags: str) -> None:
            if flags:
                shutil.rmtree(Path(folder, "r_golden"), ignore_errors=True)
            command = [sys.executable, "-m", "pytest", "-q", *flags]
            subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        update, plain, theirs = seconds(
            lambda: run("--r-update"), run, lambda: r_output("-e", loop), repeats=3
        )
    yield compared(f"`pytest --r-update`, {_CASES:,} cases", "a loop in R", update, theirs)
    yield compared(f"`pytest`, {_CASES:,} cases", "a loop in R", plain, theirs)


def _run(script: Script) -> float:
    rng = RRandom(1)
    return rcompat.sum(np.ravel([script.port(rng) for _ in range(script.turns)]))


def _beside_r(name: str, script: Script) -> tuple[float, float]:
    """Our time and R's, once it is sure that both give the same total."""
    loop = f"replicate({script.turns}, {{ {script.in_r} }})"
    code = f"""{scripts.PRELUDE}
        least <- Inf
        for (turn in 1:3) {{
          set.seed(1); least <- min(least, system.time(values <- {loop})[["elapsed"]])
        }}
        cat(least, sprintf("%a", sum(values)))"""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "s.R").write_text(code)
        theirs, total = r_output(str(Path(folder, "s.R"))).split()
    if not math.isclose(_run(script), float.fromhex(total), rel_tol=script.rtol):
        sys.exit(f"the port of {name!r} does not give R's result")
    return seconds(lambda: _run(script), repeats=3)[0], float(theirs)


def ported_scripts(group: dict[str, Script]) -> Rows:
    times = {name: _beside_r(name, script) for name, script in group.items()}
    for name, (ours, theirs) in times.items():
        yield compared(name, "R", ours, theirs)
    yield compared("Geometric mean", "R", *np.exp(np.log(list(times.values())).mean(axis=0)))


BENCHMARKS = {
    "scripts": partial(ported_scripts, scripts.TUNED_ON),
    "small-calls": partial(ported_scripts, scripts.SMALL_CALLS),
    "held-out-scripts": partial(ported_scripts, scripts_held_out.SCRIPTS),
    "golden-files": golden_files,
}
