# The overview of a surface: its quantiles against time.

# The probability between the edges of each band, widest first.
fan_coverages <- c(0.98, 0.9, 0.5)

draw_fan <- function(surface, maturity, col = "#1F5A99", xlab = "years", ylab = "price", ...) {
  marked <- if (is.null(maturity)) rnm_maturities(surface) else as_years(surface, maturity)
  if (length(marked) == 0) refuse("this plot needs 1 or more maturities")
  # The fan widens with the square root of time, so the steps start short.
  times <- sort(unique(c(max(marked, 0, na.rm = TRUE) * (1:60 / 60)^2, marked)), na.last = TRUE)
  levels <- c(0.5, (1 - fan_coverages) / 2, (1 + fan_coverages) / 2)
  prices <- t(vapply(times, function(time) qrnm(levels, rnm_marginal(surface, time)), levels))
  frame <- function(..., type, lty = 1, lwd = 2) {
    graphics::matplot(times, prices, ..., type = "n")
    list(lty = lty, lwd = lwd)
  }
  line <- frame(xlab = xlab, ylab = ylab, ...)
  count <- length(fan_coverages)
  fills <- grDevices::colorRampPalette(c("white", col[1]))(count + 3)[1 + seq_len(count)]
  for (i in seq_len(count)) {
    outline <- c(prices[, 1 + i], rev(prices[, 1 + count + i]))
    graphics::polygon(c(times, rev(times)), outline, col = fills[i], border = NA)
  }
  graphics::lines(times, prices[, 1], col = col[1], lty = line$lty, lwd = line$lwd)
  graphics::axis(1, marked, labels = FALSE, lwd = 0, lwd.ticks = 0.5, tcl = 0.4)
  labels <- c(paste0("middle ", 100 * fan_coverages, "%"), "median")
  graphics::legend("topleft", legend = labels, col = c(fills, col[1]), lwd = c(rep(8, count), 2), bty = "n")
}
