"""Load the golden cases, run them, and compare every number."""

import functools
import json
import math
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from evtport import EvtportWarning, memoire

FOLDER = Path(__file__).parents[1] / "golden"
MANIFEST = json.loads((FOLDER / "manifest.json").read_text(encoding="utf-8"))
CASES = MANIFEST["cases"]
SMALL = [name for name, case in CASES.items() if case["n"] < 1000]
FALLBACK_TOLERANCE = 1e-12
C_LIBRARY_PROBE = Path(__file__).parent / "data" / "c_library.csv"


def stored(name):
    fields = json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))
    del fields["r_version"], fields["platform"]
    return fields


def numbers(field):
    if isinstance(field, list):
        return np.array([numbers(each) for each in field])
    return math.nan if isinstance(field, str) and field == "NA" else np.float64(field)


def compute(name, **changes):
    settings = {key: value for key, value in CASES[name].items() if key != "sha256"} | changes
    program = memoire.sweep if settings.pop("program") == "sweep" else memoire.run
    if "data" in settings:
        table = pd.read_csv(FOLDER / settings["data"])
        settings["data"] = (table.z, table.delta)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", EvtportWarning)
        return program(**settings)


@functools.cache
def platform_differences():
    """What differs from the golden platform, judged without the code under test."""
    differences = []
    if np.finfo(np.longdouble).nmant != 63:
        differences.append("long double")
    rows = np.loadtxt(C_LIBRARY_PROBE, delimiter=",", skiprows=1).tolist()
    if any([math.log(x), math.log10(x), math.pow(x, -0.35)] != rest for x, *rest in rows):
        differences.append("C library")
    return differences


def header(differences):
    if not differences:
        return "golden files: compared bit for bit"
    return (
        f"golden files: compared to {FALLBACK_TOLERANCE:g}, because this platform differs "
        f"from theirs in its {' and '.join(differences)}"
    )


def mismatches(actual, expected, exact=None):
    """The names of the fields that differ. The stream position is always compared exactly."""
    exact = not platform_differences() if exact is None else exact
    wrong = []
    for key, field in expected.items():
        value = actual[key] if isinstance(actual, dict) else getattr(actual, key)
        tolerance = 0 if exact or key == "next_runif" else FALLBACK_TOLERANCE
        if field is None or value is None:
            same = field is value
        else:
            ours, theirs = numbers(value), numbers(field)
            if not exact and key in ("hills", "EQM"):  # 0 / 0 there hangs on the last bit of a sum
                ours, theirs = (np.where(np.isfinite(x), x, np.nan) for x in (ours, theirs))
            same = np.shape(ours) == np.shape(theirs) and np.allclose(
                ours, theirs, rtol=tolerance, atol=tolerance, equal_nan=True
            )
        if not same:
            wrong.append(key)
    return wrong
