# Writes evd.json: fits and profile-likelihood intervals from R's evd.
library(evd)
tight <- list(reltol = 1e-14, maxit = 5000, ndeps = rep(1e-6, 3))
profile_ends <- function(fit, name, mesh) {
  invisible(capture.output(curve <- profile(fit, name, conf = 0.96, mesh = mesh)))
  as.numeric(confint(curve))
}
gev <- fgev(as.numeric(portpirie), control = tight)
level <- fgev(as.numeric(portpirie), prob = 0.01)
x <- read.csv("gpd.csv")$value
pot <- fpot(x, threshold = 1, control = list(reltol = 1e-14))
pot_level <- fpot(x, threshold = 1, npp = 1, mper = 200)
numbers <- list(
  gev_estimate = gev$estimate, gev_std_err = gev$std.err, gev_deviance = gev$deviance,
  gev_level_100 = level$estimate[["quantile"]], gev_level_100_profile = profile_ends(level, "quantile", 0.002),
  pot_estimate = pot$estimate, pot_std_err = pot$std.err,
  pot_level_200 = pot_level$estimate[["rlevel"]], pot_level_200_profile = profile_ends(pot_level, "rlevel", 0.02)
)
lines <- sprintf(' "%s": [%s]', names(numbers), sapply(numbers, function(x) toString(sprintf("%.17g", x))))
writeLines(c("{", paste(lines, collapse = ",\n"), "}"), "evd.json")
