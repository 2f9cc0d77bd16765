#' Prices and Implied Vols
#'
#' Discounted prices and Black vols at any strike. A digital call pays 1 above its strike, and a digital put at or below
#' it. `rnm_payoff` values a piecewise-linear payoff exactly.
#' @inheritParams rnm_risk
#' @param strike A numeric vector.
#' @param strikes,values The payoff's kinks, from left to right, and its values there. A repeated strike makes a jump.
#' @param left_slope,right_slope The payoff's slopes below the first strike and above the last.
#' @return A value for each strike; one number from `rnm_payoff`. `rnm_prices` gives a data frame of calls, puts and
#'   vols, with a row for each maturity and strike.
#' @examples
#' surface <- rnm_fit(read.csv(system.file("extdata", "chain.csv", package = "rnm")))
#' rnm_prices(surface, c(90, 110))
#' marginal <- rnm_marginal(surface, 0.5)
#' rnm_payoff(marginal, c(95, 105), c(0, 10))
#' -diff(rnm_call(marginal, c(95, 105)))
#' @export
rnm_call <- function(marginal, strike) batch(marginal, "call", as_doubles(strike))

#' @rdname rnm_call
#' @export
rnm_put <- function(marginal, strike) batch(marginal, "put", as_doubles(strike))

#' @rdname rnm_call
#' @export
rnm_implied_vol <- function(marginal, strike) batch(marginal, "implied_vol", as_doubles(strike))

#' @rdname rnm_call
#' @export
rnm_digital_call <- function(marginal, strike) batch(marginal, "digital_call", as_doubles(strike))

#' @rdname rnm_call
#' @export
rnm_digital_put <- function(marginal, strike) batch(marginal, "digital_put", as_doubles(strike))

#' @rdname rnm_call
#' @export
rnm_payoff <- function(marginal, strikes, values, left_slope = 0, right_slope = 0) {
  handle <- marginal_handle(marginal)
  .Call(C_payoff, handle, as_doubles(strikes), as_doubles(values), as_number(left_slope), as_number(right_slope))
}

#' @rdname rnm_call
#' @export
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
