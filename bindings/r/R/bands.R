rnm_ensemble <- function(surface, members = 100, seed = 1, ...) {
  if (!inherits(surface, "rnm_surface")) {
    surface <- rnm_fit(surface, ...)
  } else if (...length() > 0) {
    refuse("`surface` is fitted already, so it takes no arguments of rnm_fit")
  }
  surface_handle(surface)
  if (is.null(surface$recipe)) {
    refuse("`surface` has no quotes to refit: it must come from rnm_fit, and not be built, loaded or moved")
  }
  handles <- .Call(C_ensemble, fit_builder(surface$recipe), as_seed(seed), as_whole(members))
  structure(lapply(handles, new_surface), fit = surface, class = "rnm_ensemble")
}

rnm_band <- function(ensemble, figure, ..., coverage = 0.9) {
  if (!inherits(ensemble, "rnm_ensemble")) refuse("`ensemble` must be an rnm_ensemble, but is ", class(ensemble)[1])
  if (!is.function(figure)) refuse("`figure` must be a function of a surface, but is ", class(figure)[1])
  coverage <- as_number(coverage)
  of <- function(surface) as_doubles(figure(surface, ...), "figure(surface)")
  fit <- of(attr(ensemble, "fit"))
  values <- lapply(ensemble, of)
  if (any(lengths(values) != length(fit))) refuse("`figure` must give as many numbers for each surface")
  ends <- .Call(C_band, matrix(unlist(values), length(fit), length(ensemble)), coverage)
  rows <- data.frame(fit = as.vector(fit), low = ends[[1]], high = ends[[2]])
  if (!is.null(names(fit))) rownames(rows) <- make.unique(names(fit))
  rows
}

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

print.rnm_ensemble <- function(x, ...) {
  maturities <- span(attr(x, "fit"), rnm_maturities(attr(x, "fit")), "maturity", "maturities")
  cat("<rnm_ensemble> ", length(x), " members, ", maturities, "\n", sep = "")
  invisible(x)
}
