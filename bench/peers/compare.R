# Runs relmc and its peers by turns, on one core, and prints effective draws a second. Start it with bench/compare.

words <- commandArgs(trailingOnly = TRUE)
root <- words[1]
option <- function(flag, fallback) if (flag %in% words) words[match(flag, words) + 1] else fallback
draws <- as.numeric(option("--draws", 200000))
runs <- as.numeric(option("--runs", 3))
source(file.path(root, "bench/peers/workloads.R"))
source(file.path(root, "bench/peers/samplers.R"))
suppressMessages(library(rstan))

workloads <- list(launch = launch_workload(root), weibull = weibull_workload(root), series = series_workload(root), regression = regression_workload(root))
if ("--valves" %in% words) workloads$valves <- regression_workload(root, option("--valves"))
if (any(words %in% names(workloads))) workloads <- workloads[names(workloads) %in% words]

# The true medians, by importance sampling from a t distribution, which owes nothing to any sampler under test.
true_medians <- function(workload, size = 400000, df = 6) {
  set.seed(1)
  near <- laplace(workload)
  d <- length(near$mode)
  z <- matrix(rnorm(size * d), size) / sqrt(rchisq(size, df) / df)
  u <- sweep(z %*% chol(1.3 * near$covariance), 2, near$mode, "+")
  log_weight <- apply(u, 1, workload$log_density) + (df + d) / 2 * log1p(rowSums(z^2) / df)
  weight <- exp(log_weight - max(log_weight, na.rm = TRUE))
  weight[is.na(weight)] <- 0
  weight <- weight / sum(weight)
  list(value = apply(workload$natural(u), 2, function(x) sort(x)[which(cumsum(weight[order(x)]) >= 0.5)[1]]), ess = 1 / sum(weight^2))
}

# The worst bulk and tail ESS of a run, or NA if the share of draws below any true median is five standard errors from a half.
judged_ess <- function(run, truth, judged) {
  columns <- lapply(seq_len(judged), function(k) matrix(run$draws[, k], ncol = max(run$chains, 1)))
  right <- sapply(seq_along(truth$value), function(k) {
    below <- (columns[[k]] < truth$value[k]) + 0
    abs(mean(below) - 0.5) < 5 * 0.5 * sqrt(1 / posterior::ess_mean(below) + 1 / truth$ess)
  })
  worst <- function(ess) if (isTRUE(all(right))) min(suppressWarnings(sapply(columns, ess))) else NA
  c(bulk = worst(posterior::ess_bulk), tail = worst(posterior::ess_tail))
}

seconds_of <- function(command, arguments) median(replicate(5, timed(system2(command, shQuote(arguments), stdout = FALSE, stderr = FALSE))$seconds))

cat(system2(file.path(root, "build/relmc"), "--version", stdout = TRUE), "; JAGS ", as.character(rjags::jags.version()), "; Stan ", stan_version(),
    "; MCMCpack ", as.character(packageVersion("MCMCpack")), "; LearnBayes ", as.character(packageVersion("LearnBayes")), "; ", R.version.string, "\n", sep = "")
rates <- tail_rates <- waits <- NULL
for (name in names(workloads)) {
  workload <- workloads[[name]]
  workload$relmc <- file.path(root, "build/relmc")
  workload$stan_model <- compiled_stan(root, if (name == "valves") "regression" else name)
  truth <- true_medians(workload)
  measured <- sapply(seq_len(runs), simplify = "array", function(seed) sapply(SAMPLERS, function(sampler) {
    run <- sampler(workload, draws, seed)
    judged_ess(run, truth, workload$judged) / run$seconds
  }))
  medians <- apply(measured, 1:2, median, na.rm = TRUE)
  with_ratio <- function(rate) c(rate, "relmc / best" = unname(rate[1] / max(rate[-1], na.rm = TRUE)))
  rate <- medians["bulk", ]
  rates <- rbind(rates, with_ratio(rate))
  tail_rates <- rbind(tail_rates, with_ratio(medians["tail", ]))
  # A peer's wait is a floor: starting R with its package, then sampling at its measured rate, with nothing compiled.
  start_up <- sapply(c("rjags", "rstan", "MCMCpack", "LearnBayes"), function(package) seconds_of("Rscript", c("-e", sprintf("library(%s)", package))))
  waits <- rbind(waits, c(relmc = seconds_of("env", c("-u", "OMP_NUM_THREADS", workload$relmc, "fit", workload$analysis)), 4000 / rate[-1] + start_up))
  message(name, ": ", paste(names(rate), signif(rate, 3), collapse = ", "))
}
rownames(rates) <- rownames(tail_rates) <- rownames(waits) <- names(workloads)
cat("\nBulk effective draws a second (NA: no run had the right posterior)\n")
print(format(as.data.frame(signif(rates, 3)), big.mark = ",", scientific = FALSE))
cat("\nTail effective draws a second\n")
print(format(as.data.frame(signif(tail_rates, 3)), big.mark = ",", scientific = FALSE))
cat("\nSeconds for the whole process to reach an ESS of 4000\n")
print(signif(waits, 2))
