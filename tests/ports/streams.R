simulate <- function(workers) {
  stream <- .Random.seed
  estimates <- matrix(NA, 50, workers)
  for (worker in 1:workers) {
    stream <- parallel::nextRNGStream(stream)
    assign(".Random.seed", stream, globalenv())
    for (run in 1:50) {
      z <- sort(1 / rgamma(400, shape = 2))
      event <- rbinom(400, 1, 0.7)
      estimates[run, worker] <- mean(log(z[361:400] / z[360])) / mean(event[361:400])
    }
  }
  estimates
}
