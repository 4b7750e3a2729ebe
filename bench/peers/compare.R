# Runs relmc and its peers by turns, on one core, and prints effective draws a second. Start it with bench/compare.

words <- commandArgs(trailingOnly = TRUE)
root <- words[1]
source(file.path(root, "bench/peers/budgeted.R"))
source(file.path(root, "bench/peers/workloads.R"))
source(file.path(root, "bench/peers/samplers.R"))
suppressMessages(library(rstan))
draws <- as.numeric(option("--draws", MOST_DRAWS))
runs <- as.numeric(option("--runs", 3))
budget <- as.numeric(option("--seconds", 3))
builds <- c(file.path(root, "build/relmc"), words[which(words == "--relmc") + 1])
names(builds) <- make.unique(sapply(builds, function(build) system2(build, "--version", stdout = TRUE)))

workloads <- list(launch = launch_workload(root), weibull = weibull_workload(root), series = series_workload(root), regression = regression_workload(root))
if ("--valves" %in% words) workloads$valves <- regression_workload(root, option("--valves"))
if (any(words %in% names(workloads))) workloads <- workloads[names(workloads) %in% words]

# The true medians, by importance sampling from a t distribution, which owes nothing to any sampler under test.
true_medians <- function(workload, size = 200000, df = 6) {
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

# The least ESS of a run, bulk or tail, and the least bulk ESS. Both are NA if the share of draws below any true median
# is five standard errors from a half.
judged_ess <- function(run, truth, judged) {
  columns <- lapply(seq_len(judged), function(k) matrix(run$draws[, k], ncol = max(run$chains, 1)))
  right <- sapply(seq_along(truth$value), function(k) {
    below <- (columns[[k]] < truth$value[k]) + 0
    abs(mean(below) - 0.5) < 5 * 0.5 * sqrt(1 / posterior::ess_mean(below) + 1 / truth$ess)
  })
  worst <- function(ess) if (isTRUE(all(right))) min(suppressWarnings(sapply(columns, ess))) else NA
  bulk <- worst(posterior::ess_bulk)
  c(lesser = min(bulk, worst(posterior::ess_tail)), bulk = bulk)
}

# A peer gets as many draws as relmc, or as many as a short trial shows that it can make within the budget.
within_budget <- function(peer, workload) {
  each <- peer(workload, LEAST_DRAWS, 1)$seconds / (PEER_WARMUP + LEAST_DRAWS)
  function(seed) peer(workload, min(draws, affordable_draws(budget, each)), seed)
}

seconds_of <- function(command, arguments) median(replicate(5, timed(system2(command, shQuote(arguments), stdout = FALSE, stderr = FALSE))$seconds))

show <- function(title, table) {
  cat("\n", title, "\n", sep = "")
  print(format(as.data.frame(signif(table, 3)), big.mark = ",", scientific = FALSE, drop0trailing = TRUE))
}

cat("JAGS ", as.character(rjags::jags.version()), "; Stan ", stan_version(), "; MCMCpack ", as.character(packageVersion("MCMCpack")),
    "; LearnBayes ", as.character(packageVersion("LearnBayes")), "; ", R.version.string, "\n", sep = "")
start_up <- sapply(c("rjags", "rstan", "MCMCpack", "LearnBayes"), function(package) seconds_of("Rscript", c("-e", sprintf("library(%s)", package))))
rates <- list()
waits <- NULL
for (name in names(workloads)) {
  workload <- workloads[[name]]
  workload$stan_model <- compiled_stan(root, if (name == "valves") "regression" else name, option("--cache", file.path(root, "build", "peers")))
  truth <- true_medians(workload)
  samplers <- c(lapply(builds, function(build) function(seed) run_relmc(build, workload, draws, seed)), lapply(PEERS, within_budget, workload))
  measured <- sapply(seq_len(runs), simplify = "array", function(seed) sapply(samplers, function(sampler) {
    run <- sampler(seed)
    judged_ess(run, truth, workload$judged) / run$seconds
  }))
  medians <- apply(measured, 1:2, median, na.rm = TRUE)
  for (measure in rownames(medians)) rates[[measure]] <- rbind(rates[[measure]], medians[measure, , drop = FALSE])
  # A peer's wait is a floor: starting R with its package, then sampling at its measured rate, with nothing compiled.
  ours <- sapply(builds, function(build) seconds_of("env", c("-u", "OMP_NUM_THREADS", build, "fit", workload$analysis)))
  waits <- rbind(waits, c(ours, 4000 / medians["lesser", names(PEERS)] + start_up))
  message(name, ": ", paste(colnames(medians), signif(medians["lesser", ], 3), collapse = ", "))
}

for (measure in names(rates)) {
  rate <- `rownames<-`(rates[[measure]], names(workloads))
  ratios <- rate[, names(builds), drop = FALSE] / apply(rate[, names(PEERS), drop = FALSE], 1, max, na.rm = TRUE)
  show(paste(c(lesser = "The lesser of the bulk and tail", bulk = "The bulk")[measure], "ESS, a second (NA: no run had the right posterior)"), rate)
  show("Over the best peer", rbind(ratios, "geometric mean" = apply(ratios[rownames(ratios) != "valves", , drop = FALSE], 2, geometric_mean)))
}
show("Seconds for the whole process to reach an ESS of 4000", `rownames<-`(waits, names(workloads)))
