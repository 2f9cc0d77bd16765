library(testthat)
library(rnm)

test_check("rnm")
