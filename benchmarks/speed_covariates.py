"""Fits with formulas, beside extRemes and at a million excesses."""

import os
import subprocess
from functools import partial

import numpy as np
import pandas as pd

import evtport as evt
from benchmarks.measure import ROOT, Rows, compared, duration, process_megabytes, seconds

_IN_R = """
    suppressMessages(library(extRemes)); data(PORTw)
    terms <- ~AOindex
    fit <- function() fevd(TMX1, PORTw, location.fun = terms, scale.fun = terms, use.phi = TRUE)
    plain <- fevd(TMX1, PORTw)
    level <- function() ci(plain, method = "proflik", xrange = c(21, 28))
    time <- function(work, n) min(replicate(3, system.time(for (i in 1:n) work())[["elapsed"]])) / n
    cat(time(fit, 10), time(level, 1))
"""


def extremes() -> Rows:
    """extRemes has no profile interval with covariates, so ours stands against its plain one."""
    rscript = os.environ.get(
        "EXTREMES_RSCRIPT", str(ROOT / ".venv" / "extremes" / "bin" / "Rscript")
    )
    printed = subprocess.run([rscript, "-e", _IN_R], capture_output=True, text=True, check=True)
    their_fit, their_level = map(float, printed.stdout.split()[-2:])
    frame = pd.read_csv(ROOT / "golden" / "covariates" / "port_jervis.csv.gz")
    fit = partial(evt.fit_gev, frame.TMX1, covariates=frame, loc="AOindex", scale="AOindex")
    fitted = fit()
    ours = seconds(fit, lambda: fitted.at(AOindex=1).return_level_interval(100), repeats=30)
    yield compared("GEV with formulas for loc and scale, 68 maxima", "`fevd`", ours[0], their_fit)
    yield compared("Its level's profile interval", "`ci`, without covariates", ours[1], their_level)


def many_excesses(n: int) -> evt.CovariateFit:
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(n, 8)), columns=list("abcdefgh"))
    x = np.exp(0.1 * frame.sum(axis=1)) * (rng.random(n) ** -0.2 - 1) / 0.2
    return evt.fit_tail(x, "gpd", threshold=0, covariates=frame, scale="a+b+c+d+e+f+g", gamma="h")


def growth() -> Rows:
    for n in (10**5, 10**6):
        (taken,) = seconds(partial(many_excesses, n), repeats=2)
        memory = process_megabytes(f"from {__name__} import many_excesses; many_excesses({n})")
        yield {"Excesses": f"{n:,}", "Time": duration(taken), "Process": f"{memory:.0f} MB"}


BENCHMARKS = {"extremes": extremes, "regression": growth}
