# Writes R's answers on the data of simulated.py, which runs this in a folder that holds that data.
suppressMessages(library(gnm))
answers <- NULL
keep <- function(case, item, value) {
  answers <<- rbind(answers, data.frame(case, item, value = sprintf("%.12g", value)))
}

cells <- read.csv("experience.csv")
cells$x <- cells$age - mean(cells$age)
cells$x2 <- cells$x^2 - mean(cells$x^2)
cells$a <- factor(cells$age)
cells$t <- factor(cells$year)
cells$c <- factor(cells$year - cells$age)
cells$initial <- cells$exposure + cells$deaths / 2
shown <- cells$year == 2010 & cells$age %in% c(60, 72, 84)
models <- list(
  LC = "a + Mult(a, t)", CBD = "t + t:x", APC = "a + t + c", RH = "a + Mult(a, t) + c",
  M6 = "t + t:x + c", M7 = "t + t:x + t:x2 + c", PLAT = "a + t + t:x + c"
)
set.seed(1)
for (link in c("log", "logit")) for (name in names(models)) {
  start <- if (name == "RH") c(coef(lee_carter), rep(0, nlevels(cells$c) - 1))
  if (link == "log") {
    fit <- gnm(as.formula(paste("deaths ~ -1 + offset(log(exposure)) +", models[[name]])),
               family = poisson, data = cells, start = start, verbose = FALSE)
    rate <- fitted(fit) / cells$exposure
  } else {
    fit <- suppressWarnings(gnm(
      as.formula(paste("deaths / initial ~ -1 +", models[[name]])),
      family = binomial, weights = initial, data = cells, start = start, verbose = FALSE
    ))
    rate <- fitted(fit)
  }
  stopifnot(fit$converged)
  if (name == "LC") lee_carter <- fit
  keep(paste(name, link), c("deviance", "npar", cells$age[shown]),
       c(deviance(fit), fit$rank, rate[shown]))
}

# ARIMA with drift is ARMA with a mean, on the differences.
changes <- diff(read.csv("series.csv")$value)
for (order in list(c(0, 0), c(1, 0), c(0, 1), c(1, 1), c(2, 0))) {
  fit <- arima(changes, c(order[1], 0, order[2]), method = "ML",
               optim.control = list(reltol = 1e-12))
  keep(paste(order[1], 1, order[2]), c("loglik", "aic", "change"),
       c(fit$loglik, fit$aic, sum(predict(fit, 10)$pred)))
}

lives <- read.csv("lives.csv")
fit <- summary(glm(deaths ~ age + sex * smoker, quasipoisson, lives, offset = log(exposure),
                   control = list(epsilon = 1e-14)))
keep("glm estimate", rownames(coef(fit)), coef(fit)[, 1])
keep("glm se", rownames(coef(fit)), coef(fit)[, 2])
keep("glm", c("dispersion", "deviance"), c(fit$dispersion, fit$deviance))

# Every family and link. The response is y, with no exposure.
shares <- read.csv("shares.csv")
links <- c(log = "log", logit = "logit", probit = "probit", identity = "identity", sqrt = "sqrt",
           inverse = "inverse", "inverse square" = "1/mu^2")
families <- list(poisson = poisson, binomial = binomial, gamma = Gamma, gaussian = gaussian,
                 "inverse gaussian" = inverse.gaussian)
for (family in names(families)) for (link in names(links)) {
  chosen <- families[[family]](link = make.link(links[[link]]))
  # glm stops when the deviance settles, so it is restarted until the estimates have too.
  start <- c(chosen$linkfun(mean(shares$y)), 0)
  for (again in 1:20) {
    fit <- suppressWarnings(glm(y ~ x, chosen, shares, start = start))
    start <- coef(fit)
  }
  keep(paste(family, link), c("intercept", "slope", "intercept se", "slope se", "deviance"),
       c(coef(summary(fit))[, 1:2], deviance(fit)))
  if (!family %in% c("poisson", "binomial")) keep(paste(family, link), "loglik", logLik(fit))
}

last <- cells[cells$year == 2019, ]
for (degree in 1:2) {
  fit <- loess(deaths / exposure ~ age, last, span = 0.6, degree = degree, surface = "direct")
  keep(paste("loess", degree), last$age, fitted(fit))
}
write.csv(answers, commandArgs(trailingOnly = TRUE)[1], row.names = FALSE, quote = FALSE)
