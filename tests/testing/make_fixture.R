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
