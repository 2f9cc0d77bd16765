ensemble <- rnm_ensemble(fitted, 20)
probability_below <- function(surface, strike) prnm(strike, rnm_marginal(surface, 1))

test_that("a member depends on the seed and its number alone", {
  expect_output(print(ensemble), "20 members")
  copy <- unserialize(serialize(fitted, NULL))
  expect_identical(rnm_save(rnm_ensemble(copy, 3)[[3]]), rnm_save(ensemble[[3]]))
  expect_false(identical(rnm_save(rnm_ensemble(fitted, 3, seed = 2)[[3]]), rnm_save(ensemble[[3]])))
})

test_that("a band holds most members, and is narrower at less coverage", {
  strike <- c(crash = 70, dip = 95, none = NA)
  band <- rnm_band(ensemble, probability_below, strike)
  expect_identical(dimnames(band), list(names(strike), c("fit", "low", "high")))
  expect_identical(band$fit, unname(probability_below(fitted, strike)))
  values <- sapply(ensemble, probability_below, strike)
  expect_true(all(rowMeans(values >= band$low & values <= band$high)[1:2] >= 0.8))
  half <- rnm_band(ensemble, probability_below, strike, coverage = 0.5)
  expect_true(all((band$low < half$low & half$low < half$high & half$high < band$high)[1:2]))
  expect_true(is.na(band$low[3]))
})

test_that("a summary has the bands of quantiles, probabilities and the swap vol", {
  found <- summary(unserialize(serialize(ensemble, NULL)), level = 0.05, strike = 70, maturity = 1)
  expect_identical(found$figure, c("quantile", "cdf", "variance_swap_vol"))
  expect_equal(found$fit[-2], unlist(rnm_risk(fitted, 0.05, 1)[c("left_quantile", "variance_swap_vol")], FALSE, FALSE))
  expect_equal(found[2, 4:6], rnm_band(ensemble, probability_below, 70), ignore_attr = TRUE)
})

test_that("a plot shades a band for each maturity", {
  file <- tempfile()
  pdf(file, compress = FALSE)
  plot(ensemble, "smile", maturity = c(0.5, 1))
  plot(ensemble, maturity = 1)
  dev.off()
  expect_identical(sum(readLines(file, warn = FALSE) == "h f"), 3L)
})

test_that("what has no band is refused", {
  for (surface in list(flat, rnm_load(rnm_save(fitted)), rnm_scenario(fitted, 0.01))) {
    expect_refused(rnm_ensemble(surface), "no quotes to refit")
  }
  expect_error(rnm_ensemble(fitted, 1e15), class = "rnm_limit")
  expect_refused(rnm_band(fitted, probability_below), "rnm_ensemble")
  expect_refused(rnm_band(ensemble, rnm_risk), "must be numeric")
  expect_refused(rnm_band(ensemble, probability_below, 70, coverage = 90), "coverage")
})
