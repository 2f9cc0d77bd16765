test_that("Greeks of a flat smile are those of Black and Scholes", {
  strike <- c(85, 100, 120)
  d1 <- (log(100 / strike) + 0.04) / 0.2
  found <- rnm_greeks(year, strike)
  expect_named(found, c("strike", "payoff", "price", "delta", "gamma", "vega", "theta"))
  expect_equal(found$delta, exp(-0.01) * pnorm(d1), tolerance = 0.005)
  expect_equal(found$gamma / (exp(-0.01) * dnorm(d1) / 20), rep(1, 3), tolerance = 0.01)
  expect_equal(found$vega, 100 * exp(-0.01) * dnorm(d1), tolerance = 0.01)
  theta <- exp(-0.01) * (pnorm(d1) - 10 * dnorm(d1)) - 0.03 * strike * exp(-0.03) * pnorm(d1 - 0.2)
  expect_equal(found$theta, theta, tolerance = 0.01)
  digital <- exp(-0.03) * pnorm(c(0, 0))
  prices <- c(rnm_put(year, 100), digital, rnm_call(year, 100))
  expect_equal(rnm_greeks(year, 100, c("put", "digital_call", "Digital_Put", "call"))$price, prices, tolerance = 0.005)
})

test_that("Greeks keep what is missing, and refuse an unknown payoff", {
  expect_identical(rnm_greeks(year, c(NA, 100))$delta[1], NA_real_)
  expect_identical(dim(rnm_greeks(year, numeric())), c(0L, 7L))
  expect_refused(rnm_greeks(year, 100, "straddle"), "`payoff` must be call or put")
})

test_that("delta agrees with scenarios under either dynamics of the smile", {
  for (ssr in 0:1) {
    price <- function(move) rnm_call(rnm_marginal(rnm_scenario(fitted, move, ssr = ssr), 1), 100)
    expect_equal(rnm_greeks(rnm_marginal(fitted, 1), 100, ssr = ssr)$delta, (price(0.01) - price(-0.01)) / 2,
      tolerance = 0.01
    )
  }
})

test_that("each argument of a scenario moves the forward, discount, vol or time that it names", {
  moved <- rnm_scenario(flat, -0.05,
    rate_shift = 0.02, yield_shift = 0.005, maturities = c(0, 1), vol_shifts = c(0.01, 0.03)
  )
  found <- rnm_risk(moved)
  expect_equal(found$forward, 95 * exp(0.035 * c(0.5, 1)))
  expect_equal(found$discount, exp(-0.05 * c(0.5, 1)))
  expect_equal(found$atm_vol, c(0.21, 0.23), tolerance = 0.005)
  expect_equal(rnm_maturities(rnm_scenario(rnm_load(rnm_save(flat)), time = 0.75)), 0.25)
  expect_equal(rnm_risk(rnm_scenario(fitted)), rnm_risk(fitted))
})

test_that("a move that is limited to avoid arbitrage warns, and an invalid one is refused", {
  expect_warning(moved <- rnm_scenario(flat, maturities = 0:1, vol_shifts = c(0.3, 0)), class = "rnm_scenario_limited")
  expect_true(rnm_certificate(moved)$holds)
  expect_refused(rnm_scenario(flat, vol_shifts = c(0.01, 0)), "`maturities`")
  expect_refused(rnm_scenario(flat, -1), "spot")
})

test_that("the smooth density is nearer to the lognormal than the steps are", {
  x <- seq(70, 140, by = 0.37)
  error <- function(smooth) max(abs(drnm(x, year, smooth = smooth) / dlnorm(x, log(100), 0.2) - 1))
  expect_lt(error(TRUE), min(0.02, error(FALSE)))
})
