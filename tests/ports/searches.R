# The searches' results, with every field as R leaves it.
descend <- function(method) optim(c(1, 1), function(p) sum((p - c(2, 3))^2), method = method)
solve_cubic <- function() uniroot(function(x) x * x * x - 2 * x - 5, c(2, 3))
