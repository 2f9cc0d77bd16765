#' Density, Distribution Function, Quantiles and Draws
#'
#' The d, p, q and r functions of the distribution at one maturity, with the conventions of [dnorm()]. The density
#' leaves out point masses, which [rnm_atoms()] lists.
#'
#' A draw depends only on the seed and its position in the stream of draws. Workers that share a seed and take different
#' offsets therefore get the same draws as one serial call. `rnm_uniforms` gives the uniform random numbers behind the
#' draws: each draw is the quantile at one of them.
#' @inheritParams rnm_risk
#' @param x,q Prices of the underlying.
#' @param p Probabilities.
#' @param n The number of draws, or a vector of that length.
#' @param log,log.p Whether densities and probabilities are logarithms. Those below 1e-308 count as 0.
#' @param smooth `TRUE` for a continuous version of the density, which plots draw and Greeks use. The exact density is
#'   constant on each of its pieces, and jumps between them.
#' @param lower.tail `FALSE` for the probability of a higher price.
#' @param seed Selects a stream of draws: a whole number from 0 to 2^53. By default it comes from R's generator, so
#'   [set.seed()] controls it.
#' @param offset How many draws of the stream to skip.
#' @return A numeric vector. `drnm`, `prnm` and `qrnm` keep the names and dimensions of their first argument.
#' @examples
#' surface <- rnm_fit(read.csv(system.file("extdata", "chain.csv", package = "rnm")))
#' marginal <- rnm_marginal(surface, 0.5)
#' prnm(c(80, 100), marginal)
#' qrnm(1e-6, marginal, lower.tail = FALSE)
#' set.seed(1)
#' mean(rrnm(1e5, marginal))
#' identical(rrnm(5, marginal, seed = 7)[4:5], rrnm(2, marginal, seed = 7, offset = 3))
#' @export
drnm <- function(x, marginal, log = FALSE, smooth = FALSE) {
  density <- batch(marginal, if (as_flag(smooth)) "smooth_pdf" else "pdf", as_doubles(x))
  if (as_flag(log)) log(density) else density
}

#' @rdname drnm
#' @export
prnm <- function(q, marginal, lower.tail = TRUE, log.p = FALSE) {
  q <- as_doubles(q)
  sides <- if (as_flag(lower.tail)) c("cdf", "sf") else c("sf", "cdf")
  p <- batch(marginal, sides[1], q)
  if (!as_flag(log.p)) return(p)
  # Near 1, the probability of the other tail is more precise.
  high <- which(p > 0.5)
  replace(log(p), high, log1p(-batch(marginal, sides[2], q[high])))
}

#' @rdname drnm
#' @export
qrnm <- function(p, marginal, lower.tail = TRUE, log.p = FALSE) {
  p <- as_doubles(p)
  sides <- if (as_flag(lower.tail)) c("quantile", "inverse_sf") else c("inverse_sf", "quantile")
  if (!as_flag(log.p)) return(level_batch(marginal, sides[1], p))
  high <- which(p > log(0.5))
  low <- batch(marginal, sides[1], exp(p))
  near_one <- level_batch(marginal, sides[2], -expm1(p[high]))
  replace(low, high, near_one)
}

#' @rdname drnm
#' @export
rrnm <- function(n, marginal, seed = NULL, offset = 0) {
  .Call(C_sample, marginal_handle(marginal), as_seed(seed), as_whole(offset), as_count(n))
}

#' @rdname drnm
#' @export
rnm_uniforms <- function(n, seed = NULL, offset = 0) {
  .Call(C_sample, NULL, as_seed(seed), as_whole(offset), as_count(n))
}

batch <- function(marginal, name, input) .Call(C_batch, marginal_handle(marginal), name, input)

# Like qnorm, warns of an input outside its range.
warn_of_nans <- function(out, input, call) {
  if (anyNA(out) && any(is.na(out) & !is.na(input))) warning(warningCondition("NaNs produced", call = call))
  out
}

level_batch <- function(marginal, name, level) {
  call <- sys.call(-1)
  warn_of_nans(batch(marginal, name, level), level, call)
}
