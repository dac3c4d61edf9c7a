# Writes r_values.json, the expected values of test_rcompat.py.
number <- function(x) ifelse(is.finite(x), sprintf("%.17g", x), sprintf('"%s"', x))
vector <- function(x) paste0("[", paste(number(x), collapse = ","), "]")

draws <- expand.grid(
  n = c(1, 2, 10, 32768, 32769, 65536, 65537, 2^21 + 1, 1e7, 1e7 + 1, 2^31 - 1, 2^31, 2^32 + 1, 4.5e15),
  replace = c(TRUE, FALSE), kind = c("Rejection", "Rounding"), stringsAsFactors = FALSE
)
one_draw <- function(n, replace, kind, seed) {
  suppressWarnings(set.seed(seed, sample.kind = kind))
  drawn <- sample.int(n, if (replace) 10 else min(n, 10), replace)
  sprintf('{"seed":%d,"kind":"%s","n":%.0f,"replace":%s,"drawn":%s,"next":%s}',
          seed, kind, n, tolower(replace), vector(drawn), number(runif(1)))
}
seeds <- rep_len(c(1L, -5L, 0L, 2147483647L, -2147483647L), nrow(draws))
samples <- mapply(one_draw, draws$n, draws$replace, draws$kind, seeds)

one_summary <- function(seed) {
  set.seed(seed)
  x <- runif(5000, -1, 3) / runif(5000)
  sprintf('{"seed":%d,"sum":%s,"mean":%s,"sd":%s}', seed, number(sum(x)), number(mean(x)), number(sd(x)))
}
writeLines(c('{"samples":[', paste(samples, collapse = ",\n"), '],"summaries":[',
             paste(sapply(1:20, one_summary), collapse = ",\n"), "]}"), "r_values.json")
