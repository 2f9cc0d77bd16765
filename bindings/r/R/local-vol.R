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
