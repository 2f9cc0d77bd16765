# An R object wraps a handle: a pointer to the library's object. Serialisation clears that pointer, so the R object also
# holds all that is needed to make it again.

new_object <- function(class, handle, ...) {
  structure(list(..., cache = list2env(list(handle = handle), parent = emptyenv())), class = class)
}

handle_of <- function(object, name, reopen) {
  class <- paste0("rnm_", name)
  if (!inherits(object, class)) refuse("`", name, "` must be an ", class, ", but is ", class(object)[1])
  cache <- object$cache
  if (!.Call(C_is_live, cache$handle)) cache$handle <- reopen
  cache$handle
}

# R evaluates the last argument only if it is needed.
surface_handle <- function(x) handle_of(x, "surface", .Call(C_load, x$bytes))
marginal_handle <- function(x) handle_of(x, "marginal", .Call(C_marginal, surface_handle(x$surface), x$maturity))
paths_handle <- function(x) handle_of(x, "paths", .Call(C_paths, surface_handle(x$surface), x$times))

new_surface <- function(handle, ...) new_object("rnm_surface", handle, bytes = .Call(C_save, handle), ...)
