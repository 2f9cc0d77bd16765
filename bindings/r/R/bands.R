#' Error Bars
#'
#' An ensemble is a list of surfaces, its members, that match the quotes about as well as the fitted surface does.
#' Computing a figure on each member gives an error band for it, which is narrow where quotes are tight and wide where
#' there are none.
#' @param surface A result of [rnm_fit()], also one restored by `readRDS`; or any [quotes][rnm_quotes], which are fitted
#'   first. A surface from [rnm_build()], [rnm_scenario()] or [rnm_load()] has no quotes to refit, and is an error.
#' @param members The number of surfaces. Too large a number is an error of class `rnm_limit`.
#' @param seed The random numbers of a member depend only on this seed and its position in the list. With `NULL`, the
#'   seed comes from R's generator, so [set.seed()] controls it.
#' @param ensemble,object,x A result of `rnm_ensemble`.
#' @param figure A function that gives a numeric vector for a surface. If it draws paths, give them a fixed seed.
#' @param coverage The probability with which each band contains its figure.
#' @param level,strike The probabilities at which to take quantiles, and the strikes at which to take the probability of
#'   ending at or below the strike.
#' @param maturity Years, dates or tenors. By default a plot draws up to six of the quoted maturities.
#' @param which The curves to draw, with their bands shaded.
#' @param ... Passed to [rnm_fit()] with quotes, to `figure`, or to [graphics::matplot()].
#' @return `rnm_ensemble` gives a list of class `rnm_ensemble`, with the fitted surface as its attribute `fit`.
#'
#'   `rnm_band` gives a data frame of `fit`, `low` and `high`, with a row for each number that `figure` gives. A number
#'   that is missing for some member has no band. `summary` has such rows for the quantiles, the probabilities and the
#'   variance-swap vol at each maturity.
#' @examples
#' surface <- rnm_fit(read.csv(system.file("extdata", "chain.csv", package = "rnm")))
#' ensemble <- rnm_ensemble(surface, members = 30)
#' summary(ensemble, level = 0.01, strike = 70)
#' rnm_band(ensemble, function(member) rnm_moment(rnm_marginal(member, 1), 2))
#' plot(ensemble, maturity = 1)
#' @export
rnm_ensemble <- function(surface, members = 100, seed = 1, ...) {
  if (!inherits(surface, "rnm_surface")) {
    surface <- rnm_fit(surface, ...)
  } else if (...length() > 0) {
    refuse("`surface` is fitted already, so it takes no arguments of rnm_fit")
  }
  surface_handle(surface)
  if (is.null(surface$recipe)) {
    refuse("`surface` has no quotes to refit: it must come from rnm_fit, not rnm_build, rnm_load or rnm_scenario")
  }
  handles <- .Call(C_ensemble, fit_builder(surface$recipe), as_seed(seed), as_whole(members))
  structure(lapply(handles, new_surface), fit = surface, class = "rnm_ensemble")
}

#' @rdname rnm_ensemble
#' @export
rnm_band <- function(ensemble, figure, ..., coverage = 0.9) {
  if (!inherits(ensemble, "rnm_ensemble")) refuse("`ensemble` must be an rnm_ensemble, but is ", class(ensemble)[1])
  if (!is.function(figure)) refuse("`figure` must be a function of a surface, but is ", class(figure)[1])
  coverage <- as_number(coverage)
  evaluate <- function(surface) as_doubles(figure(surface, ...), "figure(surface)")
  fit <- evaluate(attr(ensemble, "fit"))
  values <- lapply(ensemble, evaluate)
  if (any(lengths(values) != length(fit))) refuse("`figure` must give a vector of the same length for every surface")
  ends <- .Call(C_band, matrix(unlist(values), length(fit), length(ensemble)), coverage)
  rows <- data.frame(fit = as.vector(fit), low = ends[[1]], high = ends[[2]])
  if (!is.null(names(fit))) rownames(rows) <- make.unique(names(fit))
  rows
}

#' @rdname rnm_ensemble
#' @export
summary.rnm_ensemble <- function(object, level = c(0.01, 0.05, 0.5, 0.95, 0.99), strike = numeric(),
                                 maturity = rnm_maturities(attr(object, "fit")), coverage = 0.9, ...) {
  level <- as.vector(as_doubles(level))
  strike <- as.vector(as_doubles(strike))
  names <- rep(c("quantile", "cdf", "variance_swap_vol"), c(length(level), length(strike), 1))
  by_maturity(attr(object, "fit"), maturity, function(fitted) {
    figures <- function(surface) {
      marginal <- rnm_marginal(surface, rnm_maturity(fitted))
      c(qrnm(level, marginal), prnm(strike, marginal), sqrt(rnm_variance_swap(marginal)))
    }
    band <- rnm_band(object, figures, coverage = coverage)
    data.frame(maturity = rnm_maturity(fitted), figure = names, at = c(level, strike, NA), band)
  })
}

#' @rdname rnm_ensemble
#' @export
plot.rnm_ensemble <- function(x, which = c("density", "smile"), maturity = NULL, coverage = 0.9, ...) {
  which <- match.arg(which)
  view <- view_of(attr(x, "fit"), which, maturity)
  height <- if (which == "density") smooth_density else rnm_implied_vol
  view$curves <- lapply(view$curves, function(curve) {
    band <- rnm_band(x, function(surface) height(rnm_marginal(surface, curve$maturity), curve$x), coverage = coverage)
    c(curve, band[c("low", "high")])
  })
  draw(view, ...)
  invisible(x)
}

#' @rdname rnm_ensemble
#' @export
print.rnm_ensemble <- function(x, ...) {
  maturities <- span(attr(x, "fit"), rnm_maturities(attr(x, "fit")), "maturity", "maturities")
  cat("<rnm_ensemble> ", length(x), " members, ", maturities, "\n", sep = "")
  invisible(x)
}
