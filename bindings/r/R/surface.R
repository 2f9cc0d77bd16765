rnm_maturities <- function(surface) .Call(C_maturities, surface_handle(surface))

rnm_horizon <- function(surface) .Call(C_horizon, surface_handle(surface))

rnm_certificate <- function(surface) read_table(surface_handle(surface), "certificate")

rnm_quote_fits <- function(surface) dated(read_table(surface_handle(surface), "quote_fits"), surface)

rnm_maturity_fits <- function(surface) dated(read_table(surface_handle(surface), "maturity_fits"), surface)

rnm_save <- function(surface, file = NULL) {
  bytes <- .Call(C_save, surface_handle(surface))
  if (is.null(file)) return(bytes)
  if (inherits(file, "connection")) writing("the connection", writeBin(bytes, file)) else replace_file(file, bytes)
  invisible(bytes)
}

rnm_load <- function(saved) {
  if (is.character(saved) && length(saved) == 1) {
    if (!file.exists(saved) || dir.exists(saved)) refuse("there is no file ", saved)
    saved <- readBin(saved, "raw", file.size(saved))
  }
  new_surface(.Call(C_load, saved))
}

print.rnm_surface <- function(x, ...) {
  maturities <- rnm_maturities(x)
  horizon <- if (rnm_horizon(x) > max(maturities)) paste(", horizon", shown_times(x, rnm_horizon(x)))
  cat("<rnm_surface> ", span(x, maturities, "maturity", "maturities"), horizon, "\n", sep = "")
  quotes <- rnm_quote_fits(x)
  if (nrow(quotes) > 0) cat("Fit of ", nrow(quotes), " quotes: ", tally(quotes$usage), "\n", sep = "")
  kinds <- rnm_warnings(x)$kind
  if (length(kinds) > 0) cat("Warnings: ", tally(kinds, "%2$s (%1$d)"), "; see rnm_warnings()\n", sep = "")
  writeLines(c(sprintf("Note: %s", x$notes$plain), sprintf("Doubt: %s", x$notes$doubts)))
  invisible(x)
}
