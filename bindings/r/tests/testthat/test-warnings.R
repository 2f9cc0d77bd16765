maturities <- sort(unique(chain$maturity))
without_bids <- function(left_out) within(chain, bid[maturity %in% left_out] <- 0)

test_that("clean quotes give no warning", {
  expect_silent(rnm_fit(chain))
  expect_identical(dim(rnm_warnings(fitted)), c(0L, 5L))
  expect_identical(rnm_warnings(flat), rnm_warnings(fitted))
  expect_false(any(grepl("Warnings", capture.output(fitted))))
})

test_that("a fit signals each kind once, with its class and its rows", {
  signalled <- list()
  keep <- function(condition) {
    signalled <<- c(signalled, list(condition))
    invokeRestart("muffleWarning")
  }
  surface <- withCallingHandlers(rnm_fit(without_bids(maturities[3:4])), warning = keep)
  expect_length(signalled, 1)
  expect_s3_class(signalled[[1]], c("rnm_maturity_left_out", "rnm_warning", "warning", "condition"), exact = TRUE)
  expect_match(conditionMessage(signalled[[1]]), "^maturity [0-9.]+: .*and 1 more")
  expect_identical(signalled[[1]]$warnings, rnm_warnings(surface))
})

test_that("a surface keeps its warnings, and prints their number", {
  expect_warning(surface <- rnm_fit(without_bids(maturities[4])), "^maturity [^(]*$", class = "rnm_warning")
  found <- rnm_warnings(surface)
  expect_identical(as.character(found$kind), "maturity_left_out")
  expect_equal(c(found$maturity, found$size), c(maturities[4], sum(chain$maturity == maturities[4])))
  expect_match(found$message, "bid")
  expect_output(print(surface), "Warnings: maturity left out (1)", fixed = TRUE)
  expect_identical(rnm_warnings(expect_silent(rnm_load(rnm_save(surface)))), found)
  expect_identical(rnm_warnings(unserialize(serialize(surface, NULL))), found)
})
