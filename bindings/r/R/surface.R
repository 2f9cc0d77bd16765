#' Surfaces and Their Reports
#'
#' A surface holds a distribution for every maturity up to its horizon. It never changes. Like marginals and paths, it
#' gives the same results after [saveRDS()] and `readRDS`, or after being sent to a worker of a cluster.
#' @param surface,x A surface from [rnm_build()] or [rnm_fit()].
#' @param file The name of a file to write the bytes to, or a binary connection. A failed write is an error. It leaves
#'   an existing file intact, since the new one is written beside it and then renamed; so the folder must be writable.
#' @param saved A raw vector, or the name of a file, that rnm saved in any language.
#' @param ... Ignored.
#' @return
#' * `rnm_maturities`: the quoted maturities.
#' * `rnm_horizon`: the last time for which the surface has a distribution. That is the `horizon` that it was given, or
#'   the last quoted maturity if that is later.
#' * `rnm_certificate`: one row of checks, recomputed from the finished distributions. `holds` says that they reprice
#'   the quotes, have total probability 1 and their forwards as means, and are free of calendar arbitrage. The other
#'   columns give the worst errors, where they occur, and counts of the distributions' parts, such as atoms and tails.
#' * `rnm_quote_fits`: a row for each quote of a fit, *by maturity* and then in the order given; no rows after a build.
#'   It has the fitted `price`, whether that is `inside` the spread, the European vols of bid and ask, the
#'   early-exercise `premium` that is part of the price, and the quote's `usage`. Quotes marked `used`, `upper_bound`
#'   (no bid) and `outlier` (given almost no weight) were fitted. Those marked `in_the_money`, `no_ask`, `crossed`,
#'   `duplicate`, `out_of_bounds` and `left_out` (its whole maturity was left out) were not. A quote without a spread is
#'   seldom inside.
#' * `rnm_maturity_fits`: a row for each maturity of a fit, including any that was left out; no rows after a build. It
#'   has the forward and discount, the fraction of quotes priced inside their spreads, and the furthest that a fitted
#'   price lies outside its spread.
#' * `rnm_save`, `rnm_load`: the surface as a raw vector, and the surface restored from one.
#' @seealso [rnm_warnings()], for signs that a surface may be unreliable.
#' @examples
#' surface <- rnm_fit(read.csv(system.file("extdata", "chain.csv", package = "rnm")))
#' rnm_maturity_fits(surface)
#' head(rnm_quote_fits(surface))
#' rnm_certificate(surface)$holds
#' rnm_maturities(rnm_load(rnm_save(surface)))
#' @name rnm_surface
#' @export
rnm_maturities <- function(surface) .Call(C_maturities, surface_handle(surface))

#' @rdname rnm_surface
#' @export
rnm_horizon <- function(surface) .Call(C_horizon, surface_handle(surface))

#' @rdname rnm_surface
#' @export
rnm_certificate <- function(surface) read_table(surface_handle(surface), "certificate")

#' @rdname rnm_surface
#' @export
rnm_quote_fits <- function(surface) dated(read_table(surface_handle(surface), "quote_fits"), surface)

#' @rdname rnm_surface
#' @export
rnm_maturity_fits <- function(surface) dated(read_table(surface_handle(surface), "maturity_fits"), surface)

#' @rdname rnm_surface
#' @export
rnm_save <- function(surface, file = NULL) {
  bytes <- .Call(C_save, surface_handle(surface))
  if (is.null(file)) return(bytes)
  if (inherits(file, "connection")) {
    checked_write("the connection", writeBin(bytes, file))
  } else {
    replace_file(file, bytes)
  }
  invisible(bytes)
}

#' @rdname rnm_surface
#' @export
rnm_load <- function(saved) {
  if (is.character(saved) && length(saved) == 1) {
    if (!file.exists(saved) || dir.exists(saved)) refuse("there is no file ", saved)
    saved <- readBin(saved, "raw", file.size(saved))
  }
  new_surface(.Call(C_load, saved))
}

#' @rdname rnm_surface
#' @export
print.rnm_surface <- function(x, ...) {
  maturities <- rnm_maturities(x)
  horizon <- if (rnm_horizon(x) > max(maturities)) paste(", horizon", shown_times(x, rnm_horizon(x)))
  cat("<rnm_surface> ", span(x, maturities, "maturity", "maturities"), horizon, "\n", sep = "")
  quotes <- rnm_quote_fits(x)
  if (nrow(quotes) > 0) cat("Fit of ", nrow(quotes), " quotes: ", tally(quotes$usage), "\n", sep = "")
  found <- rnm_warnings(x)
  if (nrow(found) > 0) {
    cat("Warnings: ", tally(found$kind, "%2$s (%1$d)"), "; ", tally(found$severity), "; see rnm_warnings()\n", sep = "")
  }
  writeLines(c(sprintf("Note: %s", c(x$notes$plain, surface_notes(x))), sprintf("Warning: %s", x$notes$doubts)))
  invisible(x)
}
