# Writes golden/covariates/plain.json and made_up.csv: likelihoods with bounds, censoring and entries,
# written out plainly with evd's laws, and Hill's regression as a Poisson GLM. It needs evd alone.
library(evd)
set.seed(12)
n <- 300
d <- data.frame(size = round(rnorm(n), 3), line = sample(c("fire", "motor", "storm"), n, TRUE))
d$claim <- signif(2 / runif(n)^(exp(-0.8 + 0.3 * d$size + 0.4 * (d$line == "motor"))), 6)
d$entry <- pmin(sample(c(2, 2, 2.5), n, TRUE), 2 + (d$claim > 2.5) / 2)
d$event <- as.numeric(d$claim < 12)
d$claim <- pmin(d$claim, 12)
d$maximum <- signif(rgev(n, 50 + 4 * d$size, 10, 0.1), 6)
d$low <- ifelse(d$maximum < 45, -Inf, ifelse(d$size > 0, d$maximum, 5 * floor(d$maximum / 5)))
d$high <- ifelse(d$maximum < 45, 45, ifelse(d$size > 0, d$maximum, d$low + 5))
d$low[d$maximum > 90] <- 90
d$high[d$maximum > 90] <- Inf
write.csv(d, "made_up.csv", row.names = FALSE)

best <- function(start, log_likelihood) {
  loss <- function(p) { v <- try(-log_likelihood(p), silent = TRUE); if (is.finite(v)) v else 1e9 }
  for (round in 1:8) start <- optim(start, loss, control = list(reltol = 1e-15, maxit = 5000))$par
  list(estimates = start, log_likelihood = -loss(start), errors = sqrt(diag(solve(optimHess(start, loss)))))
}
# The ends of the profile interval of the last coefficient.
profile <- function(fit, log_likelihood, reach) {
  last <- length(fit$estimates)
  excess <- function(x) {
    start <- fit$estimates[-last]
    start[2] <- start[2] + max(2 * log(x / fit$estimates[last]), 0)  # keeps the rows in the support
    loss <- function(p) { v <- try(-log_likelihood(c(p, x)), silent = TRUE); if (is.finite(v)) v else 1e9 }
    for (round in 1:4) start <- optim(start, loss, control = list(reltol = 1e-14, maxit = 5000))$par
    2 * (fit$log_likelihood + loss(start)) - qchisq(0.95, 1)
  }
  sapply(reach, function(r) uniroot(excess, fit$estimates[last] * c(1, r), tol = 1e-7)$root)
}
bounded <- function(density, cdf, low = d$low, high = d$high) {
  sum(log(ifelse(low == high, density(low), cdf(high) - cdf(low))))
}
gev <- function(loc, scale, shape, ...) {
  bounded(function(x) dgev(x, loc, scale, shape), function(x) pgev(x, loc, scale, shape), ...)
}
top <- d$low >= 50
over <- d$maximum > 48
# The level that is exceeded with p = 0.01 at size 1 stands in for the location.
by_level <- function(p) gev(p[4] - qgev(0.99, 0, exp(p[2]), p[3]) + p[1] * (d$size - 1), exp(p[2]), p[3])
level <- best(c(4, 2.3, 0.1, 110), by_level)
hill <- glm(event ~ size + line + offset(log(log(claim / entry))), poisson, d, epsilon = 1e-14)
results <- list(
  gev = best(c(50, 10, 0.1), function(p) gev(p[1], p[2], p[3])),
  minima = best(c(60, 12, -0.3), function(p) gev(-p[1], p[2], p[3], low = -d$high, high = -d$low)),
  level = c(level, list(interval = profile(level, by_level, c(0.8, 1.5)))),
  entered = best(c(50, 10, 0.1), function(p) {
    x <- d$maximum[over]
    sum(log(ifelse(x > 90, pgev(90, p[1], p[2], p[3], FALSE), dgev(x, p[1], p[2], p[3])))) -
      sum(over) * log(pgev(48, p[1], p[2], p[3], FALSE))
  }),
  classes = best(c(10, 0.1), function(p) bounded(
    function(x) dgpd(x, 50, p[1], p[2]), function(x) pgpd(x, 50, p[1], p[2]), d$low[top], d$high[top])),
  # Above 60, where the rows of size at most 0 are known just to lie below 70 unless they exceed it.
  marked = best(c(0.3, 10, 0.1), function(p) {
    x <- d$maximum
    sum(log(ifelse(d$size <= 0 & x < 70, 1 - p[1] * pgpd(70, 60, p[2], p[3], FALSE),
                   ifelse(x <= 60, 1 - p[1], p[1] * dgpd(x, 60, p[2], p[3])))))
  }),
  claims = best(c(0, 0.4, 0.2), function(p) {
    scale <- exp(p[1] + p[3] * d$size)
    survival <- function(x) pgpd(x, 2, scale, p[2], FALSE)
    sum(log(ifelse(d$event == 1, dgpd(d$claim, 2, scale, p[2]), survival(d$claim)) / survival(d$entry)))
  }),
  hill = list(estimates = -coef(hill), errors = sqrt(diag(vcov(hill))), ratio = hill$null.deviance - hill$deviance),
  chance = list(estimates = predict(glm(claim > 3 ~ size, binomial, d), data.frame(size = 1), "response"))
)
entry <- function(name, x) sprintf('"%s": [%s]', name, toString(sprintf("%.12g", x)))
fit <- function(name, x) sprintf(' "%s": {%s}', name, toString(mapply(entry, names(x), x)))
writeLines(c("{", paste(mapply(fit, names(results), results), collapse = ",\n"), "}"), "plain.json")
