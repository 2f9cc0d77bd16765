#' Scenarios and Greeks
#'
#' `rnm_scenario` shifts the spot, vols, rates or time of any surface, without a refit, and gives a new surface that is
#' free of arbitrage. `rnm_greeks` gives the sensitivities of European options to such moves.
#' @inheritParams rnm_risk
#' @param spot_move The relative change of the spot: -0.05 is a fall of 5%.
#' @param vol_shifts,maturities Each shift (0.01 is one vol point) applies to the quoted maturities from its element of
#'   `maturities` up to the next element. `maturities` must increase, may be dates, and are measured on `surface`,
#'   before `time` passes.
#' @param rate_shift,yield_shift Added to the continuously compounded rate and dividend yield at all maturities.
#' @param time The years that pass, or a [tenor or the date][rnm_years] to move to. Each expiry keeps its vols, and
#'   those that have expired by then are dropped.
#' @param ssr The skew-stickiness ratio, which sets how the smile moves with the forward: 0 is sticky moneyness and 1 is
#'   sticky strike.
#' @param strike,payoff Vectors, recycled to the longer. A payoff is `"call"`, `"put"`, `"digital_call"` or
#'   `"digital_put"`; a digital pays 1.
#' @return `rnm_scenario` gives a surface, without the tables of [rnm_quote_fits()] and [rnm_maturity_fits()]. Where the
#'   requested move would create arbitrage, vols are adjusted to avoid it, with a [warning][rnm_warnings] of class
#'   `rnm_scenario_limited`.
#'
#'   `rnm_greeks` gives a data frame of `strike`, `payoff`, `price`, `delta`, `gamma`, `vega` per 1.00 of vol, and
#'   `theta` per year. If the quotes were American, calls and puts give a warning of class `rnm_european_greeks`; use
#'   [rnm_american_greek()] for those.
#' @examples
#' surface <- rnm_fit(read.csv(system.file("extdata", "chain.csv", package = "rnm")))
#' summary(rnm_scenario(surface, spot_move = -0.05, vol_shifts = 0.02, ssr = 1))
#' rnm_greeks(rnm_marginal(surface, 1), 100, c("call", "digital_put"), ssr = 1)
#'
#' # Bucket vegas are the differences of shifts from each maturity on.
#' price <- function(surface) rnm_call(rnm_marginal(surface, 0.75), 100)
#' shifted <- function(from) price(rnm_scenario(surface, vol_shifts = 0.01, maturities = from))
#' -diff(c(sapply(rnm_maturities(surface), shifted), price(surface)))
#' @export
rnm_scenario <- function(surface, spot_move = 0, ssr = 0, rate_shift = 0, yield_shift = 0, time = 0, maturities = 0,
                         vol_shifts = 0) {
  handle <- surface_handle(surface)
  if (length(vol_shifts) != length(maturities)) refuse("`maturities` and `vol_shifts` must be of equal length")
  time <- as_time(surface, time)
  moves <- c(as_number(spot_move), as_number(ssr), as_number(rate_shift), as_number(yield_shift), time)
  moved <- new_surface(.Call(C_scenario, handle, moves, as_years(surface, maturities), as_doubles(vol_shifts)))
  signal_warnings(moved, "scenario_limited")
  moved
}

#' @rdname rnm_scenario
#' @export
rnm_greeks <- function(marginal, strike, payoff = "call", ssr = 0) {
  handle <- marginal_handle(marginal)
  ssr <- as_number(ssr)
  payoffs <- enumeration("payoff")
  greeks <- enumeration("greek")
  options <- recycled(strike = as_doubles(strike), payoff = payoff)
  for (word in unique(options$payoff)) as_choice(word, payoffs, "payoff")
  options$payoff <- factor(tolower(options$payoff), payoffs)
  if (any(options$payoff %in% c("call", "put")) && rnm_exercise(marginal$surface) == "american") {
    text <- "these Greeks are European, but the quotes were American; see rnm_american_greek"
    warning(warningCondition(text, class = "rnm_european_greeks"))
  }
  column <- function(greek) {
    values <- options$strike
    for (rows in split(seq_along(values), options$payoff, drop = TRUE)) {
      code <- as.integer(options$payoff[rows[1]]) - 1L
      values[rows] <- .Call(C_greek, handle, code, match(greek, greeks) - 1L, ssr, options$strike[rows])
    }
    values
  }
  list2DF(c(options, sapply(greeks, column, simplify = FALSE)))
}
