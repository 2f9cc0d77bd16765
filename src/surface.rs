//! The result of a build: one marginal for each quoted maturity.

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::certificate::Certificate;
use crate::construct::Slice;
use crate::error::{Error, Result};
use crate::marginal::Marginal;
use crate::report::{MaturityFit, QuoteFit, Report};

/// How far, relatively, a requested maturity may lie from a quoted one: 4 to 8 ulps, enough for the same
/// year fraction computed in another order.
const MATURITY_TOLERANCE: f64 = 4.0 * f64::EPSILON;

/// Risk-neutral distributions at the quoted maturities, made by [`Builder::build`](crate::Builder::build).
///
/// A surface never changes. Clones share it, and any number of threads may use it at once.
///
/// ```
/// let mut builder = rnm::Builder::new();
/// builder.set_rates(100.0, 0.0, 0.0)?;
/// for maturity in [1.0, 0.3] {
///     builder.add_vols(maturity, &[90.0, 100.0, 110.0], &[0.2; 3])?;
/// }
/// let surface = builder.build()?;
///
/// assert_eq!(surface.maturities(), [0.3, 1.0]);
/// assert_eq!(surface.marginal(0.1 + 0.2)?.maturity(), 0.3);
/// assert!(surface.marginal(0.5).is_err());
/// # Ok::<(), rnm::Error>(())
/// ```
#[derive(Clone)]
pub struct Surface {
    maturities: Arc<[f64]>,
    entries: Arc<[Entry]>,
    calendar_order: bool,
    report: Arc<Report>,
}

/// A slice, and its look-up tables once someone has asked for them.
struct Entry {
    slice: Slice,
    marginal: OnceLock<Marginal>,
}

impl Surface {
    /// Takes at least one slice, in increasing maturity.
    pub(crate) fn new(slices: Vec<Slice>, calendar_order: bool, report: Report) -> Self {
        Self {
            report: Arc::new(report),
            calendar_order,
            maturities: slices.iter().map(|slice| slice.maturity).collect(),
            entries: slices.into_iter().map(|slice| Entry { slice, marginal: OnceLock::new() }).collect(),
        }
    }

    /// The quoted maturities, in increasing order.
    pub fn maturities(&self) -> &[f64] {
        &self.maturities
    }

    /// What a fit did with each quote, by maturity and then in the order given. Empty for any other surface.
    pub fn quote_fits(&self) -> &[QuoteFit] {
        &self.report.quotes
    }

    /// What a fit did with each maturity, also those that it left out. Empty for any other surface.
    pub fn maturity_fits(&self) -> &[MaturityFit] {
        &self.report.maturities
    }

    /// Checks the finished pieces against the quotes and each other, exactly and in time linear in their number.
    /// For a fitted surface the quotes are the smoothed prices.
    ///
    /// ```
    /// let mut builder = rnm::Builder::new();
    /// builder.set_rates(100.0, 0.0, 0.0)?;
    /// builder.add_vols(0.5, &[90.0, 100.0, 110.0], &[0.23, 0.2, 0.19])?;
    /// builder.add_vols(1.0, &[85.0, 105.0], &[0.24, 0.2])?;
    /// let certificate = builder.build()?.certificate();
    /// assert!(certificate.holds && certificate.least_calendar_slack.value > 0.0);
    /// # Ok::<(), rnm::Error>(())
    /// ```
    pub fn certificate(&self) -> Certificate {
        Certificate::new(self.entries.iter().map(|entry| &entry.slice), self.calendar_order)
    }

    /// The distribution at a quoted maturity, or at the nearest one if only rounding separates them.
    ///
    /// The first request for a maturity makes its look-up tables; later ones share them. The marginal may
    /// outlive the surface.
    ///
    /// # Errors
    ///
    /// If the maturity is not quoted. The message names its quoted neighbours.
    pub fn marginal(&self, maturity: f64) -> Result<Marginal> {
        let Entry { slice, marginal } = &self.entries[position(&self.maturities, maturity)?];
        let tabulate = || Marginal::new(Arc::clone(&slice.law), slice.maturity, slice.discount);
        Ok(marginal.get_or_init(tabulate).clone())
    }
}

impl fmt::Debug for Surface {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Surface").field("maturities", &self.maturities).finish_non_exhaustive()
    }
}

/// The place of `wanted` among the `quoted` maturities, which increase and are at least one.
fn position(quoted: &[f64], wanted: f64) -> Result<usize> {
    let next = quoted.partition_point(|&maturity| maturity < wanted);
    let (below, above) = (next.saturating_sub(1), next.min(quoted.len() - 1));
    let nearest = if wanted - quoted[below] < quoted[above] - wanted { below } else { above };
    if (quoted[nearest] - wanted).abs() <= MATURITY_TOLERANCE * quoted[nearest] {
        return Ok(nearest);
    }
    let hint = if !wanted.is_finite() {
        format!("the quotes run from {:?} to {:?}", quoted[0], quoted[quoted.len() - 1])
    } else if below == above {
        format!("the nearest is {:?}", quoted[nearest])
    } else {
        format!("the nearest are {:?} and {:?}", quoted[below], quoted[above])
    };
    Err(Error::InvalidArgument(format!("maturity {wanted:?} is not quoted; {hint}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_maturity_finds_the_nearest_within_rounding() {
        let quoted = [0.25, 1.0, 1.0_f64.next_up(), 2.0];
        for (index, maturity) in quoted.into_iter().enumerate() {
            assert_eq!(position(&quoted, maturity), Ok(index));
        }
        assert_eq!(position(&quoted, 0.25_f64.next_down()), Ok(0));
        assert_eq!(position(&quoted, 0.25_f64.next_up()), Ok(0));
        assert_eq!(position(&quoted, 2.0_f64.next_up()), Ok(3));
    }

    #[test]
    fn any_other_maturity_is_told_its_neighbours() {
        for (wanted, hint) in [
            (-1.0, "the nearest is 0.25"),
            (0.25 + 1e-14, "the nearest are 0.25 and 1.0"),
            (3.0, "the nearest is 2.0"),
            (f64::NAN, "from 0.25 to 2.0"),
            (f64::INFINITY, "from 0.25 to 2.0"),
        ] {
            let message = position(&[0.25, 1.0, 2.0], wanted).unwrap_err().to_string();
            assert!(message.ends_with(hint), "{message}");
        }
    }

    #[test]
    fn a_surface_crosses_threads() {
        fn shareable<T: Send + Sync>() {}
        shareable::<Surface>();
    }
}
