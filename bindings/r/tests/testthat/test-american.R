# By Cox, Ross and Rubinstein: a one-year option on a stock at 100, with a rate of 5% and a vol of 25%.
tree_price <- function(kind, strike, steps = 300) {
  up <- exp(0.25 / sqrt(steps))
  growth <- exp(0.05 / steps)
  rise <- (growth - 1 / up) / (up - 1 / up)
  values <- numeric(steps + 2)
  for (step in steps:0) {
    held <- (rise * values[-1] + (1 - rise) * values[-length(values)]) / growth
    values <- pmax(held, (if (kind == "call") 1 else -1) * (100 * up^(2 * (0:step) - step) - strike))
  }
  values
}

test_that("American quotes give their rate, forward, premiums and prices", {
  quotes <- expand.grid(maturity = 1, strike = seq(70, 130, by = 5), kind = c("call", "put"))
  prices <- mapply(tree_price, quotes$kind, quotes$strike)
  quotes <- cbind(quotes, bid = prices - 0.03, ask = prices + 0.03)
  surface <- rnm_fit(quotes, spot = 100, rate = 0.05, exercise = "American")
  expect_identical(c(rnm_exercise(surface), rnm_exercise(flat)), c("american", "european"))
  fit <- rnm_maturity_fits(surface)
  expect_identical(as.character(fit$forward_source), "parity")
  expect_equal(fit$forward, 100 * exp(0.05), tolerance = 1e-3)
  # Black and Scholes give 7.459 for the put at 100.
  put <- subset(rnm_quote_fits(surface), kind == "put" & strike == 100)
  expect_equal(put$premium, tree_price("put", 100) - 7.459, tolerance = 0.05)
  expect_lt(max(abs(rnm_american(surface, quotes$maturity, quotes$kind, quotes$strike) - prices)), 0.04)
  expect_refused(rnm_fit(quotes, exercise = "bermudan"), "european or american")
})

test_that("any surface gives American prices, with its arguments recycled", {
  surface <- rnm_build(data.frame(maturity = 1, strike = seq(20, 70, by = 2), vol = 0.2), 36, 0.06)
  expect_equal(rnm_american(surface, c(1, 1, NA), c("put", "C", "P"), 40), c(4.487, 2.174, NA), tolerance = 2e-3)
  expect_identical(rnm_american(surface, 1, "put", numeric()), numeric())
  expect_refused(rnm_american(surface, 1, "straddle", 40), "straddle")
  expect_refused(rnm_american(surface, 2, "put", 40), "maturity 2")
})

test_that("dividends lower the forward from their ex-times on", {
  vols <- data.frame(maturity = 1, strike = c(90, 100, 110), vol = 0.2)
  surface <- rnm_build(vols, 100, 0, dividends = data.frame(ex_time = c(0.5, 0.75), amount = c(4, 1)))
  expect_equal(vapply(c(0.4, 0.5, 1), function(time) rnm_forward(rnm_marginal(surface, time)), 0), c(100, 96, 95))
  expect_refused(rnm_build(vols, 100, 0, dividends = 4), "`ex_time` and `amount`")
  expect_refused(rnm_build(vols, 100, 0, dividends = list(ex_time = 1:2, amount = 1)), "equal length")
})

test_that("a fit takes a spot alone, and a forward alone", {
  expect_equal(rnm_forward(rnm_marginal(rnm_fit(chain, spot = 100), 0)), 100)
  fits <- rnm_maturity_fits(rnm_fit(transform(chain, forward = 100 * exp(0.02 * maturity))))
  expect_identical(fits$forward, 100 * exp(0.02 * fits$maturity))
  expect_equal(fits$discount, exp(-0.03 * fits$maturity), tolerance = 1e-3)
})

test_that("American Greeks are at hand, and European ones of American quotes warn", {
  vols <- data.frame(maturity = 1, strike = seq(50, 200, by = 5), vol = 0.2)
  surface <- rnm_fit(vols, 100, 0.03, 0, exercise = "american")
  # A put this deep is exercised at once. Without dividends a call never is.
  deltas <- rnm_american_greek(surface, 1, c("put", "call", "call"), c(180, 100, NA), "delta", ssr = 1)
  expect_equal(deltas, c(-1, pnorm(0.25), NA), tolerance = 5e-3)
  expect_refused(rnm_american_greek(surface, 1, "put", 100, "rho"), "`greek` must be")
  expect_warning(rnm_greeks(rnm_marginal(surface, 1), 100), "rnm_american_greek", class = "rnm_european_greeks")
  expect_silent(rnm_greeks(rnm_marginal(surface, 1), 100, "digital_put"))
})
