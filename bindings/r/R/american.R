rnm_american <- function(surface, maturity, kind, strike) {
  handle <- surface_handle(surface)
  options <- recycled(maturity = as_years(surface, maturity), kind = kind, strike = as_doubles(strike))
  kinds <- kind_numbers(options$kind)
  if (anyNA(kinds)) refuse("`kind` must be call or put, but is ", options$kind[is.na(kinds)][1])
  prices <- rep(NA_real_, length(kinds))
  known <- which(!is.na(options$maturity) & !is.na(options$strike))
  for (rows in split(known, 2 * match(options$maturity, options$maturity)[known] + kinds[known])) {
    prices[rows] <- .Call(C_american, handle, options$maturity[rows[1]], kinds[rows[1]], options$strike[rows])
  }
  prices
}

rnm_exercise <- function(surface) enumeration("exercise")[.Call(C_exercise, surface_handle(surface)) + 1]
