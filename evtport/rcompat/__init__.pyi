from .arithmetic import cumsum as cumsum
from .arithmetic import exp as exp
from .arithmetic import log as log
from .arithmetic import log10 as log10
from .arithmetic import mean as mean
from .arithmetic import power as power
from .arithmetic import sd as sd
from .arithmetic import sum as sum
from .arithmetic import var as var
from .normal import pnorm as pnorm
from .normal import qnorm as qnorm
from .optimisers import Optim as Optim
from .optimisers import Optimize as Optimize
from .optimisers import Uniroot as Uniroot
from .optimisers import optim as optim
from .optimisers import optimize as optimize
from .optimisers import uniroot as uniroot
from .quantiles import median as median
from .quantiles import quantile as quantile
from .random import RRandom as RRandom
from .resampling.boot import Boot as Boot
from .resampling.boot import boot as boot
from .resampling.censboot import censboot as censboot
from .resampling.intervals import boot_ci as boot_ci
from .vectors import index as index
from .vectors import order as order
from .vectors import rank as rank
from .vectors import sort as sort
from .vectors import which_min as which_min

__all__ = [
    "Boot",
    "Optim",
    "Optimize",
    "RRandom",
    "Uniroot",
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
    "optim",
    "optimize",
    "order",
    "pnorm",
    "power",
    "qnorm",
    "quantile",
    "rank",
    "sd",
    "sort",
    "sum",
    "uniroot",
    "var",
    "which_min",
]
