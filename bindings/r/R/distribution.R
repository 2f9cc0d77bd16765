drnm <- function(x, marginal, log = FALSE, smooth = FALSE) {
  density <- batch(marginal, if (as_flag(smooth)) "smooth_pdf" else "pdf", as_doubles(x))
  if (as_flag(log)) log(density) else density
}

prnm <- function(q, marginal, lower.tail = TRUE, log.p = FALSE) {
  q <- as_doubles(q)
  sides <- if (as_flag(lower.tail)) c("cdf", "sf") else c("sf", "cdf")
  p <- batch(marginal, sides[1], q)
  if (!as_flag(log.p)) return(p)
  # Near 1, the digits are in the other tail.
  high <- which(p > 0.5)
  replace(log(p), high, log1p(-batch(marginal, sides[2], q[high])))
}

qrnm <- function(p, marginal, lower.tail = TRUE, log.p = FALSE) {
  p <- as_doubles(p)
  sides <- if (as_flag(lower.tail)) c("quantile", "inverse_sf") else c("inverse_sf", "quantile")
  if (!as_flag(log.p)) return(level_batch(marginal, sides[1], p))
  high <- which(p > log(0.5))
  low <- batch(marginal, sides[1], exp(p))
  near_one <- level_batch(marginal, sides[2], -expm1(p[high]))
  replace(low, high, near_one)
}

rrnm <- function(n, marginal, seed = NULL, offset = 0) {
  .Call(C_sample, marginal_handle(marginal), as_seed(seed), as_whole(offset), as_count(n))
}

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
