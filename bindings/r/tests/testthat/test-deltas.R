deltas <- c(-0.1, -0.25, 0, 0.25, 0.1)
vols <- c(0.12, 0.108, 0.1, 0.098, 0.1)
smile <- data.frame(maturity = 1, atm = 0.1, rr25 = -0.01, bf25 = 0.003, rr10 = -0.02, bf10 = 0.01)
build <- function(quotes, ...) rnm_build(quotes, spot = 1.1, rate = 0.04, dividend_yield = 0.02, ...)

test_that("a strike at a delta follows Black's formula", {
  strike <- function(probability) 100 * exp(0.04 - 0.2 * qnorm(probability))
  expect_equal(rnm_delta_strike(year, c(a = 0.25, b = -0.25)), strike(c(a = 0.25, b = 0.75)), tolerance = 1e-4)
  expect_equal(rnm_delta_strike(year, 0.25, "spot"), strike(0.25 * exp(0.01)), tolerance = 1e-4)
  expect_equal(rnm_delta_strike(year, 0, "delta-neutral"), strike(0.5), tolerance = 1e-4)
  expect_equal(rnm_delta_strike(year, 0, "delta_neutral, premium_adjusted"), 100, tolerance = 1e-4)
  expect_warning(rnm_delta_strike(year, 25), "NaNs produced")
  expect_refused(rnm_delta_strike(year, 0, c("spot", "sideways")), "not a delta convention")
})

test_that("each layout gives back its vols at its deltas", {
  layouts <- list(
    smile,
    read.csv(text = "maturity,ATM,25D RR,25D BF,10D RR,10D BF,5D RR,5D BF\n1,0.1,-0.01,0.003,-0.02,0.01,,"),
    data.frame(maturity = 1, delta = deltas, vol = vols),
    data.frame(maturity = 1, delta = abs(deltas), kind = c("p", "p", NA, "c", "c"), implied_vol = vols)
  )
  for (convention in list("forward", c("spot", "premium-adjusted", "delta-neutral"))) {
    for (quotes in layouts) {
      found <- rnm_delta_vols(build(quotes, delta_convention = convention), delta_convention = convention)
      expect_equal(found$implied_vol, vols, tolerance = 1e-7)
    }
  }
  fit <- suppressWarnings(rnm_fit(transform(smile, forward = 1.12, discount = 0.96)))
  expect_equal(rnm_delta_vols(fit)$implied_vol, vols, tolerance = 0.02)
  expect_equal(rnm_risk(build(smile[1:2]))$atm_vol, 0.1)
  expect_false(identical(rnm_save(build(smile, delta_convention = "broker")), rnm_save(build(smile))))
})

test_that("bad quotes by delta are refused", {
  expect_refused(build(smile[1:3]), "one risk reversal and one butterfly")
  expect_refused(build(smile, delta_convention = "sideways"), "not a delta convention")
  expect_refused(build(smile, delta_convention = c("spot", "forward")), "both")
  expect_refused(build(data.frame(maturity = 1, delta = 250, vol = 0.1)), "delta")
  expect_refused(build(data.frame(maturity = 1, delta = -0.25, kind = "call", vol = 0.1)), "row 1")
})
