"""How often the fitters with R's digits agree with R, on the recorded fits of random data."""

from collections import Counter

from benchmarks.measure import Rows
from tests.rpackages.cases import FITS, random_fits, random_set, verdict


def agreement() -> Rows:
    recorded = random_fits()
    for text, call in FITS.items():
        pairs = zip(recorded["seeds"], recorded["fits"][text], strict=True)
        counts = Counter(verdict(call, random_set(seed), theirs) for seed, theirs in pairs)
        yield {
            "Call in R": f"`{text.partition('(')[2][:-1]}`",
            "Same digits": counts.pop("same", 0),
            "Both stop": counts.pop("both stop", 0),
            "Other standard errors": counts.pop("other errors", 0),
            "Other estimates": counts.total(),
        }


BENCHMARKS = {"packages": agreement}
