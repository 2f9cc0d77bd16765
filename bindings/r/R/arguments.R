# Conditions, and the checks that turn arguments into what the C code takes.

# The names of an enumeration's values, in the order of their numbers.
enumeration <- function(name) .Call(C_names, name)

signal_error <- function(status, message, cause, place = rep(NA_real_, 3)) {
  classes <- c(tolower(status), "rnm_error")
  stop(errorCondition(message, cause = cause, maturity = place[1], strike = place[2], line = place[3], class = classes))
}

# The C code calls this with the name of a status, such as "RNM_ARBITRAGE", and the cause, maturity, strike and line.
signal_failure <- function(status, message, details) {
  details[is.na(details)] <- NA
  signal_error(status, message, enumeration("cause")[details[1] + 1], details[-1])
}

refuse <- function(...) signal_error("RNM_INVALID_ARGUMENT", paste0(...), "bad_value")

reworded <- function(condition, message) replace(condition, "message", message)

# Keeps names and dimensions. A bare NA is logical, so logical vectors pass, as they do in dnorm.
as_doubles <- function(x, name = deparse(substitute(x))) {
  force(name)
  if (!is.numeric(x) && !is.logical(x)) refuse("`", name, "` must be numeric, but is ", class(x)[1])
  # The bits of a 64-bit integer are stored as a double, which only its own method converts.
  if (inherits(x, "integer64")) return(as.double(x))
  if (!is.double(x)) storage.mode(x) <- "double"
  x
}

as_number <- function(x, name = deparse(substitute(x))) {
  if (length(x) != 1) refuse("`", name, "` must be one number, but has length ", length(x))
  as.vector(as_doubles(x, name))
}

as_whole <- function(x, name = deparse(substitute(x))) {
  number <- as_number(x, name)
  if (is.na(number) || number < 0 || number > 2^53 || number != floor(number)) {
    refuse("`", name, "` must be a whole number from 0 to 2^53, but is ", number)
  }
  number
}

as_flag <- function(x, name = deparse(substitute(x))) {
  if (!isTRUE(x) && !isFALSE(x)) refuse("`", name, "` must be TRUE or FALSE")
  x
}

as_choice <- function(x, choices, name = deparse(substitute(x))) {
  if (length(x) != 1 || !tolower(x) %in% choices) refuse("`", name, "` must be ", paste(choices, collapse = " or "))
  tolower(x)
}

# The number of each kind of option, from its name, its plural or its initial; otherwise NA.
kind_numbers <- function(words) {
  kinds <- enumeration("option_kind")
  (match(tolower(trimws(words)), c(kinds, paste0(kinds, "s"), substr(kinds, 1, 1))) - 1L) %% length(kinds)
}

# Recycles the vectors to the longest length, or to length 0 if one is empty, and drops their attributes.
recycled <- function(...) {
  vectors <- list(...)
  count <- if (any(lengths(vectors) == 0)) 0 else max(lengths(vectors))
  lapply(vectors, function(x) rep_len(as.vector(x), count))
}

# As in rnorm, a vector stands for its length, and a number is rounded down.
as_count <- function(n) if (length(n) == 1) as_whole(floor(as_number(n)), "n") else as.double(length(n))

# Without a seed, 52 bits of R's generator, so that set.seed controls the draws.
as_seed <- function(seed) {
  if (is.null(seed)) sum(floor(stats::runif(2) * 2^26) * c(2^26, 1)) else as_whole(seed)
}
