# Compares the package with the lines of reference.c, bit for bit, and its tables with rnm.h.
#     Rscript agree.R REFERENCE_OUTPUT RNM_H
library(rnm)
options(rnm.quiet = TRUE)
files <- commandArgs(trailingOnly = TRUE)

strikes <- c(80, 101, 125)
levels <- c(0.01, 0.5, 0.875)
bids <- c(0.25, 0.1875, 0.15625)
asks <- c(0.28125, 0.21875, 0.1875)
vols <- data.frame(maturity = rep(c(0.5, 1, 1.0625), each = 3), strike = strikes, vol = c(bids, asks, bids))
surface <- rnm_build(vols[1:6, ], 100, 0.03, 0.01, max_anchored_index = 50)
marginal <- rnm_marginal(surface, 0.75)
paths <- rnm_paths(surface, levels[2:3])
found <- rnm_violations(vols, 100, 0.03, 0.01)
spreads <- data.frame(maturity = 1, strike = strikes, bid_vol = bids, ask_vol = asks, forward = 102, discount = 0.97)
fitted <- rnm_fit(spreads, anchored_tail = FALSE, smoothness = 3)
moved <- rnm_scenario(surface, -0.0625, 0.5, 0.015625, 0.03125, 0.125, maturities = 0.01, vol_shifts = 0.01)

calls <- c(70, 25, 4) / 3
saved <- function(make, ...) {
  rnm_save(make(data.frame(maturity = 1, ...), 100, 0.03,
    dividends = list(ex_time = 1 / 3, amount = 0.7), time_weights = list(start = 0.1, end = 0.2, weight = 3),
    horizon = 2
  ))
}

each <- function(names, ...) sapply(names, function(name) get(paste0("rnm_", name))(...), simplify = FALSE)
results <- c(
  each(c("maturities", "certificate"), surface),
  each(c("quote_fits", "maturity_fits"), fitted),
  each(c("maturity", "forward", "discount", "variance_swap", "log_return", "wing_slopes"), marginal),
  each(c("pieces", "atoms", "left_tail", "right_tail"), marginal),
  each(c("call", "put", "implied_vol", "digital_call", "digital_put"), marginal, strikes),
  each(c("moment", "left_shortfall", "right_shortfall"), marginal, levels),
  each(c("probability", "partial_expectation"), marginal, levels, strikes),
  each(c("map_normals", "map_uniforms"), paths, rbind(bids[1:2])),
  list(
    pdf = drnm(strikes, marginal), cdf = prnm(strikes, marginal), sf = prnm(strikes, marginal, FALSE),
    quantile = qrnm(levels, marginal), inverse_sf = qrnm(levels, marginal, FALSE),
    smooth_pdf = drnm(strikes, marginal, smooth = TRUE), scenario = rnm_call(rnm_marginal(moved, 0.75), strikes),
    greeks = rnm_greeks(marginal, strikes, "digital_put", 0.5)[-(1:2)],
    delta_strike = rnm_delta_strike(marginal, bids, c("spot", "premium-adjusted")),
    sample = rrnm(3, marginal, 5, 7), uniforms = rnm_uniforms(3, 5, 7),
    payoff = rnm_payoff(marginal, strikes, levels, -1, 2), discretise = rnm_discretise(marginal, 4),
    sample_paths = t(rnm_sample_paths(paths, 3, 5, 7)), calibrations = rnm_calibrations(paths),
    list = found$violations, legs = transform(found$legs, violation = violation - 1),
    from_vols = saved(rnm_build, strike = strikes, vol = bids),
    from_prices = saved(rnm_build, strike = strikes, kind = "c", price = calls),
    from_quotes = saved(rnm_fit, strike = strikes, kind = "c", bid = calls, ask = c(23.5, 8.5, 1.5)),
    from_vol_quotes = saved(rnm_fit, strike = strikes, bid_vol = bids, ask_vol = asks),
    from_delta_vols = saved(rnm_build, delta = c(0.25, -0.25), vol = c(0.19, 0.22)),
    from_risk_reversals = saved(rnm_build, atm = 0.2, rr25 = -0.02, bf25 = 0.005)
  )
)

numbers <- function(x) {
  if (is.list(x)) as.double(unlist(lapply(x, numbers))) else as.double(x) - is.factor(x)
}
lines <- strsplit(gsub("-nan", "nan", readLines(files[1])), " ")
expected <- split(lapply(lines, function(words) as.double(words[-1])), vapply(lines, `[`, "", 1))
stopifnot(setequal(names(expected), names(results)))
differs <- Filter(function(name) !identical(numbers(results[[name]]), numbers(expected[[name]])), names(results))
if (length(differs) > 0) stop("R and C differ in ", toString(differs))

header <- readLines(files[2])
constants <- function(prefix) {
  pattern <- paste0("^#define RNM_", prefix, "_([A-Z_]+) [0-9]+$")
  tolower(sub(pattern, "\\1", grep(pattern, header, value = TRUE)))
}
prefixes <- c(
  certificate = "CERTIFICATE", quote_fits = "QUOTE_FIT", maturity_fits = "MATURITY_FIT", pieces = "PIECE",
  atoms = "ATOM", left_tail = "TAIL", log_return = "LOG_RETURN", wing_slopes = "WING_SLOPE",
  calibrations = "CALIBRATION", list = "VIOLATION", legs = "LEG"
)
fit_warnings <- rnm_warnings(fitted)
stopifnot(
  identical(c(levels(fit_warnings$kind), setdiff(names(fit_warnings), "message")), constants("WARNING")),
  identical(lapply(results[names(prefixes)], names), lapply(prefixes, constants)),
  identical(levels(results$list$kind), constants("ARBITRAGE")),
  identical(levels(results$quote_fits$usage), constants("USAGE")),
  identical(levels(results$maturity_fits$forward_source), constants("FORWARD")),
  identical(rnm_version(), as.character(packageVersion("rnm")))
)
cat("R agrees with C in", length(results), "results\n")
