# Writes survfit.json, the reference for test_curves.py. Run it in this folder: Rscript survfit.R
library(survival)
set.seed(1)

make_sample <- function(n, censored, digits, most = 1, delay = 0) {
  entry <- round(runif(n, 0, delay) * rbinom(n, 1, 0.7), digits)
  time <- round(entry + rweibull(n, 1.5, 10) + 1, digits)
  data.frame(time, event = rbinom(n, 1, 1 - censored), count = sample(most, n, TRUE), entry)
}

samples <- list(
  complete = make_sample(12, 0, 2),
  ties = make_sample(40, 0.3, 0),
  heavy = make_sample(30, 0.8, 1),
  counts = make_sample(15, 0.4, 0, most = 30),
  delayed = make_sample(40, 0.3, 0, delay = 8)
)

json <- function(values) {
  if (is.list(values)) {
    fields <- paste0('"', names(values), '": ', sapply(values, json))
    return(paste0("{\n", paste(fields, collapse = ",\n"), "\n}"))
  }
  paste0("[", paste(ifelse(is.na(values), "NaN", signif(values, 12)), collapse = ", "), "]")
}

results <- lapply(samples, function(rows) {
  units <- rows[rep(seq_len(nrow(rows)), rows$count), ]
  fit <- survfit(Surv(entry, time, event) ~ 1, units, conf.type = "log-log", conf.int = 0.9)
  steps <- summary(fit)
  shares <- c(0.1, 0.25, 0.5, 0.75)
  quantiles <- quantile(fit, shares)
  horizons <- c(8, 11.5, max(rows$time))
  means <- sapply(horizons, function(t) summary(fit, rmean = t)$table[c("rmean", "se(rmean)")])
  list(
    sample = as.list(rows),
    table = list(
      times = steps$time, at_risk = steps$n.risk, failures = steps$n.event, survival = steps$surv,
      se = steps$std.err, lower = steps$lower, upper = steps$upper
    ),
    quantile = list(
      at = shares, estimate = quantiles$quantile, lower = quantiles$lower, upper = quantiles$upper
    ),
    restricted_mean = list(at = horizons, estimate = means[1, ], se = means[2, ])
  )
})
writeLines(json(results), "survfit.json")
