library(parallel)
set.seed(3, kind = "L'Ecuyer-CMRG")
stream <- .Random.seed
estimates <- matrix(NA, 50, 4)
for (worker in 1:4) {
  stream <- nextRNGStream(stream)
  .Random.seed <- stream
  for (run in 1:50) {
    z <- sort(1 / rgamma(400, shape = 2))
    event <- rbinom(400, 1, 0.7)
    estimates[run, worker] <- mean(log(z[361:400] / z[360])) / mean(event[361:400])
  }
}
saveRDS(list(estimates = estimates, seed = .Random.seed), "censored_streams.rds")
