from .arithmetic import cumsum as cumsum
from .arithmetic import exp as exp
from .arithmetic import log as log
from .arithmetic import log10 as log10
from .arithmetic import mean as mean
from .arithmetic import power as power
from .arithmetic import sd as sd
from .arithmetic import sum as sum
from .arithmetic import var as var
from .boot_intervals import boot_ci as boot_ci
from .quantiles import median as median
from .quantiles import quantile as quantile
from .random import RRandom as RRandom
from .resamples import Boot as Boot
from .resamples import boot as boot
from .resamples import censboot as censboot
from .vectors import index as index
from .vectors import order as order
from .vectors import rank as rank
from .vectors import sort as sort
from .vectors import which_min as which_min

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
