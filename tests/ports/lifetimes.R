library(boot)

mean_life <- function(d) sum(d$time) / sum(d$event)

bootstrap_life <- function(n) {
  life <- rweibull(n, shape = 1.5, scale = 10)
  follow_up <- rexp(n, rate = 0.04)
  patients <- data.frame(time = pmin(life, follow_up), event = as.numeric(life <= follow_up))
  b <- censboot(patients, mean_life, R = 999)
  ci <- boot.ci(b, conf = 0.9, type = "perc")
  list(estimate = b$t0, se = sd(b$t), interval = ci$percent[4:5])
}
