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

rnm_greeks <- function(marginal, strike, payoff = "call", ssr = 0) {
  handle <- marginal_handle(marginal)
  ssr <- as_number(ssr)
  payoffs <- enumeration("payoff")
  greeks <- enumeration("greek")
  options <- recycled(strike = as_doubles(strike), payoff = payoff)
  for (word in unique(options$payoff)) as_choice(word, payoffs, "payoff")
  options$payoff <- factor(tolower(options$payoff), payoffs)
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
