"""The fitters with R's digits, beside R's own."""

import subprocess
import sys
from functools import partial

import numpy as np

from benchmarks.measure import ROOT, Rows, compared, seconds
from evtport import rcompat
from evtport.rpackages import evd, extremes

_CALLS = 20
_TURNS = 3
_IN_R = """
suppressMessages({{library(evd); library(extRemes)}})
set.seed(1); x <- rgev({n}, 10, 2, 0.1); y <- rgpd({n}, 0, 2, 0.1)
for (fit in expression(fgev(x), fpot(y, 0), fevd(x), fevd(y, threshold = 0, type = "GP")))
  cat(min(replicate(5, system.time(for (i in 1:{calls}) eval(fit))[[3]])), "")
"""


def fitters() -> Rows:
    rscript = ROOT / ".venv" / "extremes" / "bin" / "Rscript"
    if not rscript.exists():
        sys.exit("this benchmark needs R's evd and extRemes, which `make bench` installs")
    for n in (60, 1000):
        rng = rcompat.RRandom(1)
        x = rng.rgev(n, 10, 2, 0.1)
        y = rng.rgpd(n, 0, 2, 0.1)
        fits = {
            "`fgev`": partial(evd.fgev, x),
            "`fpot`": partial(evd.fpot, y, 0),
            "`fevd`": partial(extremes.fevd, x),
            "`fevd`, GP": partial(extremes.fevd, y, threshold=0, type="GP"),
        }
        code = _IN_R.format(n=n, calls=_CALLS)
        batches = [lambda fit=fit: [fit() for _ in range(_CALLS)] for fit in fits.values()]
        ours = []
        theirs = []
        for _ in range(_TURNS):  # R and Python take turns, so that a busy spell hits both
            theirs.append(np.array(subprocess.check_output([rscript, "-e", code]).split(), float))
            ours.append(seconds(*batches))
        least = zip(fits, np.min(ours, axis=0), np.min(theirs, axis=0), strict=True)
        for name, own, taken in least:
            yield compared(f"{name}, {n:,} values", "R", own / _CALLS, taken / _CALLS)


BENCHMARKS = {"packages": fitters}
