# Writes survreg.csv: R's fits to trial.csv, which is simulated. Run it here: Rscript survreg.R
library(survival)
d <- read.csv("trial.csv")
responses <- list(
  right = with(d, Surv(time, event)),
  interval = with(d, Surv(ifelse(lower > 0, lower, NA), ifelse(upper < Inf, upper, NA),
                          type = "interval2"))
)
new <- data.frame(age = 55, dose = 10, arm = "placebo")
rows <- list()
for (censoring in names(responses)) {
  for (family in c("weibull", "exponential", "lognormal", "loglogistic", "rayleigh")) {
    fit <- survreg(responses[[censoring]] ~ age + log(dose) + arm + age:log(dose), d,
                   weights = count, dist = family, control = list(rel.tolerance = 1e-13))
    b10 <- predict(fit, new, type = "uquantile", p = 0.1, se.fit = TRUE)
    table <- summary(fit)$table
    rows[[length(rows) + 1]] <- data.frame(
      censoring, family, term = c(rownames(table), "loglik", "null", "log B10"),
      value = c(table[, 1], rev(fit$loglik), b10$fit), se = c(table[, 2], NA, NA, b10$se.fit))
  }
}
write.csv(do.call(rbind, rows), "survreg.csv", row.names = FALSE, quote = FALSE, na = "")
