set.seed(2016)
n <- 200
gamma1 <- 0.35
gamma2 <- 1
draw_pareto <- function(index) (1 - runif(n))^(-index)
x <- draw_pareto(gamma1)
y <- draw_pareto(gamma2)
z <- pmin(x, y)
delta <- as.numeric(x <= y)

order_sample <- function(z, delta, logarithm) {
  ranks <- rank(z)
  list(Z = logarithm(sort(z)), Delta = sort((delta + n) * ranks) / sort(ranks) - n)
}
censored_hill <- function(ordered, k) {
  largest <- n + 1 - seq(1, k)
  mean_excess <- (1 / k) * sum(ordered$Z[largest]) - ordered$Z[n - k]
  mean_excess / ((1 / k) * sum(ordered$Delta[largest]))
}
hills <- sapply(seq_len(n - 1), censored_hill, ordered = order_sample(z, delta, log))

R <- 50
hill_replicates <- function(k, count, logarithm) {
  replicate(count, {
    indice <- sample.int(n, replace = TRUE)
    censored_hill(order_sample(z[indice], delta[indice], logarithm), k)
  })
}
a <- floor(n / 5)
b <- floor(n - n / 5)
EQM <- sapply(seq_len(b), function(k) (1 / R) * sum((hill_replicates(k, R, log) - gamma1)^2))
kopt <- a - 1 + which.min(EQM[a:b])

R1 <- 999
alpha <- 0.05
hill1 <- hills[kopt]
hill1s <- hill_replicates(kopt, R1, log)
hillboot <- mean(hill1s)
Sd <- sd(hill1s)
biais <- hillboot - hill1
percentile <- function(share) sort(hill1s)[R1 * share]
icinf <- percentile(alpha / 2)
icsup <- percentile(1 - alpha / 2)

workspace <- function(names) mget(names, inherits = TRUE)
