#' Plot a Surface or a Marginal
#'
#' Draws a curve for each maturity, between its 0.2% and 99.8% quantiles. Densities are those of [drnm()] with
#' `smooth = TRUE`. Prices under a tenth of the forward are ignored in scaling a density's vertical axis, so a spike at
#' zero runs off the top. With more than six maturities and neither `which` nor `maturity` given, the plot is a fan
#' chart of quantiles over time. The plot of an [`rnm_ensemble`] adds error bands.
#' @param x An [`rnm_surface`] or an [`rnm_marginal`].
#' @param which What to draw:
#'   * `"density"`: the densities.
#'   * `"smile"`: implied vols, and after a fit the bids and asks as dashes.
#'   * `"slack"`: the margin against calendar arbitrage, which is how far each maturity's calls lie above those of the
#'     previous maturity, undiscounted and as a fraction of the forward.
#'   * `"fan"`: the median and the middle 50%, 90% and 98% of the distribution up to the last maturity, with a tick at
#'     each maturity.
#' @param maturity The maturities to draw, as [years, dates or tenors][rnm_years]. The legend shows their dates. The
#'   default is the quoted maturities. If there are more than six, curves are drawn for six that are about evenly spaced
#'   in the square root of time, and the legend says so.
#' @param ... Passed to [graphics::matplot()].
#' @return `x`, invisibly.
#' @examples
#' surface <- rnm_fit(read.csv(system.file("extdata", "chain.csv", package = "rnm")))
#' plot(surface)
#' plot(surface, "smile", maturity = c(0.25, 1))
#' plot(surface, "slack")
#' plot(surface, "fan")
#' @export
plot.rnm_surface <- function(x, which = c("density", "smile", "slack", "fan"), maturity = NULL, ...) {
  is_long <- is.null(maturity) && length(rnm_maturities(x)) > max_curves
  which <- if (missing(which) && is_long) "fan" else match.arg(which)
  if (which == "fan") draw_fan(x, maturity, ...) else draw(view_of(x, which, maturity), ...)
  invisible(x)
}

#' @rdname plot.rnm_surface
#' @export
plot.rnm_marginal <- function(x, which = c("density", "smile"), ...) {
  plot(x$surface, match.arg(which), x$maturity, ...)
  invisible(x)
}

# More curves than this cannot be told apart by their colours.
max_curves <- 6

# The indices of at most max_curves times, evenly spaced in the square root of time, as a distribution's width is.
spaced_indices <- function(times) {
  if (length(times) <= max_curves) return(seq_along(times))
  chosen <- integer()
  for (root in sqrt(max(times)) * (max_curves:1) / max_curves) {
    chosen <- c(chosen, which.min(replace(abs(sqrt(times) - root), chosen, Inf)))
  }
  sort(chosen)
}

view_of <- function(x, which, maturity) {
  times <- if (is.null(maturity)) rnm_maturities(x) else sort(as_years(x, maturity), na.last = TRUE)
  least <- if (which == "slack") 2 else 1
  if (length(times) < least) refuse("this plot needs ", least, " or more maturities")
  all <- least:length(times)
  shown <- if (is.null(maturity)) all[spaced_indices(times[all])] else all
  marginals <- function(at = shown) lapply(times[at], rnm_marginal, surface = x)
  view <- switch(which,
    density = list(curves = lapply(marginals(), density_curve), xlab = "price", ylab = "density"),
    smile = list(curves = lapply(marginals(), smile_curve, rnm_quote_fits(x)), xlab = "strike", ylab = "implied vol"),
    slack = list(
      curves = Map(slack_curve, marginals(shown - 1), marginals()),
      xlab = "strike / forward", ylab = "calendar slack / forward"
    )
  )
  view$title <- if (length(shown) < length(all)) paste(length(shown), "of", length(times), "maturities") else "maturity"
  times <- vapply(view$curves, `[[`, 0, "maturity")
  names <- names_of(x, times)
  c(view, list(labels = ifelse(is.na(names), signif(times, 3), names)))
}

# From the 0.2% quantile to the 99.8% quantile.
price_grid <- function(marginal) seq(qrnm(0.002, marginal), qrnm(0.998, marginal), length.out = 400)

smooth_density <- function(marginal, x) drnm(x, marginal, smooth = TRUE)

# A heavy left tail may have a spike at zero. So prices under a tenth of the forward do not scale the vertical axis.
density_curve <- function(marginal) {
  x <- price_grid(marginal)
  is_near_zero <- x < min(rnm_forward(marginal), max(x)) / 10
  list(maturity = rnm_maturity(marginal), x = x, y = smooth_density(marginal, x), is_near_zero = is_near_zero)
}

smile_curve <- function(marginal, quotes) {
  x <- price_grid(marginal)
  # A maturity that was copied from printed output is rounded, so the match has a tolerance.
  own <- abs(quotes$maturity / rnm_maturity(marginal) - 1) < 1e-6
  own <- own & quotes$usage %in% c("used", "upper_bound", "outlier")
  shown <- quotes[own & quotes$strike >= min(x) & quotes$strike <= max(x), ]
  list(maturity = rnm_maturity(marginal), x = x, y = rnm_implied_vol(marginal, x), quotes = shown)
}

slack_curve <- function(earlier, later) {
  x <- price_grid(later) / rnm_forward(later)
  unit_call <- function(marginal) {
    rnm_call(marginal, x * rnm_forward(marginal)) / (rnm_forward(marginal) * rnm_discount(marginal))
  }
  list(maturity = rnm_maturity(later), x = x, y = unit_call(later) - unit_call(earlier))
}

shade <- function(curve, col) {
  known <- which(is.finite(curve$low) & is.finite(curve$high))
  outline <- c(curve$low[known], rev(curve$high[known]))
  graphics::polygon(curve$x[c(known, rev(known))], outline, col = grDevices::adjustcolor(col, 0.3), border = NA)
}

heights_to_fit <- function(curve) {
  heights <- cbind(curve$y, curve$low, curve$high)
  if (is.null(curve$is_near_zero)) heights else heights[!curve$is_near_zero, ]
}

draw <- function(view, col = NULL, xlab = view$xlab, ylab = view$ylab, ...) {
  count <- length(view$curves)
  col <- rep_len(if (is.null(col)) grDevices::hcl.colors(count + 1) else col, count)
  gather <- function(name) sapply(view$curves, `[[`, name)
  has_bands <- !is.null(view$curves[[1]]$low)
  reaches_zero <- any(unlist(gather("is_near_zero")))
  heights <- if (has_bands || reaches_zero) range(lapply(view$curves, heights_to_fit), finite = TRUE)
  frame <- function(..., type = "l", lty = 1, lwd = if (has_bands) 1 else 2, ylim = heights) {
    graphics::matplot(gather("x"), gather("y"), ..., type = type, lty = lty, lwd = lwd, ylim = ylim)
  }
  frame(col = col, xlab = xlab, ylab = ylab, ...)
  for (i in seq_len(count)) {
    if (has_bands) shade(view$curves[[i]], col[i])
    quotes <- view$curves[[i]]$quotes
    graphics::points(rep(quotes$strike, 2), c(quotes$bid_vol, quotes$ask_vol), pch = "-", col = col[i])
  }
  named <- unique(round(seq(1, count, length.out = min(count, 8))))
  graphics::legend("topright", legend = view$labels[named], col = col[named], lwd = 2, title = view$title, bty = "n")
}
