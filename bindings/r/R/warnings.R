rnm_warnings <- function(surface) {
  handle <- surface_handle(surface)
  rows <- read_table(handle, "warnings")
  rows$message <- .Call(C_warning_messages, handle)
  dated(rows, surface)
}

# One condition for each kind, which tells of its first row and carries them all.
signal_warnings <- function(surface, kinds = levels(found$kind)) {
  found <- rnm_warnings(surface)
  found <- found[found$kind %in% kinds, ]
  for (rows in split(found, found$kind, drop = TRUE)) {
    maturity <- rows$maturity[1]
    name <- names_of(surface, maturity)
    place <- if (!is.na(maturity)) paste0(if (is.na(name)) paste("maturity", signif(maturity, 6)) else name, ": ")
    more <- if (nrow(rows) > 1) paste0(" (and ", nrow(rows) - 1, " more of this kind; see rnm_warnings)")
    classes <- c(paste0("rnm_", rows$kind[1]), "rnm_warning")
    text <- paste0(place, rows$message[1], more)
    warning(warningCondition(text, warnings = rows, maturity = maturity, class = classes))
  }
}
