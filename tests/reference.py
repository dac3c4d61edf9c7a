"""Reference samples and values; tests/data/README.md says where each comes from."""

import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rdata
from scipy import optimize

import evtport as evt
from evtport._errors import collected_warnings

DATA = Path(__file__).parent / "data"

# For tests of numbers on data that rightly warn. The warnings have tests of their own.
ignore_warnings = pytest.mark.filterwarnings("ignore::evtport.EvtportWarning")


def slow_unless(quick, names):
    return [pytest.param(name, marks=[] if name in quick else pytest.mark.slow) for name in names]


def values_of(name):
    return json.loads((DATA / f"{name}.json").read_text(encoding="utf-8"))


def columns(name):
    return np.loadtxt(DATA / f"{name}.csv", delimiter=",", skiprows=1, unpack=True)


def censored_sample(name):
    values, event = columns(name)
    return evt.Sample(values, event=event)


def close(expected, rel=1e-9):
    if isinstance(expected, list | pd.Series):
        expected = np.asarray(expected, dtype=float)
    return pytest.approx(expected, rel=rel, abs=0)


def censored_pareto(n, gamma=0.5, censoring=1.5, seed=0):
    u, v = np.random.default_rng(seed).random((2, n))
    x, limit = u**-gamma, np.inf if censoring is None else v**-censoring
    return evt.Sample(np.minimum(x, limit), event=x <= limit)


def hessian(function, point, step=1e-4):
    """By central differences."""
    moves, point = step * np.eye(len(point)), np.asarray(point)
    differences = [
        [
            sum(i * j * function(point + i * a + j * b) for i in (1, -1) for j in (1, -1))
            for a in moves
        ]
        for b in moves
    ]
    return np.array(differences) / (4 * step**2)


def greenwood(sample, x):
    """Kaplan-Meier at x and the standard error of its logarithm, by the textbook's loop."""
    survival, variance = 1.0, 0.0
    for time in np.unique(sample.values[sample.event & (sample.values <= x)]):
        deaths = np.sum(sample.event & (sample.values == time))
        at_risk = np.sum(sample.values >= time)
        survival *= 1 - deaths / at_risk
        variance += deaths / (at_risk * (at_risk - deaths))
    return survival, np.sqrt(variance)


def saved_by_r(name):
    """A list in jobs.rds, by rdata's own conversion."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return {key: np.asarray(x) for key, x in rdata.read_rds(DATA / "jobs.rds")[name].items()}


def with_deductibles(n, law, deductibles, limit=np.inf, seed=0):
    """Each row is drawn given that it exceeds its own deductible."""
    rng = np.random.default_rng(seed)
    entry = rng.choice(deductibles, n)
    values = law.isf(law.sf(entry) * (1 - rng.random(n)))
    return evt.Sample(np.minimum(values, limit), censored=values > limit, entry=entry)


def notices(call, *arguments, **options):
    """What the call warns of, as one text."""
    with collected_warnings() as raised:
        call(*arguments, **options)
    return " | ".join(raised)


def ideal_sample(law, n):
    return law.isf((np.arange(n) + 0.5) / n)


def gradient(function, point, step=1e-6):
    """By central differences."""
    moves = step * np.eye(len(point))
    return np.array([function(point + move) - function(point - move) for move in moves]) / (
        2 * step
    )


def highest(function, start):
    """The maximum of a plain log-likelihood, by a search that shares nothing with the package."""

    def loss(point):
        with np.errstate(all="ignore"):
            return -np.nan_to_num(function(*point), nan=-1e12, neginf=-1e12)

    options = {"xatol": 1e-8, "fatol": 1e-10, "maxiter": 5000, "maxfev": 5000}
    return -optimize.minimize(loss, start, method="Nelder-Mead", options=options).fun
