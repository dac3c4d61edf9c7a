library(boot)
library(evd)

loss <- function(p, x) {
  z <- 1 + p[2] * x / p[1]
  if (p[1] <= 0 || min(z) <= 0) return(Inf)
  length(x) * log(p[1]) + (1 + 1 / p[2]) * sum(log(z))
}
fit <- function(x) optim(c(mean(x), 0.1), loss, x = x)$par
draw <- function(x, p) rgpd(length(x), scale = p[1], shape = p[2])
refits <- function(x) boot(x, fit, R = 99, sim = "parametric", ran.gen = draw, mle = fit(x))
