# Times one fit in gnm. Usage: Rscript gnm_fit.R CELLS.csv MODEL LINK
# CELLS holds only the weighted cells. Prints the median seconds and the deviance.
suppressMessages(library(gnm))
arguments <- commandArgs(trailingOnly = TRUE)
cells <- read.csv(arguments[1])
model <- arguments[2]
link <- arguments[3]

cells$x <- cells$age - mean(range(cells$age))
cells$x2 <- cells$x^2 - mean(unique(cells$x)^2)
cells$cohort <- factor(cells$year - cells$age)
cells$age <- factor(cells$age)
cells$year <- factor(cells$year)
cells$q <- cells$deaths / cells$exposure

terms <- list(
  LC = "age + Mult(age, year)",
  RH = "age + Mult(age, year) + cohort",
  APC = "age + year + cohort",
  CBD = "year + year:x",
  M6 = "year + year:x + cohort",
  M7 = "year + year:x + year:x2 + cohort",
  PLAT = "age + year + year:x + cohort"
)

fit <- function(name, start = NULL) {
  if (link == "log") {
    gnm(as.formula(paste("deaths ~ -1 + offset(log(exposure)) +", terms[[name]])),
        family = poisson, data = cells, start = start, verbose = FALSE)
  } else {
    gnm(as.formula(paste("q ~ -1 +", terms[[name]])),
        family = binomial, weights = exposure, data = cells, start = start, verbose = FALSE)
  }
}

set.seed(1)
start <- NULL
if (model == "RH") {
  # The Lee-Carter fit that RH starts from is not counted in gnm's time.
  start <- c(coef(suppressWarnings(fit("LC"))), rep(0, nlevels(cells$cohort) - 1))
}
seconds <- numeric(5)
for (run in seq_along(seconds)) {
  seconds[run] <- system.time(result <- suppressWarnings(fit(model, start)))[["elapsed"]]
}
cat(median(seconds), format(deviance(result), digits = 12), "\n")
