saveRDS(list(
  se = 0.1, t = matrix(c(1, 2, NA, Inf, 5, 6), 2), none = numeric(0),
  nested = list(name = c("a", NA), pair = list(1:2, TRUE)),
  frame = data.frame(group = factor(c("y", "x")), n = 1:2)
), "results.rds")

set.seed(1)
invisible(runif(700))
saveRDS(list(
  named = c(a = 1, b = 0),
  matrix = matrix(1:4, 2, dimnames = list(c("x", "y"), c("u", "v"))),
  column = matrix(1:2, 2, dimnames = list(c("x", "y"), NULL)),
  counts = table(c(0.5, 2, 2)),
  frame = data.frame(n = 1:2, row.names = c("p", "q")),
  chosen = data.frame(n = 1:5)[c(3, 5), , drop = FALSE],
  seed = .Random.seed
), "labelled.rds")
saveRDS(data.frame(n = 1:2), "frame.rds")


saveRDS(list(
  text = as.character(c(10, 2)),
  day = as.Date(c("2001-05-01", NA)),
  time = as.POSIXct("2001-05-01 12:00:30", tz = "Europe/Paris"),
  size = factor(c(10, 2, 10)),
  grade = factor(c("b", "a"), levels = c("b", "a")),
  named = c(std.err = 0.5, k = 30),
  missing = NA,
  gaps = c(1, NA),
  empty = list(),
  large = 2^53
), "kinds.rds")
saveRDS(lm(dist ~ speed, cars)[c("coefficients", "call", "terms", "rank")], "fit.rds")
set.seed(2)
saveRDS(boot::boot(c(1, 4, 9), function(x, i) mean(x[i]), 5), "boot.rds")
