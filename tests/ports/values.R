# One of each kind of value. Its golden files stay as version 1 wrote them.
echo <- function(...) list(...)
complain <- function(stops) {
  warning("careful")
  if (stops) stop("k must be below n")
  1
}
