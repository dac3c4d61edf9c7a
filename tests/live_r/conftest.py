"""These tests need R and rpy2, and fail without them. `make test-r` runs them."""

from pathlib import Path

import numpy as np
import pytest
from rpy2 import robjects

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def r():
    """Evaluate R code with the given variables; numeric results come back as arrays."""

    def convert(result):
        if isinstance(result, robjects.ListVector):
            return {name: convert(item) for name, item in result.items()}
        return np.array(robjects.r["as.numeric"](result))

    def evaluate(code, **variables):
        for name, value in variables.items():
            is_text = isinstance(value, str)
            robjects.globalenv[name] = value if is_text else robjects.FloatVector(np.ravel(value))
        return convert(robjects.r(code))

    robjects.r["source"](str(ROOT / "reference_r" / "programs.R"))
    return evaluate


@pytest.fixture(autouse=True)
def without_leftovers(r):
    """A variable such as `log` would hide R's function from the next test."""
    before = set(robjects.globalenv.keys())
    yield
    for name in set(robjects.globalenv.keys()) - before:
        del robjects.globalenv[name]
