test_that("a build reprices its quotes", {
  calls <- subset(flat_quotes(), kind == "call" & maturity == 1)
  expect_equal(rnm_call(year, calls$strike), calls$price, tolerance = 1e-13)
  expect_true(rnm_certificate(flat)$holds)
  expect_identical(nrow(rnm_quote_fits(flat)), 0L)
})

test_that("columns come in any case, as factors or integers, and under their other names", {
  quotes <- flat_quotes()
  other <- with(quotes, data.frame(
    Note = "x", PRICE = price, Type = toupper(substr(kind, 1, 1)), Strike = as.integer(strike),
    Maturity = maturity, Forward = forward, Discount = discount
  ))
  expect_identical(rnm_save(rnm_build(other)), rnm_save(flat))
  vols <- data.frame(maturity = 1L, strike = c(90L, 110L), implied_vol = c(0.25, 0.2))
  marginal <- rnm_marginal(rnm_build(vols, 100, 0.03, 0.01), 1)
  expect_equal(rnm_implied_vol(marginal, vols$strike), vols$implied_vol)
  expect_equal(rnm_forward(marginal), 100 * exp(0.02))
})

test_that("a fit finds the forwards, and reports each quote in its order", {
  fits <- rnm_maturity_fits(fitted)
  expect_equal(fits$forward, 100 * exp(0.02 * fits$maturity), tolerance = 2e-4)
  expect_true(all(fits$forward_source == "parity" & fits$share_inside == 1))
  report <- rnm_quote_fits(fitted)
  expect_equal(report[c("strike", "bid", "ask")], chain[c("strike", "bid", "ask")])
  expect_identical(as.character(report$kind), chain$kind)
  expect_equal(rnm_maturity_fits(rnm_fit(chain, rate = 0.03))$discount, exp(-0.03 * fits$maturity))
  expect_identical(rnm_maturity_fits(rnm_fit(cbind(chain, discount = 0.99)))$discount, rep(0.99, 4))
})

test_that("a missing bid or ask is reported", {
  chain$bid[2] <- NA
  chain$ask[4] <- NA
  expect_identical(as.character(rnm_quote_fits(rnm_fit(chain))$usage[c(2, 4)]), c("upper_bound", "no_ask"))
})

test_that("a fit reports a missing vol, reads percentages, and warns of values that seem to be in the wrong unit", {
  vols <- data.frame(maturity = 0.01, strike = c(98, 100, 102), vol = c(0.22, NA, 0.19))
  expect_warning(surface <- rnm_fit(vols, 100, 0), class = "rnm_few_quotes")
  expect_identical(as.character(rnm_quote_fits(surface)$usage), c("used", "no_ask", "used"))
  fit_quietly <- function(...) suppressWarnings(rnm_fit(...), classes = "rnm_warning")
  percent <- fit_quietly(transform(vols, vol = 100 * vol), 100, 0)
  expect_equal(rnm_summary(percent), rnm_summary(surface))
  expect_match(rnm_notes(percent)$note, "taken as percent", all = FALSE)
  expect_warning(fit_quietly(transform(vols, vol = 17 * vol), 100, 0), "fractions")
  expect_warning(fit_quietly(vols, 100, 3), "rates are fractions")
  expect_warning(fit_quietly(transform(vols, maturity = 30), 100, 0), "years")
})

test_that("a rate discounts a forward, and a build takes the price beside a spread", {
  quotes <- cbind(subset(flat_quotes(), select = -discount), bid = 0, ask = 1)
  expect_identical(rnm_save(rnm_build(quotes, rate = 0.03)), rnm_save(flat))
})

test_that("arbitrage is a class of its own, and can be listed", {
  quotes <- data.frame(maturity = 1, strike = c(90, 100, 110), kind = "call", price = c(14, 10, 4))
  expect_error(rnm_build(quotes, 100, 0), "butterfly", class = "rnm_arbitrage")
  found <- rnm_violations(quotes, 100, 0)
  expect_identical(as.character(found$violations$kind), "butterfly")
  expect_equal(found$violations$size, 10 - (14 + 4) / 2)
  expect_equal(with(found$legs, sum(quantity * price)), -1)
  expect_identical(unique(found$legs$violation), 1L)
})

test_that("bad quotes are refused with their cause", {
  quotes <- flat_quotes()
  expect_refused(rnm_build(as.list(quotes)), "data frame")
  expect_refused(rnm_build(quotes[0, ]), "no quotes")
  expect_refused(rnm_build(quotes[names(quotes) != "strike"]), "no column for the strike")
  expect_refused(rnm_build(quotes[names(quotes) != "price"]), "no column for the quotes")
  expect_warning(rnm_build(quotes[names(quotes) != "discount"]), "discount is taken as 1", class = "rnm_doubt")
  expect_refused(rnm_build(transform(quotes, kind = "straddle")), "straddle")
  expect_refused(rnm_build(transform(quotes, maturity = Sys.Date())), "give `as_of`")
  expect_refused(rnm_build(transform(quotes, forward = strike)), "the forward was 102")
  expect_refused(rnm_build(transform(quotes, price = NA)), "no row has a bid or a value")
  expect_refused(rnm_build(within(quotes, strike[5] <- NA)), 'row 5: "strike"')
  expect_refused(rnm_build(quotes, spot = 100, dividend_yield = 0), "needs a `spot` and a `rate`")
  expect_refused(rnm_fit(chain, smoothness = 1:2), "one number")
})
