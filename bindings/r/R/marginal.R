rnm_marginal <- function(surface, maturity) {
  maturity <- as_time(surface, maturity)
  handle <- .Call(C_marginal, surface_handle(surface), maturity)
  new_object("rnm_marginal", handle, surface = surface, maturity = maturity)
}

rnm_maturity <- function(marginal) .Call(C_figure, marginal_handle(marginal), "maturity")

rnm_forward <- function(marginal) .Call(C_figure, marginal_handle(marginal), "forward")

rnm_discount <- function(marginal) .Call(C_figure, marginal_handle(marginal), "discount")

rnm_pieces <- function(marginal) read_table(marginal_handle(marginal), "pieces")

rnm_atoms <- function(marginal) read_table(marginal_handle(marginal), "atoms")

rnm_left_tail <- function(marginal) read_table(marginal_handle(marginal), "left_tail")

rnm_right_tail <- function(marginal) read_table(marginal_handle(marginal), "right_tail")

rnm_discretise <- function(marginal, n) {
  both <- .Call(C_discretise, marginal_handle(marginal), as_whole(n))
  data.frame(point = both[[1]], weight = both[[2]])
}

print.rnm_marginal <- function(x, ...) {
  figures <- c(shown_times(x$surface, rnm_maturity(x), 6), signif(c(rnm_forward(x), rnm_discount(x)), 6))
  cat("<rnm_marginal> ", toString(paste(c("maturity", "forward", "discount"), figures)), "\n", sep = "")
  invisible(x)
}
