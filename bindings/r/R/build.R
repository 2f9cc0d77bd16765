# A new argument goes after the dots, so that it cannot make an abbreviation of an existing argument ambiguous.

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
  new_surface(.Call(C_build, builder), notes = notes)
}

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
