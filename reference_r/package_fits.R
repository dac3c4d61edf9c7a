# evd's and extRemes's fits on random data of many units, with their printed text and their laws.
#   Rscript package_fits.R SEED SETS FILE.json.gz
# It needs conda-forge's r-evd, r-extremes and r-jsonlite. tests/rpackages/cases.py draws the same data.
suppressMessages({library(evd); library(extRemes)})
options(warn = -1)
arguments <- commandArgs(TRUE)

data_set <- function(seed) {
  set.seed(seed)
  u <- runif(5)
  unit <- 10^(7 * u[1] - 3)
  g <- 0.9 * u[2] - 0.4
  n <- 20 + floor(130 * u[3])
  t <- seq(-1, 1, length.out = n)
  x <- unit * (20 * u[4] + 0.5 * t + 2 * (rexp(n)^-g - 1) / g)
  y <- unit * (runif(10 * n)^-g - 1) / g
  s <- seq(0, 1, length.out = 10 * n)
  list(x = x, y = y, u = sort(y)[floor(n * (7 + 2.5 * u[5]))], t = t, s = s,
       maxima = data.frame(t, line = rep(c("b", "a", "c"), length.out = n)), series = data.frame(s))
}
of_evd <- function(f) list(par = f$estimate, se = f$std.err, value = f$deviance / 2)
of_fevd <- function(f) {
  covariance <- try(parcov.fevd(f), silent = TRUE)
  se <- if (is.matrix(covariance)) sqrt(diag(covariance)) else NULL
  list(par = f$results$par, se = se, value = f$results$value)
}
fits <- c(
  "of_evd(fgev(x))", "of_evd(fgev(x, shape = 0))", "of_evd(fgev(x, nsloc = t))", "of_evd(fgev(x, prob = 0.02))",
  "of_evd(fpot(y, u))", "of_evd(fpot(y, u, cmax = TRUE, r = 3))",
  "of_fevd(fevd(x))", "of_fevd(fevd(x, type = 'Gumbel'))", "of_fevd(fevd(x, use.phi = TRUE))",
  "of_fevd(fevd(x, maxima, location.fun = ~t, scale.fun = ~t, use.phi = TRUE))",
  "of_fevd(fevd(y, threshold = u, type = 'GP'))",
  "of_fevd(fevd(y, series, u, scale.fun = ~s, use.phi = TRUE, type = 'GP'))",
  "of_fevd(fevd(y, threshold = u, type = 'PP', time.units = '50/year'))",
  "of_fevd(fevd(y, series, u, location.fun = ~s, type = 'PP', time.units = '50/year'))")
others <- c(
  "of_evd(fgev(c(NA, x), start = list(shape = 0.1, loc = mean(x), scale = sd(x))))",
  "of_evd(fgev(x, nsloc = data.frame(t, square = t^2), scale = sd(x), method = 'Nelder-Mead'))",
  "of_evd(fpot(c(NA, y), u, shape = 0.1))",
  "of_fevd(fevd(x, maxima, location.fun = ~t * line + I(t^2)))",
  "of_fevd(fevd(x, maxima, location.fun = ~t:line + cos(2 * pi * t)))",
  "of_fevd(fevd(x, maxima, scale.fun = ~t, shape.fun = ~t))",
  "of_fevd(fevd(x, initial = list(location = mean(x), scale = sd(x), shape = 0.1)))",
  "of_fevd(fevd(x, optim.args = list(method = 'Nelder-Mead')))",
  "of_fevd(fevd(x, optim.args = list(method = 'BFGS', control = list(maxit = 3))))",
  "of_fevd(fevd(y, threshold = u, type = 'PP', use.phi = TRUE))",
  "ci(fevd(x, type = 'Gumbel'), 0.1, return.period = c(1.5, 50))", "ci(fevd(x, use.phi = TRUE), type = 'parameter')",
  "ci(fevd(x), type = 'parameter', which.par = 3)", "ci(fevd(y, threshold = u, type = 'GP', time.units = 'months'))",
  "ci(fevd(y, threshold = u, type = 'PP', time.units = '50/year'))", "return.level(fevd(x, method = 'Lmoments'))",
  "return.level(fevd(x, maxima, location.fun = ~t), c(10, 100))",
  "return.level(fevd(y, series, u, scale.fun = ~s, type = 'GP'), 10)",
  "unlist(lr.test(fevd(x, maxima, location.fun = ~t), fevd(x, type = 'Gumbel'))[c('statistic', 'parameter', 'p.value')])",
  "{set.seed(1); c(revd(3, 1, 2, 0.2), revd(3, 1, 2), revd(3, 1:3, 2, c(0.1, 0, -0.1)), runif(1))}",
  "{set.seed(1); c(revd(3, 0, 2, 0.2, 5, 'GP'), revd(3, 0, 2, 0, 5, 'GP'), runif(1))}",
  "{set.seed(1); c(revd(3, 0, 1:3, c(0.1, 0, -0.1), 5, 'GP'), runif(1))}",
  "unlist(lapply(c(-0.3, 0, 0.3), function(g) lapply(c('GEV', 'GP'), function(k) c(devd(9 * t, 1, 2, g, type = k),
     pevd(9 * t, (k == 'GEV') * 1, 2, g, (k == 'GP') * 1, type = k, lower.tail = FALSE),
     qevd(ppoints(7), (k == 'GEV') * 1, 2, g, (k == 'GP') * 1, k, FALSE)))))")
texts <- c(
  "fgev(x)", "fgev(x, shape = 0, nsloc = t, corr = TRUE)", "fgev(x, std.err = FALSE, method = 'Nelder-Mead')",
  "fpot(y, u, cmax = TRUE, r = 3)", "fevd(x)", "fevd(y, threshold = u, type = 'GP', use.phi = TRUE)",
  "fevd(x, method = 'Lmoments')", "lr.test(fevd(x), fevd(x, type = 'Gumbel'))")

run <- function(calls, seeds, keep) {
  results <- lapply(calls, function(call) lapply(seeds, function(seed) {
    tryCatch(keep(eval(parse(text = call), data_set(seed))), error = function(error) "error")
  }))
  setNames(results, gsub("\\s+", " ", calls))
}
numbers <- function(x) if (is.list(x)) lapply(x, function(part) I(as.numeric(part))) else I(as.numeric(x))
seeds <- as.integer(arguments[1]) + seq_len(as.integer(arguments[2]))
moderate <- head(Filter(function(seed) {set.seed(seed); abs(runif(1) - 0.5) < 0.1}, seeds), 4)
values <- list(
  by = paste("R", getRversion(), "evd", packageVersion("evd"), "extRemes", packageVersion("extRemes")),
  seeds = seeds, moderate = moderate, fits = run(fits, seeds, numbers), others = run(others, moderate, numbers),
  texts = run(texts, moderate, function(x) paste(capture.output(print(x)), collapse = "\n")))
file <- gzfile(arguments[3], "w")
writeLines(jsonlite::toJSON(values, digits = I(17), auto_unbox = TRUE, na = "null"), file)
close(file)
