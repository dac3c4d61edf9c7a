"""Gardes and Stupfler: Table 1, as printed and under a reading that was fitted to it."""

import math
from functools import partial
from typing import Any

import numpy as np

from evtport._checks import Floats
from evtport._errors import FitError
from evtport.studies.laws import burr
from evtport.studies.runner import Runner
from evtport.studies.study import Design
from evtport.studies.verdicts import Check, Report, as_summary
from evtport.truncation.fit import fit_truncated
from evtport.truncation.survival import truncated_survival

DEFAULT_RUNS = 1000
_THEIR_RUNS = 1000
_N = 200
_DELTA = 1 / 3  # the paper does not state it

# Each reading is a set of levels with weights. Squaring the nodes tames the integral at 0.
_NODES = (np.arange(300) + 0.5) / 300
_READINGS = {
    "printed": (0.15 * _NODES**2, 0.15 * 2 * _NODES / _NODES.size),
    "fitted": (np.linspace(1e-8, 0.15, 200), np.full(200, 1 / 200)),
}
_CAUSES = {
    "printed": "the error is the printed integral; the paper does not state delta, and we took 1/3",
    "fitted": "this reading (a mean over 200 levels from 1e-8) was fitted to the table: no proof",
}
_ESTIMATORS = {"empirical": truncated_survival, "weissman": fit_truncated}


def _errors(
    design: Design, truths: dict[str, Floats], rng: np.random.Generator
) -> dict[Any, float]:
    pairs = design.draw(rng)
    errors = {}
    for name, estimator in _ESTIMATORS.items():
        try:
            fit = estimator(*pairs)  # type: ignore[operator]
        except FitError:
            continue
        for reading, (levels, weights) in _READINGS.items():
            errors[name, reading] = float(weights @ np.log(fit.isf(levels) / truths[reading]) ** 2)
    return errors


def verify(paper: dict[str, Any], runner: Runner, runs: int) -> Report:
    plan = {}
    for row in paper["Table 1"]:
        gamma = row["gamma"]
        p = row["p"]
        law, limits = (burr(g, -g / _DELTA) for g in (gamma, gamma * p / (1 - p)))
        truths = {reading: law.isf(levels) for reading, (levels, _) in _READINGS.items()}
        plan[gamma, p] = partial(_errors, Design(law, _N, truncation=limits), truths), runs
    results = runner.repeat(plan)
    checks = []
    for reading, cause in _CAUSES.items():
        for row in paper["Table 1"]:
            for name in _ESTIMATORS:
                outcomes = results[row["gamma"], row["p"]]
                errors = np.array([each.get((name, reading), math.nan) for each in outcomes])
                for theta, printed in row[name].items():
                    quantile = partial(np.quantile, q=float(theta), axis=-1)
                    finding = as_summary(
                        printed, errors[~np.isnan(errors)], quantile, _THEIR_RUNS, cause
                    )
                    settings = {
                        "gamma": row["gamma"],
                        "p": row["p"],
                        "theta": float(theta),
                        "reading": reading,
                    }
                    checks.append(
                        Check(f"Table 1, {reading} reading", f"{name} error", settings, finding)
                    )
    return Report(checks)
