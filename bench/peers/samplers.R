# Each peer takes a workload, a number of draws and a seed. It returns its draws as a matrix, and the seconds of
# its set-up, warm-up and sampling. Compilation and diagnostics are not counted.

timed <- function(expression) {
  start <- Sys.time()
  draws <- expression
  list(draws = draws, seconds = as.numeric(Sys.time() - start, units = "secs"))
}

laplace <- function(workload) {
  top <- optim(workload$start, workload$log_density, method = "BFGS", hessian = TRUE, control = list(fnscale = -1))
  list(mode = top$par, covariance = solve(-top$hessian))
}

completed <- function(workload, u) {
  x <- workload$natural(u)
  if (is.null(workload$complete)) x else workload$complete(x)
}

# A run is over in some hundredths of a second, so its time is the median of five in a row, which make the same draws.
run_relmc <- function(build, workload, draws, seed) {
  folder <- tempfile()
  on.exit(unlink(folder, recursive = TRUE))
  sampler <- function(...) {
    json <- system2(build, shQuote(c("fit", workload$analysis, "--json", "--threads", 1, "--seed", seed, "--draws",
                                     format(draws, scientific = FALSE), ...)), stdout = TRUE, stderr = FALSE)
    jsonlite::fromJSON(paste(json, collapse = ""))$sampler
  }
  chains <- sampler("--output", folder)$chains
  seconds <- median(replicate(5, sampler()$seconds))
  list(draws = as.matrix(read.csv(file.path(folder, "draws.csv"), colClasses = "numeric")[, -(1:2)]), seconds = seconds, chains = chains)
}

run_jags <- function(workload, draws, seed) {
  form <- workload$jags
  if (isTRUE(form$glm)) {
    rjags::load.module("glm", quiet = TRUE)
    on.exit(rjags::unload.module("glm", quiet = TRUE))
    form$inits <- list(b = workload$start)
  }
  model <- rjags::jags.model(textConnection(form$code), form$data, c(form$inits, .RNG.name = "base::Mersenne-Twister", .RNG.seed = seed), n.adapt = 0, quiet = TRUE)
  run <- timed({
    rjags::adapt(model, PEER_WARMUP, end.adaptation = TRUE, progress.bar = "none")
    rjags::jags.samples(model, form$keep, draws, progress.bar = "none")
  })
  run$draws <- do.call(cbind, lapply(run$draws[form$keep], function(x) t(matrix(x, ncol = draws))))
  run
}

compiled_stan <- function(root, name, folder = file.path(root, "build", "peers")) {
  cache <- file.path(folder, paste0(name, ".rds"))
  source <- file.path(root, "bench", "peers", paste0(name, ".stan"))
  if (!file.exists(cache) || trimws(readRDS(cache)@model_code) != trimws(paste(readLines(source), collapse = "\n"))) {
    dir.create(dirname(cache), showWarnings = FALSE)
    saveRDS(rstan::stan_model(source, boost_lib = "/usr/include"), cache)
  }
  readRDS(cache)
}

run_stan <- function(workload, draws, seed) {
  form <- workload$stan
  fit <- suppressWarnings(rstan::sampling(workload$stan_model, form$data, chains = 1, warmup = PEER_WARMUP, iter = PEER_WARMUP + draws, seed = seed,
                                          refresh = 0, init = if (is.null(form$init)) "random" else list(form$init), control = form$control, save_warmup = FALSE))
  list(draws = as.matrix(fit, pars = form$keep), seconds = sum(rstan::get_elapsed_time(fit)))
}

run_mcmcpack <- function(workload, draws, seed) {
  timed({
    near <- laplace(workload)
    capture.output(u <- MCMCpack::MCMCmetrop1R(workload$log_density, near$mode, burnin = PEER_WARMUP, mcmc = draws, V = near$covariance,
                                               tune = 2.38 / sqrt(length(near$mode)), seed = seed))
    completed(workload, as.matrix(u))
  })
}

run_learnbayes <- function(workload, draws, seed) {
  set.seed(seed)
  timed({
    near <- laplace(workload)
    u <- LearnBayes::rwmetrop(function(u, data) workload$log_density(as.vector(u)), list(var = near$covariance, scale = 2.38 / sqrt(length(near$mode))),
                              near$mode, PEER_WARMUP + draws, NULL)$par
    completed(workload, u[-(1:PEER_WARMUP), ])
  })
}

PEERS <- list(JAGS = run_jags, Stan = run_stan, MCMCpack = run_mcmcpack, LearnBayes = run_learnbayes)
