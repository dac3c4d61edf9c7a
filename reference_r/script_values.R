# Writes script_values.rds: what a user's own script can call, under fixed seeds.
# Run this and weibull_censboot.R from golden/scripts.
library(boot)
after <- function(seed, draws, kind = "Rejection") {
  suppressWarnings(set.seed(seed, sample.kind = kind))
  c(suppressWarnings(draws), runif(1))
}
weights <- function(n) (seq_len(n) * 7) %% 5 + 0.5
draws <- list(
  runif = after(1, runif(9, c(0, 2), 2)),
  rnorm = after(2, rnorm(400, c(0, 5, -1), c(1, 0))),
  rlnorm = after(3, rlnorm(50, 1, 2)),
  rexp = after(4, rexp(400, c(3, 0.1))),
  rweibull = after(5, rweibull(50, c(0.5, 3), 2)),
  rcauchy = after(6, rcauchy(50, 1, 2)),
  rlogis = after(7, rlogis(50, 1, 2)),
  permutation = after(8, sample(101:170)),
  weighted = after(9, sample(12, 50, TRUE, 1 / (1:12))),
  tied = after(10, sample(23, 50, TRUE, weights(23))),
  distinct = after(11, sample(23, 20, FALSE, weights(23))),
  aliases = after(12, sample(300, 200, TRUE, weights(300))),
  old_aliases = after(13, sample(300, 200, TRUE, weights(300)), "Rounding")
)
set.seed(14, sample.kind = "Rejection")
x <- rlnorm(30)
state <- .Random.seed
summaries <- list(
  quantile = sapply(1:9, function(type) quantile(x, c(0, 0.1, 0.25, 0.5, 0.999), type = type)),
  var = var(x), median = median(x), cumsum = cumsum(x), order = order(round(x), -x)
)
ends <- function(b) {
  sapply(boot.ci(b, 0.9, c("norm", "basic", "perc", "bca"))[4:7], function(row) tail(c(row), 2))
}
plain <- boot(x, function(x, i) mean(x[i]), R = 250)
stratified <- boot(x, function(x, i) mean(x[i]), R = 250, strata = c(5, rep(c(9, 2, 2), 10)[-1]))
z <- data.frame(time = exp(rexp(120, 2)), event = as.numeric(runif(120) < 0.8))
hill <- function(d) {
  d <- d[order(-d$time, d$event), ]
  sum(log(d$time[1:30] / d$time[31])) / sum(d$event[1:30])
}
ends <- list(plain = ends(plain), stratified = ends(stratified))
set.seed(5)
saveRDS(list(
  draws = draws, x = x, state = state, summaries = summaries,
  t = list(plain = plain$t, stratified = stratified$t),
  ends = ends,
  z = z, hill = censboot(z, hill, R = 100)$t
), "script_values.rds")
