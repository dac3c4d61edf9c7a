library(boot)
library(survival)

men <- function() with(subset(channing, sex == "Male"), data.frame(age = exit, died = cens))
hill <- function(d) {
  top <- order(d$age, decreasing = TRUE)[1:31]
  sum(log(d$age[top[1:30]] / d$age[top[31]])) / sum(d$died[top[1:30]])
}
conditional <- function(d) {
  lifetimes <- survfit(Surv(age, died) ~ 1, d)
  censoring <- survfit(Surv(age - 0.01 * died, 1 - died) ~ 1, d)
  censboot(d, hill, R = 199, F.surv = lifetimes, G.surv = censoring, sim = "cond")$t
}
