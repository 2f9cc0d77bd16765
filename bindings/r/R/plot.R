# plot. Each view makes a curve for each marginal, and one function draws them.

plot.rnm_surface <- function(x, which = c("density", "smile", "slack"), maturity = rnm_maturities(x), ...) {
  which <- match.arg(which)
  marginals <- lapply(sort(as_doubles(maturity), na.last = TRUE), rnm_marginal, surface = x)
  least <- if (which == "slack") 2 else 1
  if (length(marginals) < least) refuse("this plot needs ", least, " or more maturities")
  view <- switch(which,
    density = list(curves = lapply(marginals, density_curve), xlab = "price", ylab = "density"),
    smile = list(curves = lapply(marginals, smile_curve, rnm_quote_fits(x)), xlab = "strike", ylab = "implied vol"),
    slack = list(
      curves = Map(slack_curve, marginals[-length(marginals)], marginals[-1]),
      xlab = "strike / forward", ylab = "calendar slack / forward"
    )
  )
  draw(view, ...)
  invisible(x)
}

plot.rnm_marginal <- function(x, which = c("density", "smile"), ...) {
  plot(x$surface, match.arg(which), x$maturity, ...)
  invisible(x)
}

# Leaves out 0.2% of the mass on either side.
main_prices <- function(marginal) seq(qrnm(0.002, marginal), qrnm(0.998, marginal), length.out = 400)

density_curve <- function(marginal) {
  x <- main_prices(marginal)
  list(maturity = rnm_maturity(marginal), x = x, y = drnm(x, marginal))
}

smile_curve <- function(marginal, quotes) {
  x <- main_prices(marginal)
  # A maturity may have been copied from printed output.
  own <- abs(quotes$maturity / rnm_maturity(marginal) - 1) < 1e-6
  own <- own & quotes$usage %in% c("used", "upper_bound", "outlier")
  shown <- quotes[own & quotes$strike >= min(x) & quotes$strike <= max(x), ]
  list(maturity = rnm_maturity(marginal), x = x, y = rnm_implied_vol(marginal, x), quotes = shown)
}

slack_curve <- function(earlier, later) {
  x <- main_prices(later) / rnm_forward(later)
  unit_call <- function(marginal) {
    rnm_call(marginal, x * rnm_forward(marginal)) / (rnm_forward(marginal) * rnm_discount(marginal))
  }
  list(maturity = rnm_maturity(later), x = x, y = unit_call(later) - unit_call(earlier))
}

draw <- function(view, col = NULL, xlab = view$xlab, ylab = view$ylab, ...) {
  count <- length(view$curves)
  col <- rep_len(if (is.null(col)) grDevices::hcl.colors(count + 1) else col, count)
  gather <- function(name) sapply(view$curves, `[[`, name)
  frame <- function(..., type = "l", lty = 1, lwd = 2) {
    graphics::matplot(gather("x"), gather("y"), ..., type = type, lty = lty, lwd = lwd)
  }
  frame(col = col, xlab = xlab, ylab = ylab, ...)
  for (i in seq_len(count)) {
    quotes <- view$curves[[i]]$quotes
    graphics::points(rep(quotes$strike, 2), c(quotes$bid_vol, quotes$ask_vol), pch = "-", col = col[i])
  }
  named <- unique(round(seq(1, count, length.out = min(count, 8))))
  labels <- signif(gather("maturity")[named], 3)
  graphics::legend("topright", legend = labels, col = col[named], lwd = 2, title = "maturity", bty = "n")
}
