# Writes tests/data/jobs.rds: survival's and evd's values for entry points, peaks and trends.
# Run it from the root of the project.
library(survival)
library(evd)
home <- subset(boot::channing, exit > entry)
write.csv(home[c("sex", "entry", "exit", "cens")], "tests/data/channing.csv", row.names = FALSE)
curve <- survfit(Surv(entry, exit, cens) ~ 1, home, conf.type = "log-log")
flow <- read.csv("tests/data/fits/clustered_flow.csv")$flow
precise <- list(reltol = 1e-14, maxit = 1000)
peaks <- fpot(flow, 200, cmax = TRUE, r = 5, npp = 365.25, control = precise)
venice <- read.csv("evtport/datasets/venice.csv")
covariates <- data.frame(year = venice$year - 1956, cycle = cos(2 * pi * venice$year / 18.62))
trend <- fgev(venice$level, nsloc = covariates, control = precise)
plain <- fgev(venice$level, control = precise)
level <- fgev(venice$level, nsloc = covariates, prob = 0.01, control = precise)
profiled <- profile(level, which = "quantile", conf = 0.99, mesh = 0.25)
saveRDS(list(
  curve = list(time = curve$time, survival = curve$surv, low = curve$lower, high = curve$upper),
  peaks = list(estimate = peaks$estimate, clusters = peaks$nhigh, index = exi(flow, 200, r = 0)),
  trend = list(
    estimate = trend$estimate, error = trend$std.err, ratio = deviance(plain) - deviance(trend),
    level = level$estimate[["quantile"]], interval = c(confint(profiled))
  )
), "tests/data/jobs.rds")
