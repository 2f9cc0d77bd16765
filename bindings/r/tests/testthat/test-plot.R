long <- rnm_build(flat_quotes((1:20)^2 / 400, seq(70, 150, by = 2)))

# The limits of a plot's frame, and the lines of its PDF file.
drawn <- function(...) {
  file <- tempfile()
  pdf(file, compress = FALSE, useKerning = FALSE)
  limits <- tryCatch({
    plot(..., xaxs = "i", yaxs = "i")
    par("usr")
  }, finally = dev.off())
  list(limits = limits, lines = readLines(file, warn = FALSE))
}
has_text <- function(picture, text) any(grepl(paste0("(", text, ")"), picture$lines, fixed = TRUE, useBytes = TRUE))

test_that("a long chain opens as a fan of its quantiles", {
  picture <- drawn(long)
  expect_true(has_text(picture, "middle 98%"))
  expect_equal(picture$limits, c(0, 1, qlnorm(c(0.01, 0.99), log(100), 0.2)), tolerance = 0.01)
  expect_equal(drawn(long, "fan", c(0.1, 0.5), col = "red", lwd = 1)$limits[2], 0.5)
  expect_true(has_text(drawn(flat), "density"))
  expect_true(has_text(drawn(long, maturity = 1), "density"))
  expect_refused(drawn(long, "fan", numeric()), "1 or more")
})

test_that("a long chain has a few curves, unless more are asked for", {
  for (which in c("density", "smile", "slack")) expect_true(has_text(drawn(long, which), "6 of 20 maturities"))
  expect_identical(rnm:::spaced_indices((1:12)^2), c(2L, 4L, 6L, 8L, 10L, 12L))
  expect_length(unique(rnm:::spaced_indices(c(1:9 / 1000, 10))), 6)
  expect_length(rnm:::view_of(long, "smile", rnm_maturities(long))$curves, 20)
})

test_that("a spike at zero does not set the height of the frame", {
  steep <- data.frame(maturity = 1, strike = c(50, 70, 100, 130), vol = c(0.75, 0.55, 0.38, 0.33))
  marginal <- rnm_marginal(rnm_build(steep, spot = 100, rate = 0), 1)
  peak <- max(drnm(50:150, marginal, smooth = TRUE))
  expect_gt(max(rnm:::density_curve(marginal)$y), 3 * peak)
  expect_equal(drawn(marginal)$limits[4] / peak, 1, tolerance = 0.01)
})
