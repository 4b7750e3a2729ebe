# Runs three hierarchies in relmc, as C++ and as BUGS programs, and in JAGS and Stan. It prints the effective draws of
# the worst unknown for each CPU second. Start it with bench/hierarchies.

words <- commandArgs(trailingOnly = TRUE)
root <- words[1]
source(file.path(root, "bench/peers/budgeted.R"))
source(file.path(root, "bench/peers/samplers.R"))
seeds <- seq_len(as.numeric(option("--runs", 3)))
seconds <- as.numeric(option("--seconds", 3))
bench <- file.path(root, "build/bench/relmc_bench")
suppressMessages(library(rstan))
stan_program <- compiled_stan(root, "hierarchy", option("--cache", file.path(root, "build", "peers")))

data_file <- option("--data", tempfile(fileext = ".json"))
if (!file.exists(data_file)) invisible(system2(bench, "--print-data", stdout = data_file))
sets <- jsonlite::fromJSON(data_file)

stan_data <- function(design, count, ...) {
  none <- list(trials = integer(), log_years = numeric(), N = 0, group = integer(), log_time = numeric(), sum_log_failed = 0)
  modifyList(c(none, list(design = design, G = length(count), count = count)), list(...))
}

# relmc and JAGS get the same text and data, and JAGS its starting values too.
designs <- list(
  lots = with(sets$lots, list(
    code = "model {
      mu ~ dnorm(0, 0.01); spread ~ dgamma(0.001, 0.001)
      for (g in 1:length(trials)) { effect[g] ~ dnorm(mu, spread); failures[g] ~ dbin(ilogit(effect[g]), trials[g]) }
    }",
    data = list(failures = failures, trials = trials), stan = stan_data(1, failures, trials = trials)
  )),
  batches = with(sets$batches, list(
    code = "model {
      mu ~ dnorm(0, 0.01); spread ~ dnorm(0, 1) T(0, ); shape ~ dlnorm(0, 1)
      for (g in 1:max(group)) { effect[g] ~ dnorm(mu, 1 / spread^2); rate[g] <- exp(-shape * effect[g]) }
      for (i in 1:length(life)) { life[i] ~ dweib(shape, rate[group[i]]) }
      for (i in 1:length(end)) { none[i] ~ dpois(rate[running[i]] * end[i]^shape) }
    }",
    data = list(life = time[failed == 1], group = c(batch[failed == 1], max(batch)), end = time[failed == 0],
                running = batch[failed == 0], none = failed[failed == 0]),
    inits = list(mu = mean(log(time)), effect = rep(mean(log(time)), max(batch))),
    stan = stan_data(2, as.vector(tapply(failed, batch, sum)), N = length(time), group = batch, log_time = log(time),
                     sum_log_failed = sum(failed * log(time)))
  )),
  plants = with(sets$plants, list(
    code = "model {
      mu ~ dnorm(0, 0.01); spread ~ dnorm(0, 1) T(0, )
      for (g in 1:length(years)) { effect[g] ~ dnorm(mu, 1 / spread^2); failures[g] ~ dpois(exp(effect[g]) * years[g]) }
    }",
    data = list(failures = failures, years = years), stan = stan_data(3, failures, log_years = log(years))
  ))
)

at_top <- function(design) c("mu", "spread", if (design$stan$design == 2) "shape")

# As many draws as a default fit makes, as for the C++ forms.
as_program <- function(design) {
  files <- tempfile(fileext = c(".toml", ".json"))
  jsonlite::write_json(design$data, files[2], digits = NA)
  writeLines(sprintf("model = 'bugs'\ncode = '''%s'''\ndata.file = '%s'\nreport.monitor = ['%s']", design$code, files[2],
                     paste(c(at_top(design), "effect"), collapse = "', '")), files[1])
  draws <- default_fit(files[1])$draws
  lapply(seeds, function(seed) relmc_run(files[1], draws, seed))
}

# Stan 2.21 reads the CPU's clock. A short trial, which is not counted, shows what an iteration costs.
by_stan <- function(design, centred) {
  fit <- function(warmup, draws, seed) {
    suppressWarnings(sampling(stan_program, c(design$stan, centred = centred), chains = 1, warmup = warmup, iter = warmup + draws,
                              seed = seed, refresh = 0, save_warmup = FALSE, pars = "raw", include = FALSE))
  }
  draws <- affordable_draws(seconds, get_elapsed_time(fit(150, 50, 1))[, "sample"] / 50)
  lapply(seeds, function(seed) {
    whole <- fit(PEER_WARMUP, draws, seed)
    columns <- as.matrix(whole, pars = c(at_top(design), "effect"))
    run_of(`colnames<-`(columns, sub("shape[1]", "shape", colnames(columns), fixed = TRUE)), sum(get_elapsed_time(whole)))
  })
}

json <- tempfile()
invisible(system2(bench, shQuote(c("hierarchies", "--data", data_file, "--json", json)), stdout = FALSE))
compiled <- jsonlite::fromJSON(json)
rates <- spreads <- NULL
for (name in names(designs)) {
  design <- designs[[name]]
  program <- as_program(design)
  runs <- list(BUGS = program, JAGS = lapply(seeds, function(seed) jags_run(design, rownames(program[[1]]$table), seconds, seed)),
               "Stan, centred" = by_stan(design, 1), "Stan, non-centred" = by_stan(design, 0))
  # A run counts only if it agrees with the run of Stan's that knows the spread best.
  stan_runs <- do.call(c, runs[3:4])
  reference <- stan_runs[[which.max(sapply(stan_runs, function(run) worth(run$table, "spread")))]]
  is_right <- function(run) !isFALSE(run$converged) && has_medians_of(run, reference, at_top(design))
  own <- compiled$hierarchies[[name]]
  rates <- rbind(rates, c("C++" = own[["ESS/s"]], sapply(runs, function(some) median_rates(some, is_right)[["rate"]])))
  spreads <- rbind(spreads, c("C++" = own$spread, sapply(runs, function(some) median(sapply(some, function(run) run$table["spread", "0.5"])))))
}
rownames(rates) <- rownames(spreads) <- names(designs)
stan <- pmax(rates[, "Stan, centred"], rates[, "Stan, non-centred"], na.rm = TRUE)
ratios <- cbind("C++ / JAGS" = rates[, "C++"] / rates[, "JAGS"], "BUGS / JAGS" = rates[, "BUGS"] / rates[, "JAGS"],
                "C++ / better Stan" = rates[, "C++"] / stan, "BUGS / better Stan" = rates[, "BUGS"] / stan)

cat("relmc with ", compiled$instruction_set, "; JAGS ", as.character(rjags::jags.version()), "; Stan ", stan_version(),
    "\n\nEffective draws for each CPU second (NA: no run had the right answer)\n", sep = "")
print_figures(rates)
cat("\nRatios\n")
print_figures(rbind(ratios, "geometric mean" = apply(ratios, 2, geometric_mean)))
cat("\nMedian of the spread\n")
print_figures(spreads)
