# Converts R's dates and times to the library's strings, and the library's labels of maturities to R's dates.

difftime_years <- function(x) as.double(x, units = "days") / 365

# Any vector as UTF-8 that the library reads back to the same value. NA stays NA.
as_text <- function(x) {
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  distinct <- x[!duplicated(x)]
  text <- if (inherits(x, "POSIXct")) {
    instant_text(distinct)
  } else if (inherits(x, "difftime")) {
    # A tenor cannot be negative, so a negative time becomes 0 days, which also counts as expired.
    sprintf("%.17g days", pmax(as.double(distinct, units = "days"), 0))
  } else if (is.numeric(x)) {
    number_text(as.double(distinct))
  } else {
    iconv(enc2utf8(as.character(distinct)), "UTF-8", "UTF-8", sub = "?")
  }
  replace(text, is.na(distinct), NA)[match(unclass(x), unclass(distinct))]
}

# Seventeen digits always read back as the same double. R's parser is not exact, so it cannot check that fewer would do.
number_text <- function(x) sprintf("%.17g", x)

# Times that are all at midnight are dates, as spreadsheets and as.POSIXct("2026-03-20") give them.
instant_text <- function(x) {
  if (all(format(x, "%H%M%S") == "000000", na.rm = TRUE)) return(format(x, "%Y-%m-%d"))
  sub("(..)$", ":\\1", format(x, "%Y-%m-%dT%H:%M:%S%z"))
}

as_years <- function(surface, when, name = deparse(substitute(when))) {
  if (is.numeric(when) || is.logical(when)) return(as.vector(as_doubles(when, name)))
  if (inherits(when, "difftime")) return(difftime_years(when))
  if (!is.character(when) && !inherits(when, c("Date", "POSIXt", "factor"))) {
    refuse("`", name, "` must be years, a date, a time, a difftime or a tenor, but is ", class(when)[1])
  }
  text <- as_text(when)
  distinct <- unique(text[!is.na(text)])
  .Call(C_years, surface_handle(surface), distinct)[match(text, distinct)]
}

as_time <- function(surface, when, name = deparse(substitute(when))) as_number(as_years(surface, when, name), name)

#' Dates and Tenors
#'
#' Every function that takes a maturity or a time accepts it in any form that `rnm_years` does. A surface has dates if
#' the valuation time was in its quotes or was given as `as_of`. It keeps them when it is saved, and in a scenario.
#'
#' A date on which options expire gives exactly their maturity. If several roots expire that day, it gives the latest,
#' unless the text names a root. Any other date means that day's close. Times that are all at midnight are taken as
#' dates.
#'
#' The tables of a surface with dates end in the column `date`, and in `root` if its quotes name one.
#' @inheritParams rnm_risk
#' @param when,maturity Years of 365 days, a `Date`, `POSIXct` or `difftime`, or strings such as `"2026-03-20"`,
#'   `"2026-03-20 14:00"`, `"3M"` and `"SPX 2026-03-20"`.
#' @return `rnm_years` gives years. `rnm_dates` gives a data frame of `maturity`, `date` at the exchange, `root`, `time`
#'   in UTC, and a `name` for display. What is not known is `NA`.
#' @examples
#' surface <- rnm_fit(system.file("extdata", "download.csv", package = "rnm"))
#' rnm_dates(surface)
#' rnm_years(surface, c("1M", "2026-03-20"))
#' qrnm(0.05, rnm_marginal(surface, as.Date("2026-04-01")))
#' @export
rnm_years <- function(surface, when) {
  surface_handle(surface)
  as_years(surface, when)
}

# `handle` is a surface's or a builder's. What is not known is NA.
labels_of <- function(handle, what, maturity) {
  distinct <- unique(maturity[is.finite(maturity) & maturity >= 0])
  labels <- .Call(C_labels, handle, what, distinct)
  replace(labels, !nzchar(labels), NA)[match(maturity, distinct)]
}

dates_of <- function(handle, maturity) as.Date(labels_of(handle, "date", maturity), "%Y-%m-%d")

# A date, with its root, or else a tenor; NA for a maturity that is only a number.
names_of <- function(surface, maturity) {
  names <- labels_of(surface_handle(surface), "name", maturity)
  replace(names, which(startsWith(names, "maturity ")), NA)
}

#' @rdname rnm_years
#' @export
rnm_dates <- function(surface, maturity = rnm_maturities(surface)) {
  handle <- surface_handle(surface)
  maturity <- as_years(surface, maturity)
  time <- as.POSIXct(sub(":(..)$", "\\1", labels_of(handle, "time", maturity)), "UTC", format = "%Y-%m-%dT%H:%M:%S%z")
  data.frame(
    maturity = maturity, date = dates_of(handle, maturity), root = labels_of(handle, "root", maturity), time = time,
    name = labels_of(handle, "name", maturity)
  )
}

# Adds the columns `date` and `root`, each only if one of the `known` maturities has it.
labelled <- function(rows, handle, known, maturity = rows$maturity) {
  if (!all(is.na(labels_of(handle, "date", known)))) rows$date <- dates_of(handle, maturity)
  if (!all(is.na(labels_of(handle, "root", known)))) rows$root <- labels_of(handle, "root", maturity)
  rows
}

dated <- function(rows, surface, maturity = rows$maturity) {
  labelled(rows, surface_handle(surface), rnm_maturities(surface), maturity)
}
