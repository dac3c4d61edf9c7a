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
from .distributions import dbeta as dbeta
from .distributions import dbinom as dbinom
from .distributions import dcauchy as dcauchy
from .distributions import dchisq as dchisq
from .distributions import dexp as dexp
from .distributions import df as df
from .distributions import dgamma as dgamma
from .distributions import dgeom as dgeom
from .distributions import dlnorm as dlnorm
from .distributions import dlogis as dlogis
from .distributions import dnorm as dnorm
from .distributions import dpois as dpois
from .distributions import dt as dt
from .distributions import dunif as dunif
from .distributions import dweibull as dweibull
from .distributions import pbeta as pbeta
from .distributions import pbinom as pbinom
from .distributions import pcauchy as pcauchy
from .distributions import pchisq as pchisq
from .distributions import pexp as pexp
from .distributions import pf as pf
from .distributions import pgamma as pgamma
from .distributions import pgeom as pgeom
from .distributions import plnorm as plnorm
from .distributions import plogis as plogis
from .distributions import ppois as ppois
from .distributions import pt as pt
from .distributions import punif as punif
from .distributions import pweibull as pweibull
from .distributions import qbeta as qbeta
from .distributions import qbinom as qbinom
from .distributions import qcauchy as qcauchy
from .distributions import qchisq as qchisq
from .distributions import qexp as qexp
from .distributions import qf as qf
from .distributions import qgamma as qgamma
from .distributions import qgeom as qgeom
from .distributions import qlnorm as qlnorm
from .distributions import qlogis as qlogis
from .distributions import qpois as qpois
from .distributions import qt as qt
from .distributions import qunif as qunif
from .distributions import qweibull as qweibull
from .integration import Integral as Integral
from .integration import integrate as integrate
from .matrices import colMeans as colMeans
from .matrices import colSums as colSums
from .matrices import rowMeans as rowMeans
from .matrices import rowSums as rowSums
from .normal import pnorm as pnorm
from .normal import qnorm as qnorm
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
