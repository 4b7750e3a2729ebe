# Runs BUGS programs in relmc and in JAGS, and prints the lesser of the bulk and tail ESS of the worst reported quantity
# for each CPU second. Start it with bench/bugs.

words <- commandArgs(trailingOnly = TRUE)
root <- words[1]
folder <- words[2]
source(file.path(root, "bench/peers/budgeted.R"))
source(file.path(root, "bench/peers/bugs_files.R"))
seconds <- as.numeric(option("--seconds", 1))
seeds <- seq_len(as.numeric(option("--runs", 3)))
reused <- option("--reuse", tempfile())
names <- sub("\\.toml$", "", list.files(folder, "\\.toml$"))
if (any(names %in% words)) names <- names[names %in% words]
if (length(names) == 0) stop("there is no analysis file in ", folder)

# A band is widened for a run with fewer effective draws than it was made for. A count's band may have no width, so it
# is given some in proportion to the spread.
has_answer <- function(run, answer) {
  all(sapply(intersect(names(answer$quantiles), rownames(run$table)), function(quantity) {
    bands <- do.call(rbind, answer$quantiles[[quantity]][PROBABILITIES])
    widening <- sqrt(max((if (is.null(answer$ess)) 20000 else answer$ess) / worth(run$table, quantity), 1))
    slack <- (widening - 1) * pmax(bands[, 3] - bands[, 2], bands[, 2] - bands[, 1], 0.01 * diff(range(bands[, 2])))
    found <- run$table[quantity, rownames(bands)]
    all(found >= bands[, 1] - slack & found <= bands[, 3] + slack)
  }))
}

# With JAGS's usual modules, and with its glm module too. A run that stops with an error is NULL.
jags_runs <- function(name, quantities) {
  kept <- if (file.exists(reused)) readRDS(reused) else list()
  if (is.null(kept[[name]])) {
    program <- jags_program(file.path(folder, paste0(name, ".toml")), file.path(option("--translations", folder), paste0(name, ".jags.R")))
    kept[[name]] <- lapply(c(FALSE, TRUE), function(glm) lapply(seeds, function(seed) {
      tryCatch(jags_run(program, quantities, seconds, seed, glm),
               error = function(error) message(name, ": JAGS stops: ", gsub("\\s+", " ", conditionMessage(error))))
    }))
    saveRDS(kept, reused)
  }
  kept[[name]]
}

results <- NULL
for (name in names) {
  analysis <- file.path(folder, paste0(name, ".toml"))
  whole <- default_fit(analysis)
  draws <- affordable_draws(seconds, whole$seconds / whole$draws)
  ours <- lapply(seeds, function(seed) relmc_run(analysis, max(draws, min(whole$draws, MOST_DRAWS)), seed))
  theirs <- jags_runs(name, rownames(ours[[1]]$table))
  answer_file <- file.path(folder, paste0(name, ".json"))
  is_right <- function(run) {
    if (file.exists(answer_file)) has_answer(run, jsonlite::fromJSON(answer_file)) else has_medians_of(run, ours[[1]])
  }
  relmc <- median_rates(ours, function(run) run$converged && is_right(run))
  forms <- sapply(theirs, median_rates, is_right)
  jags <- forms[, order(-forms["rate", ])[1]]
  results <- rbind(results, c(relmc = relmc[["rate"]], JAGS = jags[["rate"]], ratio = relmc[["rate"]] / jags[["rate"]],
                              "bulk ratio" = relmc[["bulk"]] / jags[["bulk"]], "default fit, s" = if (whole$converged) whole$seconds else NA))
}
rownames(results) <- names

cat("relmc with ", ours[[1]]$instruction_set, "; JAGS ", as.character(rjags::jags.version()), "\n\n",
    "Effective draws for each CPU second (NA: no run had the right answer), and the CPU seconds of a whole process\n", sep = "")
print_figures(results)
cat(sprintf("\nGeometric mean over %d programs: %.0f, and in the bulk %.0f. The least ratio is %.3g.\n", sum(!is.na(results[, "ratio"])),
            geometric_mean(results[, "ratio"]), geometric_mean(results[, "bulk ratio"]), min(results[, "ratio"], na.rm = TRUE)))
