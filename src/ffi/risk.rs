//! C functions for a marginal's risk measures: range probabilities, digitals, expected shortfall, moments,
//! piecewise-linear payoffs and discretisation.
//!
//! S is the underlying price at the maturity T, F its forward and K a strike.

use libc::size_t;

use super::guard::guard;
use super::marginal::{read, rnm_marginal};
use super::pointer::{array, array_mut, check_apart, exclusive, shared};
use super::status::rnm_status;
use super::table::{TableColumn, select, write_column};
use crate::{LogReturn, MAX_POINTS, Marginal, WingSlopes};

/// The largest number of points that rnm_marginal_discretise accepts.
pub const RNM_MAX_POINTS: size_t = 10_000_000;

// cbindgen exports only literals, so check them against the library's constants.
const _: () = assert!(RNM_MAX_POINTS == MAX_POINTS);

/// Column of rnm_marginal_log_return: the mean; minus infinity if the price has a point mass at zero.
pub const RNM_LOG_RETURN_MEAN: i32 = 0;
/// Column of rnm_marginal_log_return: the variance up to the maturity, not annualised; infinite if the price has a
/// point mass at zero.
pub const RNM_LOG_RETURN_VARIANCE: i32 = 1;
/// Column of rnm_marginal_log_return: the skewness; NaN if the variance is 0 or infinite.
pub const RNM_LOG_RETURN_SKEWNESS: i32 = 2;
/// Column of rnm_marginal_log_return: the kurtosis, 3 for a normal distribution; NaN if the variance is 0 or infinite.
pub const RNM_LOG_RETURN_KURTOSIS: i32 = 3;

const LOG_RETURN_COLUMNS: &[TableColumn<LogReturn>] = &[
    (RNM_LOG_RETURN_MEAN, |row| row.mean),
    (RNM_LOG_RETURN_VARIANCE, |row| row.variance),
    (RNM_LOG_RETURN_SKEWNESS, |row| row.skewness),
    (RNM_LOG_RETURN_KURTOSIS, |row| row.kurtosis),
];

/// Column of rnm_marginal_wing_slopes: the slope as the strike falls to zero.
pub const RNM_WING_SLOPE_LEFT: i32 = 0;
/// Column of rnm_marginal_wing_slopes: the slope as the strike grows without bound.
pub const RNM_WING_SLOPE_RIGHT: i32 = 1;

const WING_SLOPE_COLUMNS: &[TableColumn<WingSlopes>] =
    &[(RNM_WING_SLOPE_LEFT, |row| row.left), (RNM_WING_SLOPE_RIGHT, |row| row.right)];

/// Batch: the probability of lower < S <= upper for each pair, which is 0 if the range is empty.
///
/// An end may be infinite. `out` may be the same array as `lower` or `upper`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_probability(
    marginal: *const rnm_marginal,
    lower: *const f64,
    upper: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe {
        map(marginal, [("lower", lower), ("upper", upper)], out, count, |distribution, [a, b]| {
            distribution.probability(a, b)
        })
    }
}

/// Batch: the undiscounted E[S; lower < S <= upper] for each pair, which is 0 if the range is empty.
///
/// An end may be infinite. `out` may be the same array as `lower` or `upper`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_partial_expectation(
    marginal: *const rnm_marginal,
    lower: *const f64,
    upper: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe {
        map(marginal, [("lower", lower), ("upper", upper)], out, count, |distribution, [a, b]| {
            distribution.partial_expectation(a, b)
        })
    }
}

/// Batch: the discounted price of 1 paid if the underlying ends above each strike.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_digital_call(
    marginal: *const rnm_marginal,
    input: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe { map(marginal, [("input", input)], out, count, |distribution, [x]| distribution.digital_call(x)) }
}

/// Batch: the discounted price of 1 paid if the underlying ends at or below each strike.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_digital_put(
    marginal: *const rnm_marginal,
    input: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe { map(marginal, [("input", input)], out, count, |distribution, [x]| distribution.digital_put(x)) }
}

/// Batch: for each probability u, the mean price over the lowest fraction u of outcomes.
///
/// 0 gives the lower end of the support and 1 the forward.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_left_shortfall(
    marginal: *const rnm_marginal,
    input: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe {
        map(marginal, [("input", input)], out, count, |distribution, [x]| distribution.left_shortfall(x))
    }
}

/// Batch: for each probability u, the mean price over the highest fraction u of outcomes.
///
/// 0 gives the upper end of the support and 1 the forward.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_right_shortfall(
    marginal: *const rnm_marginal,
    input: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe {
        map(marginal, [("input", input)], out, count, |distribution, [x]| distribution.right_shortfall(x))
    }
}

/// Batch: E[(S/F)^p] for each finite order p, with F the forward.
///
/// The moment is infinite if a heavy tail or a point mass at zero makes it diverge, or if it exceeds the largest
/// double.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_moment(
    marginal: *const rnm_marginal,
    input: *const f64,
    out: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe { map(marginal, [("input", input)], out, count, |distribution, [x]| distribution.moment(x)) }
}

/// The fair strike of a variance swap, as a variance per year: -(2/T) E[log(S/F)], with T the maturity and F the
/// forward. It is infinite if the price has a point mass at zero, and NaN at maturity 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_variance_swap(
    marginal: *const rnm_marginal,
    out: *mut f64,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe { read(marginal, Marginal::variance_swap, out) }
}

/// Table (RNM_LOG_RETURN_ columns): one row with the moments of log(S/F).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_log_return(
    marginal: *const rnm_marginal,
    column: i32,
    out: *mut f64,
    capacity: size_t,
    count: *mut size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let rows = [shared("marginal", marginal)?.0.log_return()];
        write_column(select(rows, LOG_RETURN_COLUMNS, column)?, out, capacity, count)
    })
}

/// Table (RNM_WING_SLOPE_ columns): one row with the asymptotic slopes of the smile, as in Roger Lee's moment formula.
/// Each is the limit of the total implied variance divided by |log(K/F)|, for a strike K far from the forward F.
///
/// Each slope lies between 0 and 2. It is 0 if all moments on that side are finite.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_wing_slopes(
    marginal: *const rnm_marginal,
    column: i32,
    out: *mut f64,
    capacity: size_t,
    count: *mut size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let rows = [shared("marginal", marginal)?.0.wing_slopes()];
        write_column(select(rows, WING_SLOPE_COLUMNS, column)?, out, capacity, count)
    })
}

/// Writes one number: the discounted value of a piecewise-linear payoff.
///
/// The payoff joins the `count` points `(strikes[i], values[i])` by straight lines, and continues with
/// `left_slope` before the first and `right_slope` after the last. It needs at least one point, finite
/// numbers, and strikes that start at 0 or more and never decrease. A repeated strike makes a jump; at the
/// strike itself the first of its values is paid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_payoff(
    marginal: *const rnm_marginal,
    strikes: *const f64,
    values: *const f64,
    count: size_t,
    left_slope: f64,
    right_slope: f64,
    out: *mut f64,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    guard(|| unsafe {
        let marginal = &shared("marginal", marginal)?.0;
        check_apart(("strikes", strikes, count), ("out", out, 1))?;
        check_apart(("values", values, count), ("out", out, 1))?;
        let (strikes, values) = (array("strikes", strikes, count)?, array("values", values, count)?);
        *exclusive("out", out)? = marginal.payoff(strikes, values, left_slope, right_slope)?;
        Ok(())
    })
}

/// Approximates the marginal by a discrete distribution whose mean is the forward. Writes `count` non-decreasing prices
/// to `points`, and their positive probabilities to `weights`.
///
/// `count` must be from 1 to RNM_MAX_POINTS, and the weights depend only on `count`. After division by their forwards,
/// the discrete distributions of two maturities are in convex order, as martingale optimal transport needs, provided
/// that the later maturity's count equals the earlier one's or is a multiple of it. A price is repeated where a point
/// mass of the marginal covers several weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rnm_marginal_discretise(
    marginal: *const rnm_marginal,
    points: *mut f64,
    weights: *mut f64,
    count: size_t,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`, and the arrays do not overlap.
    guard(|| unsafe {
        let marginal = &shared("marginal", marginal)?.0;
        check_apart(("points", points, count), ("weights", weights, count))?;
        Ok(marginal.discretise(array_mut("points", points, count)?, array_mut("weights", weights, count)?)?)
    })
}

/// Writes `statistic` of each row of the named `inputs`, any of which may be `out` itself.
unsafe fn map<const N: usize>(
    marginal: *const rnm_marginal,
    inputs: [(&str, *const f64); N],
    out: *mut f64,
    count: usize,
    statistic: impl Fn(&Marginal, [f64; N]) -> f64,
) -> rnm_status {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`, and only inputs that do not overlap `out` become
    // slices of their own.
    guard(|| unsafe {
        let marginal = &shared("marginal", marginal)?.0;
        let mut columns = [None; N];
        for (column, (name, input)) in columns.iter_mut().zip(inputs) {
            if input != out {
                check_apart((name, input, count), ("out", out, count))?;
                *column = Some(array(name, input, count)?);
            }
        }
        for (row, slot) in array_mut("out", out, count)?.iter_mut().enumerate() {
            *slot = statistic(marginal, columns.map(|column| column.map_or(*slot, |cells| cells[row])));
        }
        Ok(())
    })
}
