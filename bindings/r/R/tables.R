# The library's tables as data frames. Columns are in the order of their numbers in rnm.h.

table_columns <- local({
  tail <- c("anchor", "mass", "scale", "index")
  located <- function(name, ...) c(name, paste(name, c(...), sep = "_"))
  list(
    certificate = c(
      "holds", located("repricing_error", "maturity", "strike"), located("mass_error", "maturity"),
      located("mean_error", "maturity"), located("least_density", "maturity", "strike"),
      located("least_calendar_slack", "maturity", "strike"), "three_piece_intervals", "virtual_nodes", "atoms",
      "bounded_tails", "plain_tails", "anchored_tails", "pooled_tails"
    ),
    quote_fits = c(
      "maturity", "strike", "kind", "bid", "ask", "price", "inside", "usage", "bid_vol", "ask_vol", "premium"
    ),
    maturity_fits = c(
      "maturity", "forward", "discount", "forward_source", "usage", "quotes", "share_inside", "worst_miss",
      "worst_strike"
    ),
    warnings = c("kind", "maturity", "size", "severity"),
    events = c("start", "end", "implied_move", "maturity", "atm_vol", "ex_event_vol"),
    pieces = c("lower", "upper", "density"),
    atoms = c("location", "mass"),
    left_tail = tail,
    right_tail = tail,
    log_return = c("mean", "variance", "skewness", "kurtosis"),
    wing_slopes = c("left", "right"),
    calibrations = c("start", "end", "iterations", "residual"),
    violations = c("kind", "maturity", "strike", "size"),
    legs = c("violation", "instrument", "maturity", "strike", "quantity", "price")
  )
})

kind_enumerations <- c(quote_fits = "option_kind", violations = "arbitrage_kind", warnings = "warning_kind")

typed_column <- function(values, name, table) {
  if (name %in% c("kind", "instrument", "usage", "forward_source", "severity")) {
    labels <- enumeration(if (name == "kind") kind_enumerations[[table]] else name)
    return(factor(labels[values + 1], labels))
  }
  if (name %in% c("holds", "inside")) return(values != 0)
  if (grepl("^(violation|quotes|iterations|atoms)$|_(intervals|nodes|tails)$", name)) as.integer(values) else values
}

read_table <- function(handle, table) {
  names <- table_columns[[table]]
  columns <- stats::setNames(.Call(C_table, handle, table, length(names)), names)
  list2DF(Map(typed_column, columns, names, table))
}

# Stacks a data frame for each maturity. With no maturities, the frame at time 0 supplies the columns.
by_maturity <- function(surface, maturity, rows_of) {
  frames <- lapply(as_years(surface, maturity), function(time) rows_of(rnm_marginal(surface, time)))
  if (length(frames) == 0) return(by_maturity(surface, 0, rows_of)[0, ])
  dated(`rownames<-`(do.call(rbind, frames), NULL), surface)
}
