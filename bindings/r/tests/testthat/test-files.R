small <- rnm_build(flat_quotes(1, 100))

new_folder <- function() {
  folder <- tempfile()
  dir.create(folder)
  folder
}
contents <- function(folder) list.files(folder, all.files = TRUE, no.. = TRUE)
bytes_of <- function(file) readBin(file, "raw", file.size(file))

test_that("a surface goes to a file or a connection and back", {
  file <- file.path(new_folder(), "a")
  expect_refused(rnm_load(file), "no file")
  rnm_save(small, file)
  rnm_save(flat, file)
  expect_identical(rnm_save(rnm_load(file)), rnm_save(flat))
  expect_identical(contents(dirname(file)), "a")
  connection <- rawConnection(raw(), "wb")
  on.exit(close(connection))
  rnm_save(flat, connection)
  expect_identical(rawConnectionValue(connection), rnm_save(flat))
})

test_that("what cannot be written is refused", {
  folder <- new_folder()
  expect_refused(rnm_save(flat, folder), "folder")
  expect_refused(rnm_save(flat, file.path(folder, "absent", "a")), "cannot write")
  for (file in list("", NA_character_, 1, c("a", "b"))) expect_refused(rnm_save(flat, file), "name of a file")
  expect_identical(contents(folder), character())
})

test_that("a failed write is an error, and leaves the old file intact", {
  skip_on_os("windows")
  file <- file.path(new_folder(), "a")
  saved <- tempfile()
  writeBin(as.raw(1:9), file)
  # The small surface fits in the C library's buffer, so that only the close fails.
  expect_lt(length(rnm_save(small)), 4096)
  for (surface in list(small, flat)) {
    rnm_save(surface, saved)
    code <- bquote(tryCatch(rnm::rnm_save(rnm::rnm_load(.(saved)), .(file)), rnm_error = function(e) cat(e$message)))
    expect_match(in_new_session(code, "trap '' XFSZ; ulimit -f 0;"), paste("cannot write", file), fixed = TRUE)
    expect_identical(bytes_of(file), as.raw(1:9))
    expect_identical(contents(dirname(file)), "a")
  }
})

test_that("saving keeps a file's mode, a link to it, and a pipe", {
  skip_on_os("windows")
  paths <- file.path(new_folder(), c("file", "link", "pipe"))
  rnm_save(flat, paths[1])
  Sys.chmod(paths[1], "600")
  file.symlink(paths[1], paths[2])
  rnm_save(small, paths[2])
  expect_identical(bytes_of(paths[1]), rnm_save(small))
  expect_identical(format(file.mode(paths[1])), "600")
  pipe <- fifo(paths[3], "w+b")
  on.exit(close(pipe))
  rnm_save(small, paths[3])
  expect_identical(readBin(pipe, "raw", 4096), rnm_save(small))
})
