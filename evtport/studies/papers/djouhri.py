"""Djouhri (2016): Table 3.1 and the claims of section 3.6, through the parity port."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from evtport import memoire
from evtport.memoire.settings import Log
from evtport.studies.runner import Runner
from evtport.studies.verdicts import (
    Check,
    Figure,
    Report,
    as_one_run,
    claim,
    exactly,
    rate_claim,
    rounding,
)

DEFAULT_RUNS = 16
_TABLE = "Table 3.1"
_LOGS: tuple[Log, ...] = ("printed", "natural")
_SMALL_SIZES = (100, 400)
_SMALL_RUNS_EACH = 5
_LOG10 = "the printed programs take log10 of the resamples, which divides them by ln 10"


def _run(n: int, gamma2: float, log: Log, rng: np.random.Generator) -> memoire.Run:
    seed = int(rng.integers(2**31 - 1))
    return memoire.run(seed, n=n, gamma2=gamma2, log=log, sample_kind="Rounding")  # R of 2016


def verify(paper: dict[str, Any], runner: Runner, runs: int) -> Report:
    columns = {float(gamma2): column for gamma2, column in paper[_TABLE].items()}
    cells = {(1000, gamma2, log): runs for gamma2 in columns for log in _LOGS}
    cells |= {(n, 1.0, "natural"): _SMALL_RUNS_EACH * runs for n in _SMALL_SIZES}
    results = runner.repeat({cell: (partial(_run, *cell), count) for cell, count in cells.items()})
    checks = [check for gamma2, column in columns.items() for check in _identities(gamma2, column)]
    for (n, gamma2, log), outcomes in results.items():
        settings = {"gamma2": gamma2, "log": log, "n": n}
        cause = _LOG10 if log == "printed" else ""
        if n == 1000:
            for name, printed in columns[gamma2].items():
                ours = np.array([getattr(run, name) for run in outcomes], dtype=float)
                checks.append(Check(_TABLE, name, settings, as_one_run(printed, ours, cause)))
        checks += _claims(paper["claims"], settings, outcomes, cause)
    checks += _shrinking(paper["claims"], *(results[n, 1.0, "natural"] for n in _SMALL_SIZES))
    return Report(checks, lambda: _figures([results[1000, g, "natural"][0] for g in columns]))


def _identities(gamma2: float, column: dict[str, str]) -> Iterator[Check]:
    hill1, hillboot, sd, bias = (float(column[x]) for x in ("hill1", "hillboot", "Sd", "biais"))
    of_means = rounding(column["hill1"]) + rounding(column["hillboot"])
    of_squares = 2 * (sd * rounding(column["Sd"]) + abs(bias) * rounding(column["biais"]))
    for name, how, value, slack in (
        ("biais", "hillboot - hill1", hillboot - hill1, of_means),
        ("corrected", "2 hill1 - hillboot", 2 * hill1 - hillboot, 2 * of_means),
        ("EQMboot", "0.999 Sd^2 + biais^2", 0.999 * sd**2 + bias**2, of_squares),
    ):
        settings = {"gamma2": gamma2, "log": None, "identity": how}
        yield Check(
            f"{_TABLE}, identities", name, settings, exactly(column[name], value, how, slack)
        )


def _claims(
    claims: dict[str, Any], settings: dict[str, Any], runs: list[memoire.Run], cause: str
) -> Iterator[Check]:
    low, high = np.array([[run.icinf, run.icsup] for run in runs], dtype=np.float64).T
    truth = runs[0].settings.gamma1
    coverage = rate_claim(claims["coverage"], 1.0 * ((low <= truth) & (truth <= high)), cause)
    yield Check("Section 3.4", "coverage", settings, coverage)
    if settings["n"] == 1000:
        straightness = np.array([stats.probplot(run.hill1s)[1][2] for run in runs])
        yield Check(
            "Figures 3.8 to 3.12",
            "hill1s",
            settings,
            claim(claims["normal"], straightness, np.mean),
        )


def _shrinking(
    claims: dict[str, Any], small: list[memoire.Run], large: list[memoire.Run]
) -> Iterator[Check]:
    settings = {"gamma2": 1.0, "log": "natural", "n": list(_SMALL_SIZES)}
    for name in ("Sd", "EQMboot"):
        pairs = np.array(
            [[getattr(run, name) for run in pair] for pair in zip(small, large, strict=True)]
        )
        finding = claim(
            claims["shrinking"], pairs, lambda x: np.median(x[:, 1]) / np.median(x[:, 0])
        )
        yield Check("Figures 3.14 and 3.16", f"{name} ratio", settings, finding)


def _figures(runs: list[memoire.Run]) -> dict[str, Figure]:
    def panels(name: str, start: int) -> Figure:
        def curve(run: memoire.Run) -> pd.DataFrame:
            values = getattr(run, name)
            table = pd.DataFrame({name: values}, pd.RangeIndex(1, len(values) + 1, name="k"))
            return table.assign(truth=run.settings.gamma1) if name == "hills" else table[start:]

        return {f"γ₂ = {run.settings.gamma2:g}": curve(run) for run in runs}

    return {"figures_3.2_to_3.6": panels("hills", 0), "figures_3.7_to_3.11": panels("EQM", 20)}
