# Each workload: relmc's analysis, the log posterior on the unconstrained scale, and the peers' forms of the model.
# The first quantities that a peer returns are those of `natural`, in that order, and so are relmc's.
# All are judged on the same first quantities, although relmc also derives others within its time.

launch_workload <- function(root) {
  y <- c(9, 0, 0, 0, 9, 3, 2, 6, 2, 0, 0)
  n <- c(10, 1, 1, 1, 11, 4, 4, 7, 4, 1, 2)
  natural <- function(u) cbind(exp(u[, 1]), plogis(u[, 2]))
  list(
    analysis = file.path(root, "bench/workloads/launch.toml"), start = c(1.5, 0.2), natural = natural, judged = 13,
    log_density = function(u, ...) {
      k <- exp(u[1]); m <- plogis(u[2])
      5 * u[1] - k + 0.5 * log(m * (1 - m)) + sum(lbeta(k * m + y, k * (1 - m) + n - y)) - 11 * lbeta(k * m, k * (1 - m))
    },
    complete = function(x) cbind(x, sapply(1:11, function(i) rbeta(nrow(x), x[, 1] * x[, 2] + y[i], x[, 1] * (1 - x[, 2]) + n[i] - y[i]))),
    stan = list(data = list(N = 11, y = y, n = n), keep = c("concentration", "centre", "p")),
    jags = list(
      code = "model {
        k ~ dgamma(5, 1); m ~ dbeta(0.5, 0.5)
        for (i in 1:11) {
          terms[i] <- loggam(k * m + y[i]) + loggam(k * (1 - m) + n[i] - y[i]) - loggam(k + n[i])
          p[i] ~ dbeta(k * m + y[i], k * (1 - m) + n[i] - y[i])
        }
        zero ~ dpois(1000 - sum(terms) + 11 * (loggam(k * m) + loggam(k * (1 - m)) - loggam(k)))
      }",
      data = list(y = y, n = n, zero = 0), inits = list(k = 5, m = 0.5), keep = c("k", "m", "p")))
}

weibull_workload <- function(root) {
  fans <- read.csv(file.path(root, "examples/fans.csv"))
  failed <- fans$status == "F"
  units <- table(fans$hours)
  data <- list(N = length(units), log_time = log(as.numeric(names(units))), units = as.vector(units),
               failures = sum(failed), sum_log_failed = sum(log(fans$hours[failed])))
  list(
    analysis = file.path(root, "bench/workloads/weibull.toml"), start = c(0, 10), natural = exp, judged = 2,
    log_density = function(u, ...) {
      shape <- exp(u[1])
      -u[1]^2 / 2 - (u[2] - 10)^2 / 8 + data$failures * (u[1] - shape * u[2]) + shape * data$sum_log_failed -
        sum(data$units * exp(shape * (data$log_time - u[2])))
    },
    stan = list(data = data, keep = c("shape", "scale"), init = list(shape = 1, scale = 25000), control = list(metric = "dense_e")),
    jags = list(
      code = "model {
        shape ~ dlnorm(0, 1); size ~ dlnorm(10, 0.25)
        zero ~ dpois(1000 - failures * (log(shape) - shape * log(size)) - shape * sum_log_failed
                     + inprod(units, pow(time / size, shape)))
      }",
      data = c(data[3:5], list(time = exp(data$log_time), zero = 0)), inits = list(shape = 1, size = 25000), keep = c("shape", "size")))
}

series_workload <- function(root) {
  y <- c(8, 7, 3, 10)
  n <- c(10, 9, 4, 12)
  list(
    analysis = file.path(root, "bench/workloads/series.toml"), start = c(1, 1, 1), natural = plogis, judged = 3,
    log_density = function(u, ...) {
      p <- plogis(u)
      sum(log(p * (1 - p))) + sum(dbinom(y, n, c(p, prod(p)), log = TRUE))
    },
    stan = list(data = list(y = y, n = n), keep = "p"),
    jags = list(
      code = "model {
        for (i in 1:3) { p[i] ~ dbeta(1, 1); y[i] ~ dbin(p[i], n[i]) }
        y[4] ~ dbin(p[1] * p[2] * p[3], n[4])
      }",
      data = list(y = y, n = n), inits = list(p = rep(0.8, 3)), keep = "p"))
}

regression_workload <- function(root, file = file.path(root, "bench/workloads/simulated-valves.csv")) {
  valves <- read.csv(file)
  X <- model.matrix(~ factor(sys) + factor(oty) + factor(vty) + factor(siz) + factor(opm), valves)
  data <- list(N = nrow(X), K = ncol(X), X = X, y = valves$failures, log_exposure = log(valves$hours), prior_sd = c(20, rep(10, ncol(X) - 1)))
  list(
    analysis = c(file.path(root, "bench/workloads/regression.toml"), "--data", file), natural = identity, judged = ncol(X),
    start = unname(coef(glm(data$y ~ X - 1, poisson, offset = data$log_exposure))),
    log_density = function(u, ...) {
      eta <- X %*% u + data$log_exposure
      sum(data$y * eta - exp(eta)) - sum((u / data$prior_sd)^2) / 2
    },
    stan = list(data = data, keep = "b", control = list(metric = "dense_e")),
    jags = list(
      code = "model {
        for (k in 1:K) { b[k] ~ dnorm(0, pow(prior_sd[k], -2)) }
        for (i in 1:N) { log(mu[i]) <- inprod(X[i, ], b) + log_exposure[i]; y[i] ~ dpois(mu[i]) }
      }",
      data = data, keep = "b", glm = TRUE))
}
