from .arithmetic import cumsum as cumsum
from .arithmetic import exp as exp
from .arithmetic import log as log
from .arithmetic import log10 as log10
from .arithmetic import mean as mean
from .arithmetic import power as power
from .arithmetic import prod as prod
from .arithmetic import sd as sd
from .arithmetic import sum as sum
from .arithmetic import var as var
from .decimals import as_numeric as as_numeric
from .decimals import round as round
from .decimals import signif as signif
from .integration import Integral as Integral
from .integration import integrate as integrate
from .laws.common import dbeta as dbeta
from .laws.common import dbinom as dbinom
from .laws.common import dcauchy as dcauchy
from .laws.common import dchisq as dchisq
from .laws.common import dexp as dexp
from .laws.common import df as df
from .laws.common import dgamma as dgamma
from .laws.common import dgeom as dgeom
from .laws.common import dlnorm as dlnorm
from .laws.common import dlogis as dlogis
from .laws.common import dnorm as dnorm
from .laws.common import dpois as dpois
from .laws.common import dt as dt
from .laws.common import dunif as dunif
from .laws.common import dweibull as dweibull
from .laws.common import pbeta as pbeta
from .laws.common import pbinom as pbinom
from .laws.common import pcauchy as pcauchy
from .laws.common import pchisq as pchisq
from .laws.common import pexp as pexp
from .laws.common import pf as pf
from .laws.common import pgamma as pgamma
from .laws.common import pgeom as pgeom
from .laws.common import plnorm as plnorm
from .laws.common import plogis as plogis
from .laws.common import ppois as ppois
from .laws.common import pt as pt
from .laws.common import punif as punif
from .laws.common import pweibull as pweibull
from .laws.common import qbeta as qbeta
from .laws.common import qbinom as qbinom
from .laws.common import qcauchy as qcauchy
from .laws.common import qchisq as qchisq
from .laws.common import qexp as qexp
from .laws.common import qf as qf
from .laws.common import qgamma as qgamma
from .laws.common import qgeom as qgeom
from .laws.common import qlnorm as qlnorm
from .laws.common import qlogis as qlogis
from .laws.common import qpois as qpois
from .laws.common import qt as qt
from .laws.common import qunif as qunif
from .laws.common import qweibull as qweibull
from .laws.normal import pnorm as pnorm
from .laws.normal import qnorm as qnorm
from .matrices import colMeans as colMeans
from .matrices import colSums as colSums
from .matrices import rowMeans as rowMeans
from .matrices import rowSums as rowSums
from .quantiles import ecdf as ecdf
from .quantiles import median as median
from .quantiles import ppoints as ppoints
from .quantiles import quantile as quantile
from .random import RRandom as RRandom
from .resampling.boot import Boot as Boot
from .resampling.boot import boot as boot
from .resampling.censboot import censboot as censboot
from .resampling.intervals import boot_ci as boot_ci
from .resampling.tsboot import tsboot as tsboot
from .searches.optim import Optim as Optim
from .searches.optim import optim as optim
from .searches.univariate import Optimize as Optimize
from .searches.univariate import Uniroot as Uniroot
from .searches.univariate import optimize as optimize
from .searches.univariate import uniroot as uniroot
from .sequences import choose as choose
from .sequences import seq as seq
from .vectors import index as index
from .vectors import order as order
from .vectors import rank as rank
from .vectors import sort as sort
from .vectors import which_min as which_min

__all__ = [
    "Boot",
    "Integral",
    "Optim",
    "Optimize",
    "RRandom",
    "Uniroot",
    "as_numeric",
    "boot",
    "boot_ci",
    "censboot",
    "choose",
    "colMeans",
    "colSums",
    "cumsum",
    "dbeta",
    "dbinom",
    "dcauchy",
    "dchisq",
    "dexp",
    "df",
    "dgamma",
    "dgeom",
    "dlnorm",
    "dlogis",
    "dnorm",
    "dpois",
    "dt",
    "dunif",
    "dweibull",
    "ecdf",
    "exp",
    "index",
    "integrate",
    "log",
    "log10",
    "mean",
    "median",
    "optim",
    "optimize",
    "order",
    "pbeta",
    "pbinom",
    "pcauchy",
    "pchisq",
    "pexp",
    "pf",
    "pgamma",
    "pgeom",
    "plnorm",
    "plogis",
    "pnorm",
    "power",
    "ppoints",
    "ppois",
    "prod",
    "pt",
    "punif",
    "pweibull",
    "qbeta",
    "qbinom",
    "qcauchy",
    "qchisq",
    "qexp",
    "qf",
    "qgamma",
    "qgeom",
    "qlnorm",
    "qlogis",
    "qnorm",
    "qpois",
    "qt",
    "quantile",
    "qunif",
    "qweibull",
    "rank",
    "round",
    "rowMeans",
    "rowSums",
    "sd",
    "seq",
    "signif",
    "sort",
    "sum",
    "tsboot",
    "uniroot",
    "var",
    "which_min",
]
