rnm_risk <- function(surface, level = 0.05, maturity = rnm_maturities(surface)) {
  level <- as_number(level)
  by_maturity(surface, maturity, function(marginal) risk_row(marginal, level))
}

rnm_summary <- function(surface, maturity = rnm_maturities(surface)) {
  maturity <- as_years(surface, maturity)
  dated(list2DF(sapply(enumeration("summary_column"), summary_column, surface, maturity, simplify = FALSE)), surface)
}

rnm_probability <- function(marginal, lower = -Inf, upper = Inf) range_batch(marginal, "probability", lower, upper)

rnm_partial_expectation <- function(marginal, lower = -Inf, upper = Inf) {
  range_batch(marginal, "partial_expectation", lower, upper)
}

rnm_left_shortfall <- function(marginal, level) level_batch(marginal, "left_shortfall", as_doubles(level))

rnm_right_shortfall <- function(marginal, level) level_batch(marginal, "right_shortfall", as_doubles(level))

rnm_moment <- function(marginal, order) batch(marginal, "moment", as_doubles(order))

rnm_variance_swap <- function(marginal) .Call(C_figure, marginal_handle(marginal), "variance_swap")

rnm_log_return <- function(marginal) read_table(marginal_handle(marginal), "log_return")

rnm_wing_slopes <- function(marginal) read_table(marginal_handle(marginal), "wing_slopes")

summary.rnm_surface <- function(object, level = 0.05, maturity = rnm_maturities(object), ...) {
  rows <- rnm_risk(object, level, maturity)
  if (nrow(rnm_maturity_fits(object)) == 0) return(rows)
  shares <- summary_column("share_inside", object, rows$maturity)
  rows <- rows[setdiff(names(rows), c("date", "root"))]
  rows$share_inside <- replace(shares, is.na(shares), NA)
  dated(rows, object)
}

summary.rnm_marginal <- function(object, level = 0.05, ...) dated(risk_row(object, as_number(level)), object$surface)

range_batch <- function(marginal, name, lower, upper) {
  count <- if (length(lower) == 0 || length(upper) == 0) 0 else max(length(lower), length(upper))
  ends <- lapply(list(as_doubles(lower), as_doubles(upper)), rep_len, count)
  .Call(C_range_batch, marginal_handle(marginal), name, ends[[1]], ends[[2]])
}

summary_column <- function(name, surface, maturity) {
  .Call(C_summary, surface_handle(surface), match(name, enumeration("summary_column")) - 1L, maturity)
}

risk_row <- function(marginal, level) {
  figure <- function(name) summary_column(name, marginal$surface, marginal$maturity)
  data.frame(
    sapply(c("maturity", "forward", "discount", "atm_vol", "variance_swap_vol"), figure, simplify = FALSE),
    left_shortfall = rnm_left_shortfall(marginal, level), left_quantile = qrnm(level, marginal),
    median = figure("q50"), right_quantile = qrnm(level, marginal, lower.tail = FALSE),
    right_shortfall = rnm_right_shortfall(marginal, level), rnm_log_return(marginal)[c("skewness", "kurtosis")]
  )
}
