#' Warnings About a Surface
#'
#' A fit that succeeds may still be unreliable, and its warnings say why. The surface keeps them, also when it is saved,
#' and printing it counts them. Clean quotes give none.
#' @inheritParams rnm_risk
#' @return A data frame with a row for each warning: its `kind`, its `maturity` (`NaN` for the whole surface), its
#'   `size`, a `message`, whose wording may change, and its `severity`: `minor`, or `serious` if a distribution may be
#'   badly wrong. Later versions may add kinds. The size depends on the kind:
#'   * `quotes_missed`: the fraction of quotes that are priced outside their spreads, or treated as outliers.
#'   * `quotes_discarded`: the fraction that are crossed, out of bounds, repeated at another price or without an ask.
#'   * `quotes_noisy`: the factor by which the spreads were widened to allow for noise.
#'   * `few_quotes`: the number of quotes whose bid is above intrinsic value.
#'   * `maturity_left_out`: the number of quotes at that maturity, none of which has a usable bid.
#'   * `maturity_overruled`: the relative change in the vol of a maturity that contradicted the others, and was
#'     interpolated from them.
#'   * `maturity_compromised`: the relative gap in vol between two neighbouring maturities whose quotes have calendar
#'     arbitrage, and which were both adjusted.
#'   * `doubtful_rate`: the inferred rate, which is implausible or poorly determined.
#'   * `doubtful_forward`: the possible relative error of the forward.
#'   * `not_converged`: the decrease in the objective that the solver still predicted when it stopped. For a member of
#'     an [`rnm_ensemble`], it means that the member had to stay nearer to the fit than its random perturbation would
#'     have taken it, and the size is the fraction of that perturbation that was lost.
#'   * `scenario_limited`: the largest adjustment to a vol that was needed to keep a scenario free of arbitrage.
#'   * `quotes_contradict`: the gap between the spreads of a call and a put that break put-call parity where strikes
#'     are sparse, over the at-the-money price.
#'   * `peak_unresolved`: the height of a peak that is much narrower than the gap between strikes, over the mean
#'     density around it.
#'   * `event_not_inferred`: the fraction by which the variance around an [event][rnm_events] falls short of the usual,
#'     or 0.
#' @section Conditions:
#' [rnm_fit()] signals one R warning for each kind that occurs, and [rnm_scenario()] signals one if it had to limit a
#' move. Each has the class `rnm_warning` and a class for its kind, such as `rnm_maturity_left_out`. Its field
#' `warnings` holds the rows of that kind, and its fields `maturity` and `severity` are those of the first serious row,
#' or else of the first row. [rnm_build()] signals only `rnm_event_not_inferred`. Warnings about how the quotes were
#' read are in [rnm_notes()].
#' @examples
#' quotes <- read.csv(system.file("extdata", "chain.csv", package = "rnm"))
#' quotes$bid[quotes$maturity == max(quotes$maturity)] <- 0
#' surface <- suppressWarnings(rnm_fit(quotes), classes = "rnm_maturity_left_out")
#' surface
#' rnm_warnings(surface)
#' @aliases rnm_warning
#' @export
rnm_warnings <- function(surface) {
  handle <- surface_handle(surface)
  rows <- read_table(handle, "warnings")
  rows$message <- .Call(C_warning_messages, handle)
  dated(rows[c("kind", "maturity", "size", "message", "severity")], surface)
}

# One condition for each kind, with the message of its first most severe row, and all its rows as a field.
signal_warnings <- function(surface, kinds = levels(found$kind)) {
  found <- rnm_warnings(surface)
  found <- found[found$kind %in% kinds, ]
  for (rows in split(found, found$kind, drop = TRUE)) {
    first <- which.max(rows$severity)
    maturity <- rows$maturity[first]
    severity <- as.character(rows$severity[first])
    name <- names_of(surface, maturity)
    place <- if (!is.na(maturity)) paste0(if (is.na(name)) paste("maturity", signif(maturity, 6)) else name, ": ")
    more <- if (nrow(rows) > 1) paste0(" (and ", nrow(rows) - 1, " more of this kind; see rnm_warnings)")
    classes <- c(paste0("rnm_", rows$kind[1]), "rnm_warning")
    text <- paste0(place, rows$message[first], more, " [", severity, "]")
    warning(warningCondition(text, warnings = rows, maturity = maturity, severity = severity, class = classes))
  }
}
