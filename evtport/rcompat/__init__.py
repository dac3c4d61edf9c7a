"""R's random stream, arithmetic and vector rules, to the last bit."""

from evtport.rcompat.arithmetic import log, log10, mean, power, sd, sum
from evtport.rcompat.stream import RRandom
from evtport.rcompat.vectors import index, rank, sort, which_min

__all__ = [
    "RRandom",
    "index",
    "log",
    "log10",
    "mean",
    "power",
    "rank",
    "sd",
    "sort",
    "sum",
    "which_min",
]
