# Times gnm on the cells in a CSV file, for each model named. Prints: model, seconds, deviance.
suppressMessages(library(gnm))
arguments <- commandArgs(trailingOnly = TRUE)
every <- read.csv(arguments[1])
repeats <- as.integer(arguments[2])

formulas <- list(
  M1 = deaths ~ -1 + offset(log(exposure)) + x + Mult(x, t),
  M3 = deaths ~ -1 + offset(log(exposure)) + x + t + born,
  M5 = q ~ -1 + t + slope:t,
  M6 = q ~ -1 + t + slope:t + born,
  M7 = q ~ -1 + t + slope:t + curve:t + born,
  M9 = deaths ~ -1 + offset(log(exposure)) + x + t + slope:t + young:t + born
)
every$slope <- every$age - mean(every$age)
every$curve <- every$slope^2 - mean(every$slope^2)
every$young <- pmax(-every$slope, 0)
every$lives <- every$exposure + every$deaths / 2
every$q <- every$deaths / every$lives
seen <- ave(every$age, every$year - every$age, FUN = length)

for (model in names(formulas)) {
  cells <- if (model %in% c("M1", "M5")) every else every[seen >= 5, ]
  cells$x <- factor(cells$age)
  cells$t <- factor(cells$year)
  cells$born <- factor(cells$year - cells$age)
  logit <- model %in% c("M5", "M6", "M7")
  cells$weight <- if (logit) cells$lives else 1
  seconds <- numeric(repeats)
  for (run in seq_len(repeats)) {
    set.seed(run)
    started <- Sys.time()
    fit <- suppressWarnings(gnm(formulas[[model]], data = cells, weights = weight, verbose = FALSE,
                                family = if (logit) binomial else poisson))
    seconds[run] <- as.numeric(Sys.time() - started, units = "secs")
  }
  cat(model, min(seconds), format(deviance(fit), digits = 15), "\n")
}
