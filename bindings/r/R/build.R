# A new argument goes after the dots, so that it cannot make an abbreviation of an existing argument ambiguous.

#' Make a Surface from Quotes
#'
#' `rnm_build` reprices every quote exactly, and stops with an error if the prices contain arbitrage. `rnm_fit` takes
#' noisy quotes, infers the forwards and discounts that are not given, and stays within the bid-ask spreads where it
#' can. `rnm_violations` lists the arbitrage that stops a build. Given bids and asks, or no forwards, `rnm_build` and
#' `rnm_violations` use mid prices and take the forwards from a fit.
#' @param quotes A file's path, raw bytes, a data frame, a matrix with dimnames, or a list of data frames such as
#'   quantmod's `getOptionChain` gives; see [rnm_quotes].
#' @param ... Options for reading the quotes, by name, such as `as_of`, `expiry` and `root`; see [rnm_quotes].
#' @param quiet `TRUE` suppresses the message that says what was assumed or left out. [rnm_notes()] still gives it, and
#'   warnings are still signalled.
#' @param spot,rate,dividend_yield The spot and flat, continuously compounded rates, for maturities without a forward of
#'   their own. With a `rate` alone, a fit infers only the forwards; with a `spot` alone, it infers the rate too. A spot
#'   and a rate determine the forwards of European quotes, at a yield of 0 by default. They determine those of American
#'   quotes only if the yield is given. `rate` may also be a curve of zero rates: a data frame of `maturity` and `rate`,
#'   or a text such as `"1M:5.3%,1Y:4.9%"`.
#' @param dividends A data frame of cash dividends, with `ex_time` (years or a date) and `amount`. The forward drops by
#'   each amount at its ex-dividend time.
#' @param exercise `"american"` removes the early-exercise premium from prices, bids and asks, as options on most stocks
#'   and funds need. By default the style is taken from the input, and is `"european"` if the input does not show it.
#'   Implied vols are European in either style. See also [rnm_american()].
#' @param horizon The years, date or tenor up to which marginals, paths and local vol are extrapolated, if that is past
#'   the last quoted maturity.
#' @param time_weights A data frame of at most 100,000 rows. From `start` to `end`, in years or dates, variance accrues
#'   at `weight` times the usual rate: less at weekends, more on an earnings day. A weight may be 0, and weights that
#'   overlap multiply. The distributions at the quoted maturities stay as they are.
#' @param delta_convention For quotes by delta rather than by strike; see [rnm_delta_strike()]. By default it is read
#'   from a column of the quotes, or else is `"forward"`.
#' @param calendar_order Whether to rule out calendar arbitrage between maturities. Use `FALSE` where each maturity has
#'   its own underlying, as options on futures do. By default it is on, except for roots known to be of that kind, such
#'   as VIX.
#' @param anchored_tail Whether the right tail continues the density without a jump, where that is possible.
#' @param max_anchored_index The largest power-law index that such a tail may have.
#' @param smoothness How smooth a fit makes the densities, from 1e-6 to 1e6; try factors of 10.
#' @return `rnm_build` and `rnm_fit` give an [`rnm_surface`]. A fit signals one warning for each kind of problem that it
#'   finds; see [rnm_warnings()].
#'
#'   `rnm_violations` gives two data frames. `violations` has the kind, maturity, strike and size in currency of each
#'   arbitrage. `legs` has the portfolios that earn them; its column `violation` is a row number of `violations`.
#' @examples
#' vols <- data.frame(maturity = 0.5, strike = c(90, 100, 110), vol = c(0.23, 0.2, 0.18))
#' rnm_build(vols, spot = 100, rate = 0.03, dividend_yield = 0.01)
#'
#' rnm_fit(system.file("extdata", "chain.csv", package = "rnm"))
#'
#' vols$vol[2] <- 0.3
#' rnm_violations(vols, spot = 100, rate = 0.03)
#' @export
rnm_build <- function(quotes, spot = NULL, rate = NULL, dividend_yield = NULL, calendar_order = NULL,
                      anchored_tail = TRUE, max_anchored_index = 10000, ..., dividends = NULL, horizon = NULL,
                      time_weights = NULL, delta_convention = NULL, quiet = getOption("rnm.quiet", FALSE)) {
  options <- list(
    spot = spot, rate = rate, dividend_yield = dividend_yield, calendar_order = calendar_order, dividends = dividends,
    horizon = horizon, time_weights = time_weights, delta_convention = delta_convention, ...
  )
  builder <- read_quotes(quotes, options, "build")
  set_tail(builder, anchored_tail, max_anchored_index)
  notes <- signal_notes(builder, quiet)
  surface <- new_surface(.Call(C_build, builder), notes = notes)
  signal_plain_notes(surface_notes(surface), quiet)
  signal_warnings(surface, "event_not_inferred")
  surface
}

#' @rdname rnm_build
#' @export
rnm_fit <- function(quotes, spot = NULL, rate = NULL, dividend_yield = NULL, calendar_order = NULL,
                    smoothness = 1, anchored_tail = TRUE, max_anchored_index = 10000, ..., dividends = NULL,
                    exercise = NULL, horizon = NULL, time_weights = NULL, delta_convention = NULL,
                    quiet = getOption("rnm.quiet", FALSE)) {
  # The surface keeps its arguments, from which rnm_ensemble fits again. A file may change, so it keeps the bytes.
  recipe <- list(
    quotes = quotes, spot = spot, rate = rate, dividend_yield = dividend_yield, calendar_order = calendar_order,
    smoothness = smoothness, anchored_tail = anchored_tail, max_anchored_index = max_anchored_index,
    dividends = dividends, exercise = exercise, horizon = horizon, time_weights = time_weights,
    delta_convention = delta_convention, ...
  )
  if (is_path(quotes)) recipe <- replace(with_name(recipe, quotes), "quotes", list(file_bytes(quotes)))
  builder <- fit_builder(recipe)
  notes <- signal_notes(builder, quiet)
  surface <- new_surface(.Call(C_fit, builder), notes = notes, recipe = recipe)
  signal_plain_notes(surface_notes(surface), quiet)
  signal_warnings(surface)
  surface
}

fit_builder <- function(recipe) {
  is_option <- !names(recipe) %in% c("quotes", "smoothness", "anchored_tail", "max_anchored_index")
  builder <- read_quotes(recipe[["quotes"]], recipe[is_option], "fit")
  set_tail(builder, recipe$anchored_tail, recipe$max_anchored_index)
  .Call(C_set_smoothness, builder, as_number(recipe$smoothness, "smoothness"))
  builder
}

#' @rdname rnm_build
#' @export
rnm_violations <- function(quotes, spot = NULL, rate = NULL, dividend_yield = NULL, calendar_order = NULL,
                           ..., dividends = NULL, delta_convention = NULL, quiet = getOption("rnm.quiet", FALSE)) {
  options <- list(
    spot = spot, rate = rate, dividend_yield = dividend_yield, calendar_order = calendar_order, dividends = dividends,
    delta_convention = delta_convention, ...
  )
  builder <- read_quotes(quotes, options, "build")
  signal_notes(builder, quiet)
  found <- .Call(C_violations, builder)
  legs <- read_table(found, "legs")
  legs$violation <- legs$violation + 1L
  tables <- list(violations = read_table(found, "violations"), legs = legs)
  lapply(tables, labelled, builder, c(0, legs$maturity))
}

set_tail <- function(builder, anchored_tail, max_anchored_index) {
  .Call(C_set_tail, builder, as_flag(anchored_tail), as_number(max_anchored_index))
}
