# Martingale paths.

rnm_paths <- function(surface, times = rnm_maturities(surface)) {
  times <- as.vector(as_doubles(times))
  new_object("rnm_paths", .Call(C_paths, surface_handle(surface), times), surface = surface, times = times)
}

rnm_dimension <- function(paths) .Call(C_dimension, paths_handle(paths))

path_frame <- function(columns, paths) list2DF(stats::setNames(columns, make.unique(as.character(paths$times))))

rnm_sample_paths <- function(paths, n, seed = NULL, offset = 0) {
  handle <- paths_handle(paths)
  path_frame(.Call(C_sample_paths, handle, paths$times, as_seed(seed), as_whole(offset), as_whole(n)), paths)
}

map_paths <- function(paths, numbers, name) {
  if (is.data.frame(numbers)) numbers <- as.matrix(numbers)
  if (!is.matrix(numbers) || ncol(numbers) != rnm_dimension(paths)) {
    refuse("`", name, "` must be a matrix with a row for each path and ", rnm_dimension(paths), " columns")
  }
  handle <- paths_handle(paths)
  path_frame(.Call(C_map_paths, handle, paths$times, as_doubles(numbers, name), name == "normals"), paths)
}

rnm_map_normals <- function(paths, normals) map_paths(paths, normals, "normals")

rnm_map_uniforms <- function(paths, uniforms) map_paths(paths, uniforms, "uniforms")
