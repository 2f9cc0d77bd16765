#' Earnings and Other Events
#'
#' Give [rnm_fit()] or [rnm_build()] the dates of events, as in `events = as.Date("2026-02-05")`. The variance of each
#' is inferred from the expiries around it, and accrues on that day. A day runs up to its close, so earnings after the
#' close belong to the next trading day. An event that cannot be inferred gives a [warning][rnm_warnings].
#' @inheritParams rnm_risk
#' @return A data frame with a row for each event that is still to come. It has the `start` and `end` in years, and the
#'   `implied_move`, which is the standard deviation of the event's log return. `atm_vol` is the at-the-money vol to the
#'   first quoted `maturity` that includes the event, and `ex_event_vol` is that vol without events. `date` is the day
#'   of the event.
#' @examples
#' days <- rep(c(7, 14, 21), each = 3)
#' vols <- data.frame(maturity = days / 365, strike = c(95, 100, 105), vol = rep(c(0.3, 0.43, 0.39), each = 3))
#' rnm_events(rnm_build(vols, spot = 100, rate = 0, as_of = "2026-01-30", events = as.Date("2026-02-09")))
#' @export
rnm_events <- function(surface) {
  rows <- read_table(surface_handle(surface), "events")
  rows <- dated(rows, surface, rows$end)
  rows[names(rows) != "root"]
}

surface_notes <- function(surface) strsplit(.Call(C_surface_notes, surface_handle(surface)), "\n", fixed = TRUE)[[1]]
