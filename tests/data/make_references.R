# Makes the stored draws, which are simulated, and R's answers for them. Run it in this folder.
# Made with posterior 1.4.0, coda 0.19-4, loo 2.5.1, survival 3.5-3, JAGS 4.3.1 and rstan 2.21.
library(posterior)
set.seed(1)
n <- 601
ar <- function(rho) sapply(1:3, function(chain) as.vector(arima.sim(list(ar = rho), n)))
draws <- lapply(list(mixing = ar(0.5), antithetic = ar(-0.4), slow = ar(0.9) + rep(c(0, 0, 4), each = n), skewed = exp(ar(0.3)), tied = round(ar(0.6))), signif, 6)
write.csv(data.frame(.chain = rep(1:3, each = n), sapply(draws, as.vector)), "draws.csv", row.names = FALSE, quote = FALSE)

diagnostics <- lapply(draws, function(x) {
  chains <- coda::mcmc.list(lapply(1:3, function(k) coda::mcmc(cbind(x[, k], x[, k]))))
  list(
    mean = mean(x), sd = sd(as.vector(x)), rhat = rhat(x), ess_bulk = ess_bulk(x), ess_tail = ess_tail(x), ess_mean = ess_mean(x), mcse = mcse_mean(x),
    q05 = unname(quantile(x, 0.05)), mcse_q05 = unname(mcse_quantile(x, 0.05)), batch_se = unname(coda::batchSE(chains, 30)[1]),
    lag5 = unname(coda::autocorr.diag(chains, lags = 5)[1]), shortest = as.vector(coda::HPDinterval(coda::mcmc(as.vector(x)), 0.9)))
})

y <- c(0, 1.5, 6)
log_lik <- sapply(y, function(value) dnorm(value, as.vector(draws$mixing) / 2, 1, log = TRUE))
psis <- suppressWarnings(loo::loo(log_lik, r_eff = rep(1, 3)))
waic <- suppressWarnings(loo::waic(log_lik))

fans <- read.csv("../../examples/fans.csv")
life <- survival::Surv(fans$hours, fans$status == "F")
weibull <- survival::survreg(life ~ 1)

# Real output of JAGS and of Stan, for a standard normal vector.
writeLines("model { for (i in 1:2) { x[i] ~ dnorm(0, 1) } }", model <- tempfile())
writeLines(c(sprintf('model in "%s"', model), "compile, nchains(2)", "initialize", "monitor x", "update 50", 'coda *, stem("jags/CODA")'), script <- tempfile())
dir.create("jags", showWarnings = FALSE)
system2("jags", script, stdout = FALSE)
jags <- sapply(1:2, function(k) coda::read.coda(sprintf("jags/CODAchain%d.txt", k), "jags/CODAindex.txt", quiet = TRUE)[, "x[2]"])
dir.create("stan", showWarnings = FALSE)
compiled <- rstan::stan_model(model_code = "parameters { matrix[1, 2] x; } model { to_vector(x) ~ normal(0, 1); }", model_name = "normal", boost_lib = "/usr/include")
stan <- suppressWarnings(rstan::sampling(compiled, chains = 2, iter = 60, seed = 1, refresh = 0, sample_file = "stan/output.csv"))

jsonlite::write_json(list(
  diagnostics = diagnostics, loo = list(y = y, elpd_loo = psis$pointwise[, "elpd_loo"], pareto_k = psis$diagnostics$pareto_k, elpd_waic = waic$pointwise[, "elpd_waic"]),
  fans = list(shape = 1 / weibull$scale, scale = unname(exp(coef(weibull))), log_likelihood = weibull$loglik[1], kaplan_meier = min(survival::survfit(life ~ 1)$surv)),
  jags_mean = mean(jags), stan_mean = mean(as.matrix(stan)[, "x[1,2]"])), "references.json", digits = 12, auto_unbox = TRUE, pretty = TRUE)
