#' American Prices and Greeks
#'
#' The prices of options that can be exercised early, at any maturity and strike of any surface. On a surface made with
#' `calendar_order = FALSE`, each is priced as an option on a future.
#' @inheritParams rnm_risk
#' @param maturity,strike Vectors; a maturity may be a [date or tenor][rnm_years]. They and `kind` are recycled to the
#'   longest.
#' @param kind `"call"` or `"put"`, or their initials.
#' @param greek `"price"`, `"delta"`, `"gamma"`, `"vega"` or `"theta"`, in the units of [rnm_greeks()].
#' @param ssr The skew-stickiness ratio: 0 is sticky moneyness and 1 is sticky strike.
#' @return `rnm_american` gives a price for each option, and `NA` where its maturity or strike is missing.
#'   `rnm_american_greek` gives one Greek in the same way.
#'   `rnm_exercise` gives the exercise style of the quotes that the surface was made from: `"european"` or `"american"`.
#' @seealso [rnm_fit()], for American quotes and dividends.
#' @examples
#' vols <- data.frame(maturity = 1, strike = seq(20, 70, by = 5), vol = 0.2)
#' surface <- rnm_build(vols, spot = 36, rate = 0.06)
#' rnm_american(surface, 1, "put", c(36, 40))
#' rnm_put(rnm_marginal(surface, 1), c(36, 40))
#' rnm_american_greek(surface, 1, "put", c(36, 40), "delta")
#' rnm_exercise(surface)
#' @export
rnm_american <- function(surface, maturity, kind, strike) {
  handle <- surface_handle(surface)
  for_each_option(surface, maturity, kind, strike, function(time, code, at) .Call(C_american, handle, time, code, at))
}

#' @rdname rnm_american
#' @export
rnm_american_greek <- function(surface, maturity, kind, strike, greek, ssr = 0) {
  handle <- surface_handle(surface)
  greeks <- enumeration("greek")
  greek <- match(as_choice(greek, greeks), greeks) - 1
  ssr <- as_number(ssr)
  for_each_option(surface, maturity, kind, strike, function(time, code, at) {
    .Call(C_american_greek, handle, time, c(code, greek), ssr, at)
  })
}

# Calls `evaluate` once for each maturity and kind, with the number of the kind and all the strikes.
for_each_option <- function(surface, maturity, kind, strike, evaluate) {
  options <- recycled(maturity = as_years(surface, maturity), kind = kind, strike = as_doubles(strike))
  kinds <- kind_numbers(options$kind)
  if (anyNA(kinds)) refuse("`kind` must be call or put, but is ", options$kind[is.na(kinds)][1])
  values <- rep(NA_real_, length(kinds))
  known <- which(!is.na(options$maturity) & !is.na(options$strike))
  for (rows in split(known, 2 * match(options$maturity, options$maturity)[known] + kinds[known])) {
    values[rows] <- evaluate(options$maturity[rows[1]], kinds[rows[1]], options$strike[rows])
  }
  values
}

#' @rdname rnm_american
#' @export
rnm_exercise <- function(surface) enumeration("exercise")[.Call(C_exercise, surface_handle(surface)) + 1]
