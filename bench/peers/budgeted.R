# Runs of relmc and of JAGS within a budget of CPU time, which bench/bugs and bench/hierarchies share. Building the
# model and warm-up count, and diagnostics do not. It needs `words`, the command's arguments, and `root`.

option <- function(flag, fallback) if (flag %in% words) words[match(flag, words) + 1] else fallback
PEER_WARMUP <- 1000
LEAST_DRAWS <- 1000  # that an ESS can be measured by, whatever the budget
MOST_DRAWS <- 200000
PROBABILITIES <- c("0.05", "0.5", "0.95")

cpu_seconds <- function() sum(proc.time()[1:2])
affordable_draws <- function(seconds, each) round(min(max(seconds / each, LEAST_DRAWS), MOST_DRAWS))
geometric_mean <- function(x) exp(mean(log(x), na.rm = TRUE))

# A run is its seconds and a table with a row for each quantity: its bulk and tail ESS, and its quantiles.
run_of <- function(draws, seconds) {
  row <- function(x) suppressWarnings(c(posterior::ess_bulk(x), posterior::ess_tail(x), quantile(x, as.numeric(PROBABILITIES))))
  list(seconds = seconds, table = `colnames<-`(t(apply(draws, 2, row)), c("bulk", "tail", PROBABILITIES)))
}

# A quantity that never moved has no bulk ESS, and makes the rates NA. A count may have no tail ESS, and that is no fault.
rates_of <- function(run) {
  bulk <- min(run$table[, "bulk"])
  c(rate = min(bulk, na.omit(run$table[, "tail"])), bulk = bulk) / run$seconds
}

worth <- function(table, quantity) min(table[quantity, c("bulk", "tail")], na.rm = TRUE)

# Within five standard errors, which for a normal's median are 1.9 / sqrt(ESS) of its 90% interval.
has_medians_of <- function(run, other, quantities = rownames(run$table)) {
  all(sapply(quantities, function(quantity) {
    widths <- run$table[quantity, "0.95"] - run$table[quantity, "0.05"]
    error <- 1.9 * widths * sqrt(1 / worth(run$table, quantity) + 1 / worth(other$table, quantity))
    abs(run$table[quantity, "0.5"] - other$table[quantity, "0.5"]) <= error
  }))
}

median_rates <- function(runs, is_right) {
  right <- Filter(function(run) !is.null(run) && !anyNA(rates_of(run)) && isTRUE(is_right(run)), runs)
  if (length(right) == 0) c(rate = NA, bulk = NA) else apply(sapply(right, rates_of), 1, median)
}

json_from <- function(program, arguments) {
  text <- suppressWarnings(system2(file.path(root, "build", program), shQuote(arguments), stdout = TRUE, stderr = FALSE))
  if (length(text) == 0) stop("this gave no result: ", paste(c(program, arguments), collapse = " "))
  jsonlite::fromJSON(paste(text, collapse = ""))
}

print_figures <- function(figures) {
  text <- formatC(signif(figures, 3), format = "fg", big.mark = ",", digits = 3)
  print(noquote(matrix(text, nrow(figures), dimnames = dimnames(figures))), right = TRUE, width = 160)
}

# As a user runs it, with the CPU seconds of the whole process.
default_fit <- function(analysis, seed = 1) {
  before <- sum(proc.time()[4:5])
  fit <- json_from("relmc", c("fit", analysis, "--json", "--threads", 1, "--seed", seed))
  list(converged = fit$converged, draws = fit$sampler$draws * fit$sampler$thin, seconds = sum(proc.time()[4:5]) - before)
}

# Constants are left out of the table.
relmc_run <- function(analysis, draws, seed) {
  timed <- json_from("bench/relmc_timed_fit", c(analysis, seed, format(draws, scientific = FALSE)))
  number <- function(x) if (is.null(x)) NA else x
  rows <- lapply(Filter(function(q) !identical(q$quantiles[["0.025"]], q$quantiles[["0.975"]]) || !is.null(q$ess_bulk), timed$fit$quantities),
                 function(q) c(bulk = number(q$ess_bulk), tail = number(q$ess_tail), sapply(q$quantiles[PROBABILITIES], number)))
  list(seconds = timed$cpu_seconds, table = do.call(rbind, rows), converged = timed$fit$converged, instruction_set = timed$instruction_set)
}

# `program` has the code, data and inits. With `glm`, the result is NULL unless that module finds something to sample.
jags_run <- function(program, quantities, seconds, seed, glm = FALSE) {
  if (glm) {
    rjags::load.module("glm", quiet = TRUE)
    on.exit(rjags::unload.module("glm", quiet = TRUE))
  }
  inits <- c(program$inits, list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = seed))
  start <- cpu_seconds()
  model <- suppressWarnings(rjags::jags.model(textConnection(program$code), program$data, inits, n.adapt = 0, quiet = TRUE))
  if (glm && !any(startsWith(names(rjags::list.samplers(model)), "glm::"))) return(NULL)
  built <- cpu_seconds()
  update(model, PEER_WARMUP, progress.bar = "none")
  rjags::adapt(model, 0, end.adaptation = TRUE)
  draws <- affordable_draws(seconds, (cpu_seconds() - built) / PEER_WARMUP)
  # A whole array is monitored where its elements are many, as a monitor for each would slow JAGS down.
  stems <- sub("\\[.*", "", quantities)
  monitors <- unique(ifelse(table(stems)[stems] > 1, stems, quantities))
  kept <- rjags::jags.samples(model, monitors, draws, progress.bar = "none")
  spent <- cpu_seconds() - start
  columns <- do.call(cbind, lapply(monitors, function(name) {
    values <- t(matrix(kept[[name]], ncol = draws))
    extents <- head(dim(kept[[name]]), -2)
    indices <- apply(arrayInd(seq_len(ncol(values)), extents), 1, paste, collapse = ",")
    `colnames<-`(values, if (name %in% quantities) name else paste0(name, "[", indices, "]"))
  }))
  run_of(columns[, quantities, drop = FALSE], spent)
}
