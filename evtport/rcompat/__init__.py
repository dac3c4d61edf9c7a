"""R's random stream, arithmetic, vector rules and bootstrap, to the last bit."""

from evtport.rcompat.arithmetic import cumsum, exp, log, log10, mean, power, sd, sum, var
from evtport.rcompat.boot_intervals import boot_ci
from evtport.rcompat.quantiles import median, quantile
from evtport.rcompat.random import RRandom
from evtport.rcompat.resamples import Boot, boot, censboot
from evtport.rcompat.vectors import index, order, rank, sort, which_min

__all__ = [
    "Boot",
    "RRandom",
    "boot",
    "boot_ci",
    "censboot",
    "cumsum",
    "exp",
    "index",
    "log",
    "log10",
    "mean",
    "median",
    "order",
    "power",
    "quantile",
    "rank",
    "sd",
    "sort",
    "sum",
    "var",
    "which_min",
]
