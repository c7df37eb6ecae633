# Writes survreg-samples.csv and survreg-fits.csv, the reference for test_censoring.py.
# Run it in this folder: Rscript survreg.R
library(survival)
set.seed(1)

make_sample <- function(name, n, right = 0, left = 0, interval = 0, most = 1) {
  time <- signif(rweibull(n, 1.7, 10), 4)
  kind <- sample(4, n, TRUE, c(1 - right - left - interval, right, left, interval))
  below <- signif(time * runif(n, 0.3, 0.95), 4)
  above <- signif(time * runif(n, 1.05, 2), 4)
  data.frame(
    sample = name,
    lower = ifelse(kind == 1, time, ifelse(kind == 3, 0, below)),
    upper = ifelse(kind == 1, time, ifelse(kind == 2, Inf, above)),
    count = sample(most, n, TRUE)
  )
}

samples <- rbind(
  make_sample("complete", 15),
  make_sample("right", 20, right = 0.5),
  make_sample("heavy-right", 30, right = 0.875, most = 200),
  make_sample("left", 20, left = 0.5),
  make_sample("interval", 15, interval = 1),
  make_sample("current-status", 40, right = 0.5, left = 0.5),
  make_sample("mixed", 24, right = 0.25, left = 0.25, interval = 0.25),
  make_sample("mixed-counts", 24, right = 0.25, left = 0.25, interval = 0.25, most = 1000)
)

fits <- NULL
for (name in unique(samples$sample)) for (unit in c(1e-7, 1, 1e8)) {
  rows <- samples[samples$sample == name, ]
  lower <- ifelse(rows$lower == 0, NA, rows$lower * unit)
  upper <- ifelse(rows$upper == Inf, NA, rows$upper * unit)
  for (model in c("weibull", "lognormal", "loglogistic", "exponential")) {
    fit <- survreg(Surv(lower, upper, type = "interval2") ~ 1, weights = rows$count, dist = model,
                   control = survreg.control(rel.tolerance = 1e-13, maxiter = 200))
    se <- sqrt(diag(fit$var))
    fits <- rbind(fits, data.frame(
      sample = name, unit = unit, model = model, loglik = fit$loglik[2],
      mu = coef(fit)[[1]], sigma = fit$scale, se_mu = se[[1]],
      se_log_sigma = if (length(se) > 1) se[[2]] else 0
    ))
  }
}
fits[4:8] <- signif(fits[4:8], 12)
write.csv(samples, "survreg-samples.csv", row.names = FALSE, quote = FALSE)
write.csv(fits, "survreg-fits.csv", row.names = FALSE, quote = FALSE)
