#' Local Volatility
#'
#' Dupire's local volatility of a surface, at any time up to its horizon. It reflects the surface's `time_weights`.
#' @param surface An [`rnm_surface`] that was made with `calendar_order` on.
#' @param time,price Vectors of [years, dates or tenors][rnm_years] and of prices of the underlying, recycled to the
#'   longer.
#' @return A vol for each pair, and `NA` where its time or price is missing.
#' @seealso [rnm_build()], for the horizon and the time weights.
#' @examples
#' surface <- rnm_fit(read.csv(system.file("extdata", "chain.csv", package = "rnm")), horizon = 3)
#' outer(c(0.5, 1, 3), c(90, 100, 110), rnm_local_vol, surface = surface)
#' @export
rnm_local_vol <- function(surface, time, price) {
  handle <- surface_handle(surface)
  points <- recycled(time = as_years(surface, time), price = as_doubles(price))
  vols <- rep(NA_real_, length(points$time))
  known <- which(!is.na(points$time) & !is.na(points$price))
  for (rows in split(known, match(points$time, points$time)[known])) {
    vols[rows] <- .Call(C_local_vol, handle, points$time[rows[1]], points$price[rows])
  }
  vols
}
