# Black-Scholes quotes on a spot of 100, with a rate of 3%, a yield of 1% and a vol of 20%.
flat_quotes <- function(maturity = c(0.5, 1), strike = seq(40, 220, by = 2)) {
  quotes <- expand.grid(strike = strike, maturity = maturity, kind = c("call", "put"))
  quotes$forward <- 100 * exp(0.02 * quotes$maturity)
  quotes$discount <- exp(-0.03 * quotes$maturity)
  total_vol <- 0.2 * sqrt(quotes$maturity)
  sign <- ifelse(quotes$kind == "call", 1, -1)
  d1 <- log(quotes$forward / quotes$strike) / total_vol + total_vol / 2
  quotes$price <- sign * quotes$discount *
    (quotes$forward * pnorm(sign * d1) - quotes$strike * pnorm(sign * (d1 - total_vol)))
  quotes[sign * (quotes$strike - quotes$forward) > 0, ]
}

# As getOptionChain gives them: the symbols are row names, or in later versions a column.
yahoo <- function(expiry, has_id = FALSE) {
  now <- as.POSIXct("2026-01-30 16:00", "America/New_York")
  years <- as.double(as.POSIXct(paste(expiry, "16:00"), "America/New_York") - now, units = "days") / 365
  quotes <- flat_quotes(years, seq(85, 120, by = 2.5))
  side <- function(kind, letter, sign) {
    price <- quotes$price + pmax(sign * quotes$discount * (quotes$forward - quotes$strike), 0)
    symbols <- sprintf("XSP%s%s%08d", format(as.Date(expiry), "%y%m%d"), letter, as.integer(1000 * quotes$strike))
    frame <- data.frame(
      Strike = quotes$strike, Last = price, Chg = 0, Bid = price - 0.01, Ask = price + 0.01, Vol = 7L, OI = NA,
      LastTradeTime = now, IV = 0.5, ITM = quotes$kind != kind
    )
    if (!has_id) return(`rownames<-`(frame, symbols))
    cbind(ContractID = symbols, ConractSize = "REGULAR", Expiration = as.POSIXct(expiry, "UTC"), frame)
  }
  list(calls = side("call", "C", 1), puts = side("put", "P", -1))
}

options(rnm.quiet = TRUE)

chain <- read.csv(system.file("extdata", "chain.csv", package = "rnm"))
fitted <- rnm_fit(chain)
flat <- rnm_build(flat_quotes())
year <- rnm_marginal(flat, 1)

expect_refused <- function(call, words) expect_error(call, words, class = "rnm_invalid_argument", fixed = TRUE)
