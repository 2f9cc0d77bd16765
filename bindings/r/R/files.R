# Writes a file so that a failure leaves the old one intact.

# R only warns when a write, a close or a rename fails. Muffling the warning lets it finish and free the connection.
checked_write <- function(name, steps) {
  reasons <- character()
  note <- function(condition) reasons <<- c(reasons, conditionMessage(condition))
  muffle <- function(warning) {
    note(warning)
    invokeRestart("muffleWarning")
  }
  tryCatch(withCallingHandlers(steps, warning = muffle), error = note)
  if (length(reasons) > 0) refuse("cannot write ", name, ": ", paste(unique(reasons), collapse = "; "))
}

write_bytes <- function(path, bytes) {
  connection <- file(path, "wb", raw = TRUE)
  on.exit(close(connection))
  writeBin(bytes, connection)
}

replace_file <- function(file, bytes) {
  if (!is_path(file) || is.na(file) || !nzchar(file)) refuse("`file` must be the name of a file, or a connection")
  if (dir.exists(file)) refuse("cannot write ", file, ": it is a folder")
  # A rename would replace a link, a device or a pipe itself, and would ignore that a file is read-only.
  target <- normalizePath(file, mustWork = FALSE)
  if (.Call(C_is_special_file, target)) return(checked_write(file, write_bytes(file, bytes)))
  is_old <- file.exists(target)
  if (is_old && file.access(target, 2) != 0) refuse("cannot write ", file, ": it is read-only")
  # A rename cannot cross file systems, so the temporary file is written beside the target.
  temporary <- tempfile(".rnm", dirname(target))
  on.exit(unlink(temporary, expand = FALSE))
  checked_write(file, write_bytes(temporary, bytes))
  if (is_old) Sys.chmod(temporary, file.mode(target), use_umask = FALSE)
  checked_write(file, if (!file.rename(temporary, target)) stop("the old file cannot be replaced"))
}
