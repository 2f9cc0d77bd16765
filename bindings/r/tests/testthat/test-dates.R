download <- system.file("extdata", "download.csv", package = "rnm")
surface <- rnm_fit(download)
expiries <- as.Date(c("2026-03-20", "2026-06-18", "2026-12-18"))
# From close to close, less the hour that summer time takes.
years <- (c(49, 139, 322) - c(1, 1, 0) / 24) / 365

test_that("a downloaded file gives the lognormal's quantile on a date", {
  expected <- qlnorm(0.05, log(100), 0.2 * sqrt(years[1]))
  expect_equal(qrnm(0.05, rnm_marginal(surface, "2026-03-20")), expected, tolerance = 0.002)
})

test_that("each form of a time gives its years", {
  expect_equal(rnm_maturities(surface), years)
  close <- as.POSIXct(paste(expiries, "16:00"), "America/New_York")
  forms <- list(expiries, factor(expiries), close, as.POSIXlt(close, "Asia/Tokyo"), as.POSIXct(format(expiries), "UTC"))
  for (when in forms) expect_identical(rnm_years(surface, when), rnm_maturities(surface))
  expect_identical(rnm_years(flat, c("3M", NA, "0.5")), c(0.25, NA, 0.5))
  expect_identical(rnm_years(flat, as.difftime(1, units = "weeks")), 7 / 365)
  expect_equal(rnm_dates(rnm_load(rnm_save(surface)))$time, close, ignore_attr = TRUE)
  expect_refused(rnm_marginal(flat, expiries[1]), "not known")
  expect_refused(rnm_marginal(surface, "2025-01-01"), "before the quotes")
  expect_refused(rnm_marginal(surface, "soon"), "soon")
  expect_refused(rnm_marginal(surface, expiries), "`maturity` must be one")
  expect_refused(rnm_marginal(surface, list(1)), "`maturity` must be years")
})

test_that("every function takes a date for a time", {
  ensemble <- rnm_ensemble(surface, 3)
  uses <- list(
    function(when) rnm_risk(surface, maturity = when), function(when) rnm_summary(surface, when),
    function(when) rnm_prices(surface, 100, when), function(when) rnm_delta_vols(surface, maturity = when),
    function(when) rnm_american(surface, when, "put", 100), function(when) rnm_local_vol(surface, when, 100),
    function(when) rnm_sample_paths(rnm_paths(surface, when), 2, 1)[[1]],
    function(when) rnm_save(rnm_scenario(surface, time = when)),
    function(when) rnm_save(rnm_scenario(surface, vol_shifts = 0.01, maturities = when)),
    function(when) summary(ensemble, maturity = when)
  )
  for (use in uses) expect_identical(use(expiries[2]), use(rnm_maturities(surface)[2]))
})

test_that("tables end in their dates, and plots and paths are labelled by them", {
  expect_named(summary(surface), c(names(summary(fitted)), "date"))
  for (rows in list(summary(surface), rnm_maturity_fits(surface), rnm_calibrations(rnm_paths(surface)))) {
    expect_identical(rows$date, expiries)
  }
  expect_identical(rnm_risk(rnm_scenario(surface, time = "2026-04-01"))$date, expiries[-1])
  expect_identical(rnm_risk(surface, maturity = numeric())$date, expiries[0])
  expect_named(rnm_sample_paths(rnm_paths(surface), 1), format(expiries))
  expect_named(rnm_sample_paths(rnm_paths(surface, 0.5), 1), "0.5")
  expect_output(print(surface), "from 2026-03-20 (0.1341) to 2026-12-18", fixed = TRUE)
  file <- tempfile()
  pdf(file, compress = FALSE)
  plot(surface, maturity = expiries[2])
  dev.off()
  expect_match(readLines(file, warn = FALSE), "06.*18\\)", all = FALSE, useBytes = TRUE)
  bent <- data.frame(expiry = expiries[1], strike = c(90, 100, 110), vol = c(0.2, 0.4, 0.2))
  expect_identical(rnm_violations(bent, 100, 0, as_of = "2026-01-30")$violations$date, expiries[1])
})

test_that("columns and options may be dates, times and difftimes", {
  today <- as.Date("2026-01-30")
  build <- function(expiry, ...) {
    rnm_build(data.frame(expiry = rep(expiry, 3), strike = c(90, 100, 110), vol = 0.2), 100, 0, ...)
  }
  forms <- list(today + 73, factor(today + 73), as.POSIXct("2026-04-13", "UTC"), as.difftime(1752, units = "hours"))
  for (expiry in forms) expect_identical(rnm_maturities(build(expiry, as_of = today)), 0.2)
  noon <- as.POSIXct("2026-01-30 12:00", "Europe/Paris")
  expect_equal(rnm_maturities(build(noon + 1e6, as_of = noon)), 1e6 / 86400 / 365)
  expect_equal(rnm_maturities(build(as.difftime(1e6, units = "secs"))), 1e6 / 86400 / 365)
  expect_refused(build(today + 73), "`as_of`")

  stock <- build(today + 73,
    as_of = today, horizon = today + 146, dividends = data.frame(ex_time = today + 31, amount = 2),
    time_weights = data.frame(start = today, end = today + 10, weight = 3),
    events = data.frame(date = today + 20, weight = 5)
  )
  expect_identical(rnm_horizon(stock), 0.4)
  expect_equal(rnm_summary(stock, today + 30:31)$forward, c(100, 98))
  variances <- rnm_local_vol(stock, c(5, 19.5, 25) / 365, 100)^2
  expect_equal(variances[1:2] / variances[3], c(3, 5), tolerance = 0.2)
})
