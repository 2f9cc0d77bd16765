#' Strikes and Vols at Deltas
#'
#' Finds the strike whose Black delta, at its own implied vol, is the given one. [rnm_build()] and [rnm_fit()] take
#' quotes by delta with the same conventions.
#' @inheritParams rnm_risk
#' @param delta 0.25 is a 25-delta call, -0.25 a 25-delta put, and 0 is at the money.
#' @param delta_convention A vector of any of the words below. A surface does not store the convention of its quotes.
#' @section Conventions:
#' | **word** | **with it** | **without it** |
#' |---|---|---|
#' | `"spot"` | spot delta | `"forward"` delta |
#' | `"premium-adjusted"` | the delta is net of the premium | the delta ignores the premium |
#' | `"delta-neutral"` | at the money is the strike of a delta-neutral straddle | at the money is the forward |
#' | `"broker"` | butterflies are market strangles | butterflies are read off the smile |
#' @return `rnm_delta_strike` gives a numeric vector, with `NaN` and a warning for a delta that no strike has.
#'   `rnm_delta_vols` gives a data frame of `maturity`, `delta`, `strike` and `implied_vol`.
#' @examples
#' quotes <- data.frame(maturity = 1, atm = 0.1, rr25 = -0.01, bf25 = 0.003)
#' words <- c("spot", "delta-neutral")
#' surface <- rnm_build(quotes, 1.1, 0.04, 0.02, delta_convention = words)
#' rnm_delta_vols(surface, delta_convention = words)
#' @export
rnm_delta_strike <- function(marginal, delta, delta_convention = "forward") {
  delta <- as_doubles(delta)
  strike <- .Call(C_delta_strike, marginal_handle(marginal), toString(option_text(delta_convention)), delta)
  warn_of_nans(strike, delta, sys.call())
}

#' @rdname rnm_delta_strike
#' @export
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
