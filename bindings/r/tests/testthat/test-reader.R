expect_same <- function(found, expected) expect_identical(rnm_save(found), rnm_save(expected))
chain_file <- system.file("extdata", "chain.csv", package = "rnm")
refusal <- function(call) tryCatch(call, rnm_error = identity)

test_that("a path, a compressed file, bytes and a frame give one surface", {
  from_file <- rnm_fit(chain_file)
  expect_equal(rnm_summary(from_file), rnm_summary(fitted))
  bytes <- readBin(chain_file, "raw", file.size(chain_file))
  expect_same(rnm_fit(bytes), from_file)
  for (open in list(xzfile, bzfile, gzfile)) {
    compressed <- tempfile(fileext = ".csv.gz")
    connection <- open(compressed, "wb")
    writeBin(bytes, connection)
    close(connection)
    surface <- rnm_fit(compressed)
    expect_same(surface, from_file)
  }
  writeBin(readBin(compressed, "raw", file.size(compressed) %/% 2), compressed)
  expect_refused(rnm_fit(compressed), "cannot read")
  unlink(compressed)
  expect_refused(rnm_fit(compressed), "no file")
  expect_same(rnm_ensemble(surface, 2)[[2]], rnm_ensemble(chain_file, 2, smoothness = 1)[[2]])
  expect_refused(rnm_ensemble(surface, 2, spot = 100), "fitted already")
  expect_same(rnm_fit(read.csv(chain_file, header = FALSE)), from_file)
})

test_that("quantmod's chains are read, of one expiry or many", {
  for (has_id in c(FALSE, TRUE)) {
    chains <- list(Mar.20.2026 = yahoo("2026-03-20", has_id), Jun.18.2026 = yahoo("2026-06-18", has_id))
    found <- rnm_summary(rnm_fit(c(chains, list(Dec.18.2026 = list(calls = NULL, puts = NULL)))))
    expect_identical(found$date, as.Date(c("2026-03-20", "2026-06-18")))
    expect_identical(found$root, c("XSP", "XSP"))
    expect_equal(found$atm_vol, c(0.2, 0.2), tolerance = 0.005)
    expect_same(rnm_fit(do.call(rbind, chains[[1]])), rnm_fit(chains[[1]]))
    expect_equal(rnm_summary(rnm_build(chains[[1]]))$atm_vol, 0.2, tolerance = 0.01)
  }
})

test_that("the names of a list give the kinds and the maturities", {
  by_kind <- function(rows) split(rows[c("strike", "bid", "ask")], rows$kind)
  expect_equal(rnm_summary(rnm_fit(lapply(split(chain, chain$maturity), by_kind))), rnm_summary(fitted))
})

test_that("a matrix is read either way round, and as read.csv gives it", {
  vols <- matrix(c(0.23, 0.2, 0.18, 0.22, 0.2, 0.19), 3, dimnames = list(c(90, 100, 110), c(0.25, 1)))
  long <- rnm_build(data.frame(maturity = rep(c(0.25, 1), each = 3), strike = c(90, 100, 110), vol = c(vols)), 100, 0)
  text <- capture.output(write.csv(vols))
  for (quotes in list(vols, t(vols), read.csv(text = text), read.csv(text = text, row.names = 1))) {
    expect_same(rnm_build(quotes, 100, 0), long)
  }
  colnames(vols) <- c("3M", "1Y")
  expect_identical(rnm_dates(rnm_build(vols, 100, 0))$name, c("3M", "1Y"))
})

test_that("notes are a message, and stay with the surface", {
  quotes <- rbind(chain, NA, transform(chain[1:2, ], maturity = 0))
  expect_message(surface <- rnm_fit(quotes, quiet = FALSE), "expired rows left out: 2", class = "rnm_note")
  expect_same(surface, fitted)
  expect_output(print(unserialize(serialize(surface, NULL))), "Note: expired rows left out: 2")
  expect_warning(surface <- rnm_build(data.frame(maturity = 30, strike = 9:11, vol = 0.2), 10, 0), class = "rnm_doubt")
  expect_match(subset(rnm_notes(surface), doubt)$note, "years")
  expect_identical(dim(rnm_notes(rnm_load(rnm_save(surface)))), c(0L, 2L))
})

test_that("an error has its cause and place as fields", {
  error <- refusal(rnm_fit(within(chain, kind[7] <- "straddle")))
  expect_identical(error[c("cause", "line")], list(cause = "bad_value", line = 7))
  error <- refusal(rnm_build(data.frame(maturity = 1, strike = 9:11, kind = "call", price = c(1.4, 1, 0.4)), 10, 0))
  expect_identical(unclass(error)[3:6], list(cause = "arbitrage", maturity = 1, strike = 10, line = NA_real_))
  expect_identical(refusal(rnm_fit(1))$cause, "bad_value")
  expect_error(rnm_ensemble(fitted, 10001), "at most 10000", class = "rnm_limit")
})

test_that("the reader's options are arguments, and hints name them", {
  last <- with(chain, data.frame(maturity, strike, kind, bid = 0, ask = 0, last = (bid + ask) / 2))
  expect_refused(rnm_fit(last), "`quoted_as`")
  expect_equal(rnm_summary(suppressWarnings(rnm_fit(last, quoted_as = "last")))$atm_vol, rnm_summary(fitted)$atm_vol,
    tolerance = 0.02
  )
  expect_identical(rnm_maturities(rnm_fit(chain, expiry = "1Y")), 1)
  expect_identical(rnm_exercise(rnm_fit(cbind(chain, style = "American"), spot = 100, expiry = 1)), "american")
  expect_refused(rnm_fit(chain, colour = "red"), "no option")
  expect_refused(rnm_fit(chain, as_of = NA), "`as_of`")
})

test_that("decompression stops at the reader's limit", {
  file <- tempfile(fileext = ".gz")
  connection <- gzfile(file, "wb")
  writeBin(raw(2^20), connection)
  close(connection)
  writeBin(rep(readBin(file, "raw", file.size(file)), 257), file)
  expect_error(rnm_fit(file), "more than 268435456 bytes", class = "rnm_limit")
})

test_that("no other column changes a plain frame in years", {
  others <- list(
    style = "European", root = "VIX", symbol = "XSP231221C00050000", multiplier = c(10, 100),
    date = Sys.Date() + 0:1, expiry = "soon", note = "total", strike2 = 1, bid_2 = 0, price1 = -1, fwd = 1, df = 3,
    option_type = "index", spot = 5, dte = 3, nonstandard = 0:1, am_settlement = "?", mid = 1
  )
  beside <- function(quotes, name) cbind(list2DF(lapply(others[name], rep_len, nrow(quotes))), quotes)
  for (name in c(as.list(names(others)), list(names(others)))) {
    expect_same(expect_no_warning(rnm_fit(beside(chain, name))), fitted)
    expect_same(expect_no_warning(rnm_build(beside(flat_quotes(), name))), flat)
  }
  expect_match(rnm_notes(rnm_fit(beside(chain, "style")))$note, '"style"; `lenient` false', all = FALSE)
  others <- list(style = "American", root = c("SPX", "SPXW"))
  for (name in names(others)) {
    expect_warning(same <- rnm_fit(beside(chain, name)), name, class = "rnm_doubt")
    expect_same(same, fitted)
  }
  american <- rnm_fit(subset(beside(chain, "style"), maturity == 1), spot = 100, lenient = FALSE)
  expect_identical(rnm_exercise(american), "american")
})
