#' Risk Figures
#'
#' Statistics of the underlying's price \eqn{S} at maturity \eqn{T}, whose forward is \eqn{F}. None is discounted.
#' @param surface An [`rnm_surface`].
#' @param marginal An [`rnm_marginal`]: the distribution at one maturity.
#' @param object A surface or a marginal.
#' @param level The probability in a tail.
#' @param maturity Years, dates or tenors; see [rnm_years()].
#' @param lower,upper The ends of price ranges, which exclude `lower` and include `upper`. They are recycled.
#' @param order The orders of the moments: any real numbers.
#' @param ... Ignored.
#' @return
#' * `rnm_risk`, `summary`: a data frame with a row for each maturity. It has the forward, the discount, at-the-money
#'   and variance-swap vols, shortfalls and quantiles at `level` in both tails, the median, and the skewness and
#'   kurtosis of the log return. The summary of a fit adds the fraction of quotes that are priced inside their spreads.
#' * `rnm_summary`: the table that the `rnm` command and the other languages give, with `maturity`, `forward`,
#'   `discount`, `atm_vol`, the quantiles `q01` to `q99`, `variance_swap_vol` and `share_inside` (that same fraction).
#' * `rnm_probability`, `rnm_partial_expectation`: the probability of each range, and the expectation of \eqn{S} times
#'   the range's indicator.
#' * `rnm_left_shortfall`, `rnm_right_shortfall`: the mean price within the left or right tail of probability `level`.
#' * `rnm_moment`: the expectation of \eqn{S/F} to the power of each order; `Inf` where a tail is too heavy for it.
#' * `rnm_variance_swap`: the fair variance per year, \eqn{-2/T} times the mean of \eqn{\log(S/F)}.
#' * `rnm_log_return`: one row with the mean, variance, skewness and kurtosis of \eqn{\log(S/F)}.
#' * `rnm_wing_slopes`: one row with the limit, in each wing, of total implied variance divided by absolute log
#'   moneyness, as in Lee's moment formula.
#' @examples
#' surface <- rnm_fit(read.csv(system.file("extdata", "chain.csv", package = "rnm")))
#' summary(surface)
#' marginal <- rnm_marginal(surface, 1)
#' rnm_probability(marginal, 90, 110)
#' rnm_left_shortfall(marginal, c(0.01, 0.05))
#' rnm_moment(marginal, c(1, 2, 1000))
#' @export
rnm_risk <- function(surface, level = 0.05, maturity = rnm_maturities(surface)) {
  level <- as_number(level)
  by_maturity(surface, maturity, function(marginal) risk_row(marginal, level))
}

#' @rdname rnm_risk
#' @export
rnm_summary <- function(surface, maturity = rnm_maturities(surface)) {
  maturity <- as_years(surface, maturity)
  dated(list2DF(sapply(enumeration("summary_column"), summary_column, surface, maturity, simplify = FALSE)), surface)
}

#' @rdname rnm_risk
#' @export
rnm_probability <- function(marginal, lower = -Inf, upper = Inf) range_batch(marginal, "probability", lower, upper)

#' @rdname rnm_risk
#' @export
rnm_partial_expectation <- function(marginal, lower = -Inf, upper = Inf) {
  range_batch(marginal, "partial_expectation", lower, upper)
}

#' @rdname rnm_risk
#' @export
rnm_left_shortfall <- function(marginal, level) level_batch(marginal, "left_shortfall", as_doubles(level))

#' @rdname rnm_risk
#' @export
rnm_right_shortfall <- function(marginal, level) level_batch(marginal, "right_shortfall", as_doubles(level))

#' @rdname rnm_risk
#' @export
rnm_moment <- function(marginal, order) batch(marginal, "moment", as_doubles(order))

#' @rdname rnm_risk
#' @export
rnm_variance_swap <- function(marginal) .Call(C_figure, marginal_handle(marginal), "variance_swap")

#' @rdname rnm_risk
#' @export
rnm_log_return <- function(marginal) read_table(marginal_handle(marginal), "log_return")

#' @rdname rnm_risk
#' @export
rnm_wing_slopes <- function(marginal) read_table(marginal_handle(marginal), "wing_slopes")

#' @rdname rnm_risk
#' @export
summary.rnm_surface <- function(object, level = 0.05, maturity = rnm_maturities(object), ...) {
  rows <- rnm_risk(object, level, maturity)
  if (nrow(rnm_maturity_fits(object)) == 0) return(rows)
  fractions <- summary_column("share_inside", object, rows$maturity)
  rows <- rows[setdiff(names(rows), c("date", "root"))]
  rows$share_inside <- replace(fractions, is.na(fractions), NA)
  dated(rows, object)
}

#' @rdname rnm_risk
#' @export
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
