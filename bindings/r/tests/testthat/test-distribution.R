test_that("d, p and q are near the lognormal's", {
  x <- c(71, 101, 141)
  centre <- log(100) + 0.02 - 0.2^2 / 2
  expect_equal(drnm(x, year), dlnorm(x, centre, 0.2), tolerance = 0.03)
  expect_equal(prnm(x, year), plnorm(x, centre, 0.2), tolerance = 1e-3)
  expect_equal(qrnm(prnm(x, year), year), x)
  expect_equal(qrnm(prnm(x, year, FALSE), year, FALSE), x)
  expect_identical(drnm(x, year, log = TRUE), log(drnm(x, year)))
})

test_that("logarithms keep their digits in both tails", {
  x <- c(10, 100, 1000)
  expect_equal(prnm(1000, year, log.p = TRUE) / -prnm(1000, year, lower.tail = FALSE), 1)
  for (lower in c(TRUE, FALSE)) {
    expect_equal(qrnm(prnm(x, year, lower, TRUE), year, lower, TRUE), x)
  }
})

test_that("missing, empty, integer and shaped input behave as in base R", {
  for (f in list(drnm, prnm, qrnm, function(x, m) prnm(x, m, log.p = TRUE))) {
    expect_identical(is.nan(f(c(NA, NaN), year)), c(FALSE, TRUE))
    expect_identical(f(NA, year), NA_real_)
    expect_identical(f(numeric(), year), numeric())
    expect_identical(f(0:1, year), f(c(0, 1), year))
    shaped <- matrix(0.5, 2, 2, dimnames = list(c("a", "b"), NULL))
    expect_identical(attributes(f(shaped, year)), attributes(shaped))
    expect_refused(f("1", year), "numeric")
    expect_refused(f(factor(1), year), "factor")
    expect_refused(f(1, flat), "rnm_marginal")
  }
  expect_warning(expect_identical(qrnm(2, year), NaN), "NaNs produced")
  expect_warning(expect_identical(qrnm(0.1, year, log.p = TRUE), NaN), "NaNs produced")
  expect_identical(qrnm(c(0, 1), year), c(0, Inf))
})

test_that("set.seed controls the draws, and a seed of one's own leaves R's generator alone", {
  set.seed(1)
  first <- rrnm(3, year)
  expect_false(any(first == rrnm(3, year)))
  set.seed(1)
  rrnm(3, year, seed = 5)
  expect_identical(rrnm(c("a", "b", "c"), year), first)
  expect_identical(rrnm(0, year), numeric())
  expect_refused(rrnm(-1, year), "`n`")
  expect_refused(rrnm(1, year, seed = 0.5), "`seed`")
})

test_that("draws are the quantiles of the uniforms, across the parts of a long batch", {
  draws <- rrnm(150000, year, seed = 2^53)
  expect_identical(draws, qrnm(rnm_uniforms(150000, 2^53), year))
  expect_identical(draws[100001:100002], rrnm(2, year, 2^53, 100000))
})
