"""Porting scripts from R, and testing the ports."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import Rows, compared, r_output, seconds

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


BENCHMARKS = {"golden-files": golden_files}
