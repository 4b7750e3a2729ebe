# The functions, arguments and fields of release 0.2.0. Add to this file, but never edit what is here.

test_that("each function keeps its arguments", {
  starts_with <- function(f, arguments) expect_identical(names(formals(f))[seq_along(arguments)], arguments)
  starts_with(relmc::fit, c("model", "data", "..."))
  starts_with(relmc::study, c("command", "model", "data", "..."))
  starts_with(relmc::save_report, c("x", "file"))
  for (f in list(relmc::fit, relmc::study)) {
    expect_null(formals(f)$data)
    expect_identical(eval(formals(f)$plugins), character())
  }
})

test_that("results keep their classes, fields and methods", {
  data <- data.frame(failures = c(3, 5), exposure = c(60, 40), site = c("a", "b"))
  parts <- relmc::fit("poisson", data, by = "site", priors = list(rate = "gamma(2, 10)"))
  expect_s3_class(parts, "relmc_parts")
  expect_identical(nrow(summary(parts)), 2L * nrow(summary(parts$a)))
  expect_s3_class(parts$a, "relmc_fit")
  expect_true(all(c("converged", "warnings", "quantities", "priors", "draws") %in% names(parts$a)))
  expect_true(all(c("mean", "sd", "mcse", "rhat", "ess_bulk", "ess_tail", "q2.5", "q50") %in% names(summary(parts$a))))
  expect_identical(as.array(parts$a), parts$a$draws)
  expect_s3_class(coda::as.mcmc.list(parts$a), "mcmc.list")
  expect_s3_class(posterior::as_draws(parts$a), "draws")
  expect_s3_class(posterior::as_draws_df(parts$a), "draws_df")
})
