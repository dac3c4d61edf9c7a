# Writes law_values.rds: a stretch of every regime of each generator, and the searches' results.
library(evd)
regimes <- list(
  rgamma = list(c(0, 0.2, 1, 3, 8, 50), c(1, 2.5)),
  rchisq = list(c(0, 1, 5)),
  rt = list(c(0.5, 4, Inf)),
  rbeta = list(c(0.3, 1, 4, 0, 9), c(0.5, 2, 0)),
  rbinom = list(c(0, 1, 20, 70, 3000), c(0.45, 0.9, 0.5, 1)),
  rpois = list(c(0, 0.4, 9.9, 10, 250)),
  rgeom = list(c(1, 0.5, 0.01)),
  rgev = list(c(1, 2), 3, 0.2),
  rgpd = list(1, c(2, 3), -0.3),
  rgumbel = list(1, 2)
)
draws <- function(kind) lapply(setNames(nm = names(regimes)), function(law) {
  set.seed(9, kind = kind)
  list(x = do.call(law, c(600, regimes[[law]])), next_uniform = runif(1))
})
z <- c(-37, -9, -5.6, -2, -0.6, 0, 0.3, 0.7, 3, 6, 20)
p <- c(0, 1e-300, 1e-12, 0.01, 0.075, 0.3, 0.5, 0.93, 1 - 1e-13, 1)
normal <- function(lower) list(
  pnorm(z, 0.1, 1.01, lower), pnorm(z, 0.1, 1.01, lower, TRUE),
  qnorm(p, 1, 2, lower), qnorm(log(p), 1, 2, lower, TRUE)
)
valley <- function(x) 100 * (x[2] - x[1] * x[1])^2 + (1 - x[1])^2
search <- function(...) with(optim(c(-1.2, 1), valley, hessian = TRUE, control = list(...)),
                             c(par, value, counts[[1]], convergence, hessian))
cubic <- function(x) x * x * x - 2 * x - 5
saveRDS(list(
  twister = draws("Mersenne-Twister"), lecuyer = draws("L'Ecuyer-CMRG"),
  substream = parallel::nextRNGSubStream(.Random.seed),
  lower = normal(TRUE), upper = normal(FALSE),
  optim = list(search(), search(maxit = 40), search(parscale = c(2, 0.3), fnscale = 7, beta = 0.4)),
  optimize = unname(unlist(c(optimize(cubic, c(0, 3)), optimize(cubic, c(-3, 0), maximum = TRUE)))),
  uniroot = unname(unlist(uniroot(cubic, c(2, 3))[c("root", "f.root", "iter", "estim.prec")]))
), "law_values.rds")
