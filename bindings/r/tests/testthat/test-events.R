# A vol of 30%, and a move of 6% on 9 February.
with_earnings <- function(rate = 0, ...) {
  days <- rep(c(7, 14, 21, 28), each = 3)
  vol <- sqrt(0.09 + (days > 10) * 0.0036 * 365 / days)
  vols <- data.frame(maturity = days / 365, strike = c(95, 100, 105), vol = vol)
  rnm_build(vols, 100, rate, as_of = "2026-01-30", ...)
}
day <- as.Date("2026-02-09")

test_that("a date alone gives the implied move", {
  for (events in list(day, "2026-02-09", data.frame(date = day), data.frame(date = day, weight = NA))) {
    found <- rnm_events(with_earnings(events = events))
    expect_equal(c(found$implied_move, found$ex_event_vol), c(0.06, 0.3))
    expect_identical(found$date, day)
  }
  expect_identical(dim(rnm_events(flat)), c(0L, 6L))
})

test_that("a note names an excess of variance", {
  expect_match(rnm_notes(with_earnings())$note, "excess of variance", all = FALSE)
  expect_output(print(with_earnings(events = day)), "implied move of 6.0%", fixed = TRUE)
})

test_that("a warning shows its severity", {
  found <- expect_warning(surface <- with_earnings(events = day + 90), "minor]$", class = "rnm_event_not_inferred")
  expect_identical(c(found$severity, as.character(rnm_warnings(surface)$severity)), c("minor", "minor"))
})

test_that("the rate may be a curve", {
  for (rate in list("1W:5%,4W:4%", data.frame(maturity = c("1W", "4W"), rate = c(0.05, 0.04)))) {
    expect_equal(rnm_summary(with_earnings(rate))$discount[c(1, 4)], exp(-c(0.05 * 7, 0.04 * 28) / 365))
  }
  expect_refused(with_earnings(c(0.05, 0.04)), "has length 2")
})
