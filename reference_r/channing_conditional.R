library(boot)
library(survival)
men <- with(subset(channing, sex == "Male"), data.frame(age = exit, died = cens))
lifetimes <- survfit(Surv(age, died) ~ 1, men)
censoring <- survfit(Surv(age - 0.01 * died, 1 - died) ~ 1, men)
hill <- function(d) {
  top <- order(d$age, decreasing = TRUE)[1:31]
  sum(log(d$age[top[1:30]] / d$age[top[31]])) / sum(d$died[top[1:30]])
}
set.seed(11)
b <- censboot(men, hill, R = 199, F.surv = lifetimes, G.surv = censoring, sim = "cond")
saveRDS(list(t0 = b$t0, t = b$t, seed = .Random.seed), "channing_conditional.rds")
write.csv(men, "channing_men.csv", row.names = FALSE)
