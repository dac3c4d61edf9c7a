# Writes golden/covariates: fits by extRemes (Gilleland and Katz, 2016), with the columns they use.
# It needs extRemes and jsonlite, which conda-forge has as r-extremes and r-jsonlite.
suppressMessages(library(extRemes))
data(PORTw, Fort, Tphap, Denversp, damage, Potomac, Peak, ftcanmax)
Fort$c <- cos(2 * pi * Fort$tobs / 365.25)
Fort$s <- sin(2 * pi * Fort$tobs / 365.25)
sets <- list(
  port_jervis = PORTw[c("Year", "TMX1", "TMN0", "AOindex")],
  fort_collins = Fort[c("year", "tobs", "Prec")],
  phoenix = aggregate(cbind(MaxT, MinT) ~ Year, Tphap, max),
  hurricanes = damage[c("Year", "Dam")],
  potomac = transform(Potomac, Flow = Flow / 1e5),  # in its own unit, fevd stops short
  fort_collins_maxima = ftcanmax
)
for (name in names(sets)) write.csv(sets[[name]], gzfile(paste0(name, ".csv.gz")), row.names = FALSE)
sets$fort_collins <- Fort

model <- function(set, value, type = "GEV", loc = "1", scale = "1", gamma = "1", threshold = NULL) {
  data <- sets[[set]]
  given <- list(data[[value]], data, type = type, use.phi = scale != "1", threshold = threshold,
                scale.fun = reformulate(scale), shape.fun = reformulate(gamma),
                optim.args = list(method = "BFGS", control = list(reltol = 1e-14, maxit = 5000)))
  if (type != "GP") given$location.fun <- reformulate(loc)
  fit <- suppressWarnings(do.call(fevd, given))
  covariance <- parcov.fevd(fit)
  list(set = set, value = value, type = type, loc = loc, scale = scale, gamma = gamma,
       threshold = threshold, log_likelihood = -fit$results$value, estimates = as.list(fit$results$par),
       errors = as.list(setNames(sqrt(diag(covariance)), names(fit$results$par))))
}
models <- list(
  model("port_jervis", "TMX1", loc = "AOindex"),
  model("port_jervis", "TMX1", loc = "AOindex", scale = "AOindex"),
  model("port_jervis", "TMX1", scale = "AOindex"),
  model("port_jervis", "TMX1", loc = "AOindex", gamma = "AOindex"),
  model("port_jervis", "TMX1", "Gumbel", loc = "AOindex"),
  model("port_jervis", "TMN0", loc = "AOindex + I(AOindex * AOindex)"),
  model("phoenix", "MinT", loc = "I((Year - 69) / 10)", scale = "I((Year - 69) / 10)"),
  model("fort_collins_maxima", "Prec", loc = "I((Year - 1950) / 50)"),
  model("potomac", "Flow", "Gumbel", scale = "I((Year - 1950) / 50)"),
  model("fort_collins", "Prec", "GP", scale = "c + s", threshold = 0.395),
  model("fort_collins", "Prec", "GP", scale = "c + s", gamma = "c", threshold = 0.395),
  model("hurricanes", "Dam", "GP", scale = "I((Year - 1960) / 30)", threshold = 1),
  model("fort_collins", "Prec", "PP", loc = "c + s", threshold = 0.395),
  model("fort_collins", "Prec", "PP", loc = "c + s", scale = "c + s", threshold = 0.395)
)
jsonlite::write_json(list(version = format(packageVersion("extRemes")), models = models),
                     "extremes.json", auto_unbox = TRUE, digits = NA, pretty = TRUE, null = "null")
