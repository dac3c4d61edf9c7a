saveRDS(list(
  se = 0.1, t = matrix(c(1, 2, NA, Inf, 5, 6), 2), none = numeric(0),
  nested = list(name = c("a", NA), pair = list(1:2, TRUE)),
  frame = data.frame(group = factor(c("y", "x")), n = 1:2)
), "results.rds")
