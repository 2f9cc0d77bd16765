# What the print methods share.

# Years, after the date or the tenor if there is one.
shown_times <- function(surface, times, digits = 4) {
  names <- names_of(surface, times)
  ifelse(is.na(names), signif(times, digits), paste0(names, " (", signif(times, digits), ")"))
}

span <- function(surface, times, one, many) {
  ends <- shown_times(surface, range(times))
  if (length(times) == 1) return(paste("1", one, "at", ends[1]))
  paste(length(times), many, "from", ends[1], "to", ends[2])
}

tally <- function(values, format = "%d %s") {
  counts <- table(droplevels(values))
  toString(sprintf(format, counts, gsub("_", " ", names(counts))))
}
