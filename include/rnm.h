/*
 * rnm: arbitrage-free risk-neutral distributions from European option prices. C99 or C++11.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * LINKING
 *   After `make install`: cc app.c $(pkg-config --cflags --libs rnm)
 *   In a checkout, `cargo build --release` leaves both libraries in target/release. On Linux:
 *     shared: cc app.c -Iinclude -Ltarget/release -lrnm -Wl,-rpath,"$PWD/target/release"
 *     static: cc app.c -Iinclude target/release/librnm.a -lpthread -ldl -lm
 *   Elsewhere, this lists what the static library needs:
 *     cargo rustc --release --lib --crate-type staticlib -- --print native-static-libs
 *
 * USE (check each status in real code)
 *     const double strikes[] = {90, 100, 110}, vols[] = {0.22, 0.20, 0.19};
 *     double probabilities[] = {0.05, 0.5, 0.95}, prices[3];
 *     rnm_builder *builder;
 *     rnm_surface *surface;
 *     rnm_marginal *marginal;
 *     rnm_builder_new(&builder);
 *     rnm_builder_set_rates(builder, 100, 0.03, 0.01);
 *     rnm_builder_add_vols(builder, 0.5, strikes, vols, 3);
 *     rnm_builder_build(builder, &surface);
 *     rnm_surface_marginal(surface, 0.5, &marginal);
 *     rnm_marginal_quantile(marginal, probabilities, prices, 3);
 *     rnm_marginal_free(marginal);
 *     rnm_surface_free(surface);
 *     rnm_builder_free(builder);
 * OBJECTS
 *   A builder collects quotes. rnm_builder_build makes a surface that passes exactly through them, and
 *   rnm_builder_fit a smooth one from noisy bids and asks. A marginal is the surface's distribution at one
 *   maturity: intervals of constant density (pieces), point masses (atoms) and power-law tails.
 *
 * UNITS
 *   Strikes and discounted prices are in currency, maturities in years; vols and rates are fractions.
 *
 * FAILURE
 *   A call that fails returns a status other than RNM_OK, sets its output handle to null, and leaves its
 *   other handles and outputs as they were. rnm_last_error says why. The library does not print, start a
 *   thread or let a panic escape; only running out of memory can end the process.
 *
 * POINTERS
 *   Null gets RNM_NULL_POINTER, except that an array of 0 values may be null and freeing null does nothing.
 *   A misaligned pointer gets RNM_INVALID_ARGUMENT and a count above 2^40 RNM_LIMIT. The rest is the
 *   caller's duty: a handle is live and of the right type, an array is as long as its count, and during a
 *   call no other thread writes what the call reads, or accesses what it writes. No pointer is kept after a call.
 *
 * FLOATING POINT
 *   On x86-64 and ARM64 any mode will do. A call that finds flush-to-zero, denormals-are-zero, directed
 *   rounding or unmasked traps works in the default mode and then restores yours, so its results are the
 *   same bits. Other processors must be in the default mode. Any call may raise the sticky exception flags.
 *
 * BATCHES
 *   A function marked "Batch" maps input[i] to out[i] for i < count, without allocating. NaN, or a
 *   probability outside [0, 1], gives NaN for that element and the call succeeds. Negative and infinite
 *   prices give the limiting values. `input` may equal `out`; any other overlap gets RNM_INVALID_ARGUMENT.
 *
 * TABLES
 *   Lists and records are tables of doubles, read one `column` at a time. With a `capacity` of 0 the call
 *   only sets *count to the number of rows. Otherwise it also writes that many values to `out`, or gives
 *   RNM_INVALID_ARGUMENT if they do not fit. Later versions may add columns, but never renumber them.
 */

#ifndef RNM_H
#define RNM_H

/* Generated from src/ffi by `make generate`. Do not edit. */

#include <stddef.h>
#include <stdint.h>

/**
 * A buffer of this many bytes holds any message of rnm_last_error, with its terminator.
 */
#define RNM_ERROR_CAPACITY 2048

/**
 * Cause: none of the others.
 */
#define RNM_CAUSE_OTHER 0

/**
 * Cause: a value is malformed or out of its range.
 */
#define RNM_CAUSE_BAD_VALUE 1

/**
 * Cause: a maturity's forward or discount was not given, and cannot be inferred.
 */
#define RNM_CAUSE_NO_FORWARD 2

/**
 * Cause: there are no quotes that can be used.
 */
#define RNM_CAUSE_NO_QUOTES 3

/**
 * Cause: two quotes or settings contradict each other.
 */
#define RNM_CAUSE_CONFLICT 4

/**
 * Cause: no arbitrage-free distributions pass through the quotes.
 */
#define RNM_CAUSE_ARBITRAGE 5

/**
 * Cause: the input is larger than a stated limit.
 */
#define RNM_CAUSE_LIMIT 6

/**
 * Cause: a computation did not reach its stated accuracy.
 */
#define RNM_CAUSE_NUMERICAL 7

/**
 * Cause: a file or a table is not laid out in any known way.
 */
#define RNM_CAUSE_LAYOUT 8

/**
 * Cause: the input can be read in more than one way.
 */
#define RNM_CAUSE_AMBIGUOUS 9

/**
 * Cause: the input lacks required information, such as the date of its quotes.
 */
#define RNM_CAUSE_MISSING_FACT 10

/**
 * Cause: the options have expired.
 */
#define RNM_CAUSE_EXPIRED 11

/**
 * Detail of rnm_last_error_detail: one of the RNM_CAUSE_ causes. Later versions may add causes.
 */
#define RNM_ERROR_CAUSE 0

/**
 * Detail: the maturity at fault, in years.
 */
#define RNM_ERROR_MATURITY 1

/**
 * Detail: the strike at fault, in currency.
 */
#define RNM_ERROR_STRIKE 2

/**
 * Detail: the line of a file or the row of a table, counted from 1.
 */
#define RNM_ERROR_LINE 3

/**
 * Detail: the column, counted from 1.
 */
#define RNM_ERROR_COLUMN 4

/**
 * Enumeration of rnm_name: the RNM_CAUSE_ causes of a failure.
 */
#define RNM_NAMES_CAUSE 0

/**
 * Enumeration of rnm_name: RNM_CALL and RNM_PUT.
 */
#define RNM_NAMES_OPTION_KIND 1

/**
 * Enumeration of rnm_name: RNM_EUROPEAN and RNM_AMERICAN.
 */
#define RNM_NAMES_EXERCISE 2

/**
 * Enumeration of rnm_name: the RNM_USAGE_ values, which say how a fit used a quote.
 */
#define RNM_NAMES_USAGE 3

/**
 * Enumeration of rnm_name: the RNM_FORWARD_ sources of a forward.
 */
#define RNM_NAMES_FORWARD_SOURCE 4

/**
 * Enumeration of rnm_name: the RNM_ARBITRAGE_ kinds.
 */
#define RNM_NAMES_ARBITRAGE_KIND 5

/**
 * Enumeration of rnm_name: the instruments of RNM_LEG_INSTRUMENT.
 */
#define RNM_NAMES_INSTRUMENT 6

/**
 * Enumeration of rnm_name: the kinds of RNM_WARNING_KIND.
 */
#define RNM_NAMES_WARNING_KIND 7

/**
 * Enumeration of rnm_name: the payoffs of rnm_marginal_greek.
 */
#define RNM_NAMES_PAYOFF 8

/**
 * Enumeration of rnm_name: the Greeks of rnm_marginal_greek.
 */
#define RNM_NAMES_GREEK 9

/**
 * Enumeration of rnm_name: the columns of rnm_surface_summary.
 */
#define RNM_NAMES_SUMMARY_COLUMN 10

/**
 * Enumeration of rnm_name: the severities of RNM_WARNING_SEVERITY.
 */
#define RNM_NAMES_SEVERITY 11

/**
 * Option kind: the right to buy.
 */
#define RNM_CALL 0

/**
 * Option kind: the right to sell.
 */
#define RNM_PUT 1

/**
 * The most maturities that one builder holds.
 */
#define RNM_MAX_MATURITIES 10000

/**
 * The most quotes that one builder holds, over all its maturities.
 */
#define RNM_MAX_QUOTES 10000000

/**
 * The largest number of surfaces in an ensemble.
 */
#define RNM_MAX_MEMBERS 10000

/**
 * Delta convention: spot delta, which is the forward delta times discount * forward / spot.
 *
 * A `convention` argument is a sum of any of RNM_SPOT_DELTA, RNM_PREMIUM_ADJUSTED, RNM_DELTA_NEUTRAL and
 * RNM_BROKER_BUTTERFLY. 0 means forward deltas without premium adjustment, the forward as the at-the-money strike, and
 * smile butterflies.
 */
#define RNM_SPOT_DELTA 1

/**
 * Delta convention: premium-adjusted delta (the delta minus the premium), for options whose premium is paid in the
 * underlying.
 */
#define RNM_PREMIUM_ADJUSTED 2

/**
 * Delta convention: at the money is the strike at which a straddle has zero delta.
 */
#define RNM_DELTA_NEUTRAL 4

/**
 * Delta convention: a butterfly is a broker (market) strangle. Both its legs are struck and priced at a single vol,
 * the at-the-money vol plus the quoted butterfly.
 */
#define RNM_BROKER_BUTTERFLY 8

/**
 * Kind of note: what a reader assumed or left out.
 */
#define RNM_NOTES_PLAIN 0

/**
 * Kind of note: a warning about input that the reader accepted although it may be wrong.
 */
#define RNM_NOTES_DOUBTS 1

/**
 * The largest file that a reader accepts, in bytes.
 */
#define RNM_MAX_BYTES 268435456

/**
 * Arbitrage kind: an option costs less than its discounted intrinsic value on the forward, or less than zero.
 */
#define RNM_ARBITRAGE_BELOW_INTRINSIC 0

/**
 * Arbitrage kind: a call costs at least the discounted forward, or a put at least its discounted strike.
 */
#define RNM_ARBITRAGE_ABOVE_BOUND 1

/**
 * Arbitrage kind: a call and a put at one strike disagree with the forward and the discount.
 */
#define RNM_ARBITRAGE_PARITY 2

/**
 * Arbitrage kind: a vertical spread. A call price fails to fall as the strike rises, or a put price divided by its
 * strike fails to rise.
 */
#define RNM_ARBITRAGE_SPREAD 3

/**
 * Arbitrage kind: a price lies above the chord between two other strikes of its maturity.
 */
#define RNM_ARBITRAGE_BUTTERFLY 4

/**
 * Arbitrage kind: an option costs more than a portfolio with later-expiring options that is certain to be worth at
 * least as much.
 */
#define RNM_ARBITRAGE_CALENDAR 5

/**
 * Instrument, in addition to RNM_CALL and RNM_PUT: the underlying, paid for today and delivered at the maturity.
 */
#define RNM_ASSET 2

/**
 * Instrument: a zero-coupon bond that pays one unit of currency at the maturity.
 */
#define RNM_BOND 3

/**
 * Column of rnm_violations_list: the rule that is broken, one of the RNM_ARBITRAGE_ kinds.
 */
#define RNM_VIOLATION_KIND 0

/**
 * Column of rnm_violations_list: the maturity of the quote at fault.
 */
#define RNM_VIOLATION_MATURITY 1

/**
 * Column of rnm_violations_list: the strike of the quote at fault.
 */
#define RNM_VIOLATION_STRIKE 2

/**
 * Column of rnm_violations_list: the cash received today for entering the arbitrage portfolio, in currency. It is 0 if
 * the portfolio costs nothing but may have a positive payoff, as when two calls at different strikes have the same
 * positive price.
 */
#define RNM_VIOLATION_SIZE 3

/**
 * Column of rnm_violations_legs: the row of rnm_violations_list, from 0, whose portfolio holds the leg.
 */
#define RNM_LEG_VIOLATION 0

/**
 * Column of rnm_violations_legs: RNM_CALL, RNM_PUT, RNM_ASSET or RNM_BOND.
 */
#define RNM_LEG_INSTRUMENT 1

/**
 * Column of rnm_violations_legs: when the instrument pays.
 */
#define RNM_LEG_MATURITY 2

/**
 * Column of rnm_violations_legs: the option's strike; 0 for the asset and the bond.
 */
#define RNM_LEG_STRIKE 3

/**
 * Column of rnm_violations_legs: the quantity, positive if bought and negative if sold.
 */
#define RNM_LEG_QUANTITY 4

/**
 * Column of rnm_violations_legs: today's price of one unit. If the leg is a call where a put was quoted, or the
 * reverse, the price comes from put-call parity.
 */
#define RNM_LEG_PRICE 5

/**
 * Exercise style: at expiry only. The default.
 */
#define RNM_EUROPEAN 0

/**
 * Exercise style: at any time up to expiry.
 */
#define RNM_AMERICAN 1

/**
 * Column of rnm_surface_events: when the event starts, in years.
 */
#define RNM_EVENT_START 0

/**
 * Column of rnm_surface_events: when it ends, in years.
 */
#define RNM_EVENT_END 1

/**
 * Column of rnm_surface_events: the standard deviation of its log return. It is 0 if the quotes show no excess of
 * variance, and NaN if they cannot show any.
 */
#define RNM_EVENT_IMPLIED_MOVE 2

/**
 * Column of rnm_surface_events: the first quoted maturity that includes the event, or NaN if none does.
 */
#define RNM_EVENT_MATURITY 3

/**
 * Column of rnm_surface_events: the implied vol at that maturity's forward.
 */
#define RNM_EVENT_ATM_VOL 4

/**
 * Column of rnm_surface_events: that vol without this event and all others up to that maturity.
 */
#define RNM_EVENT_EX_EVENT_VOL 5

/**
 * The number of columns of rnm_surface_summary. Later versions may add columns.
 */
#define RNM_SUMMARY_COLUMNS 11

/**
 * Label: the date in the exchange's time zone, such as "2026-03-20". Empty if the quotes had no dates.
 */
#define RNM_LABEL_DATE 0

/**
 * Label: the root or ticker of the options that are quoted at the maturity, such as "SPXW". Empty if there is none.
 */
#define RNM_LABEL_ROOT 1

/**
 * Label: the date and time, such as "2026-03-20T16:00:00-04:00". Maturity 0 gives the valuation time. Empty if the
 * valuation time is not known.
 */
#define RNM_LABEL_TIME 2

/**
 * Label: a name for display, which is never empty: "SPXW 2026-03-20", "3M" or "maturity 0.25". Its form may change
 * between versions.
 */
#define RNM_LABEL_NAME 3

/**
 * Usage of a quote: it was fitted.
 */
#define RNM_USAGE_USED 0

/**
 * Usage of a quote: it has an ask but no bid, so the fit uses the ask only as an upper bound on the price.
 */
#define RNM_USAGE_UPPER_BOUND 1

/**
 * Usage of a quote: it is so far from what the other quotes allow that it had almost no weight.
 */
#define RNM_USAGE_OUTLIER 2

/**
 * Usage of a quote: not fitted, because it is in the money and out-of-the-money quotes are used instead.
 */
#define RNM_USAGE_IN_THE_MONEY 3

/**
 * Usage of a quote: not fitted, because its ask is zero or missing.
 */
#define RNM_USAGE_NO_ASK 4

/**
 * Usage of a quote: not fitted, because its bid is above its ask.
 */
#define RNM_USAGE_CROSSED 5

/**
 * Usage of a quote: not fitted, because a tighter quote of the same option is used instead.
 */
#define RNM_USAGE_DUPLICATE 6

/**
 * Usage of a quote: not fitted, because no distribution can match it, or its strike is implausibly far from the
 * forward.
 */
#define RNM_USAGE_OUT_OF_BOUNDS 7

/**
 * Usage of a quote: not fitted, because its whole maturity was left out for lack of a usable bid.
 */
#define RNM_USAGE_LEFT_OUT 8

/**
 * Source of a forward: the user gave the forward itself, or a spot and rates that imply it.
 */
#define RNM_FORWARD_GIVEN 0

/**
 * Source of a forward: put-call parity at this maturity.
 */
#define RNM_FORWARD_PARITY 1

/**
 * Source of a forward: interpolated from the neighbouring maturities. This has nothing to do with stock borrow.
 */
#define RNM_FORWARD_BORROWED 2

/**
 * Source of a forward: put-call parity or interpolation, with an assumed interest rate of 0 because no quotes
 * determine the discount factor.
 */
#define RNM_FORWARD_ZERO_RATE 3

/**
 * Column of rnm_surface_quote_fits: the maturity.
 */
#define RNM_QUOTE_FIT_MATURITY 0

/**
 * Column of rnm_surface_quote_fits: the strike.
 */
#define RNM_QUOTE_FIT_STRIKE 1

/**
 * Column of rnm_surface_quote_fits: RNM_CALL or RNM_PUT. A quote that was given as a vol is reported as the
 * out-of-the-money option at its strike.
 */
#define RNM_QUOTE_FIT_KIND 2

/**
 * Column of rnm_surface_quote_fits: the bid in currency, or 0 if it is missing. For a quote that was given as a single
 * price or vol, its price.
 */
#define RNM_QUOTE_FIT_BID 3

/**
 * Column of rnm_surface_quote_fits: the ask in currency, or 0 if it is missing. For a quote that was given as a single
 * price or vol, its price.
 */
#define RNM_QUOTE_FIT_ASK 4

/**
 * Column of rnm_surface_quote_fits: the surface's price; NaN if the maturity was left out.
 */
#define RNM_QUOTE_FIT_PRICE 5

/**
 * Column of rnm_surface_quote_fits: 1 if the surface's price lies within the bid-ask spread, else 0.
 */
#define RNM_QUOTE_FIT_INSIDE 6

/**
 * Column of rnm_surface_quote_fits: one of the RNM_USAGE_ values.
 */
#define RNM_QUOTE_FIT_USAGE 7

/**
 * Column of rnm_surface_quote_fits: the Black implied vol of the bid; NaN if no vol gives that price.
 */
#define RNM_QUOTE_FIT_BID_VOL 8

/**
 * Column of rnm_surface_quote_fits: the Black implied vol of the ask; NaN if no vol gives that price.
 */
#define RNM_QUOTE_FIT_ASK_VOL 9

/**
 * Column of rnm_surface_quote_fits: the early-exercise premium that the price includes. The bid and ask vols are
 * computed after removing the premium.
 */
#define RNM_QUOTE_FIT_PREMIUM 10

/**
 * Column of rnm_surface_maturity_fits: the maturity.
 */
#define RNM_MATURITY_FIT_MATURITY 0

/**
 * Column of rnm_surface_maturity_fits: the forward.
 */
#define RNM_MATURITY_FIT_FORWARD 1

/**
 * Column of rnm_surface_maturity_fits: the discount factor.
 */
#define RNM_MATURITY_FIT_DISCOUNT 2

/**
 * Column of rnm_surface_maturity_fits: one of the RNM_FORWARD_ values.
 */
#define RNM_MATURITY_FIT_FORWARD_SOURCE 3

/**
 * Column of rnm_surface_maturity_fits: how the fit used the maturity. RNM_USAGE_USED if it was fitted;
 * RNM_USAGE_OUTLIER if it contradicts the other maturities and was interpolated from them instead; RNM_USAGE_LEFT_OUT
 * if it has no usable bid.
 */
#define RNM_MATURITY_FIT_USAGE 4

/**
 * Column of rnm_surface_maturity_fits: the number of the maturity's quotes that entered the fit, which are those with
 * RNM_USAGE_USED, RNM_USAGE_UPPER_BOUND or RNM_USAGE_OUTLIER.
 */
#define RNM_MATURITY_FIT_QUOTES 5

/**
 * Column of rnm_surface_maturity_fits: among the quotes that entered the fit and have a bid below the ask, the
 * fraction whose fitted price is inside the bid-ask spread; NaN if there are no such quotes. An ask without a bid is
 * counted only if the fitted price exceeds it, and then as a miss.
 */
#define RNM_MATURITY_FIT_SHARE_INSIDE 6

/**
 * Column of rnm_surface_maturity_fits: the largest distance by which a fitted price lies outside its bid-ask spread,
 * in currency.
 */
#define RNM_MATURITY_FIT_WORST_MISS 7

/**
 * Column of rnm_surface_maturity_fits: the strike at which RNM_MATURITY_FIT_WORST_MISS occurs; NaN if no price is
 * outside its bid-ask spread.
 */
#define RNM_MATURITY_FIT_WORST_STRIKE 8

/**
 * Warning kind: many quotes are priced outside their spreads, or some are treated as outliers. The size is the
 * fraction of quotes affected.
 */
#define RNM_WARNING_QUOTES_MISSED 0

/**
 * Warning kind: many quotes are crossed, out of bounds, repeated or without an ask, and were not fitted. The size is
 * the fraction of quotes affected.
 */
#define RNM_WARNING_QUOTES_DISCARDED 1

/**
 * Warning kind: the quotes scatter by more than their spreads. The size is the factor by which those were widened.
 */
#define RNM_WARNING_QUOTES_NOISY 2

/**
 * Warning kind: too few quotes have a bid above intrinsic value to determine the shape of the distribution. The size
 * is their number.
 */
#define RNM_WARNING_FEW_QUOTES 3

/**
 * Warning kind: the maturity has no usable bid, and is not on the surface. The size is the number of its quotes.
 */
#define RNM_WARNING_MATURITY_LEFT_OUT 4

/**
 * Warning kind: the maturity contradicts the others, and was interpolated from them. The size is the relative
 * change of its vol.
 */
#define RNM_WARNING_MATURITY_OVERRULED 5

/**
 * Warning kind: the maturity has calendar arbitrage against a neighbouring one, and both were moved away from their
 * quotes to remove it. The size is their relative gap in vol.
 */
#define RNM_WARNING_MATURITY_COMPROMISED 6

/**
 * Warning kind: the rate is implausible, or the quotes do not determine it. The size is the rate.
 */
#define RNM_WARNING_DOUBTFUL_RATE 7

/**
 * Warning kind: the forward is implausible, contradicted by the quotes, or poorly determined. The size is its
 * possible relative error.
 */
#define RNM_WARNING_DOUBTFUL_FORWARD 8

/**
 * Warning kind: the solver stopped before it converged. The size is the predicted further decrease of the objective
 * or, for an ensemble member whose random perturbation had to be scaled down, the fraction by which it was reduced.
 */
#define RNM_WARNING_NOT_CONVERGED 9

/**
 * Warning kind: a scenario would have created an arbitrage, so vols were adjusted to remove it. The size is the
 * largest adjustment of a vol.
 */
#define RNM_WARNING_SCENARIO_LIMITED 10

/**
 * Warning kind: a call and a put at one strike contradict each other under put-call parity, where strikes are sparse.
 * The size is the gap between their spreads, over the at-the-money price.
 */
#define RNM_WARNING_QUOTES_CONTRADICT 11

/**
 * Warning kind: the density has a peak much narrower than the gap between strikes. The size is its height over the
 * mean density within one such gap on either side.
 */
#define RNM_WARNING_PEAK_UNRESOLVED 12

/**
 * Warning kind: the variance of an event could not be inferred, so it gets none. The maturity is the event's end. The
 * size is the fraction by which the variance around it falls short of the usual, or 0.
 */
#define RNM_WARNING_EVENT_NOT_INFERRED 13

/**
 * Severity of a warning: the distributions are usable as they are.
 */
#define RNM_SEVERITY_MINOR 0

/**
 * Severity of a warning: a distribution may be badly wrong, so look at the quotes before using it.
 */
#define RNM_SEVERITY_SERIOUS 1

/**
 * Column of rnm_surface_warnings: one of the warning kinds. Later versions may add kinds.
 */
#define RNM_WARNING_KIND 0

/**
 * Column of rnm_surface_warnings: the maturity; NaN if the warning concerns the whole surface.
 */
#define RNM_WARNING_MATURITY 1

/**
 * Column of rnm_surface_warnings: how large its cause is, in the measure that its kind names.
 */
#define RNM_WARNING_SIZE 2

/**
 * Column of rnm_surface_warnings: RNM_SEVERITY_MINOR or RNM_SEVERITY_SERIOUS.
 */
#define RNM_WARNING_SEVERITY 3

/**
 * Certificate column: 1 if every marginal is a valid distribution with its forward as mean, reprices its quotes and
 * has no calendar arbitrage, all to within rounding error; otherwise 0. The calendar test is skipped if it was
 * switched off with rnm_builder_set_calendar_order.
 */
#define RNM_CERTIFICATE_HOLDS 0

/**
 * Certificate column: the largest difference in currency between a quote and the surface's price.
 */
#define RNM_CERTIFICATE_REPRICING_ERROR 1

/**
 * Certificate column: the maturity of the repricing error.
 */
#define RNM_CERTIFICATE_REPRICING_ERROR_MATURITY 2

/**
 * Certificate column: the strike of the repricing error.
 */
#define RNM_CERTIFICATE_REPRICING_ERROR_STRIKE 3

/**
 * Certificate column: the largest difference between a marginal's total probability and 1.
 */
#define RNM_CERTIFICATE_MASS_ERROR 4

/**
 * Certificate column: the maturity of RNM_CERTIFICATE_MASS_ERROR.
 */
#define RNM_CERTIFICATE_MASS_ERROR_MATURITY 5

/**
 * Certificate column: the largest difference between a marginal's mean and its forward, divided by the forward.
 */
#define RNM_CERTIFICATE_MEAN_ERROR 6

/**
 * Certificate column: the maturity of the mean error.
 */
#define RNM_CERTIFICATE_MEAN_ERROR_MATURITY 7

/**
 * Certificate column: the lowest density among the intervals of constant density; 0 if the support has a gap, infinite
 * if there are no such intervals.
 */
#define RNM_CERTIFICATE_LEAST_DENSITY 8

/**
 * Certificate column: the maturity of the lowest density; NaN if there is none.
 */
#define RNM_CERTIFICATE_LEAST_DENSITY_MATURITY 9

/**
 * Certificate column: the strike of the lowest density; NaN if there is none.
 */
#define RNM_CERTIFICATE_LEAST_DENSITY_STRIKE 10

/**
 * Certificate column: the smallest calendar spread in currency (an option's price minus that of the previous maturity
 * at the same moneyness), over the range of strikes quoted at the two maturities. It is infinite if there is only one
 * maturity, or if the calendar test is switched off.
 */
#define RNM_CERTIFICATE_LEAST_CALENDAR_SLACK 11

/**
 * Certificate column: the maturity of the smallest calendar spread; NaN if there is none.
 */
#define RNM_CERTIFICATE_LEAST_CALENDAR_SLACK_MATURITY 12

/**
 * Certificate column: the strike of the smallest calendar spread; NaN if there is none.
 */
#define RNM_CERTIFICATE_LEAST_CALENDAR_SLACK_STRIKE 13

/**
 * Certificate column: the number of strike intervals that use three constant-density pieces, because the usual two
 * would have priced options below the previous maturity.
 */
#define RNM_CERTIFICATE_THREE_PIECE_INTERVALS 14

/**
 * Certificate column: the number of unquoted strikes, between or beyond the quotes, at which the construction fixed an
 * option price and its slope.
 */
#define RNM_CERTIFICATE_VIRTUAL_NODES 15

/**
 * Certificate column: the number of point masses, which are single prices with positive probability.
 */
#define RNM_CERTIFICATE_ATOMS 16

/**
 * Certificate column: the number of sides (left or right) of the marginals where the support ends without a power-law
 * tail.
 */
#define RNM_CERTIFICATE_BOUNDED_TAILS 17

/**
 * Certificate column: the number of tails that are an unshifted power law.
 */
#define RNM_CERTIFICATE_PLAIN_TAILS 18

/**
 * Certificate column: the number of right tails that are a shifted power law, with no jump in the density where they
 * start.
 */
#define RNM_CERTIFICATE_ANCHORED_TAILS 19

/**
 * Certificate column: the number of tails whose starting slope (of the option price in the strike) was adjusted so
 * that no maturity has a lighter tail than the maturity before.
 */
#define RNM_CERTIFICATE_POOLED_TAILS 20

/**
 * Column of rnm_marginal_pieces: where the piece starts; this point belongs to it.
 */
#define RNM_PIECE_LOWER 0

/**
 * Column of rnm_marginal_pieces: where the piece ends; this point does not belong to it.
 */
#define RNM_PIECE_UPPER 1

/**
 * Column of rnm_marginal_pieces: the density, which is 0 in a gap of the support.
 */
#define RNM_PIECE_DENSITY 2

/**
 * Column of rnm_marginal_atoms: the price.
 */
#define RNM_ATOM_LOCATION 0

/**
 * Column of rnm_marginal_atoms: its probability.
 */
#define RNM_ATOM_MASS 1

/**
 * Column of a tail: the anchor, which is the price at which the tail meets the intervals of constant density.
 */
#define RNM_TAIL_ANCHOR 0

/**
 * Column of a tail: the probability of the whole tail.
 */
#define RNM_TAIL_MASS 1

/**
 * Column of a tail: the scale in r = 1 + (x - anchor) / scale, of which the tail probability at the price x is a
 * power. If scale = anchor, the tail is an unshifted power law in the price.
 */
#define RNM_TAIL_SCALE 2

/**
 * Column of a tail: the tail index, which is the positive exponent with which the tail probability decays. A right
 * tail has finite moments of every order below its index.
 */
#define RNM_TAIL_INDEX 3

/**
 * The largest number of points that rnm_marginal_discretise accepts.
 */
#define RNM_MAX_POINTS 10000000

/**
 * Column of rnm_marginal_log_return: the mean; minus infinity if the price has a point mass at zero.
 */
#define RNM_LOG_RETURN_MEAN 0

/**
 * Column of rnm_marginal_log_return: the variance up to the maturity, not annualised; infinite if the price has a
 * point mass at zero.
 */
#define RNM_LOG_RETURN_VARIANCE 1

/**
 * Column of rnm_marginal_log_return: the skewness; NaN if the variance is 0 or infinite.
 */
#define RNM_LOG_RETURN_SKEWNESS 2

/**
 * Column of rnm_marginal_log_return: the kurtosis, 3 for a normal distribution; NaN if the variance is 0 or infinite.
 */
#define RNM_LOG_RETURN_KURTOSIS 3

/**
 * Column of rnm_marginal_wing_slopes: the slope as the strike falls to zero.
 */
#define RNM_WING_SLOPE_LEFT 0

/**
 * Column of rnm_marginal_wing_slopes: the slope as the strike grows without bound.
 */
#define RNM_WING_SLOPE_RIGHT 1

/**
 * A payoff in addition to RNM_CALL and RNM_PUT, for rnm_marginal_greek: 1 if the price ends above the strike.
 */
#define RNM_DIGITAL_CALL 2

/**
 * Payoff: 1 if the price ends at or below the strike.
 */
#define RNM_DIGITAL_PUT 3

/**
 * Greek: the discounted price itself.
 */
#define RNM_PRICE 0

/**
 * Greek: the derivative of the price with respect to the spot. If the surface was built with
 * rnm_builder_set_calendar_order off, it is the derivative with respect to that maturity's futures price.
 */
#define RNM_DELTA 1

/**
 * Greek: the second derivative with respect to the same variable as RNM_DELTA.
 */
#define RNM_GAMMA 2

/**
 * Greek: the derivative with respect to a parallel shift of the vols. Divide by 100 for one vol point.
 */
#define RNM_VEGA 3

/**
 * Greek: the change in price per year as time passes, with the spot and the expiry's vols held fixed.
 */
#define RNM_THETA 4

/**
 * The largest number of observation times on a path.
 */
#define RNM_MAX_TIMES 100000

/**
 * Column of rnm_paths_calibrations: the earlier maturity, or 0.
 */
#define RNM_CALIBRATION_START 0

/**
 * Column of rnm_paths_calibrations: the later maturity.
 */
#define RNM_CALIBRATION_END 1

/**
 * Column of rnm_paths_calibrations: the number of fixed-point iterations.
 */
#define RNM_CALIBRATION_ITERATIONS 2

/**
 * Column of rnm_paths_calibrations: the mean absolute drift that remains over the interval, as a fraction of the
 * forward. An exact martingale would have 0.
 */
#define RNM_CALIBRATION_RESIDUAL 3

/**
 * Collects the quotes and settings for one underlying. It copies what it is given.
 *
 * Its functions may be called in any order, and strikes need not be sorted. Quotes added with equal maturities are
 * merged.
 * Lifetime: from rnm_builder_new to rnm_builder_free.
 * Threads: any number of threads may build from it at once, but a function that changes it needs exclusive access.
 */
typedef struct rnm_builder rnm_builder;

/**
 * The risk-neutral distribution of the underlying at one maturity.
 *
 * Lifetime: from rnm_surface_marginal to rnm_marginal_free, even if the surface is freed first.
 * Threads: it never changes, so any number of threads may use it at once.
 */
typedef struct rnm_marginal rnm_marginal;

/**
 * A generator of price paths at fixed times, by the Bass local volatility model. The price divided by its forward is a
 * martingale, and at each quoted maturity the price has the surface's marginal distribution. Between quoted maturities
 * its distribution is the one that the Bass model implies.
 *
 * Lifetime: from rnm_paths_new to rnm_paths_free; it may outlive the surface.
 * Threads: any number of threads may use it at once.
 */
typedef struct rnm_paths rnm_paths;

/**
 * Reads option chains in common vendor and spreadsheet layouts, with the options listed in docs/reading.md. It copies
 * what it is given.
 *
 * Lifetime: from rnm_reader_new to rnm_reader_free.
 * Threads: any number of threads may read with it at once, but rnm_reader_set needs exclusive access.
 */
typedef struct rnm_reader rnm_reader;

/**
 * The risk-neutral distributions (marginals) of the underlying at every maturity from 0 to the last quoted one, or to
 * a later maturity set with rnm_builder_set_horizon.
 *
 * Lifetime: from rnm_builder_build, rnm_builder_fit or rnm_surface_load to rnm_surface_free, even if the builder or
 * the saved bytes are freed first.
 * Threads: it never changes, so any number of threads may use it at once.
 */
typedef struct rnm_surface rnm_surface;

/**
 * The arbitrages in a builder's quotes, each with a portfolio that exploits it.
 *
 * Lifetime: from rnm_builder_violations to rnm_violations_free, even if the builder is freed first.
 * Threads: it never changes, so any number of threads may use it at once.
 */
typedef struct rnm_violations rnm_violations;

/**
 * The outcome of a call: RNM_OK or a failure, which rnm_last_error explains.
 */
typedef int32_t rnm_status;

/**
 * Status: the call succeeded.
 */
#define RNM_OK 0

/**
 * Status: a required pointer is null.
 */
#define RNM_NULL_POINTER 1

/**
 * Status: an argument is malformed, missing or in conflict with another.
 */
#define RNM_INVALID_ARGUMENT 2

/**
 * Status: the quotes admit arbitrage, so no distributions pass through them.
 */
#define RNM_ARBITRAGE 3

/**
 * Status: a count is above a stated limit.
 */
#define RNM_LIMIT 4

/**
 * Status: a computation did not reach its stated accuracy.
 */
#define RNM_NUMERICAL 5

/**
 * Status: the library caught a bug of its own. Please report it with the input.
 */
#define RNM_INTERNAL 6

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Copies the message of this thread's last failure, in UTF-8, and returns its full length in bytes.
 *
 * Like snprintf, it writes at most `capacity` bytes and always terminates them. A null `buffer` or a
 * `capacity` of 0 only asks for the length. The message is empty before the first failure, and a call that
 * succeeds leaves it alone. Its wording may change between versions.
 */
size_t rnm_last_error(char *buffer, size_t capacity);

/**
 * One detail of this thread's last failure: RNM_ERROR_CAUSE, _MATURITY, _STRIKE, _LINE or _COLUMN.
 *
 * The result is NaN if the failure has no such detail, if there has been no failure, or if `what` is none of these
 * constants. Every failure has a cause; rnm_name gives the cause's name. This call never fails, so it does not change
 * the last error.
 */
double rnm_last_error_detail(int32_t what);

/**
 * The name of a status, such as "RNM_ARBITRAGE", or "unknown" for any other number. Do not free it.
 */
const char *rnm_status_name(rnm_status status);

/**
 * Writes the name of one `value` of an enumeration, such as "maturity_left_out" for RNM_WARNING_MATURITY_LEFT_OUT.
 * `enumeration` is one of the RNM_NAMES_ constants.
 *
 * Names are in snake_case and never change. Values are numbered from 0 without gaps, and any other number gets
 * RNM_INVALID_ARGUMENT. So counting up from 0 until the call fails finds every value, including those newer than your
 * header.
 *
 * `size` gets the number of bytes, including the terminating NUL. With a `capacity` of 0 the call only sets `size`,
 * and `out` may be null. Otherwise it writes the whole text, or gives RNM_INVALID_ARGUMENT if the text does not fit.
 */
rnm_status rnm_name(int32_t enumeration,
                    int32_t value,
                    char *out,
                    size_t capacity,
                    size_t *size);

/**
 * Makes an empty builder with the default settings.
 */
rnm_status rnm_builder_new(rnm_builder **out);

/**
 * Frees a builder. Surfaces built from it stay valid.
 */
void rnm_builder_free(rnm_builder *builder);

/**
 * Sets the spot, which must be positive, and flat, continuously compounded rates, replacing any set before.
 *
 * They apply to every maturity T without a forward of its own: its forward is
 * spot * exp((rate - dividend_yield) * T) and its discount exp(-rate * T).
 */
rnm_status rnm_builder_set_rates(rnm_builder *builder, double spot, double rate, double dividend_yield);

/**
 * Sets the forward and the discount factor of one maturity. They override the values that the spot and rates imply,
 * and any values set for this maturity before.
 *
 * All three numbers must be positive and finite. A discount above 1 (a negative rate) is allowed.
 */
rnm_status rnm_builder_set_forward(rnm_builder *builder,
                                   double maturity,
                                   double forward,
                                   double discount);

/**
 * Adds `count` discounted prices of options of one `kind`, RNM_CALL or RNM_PUT.
 *
 * Every number must be finite, and the maturity and strikes positive; otherwise nothing is added.
 * A negative price is accepted here, and rnm_builder_build reports it as arbitrage.
 */
rnm_status rnm_builder_add_prices(rnm_builder *builder,
                                  double maturity,
                                  int32_t kind,
                                  const double *strikes,
                                  const double *prices,
                                  size_t count);

/**
 * Adds `count` Black vols.
 *
 * Every number must be finite, the maturity and strikes positive and the vols not negative; otherwise
 * nothing is added.
 */
rnm_status rnm_builder_add_vols(rnm_builder *builder,
                                double maturity,
                                const double *strikes,
                                const double *vols,
                                size_t count);

/**
 * Switches the density-anchored right tail on (1, the default) or off (0).
 *
 * The anchored tail is a shifted power law whose density is continuous with the density just before it. The
 * alternative, the plain tail, is an unshifted power law that matches only the option price and its slope, so the
 * density may jump. When switched on, the anchored tail is used at each maturity where it exists, adds no calendar
 * arbitrage, and does not make any of the first four moments infinite that the plain tail keeps finite.
 */
rnm_status rnm_builder_set_anchored_tail(rnm_builder *builder,
                                         int32_t enabled);

/**
 * Caps the tail index of the anchored right tail (see rnm_builder_set_anchored_tail). The tail index is the exponent
 * with which the tail probability decays; moments of lower order are finite.
 *
 * If a maturity's anchored tail would have an index above the cap, that maturity keeps the plain (unshifted) tail.
 * The cap must be above 1, and is 10000 by default. INFINITY removes the cap.
 */
rnm_status rnm_builder_set_max_anchored_index(rnm_builder *builder,
                                              double index);

/**
 * Switches calendar order, the requirement of no calendar arbitrage between maturities, on (1, the default) or off
 * (0).
 *
 * Switch it off where each maturity has an underlying of its own, as options on futures or on the VIX do.
 * Each maturity is then tested and built independently.
 */
rnm_status rnm_builder_set_calendar_order(rnm_builder *builder,
                                          int32_t enabled);

/**
 * Builds one distribution for each maturity that has quotes. No price is altered, and the distributions are
 * free of calendar arbitrage. The builder stays as it is and may be added to and built again.
 *
 * RNM_ARBITRAGE: no such distributions exist; the message names the largest arbitrage, and
 * rnm_builder_violations lists them all.
 * RNM_INVALID_ARGUMENT: there are no quotes, a maturity has no forward, two quotes at one strike disagree, a quote has
 * a bid and an ask, or the exercise style is American. The last two need rnm_builder_fit.
 */
rnm_status rnm_builder_build(const rnm_builder *builder,
                             rnm_surface **out);

/**
 * Adds `count` bids and asks of options of one `kind`, RNM_CALL or RNM_PUT, for rnm_builder_fit.
 *
 * 0 or NaN marks a missing bid or ask. Crossed and repeated quotes are accepted; the fit's report says how each was
 * used. A negative or infinite number, or a strike that is not positive, is refused, and nothing is added.
 */
rnm_status rnm_builder_add_quotes(rnm_builder *builder,
                                  double maturity,
                                  int32_t kind,
                                  const double *strikes,
                                  const double *bids,
                                  const double *asks,
                                  size_t count);

/**
 * The same as rnm_builder_add_quotes, but for bid and ask Black vols. Unlike prices, vols cannot be used to infer the
 * forward.
 */
rnm_status rnm_builder_add_vol_quotes(rnm_builder *builder,
                                      double maturity,
                                      const double *strikes,
                                      const double *bids,
                                      const double *asks,
                                      size_t count);

/**
 * Sets a flat, continuously compounded rate, so that a fit infers only the forwards.
 *
 * This function and rnm_builder_set_rates override each other: the later call applies.
 */
rnm_status rnm_builder_set_discount_rate(rnm_builder *builder, double rate);

/**
 * Sets a curve of `count` continuously compounded zero `rates` at distinct, positive `times`, in place of a flat rate.
 * The forward rate is flat up to the first time and between the times, and the last one continues.
 *
 * The curve replaces the rate of rnm_builder_set_rates, whichever is called first, and keeps its spot and dividend
 * yield. A later rnm_builder_set_discount_rate removes the curve. A curve has from 1 to RNM_MAX_MATURITIES points.
 */
rnm_status rnm_builder_set_discount_curve(rnm_builder *builder,
                                          const double *times,
                                          const double *rates,
                                          size_t count);

/**
 * Sets the discount factor of one maturity, overriding the one that the flat rate implies.
 *
 * The maturity's forward comes from rnm_builder_set_rates if that was called, and is otherwise inferred by the fit.
 * For a given maturity, this function and rnm_builder_set_forward override each other: the later call applies.
 */
rnm_status rnm_builder_set_discount(rnm_builder *builder,
                                    double maturity,
                                    double discount);

/**
 * Sets how smooth a fit makes the densities, from 1e-6 to 1e6. The default is 1, and larger values are smoother.
 * Change it by factors of 10 to see an effect.
 */
rnm_status rnm_builder_set_smoothness(rnm_builder *builder,
                                      double smoothness);

/**
 * Fits smooth, arbitrage-free distributions to quotes of any kind, with prices inside the bid-ask spreads where
 * possible.
 *
 * Forwards and discounts that were not set come from put-call parity. rnm_surface_quote_fits and
 * rnm_surface_maturity_fits report how each quote was used and fitted, and rnm_surface_warnings says when the result
 * may be unreliable. The builder stays as it is.
 *
 * RNM_INVALID_ARGUMENT: no maturity has a usable bid, no forward can be inferred, or the library was compiled
 * without its `fit` feature.
 */
rnm_status rnm_builder_fit(const rnm_builder *builder,
                           rnm_surface **out);

/**
 * Writes to `out` an ensemble: `count` randomly perturbed versions of the fitted surface, called its members. Each
 * matches the quotes about as well as the result of rnm_builder_fit. Free each with rnm_surface_free.
 *
 * To get the error bar of any statistic, compute it on each member and pass the values to rnm_band; 100 members are
 * enough for a 90% interval. Member i depends on the seed and on i, and not on `count`. Members are free of arbitrage.
 * They carry the fit's warnings, but not its report on each quote and maturity.
 *
 * The call fails in the same cases as rnm_builder_fit, and with RNM_LIMIT if `count` exceeds RNM_MAX_MEMBERS. All
 * handles in `out` are then null.
 */
rnm_status rnm_builder_fit_ensemble(const rnm_builder *builder,
                                    uint64_t seed,
                                    rnm_surface **out,
                                    size_t count);

/**
 * Computes error bars for `count` statistics from their values on the surfaces of rnm_builder_fit_ensemble. For
 * statistic j, the interval from `low[j]` to `high[j]` contains the value from a further such surface with probability
 * `coverage`.
 *
 * `values` has `members` rows, one for each surface, of `count` statistics each. The ends of an interval lie at the
 * rank (members + 1) * (1 - coverage) / 2, counted from the smallest and from the largest value. If there are too few
 * members for that rank (under 19 for a coverage of 0.9), the interval runs from the smallest value to the largest,
 * and its coverage is lower than requested. Infinite values are ranked like any other. If a statistic is NaN in any
 * row, both its ends are NaN.
 *
 * RNM_INVALID_ARGUMENT: there are no members, the coverage is not strictly between 0 and 1, or arrays overlap.
 */
rnm_status rnm_band(const double *values,
                    size_t members,
                    size_t count,
                    double coverage,
                    double *low,
                    double *high);

/**
 * Parses a string such as "spot, premium-adjusted" into a delta convention.
 *
 * The words are spot or forward, premium-adjusted, delta-neutral and broker, in any order and case. Spaces and
 * punctuation are ignored, and a string without words gives 0. Any other word gets RNM_INVALID_ARGUMENT.
 */
rnm_status rnm_delta_convention(const char *words,
                                int32_t *out);

/**
 * Adds `count` Black vols by signed delta: 0.25 is a call, -0.25 a put and 0 at the money.
 *
 * Deltas must lie between -1 and 1 and vols must be positive; otherwise nothing is added. The deltas are converted to
 * strikes during the build or fit. That conversion gives RNM_INVALID_ARGUMENT if the forward was not set, if spot
 * deltas are used and the spot or the discount factor was not set, or if no strike has one of the given deltas.
 */
rnm_status rnm_builder_add_delta_vols(rnm_builder *builder,
                                      double maturity,
                                      int32_t convention,
                                      const double *deltas,
                                      const double *vols,
                                      size_t count);

/**
 * Adds the vol at the money, and a risk reversal and a butterfly at each of `count` deltas between 0 and 0.5.
 *
 * A risk reversal is the call's vol minus the put's vol. By default a butterfly is a smile butterfly: the mean of
 * those two vols minus the at-the-money vol. With RNM_BROKER_BUTTERFLY, the surface from rnm_builder_build reprices
 * each market strangle; a maturity holds at most 16 market strangles. `count` may be 0. Deltas are converted to
 * strikes as in rnm_builder_add_delta_vols.
 */
rnm_status rnm_builder_add_risk_reversals(rnm_builder *builder,
                                          double maturity,
                                          int32_t convention,
                                          double at_the_money,
                                          const double *deltas,
                                          const double *risk_reversals,
                                          const double *butterflies,
                                          size_t count);

/**
 * The strike at each signed delta, under the marginal's own smile. rnm_marginal_implied_vol then gives the vol.
 *
 * A premium-adjusted call can have the same delta at two strikes; the higher strike is returned. NaN, or a delta that
 * no strike has, gives NaN for that element. `deltas` and `out` may be the same array.
 */
rnm_status rnm_marginal_delta_strike(const rnm_marginal *marginal,
                                     int32_t convention,
                                     const double *deltas,
                                     double *out,
                                     size_t count);

/**
 * Makes a reader with no option set.
 *
 * RNM_INVALID_ARGUMENT: the library was compiled without its `read` feature.
 */
rnm_status rnm_reader_new(rnm_reader **out);

/**
 * Frees a reader. Builders that it made stay valid.
 */
void rnm_reader_free(rnm_reader *reader);

/**
 * Sets an option, such as "as_of" to "2026-01-30" or "rate" to "3%". Both strings are NUL-terminated UTF-8.
 *
 * `-` and `_` are interchangeable in option names and keyword values. To pass a number without losing digits, format
 * it with "%.17g". Setting a list option again appends to it; setting any other option again replaces its value.
 */
rnm_status rnm_reader_set(rnm_reader *reader,
                          const char *option,
                          const char *value);

/**
 * Makes a builder from the `size` bytes of a file: delimited text in any common encoding, or JSON.
 *
 * The builder holds the quotes, forwards, discounts, dates and the reader's notes (rnm_builder_notes). You may change
 * its settings before you pass it to rnm_builder_fit or rnm_builder_build.
 *
 * RNM_INVALID_ARGUMENT: the layout is unknown, a cell is malformed, or required information is missing or ambiguous.
 * The message names the option that resolves it, and rnm_last_error_detail gives the line.
 * RNM_LIMIT: more than 256 MiB, or more than a builder holds.
 */
rnm_status rnm_reader_read(const rnm_reader *reader,
                           const uint8_t *bytes,
                           size_t size,
                           rnm_builder **out);

/**
 * The same as rnm_reader_read, but for a table of `rows` times `columns` cells, given row by row and including its
 * header rows.
 *
 * Cell i is the NUL-terminated UTF-8 string `texts[i]`, or `numbers[i]` if `texts[i]` is null. NaN and "" are blank
 * cells. Give a date as a string, or as a spreadsheet's serial number.
 */
rnm_status rnm_reader_read_cells(const rnm_reader *reader,
                                 const char *const *texts,
                                 const double *numbers,
                                 size_t rows,
                                 size_t columns,
                                 rnm_builder **out);

/**
 * Writes the notes that the reader left when it made this builder. `kind` is RNM_NOTES_PLAIN for its assumptions and
 * omissions, or RNM_NOTES_DOUBTS for its warnings.
 *
 * The text is UTF-8, with a line feed between notes, and is empty if there are no notes. `size` gets the number of
 * bytes, including the terminating NUL. With a `capacity` of 0 the call only sets `size`.
 */
rnm_status rnm_builder_notes(const rnm_builder *builder,
                             int32_t kind,
                             char *out,
                             size_t capacity,
                             size_t *size);

/**
 * Finds every arbitrage (violation) in the quotes. The list is empty exactly when rnm_builder_build finds no
 * arbitrage.
 *
 * A quote is listed if it costs more than a portfolio whose payoff is at least as large. So one quote that is too
 * cheap can put several other quotes on the list. The call fails in the same cases as rnm_builder_build, but never
 * with RNM_ARBITRAGE.
 */
rnm_status rnm_builder_violations(const rnm_builder *builder,
                                  rnm_violations **out);

/**
 * Frees a list of violations.
 */
void rnm_violations_free(rnm_violations *violations);

/**
 * Table (RNM_VIOLATION_ columns): the violations, by maturity and strike.
 */
rnm_status rnm_violations_list(const rnm_violations *violations,
                               int32_t column,
                               double *out,
                               size_t capacity,
                               size_t *count);

/**
 * Table (RNM_LEG_ columns): the legs of all portfolios, in the order of the violations. The first leg of each
 * is the quote at fault.
 */
rnm_status rnm_violations_legs(const rnm_violations *violations,
                               int32_t column,
                               double *out,
                               size_t capacity,
                               size_t *count);

/**
 * Frees a surface. Marginals taken from it stay valid.
 */
void rnm_surface_free(rnm_surface *surface);

/**
 * The quoted maturities in increasing order: a table with this one column.
 */
rnm_status rnm_surface_maturities(const rnm_surface *surface, double *out, size_t capacity, size_t *count);

/**
 * Makes a handle to the distribution at any maturity from 0 to rnm_surface_horizon.
 *
 * A maturity within a relative 4 * DBL_EPSILON of a quoted maturity is treated as that quoted maturity, whose look-up
 * tables are made once and shared. Any other maturity is interpolated again on each call, so keep the handle if you
 * need it again. An interpolated distribution has no calendar arbitrage against any other maturity. A maturity past
 * rnm_surface_horizon gets RNM_INVALID_ARGUMENT.
 */
rnm_status rnm_surface_marginal(const rnm_surface *surface,
                                double maturity,
                                rnm_marginal **out);

/**
 * Sets the exercise style of all prices, bids and asks. Vols are European in either style.
 *
 * rnm_builder_fit removes the early-exercise premium from American quotes; rnm_builder_build refuses them. Give the
 * spot, and the rate and dividends if you have them. With calendar order off (rnm_builder_set_calendar_order), the
 * options of each maturity are on a future of their own.
 */
rnm_status rnm_builder_set_exercise(rnm_builder *builder,
                                    int32_t style);

/**
 * Sets the spot without setting any rate. The spot is the forward at time 0.
 *
 * A fit still infers the forwards from put-call parity. In rnm_builder_build, and in a fit that has no call-put pairs,
 * the forwards come from the spot, the dividends and the rate given to rnm_builder_set_discount_rate.
 */
rnm_status rnm_builder_set_spot(rnm_builder *builder,
                                double spot);

/**
 * Adds `count` cash dividends, at most RNM_MAX_MATURITIES in all. An ex-time is the time to the ex-dividend date in
 * years, and must be positive.
 *
 * The forward drops by the amount at the ex-time, so a maturity equal to the ex-time is already ex-dividend. Dividends
 * lower the forwards that come from a spot, affect the interpolated forwards between the quoted maturities, and can
 * make calls worth exercising early.
 */
rnm_status rnm_builder_add_dividends(rnm_builder *builder,
                                     const double *ex_times,
                                     const double *amounts,
                                     size_t count);

/**
 * Sets the forward of one maturity without setting its discount factor. The discount factor comes from the flat rate
 * or from rnm_builder_set_discount if either is set, and is otherwise inferred by the fit.
 */
rnm_status rnm_builder_set_forward_price(rnm_builder *builder,
                                         double maturity,
                                         double forward);

/**
 * The exercise style of the quotes that the surface came from: RNM_EUROPEAN or RNM_AMERICAN.
 */
rnm_status rnm_surface_exercise(const rnm_surface *surface, int32_t *out);

/**
 * Writes to `out` the prices of American options of one `kind`, RNM_CALL or RNM_PUT, at one maturity and the `count`
 * strikes in `input`. The surface may come from European or American quotes.
 *
 * `input` and `out` may be the same array. A NaN strike gives NaN. Each call of this function allocates and takes
 * under a millisecond, and a few microseconds for each strike, so pass all strikes of a maturity at once.
 */
rnm_status rnm_surface_american(const rnm_surface *surface,
                                double maturity,
                                int32_t kind,
                                const double *input,
                                double *out,
                                size_t count);

/**
 * Writes to `out` one Greek of American options of one `kind`, RNM_CALL or RNM_PUT, at one maturity and `count`
 * strikes.
 *
 * `greek` and `ssr` are as in rnm_marginal_greek, and the price is that of rnm_surface_american. `strikes` and `out`
 * may be the same array. Each call allocates and takes a few milliseconds, so pass all strikes of a maturity at once.
 */
rnm_status rnm_surface_american_greek(const rnm_surface *surface,
                                      double maturity,
                                      int32_t kind,
                                      int32_t greek,
                                      double ssr,
                                      const double *strikes,
                                      double *out,
                                      size_t count);

/**
 * Sets the horizon, the maturity to which the surface is extrapolated. Marginals, paths and local vol are then
 * available up to the horizon, even if it lies past the last quoted maturity.
 *
 * Past the last quoted maturity the price makes an independent lognormal move at the last at-the-money vol, and the
 * rate and the carry continue unchanged. The build gets RNM_LIMIT if vol * sqrt(time) would exceed 6.
 */
rnm_status rnm_builder_set_horizon(rnm_builder *builder,
                                   double maturity);

/**
 * Adds a time weight: from `start` to `end`, in years, variance accrues at `weight` times the usual rate. For example,
 * use 0.2 for a weekend or 5 for an earnings day.
 *
 * Weights only change how variance is spread over the time between quoted maturities; the marginals at the quoted
 * maturities do not change. A weight may be 0. Where periods overlap, their weights are multiplied. A builder holds at
 * most 100,000 time weights.
 */
rnm_status rnm_builder_add_time_weight(rnm_builder *builder,
                                       double start,
                                       double end,
                                       double weight);

/**
 * The longest maturity that the surface covers: the value given to rnm_builder_set_horizon, or the last quoted
 * maturity if that is later or no horizon was set.
 */
rnm_status rnm_surface_horizon(const rnm_surface *surface,
                               double *out);

/**
 * Writes to `out` Dupire's local vol at `time` for each of `count` underlying `prices`. The time must be from 0 to
 * rnm_surface_horizon. The results lie between 1e-4 and 20, and a NaN price gives NaN.
 *
 * The local vol is that of the ratio of the underlying price to its forward. If the local vol jumps at `time`, the
 * value just before the jump is given. `prices` and `out` may be the same array. The first call for a time between two
 * given maturities builds a look-up table for that interval. A surface that was built with
 * rnm_builder_set_calendar_order off gets RNM_INVALID_ARGUMENT.
 */
rnm_status rnm_surface_local_vol(const rnm_surface *surface,
                                 double time,
                                 const double *prices,
                                 double *out,
                                 size_t count);

/**
 * Adds an event, such as earnings, from `start` to a later `end`, in years. A build or a fit infers its variance from
 * the expiries around it, and lets that variance accrue in this period. The marginals at the quoted maturities do not
 * change.
 *
 * rnm_surface_events gives the result. An event that cannot be inferred gets RNM_WARNING_EVENT_NOT_INFERRED. A builder
 * holds at most 1,000 events.
 */
rnm_status rnm_builder_add_event(rnm_builder *builder,
                                 double start,
                                 double end);

/**
 * Table (columns RNM_EVENT_): the events of rnm_builder_add_event that are still to come, in order of time. Saved
 * surfaces and scenarios keep them.
 */
rnm_status rnm_surface_events(const rnm_surface *surface,
                              int32_t column,
                              double *out,
                              size_t capacity,
                              size_t *count);

/**
 * Writes remarks that need no action: the implied move of each event, and each clear excess of variance between two
 * expiries that no event or time weight explains. Their wording may change between versions.
 *
 * The text is UTF-8, with a line feed between notes, and is empty if there are no notes. `size` gets the number of
 * bytes, including the terminating NUL. With a `capacity` of 0 the call only sets `size`.
 */
rnm_status rnm_surface_notes(const rnm_surface *surface,
                             char *out,
                             size_t capacity,
                             size_t *size);

/**
 * Writes to `out` one summary statistic, selected by `column`, for each of `count` maturities. A maturity may be any
 * time from 0 to rnm_surface_horizon; if it was not quoted, it is interpolated.
 *
 * The columns, with the names that rnm_name gives them:
 * - 0 to 2: maturity, forward and discount (the discount factor).
 * - 3: atm_vol, the implied vol at a strike equal to the forward.
 * - 4 to 8: q01, q05, q50, q95 and q99, the quantiles of the underlying price at 1%, 5%, 50%, 95% and 99%.
 * - 9: variance_swap_vol, the square root of rnm_marginal_variance_swap.
 * - 10: share_inside, the fraction of quotes whose fitted price is inside the bid-ask spread
 *   (RNM_MATURITY_FIT_SHARE_INSIDE), or NaN for a maturity that was not part of a fit.
 *
 * `maturities` and `out` may be the same array. If any maturity is outside the range from 0 to rnm_surface_horizon,
 * the call fails and writes nothing.
 */
rnm_status rnm_surface_summary(const rnm_surface *surface,
                               int32_t column,
                               const double *maturities,
                               double *out,
                               size_t count);

/**
 * Converts the UTF-8 string `when` to a maturity in years. The string may hold a number of years ("0.25"), a tenor
 * ("3M"), a date in any common format (including a spreadsheet's serial number), a date and a time, or an option root
 * and a date ("SPX 2026-03-20").
 *
 * If quoted options expire on the date, the result is exactly their maturity: that of the given root, or without a
 * root the last maturity on that day. The date of the surface's longest maturity (rnm_surface_horizon) gives exactly
 * that maturity. Any other date gives the time to that day's market close. The result may lie past the surface's
 * longest maturity. A date gets RNM_INVALID_ARGUMENT if it is before the valuation time, or if the valuation time is
 * not known.
 */
rnm_status rnm_surface_years(const rnm_surface *surface,
                             const char *when,
                             double *out);

/**
 * Writes a label of a maturity as UTF-8 text: its date, option root, time or display name. `what` selects the label,
 * and is one of the RNM_LABEL constants. The maturity need not be a quoted one.
 *
 * `size` gets the number of bytes, including the terminating NUL. With a `capacity` of 0 the call only sets `size`,
 * and `out` may be null. Otherwise it writes the whole text, or gives RNM_INVALID_ARGUMENT if the text does not fit.
 */
rnm_status rnm_surface_label(const rnm_surface *surface,
                             double maturity,
                             int32_t what,
                             char *out,
                             size_t capacity,
                             size_t *size);

/**
 * The same as rnm_surface_label, but for a builder. Use it to name the maturities in violations and errors, when there
 * is no surface.
 */
rnm_status rnm_builder_label(const rnm_builder *builder,
                             double maturity,
                             int32_t what,
                             char *out,
                             size_t capacity,
                             size_t *size);

/**
 * Table (RNM_QUOTE_FIT_ columns): every quote of a fit, by maturity and then in the order given.
 *
 * It has no rows unless the surface came from rnm_builder_fit.
 */
rnm_status rnm_surface_quote_fits(const rnm_surface *surface,
                                  int32_t column,
                                  double *out,
                                  size_t capacity,
                                  size_t *count);

/**
 * Table (RNM_MATURITY_FIT_ columns): every maturity of a fit, including those left out, in increasing order.
 *
 * It has no rows unless the surface came from rnm_builder_fit.
 */
rnm_status rnm_surface_maturity_fits(const rnm_surface *surface,
                                     int32_t column,
                                     double *out,
                                     size_t capacity,
                                     size_t *count);

/**
 * Table (columns RNM_WARNING_KIND, _MATURITY, _SIZE and _SEVERITY): a surface's warnings, first those about the whole
 * surface and then by maturity.
 *
 * Clean quotes give no rows. A saved surface keeps its warnings.
 */
rnm_status rnm_surface_warnings(const rnm_surface *surface,
                                int32_t column,
                                double *out,
                                size_t capacity,
                                size_t *count);

/**
 * Writes the message of a `row` of rnm_surface_warnings, counted from 0, in UTF-8. It does not repeat the
 * maturity, and its wording may change between versions.
 *
 * `size` gets the number of bytes, with the terminator. A `capacity` of 0 asks only for that, and `out` may then
 * be null. Any other capacity gets the whole text or RNM_INVALID_ARGUMENT.
 */
rnm_status rnm_surface_warning_message(const rnm_surface *surface,
                                       size_t row,
                                       char *out,
                                       size_t capacity,
                                       size_t *size);

/**
 * Writes the whole surface as bytes that rnm_surface_load opens on any machine, in this version and all later
 * ones.
 *
 * `size` gets the number of bytes. With a `capacity` of 0 the call only sets `size`, and `out` may be null. Otherwise
 * it writes all the bytes, or gives RNM_INVALID_ARGUMENT if they do not fit.
 */
rnm_status rnm_surface_save(const rnm_surface *surface,
                            uint8_t *out,
                            size_t capacity,
                            size_t *size);

/**
 * Makes a surface from exactly the `size` bytes that rnm_surface_save wrote, and keeps no pointer to them. Its
 * results have the same bits as the original's, except for the last bits of implied vols on another machine. Free
 * it with rnm_surface_free.
 *
 * RNM_INVALID_ARGUMENT: the bytes are damaged, truncated, followed by extra bytes or in a newer format, or describe a
 * surface that fails the checks of rnm_surface_certificate.
 */
rnm_status rnm_surface_load(const uint8_t *bytes,
                            size_t size,
                            rnm_surface **out);

/**
 * Table (RNM_CERTIFICATE_ columns): the certificate, an independent check that the surface reprices its quotes and is
 * free of arbitrage. The table has one row. Its values are computed exactly, and not on a grid.
 *
 * The first call takes time linear in the number of constant-density intervals; later calls reuse its result.
 */
rnm_status rnm_surface_certificate(const rnm_surface *surface,
                                   int32_t column,
                                   double *out,
                                   size_t capacity,
                                   size_t *count);

/**
 * Frees a marginal.
 */
void rnm_marginal_free(rnm_marginal *marginal);

/**
 * The maturity in years.
 */
rnm_status rnm_marginal_maturity(const rnm_marginal *marginal, double *out);

/**
 * The forward, which is the mean of the distribution.
 */
rnm_status rnm_marginal_forward(const rnm_marginal *marginal, double *out);

/**
 * The discount factor applied to option prices.
 */
rnm_status rnm_marginal_discount(const rnm_marginal *marginal, double *out);

/**
 * Batch: the density at each price, continuous from the right. It leaves out the atoms (point masses).
 */
rnm_status rnm_marginal_pdf(const rnm_marginal *marginal, const double *input, double *out, size_t count);

/**
 * Batch: a smoothed, continuous version of the density of rnm_marginal_pdf, for plots and Greeks.
 *
 * The smoothing blurs features narrower than about half a standard deviation. Unlike other batch functions, this
 * function and rnm_marginal_greek allocate a small table the first time that either is called on a marginal.
 */
rnm_status rnm_marginal_smooth_pdf(const rnm_marginal *marginal,
                                   const double *input,
                                   double *out,
                                   size_t count);

/**
 * Batch: P(S <= x) for each price x.
 */
rnm_status rnm_marginal_cdf(const rnm_marginal *marginal, const double *input, double *out, size_t count);

/**
 * Batch: the survival function P(S > x) for each price x. Unlike 1 - cdf, it keeps full precision in the right wing.
 */
rnm_status rnm_marginal_sf(const rnm_marginal *marginal,
                           const double *input,
                           double *out,
                           size_t count);

/**
 * Batch: for each probability u, the least price x with cdf(x) >= u. 0 and 1 give the ends of the support.
 */
rnm_status rnm_marginal_quantile(const rnm_marginal *marginal,
                                 const double *input,
                                 double *out,
                                 size_t count);

/**
 * Batch: for each probability u, the least price x with P(S > x) <= u. This equals the quantile at 1 - u, but avoids
 * the rounding error of computing 1 - u.
 */
rnm_status rnm_marginal_inverse_sf(const rnm_marginal *marginal,
                                   const double *input,
                                   double *out,
                                   size_t count);

/**
 * Batch: the discounted price of a call at each strike.
 */
rnm_status rnm_marginal_call(const rnm_marginal *marginal, const double *input, double *out, size_t count);

/**
 * Batch: the discounted price of a put at each strike.
 */
rnm_status rnm_marginal_put(const rnm_marginal *marginal, const double *input, double *out, size_t count);

/**
 * Batch: the Black vol at each strike, which is 0 where the options have no time value.
 */
rnm_status rnm_marginal_implied_vol(const rnm_marginal *marginal,
                                    const double *input,
                                    double *out,
                                    size_t count);

/**
 * Writes the draws numbered `offset` to `offset + count - 1` of the random stream selected by `seed`.
 *
 * A draw depends on the seed and its number alone, so any split over calls, threads or machines gives the
 * same draws. Draw numbers wrap modulo 2^64. Draws are the quantiles of rnm_uniforms, bit for bit.
 * The call does not allocate.
 */
rnm_status rnm_marginal_sample(const rnm_marginal *marginal,
                               uint64_t seed,
                               uint64_t offset,
                               double *out,
                               size_t count);

/**
 * Writes the uniform numbers, strictly between 0 and 1, from which rnm_marginal_sample makes its draws for the same
 * `seed`, `offset` and `count`.
 *
 * Each has 52 random bits from the generator Philox4x32-10, and is the same on every processor.
 */
rnm_status rnm_uniforms(uint64_t seed,
                        uint64_t offset,
                        double *out,
                        size_t count);

/**
 * Table (RNM_PIECE_ columns): the intervals of constant density between the tails, from left to right.
 */
rnm_status rnm_marginal_pieces(const rnm_marginal *marginal,
                               int32_t column,
                               double *out,
                               size_t capacity,
                               size_t *count);

/**
 * Table (RNM_ATOM_ columns): the atoms (point masses), which are single prices with positive probability, from left to
 * right.
 */
rnm_status rnm_marginal_atoms(const rnm_marginal *marginal,
                              int32_t column,
                              double *out,
                              size_t capacity,
                              size_t *count);

/**
 * Table (RNM_TAIL_ columns): the power-law tail to the left of the intervals of constant density. The table has one
 * row, or no rows if the marginal has no left tail.
 *
 * With r = 1 + (x - anchor) / scale, P(S <= x) = mass * r^index for x < anchor, down to the price where r = 0.
 */
rnm_status rnm_marginal_left_tail(const rnm_marginal *marginal,
                                  int32_t column,
                                  double *out,
                                  size_t capacity,
                                  size_t *count);

/**
 * Table (RNM_TAIL_ columns): the power-law tail to the right of the intervals of constant density. The table has one
 * row, or no rows if the marginal has no right tail.
 *
 * With r = 1 + (x - anchor) / scale, P(S > x) = mass * r^-index for x >= anchor.
 */
rnm_status rnm_marginal_right_tail(const rnm_marginal *marginal,
                                   int32_t column,
                                   double *out,
                                   size_t capacity,
                                   size_t *count);

/**
 * Batch: the probability of lower < S <= upper for each pair, which is 0 if the range is empty.
 *
 * An end may be infinite. `out` may be the same array as `lower` or `upper`.
 */
rnm_status rnm_marginal_probability(const rnm_marginal *marginal,
                                    const double *lower,
                                    const double *upper,
                                    double *out,
                                    size_t count);

/**
 * Batch: the undiscounted E[S; lower < S <= upper] for each pair, which is 0 if the range is empty.
 *
 * An end may be infinite. `out` may be the same array as `lower` or `upper`.
 */
rnm_status rnm_marginal_partial_expectation(const rnm_marginal *marginal,
                                            const double *lower,
                                            const double *upper,
                                            double *out,
                                            size_t count);

/**
 * Batch: the discounted price of 1 paid if the underlying ends above each strike.
 */
rnm_status rnm_marginal_digital_call(const rnm_marginal *marginal,
                                     const double *input,
                                     double *out,
                                     size_t count);

/**
 * Batch: the discounted price of 1 paid if the underlying ends at or below each strike.
 */
rnm_status rnm_marginal_digital_put(const rnm_marginal *marginal,
                                    const double *input,
                                    double *out,
                                    size_t count);

/**
 * Batch: for each probability u, the mean price over the lowest fraction u of outcomes.
 *
 * 0 gives the lower end of the support and 1 the forward.
 */
rnm_status rnm_marginal_left_shortfall(const rnm_marginal *marginal,
                                       const double *input,
                                       double *out,
                                       size_t count);

/**
 * Batch: for each probability u, the mean price over the highest fraction u of outcomes.
 *
 * 0 gives the upper end of the support and 1 the forward.
 */
rnm_status rnm_marginal_right_shortfall(const rnm_marginal *marginal,
                                        const double *input,
                                        double *out,
                                        size_t count);

/**
 * Batch: E[(S/F)^p] for each finite order p, with F the forward.
 *
 * The moment is infinite if a heavy tail or a point mass at zero makes it diverge, or if it exceeds the largest
 * double.
 */
rnm_status rnm_marginal_moment(const rnm_marginal *marginal,
                               const double *input,
                               double *out,
                               size_t count);

/**
 * The fair strike of a variance swap, as a variance per year: -(2/T) E[log(S/F)], with T the maturity and F the
 * forward. It is infinite if the price has a point mass at zero, and NaN at maturity 0.
 */
rnm_status rnm_marginal_variance_swap(const rnm_marginal *marginal,
                                      double *out);

/**
 * Table (RNM_LOG_RETURN_ columns): one row with the moments of log(S/F).
 */
rnm_status rnm_marginal_log_return(const rnm_marginal *marginal,
                                   int32_t column,
                                   double *out,
                                   size_t capacity,
                                   size_t *count);

/**
 * Table (RNM_WING_SLOPE_ columns): one row with the asymptotic slopes of the smile, as in Roger Lee's moment formula.
 * Each is the limit of the total implied variance divided by |log(K/F)|, for a strike K far from the forward F.
 *
 * Each slope lies between 0 and 2. It is 0 if all moments on that side are finite.
 */
rnm_status rnm_marginal_wing_slopes(const rnm_marginal *marginal,
                                    int32_t column,
                                    double *out,
                                    size_t capacity,
                                    size_t *count);

/**
 * Writes one number: the discounted value of a piecewise-linear payoff.
 *
 * The payoff joins the `count` points `(strikes[i], values[i])` by straight lines, and continues with
 * `left_slope` before the first and `right_slope` after the last. It needs at least one point, finite
 * numbers, and strikes that start at 0 or more and never decrease. A repeated strike makes a jump; at the
 * strike itself the first of its values is paid.
 */
rnm_status rnm_marginal_payoff(const rnm_marginal *marginal,
                               const double *strikes,
                               const double *values,
                               size_t count,
                               double left_slope,
                               double right_slope,
                               double *out);

/**
 * Approximates the marginal by a discrete distribution whose mean is the forward. Writes `count` non-decreasing prices
 * to `points`, and their positive probabilities to `weights`.
 *
 * `count` must be from 1 to RNM_MAX_POINTS, and the weights depend only on `count`. After division by their forwards,
 * the discrete distributions of two maturities are in convex order, as martingale optimal transport needs, provided
 * that the later maturity's count equals the earlier one's or is a multiple of it. A price is repeated where a point
 * mass of the marginal covers several weights.
 */
rnm_status rnm_marginal_discretise(const rnm_marginal *marginal,
                                   double *points,
                                   double *weights,
                                   size_t count);

/**
 * Makes the surface after a move of the market, free of arbitrage and without a refit. If all moves are 0, nothing
 * changes.
 *
 * `spot_move` is a fraction of the spot: 0.01 is 1% up. `ssr`, the skew-stickiness ratio, says how the smile moves
 * when a forward moves: 0 is sticky moneyness and 1 is sticky strike. `rate_shift` and `yield_shift` are parallel
 * shifts of the interest rate and the dividend yield. `time` moves the valuation time forward by that many years: each
 * expiry keeps its implied vols, and expiries that are passed are dropped.
 *
 * `vol_shifts[i]`, where 0.01 is one vol point, is added to the vols of the quoted maturities at or after
 * `maturities[i]` and before `maturities[i + 1]`. The maturities must increase, and refer to the surface before `time`
 * is applied. A single shift at maturity 0 is a parallel shift.
 *
 * Where the move would create an arbitrage, the vols are adjusted to remove it, with RNM_WARNING_SCENARIO_LIMITED. The
 * new surface has no fit report.
 *
 * RNM_INVALID_ARGUMENT: the move leaves no maturity, no positive forward or no vol at the money.
 */
rnm_status rnm_surface_scenario(const rnm_surface *surface,
                                double spot_move,
                                double ssr,
                                double rate_shift,
                                double yield_shift,
                                double time,
                                const double *maturities,
                                const double *vol_shifts,
                                size_t count,
                                rnm_surface **out);

/**
 * Batch: one `greek`, such as RNM_DELTA, of the option with this `payoff` at each strike.
 *
 * The Greeks are the derivatives of the price under the moves of rnm_surface_scenario with the same skew-stickiness
 * ratio `ssr`. They use the smoothed density of rnm_marginal_smooth_pdf, so they do not jump where the
 * piecewise-constant density does. `strikes` and `out` may be the same array.
 */
rnm_status rnm_marginal_greek(const rnm_marginal *marginal,
                              int32_t payoff,
                              int32_t greek,
                              double ssr,
                              const double *strikes,
                              double *out,
                              size_t count);

/**
 * Calibrates a path generator for the observation `times`, which must increase and lie between 0 and
 * rnm_surface_horizon.
 *
 * RNM_INVALID_ARGUMENT: the times are not increasing or not in that range, or the surface was built with
 * rnm_builder_set_calendar_order off.
 * RNM_LIMIT: more than RNM_MAX_TIMES times, or tables of more than 400 MB.
 * RNM_NUMERICAL: the calibration between two maturities, which the message names, did not converge.
 */
rnm_status rnm_paths_new(const rnm_surface *surface, const double *times, size_t time_count, rnm_paths **out);

/**
 * Frees paths.
 */
void rnm_paths_free(rnm_paths *paths);

/**
 * Writes `path_count` consecutive paths, starting with path number `offset`. Each path is a row with one price for
 * each observation time.
 *
 * A path depends on the seed and its number alone, so any split over calls, threads or machines gives the same paths.
 * Paths with numbers below 2^44 are independent of each other. The call does not allocate.
 */
rnm_status rnm_paths_sample(const rnm_paths *paths,
                            uint64_t seed,
                            uint64_t offset,
                            double *out,
                            size_t path_count);

/**
 * How many random numbers one path needs: one for each positive observation time, and one for each quoted maturity
 * that lies before the last observation time and is not itself observed. They are used in order of time.
 */
rnm_status rnm_paths_dimension(const rnm_paths *paths,
                               size_t *out);

/**
 * Makes paths from your own random numbers, for example to use antithetic variates. `normals` has `path_count` rows of
 * rnm_paths_dimension independent standard normals, and each row gives one path in `out`.
 *
 * A NaN makes the rest of its path NaN. The two arrays must not overlap.
 */
rnm_status rnm_paths_map_normals(const rnm_paths *paths,
                                 const double *normals,
                                 double *out,
                                 size_t path_count);

/**
 * The same as rnm_paths_map_normals, but takes uniform numbers, such as Sobol points. A number outside 0 to 1 is
 * treated as NaN.
 */
rnm_status rnm_paths_map_uniforms(const rnm_paths *paths,
                                  const double *uniforms,
                                  double *out,
                                  size_t path_count);

/**
 * Table (RNM_CALIBRATION_ columns): the calibration of each interval between quoted maturities, up to the last time.
 */
rnm_status rnm_paths_calibrations(const rnm_paths *paths,
                                  int32_t column,
                                  double *out,
                                  size_t capacity,
                                  size_t *count);

/**
 * The version of the loaded library, as "major.minor.patch". Do not free it.
 */
const char *rnm_version(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* RNM_H */
