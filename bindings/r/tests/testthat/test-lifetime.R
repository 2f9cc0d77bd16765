# A figure of this process on Linux, such as its number of threads, or its resident memory in kB.
process_status <- function(field) {
  as.double(gsub("[^0-9]", "", grep(paste0("^", field, ":"), readLines("/proc/self/status"), value = TRUE)))
}

test_that("objects survive saveRDS", {
  objects <- list(fitted, rnm_marginal(fitted, 0.3), rnm_paths(fitted))
  results <- function(x) list(rnm_quote_fits(x[[1]]), rrnm(5, x[[2]], 1), rnm_sample_paths(x[[3]], 5, 1))
  file <- tempfile()
  saveRDS(objects, file)
  expect_identical(results(readRDS(file)), results(objects))
})

test_that("the workers of a cluster draw what one call does", {
  cluster <- parallel::makeCluster(2)
  on.exit(parallel::stopCluster(cluster))
  parts <- parallel::clusterApply(cluster, c(0, 500), rrnm, n = 500, marginal = year, seed = 9)
  expect_identical(unlist(parts), rrnm(1000, year, 9))
  paths <- rnm_paths(fitted)
  parts <- parallel::clusterApply(cluster, c(0, 50), rnm_sample_paths, paths = paths, n = 50, seed = 9)
  expect_identical(do.call(rbind, parts), rnm_sample_paths(paths, 100, 9))
})

test_that("damaged objects are refused", {
  broken <- unserialize(serialize(flat, NULL))
  broken$bytes[100] <- !broken$bytes[100]
  expect_refused(rnm_maturities(broken), "damaged")
  expect_refused(drnm(1, structure(flat, class = "rnm_marginal")), "wrong class")
  expect_refused(rnm_load(1), "raw")
})

test_that("objects are collected after the library is unloaded, and work once it is loaded again", {
  output <- in_new_session(quote({
    quotes <- data.frame(maturity = 1, strike = c(90, 100, 110), vol = 0.2)
    kept <- rnm::rnm_build(quotes, spot = 100, rate = 0, quiet = TRUE)
    dropped <- rnm::rnm_marginal(kept, 1)
    folder <- system.file(package = "rnm")
    unloadNamespace("rnm")
    library.dynam.unload("rnm", folder)
    rm(dropped)
    gc()
    cat(rnm::rnm_maturities(kept))
  }))
  expect_identical(output, "1")
})

test_that("neither success nor failure loses an object under gctorture", {
  cells <- rnm:::table_cells(flat_quotes(1, c(90, 110)))
  work <- function() {
    builder <- .Call(rnm:::C_read_cells, .Call(rnm:::C_reader), names(cells), cells)
    surface <- rnm:::new_surface(.Call(rnm:::C_build, builder))
    marginal <- rnm_marginal(rnm_load(surface$bytes), 0.5)
    list(
      .Call(rnm:::C_notes, builder, "plain"), .Call(rnm:::C_labels, builder, "name", c(0.5, 1)),
      drnm(c(a = 100), marginal), rrnm(2, marginal, 1), rnm_probability(marginal, 1, 100), rnm_atoms(marginal),
      .Call(rnm:::C_discretise, marginal$cache$handle, 2), rnm_sample_paths(rnm_paths(surface), 2, 1),
      tryCatch(rnm_marginal(surface, 2), rnm_error = conditionMessage),
      tryCatch(rnm_paths(surface, 2), rnm_error = conditionMessage)
    )
  }
  expected <- work()
  # Compiling a function on its second call takes minutes under torture.
  level <- compiler::enableJIT(0)
  on.exit(compiler::enableJIT(level))
  gctorture(TRUE)
  found <- work()
  gctorture(FALSE)
  expect_identical(found, expected)
})

test_that("neither success nor failure leaks memory", {
  skip_if_not(file.exists("/proc/self/status"))
  # In a new process, so that a leak cannot hide in memory that other tests have freed.
  output <- in_new_session(bquote({
    library(rnm)
    process_status <- .(process_status)
    quotes <- expand.grid(strike = seq(70, 130, length.out = 2000), maturity = 1:5 / 5, vol = 0.2)
    with_arbitrage <- within(quotes, vol[1000] <- 0.3)
    memory_after <- function(rounds) {
      for (i in seq_len(rounds)) {
        rnm_marginal(rnm_build(quotes, 100, 0, quiet = TRUE), 0.5)
        tryCatch(rnm_build(with_arbitrage, 100, 0, quiet = TRUE), rnm_arbitrage = identity)
        gc()
      }
      process_status("VmRSS")
    }
    before <- memory_after(10)
    cat(memory_after(40) - before)
  }))
  expect_lt(as.double(output), 5000)
})

test_that("long calls can be interrupted, and their threads end", {
  # There pskill ends the process, whatever the signal.
  skip_on_os("windows")
  many <- expand.grid(strike = seq(50, 150, by = 1), maturity = 1:2000 / 1000, vol = 0.2)
  builder <- rnm:::read_quotes(many, list(spot = 100, rate = 0), "fit")
  paths <- rnm_paths(flat)
  has_status <- file.exists("/proc/self/status")
  threads <- if (has_status) process_status("Threads")
  # The signal is pending when the routine starts, so only a check inside it can keep it from returning.
  is_interrupted <- function(routine, ...) {
    arguments <- list(routine, ...)
    has_returned <- FALSE
    tryCatch(
      {
        tools::pskill(Sys.getpid(), tools::SIGINT)
        do.call(.Call, arguments)
        has_returned <- TRUE
        Sys.sleep(60)
      },
      interrupt = function(condition) !has_returned
    )
  }
  expect_true(is_interrupted(rnm:::C_fit, builder))
  expect_true(is_interrupted(rnm:::C_batch, year$cache$handle, "cdf", rep(100, 1e5)))
  expect_true(is_interrupted(rnm:::C_sample_paths, paths$cache$handle, paths$times, 1, 0, 1e5))
  skip_if_not(has_status)
  deadline <- Sys.time() + 120
  while (process_status("Threads") > threads && Sys.time() < deadline) Sys.sleep(0.1)
  expect_lte(process_status("Threads"), threads)
})
