#' Arbitrage-Free Risk-Neutral Distributions
#'
#' Turns European or American option prices into one risk-neutral distribution for each maturity. Start with
#' [rnm_fit()] for market quotes, or [rnm_build()] for prices that are free of arbitrage. Take the distribution at one
#' maturity with [rnm_marginal()], and use it with [drnm()] and its relatives. [rnm_scenario()] shifts the spot, vols,
#' rates or time of a surface, and [rnm_ensemble()] gives error bars.
#'
#' Strikes and discounted prices are in currency, and maturities are in years or given as [dates][rnm_years]. Vols and
#' rates are fractions: 0.2 is 20%.
#' @section Errors:
#' Every error has the class `rnm_error` and one of `rnm_invalid_argument`, `rnm_arbitrage`, `rnm_limit`,
#' `rnm_numerical` and `rnm_internal`. Its message names the maturity, the strike and the cause. It also has fields:
#' * `maturity`, `strike` and `line` (of a file, or the row of a data frame), which are `NA` where they do not apply.
#' * `cause`: `"bad_value"`, `"no_forward"`, `"no_quotes"`, `"conflict"`, `"arbitrage"`, `"limit"`, `"numerical"`,
#'   `"layout"`, `"ambiguous"`, `"missing_fact"`, `"expired"` or `"other"`.
#'
#' A fit that may be unreliable still succeeds, with warnings of class [`rnm_warning`].
#' @section Interrupts:
#' Long calls can be interrupted. An interrupted build, fit or calibration runs to its end in the background, and its
#' result is dropped.
#' @section Sample data:
#' \file{extdata/chain.csv} is synthetic: SSVI prices on a spot of 100, a rate of 3% and a dividend yield of 1%, with
#' noise and spreads added. \file{extdata/download.csv} is synthetic too: Black prices at a vol of 20% with the same
#' spot, rate and yield, as an exchange might write them on 30 January 2026.
#' @return `rnm_version` gives the version of the library, as a string.
#' @references Hao Qin, Ruozhong Yang, Charlie Che and Liming Feng,
#'   *Arbitrage-Free Multi-Maturity Risk-Neutral Marginals*.
#' @examples
#' quotes <- data.frame(maturity = 1, strike = c(90, 100, 110), vol = c(0.2, 0.3, 0.2))
#' tryCatch(rnm_build(quotes, spot = 100, rate = 0), rnm_arbitrage = conditionMessage)
#' rnm_version()
#' @name rnm-package
#' @aliases rnm rnm_error
#' @useDynLib rnm, .registration = TRUE, .fixes = "C_"
#' @export
rnm_version <- function() .Call(C_version)
