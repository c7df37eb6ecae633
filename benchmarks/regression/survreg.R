# Times survreg on a CSV file. Prints CPU seconds and the log-likelihood.
# Usage: Rscript survreg.R FILE FAMILY REPEATS
library(survival)
arguments <- commandArgs(trailingOnly = TRUE)
data <- read.csv(arguments[1])
best <- Inf
for (i in seq_len(as.integer(arguments[3]))) {
  took <- system.time(fit <- survreg(Surv(time, event) ~ ., data, dist = arguments[2]))
  best <- min(best, took[["user.self"]] + took[["sys.self"]])
}
cat(best, format(fit$loglik[2], digits = 15), "\n")
