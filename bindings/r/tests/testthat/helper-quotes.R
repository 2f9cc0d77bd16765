# Black-Scholes quotes on a spot of 100, with a rate of 3%, a yield of 1% and a vol of 20%.
flat_quotes <- function(maturity = c(0.5, 1), strike = seq(40, 220, by = 2)) {
  quotes <- expand.grid(strike = strike, maturity = maturity, kind = c("call", "put"))
  quotes$forward <- 100 * exp(0.02 * quotes$maturity)
  quotes$discount <- exp(-0.03 * quotes$maturity)
  deviation <- 0.2 * sqrt(quotes$maturity)
  sign <- ifelse(quotes$kind == "call", 1, -1)
  d1 <- log(quotes$forward / quotes$strike) / deviation + deviation / 2
  quotes$price <- sign * quotes$discount *
    (quotes$forward * pnorm(sign * d1) - quotes$strike * pnorm(sign * (d1 - deviation)))
  quotes[sign * (quotes$strike - quotes$forward) > 0, ]
}

chain <- read.csv(system.file("extdata", "chain.csv", package = "rnm"))
fitted <- rnm_fit(chain)
flat <- rnm_build(flat_quotes())
year <- rnm_marginal(flat, 1)

expect_refused <- function(call, words) expect_error(call, words, class = "rnm_invalid_argument", fixed = TRUE)
