#' Martingale Paths
#'
#' `rnm_paths` calibrates a Bass local volatility model to a surface. The price divided by its forward is a martingale,
#' and has the surface's distribution at each quoted maturity. Between those maturities the distribution comes from the
#' model, not from the surface's interpolation.
#' @inheritParams rnm_local_vol
#' @param times Increasing [years, dates or tenors][rnm_years], from 0 to the surface's [rnm_horizon()].
#' @param paths,x,object A result of `rnm_paths`.
#' @param n The number of paths.
#' @param seed,offset As in [rrnm()]; the offset counts paths.
#' @param normals,uniforms Your own random numbers: a matrix with a row for each path and `rnm_dimension(paths)`
#'   columns.
#' @param ... Ignored.
#' @return Sampling and mapping give a data frame with a row for each path and a column for each time. If the surface
#'   has dates, they name the columns, unless `times` are given as numbers. `rnm_calibrations` and `summary` give the
#'   number of iterations and the residual drift of the calibration for each interval between quoted maturities.
#' @references Conze and Henry-Labordère, *Bass construction with multi-marginals*.
#' @encoding UTF-8
#' @examples
#' surface <- rnm_fit(read.csv(system.file("extdata", "chain.csv", package = "rnm")))
#' paths <- rnm_paths(surface, (1:12) / 12)
#' prices <- rnm_sample_paths(paths, 10000, seed = 1)
#' asian <- pmax(rowMeans(prices) - 100, 0)
#' rnm_discount(rnm_marginal(surface, 1)) * mean(asian)
#'
#' normals <- rnorm(rnm_dimension(paths))
#' rnm_map_normals(paths, rbind(normals, -normals))
#' @export
rnm_paths <- function(surface, times = rnm_maturities(surface)) {
  handle <- surface_handle(surface)
  years <- as_years(surface, times)
  # If the times were given as numbers, those numbers name the columns, not dates.
  dates <- if (missing(times) || !is.numeric(times)) labels_of(handle, "date", years)
  new_object("rnm_paths", .Call(C_paths, handle, years), surface = surface, times = years, dates = dates)
}

#' @rdname rnm_paths
#' @export
rnm_sample_paths <- function(paths, n, seed = NULL, offset = 0) {
  handle <- paths_handle(paths)
  path_frame(.Call(C_sample_paths, handle, paths$times, as_seed(seed), as_whole(offset), as_whole(n)), paths)
}

#' @rdname rnm_paths
#' @export
rnm_map_normals <- function(paths, normals) map_paths(paths, normals, "normals")

#' @rdname rnm_paths
#' @export
rnm_map_uniforms <- function(paths, uniforms) map_paths(paths, uniforms, "uniforms")

#' @rdname rnm_paths
#' @export
rnm_dimension <- function(paths) .Call(C_dimension, paths_handle(paths))

#' @rdname rnm_paths
#' @export
rnm_calibrations <- function(paths) {
  rows <- read_table(paths_handle(paths), "calibrations")
  dated(rows, paths$surface, rows$end)
}

#' @rdname rnm_paths
#' @export
print.rnm_paths <- function(x, ...) {
  cat("<rnm_paths> ", span(x$surface, x$times, "time", "times"), ", dimension ", rnm_dimension(x), "\n", sep = "")
  invisible(x)
}

#' @rdname rnm_paths
#' @export
summary.rnm_paths <- function(object, ...) rnm_calibrations(object)

path_frame <- function(columns, paths) {
  names <- if (is.null(paths$dates) || anyNA(paths$dates)) as.character(paths$times) else paths$dates
  list2DF(stats::setNames(columns, make.unique(names)))
}

map_paths <- function(paths, numbers, name) {
  if (is.data.frame(numbers)) numbers <- as.matrix(numbers)
  if (!is.matrix(numbers) || ncol(numbers) != rnm_dimension(paths)) {
    refuse("`", name, "` must be a matrix with a row for each path and ", rnm_dimension(paths), " columns")
  }
  handle <- paths_handle(paths)
  path_frame(.Call(C_map_paths, handle, paths$times, as_doubles(numbers, name), name == "normals"), paths)
}
