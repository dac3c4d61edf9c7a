# The computations of Djouhri (2016), section 3.5, as functions.
#
# Each function does the arithmetic of the printed programs in the printed order, so the
# results agree to the last bit. `settings` is a list with n, gamma1, gamma2, R, R1, alpha.

draw_pareto <- function(size, index) (1 - runif(size))^(-index)

draw_censored_sample <- function(size, settings) {
  lifetime <- draw_pareto(size, settings$gamma1)
  limit <- draw_pareto(size, settings$gamma2)
  list(value = pmin(lifetime, limit), event = as.numeric(lifetime <= limit))
}

# Sort the values and carry their flags along: each flag is folded into its value's rank,
# and unfolded after sorting. Within a tie this puts censored values before events.
order_sample <- function(observed, logarithm) {
  size <- length(observed$value)
  ranks <- rank(observed$value)
  folded <- unfolded <- seq_len(size)
  for (position in seq_len(size)) {
    folded[position] <- (observed$event[position] + size) * ranks[position]
  }
  folded <- sort(folded)
  ranks <- sort(ranks)
  for (position in seq_len(size)) unfolded[position] <- folded[position] / ranks[position]
  list(log_value = logarithm(sort(observed$value)), event = unfolded - size)
}

# Equation (2.3). The sums run from the largest value down.
censored_hill <- function(ordered, k) {
  size <- length(ordered$event)
  largest <- size + 1 - seq(1, k)
  weight <- 1 / k
  mean_excess <- weight * sum(ordered$log_value[largest]) - ordered$log_value[size - k]
  mean_excess / (weight * sum(ordered$event[largest]))
}

hill_replicates <- function(observed, k, count, logarithm) {
  size <- length(observed$value)
  one_replicate <- function(unused) {
    rows <- sample.int(size, replace = TRUE)
    resample <- list(value = observed$value[rows], event = observed$event[rows])
    censored_hill(order_sample(resample, logarithm), k)
  }
  vapply(seq_len(count), one_replicate, numeric(1))
}

mean_squared_distance <- function(x, centre) (1 / length(x)) * sum((x - centre)^2)

# Section 3.5.2: the k in the middle three fifths whose replicates lie closest to the true index.
choose_k <- function(observed, settings, logarithm) {
  size <- length(observed$value)
  lowest <- floor(size / 5)
  highest <- floor(size - size / 5)
  error_at <- function(k) {
    mean_squared_distance(hill_replicates(observed, k, settings$R, logarithm), settings$gamma1)
  }
  errors <- vapply(seq_len(highest), error_at, numeric(1))
  list(errors = errors, k = lowest - 1 + which.min(errors[lowest:highest]))
}

# Sections 3.5.2 and 3.5.3. `logarithm` applies to resamples; the estimate always takes log.
bootstrap_sample <- function(observed, settings, logarithm) {
  choice <- choose_k(observed, settings, logarithm)
  estimate <- censored_hill(order_sample(observed, log), choice$k)
  replicates <- hill_replicates(observed, choice$k, settings$R1, logarithm)
  percentile <- function(share) sort(replicates)[settings$R1 * share]
  list(
    kopt = choice$k, hill1 = estimate, hillboot = mean(replicates), Sd = sd(replicates),
    biais = mean(replicates) - estimate, EQMboot = mean_squared_distance(replicates, estimate),
    icinf = percentile(settings$alpha / 2), icsup = percentile(1 - settings$alpha / 2),
    EQM = choice$errors, hill1s = replicates
  )
}

# Sections 3.5.1 to 3.5.3, on `observed` or else on a simulated sample.
reference_run <- function(settings, observed = NULL) {
  if (is.null(observed)) observed <- draw_censored_sample(settings$n, settings)
  ordered <- order_sample(observed, log)
  path <- vapply(seq_len(length(observed$value) - 1), censored_hill, numeric(1), ordered = ordered)
  closest <- which.min(abs(settings$gamma1 - path))
  c(
    list(z = observed$value, delta = observed$event, Delta = ordered$event, Z = ordered$log_value,
         hills = path, kgr = closest, hillgrph = path[closest]),
    bootstrap_sample(observed, settings, if (settings$log == "printed") log10 else log)
  )
}

# Section 3.5.4. Entries below n_first keep their filler, which is their own position.
reference_sweep <- function(settings) {
  sources <- c(hill1n = "hill1", hillboot = "hillboot", Sd = "Sd", biais = "biais",
               EQMboot = "EQMboot", icinf = "icinf", icsup = "icsup")
  columns <- lapply(sources, function(unused) seq_len(settings$n))
  for (size in settings$n_first:settings$n) {
    result <- bootstrap_sample(draw_censored_sample(size, settings), settings, log)
    for (name in names(sources)) columns[[name]][size] <- result[[sources[[name]]]]
  }
  columns
}
