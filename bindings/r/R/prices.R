rnm_call <- function(marginal, strike) batch(marginal, "call", as_doubles(strike))

rnm_put <- function(marginal, strike) batch(marginal, "put", as_doubles(strike))

rnm_implied_vol <- function(marginal, strike) batch(marginal, "implied_vol", as_doubles(strike))

rnm_digital_call <- function(marginal, strike) batch(marginal, "digital_call", as_doubles(strike))

rnm_digital_put <- function(marginal, strike) batch(marginal, "digital_put", as_doubles(strike))

rnm_payoff <- function(marginal, strikes, values, left_slope = 0, right_slope = 0) {
  handle <- marginal_handle(marginal)
  .Call(C_payoff, handle, as_doubles(strikes), as_doubles(values), as_number(left_slope), as_number(right_slope))
}

rnm_prices <- function(surface, strike, maturity = rnm_maturities(surface)) {
  strike <- as.vector(as_doubles(strike))
  by_maturity(surface, maturity, function(marginal) {
    data.frame(
      maturity = rep(rnm_maturity(marginal), length(strike)), strike = strike,
      call = rnm_call(marginal, strike), put = rnm_put(marginal, strike),
      implied_vol = rnm_implied_vol(marginal, strike)
    )
  })
}
