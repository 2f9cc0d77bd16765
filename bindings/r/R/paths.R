rnm_paths <- function(surface, times = rnm_maturities(surface)) {
  handle <- surface_handle(surface)
  years <- as_years(surface, times)
  # Times that were asked for as numbers keep them as their names.
  dates <- if (missing(times) || !is.numeric(times)) labels_of(handle, "date", years)
  new_object("rnm_paths", .Call(C_paths, handle, years), surface = surface, times = years, dates = dates)
}

rnm_sample_paths <- function(paths, n, seed = NULL, offset = 0) {
  handle <- paths_handle(paths)
  path_frame(.Call(C_sample_paths, handle, paths$times, as_seed(seed), as_whole(offset), as_whole(n)), paths)
}

rnm_map_normals <- function(paths, normals) map_paths(paths, normals, "normals")

rnm_map_uniforms <- function(paths, uniforms) map_paths(paths, uniforms, "uniforms")

rnm_dimension <- function(paths) .Call(C_dimension, paths_handle(paths))

rnm_calibrations <- function(paths) {
  rows <- read_table(paths_handle(paths), "calibrations")
  dated(rows, paths$surface, rows$end)
}

print.rnm_paths <- function(x, ...) {
  cat("<rnm_paths> ", span(x$surface, x$times, "time", "times"), ", dimension ", rnm_dimension(x), "\n", sep = "")
  invisible(x)
}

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
