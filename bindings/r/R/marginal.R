#' The Distribution at One Maturity
#'
#' A marginal is the risk-neutral distribution of the underlying's price at one maturity. It has pieces of constant
#' density between two power-law tails, and point masses (atoms) where the quotes force them. Between quoted maturities
#' it is interpolated, without calendar arbitrage against any other maturity.
#' @inheritParams rnm_risk
#' @param maturity One [number of years, date or tenor][rnm_years], from 0 to the surface's [rnm_horizon()].
#' @param marginal,x A result of `rnm_marginal`.
#' @param n The number of points, from 1 to 10 million.
#' @return The maturity, forward and discount are numbers. Pieces, atoms and tails are data frames; a tail has one row
#'   or none. With `z = 1 + (x - anchor) / scale`, the probability beyond `x` is `mass * z^index` on the left and
#'   `mass * z^-index` on the right.
#'
#'   `rnm_discretise` gives points and weights; the weights sum to 1, and the mean is the forward. Divided by their
#'   forwards, the points of two maturities are in convex order (free of calendar arbitrage) if the later maturity's `n`
#'   is a multiple of the earlier one's.
#' @seealso [drnm()], [rnm_call()], [rnm_moment()]
#' @examples
#' surface <- rnm_fit(read.csv(system.file("extdata", "chain.csv", package = "rnm")))
#' marginal <- rnm_marginal(surface, 1 / 3)
#' marginal
#' rnm_right_tail(marginal)
#' with(rnm_discretise(marginal, 10), sum(point * weight)) - rnm_forward(marginal)
#' @export
rnm_marginal <- function(surface, maturity) {
  maturity <- as_time(surface, maturity)
  handle <- .Call(C_marginal, surface_handle(surface), maturity)
  new_object("rnm_marginal", handle, surface = surface, maturity = maturity)
}

#' @rdname rnm_marginal
#' @export
rnm_maturity <- function(marginal) .Call(C_figure, marginal_handle(marginal), "maturity")

#' @rdname rnm_marginal
#' @export
rnm_forward <- function(marginal) .Call(C_figure, marginal_handle(marginal), "forward")

#' @rdname rnm_marginal
#' @export
rnm_discount <- function(marginal) .Call(C_figure, marginal_handle(marginal), "discount")

#' @rdname rnm_marginal
#' @export
rnm_pieces <- function(marginal) read_table(marginal_handle(marginal), "pieces")

#' @rdname rnm_marginal
#' @export
rnm_atoms <- function(marginal) read_table(marginal_handle(marginal), "atoms")

#' @rdname rnm_marginal
#' @export
rnm_left_tail <- function(marginal) read_table(marginal_handle(marginal), "left_tail")

#' @rdname rnm_marginal
#' @export
rnm_right_tail <- function(marginal) read_table(marginal_handle(marginal), "right_tail")

#' @rdname rnm_marginal
#' @export
rnm_discretise <- function(marginal, n) {
  both <- .Call(C_discretise, marginal_handle(marginal), as_whole(n))
  data.frame(point = both[[1]], weight = both[[2]])
}

#' @rdname rnm_marginal
#' @export
print.rnm_marginal <- function(x, ...) {
  figures <- c(shown_times(x$surface, rnm_maturity(x), 6), signif(c(rnm_forward(x), rnm_discount(x)), 6))
  cat("<rnm_marginal> ", toString(paste(c("maturity", "forward", "discount"), figures)), "\n", sep = "")
  invisible(x)
}
