# Converts R's containers of quotes to what the library's reader takes: the bytes of a file, or a table of cells.

is_path <- function(quotes) is.character(quotes) && length(quotes) == 1 && is.null(dim(quotes))

# A gzfile also reads plain files, bzip2 and xz.
file_bytes <- function(path) {
  if (!file.exists(path) || dir.exists(path)) refuse("there is no file ", path)
  # A small compressed file may hold any amount, so decompression stops at the reader's limit.
  max_bytes <- .Call(C_max_bytes)
  read <- function() {
    connection <- gzfile(path, "rb")
    on.exit(close(connection))
    parts <- list(raw())
    while (length(part <- readBin(connection, "raw", 2^20)) > 0) {
      parts <- c(parts, list(part))
      if (sum(lengths(parts)) > max_bytes) return(NULL)
    }
    unlist(parts)
  }
  bytes <- tryCatch(read(), warning = identity, error = identity)
  if (is.null(bytes)) signal_error("RNM_LIMIT", paste(path, "holds more than", max_bytes, "bytes"), "limit")
  if (!is.raw(bytes)) refuse("cannot read ", path, ": ", conditionMessage(bytes))
  if (is_truncated(path, length(bytes))) refuse("cannot read ", path, ": the compressed data are truncated")
  bytes
}

# R reads a truncated gzip file without a warning. A complete one ends in the uncompressed size of its last member
# (RFC 1952), which cannot exceed the total uncompressed size.
is_truncated <- function(path, size) {
  if (!identical(readBin(path, "raw", 2), as.raw(c(0x1f, 0x8b)))) return(FALSE)
  connection <- file(path, "rb", raw = TRUE)
  on.exit(close(connection))
  seek(connection, max(file.size(path) - 4, 0))
  sum(as.integer(readBin(connection, "raw", 4)) * 256^(0:3)) > size
}

# A named list of columns, each a double or a character vector.
table_cells <- function(quotes) {
  if (is.data.frame(quotes)) return(frame_cells(quotes))
  if (is.matrix(quotes)) return(matrix_cells(quotes))
  chains <- if (is.list(quotes)) chain_cells(quotes)
  if (length(chains) == 0) {
    refuse(
      "`quotes` must be a data frame, a matrix, a list of data frames, raw bytes or a file's path, but is ",
      class(quotes)[1]
    )
  }
  stacked(chains)
}

# A column of lists or of matrices is of no use to the reader, so it is passed as blanks.
column_cells <- function(x, rows = length(x)) {
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  if (is.list(x) || length(x) != rows) return(rep(NA_real_, rows))
  if (is.numeric(x)) as.double(x) else as_text(x)
}

matrix_cells <- function(quotes) {
  columns <- lapply(seq_len(ncol(quotes)), function(column) column_cells(quotes[, column]))
  names(columns) <- if (is.null(colnames(quotes))) character(ncol(quotes)) else as_text(colnames(quotes))
  if (is.null(rownames(quotes))) return(columns)
  with_row_names(columns, rownames(quotes), paste(names(dimnames(quotes)), collapse = "\\"))
}

frame_cells <- function(quotes) {
  columns <- stats::setNames(lapply(quotes, column_cells, nrow(quotes)), written_names(as_text(names(quotes))))
  names(columns)[names(columns) == "ContractID"] <- "contract" # As quantmod has it.
  labels <- attr(quotes, "row.names")
  # Integer row names are left over from subsetting, unless the column names are numbers too, as in a matrix of vols.
  is_matrix <- .row_names_info(quotes) > 0 && all(grepl("^-?[0-9]", names(columns)))
  if (is.character(labels) || is_matrix) with_row_names(columns, labels) else columns
}

# Row names label one axis of a matrix, or are contract symbols, which rbind may prefix with quantmod's list names.
with_row_names <- function(columns, labels, corner = "") {
  labels <- sub("^([A-Z][a-z]{2}\\.[0-9]{2}\\.[0-9]{4}\\.)?((calls|puts)\\.)?", "", as_text(labels))
  if (any(grepl("[0-9]{6}[CP][0-9]", labels))) corner <- "contract"
  c(stats::setNames(list(labels), corner), columns)
}

# Restores the column names that read.csv changes. It turns an empty name into V1 or X.1, 0.25 into X0.25, -0.1 into
# X.0.1, 90% into X90. and [BID] into X.BID.
written_names <- function(names) {
  if (identical(names, paste0("V", seq_along(names)))) return(character(length(names)))
  changes <- c(
    "^X(\\.[0-9]+)?$" = "", "^X\\.(0\\.[0-9]+)$" = "-\\1", "^X([0-9]+(\\.[0-9]+)?)\\.$" = "\\1%", "^X([0-9.])" = "\\1"
  )
  for (pattern in names(changes)) names <- sub(pattern, changes[[pattern]], names)
  names
}

# The frames in a list such as quantmod's: `calls` and `puts`, or a list of those that is named by expiry. The names
# become columns, unless contract symbols already give the kind and the expiry.
chain_cells <- function(chains, from_names = list()) {
  if (is.data.frame(chains)) {
    if (nrow(chains) == 0) return(list())
    columns <- frame_cells(chains)
    if ("contract" %in% names(columns)) from_names <- list()
    return(list(c(columns, lapply(from_names[setdiff(names(from_names), names(columns))], rep, nrow(chains)))))
  }
  if (!is.null(chains) && !is.list(chains)) refuse("a list of quotes must hold data frames, not ", class(chains)[1])
  inner <- function(chain, name) {
    if (nzchar(name)) from_names[[if (is.na(kind_numbers(name))) "exp" else "kind"]] <- name
    chain_cells(chain, from_names)
  }
  labels <- if (is.null(names(chains))) character(length(chains)) else names(chains)
  unlist(Map(inner, chains, labels), recursive = FALSE, use.names = FALSE)
}

# One table under another, with blanks for the columns that one lacks.
stacked <- function(tables) {
  tables <- lapply(tables, function(columns) stats::setNames(columns, make.unique(names(columns))))
  stack <- function(name) {
    parts <- lapply(tables, function(columns) {
      if (name %in% names(columns)) columns[[match(name, names(columns))]] else rep(NA_real_, length(columns[[1]]))
    })
    unlist(if (any(vapply(parts, is.character, NA))) lapply(parts, as_text) else parts)
  }
  sapply(unique(unlist(lapply(tables, names))), stack, simplify = FALSE)
}
