# Single functions of R, for the tests of rcompat.
library(boot)
library(evd)

next_substream <- parallel::nextRNGSubStream

normal <- function(z, p, lower) list(
  pnorm(z, 0.1, 1.01, lower), pnorm(z, 0.1, 1.01, lower, TRUE),
  qnorm(p, 1, 2, lower), qnorm(log(p), 1, 2, lower, TRUE)
)

valley <- function(x) 100 * (x[2] - x[1] * x[1])^2 + (1 - x[1])^2
descend <- function(control) {
  found <- optim(c(-1.2, 1), valley, hessian = TRUE, control = control)
  found$counts <- found$counts[[1]]
  found[c("par", "value", "counts", "convergence", "hessian")]
}

cubic <- function(x) x * x * x - 2 * x - 5
search_cubic <- function() list(
  low = optimize(cubic, c(0, 3)),
  high = optimize(cubic, c(-3, 0), maximum = TRUE),
  root = uniroot(cubic, c(2, 3))[c("root", "f.root", "iter", "estim.prec")]
)

summaries <- function(x, probs) list(
  quantile = sapply(1:9, function(type) quantile(x, probs, type = type)),
  var = var(x), median = median(x), cumsum = cumsum(x), order = order(round(x), -x)
)

boot_mean <- function(x, strata) {
  b <- boot(x, function(x, i) mean(x[i]), R = 250, strata = strata)
  intervals <- boot.ci(b, 0.9, c("norm", "basic", "perc", "bca"))[4:7]
  list(t = b$t, ends = sapply(intervals, function(row) tail(c(row), 2)))
}

boot_hill <- function(z) {
  hill <- function(d) {
    d <- d[order(-d$time, d$event), ]
    sum(log(d$time[1:30] / d$time[31])) / sum(d$event[1:30])
  }
  censboot(z, hill, R = 100)$t
}
