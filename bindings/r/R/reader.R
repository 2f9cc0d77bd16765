# Hands quotes and options to the library's reader, and passes on its notes and warnings.

# `options` are the reader's, by name, with R's values. Gives a builder.
read_quotes <- function(quotes, options, purpose) {
  if (!all(nzchar(names(options)))) refuse("the reader's options must have names, such as `as_of`")
  if (is_path(quotes)) return(read_quotes(file_bytes(quotes), with_name(options, quotes), purpose))
  options <- Filter(Negate(is.null), options)
  # The reader's option `quotes` is `quoted_as` here, where `quotes` is the input.
  fixed <- list(spelling = "quotes=quoted_as", purpose = purpose, lenient = TRUE)
  if (!is.raw(quotes)) {
    columns <- table_cells(quotes)
    if (all(lengths(columns) == 0)) signal_error("RNM_INVALID_ARGUMENT", "there are no quotes", "no_quotes")
    fixed$first_row <- 0
  }
  options <- c(fixed, options)
  reader <- .Call(C_reader)
  for (i in seq_along(options)) set_option(reader, names(options)[i], options[[i]])
  if (is.raw(quotes)) .Call(C_read, reader, quotes) else .Call(C_read_cells, reader, names(columns), columns)
}

# A file's name may give the expiry or the valuation time.
with_name <- function(options, path) {
  if (is.null(options[["name"]])) options[["name"]] <- sub("\\.(gz|bz2|xz)$", "", basename(path))
  options
}

# The options that are tables: the names that each column may have, and the separator between the cells of a row.
table_options <- list(
  dividends = list(columns = list(c("ex_time", "ex_date", "date"), "amount"), between = ":"),
  events = list(columns = list("date", "weight"), between = ":"),
  rate = list(columns = list(c("maturity", "time", "date", "tenor"), "rate"), between = ":"),
  time_weights = list(columns = list("start", "end", "weight"), between = "/")
)

set_option <- function(reader, name, value) {
  if (name == "events" && is.list(value) && identical(names(value), "date")) value <- value$date
  if (is_table(name, value)) return(set_rows(reader, name, value))
  lists <- c("dividends", "events", "time_weights", "holidays", "quoted_as", "delta_convention")
  if (!name %in% lists && length(value) != 1) {
    refuse("`", name, "` must be one number, date or text, but has length ", length(value))
  }
  text <- paste(option_text(value), collapse = ",")
  .Call(C_option, reader, if (name == "quoted_as") "quotes" else name, text)
}

# A flat rate is not a table, nor are the dates of events without their weights.
is_table <- function(name, value) {
  if (name == "rate") return(is.list(value) && length(value) > 1)
  name %in% names(table_options) && !is.character(value) && !inherits(value, c("Date", "POSIXt", "factor"))
}

option_text <- function(value) {
  text <- as_text(if (inherits(value, "difftime")) difftime_years(value) else value)
  replace(text, is.na(text), "NA")
}

set_rows <- function(reader, name, value) {
  layout <- table_options[[name]]
  found <- vapply(layout$columns, function(choices) choices[choices %in% names(value)][1], "")
  if (!is.list(value) || anyNA(found)) {
    needed <- paste0("`", vapply(layout$columns, `[`, "", 1), "`")
    last <- length(needed)
    refuse("`", name, "` must be a data frame with the columns ", toString(needed[-last]), " and ", needed[last])
  }
  columns <- lapply(found, function(column) option_text(value[[column]]))
  if (length(unique(lengths(columns))) > 1) refuse("the columns of `", name, "` must be of equal length")
  items <- do.call(paste, c(columns, sep = layout$between))
  if (name == "events") items <- sub(":NA$", "", items)
  row <- 0
  tryCatch(
    for (row in seq_along(items)) .Call(C_option, reader, name, items[row]),
    rnm_error = function(error) {
      stop(reworded(error, paste0("row ", row, " of `", name, "`: ", conditionMessage(error))))
    }
  )
}

# Signals the reader's notes and warnings, and returns them. The warnings are in the field `doubts`, as in rnm.h;
# surfaces in RDS files hold that name.
signal_notes <- function(builder, quiet) {
  lines <- function(kind) strsplit(.Call(C_notes, builder, kind), "\n", fixed = TRUE)[[1]]
  notes <- list(plain = lines("plain"), doubts = lines("doubts"))
  signal_plain_notes(notes$plain, quiet)
  for (text in notes$doubts) warning(warningCondition(text, class = "rnm_doubt"))
  notes
}

signal_plain_notes <- function(notes, quiet) {
  if (!as_flag(quiet) && length(notes) > 0) {
    text <- paste0(notes, "\n", collapse = "")
    message(structure(list(message = text, call = NULL), class = c("rnm_note", "message", "condition")))
  }
}

#' How Quotes Are Read
#'
#' [rnm_fit()] and its relatives read option chains as exchanges, brokers and vendors write them, by the same rules as
#' the `rnm` command. `rnm_notes` says what was assumed or left out, and remarks on [events][rnm_events] and on any
#' clear excess of variance between two expiries.
#' @inheritParams rnm_risk
#' @section Inputs:
#' * A path, or raw bytes: delimited text or JSON, of at most 256 MiB. A file may be compressed by gzip, bzip2 or xz.
#'   Pass the path rather than the result of `read.csv`: titles, footers and the file's name may give the expiry or the
#'   valuation time.
#' * A data frame, with numbers, strings, factors, `Date`, `POSIXct` or `difftime` in its columns. Row names may be
#'   contract symbols. Blank and expired rows are counted and left out.
#' * A matrix whose dimnames are maturities on one side, and strikes, moneyness or deltas on the other.
#' * A list of data frames, named `calls` and `puts`, or by expiry, or both, as from quantmod's `getOptionChain`. Row
#'   numbers in errors run on through the whole list.
#' @section Columns:
#' These names are always recognised, in any letter case, and so are most vendors' own.
#' * `maturity` or `expiry`: years, tenors or dates.
#' * `strike`: needed, unless there is a contract symbol, `moneyness`, `delta` or `atm`.
#' * `delta`, with `vol`: 0.25 is a 25-delta call, -0.25 a 25-delta put, and 0 is at the money. With a `kind` column, a
#'   put's delta may be positive.
#' * `atm`, and pairs such as `rr25` and `bf25`: a row for each maturity, with its at-the-money vol, risk reversals and
#'   butterflies. A pair that is `NA` counts as not quoted.
#' * `bid` and `ask`, `bid_vol` and `ask_vol`, `price`, `implied_vol` or `vol`: the first of these that is present holds
#'   the quotes. A bid or ask of 0 or `NA` is missing.
#' * `kind` or `type`: `"call"` or `"put"`, or their initials. Quotes in vols do not need it.
#' * `forward`, `discount`: optional, and the same throughout a maturity, or `NA`.
#' @section Plain frames:
#' A data frame is called plain if it has years in `maturity`, a `strike`, and quotes under the names above. Only those
#' columns are read, with `kind` or `type`, `discount`, and `forward` or else `spot`. A note lists the other columns. So
#' a column of exercise styles, roots or dates changes nothing, though an American style or several roots give a
#' warning. `rnm_build` prefers `price` or a vol to bids and asks, and `vol` is preferred to `implied_vol`. With
#' `lenient = FALSE`, `root`, `as_of`, `expiry` or `quoted_as`, every column is read, as it is in a file.
#' @section Options:
#' Give these by name, for what the input does not state. If one is needed, the error names it.
#' * `as_of`: when the quotes were taken, as a `Date`, a `POSIXct` or a string.
#' * `expiry`: the expiry of quotes that name none, or the only expiry to keep.
#' * `root`: the root or ticker to keep.
#' * `kind`: `"call"` or `"put"`, for quotes that are all of one kind.
#' * `venue`: the market whose hours and holidays apply, such as `"new-york"`, `"mumbai"` or `"crypto"`.
#' * `quoted_as`: `"bid-ask"`, `"bid-ask-vol"`, `"price"`, `"vol"` or `"last"`, or several in order of preference.
#' * `date_order`: `"dmy"` or `"mdy"`.
#' * `decimal`: `"point"` or `"comma"`.
#' * `maturity_unit`: `"years"`, `"months"`, `"weeks"` or `"days"`.
#' * `vol_unit`: `"fraction"` or `"percent"`.
#' * `premiums`: `"coin"` or `"currency"`, the unit in which crypto options are priced.
#' * `trading_days`: `TRUE` makes variance accrue more slowly on weekends and holidays.
#' * `weekend_weight`: the variance of such a day, relative to a trading day's.
#' * `holidays`: further dates that count as holidays.
#' * `events`: the dates of earnings and the like, whose variance is then [inferred][rnm_events]. Or a data frame of
#'   `date` and `weight`, the multiple of a day's usual variance; `NA` means that it is inferred.
#' * `name`: the name of the file that bytes or a data frame came from.
#' * `lenient`: `FALSE` makes a value that seems to be in the wrong unit an error, and reads every column of a plain
#'   frame.
#' @section Conditions:
#' Notes come as messages of class `rnm_note`, unless `quiet` or the option `rnm.quiet` is `TRUE`. Anything that
#' may have been misread gives a warning of class `rnm_doubt`.
#' @return A data frame with the text of each `note`, and a column `doubt` that is `TRUE` for those that are warnings.
#'   `saveRDS` keeps the notes on reading, but [rnm_save()] and [rnm_scenario()] do not.
#' @examples
#' surface <- rnm_fit(system.file("extdata", "download.csv", package = "rnm"), quiet = TRUE)
#' rnm_notes(surface)
#'
#' vols <- matrix(c(0.23, 0.2, 0.18, 0.22, 0.2, 0.19), 3, dimnames = list(c(90, 100, 110), c("3M", "1Y")))
#' rnm_build(vols, spot = 100, rate = 0.03, as_of = as.Date("2026-01-30"))
#' @name rnm_quotes
#' @aliases rnm_note rnm_doubt
#' @export
rnm_notes <- function(surface) {
  surface_handle(surface)
  notes <- list(plain = c(surface$notes$plain, surface_notes(surface)), doubts = surface$notes$doubts)
  is_warning <- rep(c(FALSE, TRUE), c(length(notes$plain), length(notes$doubts)))
  data.frame(note = as.character(c(notes$plain, notes$doubts)), doubt = is_warning)
}
