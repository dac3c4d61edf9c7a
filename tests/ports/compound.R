library(actuar)

# Panjer's recursion for a Poisson number of Lomax losses, each capped at `limit`.
total <- function(count, gamma, limit, step, halvings, p) {
  shape <- 1 / gamma
  masses <- discretize(ppareto(x, shape, 1), from = 0, to = limit, step = step,
                       method = "unbiased", lev = levpareto(x, shape, 1))
  masses[length(masses)] <- masses[length(masses)] + 1 - sum(masses)
  law <- aggregateDist("recursive", model.freq = "poisson", model.sev = masses, x.scale = step,
                       lambda = count / 2^halvings, convolve = halvings, maxit = 1e6, tol = 1e-9)
  unname(quantile(law, 1 - p))
}
