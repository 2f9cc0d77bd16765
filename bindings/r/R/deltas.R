rnm_delta_strike <- function(marginal, delta, delta_convention = "forward") {
  delta <- as_doubles(delta)
  strike <- .Call(C_delta_strike, marginal_handle(marginal), toString(option_text(delta_convention)), delta)
  warn_of_nans(strike, delta, sys.call())
}

rnm_delta_vols <- function(surface, delta = c(-0.1, -0.25, 0, 0.25, 0.1), maturity = rnm_maturities(surface),
                           delta_convention = "forward") {
  delta <- as.vector(as_doubles(delta))
  by_maturity(surface, maturity, function(marginal) {
    strike <- rnm_delta_strike(marginal, delta, delta_convention)
    data.frame(
      maturity = rep(rnm_maturity(marginal), length(delta)), delta = delta, strike = strike,
      implied_vol = rnm_implied_vol(marginal, strike)
    )
  })
}
